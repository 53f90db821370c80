//! Affine functions of the links, and the places at which they are read.

use std::sync::Arc;

use crate::risk::vector::dot;

/// What the second stage sees of a first stage, or of a direction in which the first stage can go on for ever.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    /// One value for each link.
    pub(super) x: Vec<f64>,
    /// How much constants count: 1 at a point, and 0 along a ray.
    pub(super) weight: f64,
}

impl Trial {
    pub(super) fn point(x: Vec<f64>) -> Self {
        Self { x, weight: 1.0 }
    }

    pub(super) fn ray(x: Vec<f64>) -> Self {
        Self { x, weight: 0.0 }
    }

    pub(super) fn is_ray(&self) -> bool {
        self.weight == 0.0
    }
}

/// `constant + slope * x`. Scenarios that share duals share the slope.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub(super) constant: f64,
    pub(super) slope: Arc<[f64]>,
}

impl Affine {
    /// The value at a point, or the rate along a ray.
    pub(super) fn at(&self, trial: &Trial) -> f64 {
        trial.weight * self.constant + dot(&self.slope, &trial.x)
    }

    /// The weighted sum of functions of so many links.
    pub(super) fn sum<'a>(links: usize, terms: impl IntoIterator<Item = (f64, &'a Affine)>) -> Self {
        let (mut constant, mut slope) = (0.0, vec![0.0; links]);
        for (weight, term) in terms {
            constant += weight * term.constant;
            slope.iter_mut().zip(term.slope.iter()).for_each(|(sum, a)| *sum += weight * a);
        }
        Self { constant, slope: slope.into() }
    }

    /// `1 - (the number of links that differ from x)`: 1 at the binary point `x`, and at most 0 at any other.
    pub(super) fn peak_at(x: &[f64]) -> Self {
        Self {
            constant: 1.0 - x.iter().sum::<f64>(),
            slope: x.iter().map(|value| 2.0 * value - 1.0).collect(),
        }
    }
}
