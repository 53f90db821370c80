//! What the workers of one tree know together: solutions, rows, pseudocosts, global bounds, conflicts and cuts.
//!
//! A worker visits between two time slices. It leaves what it has gained since its last visit, and takes all that is here.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Error;
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::job::{SearchState, Solution, Source};
use crate::outcome::Counters;
use crate::subproblem::{Pseudocosts, Subproblem};
use crate::trace::Origin;

/// Longer conflicts seldom apply in another part of the tree.
const MAX_SHARED_BOUNDS: usize = 30;
/// The conflicts that wait for one worker. More would only push its own out.
const MAX_WAITING_CONFLICTS: usize = 1000;

/// What a worker had when it last left.
struct Visit {
    counters: Counters,
    callback_rows: usize,
    permanent_cuts: usize,
    pseudocosts: Pseudocosts,
    /// What the others have learnt since.
    conflicts: VecDeque<Box<[Bound]>>,
    cuts: Vec<Arc<Cut>>,
}

pub(super) struct Exchange {
    state: SearchState,
    pseudocosts: Pseudocosts,
    /// The global bounds of each integer variable.
    bounds: Vec<[f64; 2]>,
    /// The keys of the cuts that all have been given.
    cuts: FxHashSet<u64>,
    visits: Vec<Visit>,
}

impl Visit {
    fn of(sub: &Subproblem) -> Self {
        Visit {
            counters: sub.state.counters,
            callback_rows: sub.state.callback_rows.len(),
            permanent_cuts: sub.state.permanent_cuts.len(),
            pseudocosts: sub.pseudocosts.clone(),
            conflicts: VecDeque::new(),
            cuts: Vec::new(),
        }
    }
}

impl Exchange {
    pub fn new(first: &Subproblem) -> Self {
        Exchange {
            state: SearchState { partial_solutions: Vec::new(), ..first.state.clone() },
            pseudocosts: first.pseudocosts.clone(),
            bounds: vec![[f64::NEG_INFINITY, f64::INFINITY]; first.space.integers.len()],
            cuts: FxHashSet::default(),
            visits: vec![Visit::of(first)],
        }
    }

    /// Adds a worker that was copied from one which has just been here.
    pub fn join(&mut self, sub: &Subproblem) {
        self.visits.push(Visit::of(sub));
    }

    /// Takes a heuristic worker's solutions, and what it has counted since `before`.
    pub fn take_from_heuristics(&mut self, sub: &Subproblem, before: &Counters) {
        self.state.counters.absorb(&sub.state.counters, before);
        self.take_solutions(sub);
    }

    /// If a worker and another have each moved on from the solution `start`, the point that makes both moves. They have
    /// searched different neighbourhoods, so that is often a solution too.
    pub fn joint_move(&self, start: &Solution, sub: &Subproblem) -> Option<Vec<f64>> {
        let (own, other) = (sub.state.incumbent()?, self.state.incumbent()?);
        let values = start.values.iter().zip(&own.values).zip(&other.values);
        let joint =
            values.map(|((start, &own), &other)| if own == other { own } else { own + (other - start) });
        (own.objective.max(other.objective) < start.objective).then(|| joint.collect())
    }

    pub fn offer(&mut self, point: Vec<f64>, sub: &Subproblem) -> Result<(), Error> {
        let source = Source { origin: Origin::Crossover, bounds: Some(sub.model_bounds()) };
        sub.job.offer(&mut self.state, point, source).map(drop)
    }

    pub fn give_to_heuristics(&self, sub: &mut Subproblem) {
        self.give_solutions(sub);
        sub.state.counters = self.state.counters;
        sub.catch_up();
    }

    /// Tells the user of all that is here. What the callback posts goes to the next worker that visits.
    pub fn report_progress(&mut self, sub: &Subproblem, open_nodes: u64) -> Result<(), Error> {
        self.state.counters.open_nodes = open_nodes;
        sub.job.report_progress(&mut self.state, sub.model_bounds())
    }

