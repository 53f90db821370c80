//! Sums in which large terms may cancel.
//!
//! Next to a big M of 1e12, a plain sum keeps four decimals of the other terms, and that error is all that is left
//! once the M is taken out again. So the error of each addition is kept (Knuth's two-sum).

/// The sum of two numbers, and what rounding took from it.
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let added = sum - a;
    (sum, (a - (sum - added)) + (b - added))
}

/// The least or the greatest value of some terms, each at one of its bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    sum: f64,
    error: f64,
    /// How many of the bounds are infinite.
    infinite: u32,
}

impl Activity {
    #[inline]
    pub fn add(&mut self, a: f64, bound: f64) {
        if bound.is_finite() {
            let (sum, error) = two_sum(self.sum, a * bound);
            (self.sum, self.error) = (sum, self.error + error);
        } else {
            self.infinite += 1;
        }
    }

    /// The sum without one of its terms.
    #[inline]
    pub fn without(mut self, a: f64, bound: f64) -> Self {
        if bound.is_finite() {
            self.add(-a, bound);
        } else {
            self.infinite -= 1;
        }
        self
    }

    /// `side` less the sum, if both are finite.
    #[inline]
    pub fn short_of(self, side: f64) -> Option<f64> {
        Some((side - self.sum) - self.error).filter(|room| self.infinite == 0 && room.is_finite())
    }
}
