//! Checks of a verdict against the matrix itself, so that an error in the factors cannot become an answer.
//!
//! Any multipliers of the rows give a valid bound, however they were found (Neumaier and Shcherbina 2004).
//! Each check sums plainly, with a bound on its error, and again without round-off if that error could decide it.

use std::cell::LazyCell;
use std::hint::select_unpredictable;

use super::basis::{price, solve_duals};
use super::data::Simplex;
use crate::safe::{HORIZON, Sum, round_off, sum_down};
use crate::sparse::largest;
use crate::tolerance::{DUAL, EPSILON, NEGLIGIBLE, ROUND_OFF, STRICT, TIGHTEST};

pub(super) enum Evidence {
    Proof,
    /// The row is missed by no more than this, which the rounding of the data could explain.
    RoundOff(f64),
    None,
}

/// The greatest size of a value, and of a dual.
#[derive(Clone, Copy)]
struct Sizes {
    value: f64,
    dual: f64,
}

impl Simplex {
    /// A lower bound on the optimum, from the duals of the last verdict of optimal or cut off.
    pub fn bound(&self, cutoff: f64) -> f64 {
        let bound = self.bound_from(&self.state.reduced, self.scale_cutoff(cutoff));
        sum_down(bound / self.cost_factor, self.offset)
    }

    /// A lower bound from the basis of a solve that has paused. Its values tell nothing of the optimum's, so no wrong sign
    /// of a reduced cost is excused.
    pub fn interim_bound(&mut self) -> f64 {
        if !self.state.is_factorized {
            return f64::NEG_INFINITY;
        }
        let (mut reduced, sizes) = (self.true_reduced_costs(), Sizes { value: f64::INFINITY, dual: 0.0 });
        for (var, d) in reduced.iter_mut().enumerate().skip(self.n) {
            *d = if self.best_value(var, *d, sizes).is_finite() { *d } else { 0.0 };
        }
        let bound = self.exact_bound_from(&reduced[self.n..], sizes);
        self.scratch.by_variable = reduced;
        if bound.is_finite() { sum_down(bound / self.cost_factor, self.offset) } else { f64::NEG_INFINITY }
    }

    /// Those of the basis under the true costs, in the scratch buffer, which the caller gives back.
    fn true_reduced_costs(&mut self) -> Vec<f64> {
        let (state, mut reduced) = (&mut self.state, std::mem::take(&mut self.scratch.by_variable));
        solve_duals(&state.basis, &mut state.factors, &self.cost, &mut self.scratch.full);
        price(&self.rows, &self.cost, &self.scratch.full, &mut reduced);
        self.work += (self.rows.nonzeros() / 4 + reduced.len()) as u64;
        reduced
    }

    /// The least that `reduced * x` can be within the bounds.
    fn bound_from(&self, reduced: &[f64], cutoff: f64) -> f64 {
        let sizes = Sizes { value: largest(&self.state.value), dual: largest(&reduced[self.n..]) };
        // Terms may have cancelled in a reduced cost, whose error then stands beside a large value.
        let (mut bound, mut size) = (0.0, sizes.value * sizes.dual);
        for (var, (&d, (value, cost))) in
            reduced.iter().zip(self.state.value.iter().zip(&self.cost)).enumerate()
        {
            let term = d * self.best_value(var, d, sizes);
            bound += term;
            size += term.abs() + (cost * value).abs();
        }
        let error = (ROUND_OFF + self.state.dual_error) * size;
        if bound == f64::NEG_INFINITY {
            bound
        } else if bound - error <= cutoff && cutoff < bound + error {
            self.exact_bound_from(&reduced[self.n..], sizes).max(bound - error)
        } else {
            bound - error
        }
    }

