//! The least or the greatest value of a row within its variables' bounds.

use super::Sum;
use crate::tolerance::EPSILON;

/// A sum of terms, each at one of its bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Activity {
    sum: Sum,
    /// How many of the bounds are infinite.
    infinite: u32,
}

impl Activity {
    #[inline]
    pub fn add(&mut self, a: f64, bound: f64) {
        if bound.is_finite() {
            self.sum.add(a, bound);
        } else {
            self.infinite += 1;
        }
    }

    /// The sum without one of its terms.
    #[inline]
    pub fn without(mut self, a: f64, bound: f64) -> Self {
        if bound.is_finite() {
            self.sum.remove(a, bound);
        } else {
            self.infinite -= 1;
        }
        self
    }

    /// `side` less the sum, if both are finite.
    #[inline]
    pub fn short_of(self, side: f64) -> Option<f64> {
        Some(self.sum.short_of(side)).filter(|room| self.infinite == 0 && room.is_finite())
    }

    /// What a deduction must give way by, for the rounding of large numbers that are not whole. It is half of what a
    /// solution is forgiven, and zero where the tolerances cover it, so that round numbers stay round.
    #[inline]
    pub fn margin(self) -> f64 {
        let doubt = self.sum.doubt() / 2.0;
        if doubt > EPSILON { doubt } else { 0.0 }
    }
}
