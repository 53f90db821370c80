//! `(1 - W) E[Q] + W CVaR(Q)` over the scenarios of a run.

use super::options::Risk;
use crate::risk::Tail;

/// A tail takes whole weights, so probabilities are counted in units this small.
const WHOLE: f64 = 1e18;

pub(super) struct Measure {
    probabilities: Vec<f64>,
    /// None if the CVaR is the mean.
    tail: Option<Tail>,
    /// The probability that the tail holds.
    pub(super) tail_probability: f64,
    /// `W`, or zero if the CVaR is the mean.
    pub(super) weight: f64,
}

impl Measure {
    pub(super) fn new(probabilities: &[f64], Risk { alpha, weight }: Risk) -> Self {
        let whole = |probability: f64| (probability * WHOLE).round() as i128;
        let weights: Vec<i128> = probabilities.iter().copied().map(whole).collect();
        let mass = whole(1.0 - alpha).min(weights.iter().sum());
        Self {
            probabilities: probabilities.to_vec(),
            tail: (alpha > 0.0).then(|| Tail::new(weights, mass, 1.0)),
            tail_probability: mass as f64 / WHOLE,
            weight: if alpha > 0.0 { weight } else { 0.0 },
        }
    }

    pub(super) fn counts_mean(&self) -> bool {
        self.weight < 1.0
    }

    /// The tail, if the CVaR counts.
    pub(super) fn tail(&self) -> Option<&Tail> {
        self.tail.as_ref().filter(|_| self.weight > 0.0)
    }

    pub(super) fn mean(&self, losses: &[f64]) -> f64 {
        self.probabilities
            .iter()
            .zip(losses)
            .filter(|(probability, _)| **probability > 0.0)
            .map(|(p, loss)| p * loss)
            .sum()
    }

    pub(super) fn cvar(&self, losses: &[f64]) -> f64 {
        self.tail.as_ref().map_or_else(|| self.mean(losses), |tail| tail.cvar_of(losses))
    }

    pub(super) fn recourse(&self, losses: &[f64]) -> f64 {
        let mean = if self.counts_mean() { (1.0 - self.weight) * self.mean(losses) } else { 0.0 };
        mean + self.tail().map_or(0.0, |tail| self.weight * tail.cvar_of(losses))
    }
}