    /// The same without round-off, from the reduced costs of the logicals alone.
    fn exact_bound_from(&self, logicals: &[f64], sizes: Sizes) -> f64 {
        let mut bound = Sum::default();
        for var in 0..self.n {
            let d = Sum::of(self.cost[var], self.columns.line(var).iter().map(|(row, a)| (a, logicals[row])));
            bound.add_scaled(d, self.best_value(var, d.value(), sizes));
        }
        (self.n..).zip(logicals).for_each(|(var, &d)| bound.add(d, self.best_value(var, d, sizes)));
        bound.rounded_down()
    }

    /// The value at which a variable with this reduced cost is cheapest.
    #[inline]
    fn best_value(&self, var: usize, d: f64, sizes: Sizes) -> f64 {
        let (state, value) = (&self.state, self.state.value[var]);
        let best = *select_unpredictable(
            d > 0.0,
            &state.lower[var],
            select_unpredictable(d < 0.0, &state.upper[var], &0.0),
        );
        let is_far = (best - value).abs() > 1.0 / DUAL.sqrt();
        if !(is_far & (d.abs() <= DUAL) & (d != 0.0)) || self.adds_up(var, d) {
            return best;
        }
        // The simplex tolerates this wrong sign. Unless it is mere round-off, it is charged as far as values may reach.
        let reach = if d.abs() <= ROUND_OFF * sizes.dual { 0.0 } else { HORIZON * sizes.value };
        best.max(value - reach).min(value + reach)
    }

    /// What round-off may have added to the size of a structural's reduced cost.
    pub fn reduced_cost_error(&self, var: usize) -> f64 {
        let (column, logicals) = (self.columns.line(var), &self.state.reduced[self.n..]);
        let size =
            self.cost[var].abs() + column.iter().map(|(row, a)| (a * logicals[row]).abs()).sum::<f64>();
        round_off(column.len(), size) / (self.unit[var] * self.cost_factor)
    }

