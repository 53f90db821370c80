//! A sum of rows. Any multipliers give a valid sum, but its coefficients are rounded, and the error of each is
//! multiplied by the value of its variable.

use std::ops::Deref;

use crate::sparse::{Line, SparseVector};

/// A linear form with a running bound on its error (Higham 2002, section 3.3). It reads as its vector of terms.
#[derive(Clone, Debug)]
pub(crate) struct Combination {
    terms: SparseVector,
    /// The size of each product and each partial sum, times the reach of its variable.
    rounded: f64,
}

impl Combination {
    pub fn new(len: usize) -> Self {
        Combination { terms: SparseVector::new(len), rounded: 0.0 }
    }

    pub fn clear(&mut self) {
        self.terms.clear();
        self.rounded = 0.0;
    }

    /// Adds an amount, which may be a rounded product, to a coefficient.
    #[inline]
    pub fn add(&mut self, var: usize, amount: f64, reach: &[f64]) {
        self.terms.add(var, amount);
        self.rounded += reach[var] * (amount.abs() + self.terms.values[var].abs());
    }

    #[inline]
    pub fn add_line(&mut self, line: Line, factor: f64, reach: &[f64]) {
        let mut rounded = 0.0;
        for (var, a) in line.iter() {
            self.terms.add(var, factor * a);
            rounded += reach[var] * ((factor * a).abs() + self.terms.values[var].abs());
        }
        self.rounded += rounded;
    }

    /// The most by which the form differs from the exact sum, at any point within reach.
    pub fn error(&self) -> f64 {
        f64::EPSILON * self.rounded
    }

    /// Drops the coefficients of at most this size, and counts them as error.
    pub fn prune(&mut self, threshold: f64, reach: &[f64]) {
        let small = self.terms.iter().filter(|term| term.1.abs() <= threshold);
        self.rounded += small.map(|(var, a)| a.abs() * reach[var]).sum::<f64>() / f64::EPSILON;
        self.terms.prune(threshold);
    }
}

impl Deref for Combination {
    type Target = SparseVector;

    fn deref(&self) -> &SparseVector {
        &self.terms
    }
}