    pub fn visit(&mut self, worker: usize, sub: &mut Subproblem) {
        self.share_bounds(sub);
        self.share_conflicts(worker, sub);
        self.share_cuts(worker, sub);
        self.share_findings(worker, sub);
        self.visits[worker] = Visit::of(sub);
    }

    fn share_bounds(&mut self, sub: &mut Subproblem) {
        for (&var, [lower, upper]) in sub.space.integers.iter().zip(&mut self.bounds) {
            (*lower, *upper) =
                (lower.max(sub.domain.global_lower[var]), upper.min(sub.domain.global_upper[var]));
            sub.domain.learn(Bound::lower(var, *lower));
            sub.domain.learn(Bound::upper(var, *upper));
        }
    }

    /// A conflict may rest on the cutoff, and the solution that gave that cutoff is shared with it.
    fn share_conflicts(&mut self, worker: usize, sub: &mut Subproblem) {
        let own = sub.domain.trade_conflicts(self.visits[worker].conflicts.drain(..), MAX_SHARED_BOUNDS);
        for (_, Visit { conflicts, .. }) in
            self.visits.iter_mut().enumerate().filter(|other| other.0 != worker)
        {
            conflicts.extend(own.iter().cloned());
            conflicts.drain(..conflicts.len().saturating_sub(MAX_WAITING_CONFLICTS));
        }
    }

    /// The engine's cuts in a worker's relaxation or pool go to the pools of the others.
    fn share_cuts(&mut self, worker: usize, sub: &mut Subproblem) {
        for cut in self.visits[worker].cuts.drain(..).filter(|cut| !sub.lp.contains(cut)) {
            sub.pool.put_back(cut);
        }
        for cut in sub
            .lp
            .cuts()
            .chain(sub.pool.cuts())
            .filter(|cut| !cut.is_local && !cut.is_from_callback() && self.cuts.insert(cut.key))
        {
            let others = self.visits.iter_mut().enumerate().filter(|other| other.0 != worker);
            others.for_each(|(_, other)| other.cuts.push(Arc::clone(cut)));
        }
    }

    fn share_findings(&mut self, worker: usize, sub: &mut Subproblem) {
        let (shared, own, last) = (&mut self.state, &mut sub.state, &self.visits[worker]);
        shared.counters.absorb(&own.counters, &last.counters);
        own.counters = Counters { open_nodes: own.counters.open_nodes, ..shared.counters };
        own.callback_rows.merge(&mut shared.callback_rows, last.callback_rows);
        shared.permanent_cuts.extend(own.permanent_cuts.drain(last.permanent_cuts..));
        own.permanent_cuts.extend_from_slice(&shared.permanent_cuts[last.permanent_cuts..]);
        own.partial_solutions.append(&mut shared.partial_solutions);
        shared.bound = shared.bound.max(own.bound);
        own.bound = shared.bound;
        sub.reread_rows_from(last.callback_rows, last.permanent_cuts);
        self.pseudocosts.absorb(&sub.pseudocosts, &last.pseudocosts);
        sub.pseudocosts.adopt(&self.pseudocosts);
        self.take_solutions(sub);
        self.give_solutions(sub);
        sub.catch_up();
    }

    /// A proof may rest on the cutoff, so it travels with the solutions.
    fn take_solutions(&mut self, sub: &Subproblem) {
        self.state.is_closed |= sub.state.is_closed;
        for solution in &sub.state.solutions {
            if !self.state.solutions.iter().any(|known| Arc::ptr_eq(known, solution)) {
                self.state.keep(sub.job.model, Arc::clone(solution), sub.job.settings.pool_size);
            }
        }
    }

    fn give_solutions(&self, sub: &mut Subproblem) {
        sub.state.is_closed = self.state.is_closed;
        sub.state.solutions.clone_from(&self.state.solutions);
        sub.state.displaced.clone_from(&self.state.displaced);
    }
}
