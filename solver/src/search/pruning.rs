//! What the trace says of a node that is closed.

use super::node::Node;
use crate::settings::{BranchingRule, Feature};
use crate::subproblem::Subproblem;
use crate::trace::{Event, PruneReason};

/// Why a tree may have taken solutions out of a node, beside what the settings say.
#[derive(Clone, Copy)]
pub(super) struct Reductions {
    pub by_symmetry: bool,
    pub by_plugins: bool,
}

pub(super) fn report_pruned(sub: &Subproblem, node: &Node, reason: PruneReason, reductions: Reductions) {
    sub.emit(|| Event::Pruned {
        node: node.id,
        reason: true_reason(sub, node, reason, reductions),
        bound: sub.job.signed(node.bound),
        rounded_bound: sub.job.signed(sub.space.objective.round_bound(node.bound)),
        objective_step: sub.space.objective.step(node.bound.min(sub.cutoff())),
        cutoff: sub.job.signed(sub.cutoff()),
    });
}

/// An empty node is called infeasible only if no solution can have been taken out of it for being no better than another.
fn true_reason(sub: &Subproblem, node: &Node, reason: PruneReason, reductions: Reductions) -> PruneReason {
    let is_empty = reason == PruneReason::Infeasible
        || (reason == PruneReason::Bound && !(sub.cutoff() < node.bound && node.bound.is_finite()));
    let uses_cutoff = [Feature::Propagation, Feature::ReducedCostFixing, Feature::Conflicts]
        .into_iter()
        .any(|feature| sub.uses(feature))
        || matches!(sub.job.settings.branching, BranchingRule::Reliability | BranchingRule::Strong)
        || reductions.by_plugins
        || sub.state.is_closed;
    let uses_dominance = sub.space.has_dual_reductions || reductions.by_symmetry;
    if !is_empty {
        reason
    } else if (uses_cutoff && sub.cutoff().is_finite()) || (uses_dominance && node.depth > 0) {
        PruneReason::NoImprovement
    } else {
        PruneReason::Infeasible
    }
}
