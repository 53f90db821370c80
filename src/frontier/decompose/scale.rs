//! Weighted losses under one set of weights, and what a bound on them proves after rounding.

use crate::frontier::job::Job;
use crate::risk::vector::dot;

/// Under weights that are not whole, a floor this close to the best plan counts as meeting it.
const CLOSE_ENOUGH: f64 = 0.02;

/// Weights, with the rounding that they allow.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub(super) weights: Vec<f64>,
    /// Whether every weighted loss is a whole number, and so every bound may be rounded up.
    whole: bool,
    margin: f64,
}

impl Scale {
    pub(super) fn new(job: &Job<'_>, weights: Vec<f64>) -> Self {
        let whole = job.margin < CLOSE_ENOUGH && weights.iter().all(|weight| weight.fract() == 0.0);
        Self { weights, whole, margin: job.margin }
    }

    pub(super) fn value(&self, losses: &[f64]) -> f64 {
        dot(&self.weights, losses)
    }

    /// What a bound computed in floating point proves.
    pub(super) fn floor(&self, bound: f64) -> f64 {
        if self.whole { (bound - self.margin).ceil() } else { bound - self.margin }
    }

    /// The least bound that proves a floor.
    pub(super) fn enough_for(&self, floor: f64) -> f64 {
        2.0 * self.margin + if self.whole { floor.ceil() - 1.0 } else { floor }
    }

    /// The floor that shows a plan of this value to be the best.
    pub(super) fn meeting(&self, value: f64) -> f64 {
        if self.whole { value } else { value - CLOSE_ENOUGH - 2.0 * self.margin }
    }
}
