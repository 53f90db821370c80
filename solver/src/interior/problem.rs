//! What the method is given, and what it returns.

use crate::sparse::Matrix;

/// The vectors hold the structurals, and then a logical for each row.
#[derive(Clone, Copy)]
pub(crate) struct BoundedLp<'a> {
    pub rows: &'a Matrix,
    pub columns: &'a Matrix,
    pub cost: &'a [f64],
    pub lower: &'a [f64],
    pub upper: &'a [f64],
}

/// A nearly optimal point and its reduced costs.
pub(crate) struct Interior {
    pub values: Vec<f64>,
    pub reduced: Vec<f64>,
}

impl BoundedLp<'_> {
    /// A variable's column times the duals of the rows.
    #[inline]
    pub(super) fn priced(&self, var: usize, duals: &[f64]) -> f64 {
        match var.checked_sub(self.columns.lines()) {
            Some(row) => duals[row],
            None => self.columns.line(var).dot(duals),
        }
    }

    #[inline]
    pub fn is_fixed(&self, var: usize) -> bool {
        self.lower[var] == self.upper[var]
    }
}
