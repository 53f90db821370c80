//! Whether a point meets the model as the user stated it.
//!
//! Integer values are exact, so their terms get no allowance for round-off, however large they are.

use super::Job;
use crate::Error;
use crate::debug::DebugSolution;
use crate::model::{Constraint, Var};
use crate::safe::{INEXACTNESS, Sum, few_roundings, round_off};
use crate::tolerance::{EPSILON, FEASIBILITY, INTEGRALITY, NEARLY_ZERO, PRIMAL, ROUND_OFF, floor};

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
            } else if has_zeros && given.abs() < NEARLY_ZERO {
                *value = 0.0;
            }
            (*value - given).abs() <= rounding && *value >= lower - margin && *value <= upper + margin
        })
    }

    /// The user's debug solution in the variables of the reformulation, if it lies in the part that is solved.
    pub fn debug_solution(&self) -> Result<Option<DebugSolution>, Error> {
        let Some(mut point) = self.settings.debug_solution.as_deref().map(<[f64]>::to_vec) else {
            return Ok(None);
        };
        let is_complete = point.len() == self.user_vars() && self.snap(&mut point);
        if is_complete && self.part.iter().any(|row| self.breaks(&point, row, self.settings.feasibility())) {
            return Ok(None);
        }
        if !is_complete || !self.meets_model(&point) {
            return Err(Error::Invalid("the debug solution is not a solution of the model".into()));
        }
        let objective = self.signed(self.model.objective_value(&point));
        let continuous = self.model.vars().filter(|&var| !self.model.is_integer(var));
        let doubt = |var: Var| self.model.cost(var).abs() * (PRIMAL + ROUND_OFF * point[var.index()].abs());
        let doubt = 10.0 * FEASIBILITY + few_roundings(objective.abs()) + continuous.map(doubt).sum::<f64>();
        self.reformulation.extend(&mut point);
        Ok(Some(DebugSolution::new(point, objective, doubt, self.stop.abort.clone())))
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
        if !self.may_break(point, row, tolerance) {
            return false;
        }
        let doubt = |&(var, a): &(Var, f64)| {
            let share = if !self.is_integer(var) {
                ROUND_OFF
            } else if a == floor(a) {
                0.0
            } else {
                INEXACTNESS
            };
            share * (a * point[var.index()]).abs()
        };
        let sum = Sum::of(0.0, products(point, row));
        let violation = sum.short_of(row.lower()).max(-sum.short_of(row.upper()));
        violation.is_nan() || violation > tolerance + row.terms().iter().map(doubt).sum::<f64>()
    }

    /// Whether some way of adding up the row's terms could put the point outside it by more than the tolerance.
    pub(super) fn may_break(&self, point: &[f64], row: &Constraint, tolerance: f64) -> bool {
        let (sum, size) = sum_and_size(point, row);
        let most = (row.lower() - sum).max(sum - row.upper()) + round_off(row.terms().len(), size);
        most.is_nan() || most > tolerance
    }

    /// Moves a continuous variable so that the row is met beyond round-off. Returns false if none is free to move.
    pub(super) fn move_onto(&self, point: &mut [f64], row: &Constraint) -> bool {
        let (sum, size) = sum_and_size(point, row);
        let margin = few_roundings(size).min((row.upper() - row.lower()) / 2.0);
        let change = sum.max(row.lower() + margin).min(row.upper() - margin) - sum;
        change == 0.0
            || row.terms().iter().filter(|term| !self.is_integer(term.0)).any(|&(var, a)| {
                let ((lower, upper), value) = (self.model.bounds(var), &mut point[var.index()]);
                let is_free = (lower..=upper).contains(&(*value + change / a));
                *value += if is_free { change / a } else { 0.0 };
                is_free
            })
    }
}

fn products(point: &[f64], row: &Constraint) -> impl Iterator<Item = (f64, f64)> {
    row.terms().iter().map(|&(var, a)| (a, point[var.index()]))
}

fn sum_and_size(point: &[f64], row: &Constraint) -> (f64, f64) {
    products(point, row).fold((0.0, 0.0), |(sum, size), (a, x)| (sum + a * x, size + (a * x).abs()))
}
