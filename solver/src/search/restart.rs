//! When a tree is given up for a new one: on a smaller problem, or under a stronger root.

use super::node_callback::wants_every_node;
use super::worker::{RootStage, Worker};
use crate::settings::Feature;

/// The share of integer variables that must be fixed for a restart, at the root and later.
const ROOT_SHARE: f64 = 0.15;
const TREE_SHARE: f64 = 0.3;
/// Scouts run the root's heuristics beside the first nodes, so the root's share holds for this many.
const SCOUTED_ROOT_NODES: u64 = 10;
/// A tree of more nodes than this is too dear to throw away.
const MAX_NODES: u64 = 1000;
const MAX_RESTARTS: u64 = 8;
/// A restart solves the root from nothing. If that is dearer than this, the share must hold for all variables.
const DEAR_ROOT_WORK: u64 = 1_000_000_000;
/// A smaller problem is not worth a restart.
const LEAST_VARS: usize = 30;
/// A tree is stuck if it has closed less than this share of the root's gap after this much work, and so many times
/// that of the root.
const STUCK_SHARE: f64 = 0.5;
const STUCK_WORK: u64 = 500_000_000;
const STUCK_FACTOR: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cause {
    /// Many variables are fixed, so presolve has more to do.
    Shrunk,
    /// The tree will be large. The next has deep cuts, and pseudocosts from its first branching on.
    Stuck,
}

/// What a restart depends on, beside a worker's global bounds.
#[derive(Clone, Copy)]
pub(super) struct RestartRule {
    /// How many there have been.
    pub restarts: u64,
    /// A restart would forget the nodes that were lost to rounding errors.
    pub has_lost_nodes: bool,
    pub has_scouts: bool,
    /// Of this tree.
    pub nodes: u64,
}

impl RestartRule {
    /// Why to restart now, if that is allowed and would pay.
    pub fn cause(&self, worker: &Worker) -> Option<Cause> {
        let sub = &worker.sub;
        if self.has_lost_nodes || !sub.uses(Feature::Restarts) || wants_every_node(sub) || sub.must_stop() {
            None
        } else if is_stuck(worker) {
            Some(Cause::Stuck)
        } else {
            self.has_shrunk(worker).then_some(Cause::Shrunk)
        }
    }

    /// Whether enough of the integer variables are fixed.
    fn has_shrunk(&self, worker: &Worker) -> bool {
        let (sub, stage) = (&worker.sub, worker.root_stage());
        let (integers, domain, vars) = (&sub.space.integers, &sub.domain, sub.space.problem.vars());
        let is_fixed = |var: &usize| domain.global_lower[*var] == domain.global_upper[*var];
        let is_early = stage.is_some() || (self.has_scouts && self.nodes <= SCOUTED_ROOT_NODES);
        let share = if is_early { ROOT_SHARE } else { TREE_SHARE };
        self.restarts < MAX_RESTARTS >> (2 * sub.level)
            && self.nodes < MAX_NODES
            && stage != Some(RootStage::Cutting)
            && integers.len() >= LEAST_VARS
            && integers.iter().copied().filter(is_fixed).count() as f64 >= share * integers.len() as f64
            && (worker.root_work < DEAR_ROOT_WORK
                || (0..vars).filter(is_fixed).count() as f64 >= share * vars as f64)
    }
}

/// Whether the main tree has cost much more than its root, and closed little of the gap. A tree that has had deep cuts
/// is never stuck. Nor is one whose restart would lose much: what clause learning has learnt, or a callback's rounds.
fn is_stuck(worker: &Worker) -> bool {
    let (sub, Some((work, bound))) = (&worker.sub, worker.root_end) else { return false };
    let least = STUCK_WORK.max(STUCK_FACTOR * work);
    sub.level == 0
        && worker.cut_loop.deep_work == 0
        && !sub.job.contexts.restricts()
        && !worker.heuristics.has_flat_objective()
        && (least..2 * least).contains(&sub.tree_work())
        && sub.cutoff.is_finite()
        && sub.state.bound - bound < STUCK_SHARE * (sub.cutoff - bound)
}
