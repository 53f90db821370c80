//! The only code that keeps a solution. It checks a point against the user's own model, the known lazy rows and the
//! callback, whether the point came from a node, a heuristic or the user.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Job;
use super::rows::RowKind;
use super::state::{SearchState, Solution};
use crate::Error;
use crate::callback::{BoundsInfo, Candidate, Context, Contexts, Reply};
use crate::model::Constraint;
use crate::tolerance::{EPSILON, FEASIBILITY, LEAST_VIOLATION, ROUND_OFF};
use crate::trace::{CutSource, Event, Origin};

/// How often one candidate is moved onto rows that it breaks by round-off.
const MAX_MOVES: usize = 20;

/// What became of a point or a ray.
pub(crate) enum CandidateStatus {
    Accepted,
    /// It does not beat the incumbent.
    NotImproving,
    /// It breaks the model.
    Infeasible,
    /// It breaks these rows of the callback, given by their places in the state.
    CutOff(Vec<usize>),
    /// The callback refused it with no global row, but perhaps with these that hold in the node.
    Refused(Vec<Constraint>),
}

/// Where a candidate comes from, and the bounds of the tree that is being searched.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub origin: Origin,
    pub bounds: Option<BoundsInfo<'a>>,
}

impl Job<'_> {
    pub fn report_progress(&self, state: &mut SearchState, bounds: BoundsInfo) -> Result<(), Error> {
        if self.contexts.contains(Contexts::PROGRESS) {
            let reply = self.invoke(state, Some(bounds), |progress, ask| ask(Context::Progress(progress)))?;
            self.offer_posted(state, reply.posted, Some(bounds))?;
        }
        Ok(())
    }

    /// Keeps the point if it passes every check, and then tries what the callback posted.
    pub fn offer(
        &self,
        state: &mut SearchState,
        point: Vec<f64>,
        source: Source,
    ) -> Result<CandidateStatus, Error> {
        let mut posted = VecDeque::new();
        let status = self.judge(state, point, source, &mut posted)?;
        self.offer_posted(state, posted.into(), source.bounds)?;
        Ok(status)
    }

    pub fn offer_posted(
        &self,
        state: &mut SearchState,
        posted: Vec<Vec<f64>>,
        bounds: Option<BoundsInfo>,
    ) -> Result<(), Error> {
        let (mut given, mut posted) = (posted.len(), VecDeque::from(posted));
        while let Some(point) = posted.pop_front().filter(|_| given > 0 || !self.stop.is_due()) {
            given = given.saturating_sub(1);
            self.judge(state, point, Source { origin: Origin::Posted, bounds }, &mut posted)?;
        }
        Ok(())
    }

    fn judge(
        &self,
        state: &mut SearchState,
        mut point: Vec<f64>,
        source: Source,
        posted: &mut VecDeque<Vec<f64>>,
    ) -> Result<CandidateStatus, Error> {
        point.truncate(self.user_vars());
        for _ in 0..MAX_MOVES {
            let known = state.callback_rows.len();
            if let Some(status) = self.judge_once(state, &mut point, source, posted)? {
                return Ok(status);
            }
            if !state.callback_rows[known..].iter().all(|row| self.move_onto(&mut point, row)) {
                break;
            }
        }
        Ok(CandidateStatus::Refused(Vec::new()))
    }

    /// Nothing if the callback rejects the point with rows that only round-off keeps it from meeting.
    fn judge_once(
        &self,
        state: &mut SearchState,
        point: &mut Vec<f64>,
        source: Source,
        posted: &mut VecDeque<Vec<f64>>,
    ) -> Result<Option<CandidateStatus>, Error> {
        if !self.snap(point) || !self.meets_model(point) || !self.make_exact(state, point) {
            return Ok(Some(CandidateStatus::Infeasible));
        }
        let shown = self.model.objective_value(point) + 0.0;
        let objective = self.signed(shown);
        let noise =
            (100.0 * ROUND_OFF * objective.abs()).min(FEASIBILITY / 10.0) + f64::EPSILON * objective.abs();
        let beats = |other: f64| objective + noise.max(self.settings.objective_step / 2.0) < other;
        let improves = beats(self.best(state));
        let enters_pool = || {
            beats(self.rank_limit(state, self.settings.pool_size))
                && state.twin(self.model, point).is_none_or(|twin| beats(state.solutions[twin].objective))
        };
        if !improves && !enters_pool() {
            return Ok(Some(CandidateStatus::NotImproving));
        }
        let known = self.broken_rows(state, point);
        if !known.is_empty() {
            return Ok(Some(CandidateStatus::CutOff(known)));
        }
        let (node, origin) = (state.node, source.origin);
        if self.contexts.contains(Contexts::CANDIDATE) {
            let mut reply = self.ask(state, point, source, shown)?;
            posted.extend(std::mem::take(&mut reply.posted));
            if reply.rejects || !reply.lazy_rows.is_empty() || !reply.local_rows.is_empty() {
                self.emit(|| Event::CandidateRejected {
                    node,
                    origin,
                    objective: shown,
                    point: point.clone(),
                });
                return self.take_rejection(state, reply, point);
            }
        }
        if improves {
            self.announce(state, || Event::CandidateAccepted {
                node,
                origin,
                objective: shown,
                point: point.clone(),
            });
            state.counters.solutions += 1;
        }
        let mut values = std::mem::take(point);
        self.reformulation.extend(&mut values);
        state.keep(self.model, Arc::new(Solution { objective, values }), self.settings.pool_size);
        Ok(Some(if improves { CandidateStatus::Accepted } else { CandidateStatus::NotImproving }))
    }

    /// In a certified search, a point that would improve gives way to an exact solution with its integer values. Returns
    /// false if there is none.
    fn make_exact(&self, state: &SearchState, point: &mut Vec<f64>) -> bool {
        let improves = |_: &_| self.signed(self.model.objective_value(point)) < self.best(state);
        let Some(mut prover) = self.prover().filter(improves) else { return true };
        prover.complete(point).map(|exact| *point = exact).is_some()
    }

    fn breaks_lazy_row(&self, point: &[f64], row: &Constraint) -> bool {
        self.breaks(point, row, LEAST_VIOLATION.min(self.settings.feasibility()))
    }

    /// The places of the callback's rows that the point breaks.
    pub(super) fn broken_rows(&self, state: &SearchState, point: &[f64]) -> Vec<usize> {
        places_where(&state.callback_rows, 0, |row| self.breaks_lazy_row(point, row))
    }

    fn take_rejection(
        &self,
        state: &mut SearchState,
        reply: Reply,
        point: &[f64],
    ) -> Result<Option<CandidateStatus>, Error> {
        let breaks = |row: &Constraint| self.breaks_lazy_row(point, row);
        for (rows, local) in [(&reply.lazy_rows, false), (&reply.local_rows, true)] {
            for row in rows.iter().filter(|row| breaks(row)) {
                let (node, source) = (state.node, CutSource::Lazy);
                self.emit(|| Event::CutAdded {
                    node,
                    source,
                    row: row.clone(),
                    violation: row.violation(point),
                    local,
                });
            }
        }
        let is_barely_broken = reply.lazy_rows.iter().any(|row| self.may_break(point, row, LEAST_VIOLATION));
        let broken = add_lazy_rows(state, reply.lazy_rows, breaks);
        if !broken.is_empty() {
            Ok(Some(CandidateStatus::CutOff(broken)))
        } else if reply.rejects || reply.local_rows.iter().any(breaks) {
            Ok(Some(CandidateStatus::Refused(reply.local_rows)))
        } else if is_barely_broken {
            Ok(None)
        } else {
            Err(Error::Contract(
                "it rejected a candidate with rows that the candidate does not violate".into(),
            ))
        }
    }

    /// Asks whether the problem is really unbounded along a ray whose largest entry has size one.
    pub fn offer_ray(
        &self,
        state: &mut SearchState,
        ray: &[f64],
        source: Source,
    ) -> Result<CandidateStatus, Error> {
        let ray = &ray[..self.user_vars()];
        let known = places_where(&state.callback_rows, 0, |row| stops(row, ray));
        if !known.is_empty() {
            return Ok(CandidateStatus::CutOff(known));
        }
        if !self.contexts.contains(Contexts::CANDIDATE) {
            return Ok(CandidateStatus::Accepted);
        }
        let reply = self.ask(state, ray, source, self.signed(f64::NEG_INFINITY))?;
        let is_rejected = reply.rejects || !reply.lazy_rows.is_empty() || !reply.local_rows.is_empty();
        let broken = add_lazy_rows(state, reply.lazy_rows, |row| stops(row, ray));
        if is_rejected && broken.is_empty() {
            return Err(Error::Contract("it rejected a candidate with rows that do not stop the ray".into()));
        }
        self.offer_posted(state, reply.posted, source.bounds)?;
        Ok(if is_rejected { CandidateStatus::CutOff(broken) } else { CandidateStatus::Accepted })
    }

    /// The values are a ray if the objective is infinite.
    fn ask(
        &self,
        state: &mut SearchState,
        values: &[f64],
        source: Source,
        objective: f64,
    ) -> Result<Reply, Error> {
        let (is_ray, origin) = (objective.is_infinite(), source.origin);
        self.invoke(state, source.bounds, |progress, ask| {
            ask(Context::Candidate(Candidate { progress, values, is_ray, objective, origin }))
        })
    }
}

/// Whether a ray leaves the row.
pub(crate) fn stops(row: &Constraint, ray: &[f64]) -> bool {
    let rate = row.activity(ray);
    (rate > EPSILON && row.upper().is_finite()) || (rate < -EPSILON && row.lower().is_finite())
}

/// Returns the places of those that are broken.
fn add_lazy_rows(
    state: &mut SearchState,
    rows: Vec<Constraint>,
    breaks: impl Fn(&Constraint) -> bool,
) -> Vec<usize> {
    let broken = places_where(&rows, state.callback_rows.len(), breaks);
    state.counters.lazy_rows += rows.len() as u64;
    rows.into_iter().for_each(|row| state.callback_rows.push(row, RowKind::Lazy));
    broken
}

fn places_where(rows: &[Constraint], first: usize, test: impl Fn(&Constraint) -> bool) -> Vec<usize> {
    (first..).zip(rows).filter(|entry| test(entry.1)).map(|entry| entry.0).collect()
}
