//! When a tree is given up for a new one: on a smaller problem, or under a stronger root.

use super::shrinking::{has_shrunk, may_restart};
use super::tree::{RootStage, Tree};
use crate::clock::LONG_WORK;
use crate::subproblem::Subproblem;

/// A tree of more nodes than this is too dear to throw away.
const MAX_NODES: u64 = 1000;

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
    if !may_restart(sub) || !tree.can_restart() || sub.must_stop() {
        None
    } else if is_stuck(tree, sub, effort) {
        Some(Cause::Stuck)
    } else {
        (effort.nodes < MAX_NODES && has_shrunk(sub, tree.restarts())).then_some(Cause::Shrunk)
    }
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
