//! Work with the basis: computing its solution afresh or from what has changed, and changing it by a pivot.

use super::data::{Scratch, Simplex, add_column};
use super::factors::Factors;
use super::inverse::LANES;
use super::place::Place;
use super::state::{Basic, State};
use crate::clock::BRANCH_WORK;
use crate::safe::{Sum, few_roundings};
use crate::sparse::{Matrix, SparseVector};
use crate::tolerance::{DUAL, EPSILON};

/// The work of a pivot that moves nothing, as timed on a problem of separate rows.
const PIVOT_WORK: u64 = 300;

impl Simplex {
    /// Sets the reduced costs from the costs in force. Returns whether those of the basic variables vanish, as far as
    /// their own terms allow: no factors can save the last digits of a large dual.
    pub(super) fn compute_duals(&mut self) -> bool {
        let (state, duals) = (&mut self.state, &mut self.scratch.full);
        solve_duals(&state.basis, &mut state.factors, &state.cost, duals);
        price(&self.rows, &state.cost, duals, &mut state.reduced);
        state.duals_are_fresh = state.costs_are_true;
        let are_accurate = self.check_duals() || {
            self.refine_duals();
            self.check_duals()
        };
        let state = &mut self.state;
        state.basis.iter().for_each(|&var| state.reduced[var as usize] = 0.0);
        are_accurate
    }

    /// Notes how far the basic variables' reduced costs are from zero, and returns whether round-off explains that.
    pub(super) fn check_duals(&mut self) -> bool {
        let (state, duals) = (&mut self.state, &self.scratch.full);
        self.work += (self.rows.nonzeros() / 2 + state.place.len()) as u64 + state.factors.take_work();
        let size =
            |var: usize| self.columns.line(var).iter().map(|(row, a)| (a * duals.values[row]).abs()).sum();
        let mut are_accurate = true;
        state.dual_error = 0.0;
        for var in state.basis.iter().map(|&var| var as usize) {
            let residual = state.reduced[var].abs();
            let error = residual / (1.0 + state.cost[var].abs());
            state.dual_error = state.dual_error.max(error);
            are_accurate &= error <= EPSILON || (var < self.n && residual <= few_roundings(size(var)));
        }
        are_accurate
    }

    /// One step of iterative refinement of the duals just solved for. Where costs differ widely, updated factors are too rough
    /// at most nodes, and this is far cheaper than new ones.
    pub(super) fn refine_duals(&mut self) {
        let (state, Scratch { full: duals, flips: correction, .. }) = (&mut self.state, &mut self.scratch);
        solve_duals(&state.basis, &mut state.factors, &state.reduced, correction);
        correction.iter().for_each(|(row, amount)| duals.add(row, amount));
        price(&self.rows, &state.cost, duals, &mut state.reduced);
    }

    /// Rests every nonbasic variable on a bound: with `by_sign`, on the one that its reduced cost asks for.
    /// Returns how many are left dual infeasible.
    pub(super) fn rest_nonbasics(&mut self, by_sign: bool) -> usize {
        let (state, n) = (&mut self.state, self.n);
        let bounds = state.lower[..n].iter().zip(&state.upper);
        state.is_settled = false;
        state.tightened.clear();
        state.unfixed.clear();
        state.unfixed.extend_if(n, (0..).zip(bounds.map(|(lower, upper)| lower < upper)));
        state.unfixed_entries = state.unfixed.iter().map(|&var| self.columns.line_len(var as usize)).sum();
        let restless = &mut self.scratch.restless;
        restless.clear();
        restless.extend_if(state.place.len(), (0..).zip(state.are_restless()));
        let mut infeasible = 0;
        for var in restless.iter().map(|&var| var as usize) {
            let reduced = state.reduced[var];
            let at_upper = if by_sign && reduced.abs() > DUAL {
                reduced < 0.0
            } else {
                state.place[var] == Place::Upper
            };
            state.rest(var, at_upper);
            infeasible += usize::from(state.attraction(var) > DUAL);
        }
        infeasible
    }

