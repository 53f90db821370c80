//! The cut loop of a node: the pool, the callback and the engine's separators, for as long as they pay.

use std::sync::Arc;

use super::node::Visit;
use super::tree::Node;
use super::worker::Worker;
use crate::Error;
use crate::callback::{Context, Contexts, Place, Progress, Relaxation, Reply};
use crate::cuts::{self, Cut, Round};
use crate::model::{Constraint, Var};
use crate::settings::Feature;
use crate::simplex::Verdict;
use crate::tolerance::FEASIBILITY;
use crate::trace::{CutSource, Event};

/// Rounds of the engine's own cuts at the main root, and at a neighbourhood's.
const ROOT_ROUNDS: usize = 60;
const INNER_ROOT_ROUNDS: usize = 5;
/// A round stalls if it adds less than this share to what the rounds so far have gained.
const LEAST_PROGRESS: f64 = 0.005;
const MAX_STALLS: usize = 3;
/// The callback's cuts go on for longer, but not for ever.
const MAX_CALLBACK_STALLS: usize = 30;
const MAX_CALLBACK_ROUNDS: usize = 1000;
/// Cuts added in one round.
const ROOT_CUTS: usize = 200;
const NODE_CUTS: usize = 20;
/// Under the root a cut slows many nodes, so it must be this deep, and cuts are sought only every few levels.
const NODE_EFFICACY: f64 = 0.02;
const CUT_INTERVAL: usize = 5;
/// At the root, a cut leaves after this many rounds of being slack.
const ROOT_AGE: u32 = 3;
/// New cuts under the root may take this share of the work.
const NODE_WORK_SHARE: f64 = 0.05;

pub(super) struct CutLoop {
    is_root: bool,
    round: usize,
    stalls: usize,
    first_objective: f64,
    last_objective: f64,
    was_left: bool,
}

impl CutLoop {
    pub fn new(is_root: bool) -> Self {
        CutLoop {
            is_root,
            round: 0,
            stalls: 0,
            first_objective: f64::NAN,
            last_objective: f64::NAN,
            was_left: false,
        }
    }

    /// Allows one more round, after something else has moved the relaxation.
    pub fn revive(&mut self) {
        self.stalls = self.stalls.min(MAX_STALLS - 1);
        self.last_objective = f64::NEG_INFINITY;
    }

    fn wants_callback(&self) -> bool {
        !self.was_left && self.stalls < MAX_CALLBACK_STALLS && self.round < MAX_CALLBACK_ROUNDS
    }

    fn note(&mut self, objective: f64) {
        if self.round == 0 {
            self.first_objective = objective;
        } else if objective - self.last_objective
            <= LEAST_PROGRESS * (objective - self.first_objective) + FEASIBILITY
        {
            self.stalls += 1;
        } else if self.last_objective.is_finite() {
            self.stalls = 0;
        }
        self.last_objective = objective;
    }
}

