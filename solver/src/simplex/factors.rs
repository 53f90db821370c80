//! What the simplex solves with: a sparse LU of the basis, or the dense inverse of a small one.

use super::inverse::Inverse;
use crate::lu::{Lu, SecondSolve};
use crate::sparse::SparseVector;

/// Round-off builds up in an inverse, so after this many updates it is computed afresh.
const MAX_INVERSE_UPDATES: usize = 600;

#[derive(Clone, Debug)]
pub(super) enum Factors {
    Sparse(Box<Lu>),
    Dense(Box<Inverse>),
}

impl Default for Factors {
    fn default() -> Self {
        Factors::Sparse(Box::default())
    }
}

impl Factors {
    /// The LU to factorise into. It takes the place of an inverse.
    pub fn make_sparse(&mut self) -> &mut Lu {
        match self {
            Factors::Sparse(lu) => lu,
            Factors::Dense(_) => {
                *self = Factors::default();
                self.make_sparse()
            }
        }
    }

    /// Whether no factors of this basis could be more accurate.
    pub fn are_fresh(&self) -> bool {
        matches!(self, Factors::Sparse(lu) if lu.updates() == 0)
    }

    /// Whether it is time for new ones, with which the simplex has this `overhead` of work.
    pub fn are_worn(&self, overhead: usize) -> bool {
        match self {
            Factors::Sparse(lu) => lu.is_worn(overhead),
            Factors::Dense(inverse) => inverse.updates() >= MAX_INVERSE_UPDATES,
        }
    }

    /// The counted work since the last call.
    pub fn take_work(&mut self) -> u64 {
        match self {
            Factors::Sparse(lu) => lu.take_work(),
            Factors::Dense(inverse) => inverse.take_work(),
        }
    }

    /// Solves `B x = b` in place.
    pub fn solve(&mut self, x: &mut SparseVector) {
        match self {
            Factors::Sparse(lu) => lu.solve(x),
            Factors::Dense(inverse) => inverse.solve(x),
        }
    }

    /// The same, for the column that the next [`Factors::update`] brings in.
    pub fn solve_entering(&mut self, x: &mut SparseVector) {
        match self {
            Factors::Sparse(lu) => lu.solve_entering(x),
            Factors::Dense(inverse) => inverse.solve(x),
        }
    }

    /// The same, and the leaving row is solved too. That result is in `edge` once the update is made.
    pub fn solve_both(&mut self, x: &mut SparseVector, leaving_row: &SparseVector, edge: &mut SecondSolve) {
        match self {
            Factors::Sparse(lu) => lu.solve_both(x, leaving_row, edge),
            Factors::Dense(inverse) => inverse.solve(x),
        }
    }

    /// Solves `y B = b` in place.
    pub fn solve_transposed(&mut self, y: &mut SparseVector) {
        match self {
            Factors::Sparse(lu) => lu.solve_transposed(y),
            Factors::Dense(inverse) => inverse.solve_transposed(y),
        }
    }

    /// Sets `y` to a row of the inverse, at the position that the next [`Factors::update`] replaces.
    pub fn solve_leaving(&mut self, position: usize, y: &mut SparseVector) {
        match self {
            Factors::Sparse(lu) => lu.solve_leaving(position, y),
            Factors::Dense(inverse) => inverse.read_row(position, y),
        }
    }

    /// Puts `entering`, whose solved column this is, at `position`.
    pub fn update(
        &mut self,
        position: usize,
        entering: usize,
        column: &SparseVector,
        edge: &mut SecondSolve,
    ) {
        match self {
            Factors::Sparse(lu) => lu.update(position, column.values[position]),
            Factors::Dense(inverse) => inverse.update(position, entering as u32, column, &mut edge.entries),
        }
    }
}
