//! What an incumbent says about the bound that a node needs, and a bound about the objective.
//!
//! A margin that keeps more nodes may be generous. One that prunes more must be the round-off itself: as a share of
//! 1e-10, it would hide whole units beside a constant of 1e10.

use super::sum::is_exact;
use super::{common_step, sum_down, sum_up};
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY, STEP_MARGIN};

/// The values that an objective can take, as far as they can be told apart.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    offset: f64,
    /// Every solution's objective is the offset plus a multiple of this.
    step: Option<f64>,
    /// Whether it is so exactly, and not only within round-off.
    has_whole_costs: bool,
    /// Objectives closer than this are not told apart.
    resolution: f64,
    /// What the sizes of the offset and the terms add up to, at least.
    size: f64,
}

impl Objective {
    /// For each variable with a cost: that, the least size of the variable, and whether it is integer.
    pub fn new(offset: f64, terms: impl Iterator<Item = (f64, f64, bool)> + Clone) -> Self {
        let costs = || terms.clone().map(|term| term.0);
        let largest = costs().map(f64::abs).reduce(f64::max);
        Objective {
            offset,
            step: terms.clone().all(|term| term.2).then(|| common_step(costs())).flatten(),
            has_whole_costs: costs().all(is_exact),
            resolution: FEASIBILITY * largest.map_or(1.0, |largest| largest.min(1.0)),
            size: offset.abs() + terms.clone().map(|(cost, least, _)| cost.abs() * least).sum::<f64>(),
        }
    }

    /// For costs that have a common step only within round-off.
    pub fn forget_step(&mut self) {
        self.step = None;
    }

    /// The rounding of an objective near this value.
    pub fn noise(&self, value: f64) -> f64 {
        2.0 * f64::EPSILON * value.abs().max(self.size)
    }

    /// The step, unless round-off blurs it near this value.
    pub fn step(&self, value: f64) -> Option<f64> {
        self.step.filter(|&step| self.has_whole_costs || 4.0 * self.noise(value) < step)
    }

    /// A node is of use only if its bound is at most this, when `best` is to be beaten by `promised_step`.
    pub fn cutoff(&self, best: f64, promised_step: f64) -> f64 {
        if !best.is_finite() {
            return best;
        }
        let (noise, generous) = (self.noise(best), EPSILON / 10.0 * best.abs().max(self.size));
        let margin = |step: f64| (STEP_MARGIN * step + generous).min(step / 2.0);
        let on_lattice = self.step(best).map(|step| {
            // An incumbent this little above a multiple of the step is taken to be on it.
            let excess = ((INTEGRALITY * step + generous).min(STEP_MARGIN * step) + noise).min(step / 4.0);
            let steps = ((best - self.offset - excess) / step).ceil();
            sum_up(self.offset, (steps - 1.0) * step + margin(step))
        });
        let promised = (promised_step > 0.0).then(|| sum_up(best, margin(promised_step) - promised_step));
        on_lattice.into_iter().chain(promised).reduce(f64::min).unwrap_or(best - self.resolution - noise)
    }

    /// Raises a bound to the next value that the objective can take.
    pub fn round_bound(&self, bound: f64) -> f64 {
        self.step(bound).filter(|_| bound.is_finite()).map_or(bound, |step| {
            let margin = STEP_MARGIN + EPSILON * bound.abs().max(self.size) / step;
            let least = step * ((bound - self.offset) / step - margin).ceil();
            bound.max(if self.has_whole_costs { sum_down(self.offset, least) } else { self.offset + least })
        })
    }
}
