//! Checks of a verdict against the matrix itself, so that an error in the factors cannot become an answer.
//!
//! Any multipliers of the rows give a valid bound, however they were found (Neumaier and Shcherbina 2004).

use std::hint::select_unpredictable;

use super::basis::reduced_costs;
use super::data::Simplex;
use crate::tolerance::{DUAL, EPSILON, ROUND_OFF, STRICT, TIGHTEST};

/// A coefficient under this share of the largest multiplier, on a variable with no bound, is round-off.
const NEGLIGIBLE: f64 = 1e-11;

pub(super) enum Evidence {
    Proof,
    /// The row is missed by no more than this, which the rounding of the data could explain.
    RoundOff(f64),
    None,
}

impl Simplex {
    /// A lower bound on the optimum, from the duals of the last verdict of optimal or cut off.
    pub fn bound(&self) -> f64 {
        self.unscale_objective(self.bound_from(&self.state.reduced))
    }

    /// The least that `reduced * x` can be within the bounds.
    fn bound_from(&self, reduced: &[f64]) -> f64 {
        let state = &self.state;
        let mut bound = 0.0;
        for (var, (&d, bounds)) in reduced.iter().zip(state.lower.iter().zip(&state.upper)).enumerate() {
            let mut best =
                *select_unpredictable(d > 0.0, bounds.0, select_unpredictable(d < 0.0, bounds.1, &0.0));
            // A wrong sign within tolerance is charged over the variable's range, if that is moderate or it adds up.
            let is_far = (best - state.value[var]).abs() > 1.0 / DUAL.sqrt();
            if (is_far & (d.abs() <= DUAL) & (d != 0.0)) && !self.adds_up(var, d) {
                best = state.value[var];
            }
            let term = d * best;
            bound += term - f64::EPSILON * term.abs();
        }
        bound
    }

    /// Whether the basis proves, under the true costs, that the optimum is above `cutoff`.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        self.publish_values();
        let (state, mut reduced) = (&mut self.state, std::mem::take(&mut self.scratch.by_variable));
        reduced_costs(
            &self.rows,
            &state.basis,
            &mut state.lu,
            &self.cost,
            &mut self.scratch.full,
            &mut reduced,
        );
        self.work += (self.rows.nonzeros() / 4 + reduced.len()) as u64;
        let is_proven = self.bound_from(&reduced) > cutoff;
        if is_proven {
            self.restore_true_costs();
            std::mem::swap(&mut self.state.reduced, &mut reduced);
        }
        self.scratch.by_variable = reduced;
        is_proven
    }

    /// Whether the inverse row, times `sign`, adds the rows up to an equation that no point can meet.
    pub(super) fn check_infeasibility(&mut self, sign: f64) -> Evidence {
        let (state, scratch) = (&self.state, &mut self.scratch);
        let mut largest = 0.0;
        for (row, multiplier) in scratch.inverse_row.iter() {
            scratch.products.add_line(self.rows.line(row), multiplier);
            largest = multiplier.abs().max(largest);
        }
        let logicals = scratch.inverse_row.iter().map(|(row, multiplier)| (self.n + row, multiplier));
        let (mut most, mut size) = (0.0, 0.0);
        for (var, a) in scratch.products.iter().chain(logicals) {
            let bound = if sign * a > 0.0 { state.upper[var] } else { state.lower[var] };
            if bound.is_finite() || a.abs() > (NEGLIGIBLE * largest).min(EPSILON) {
                most += sign * a * bound;
                size += (a * bound).abs();
            }
        }
        scratch.products.clear();
        let noise = if self.is_strict {
            (STRICT + ROUND_OFF / 10.0 * size) / 10.0
        } else {
            TIGHTEST / 20.0 + 10.0 * ROUND_OFF * size
        };
        if most < -noise {
            for &row in &scratch.inverse_row.index {
                scratch.inverse_row.values[row as usize] *= sign;
            }
            Evidence::Proof
        } else if most <= noise && most.is_finite() {
            Evidence::RoundOff(noise)
        } else {
            Evidence::None
        }
    }

    /// Whether the published values satisfy the rows.
    pub(super) fn has_small_residual(&mut self) -> bool {
        let (values, residual) = (&self.state.value, &mut self.scratch.by_variable);
        residual.clear();
        residual.extend_from_slice(&values[self.n..]);
        let mut largest = 1.0;
        for (var, &value) in values[..self.n].iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.columns.line(var).add_to(residual, value);
            largest = value.abs().max(largest);
        }
        let noise = ROUND_OFF / 100.0 * largest;
        residual.iter().zip(&self.slack[self.n..]).all(|(error, slack)| error.abs() <= slack / 4.0 + noise)
    }
}
