//! The share of a heuristic that improves the incumbent: large while it keeps succeeding, and fading after that. It fades
//! sooner where the bound is on its way to the incumbent.

use crate::plugin::NodeView;

/// While it succeeds, the heuristic has twice the work of the tree.
const HIGH_SHARE: f64 = 2.0;
/// That share grows in over the first tenths of a second, in which most searches end, and nobody waits for a solution.
const RAMP_WORK: f64 = 3e8;
/// A success counts if it closes this share of the gap, alone or with those since the last that counted.
const NOTABLE_GAIN: f64 = 0.002;
/// Within this gap there is little left to find, and shares fall with the gap's square root.
pub(super) const SMALL_GAP: f64 = 0.02;
/// Bounds tend to rise by as much with each doubling of the work. A proof is far off if that takes so many doublings.
const FAR_DOUBLINGS: f64 = 12.0;
/// A bound that seems about to close may yet stall.
const LEAST_NEED: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub(super) struct Momentum {
    /// The heuristic's work, and what that was at its last success.
    work: u64,
    work_at_success: u64,
    /// The share of the gap that it has closed since.
    gain: f64,
    /// The bounds at two earlier times, the older first, and the search's work at the later one.
    bounds: [Option<f64>; 2],
    search_work: u64,
}

impl Momentum {
    pub fn work(&self) -> u64 {
        self.work
    }

    /// After a call that took so much work, and before which the incumbent had this objective.
    pub fn note(&mut self, node: &NodeView, before: f64, work: u64) {
        let gain = node.incumbent_objective().map_or(0.0, |now| before - now);
        self.work += work;
        if gain > 0.0 {
            self.gain += gain / (before - node.global_bound()).min(before.abs()).max(gain);
        }
        if self.gain >= NOTABLE_GAIN {
            (self.work_at_success, self.gain) = (self.work, 0.0);
        }
    }

    /// `HIGH_SHARE * ramp * sqrt(need) * min(1, patience / work since the last success) ^ 2`, where the patience is half of
    /// the work up to that success, or `least_patience * need` if that is more.
    pub fn share(&mut self, node: &NodeView, least_patience: u64) -> f64 {
        let (idle, need) = ((self.work - self.work_at_success) as f64, self.need(node));
        let patience = (self.work_at_success as f64 / 2.0).max(least_patience as f64 * need);
        let ramp = (node.total_work() as f64 / RAMP_WORK).min(1.0);
        HIGH_SHARE * (patience / (1.0 + idle)).min(1.0).powi(2) * need.sqrt() * ramp
    }

    /// How much the search depends on better solutions, from `LEAST_NEED` where a proof is near to one where it is far off.
    pub fn need(&mut self, node: &NodeView) -> f64 {
        let (bound, work) = (node.global_bound(), node.search_work());
        // The older bound is thus from between a half and two thirds of the work. A restart begins the count again.
        if work < self.search_work / 2 || work as f64 > self.search_work as f64 * 2f64.sqrt() {
            (self.bounds, self.search_work) =
                ([self.bounds[1], Some(bound).filter(|bound| bound.is_finite())], work);
        }
        let rise = self.bounds[0].map_or(0.0, |older| bound - older);
        let doublings = if rise > 0.0 { (node.cutoff() - bound) / rise } else { f64::INFINITY };
        ((doublings / FAR_DOUBLINGS).min(1.0) * (gap(node) / SMALL_GAP).sqrt().min(1.0)).max(LEAST_NEED)
    }
}

/// The gap as a share of the incumbent's objective, and at most one.
pub(super) fn gap(node: &NodeView) -> f64 {
    node.incumbent_objective()
        .map_or(1.0, |best| ((best - node.global_bound()).max(0.0) / best.abs()).min(1.0))
}
