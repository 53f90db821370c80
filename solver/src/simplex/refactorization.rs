//! New factors for the basis: when they are due, and of which kind.

use super::data::Simplex;
use super::factors::Factors;
use super::inverse::Inverse;
use super::place::Place;
use crate::tolerance::SINGULAR;

/// Up to this many rows, a pivot is quicker with the dense inverse than with an LU.
const MAX_DENSE_ROWS: usize = 200;
/// So it is in a basis that is mostly logicals, whose columns are not stored: while `rows * basic structurals` is at most this.
const MAX_STORED_NUMBERS: usize = 20_000;
/// And in a linear program's first solve, whose many pivots would wear out one LU after another. In both cases, a cap on the
/// rows bounds the loss where an LU would have stayed sparse.
const MAX_TALL_ROWS: usize = 500;
/// After numerical trouble, an LU serves for this many iterations. Beside them a wasted inverse costs little.
const CAUTIOUS_ITERATIONS: u64 = 200;

impl Simplex {
    /// Gives the basis new factors, of the kind that suits it.
    pub(super) fn renew_factors(&mut self) {
        if !(self.suits_inverse() && self.invert()) {
            self.factorize();
        }
    }

    pub(super) fn suits_inverse(&self) -> bool {
        let rows = self.row_count();
        let structurals = || self.state.basis.iter().filter(|&&var| (var as usize) < self.n).count();
        let may_be_tall =
            || if self.is_warm { rows * structurals() <= MAX_STORED_NUMBERS } else { self.has_no_tree };
        let is_small = rows <= MAX_DENSE_ROWS || (rows <= MAX_TALL_ROWS && may_be_tall());
        is_small && self.iterations >= self.cautious_until && !self.refines && !self.is_strict
    }

    /// Asks for a fresh LU, which is as accurate as factors get.
    pub fn take_care(&mut self) {
        self.cautious_until = self.iterations + CAUTIOUS_ITERATIONS;
        (self.state.is_factorized, self.state.is_settled) = (false, false);
    }

    /// Pivots the inverse to the basis, from where it stands or else from the identity. Returns false if that fails.
    fn invert(&mut self) -> bool {
        let (is_worn, rows, state) = (self.is_worn(), self.row_count(), &mut self.state);
        let mut inverse = match std::mem::take(&mut state.factors) {
            Factors::Dense(inverse) if !is_worn && inverse.is_near(&state.place) => inverse,
            _ => Box::new(Inverse::identity(self.n, rows)),
        };
        let is_regular = inverse.move_to(&self.columns, &state.place);
        if is_regular {
            inverse.basis().clone_into(&mut state.basis);
            state.basis.iter().for_each(|&var| state.direction[var as usize] = 0);
            state.weight.clear();
            state.weight.extend(inverse.squared_norms());
            state.is_factorized = true;
        } else {
            self.take_care();
        }
        self.work += inverse.take_work();
        self.state.factors = Factors::Dense(inverse);
        is_regular
    }

    /// Factorises the basis into an LU. Returns false if it was singular and had to be repaired.
    pub(super) fn factorize(&mut self) -> bool {
        let (state, weights) = (&mut self.state, &mut self.scratch.by_variable);
        weights.resize(state.place.len(), 1.0);
        for (&var, &weight) in state.basis.iter().zip(&state.weight) {
            weights[var as usize] = weight;
        }
        let dropped = self.scratch.factorizer.factorize(
            &self.columns,
            &mut state.basis,
            SINGULAR,
            state.factors.make_sparse(),
        );
        for &var in &dropped {
            let var = var as usize;
            state.rest(var, state.value[var] - state.lower[var] > state.upper[var] - state.value[var]);
        }
        for (&var, weight) in state.basis.iter().zip(&mut state.weight) {
            *weight = if dropped.is_empty() { weights[var as usize] } else { 1.0 };
            state.place[var as usize] = Place::Basic;
            state.direction[var as usize] = 0;
        }
        state.is_factorized = true;
        state.duals_are_fresh &= dropped.is_empty();
        self.work += state.factors.take_work();
        dropped.is_empty()
    }

    /// Whether it is time to factorise. The solution is then computed afresh, which reads the matrix twice.
    pub(super) fn is_worn(&self) -> bool {
        self.state.factors.are_worn(2 * self.rows.nonzeros() + 16 * self.cost.len())
    }
}