    /// Sets the basic variables from the nonbasic ones, and the objective from both.
    pub(super) fn compute_primal(&mut self) {
        let (state, rhs) = (&mut self.state, &mut self.scratch.full);
        rhs.clear();
        for &var in &state.basis {
            state.value[var as usize] = 0.0;
        }
        let mut objective = 0.0;
        for (var, &value) in state.value[..self.n].iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.columns.line(var).add_to(&mut rhs.values, -value);
            objective += state.cost[var] * value;
        }
        for ((entry, value), cost) in
            rhs.values.iter_mut().zip(&state.value[self.n..]).zip(&state.cost[self.n..])
        {
            *entry -= value;
            objective += cost * value;
        }
        rhs.reindex();
        state.factors.solve(rhs);
        if self.refines {
            self.refine_basic_values();
        }
        let (state, rhs) = (&mut self.state, &self.scratch.full);
        state.basic.clear();
        for (&var, &value) in state.basis.iter().zip(&rhs.values) {
            let var = var as usize;
            state.value[var] = value;
            objective += state.cost[var] * value;
            let (floor, ceiling) = (state.lower[var] - self.slack[var], state.upper[var] + self.slack[var]);
            state.basic.push(Basic { value, floor, ceiling });
        }
        state.objective = objective;
        state.infeasible.reset(state.basic.iter().map(|basic| basic.excess() > 0.0));
        self.work += (2 * state.place.len() + 2 * state.basis.len()) as u64 + state.factors.take_work();
    }

    /// Does the work of `rest_nonbasics` and `compute_primal` for the tightened variables alone. Returns false, having done
    /// nothing, unless the state is settled.
    pub(super) fn follow_tightenings(&mut self) -> bool {
        let (state, change) = (&mut self.state, &mut self.scratch.flips);
        if !std::mem::take(&mut state.is_settled) {
            return false;
        }
        change.clear();
        for at in 0..state.tightened.len() {
            let var = state.tightened[at] as usize;
            if state.place[var] != Place::Basic {
                let step = state.shift_to_bound(var, state.place[var] == Place::Upper);
                if step != 0.0 {
                    add_column(&self.columns, var, step, change);
                }
            }
        }
        if !change.index.is_empty() {
            state.factors.solve(change);
        }
        for ((basic, &var), step) in state.basic.iter_mut().zip(&state.basis).zip(&change.values) {
            let (var, value) = (var as usize, basic.value - step);
            *basic = Basic {
                value,
                floor: state.lower[var] - self.slack[var],
                ceiling: state.upper[var] + self.slack[var],
            };
        }
        state.infeasible.reset(state.basic.iter().map(|basic| basic.excess() > 0.0));
        // A variable that is fixed by now does no harm on the list of the unfixed, so that is sifted only after many.
        if state.tightened.len() * LANES > state.unfixed.len() {
            state.unfixed.retain(|var| state.lower[var as usize] < state.upper[var as usize]);
            state.unfixed_entries =
                state.unfixed.iter().map(|&var| self.columns.line_len(var as usize)).sum();
            state.tightened.clear();
        }
        self.work += (state.place.len() + 2 * state.basis.len()) as u64 + state.factors.take_work();
        true
    }

    /// One step of iterative refinement of the values just solved for, from a residual that has no round-off.
    fn refine_basic_values(&mut self) {
        let (state, Scratch { full: solved, flips: correction, .. }) = (&mut self.state, &mut self.scratch);
        state.basis.iter().zip(&solved.values).for_each(|(&var, &value)| state.value[var as usize] = value);
        correction.clear();
        for row in 0..self.rows.lines() {
            let terms = self.rows.line(row).iter().map(|(var, a)| (a, state.value[var]));
            correction.values[row] = -Sum::of(state.value[self.n + row], terms).value();
        }
        correction.reindex();
        state.factors.solve(correction);
        correction.iter().for_each(|(position, amount)| solved.add(position, amount));
        self.work += 4 * self.rows.nonzeros() as u64;
    }

    /// Copies the basic values into `value`.
    pub(super) fn publish_values(&mut self) {
        let state = &mut self.state;
        for (&var, basic) in state.basis.iter().zip(&state.basic) {
            state.value[var as usize] = basic.value;
        }
    }

    pub(super) fn restore_true_costs(&mut self) {
        if !self.state.costs_are_true {
            self.state.cost.copy_from_slice(&self.cost);
            (self.state.costs_are_true, self.state.duals_are_fresh) = (true, false);
        }
    }

    /// Fills the tableau row from the inverse row, by rows or by columns, whichever touches less.
    pub(super) fn compute_tableau_row(&mut self) {
        let Scratch { inverse_row, products, tableau_row, .. } = &mut self.scratch;
        let State { unfixed, unfixed_entries, .. } = &self.state;
        let direction = &self.state.direction[..];
        let mut entries: usize = inverse_row.index.iter().map(|&row| self.rows.line_len(row as usize)).sum();
        let kept = |var: u32, a: f64| ((var, a), (direction[var as usize] != 0) & (a != 0.0));
        tableau_row.clear();
        // What it costs to find the products again: by a list of them, or by a look at every variable.
        let (listing, scanning) = (BRANCH_WORK * entries, unfixed.len() + self.n / LANES);
        if *unfixed_entries + BRANCH_WORK * unfixed.len() < entries + listing.min(scanning) {
            let product = |&var: &u32| kept(var, self.columns.line(var as usize).dot(&inverse_row.values));
            tableau_row.extend_if(unfixed.len(), unfixed.iter().map(product));
            entries = entries.min(*unfixed_entries + unfixed.len());
        } else if listing < scanning {
            for (row, multiplier) in inverse_row.iter() {
                products.add_line(self.rows.line(row), multiplier);
            }
            tableau_row.extend_if(products.index.len(), products.iter().map(|(var, a)| kept(var as u32, a)));
            products.clear();
        } else {
            let products = &mut products.values[..];
            for (row, multiplier) in inverse_row.iter() {
                self.rows.line(row).add_to(products, multiplier);
            }
            tableau_row
                .extend_if(unfixed.len(), unfixed.iter().map(|&var| kept(var, products[var as usize])));
            products.fill(0.0);
        }
        let logicals = inverse_row.iter().map(|(row, a)| kept((self.n + row) as u32, a));
        tableau_row.extend_if(inverse_row.index.len(), logicals);
        self.work += (entries / 3 + 2 * tableau_row.len() + inverse_row.index.len()) as u64;
    }

    /// Swaps `entering`, which moves by `step`, for the variable at `position`. The other basic variables
    /// follow the solved column, and the reduced costs follow the tableau row.
    pub(super) fn pivot(
        &mut self,
        position: usize,
        entering: usize,
        step: f64,
        row_pivot: f64,
        to_upper: bool,
    ) {
        let (state, column) = (&mut self.state, &mut self.scratch.column);
        let leaving = state.basis[position] as usize;
        state.objective += step * state.reduced[entering];
        let dual_step = state.reduced[entering] / row_pivot;
        if dual_step != 0.0 {
            for &(var, a) in self.scratch.tableau_row.iter() {
                state.reduced[var as usize] -= dual_step * a;
            }
        }
        (state.reduced[entering], state.reduced[leaving]) = (0.0, -dual_step);
        state.rest(leaving, to_upper);
        (state.place[entering], state.direction[entering]) = (Place::Basic, 0);
        state.basis[position] = entering as u32;
        let (floor, ceiling) =
            (state.lower[entering] - self.slack[entering], state.upper[entering] + self.slack[entering]);
        state.basic[position] = Basic { value: state.value[entering] + step, floor, ceiling };
        let pivot = std::mem::take(&mut column.values[position]);
        state.move_basics(column, -step);
        column.values[position] = pivot;
        state.factors.update(position, entering, column, &mut self.scratch.edge);
        state.duals_are_fresh = false;
        self.iterations += 1;
        self.work += PIVOT_WORK + column.index.len() as u64 + state.factors.take_work();
    }

    /// Solves the column of `var` with the basis, into the scratch column.
    pub(super) fn compute_column(&mut self, var: usize) {
        self.scratch.column.clear();
        add_column(&self.columns, var, 1.0, &mut self.scratch.column);
        self.state.factors.solve_entering(&mut self.scratch.column);
    }
}

/// Finds the duals `y` with `y B = ` the costs of the basic variables.
pub(super) fn solve_duals(basis: &[u32], factors: &mut Factors, cost: &[f64], duals: &mut SparseVector) {
    duals.clear();
    for (position, &var) in basis.iter().enumerate().filter(|entry| cost[*entry.1 as usize] != 0.0) {
        duals.add(position, cost[var as usize]);
    }
    factors.solve_transposed(duals);
}

/// `reduced = cost - y [A, I]`.
pub(super) fn price(rows: &Matrix, cost: &[f64], duals: &SparseVector, reduced: &mut Vec<f64>) {
    reduced.clear();
    reduced.extend_from_slice(cost);
    let first_logical = cost.len() - rows.lines();
    for (row, dual) in duals.iter() {
        rows.line(row).add_to(reduced, -dual);
        reduced[first_logical + row] -= dual;
    }
}
