//! Changes between solves. Each keeps the basis, so that the next solve starts warm.

use super::data::{SidedRow, Simplex};
use super::factors::Factors;
use super::place::Place;
use super::scaling::{self, allowed_violation};
use crate::safe::is_far;
use crate::sparse::Line;
use crate::tolerance::STRICT;

impl Simplex {
    #[inline]
    pub fn set_bounds(&mut self, var: usize, lower: f64, upper: f64) {
        let (state, scaled) = (&mut self.state, (lower / self.unit[var], upper / self.unit[var]));
        let old = (
            std::mem::replace(&mut state.lower[var], scaled.0),
            std::mem::replace(&mut state.upper[var], scaled.1),
        );
        state.is_settled &= (scaled.0 >= old.0) & (scaled.1 <= old.1);
        if state.is_settled && scaled != old {
            state.tightened.push(var as u32);
        }
        self.has_far_bounds |= is_far(-lower, -upper) | is_far(upper, lower);
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.set_bounds(self.n + row, -upper, -lower);
    }

    pub fn set_costs(&mut self, costs: &[f64]) {
        self.cost_factor = scaling::cost_factor(costs.iter().zip(&self.unit).map(|(cost, unit)| cost * unit));
        for (var, cost) in costs.iter().enumerate() {
            self.cost[var] = cost * self.unit[var] * self.cost_factor;
        }
        (self.state.costs_are_true, self.state.is_settled) = (false, false);
    }

    /// Holds every variable to the tightest tolerance, or to its usual one again. A strict solve starts cold,
    /// which keeps fixed variables out of the basis, where they could be a hair off their value.
    pub fn set_strict(&mut self, strict: bool) {
        self.is_strict = strict;
        if strict {
            self.reset_basis();
        }
        self.reset_slack();
    }

    pub(super) fn reset_slack(&mut self) {
        for (slack, &unit) in self.slack.iter_mut().zip(&self.unit) {
            *slack = if self.is_strict { STRICT } else { allowed_violation(unit) };
        }
        self.is_lenient = false;
    }

