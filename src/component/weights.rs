//! One weight for each scenario, the weighted losses that they give, and what a bound on those proves after rounding.

use crate::risk::vector::dot;

/// Under weights that are not whole, a bound this close to the best plan counts as meeting it. Risks are whole, so
/// fifty components could each be this far off before their sum lost a step.
const CLOSE_ENOUGH: f64 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Weights {
    pub(crate) by_scenario: Vec<f64>,
    /// If every weighted loss is a multiple of some step, that step. Bounds are then rounded up to it.
    step: Option<f64>,
    margin: f64,
}

impl Weights {
    /// `margin` is the most by which rounding can have raised a bound.
    pub(crate) fn new(by_scenario: Vec<f64>, margin: f64) -> Self {
        let is_whole = margin < CLOSE_ENOUGH && by_scenario.iter().all(|weight| weight.fract() == 0.0);
        Self { by_scenario, step: is_whole.then_some(1.0), margin }
    }

    /// The same for losses that are all multiples of a number.
    pub(super) fn in_steps_of(&self, step: i64) -> Self {
        Self { step: self.step.map(|_| step as f64), ..self.clone() }
    }

    /// The scenarios that have any weight.
    pub(crate) fn support(&self) -> Vec<usize> {
        (0..self.by_scenario.len()).filter(|&scenario| self.by_scenario[scenario] > 0.0).collect()
    }

    pub(crate) fn value(&self, losses: &[f64]) -> f64 {
        dot(&self.by_scenario, losses)
    }

    /// The lower bound that a bound computed in floating point proves.
    pub(crate) fn proven(&self, computed: f64) -> f64 {
        let bound = computed - self.margin;
        self.step.map_or(bound, |step| (bound / step).ceil() * step)
    }

    /// The least computed bound that proves a lower bound.
    pub(super) fn enough_for(&self, lower_bound: f64) -> f64 {
        2.0 * self.margin + self.step.map_or(lower_bound, |step| ((lower_bound / step).ceil() - 1.0) * step)
    }

    /// The lower bound that shows a plan of this value to be the best.
    pub(crate) fn meeting(&self, value: f64) -> f64 {
        if self.step.is_some() { value } else { value - CLOSE_ENOUGH - 2.0 * self.margin }
    }
}