    /// Whether the basis proves, under the true costs, that the optimum is above `cutoff`.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        self.publish_values();
        let mut reduced = self.true_reduced_costs();
        let is_proven = self.bound_from(&reduced, cutoff) > cutoff;
        if is_proven {
            self.restore_true_costs();
            std::mem::swap(&mut self.state.reduced, &mut reduced);
        }
        self.scratch.by_variable = reduced;
        is_proven
    }

    /// Whether multipliers of the rows, signed as in [`Simplex::farkas`], prove infeasibility. If so, that gives them.
    pub fn accepts_farkas(&mut self, multipliers: &[f64]) -> bool {
        let scaled: Vec<f64> =
            multipliers.iter().zip(&self.unit[self.n..]).map(|(y, unit)| y * unit).collect();
        let (size, proof) = (largest(&scaled), &mut self.scratch.inverse_row);
        proof.clear();
        scaled
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 != 0.0)
            .for_each(|(row, y)| proof.add(row, y / size));
        scaled.iter().all(|y| y.is_finite()) && matches!(self.check_infeasibility(1.0), Evidence::Proof)
    }

    /// Whether the inverse row, times `sign`, adds the rows up to an equation that no point can meet.
    pub(super) fn check_infeasibility(&mut self, sign: f64) -> Evidence {
        let evidence = self.weigh_multipliers(sign);
        let multipliers = &mut self.scratch.inverse_row;
        let count = multipliers.index.len();
        if matches!(evidence, Evidence::None) {
            // A multiplier that should be zero can leave a term with no bound.
            multipliers.prune(ROUND_OFF * multipliers.squared_norm().sqrt());
        }
        if multipliers.index.len() < count { self.weigh_multipliers(sign) } else { evidence }
    }

    fn weigh_multipliers(&mut self, sign: f64) -> Evidence {
        let (state, scratch) = (&self.state, &mut self.scratch);
        let finite_size = |bound: f64| select_unpredictable(bound.is_finite(), bound.abs(), 0.0);
        let (mut greatest, mut size) = (0.0, 0.0);
        for (row, multiplier) in scratch.inverse_row.iter() {
            for (var, a) in self.rows.line(row).iter() {
                scratch.products.add(var, multiplier * a);
                size +=
                    (multiplier * a).abs() * (finite_size(state.lower[var]) + finite_size(state.upper[var]));
            }
            greatest = multiplier.abs().max(greatest);
        }
        let scratch = &self.scratch;
        let reach = LazyCell::new(|| HORIZON * largest(&state.value).max(1.0));
        // The value at which a term is greatest. What is left of one that should have cancelled counts where it is. Large
        // multipliers leave more, which is charged as far as values may reach.
        let end = |var: usize, a: f64| {
            let bound = if sign * a > 0.0 { state.upper[var] } else { state.lower[var] };
            let entry = || if var < self.n { self.columns.line(var).largest().min(1.0) } else { 1.0 };
            let terms =
                || self.columns.line(var).iter().map(|(row, b)| (b * scratch.inverse_row.values[row]).abs());
            if bound.is_finite() {
                bound
            } else if a.abs() <= (NEGLIGIBLE * greatest).min(EPSILON) * entry() {
                state.value[var]
            } else if var < self.n && a.abs() <= round_off(0, terms().sum()) {
                reach.copysign(bound)
            } else {
                bound
            }
        };
        let logicals = scratch.inverse_row.iter().map(|(row, multiplier)| (self.n + row, multiplier));
        let mut most = 0.0;
        for (var, a) in scratch.products.iter().chain(logicals) {
            most += sign * a * end(var, a);
            size += (a * end(var, a)).abs();
        }
        let least_noise = if self.is_strict { STRICT / 10.0 } else { TIGHTEST / 20.0 };
        let mut noise = least_noise + 100.0 * round_off(scratch.inverse_row.index.len(), size);
        if most.is_finite() && most.abs() <= noise {
            (most, size) = self.exact_farkas_sum(sign, end);
            noise = least_noise + size * if self.is_strict { ROUND_OFF / 10.0 } else { ROUND_OFF };
        }
        self.scratch.products.clear();
        if most < -noise {
            let multipliers = &mut self.scratch.inverse_row;
            multipliers.index.iter().for_each(|&row| multipliers.values[row as usize] *= sign);
            Evidence::Proof
        } else if most <= noise && most.is_finite() {
            Evidence::RoundOff(noise)
        } else {
            Evidence::None
        }
    }

    /// The greatest value of that equation without round-off, and the size of the data that went into it.
    fn exact_farkas_sum(&self, sign: f64, end: impl Fn(usize, f64) -> f64) -> (f64, f64) {
        let (multipliers, mut most, mut size) = (&self.scratch.inverse_row, Sum::default(), 0.0);
        for var in self.scratch.products.index.iter().map(|&var| var as usize) {
            let products = || self.columns.line(var).iter().map(|(row, a)| (a, multipliers.values[row]));
            let (a, value) = (Sum::of(0.0, products()), self.state.value[var]);
            let end = end(var, a.value());
            most.add_scaled(a, sign * end);
            size += (a.value() * end).abs() + products().map(|(a, y)| (a * y * value).abs()).sum::<f64>();
        }
        for (row, multiplier) in multipliers.iter() {
            let end = end(self.n + row, multiplier);
            most.add(multiplier, sign * end);
            size += (multiplier * end).abs();
        }
        (most.value(), size)
    }

    /// Whether the published values satisfy the rows, each as far as its own terms allow.
    pub(super) fn has_small_residual(&mut self) -> bool {
        let (values, residual) = (&self.state.value, &mut self.scratch.by_variable);
        residual.clear();
        residual.extend_from_slice(&values[self.n..]);
        for (var, &value) in values[..self.n].iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.columns.line(var).add_to(residual, value);
        }
        let size =
            |row: usize| self.rows.line(row).iter().map(|(var, a)| (a * values[var]).abs()).sum::<f64>();
        residual.iter().zip(&self.slack[self.n..]).enumerate().all(|(row, (error, slack))| {
            error.abs() <= slack / 4.0 || error.abs() <= slack / 4.0 + ROUND_OFF / 4.0 * size(row)
        })
    }
}