    /// Appends rows with their logicals basic, which leaves the reduced costs as they are.
    pub fn add_rows<'a>(&mut self, rows: impl IntoIterator<Item = SidedRow<'a>>) {
        let old = self.row_count();
        for (line, lower, upper) in rows {
            let factor = scaling::row_factor(line, &self.unit);
            self.rows.push(line.iter().map(|(var, a)| (var, a * self.unit[var] * factor)));
            self.state.basis.push(self.cost.len() as u32);
            self.state.weight.push(1.0);
            self.state.push(Place::Basic);
            self.cost.push(0.0);
            self.unit.push(1.0 / factor);
            self.slack.push(allowed_violation(1.0 / factor));
            self.set_row_bounds(self.rows.lines() - 1, lower, upper);
        }
        if self.suits_inverse()
            && let Factors::Dense(inverse) = &mut self.state.factors
        {
            inverse.add_rows((old..self.rows.lines()).map(|row| self.rows.line(row)));
        } else {
            self.state.forget_inverse();
        }
        self.rows_changed();
    }

    /// Appends nonbasic variables, each with its column, its cost and its bounds. An LU stays as it is.
    pub fn add_columns<'a>(&mut self, columns: impl IntoIterator<Item = (Line<'a>, f64, f64, f64)>) {
        self.state.forget_inverse();
        let old = self.n;
        let row_factors: Vec<f64> = self.unit[old..].iter().map(|unit| 1.0 / unit).collect();
        for (line, cost, lower, upper) in columns {
            let (var, unit) = (self.cost.len(), scaling::column_factor(line, &row_factors));
            self.columns.push(line.iter().map(|(row, a)| (row, a * unit * row_factors[row])));
            self.state.push(Place::Lower);
            self.cost.push(cost * unit * self.cost_factor);
            self.unit.push(unit);
            self.slack.push(allowed_violation(unit));
            self.set_bounds(var, lower, upper);
        }
        // They go before the logicals.
        self.n = self.columns.lines();
        let (added, state) = (self.n - old, &mut self.state);
        let numbers =
            [&mut state.lower, &mut state.upper, &mut state.cost, &mut state.value, &mut state.reduced];
        for vector in numbers.into_iter().chain([&mut self.cost, &mut self.unit, &mut self.slack]) {
            vector[old..].rotate_right(added);
        }
        state.place[old..].rotate_right(added);
        state.direction[old..].rotate_right(added);
        state.basis.iter_mut().filter(|var| **var as usize >= old).for_each(|var| *var += added as u32);
        state.cost.copy_from_slice(&self.cost);
        (state.costs_are_true, state.duals_are_fresh, state.is_settled) = (true, false, false);
        self.rows = self.columns.transposed(row_factors.len());
        self.scratch.products.resize(self.n);
        self.work += 2 * self.rows.nonzeros() as u64;
    }

    /// Drops the rows that `keep` does not mark. The restart is warm if their logicals are basic.
    pub fn retain_rows(&mut self, keep: &[bool]) {
        if matches!(self.state.factors, Factors::Dense(_)) && !self.state.is_factorized {
            self.renew_factors();
        }
        if let Factors::Dense(inverse) = &mut self.state.factors
            && !inverse.retain_rows(keep)
        {
            self.state.forget_inverse();
        }
        let (n, state) = (self.n, &mut self.state);
        let is_kept = |var: usize| var < n || keep[var - n];
        let mut weights = vec![1.0; state.place.len()];
        for (&var, &weight) in state.basis.iter().zip(&state.weight) {
            weights[var as usize] = weight;
        }
        fn compact<T>(vector: &mut Vec<T>, is_kept: impl Fn(usize) -> bool) {
            let mut var = 0..;
            vector.retain(|_| var.next().is_some_and(&is_kept));
        }
        let numbers =
            [&mut state.lower, &mut state.upper, &mut state.cost, &mut state.value, &mut state.reduced];
        for vector in
            numbers.into_iter().chain([&mut self.cost, &mut self.unit, &mut self.slack, &mut weights])
        {
            compact(vector, is_kept);
        }
        compact(&mut state.place, is_kept);
        compact(&mut state.direction, is_kept);
        self.rows.retain(|row| keep[row]);
        self.rows_changed();
        self.collect_basis(&weights);
    }

    /// Installs a basis. One with too many or too few basic variables is mended.
    pub fn set_places(&mut self, places: &[Place]) {
        let state = &mut self.state;
        let is_same =
            state.place.iter().zip(places).all(|(&old, &new)| (old == Place::Basic) == (new == Place::Basic));
        state.place.copy_from_slice(places);
        state.is_settled = false;
        if is_same {
            return;
        }
        let mut weights = std::mem::take(&mut self.scratch.by_variable);
        weights.clear();
        weights.resize(places.len(), 1.0);
        for (&var, &weight) in state.basis.iter().zip(&state.weight) {
            weights[var as usize] = weight;
        }
        self.collect_basis(&weights);
        self.scratch.by_variable = weights;
    }

    pub fn logical_basis(&self) -> Vec<Place> {
        [vec![Place::Lower; self.n], vec![Place::Basic; self.row_count()]].concat()
    }

    /// Goes back to the basis of all logicals.
    pub(super) fn reset_basis(&mut self) {
        self.set_places(&self.logical_basis());
        self.state.weight.fill(1.0);
        self.take_care();
    }

    fn collect_basis(&mut self, weights: &[f64]) {
        let (rows, state) = (self.rows.lines(), &mut self.state);
        state.basis.clear();
        state.basis.extend(
            (0..state.place.len() as u32).rev().filter(|&var| state.place[var as usize] == Place::Basic),
        );
        for var in state.basis.drain(rows.min(state.basis.len())..) {
            state.place[var as usize] = Place::Lower;
        }
        for var in (self.n..state.place.len()).rev() {
            if state.basis.len() < rows && state.place[var] != Place::Basic {
                state.place[var] = Place::Basic;
                state.basis.push(var as u32);
            }
        }
        state.weight.clear();
        state.weight.extend(state.basis.iter().map(|&var| weights[var as usize]));
        (state.is_factorized, state.duals_are_fresh) = (false, false);
    }

    fn rows_changed(&mut self) {
        self.columns = self.rows.transposed(self.n);
        let scratch = &mut self.scratch;
        for vector in [&mut scratch.inverse_row, &mut scratch.column, &mut scratch.flips, &mut scratch.full] {
            vector.resize(self.rows.lines());
        }
        (self.state.is_factorized, self.state.is_settled) = (false, false);
        self.work += 2 * self.rows.nonzeros() as u64;
    }
}
