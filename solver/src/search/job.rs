//! What a solve is given, what it has found, and the one gate through which every solution passes.
//!
//! [`Job::offer`] is the only code that sets the incumbent. It checks a point against the user's own model,
//! the known lazy rows and the callback, whether the point came from a node, a heuristic or the user.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use crate::Error;
use crate::callback::{Callback, Candidate, Context, Contexts, Progress, Reply, View};
use crate::model::{Constraint, Model};
use crate::outcome::Counters;
use crate::settings::Settings;
use crate::stop::Stop;
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY, ROUND_OFF};
use crate::trace::{CutSource, Event, Origin};

/// A rejection counts if its row is violated by this much: less than users are told, more than the simplex leaves.
const LEAST_VIOLATION: f64 = FEASIBILITY / 2.0;

/// In the user's variables, with the objective to be minimised.
#[derive(Debug)]
pub(crate) struct Solution {
    pub objective: f64,
    pub values: Vec<f64>,
}

/// What one thread knows. It is all in the user's variables, so it passes between trees unchanged.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub incumbent: Option<Arc<Solution>>,
    /// Every global row from the callback, in the order given.
    pub lazy_rows: Vec<Constraint>,
    pub counters: Counters,
    /// What is proven for the main tree.
    pub bound: f64,
    pub thread: usize,
    /// The node of the main tree that is being worked on.
    pub node: u64,
}

/// What became of a point.
pub(crate) enum Ruling {
    Accepted,
    /// It does not beat the incumbent.
    Useless,
    /// It breaks the model.
    Invalid,
    /// It breaks these lazy rows, given by their places in the ledger.
    Rejected(Vec<usize>),
    /// The callback refused it and gave no row.
    Refused,
}

pub(crate) struct Job<'a> {
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub callback: &'a dyn Callback,
    pub contexts: Contexts,
    pub stop: Stop,
    pub started: Instant,
}

