//! When a tree is given up for a new one: on a smaller problem, or under a stronger root.

use super::node_callback::wants_every_node;
use super::tree::{RootStage, Tree};
use crate::clock::LONG_WORK;
use crate::settings::Feature;
use crate::subproblem::Subproblem;

/// The share of the integer variables that must be fixed for a restart to pay for its presolve and its root.
const FIXED_SHARE: f64 = 0.15;
/// A tree of more nodes than this is too dear to throw away.
const MAX_NODES: u64 = 1000;
/// Each restart gains less than the one before.
const MAX_RESTARTS: u64 = 8;
/// A problem with fewer integer variables is searched sooner than presolved.
const LEAST_VARS: usize = 30;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// Many variables are fixed, so presolve has more to do.
    Shrunk,
    /// The tree will be large. The next has deep cuts, and pseudocosts from its first branching on.
    Stuck,
}

/// What has gone into a tree, all of which a restart would lose.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub nodes: u64,
    pub work: u64,
    /// The part of the work that went to background heuristics.
    pub background_work: u64,
}

/// Why to restart now, if that is allowed and would pay.
pub(crate) fn restart_cause(tree: &Tree, sub: &Subproblem, effort: Effort) -> Option<Cause> {
    let is_allowed = sub.is_main() && sub.uses(Feature::Restarts) && !wants_every_node(sub);
    if !is_allowed || !tree.can_restart() || sub.must_stop() {
        None
    } else if is_stuck(tree, sub, effort) {
        Some(Cause::Stuck)
    } else {
        has_shrunk(tree, sub, effort).then_some(Cause::Shrunk)
    }
}

fn has_shrunk(tree: &Tree, sub: &Subproblem, effort: Effort) -> bool {
    let (integers, domain) = (&sub.space.integers, &sub.domain);
    let is_fixed = |var: &&usize| domain.global_lower[**var] == domain.global_upper[**var];
    tree.restarts() < MAX_RESTARTS
        && effort.nodes < MAX_NODES
        && integers.len() >= LEAST_VARS
        && integers.iter().filter(is_fixed).count() as f64 >= FIXED_SHARE * integers.len() as f64
}

/// A tree is stuck if it has closed less than half of the root's gap after `max(LONG_WORK, 3 * root's work)`. One that has had
/// deep cuts never is. Nor is one whose restart would lose much: a background heuristic's long search, a callback's rounds,
/// or a tree of twice the work.
fn is_stuck(tree: &Tree, sub: &Subproblem, effort: Effort) -> bool {
    let RootStage::Done { work, bound } = tree.root_stage() else { return false };
    let least = LONG_WORK.max(3 * work);
    !tree.has_deep_cuts()
        && !sub.job.contexts.restricts()
        && 3 * effort.background_work < effort.work
        && (least..2 * least).contains(&effort.work)
        && sub.cutoff().is_finite()
        && sub.state.bound - bound < (sub.cutoff() - bound) / 2.0
}
