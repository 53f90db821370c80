//! When a tree is given up for one on a smaller problem.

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
    /// Whether enough of the integer variables are fixed, and a restart would pay.
    pub fn applies(&self, worker: &Worker) -> bool {
        let (sub, stage) = (&worker.sub, worker.root_stage());
        let (integers, domain, vars) = (&sub.space.integers, &sub.domain, sub.space.problem.vars());
        let is_fixed = |var: &usize| domain.global_lower[*var] == domain.global_upper[*var];
        let is_early = stage.is_some() || (self.has_scouts && self.nodes <= SCOUTED_ROOT_NODES);
        let share = if is_early { ROOT_SHARE } else { TREE_SHARE };
        self.restarts < MAX_RESTARTS >> (2 * sub.level)
            && !self.has_lost_nodes
            && self.nodes < MAX_NODES
            && stage != Some(RootStage::Cutting)
            && sub.uses(Feature::Restarts)
            && !wants_every_node(sub)
            && integers.len() >= LEAST_VARS
            && integers.iter().copied().filter(is_fixed).count() as f64 >= share * integers.len() as f64
            && (worker.root_work < DEAR_ROOT_WORK
                || (0..vars).filter(is_fixed).count() as f64 >= share * vars as f64)
            && !sub.must_stop()
    }
}