impl Job<'_> {
    /// Turns an objective to be minimised into the user's, and back.
    pub fn signed(&self, objective: f64) -> f64 {
        self.model.sense().sign() * objective + 0.0
    }

    /// The objective that a solution has to beat.
    pub fn best(&self, ledger: &Ledger) -> f64 {
        let cutoff = self.settings.cutoff.map_or(f64::INFINITY, |cutoff| self.signed(cutoff));
        ledger.incumbent.as_ref().map_or(cutoff, |incumbent| incumbent.objective)
    }

    /// The search may end when its bound gets here.
    pub fn goal(&self, ledger: &Ledger) -> f64 {
        let gap =
            |objective: f64| self.settings.absolute_gap.max(self.settings.relative_gap * objective.abs());
        ledger
            .incumbent
            .as_ref()
            .map_or(f64::INFINITY, |incumbent| incumbent.objective - gap(incumbent.objective))
    }

    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if let Some(observer) = &self.settings.observer {
            observer.observe(&event());
        }
    }

    /// Invokes the callback through `call`, and checks what it gave.
    pub fn invoke(
        &self,
        ledger: &Ledger,
        call: impl FnOnce(Progress, &dyn Callback) -> Result<(), crate::CallbackError>,
    ) -> Result<Reply, Error> {
        let view = View {
            bound: self.signed(ledger.bound.min(self.best(ledger))),
            incumbent: ledger
                .incumbent
                .as_ref()
                .map(|incumbent| (self.signed(incumbent.objective), &incumbent.values[..])),
            counters: ledger.counters,
            started: self.started,
            thread: ledger.thread,
        };
        let mut reply = Reply::default();
        call(Progress { view, reply: &mut reply }, self.callback).map_err(Error::Callback)?;
        let vars = self.model.vars().len();
        let rows = reply
            .rows
            .iter()
            .chain(&reply.local_rows)
            .chain(reply.branches.iter().flat_map(|branch| &branch.rows));
        for row in rows {
            row.validate(vars).map_err(|error| Error::Contract(format!("it gave a row with {error}")))?;
        }
        if let Some(point) = reply.posted.iter().find(|point| point.len() != vars) {
            return Err(Error::Contract(format!("it posted {} values for {vars} variables", point.len())));
        }
        let of_branches =
            reply.branches.iter().flat_map(|branch| branch.bound.iter().chain(&branch.estimate));
        if reply.node_bounds.iter().chain(of_branches).any(|value| value.is_nan()) {
            return Err(Error::Contract("it gave NaN as a bound or an estimate".into()));
        }
        if reply.aborts {
            self.stop.abort.trigger();
        }
        Ok(reply)
    }

    pub fn report_progress(&self, ledger: &mut Ledger) -> Result<(), Error> {
        if self.contexts.contains(Contexts::PROGRESS) {
            let reply =
                self.invoke(ledger, |progress, callback| callback.invoke(Context::Progress(progress)))?;
            self.offer_posted(ledger, reply.posted)?;
        }
        Ok(())
    }

    /// Makes the point the incumbent if it passes every check, and then tries what the callback posted.
    pub fn offer(&self, ledger: &mut Ledger, point: Vec<f64>, origin: Origin) -> Result<Ruling, Error> {
        let mut posted = VecDeque::new();
        let ruling = self.judge(ledger, point, origin, &mut posted)?;
        self.offer_posted(ledger, posted.into())?;
        Ok(ruling)
    }

    pub fn offer_posted(&self, ledger: &mut Ledger, posted: Vec<Vec<f64>>) -> Result<(), Error> {
        let (mut given, mut posted) = (posted.len(), VecDeque::from(posted));
        while let Some(point) = posted.pop_front().filter(|_| given > 0 || !self.stop.is_due()) {
            given = given.saturating_sub(1);
            self.judge(ledger, point, Origin::Posted, &mut posted)?;
        }
        Ok(())
    }

    fn judge(
        &self,
        ledger: &mut Ledger,
        mut point: Vec<f64>,
        origin: Origin,
        posted: &mut VecDeque<Vec<f64>>,
    ) -> Result<Ruling, Error> {
        if !self.snap(&mut point)
            || self.model.rows().any(|row| is_broken(self.model.constraint(row), &point, FEASIBILITY))
        {
            return Ok(Ruling::Invalid);
        }
        let (shown, best) = (self.model.objective_value(&point) + 0.0, self.best(ledger));
        let objective = self.signed(shown);
        if objective + (ROUND_OFF * objective.abs()).max(self.settings.objective_step / 2.0) >= best {
            return Ok(Ruling::Useless);
        }
        let breaks = |row: &Constraint| is_broken(row, &point, LEAST_VIOLATION);
        let known = places_where(&ledger.lazy_rows, 0, breaks);
        if !known.is_empty() {
            return Ok(Ruling::Rejected(known));
        }
        let node = ledger.node;
        if self.contexts.contains(Contexts::CANDIDATE) {
            let reply = self.ask(ledger, &point, origin, shown)?;
            posted.extend(reply.posted);
            if reply.rejects || !reply.rows.is_empty() {
                self.emit(|| Event::CandidateRejected {
                    node,
                    origin,
                    objective: shown,
                    point: point.clone(),
                });
                for row in reply.rows.iter().filter(|row| breaks(row)) {
                    self.emit(|| Event::CutAdded {
                        node,
                        source: CutSource::Lazy,
                        row: row.clone(),
                        violation: row.violation(&point),
                        local: false,
                    });
                }
                if reply.rejects && !reply.rows.iter().any(breaks) {
                    ledger.counters.lazy_rows += reply.rows.len() as u64;
                    ledger.lazy_rows.extend(reply.rows);
                    return Ok(Ruling::Refused);
                }
                return ledger.take_rejection(reply.rows, breaks, "the candidate does not violate");
            }
        }
        self.emit(|| Event::CandidateAccepted { node, origin, objective: shown, point: point.clone() });
        ledger.counters.solutions += 1;
        ledger.incumbent = Some(Arc::new(Solution { objective, values: point }));
        Ok(Ruling::Accepted)
    }

    /// Asks whether the problem is really unbounded along the ray.
    pub fn offer_ray(&self, ledger: &mut Ledger, mut ray: Vec<f64>) -> Result<Ruling, Error> {
        let largest = ray.iter().fold(f64::MIN_POSITIVE, |largest, rate| rate.abs().max(largest));
        ray.iter_mut().for_each(|rate| *rate /= largest);
        let stops = |row: &Constraint| {
            let rate = row.activity(&ray);
            (rate > EPSILON && row.upper().is_finite()) || (rate < -EPSILON && row.lower().is_finite())
        };
        let known = places_where(&ledger.lazy_rows, 0, stops);
        if !known.is_empty() {
            return Ok(Ruling::Rejected(known));
        }
        if !self.contexts.contains(Contexts::CANDIDATE) {
            return Ok(Ruling::Accepted);
        }
        let reply = self.ask(ledger, &ray, Origin::Relaxation, self.signed(f64::NEG_INFINITY))?;
        let ruling = if reply.rows.is_empty() && !reply.rejects {
            Ruling::Accepted
        } else {
            ledger.take_rejection(reply.rows, stops, "do not stop the ray")?
        };
        self.offer_posted(ledger, reply.posted)?;
        Ok(ruling)
    }

    fn ask(&self, ledger: &Ledger, values: &[f64], origin: Origin, objective: f64) -> Result<Reply, Error> {
        let is_ray = objective.is_infinite();
        self.invoke(ledger, |progress, callback| {
            callback.invoke(Context::Candidate(Candidate { progress, values, is_ray, objective, origin }))
        })
    }

    /// Puts values that are within tolerance of a whole number or a bound onto it. Returns whether all were.
    fn snap(&self, point: &mut [f64]) -> bool {
        self.model.vars().zip(point).all(|(var, value)| {
            let ((lower, upper), given) = (self.model.bounds(var), *value);
            let margin = FEASIBILITY + ROUND_OFF * given.abs();
            if self.model.is_integer(var) {
                *value = given.round() + 0.0;
            } else if given < lower && given > lower - EPSILON {
                *value = lower;
            } else if given > upper && given < upper + EPSILON {
                *value = upper;
            }
            (*value - given).abs() <= 10.0 * INTEGRALITY
                && *value >= lower - margin
                && *value <= upper + margin
        })
    }
}

impl Ledger {
    fn take_rejection(
        &mut self,
        rows: Vec<Constraint>,
        breaks: impl Fn(&Constraint) -> bool,
        fault: &str,
    ) -> Result<Ruling, Error> {
        let broken = places_where(&rows, self.lazy_rows.len(), breaks);
        if broken.is_empty() {
            return Err(Error::Contract(format!("it rejected a candidate with rows that {fault}")));
        }
        self.counters.lazy_rows += rows.len() as u64;
        self.lazy_rows.extend(rows);
        Ok(Ruling::Rejected(broken))
    }
}

fn places_where(rows: &[Constraint], first: usize, test: impl Fn(&Constraint) -> bool) -> Vec<usize> {
    (first..).zip(rows).filter(|entry| test(entry.1)).map(|entry| entry.0).collect()
}

fn is_broken(row: &Constraint, point: &[f64], tolerance: f64) -> bool {
    let violation = row.violation(point);
    violation > tolerance
        && violation
            > tolerance
                + ROUND_OFF * row.terms().iter().map(|&(var, a)| (a * point[var.index()]).abs()).sum::<f64>()
}
