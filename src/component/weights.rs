//! One weight for each scenario, the weighted losses that they give, and what a bound on those proves after rounding.

use crate::risk::vector::dot;

/// Under weights that are not whole, a bound this close to the best plan counts as meeting it. Risks are whole, so
/// fifty components could each be this far off before their sum lost a step.
const CLOSE_ENOUGH: f64 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Weights {
    pub(crate) by_scenario: Vec<f64>,
    /// Whether every weighted loss is a whole number, and so every bound may be rounded up.
    pub(super) is_whole: bool,
    margin: f64,
}

impl Weights {
    /// `margin` is the most by which rounding can have raised a bound.
    pub(crate) fn new(by_scenario: Vec<f64>, margin: f64) -> Self {
        let is_whole = margin < CLOSE_ENOUGH && by_scenario.iter().all(|weight| weight.fract() == 0.0);
        Self { by_scenario, is_whole, margin }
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
        if self.is_whole { (computed - self.margin).ceil() } else { computed - self.margin }
    }

    /// The least computed bound that proves a lower bound.
    pub(super) fn enough_for(&self, lower_bound: f64) -> f64 {
        2.0 * self.margin + if self.is_whole { lower_bound.ceil() - 1.0 } else { lower_bound }
    }

    /// The lower bound that shows a plan of this value to be the best.
    pub(crate) fn meeting(&self, value: f64) -> f64 {
        if self.is_whole { value } else { value - CLOSE_ENOUGH - 2.0 * self.margin }
    }
}