impl Worker<'_> {
    /// Runs one round. Returns whether rows were added.
    pub(super) fn separate(&mut self, visit: &mut Visit) -> Result<bool, Error> {
        if visit.cut_loop.was_left {
            return Ok(false);
        }
        visit.cut_loop.note(self.lp.simplex.objective());
        let CutLoop { is_root, round, stalls, .. } = visit.cut_loop;
        if is_root && self.level == 0 {
            self.job.report_progress(&mut self.ledger)?;
            self.catch_up();
        }
        let mut cuts = Vec::new();
        if self.job.contexts.contains(Contexts::RELAXATION) && visit.cut_loop.wants_callback() {
            cuts = self.ask_for_cuts(visit)?;
        }
        let rounds = if !is_root {
            1
        } else if self.level == 0 {
            ROOT_ROUNDS
        } else {
            INNER_ROOT_ROUNDS
        };
        if round < rounds
            && stalls < MAX_STALLS
            && !self.fractional.is_empty()
            && !self.is_cut_off(&visit.node)
        {
            let is_due = visit.node.depth.is_multiple_of(CUT_INTERVAL);
            if is_due {
                self.generate_cuts(visit);
            }
            if is_due || !self.ledger.lazy_rows.is_empty() {
                cuts.extend(self.select_cuts(visit, is_due));
            }
        }
        visit.cut_loop.round += 1;
        cuts.retain(|cut| !self.lp.contains(cut));
        if is_root && !cuts.is_empty() {
            self.lp.retire_cuts(ROOT_AGE, 1, &mut self.pool);
        }
        Ok(self.lp.add_cuts(cuts) > 0)
    }

    /// Solves the root's relaxation with the pool's and the callback's cuts, whole or not.
    pub(crate) fn solve_relaxation(&mut self) -> Result<Verdict, Error> {
        self.keeps_cuts_pure = true;
        self.catch_up();
        let (cutoff, mut visit) = (self.cutoff, self.open(Node::root(0, f64::NEG_INFINITY)));
        if !self.domain.commit() {
            return Ok(Verdict::Infeasible);
        }
        loop {
            // A posted solution is no reason to stop short of the relaxation's optimum.
            self.cutoff = cutoff;
            let verdict = if self.job.stop.is_due() { Verdict::Stopped } else { self.solve_lp(u64::MAX) };
            if verdict == Verdict::Unbounded && self.block_ray()? == Some(true) {
                continue;
            }
            if verdict != Verdict::Optimal {
                return Ok(verdict);
            }
            visit.node.bound = visit.node.bound.max(self.lp.simplex.bound());
            self.ledger.bound = visit.node.bound;
            visit.cut_loop.note(self.lp.simplex.objective());
            let mut cuts = self.select_cuts(&visit, true);
            if self.job.contexts.contains(Contexts::RELAXATION) && visit.cut_loop.wants_callback() {
                cuts.extend(self.ask_for_cuts(&mut visit)?);
            }
            visit.cut_loop.round += 1;
            if self.lp.add_cuts(cuts) == 0 {
                return Ok(verdict);
            }
        }
    }

    fn generate_cuts(&mut self, visit: &Visit) {
        let is_root = visit.cut_loop.is_root;
        let has_budget = self.level == 0 && (self.cut_work as f64) < NODE_WORK_SHARE * self.work() as f64;
        if self.uses(Feature::Cuts) && (is_root || has_budget) {
            let (space, job) = (&self.space, self.job);
            let (problem, structure) = (&space.problem, space.structure());
            let round = Round {
                problem,
                structure,
                domain: &self.domain,
                point: &self.point,
                settings: job.settings,
                stop: &job.stop,
                is_root,
            };
            let work = cuts::separate(&round, &mut self.lp, &mut self.pool);
            self.extra_work += work;
            self.cut_work += if is_root { 0 } else { work };
        }
    }

    /// Without `takes_own`, only the callback's rows are looked at.
    fn select_cuts(&mut self, visit: &Visit, takes_own: bool) -> Vec<Arc<Cut>> {
        let (point, domain, is_root) = (&self.point, &self.domain, visit.cut_loop.is_root);
        let can_move = |var: usize, a: f64| if a > 0.0 { point[var] - domain.lower[var] } else { domain.upper[var] - point[var] } > FEASIBILITY;
        let (limit, efficacy) =
            if is_root { (ROOT_CUTS, cuts::LEAST_EFFICACY) } else { (NODE_CUTS, NODE_EFFICACY) };
        let selected = self.pool.select(point, can_move, limit, takes_own.then_some(efficacy));
        for chosen in selected.iter().filter(|chosen| self.level == 0 && !self.lp.contains(&chosen.cut)) {
            self.ledger.counters.cuts += u64::from(chosen.is_new);
            self.job.emit(|| Event::CutAdded {
                node: visit.node.id,
                source: if chosen.is_new { chosen.cut.source } else { CutSource::Pool },
                row: self.space.user_row(&chosen.cut),
                violation: chosen.cut.violation(&self.point),
                local: false,
            });
        }
        selected.into_iter().map(|chosen| chosen.cut).collect()
    }

    /// Invokes the callback on the node's relaxation, in the context that `wrap` makes.
    pub(super) fn show_node(
        &mut self,
        visit: &mut Visit,
        wrap: for<'c> fn(Progress<'c>, Place<'c>) -> Context<'c>,
    ) -> Result<Reply, Error> {
        self.count_work();
        let (mapping, point) = (&self.space.mapping, self.space.mapping.expand(&self.point));
        let bounds = |var: Var| {
            let (own, (lower, upper)) = (
                self.job.model.bounds(var),
                mapping.range(var.index(), &self.domain.lower, &self.domain.upper),
            );
            (lower.max(own.0), upper.min(own.1))
        };
        let objective = self.job.signed(self.lp.simplex.objective());
        let place = Place {
            point: &point,
            objective,
            node: visit.node.id,
            parent: visit.node.parent,
            is_in_main_tree: self.level == 0,
            bound: self.job.signed(visit.node.bound),
            data: visit.node.data.as_ref(),
            is_integral: self.fractional.is_empty(),
            depth: visit.node.depth,
            round: visit.cut_loop.round,
            bounds: &bounds,
        };
        let mut reply =
            self.job.invoke(&self.ledger, |progress, callback| callback.invoke(wrap(progress, place)))?;
        self.job.offer_posted(&mut self.ledger, std::mem::take(&mut reply.posted))?;
        self.catch_up();
        for &bound in &reply.node_bounds {
            visit.node.bound = visit.node.bound.max(self.job.signed(bound));
            self.publish_bound(&visit.node);
        }
        visit.node.data = reply.data.take().or(visit.node.data.take());
        Ok(reply)
    }

    /// Returns the callback's cuts that the point violates. Its other global ones go to the pool.
    fn ask_for_cuts(&mut self, visit: &mut Visit) -> Result<Vec<Arc<Cut>>, Error> {
        let reply =
            self.show_node(visit, |progress, place| Context::Relaxation(Relaxation { progress, place }))?;
        visit.cut_loop.was_left = reply.leaves_cut_loop;
        let mut violated = Vec::new();
        let rows = reply
            .rows
            .into_iter()
            .map(|row| (row, false))
            .chain(reply.local_rows.into_iter().map(|row| (row, true)));
        for (row, is_local) in rows {
            self.take_cut(visit, row, is_local, &mut violated);
        }
        self.lazy_rows_seen = self.ledger.lazy_rows.len();
        Ok(violated)
    }

    fn take_cut(&mut self, visit: &mut Visit, row: Constraint, is_local: bool, violated: &mut Vec<Arc<Cut>>) {
        // The root's bounds become global, and the cuts that are kept for later solves must not rest on local ones.
        if is_local
            && visit.node.depth > 0
            && let Some(bounds) = self.space.as_bounds(&row)
        {
            bounds.into_iter().for_each(|bound| self.domain.assume(bound));
            return;
        }
        let mut is_new = false;
        for cut in self.space.cuts_of(&row, CutSource::User, is_local).filter(|cut| !self.lp.contains(cut)) {
            let violation = cut.violation(&self.point);
            if is_local {
                visit.local_rows.push(Arc::clone(&cut));
            }
            if violation > FEASIBILITY / 2.0 {
                self.emit(|| Event::CutAdded {
                    node: visit.node.id,
                    source: CutSource::User,
                    row: row.clone(),
                    violation,
                    local: is_local,
                });
                is_new = true;
                violated.push(cut);
            } else if !is_local {
                is_new |= self.pool.put_back(cut);
            }
        }
        self.ledger.counters.user_cuts += u64::from(is_new);
        if is_new && !is_local {
            self.ledger.lazy_rows.push(row);
        }
    }
}
