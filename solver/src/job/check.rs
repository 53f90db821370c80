//! Whether a point meets the model as the user stated it.
//!
//! Integer values are exact, so their terms get no allowance for round-off, however large they are.

use super::Job;
use crate::lattice::exact_sum;
use crate::model::{Constraint, Var};
use crate::tolerance::{CANCELLATION, EPSILON, INTEGRALITY, ROUND_OFF, floor};

impl Job<'_> {
    /// Puts values that are within tolerance of a whole number or a bound onto it. Returns whether all were.
    pub(super) fn snap(&self, point: &mut [f64]) -> bool {
        let (feasibility, has_zeros) =
            (self.settings.feasibility(), !self.reformulation.is_binary.is_empty());
        let rounding = self.settings.integrality().max(10.0 * INTEGRALITY);
        self.model.vars().zip(point).all(|(var, value)| {
            let ((lower, upper), given) = (self.model.bounds(var), *value);
            let margin = feasibility + ROUND_OFF * given.abs();
            if self.model.is_integer(var) {
                *value = given.round() + 0.0;
            } else if given < lower && given > lower - EPSILON {
                *value = lower;
            } else if given > upper && given < upper + EPSILON {
                *value = upper;
            } else if has_zeros && given.abs() < ROUND_OFF {
                *value = 0.0;
            }
            (*value - given).abs() <= rounding && *value >= lower - margin && *value <= upper + margin
        })
    }

    /// The model's rows, and those of the user's neighbourhood.
    pub(super) fn rows(&self) -> impl Iterator<Item = &Constraint> {
        self.model.rows().map(|row| self.model.constraint(row)).chain(self.part)
    }

    /// For a point that was snapped.
    pub(super) fn meets_model(&self, point: &[f64]) -> bool {
        let (model, tolerance) = (self.model, self.settings.feasibility());
        let is_in_range = |var: Var| {
            let x = point[var.index()];
            let outside = model.semi_range(var).map_or(0.0, |(lower, upper)| (lower - x).max(x - upper));
            outside.min(x.abs()) <= tolerance + ROUND_OFF * x.abs()
        };
        let switched_on =
            model.indicators().iter().filter(|row| (point[row.var().index()] > 0.5) == row.value());
        let mut rows = self.rows().chain(switched_on.map(|row| row.constraint()));
        rows.all(|row| !self.breaks(point, row, tolerance))
            && model.sos().iter().all(|set| set.violation(point) <= tolerance)
            && model.vars().all(is_in_range)
    }

    /// Whether the point is outside the row by more than the tolerance and what round-off can explain.
    pub fn breaks(&self, point: &[f64], row: &Constraint, tolerance: f64) -> bool {
        let products = || row.terms().iter().map(|&(var, a)| (a, point[var.index()]));
        let (sum, size) =
            products().fold((0.0, 0.0), |(sum, size), (a, x)| (sum + a * x, size + (a * x).abs()));
        if (row.lower() - sum).max(sum - row.upper()) + CANCELLATION * size <= tolerance {
            return false;
        }
        let doubt = |&(var, a): &(Var, f64)| {
            // A coefficient that is not whole was itself rounded when it was read.
            let share = if !self.is_integer(var) {
                ROUND_OFF
            } else if a == floor(a) {
                0.0
            } else {
                f64::EPSILON
            };
            share * (a * point[var.index()]).abs()
        };
        let violation = exact_sum(-row.upper(), products()).max(-exact_sum(-row.lower(), products()));
        violation.is_nan() || violation > tolerance + row.terms().iter().map(doubt).sum::<f64>()
    }
}
