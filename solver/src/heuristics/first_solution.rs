//! When the heuristics run that only look for a first solution, and for how long.

use super::shares;
use crate::clock::{PRESOLVE_WORK_PER_ENTRY, TURN_WORK, USUAL_SHARE};
use crate::plugin::{NodeView, ProbingView, Timing};

/// Under a cutoff there may well be no solution, and one that ignores the objective would be of no use.
pub(super) fn share(node: &NodeView, timing: Timing) -> f64 {
    match timing {
        _ if node.cutoff().is_finite()
            || node.incumbent_objective().is_some()
            || node.sub_mip_depth() > 0 =>
        {
            0.0
        }
        Timing::AfterCuts => USUAL_SHARE,
        // Two of them run here, and divide the lead.
        Timing::BeforeRelaxation => shares::LEADING / 2.0,
        _ => 0.0,
    }
}

/// Where such a heuristic begins: in turns at the relaxation's point, if there is one, and at the point nearest to zero.
#[derive(Clone, Default)]
pub(super) struct Starts {
    was_relaxation: bool,
}

impl Starts {
    pub fn next(&mut self, node: &NodeView) -> Vec<f64> {
        self.was_relaxation = !self.was_relaxation && !node.point().is_empty();
        if self.was_relaxation { node.point().to_vec() } else { node.point_nearest_zero() }
    }
}

/// An attempt gets a fair try early on, and grows with the search.
pub(super) fn attempt_work(node: &ProbingView) -> u64 {
    let least = TURN_WORK.min(PRESOLVE_WORK_PER_ENTRY * node.problem().rows.nonzeros() as u64);
    node.allowance().max(node.search_work() / 10).max(least)
}
