//! The primal simplex method: keep the point feasible, and bring in variables that lower the objective.
//!
//! Pricing is Devex and the ratio test has two passes (both Harris 1973). Bounds give way a little where
//! a step would stall or go backwards; the caller's dual method mends what that leaves.

use rand::RngExt;

use super::candidates::Candidates;
use super::data::Simplex;
use super::dual::STALL_LIMIT;
use super::place::Place;
use super::solve::{Budget, Verdict};
use crate::tolerance::{DUAL, PIVOT, PIVOT_AGREEMENT, PRIMAL, RISKY_PIVOT, TIGHTEST};

/// After `STALL_LIMIT + rows / 100` degenerate steps in a row, the bounds of the basic variables are widened by this share: a
/// few times the tolerance, so that the next steps are real.
const WIDENING: f64 = 5.0 * PRIMAL;
/// Devex weights only grow, and so say less and less. They start again once one is this large.
const MAX_WEIGHT: f64 = 1e6;
/// Fresh factors may show this much infeasibility, as widening does. With more, the dual method takes over.
const MAX_DRIFT: f64 = 100.0 * PRIMAL;

/// What the choice of the entering variable goes by.
#[derive(Default)]
struct Devex {
    weights: Vec<f64>,
    attractive: Candidates,
}

impl Simplex {
    /// Whether a variable should enter, judged on both its scaled and its true reduced cost.
    #[inline]
    pub(super) fn is_attractive(&self, var: usize) -> bool {
        let attraction = self.state.attraction(var);
        attraction > TIGHTEST
            && (attraction > DUAL * (self.unit[var] * self.cost_factor).min(1.0)
                || self.adds_up(var, attraction))
    }

    /// Whether a reduced cost, though within tolerance, is worth much over the variable's finite range.
    pub(super) fn adds_up(&self, var: usize, reduced: f64) -> bool {
        let gain = reduced.abs() * (self.state.upper[var] - self.state.lower[var]);
        reduced.abs() > TIGHTEST && gain.is_finite() && gain > DUAL.sqrt()
    }

    /// Iterates from a feasible basis. After an optimal verdict the caller must compute the solution afresh.
    pub(super) fn primal(&mut self, budget: &Budget) -> Verdict {
        let (lower, upper) = (self.state.lower.clone(), self.state.upper.clone());
        let verdict = self.primal_iterations(budget);
        (self.state.lower, self.state.upper) = (lower, upper);
        verdict
    }

    fn primal_iterations(&mut self, budget: &Budget) -> Verdict {
        let mut devex = Devex { weights: vec![1.0; self.cost.len()], ..Devex::default() };
        self.list_attractive(&mut devex);
        let mut stalls = 0;
        loop {
            let Some(entering) = self.choose_entering(&mut devex) else { return Verdict::Optimal };
            if let Some(verdict) = budget.exhausted(self) {
                return verdict;
            }
            let direction = -self.state.reduced[entering].signum();
            let is_fresh = self.state.factors.are_fresh();
            self.compute_column(entering);
            let range = self.state.upper[entering] - self.state.lower[entering];
            let mut blocking = self.blocking_row(direction, range, PIVOT);
            if blocking.is_none() && range == f64::INFINITY && is_fresh {
                blocking = self.blocking_row(direction, range, PIVOT / 100.0);
            }
            let is_risky = |position: usize| self.scratch.column.values[position].abs() < RISKY_PIVOT;
            if blocking.is_some_and(is_risky) && devex.weights[entering] <= MAX_WEIGHT {
                // Others go first.
                devex.weights[entering] = MAX_WEIGHT * MAX_WEIGHT;
                continue;
            }
            let mut is_stale = false;
            match blocking {
                None if range < f64::INFINITY => self.flip(entering, direction * range),
                None if is_fresh => {
                    self.store_ray(entering, direction);
                    return Verdict::Unbounded;
                }
                None => is_stale = true,
                Some(position) => match self.primal_pivot(position, entering, direction, &mut devex) {
                    Some(step) if step.abs() > TIGHTEST => stalls = 0,
                    Some(_) => stalls += 1,
                    None if is_fresh => return Verdict::Failed,
                    None => is_stale = true,
                },
            }
            if stalls > STALL_LIMIT + self.row_count() / 100 {
                self.widen_basic_bounds();
                stalls = 0;
            }
            if is_stale {
                self.take_care();
            }
            if is_stale || self.is_worn() {
                if !self.refresh_primal() {
                    return Verdict::Optimal;
                }
                self.list_attractive(&mut devex);
            }
        }
    }

    fn list_attractive(&mut self, devex: &mut Devex) {
        devex.attractive.reset((0..self.cost.len()).map(|var| self.state.attraction(var) > TIGHTEST));
        self.work += self.cost.len() as u64;
    }

    fn choose_entering(&mut self, devex: &mut Devex) -> Option<usize> {
        let attraction = |var: usize| if self.is_attractive(var) { self.state.attraction(var) } else { 0.0 };
        let mut work = 0;
        let best = devex.attractive.best(attraction, &devex.weights, &mut work);
        self.work += work;
        best
    }

    /// The position that stops the entering variable before it has moved by `range`.
    pub(super) fn blocking_row(&self, direction: f64, range: f64, least: f64) -> Option<usize> {
        let state = &self.state;
        let entries = || self.scratch.column.iter().filter(|entry| entry.1.abs() > least);
        let room = |position: usize, a: f64| {
            let basic = &state.basic[position];
            if direction * a > 0.0 { basic.value - basic.floor } else { basic.ceiling - basic.value }
        };
        let longest =
            entries().map(|(position, a)| room(position, a).max(0.0) / a.abs()).fold(f64::INFINITY, f64::min);
        if longest >= range {
            return None;
        }
        let blocks = |&(position, a): &(usize, f64)| {
            room(position, a) - self.slack[state.basis[position] as usize]
                <= longest * a.abs() * (1.0 + 1e-15)
        };
        entries().filter(blocks).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|entry| entry.0)
    }

    fn flip(&mut self, var: usize, step: f64) {
        self.state.rest(var, step > 0.0);
        self.state.objective += step * self.state.reduced[var];
        self.state.move_basics(&self.scratch.column, -step);
        self.iterations += 1;
        self.work += 2 * self.scratch.column.index.len() as u64 + self.state.factors.take_work();
    }

    /// Returns the step taken, or nothing if the factors disagree with themselves.
    fn primal_pivot(
        &mut self,
        position: usize,
        entering: usize,
        direction: f64,
        devex: &mut Devex,
    ) -> Option<f64> {
        self.state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
        self.compute_tableau_row();
        let pivot = self.scratch.column.values[position];
        let row_pivot = self.scratch.tableau_row.iter().find(|entry| entry.0 as usize == entering)?.1;
        let allowed = if self.state.factors.are_fresh() { 1e-2 } else { PIVOT_AGREEMENT };
        if (pivot - row_pivot).abs() > allowed * pivot.abs() {
            return None;
        }
        let (leaving, value) = (self.state.basis[position] as usize, self.state.basic[position].value);
        let to_upper = direction * pivot < 0.0;
        let is_fixed = self.state.lower[leaving] == self.state.upper[leaving];
        let mut step =
            (value - if to_upper { self.state.upper[leaving] } else { self.state.lower[leaving] }) / pivot;
        if step * direction < 0.0 {
            step = 0.0;
            if to_upper || is_fixed {
                self.state.upper[leaving] = value;
            }
            if !to_upper || is_fixed {
                self.state.lower[leaving] = value;
            }
        }
        self.pivot(position, entering, step, row_pivot, to_upper);
        let (weights, row) = (&mut devex.weights, &self.scratch.tableau_row);
        let reference = weights[entering] / (pivot * pivot);
        let moved = row.iter().map(|&(var, a)| {
            weights[var as usize] = weights[var as usize].max(reference * a * a);
            var as usize
        });
        let moved = moved.chain([leaving]).map(|var| (var, self.state.attraction(var) > TIGHTEST));
        devex.attractive.add(row.len() + 1, moved);
        weights[leaving] = reference.max(1.0);
        if weights[entering] > MAX_WEIGHT {
            weights.fill(1.0);
            self.list_attractive(devex);
        }
        self.state.weight[position] = 1.0;
        Some(step)
    }

    fn widen_basic_bounds(&mut self) {
        let state = &mut self.state;
        for (&var, basic) in state.basis.iter().zip(&mut state.basic) {
            let amount = WIDENING * (1.0 + basic.value.abs()) * self.rng.random_range(1.0..2.0);
            if state.lower[var as usize] < state.upper[var as usize] {
                state.lower[var as usize] -= amount;
                state.upper[var as usize] += amount;
                basic.floor -= amount;
                basic.ceiling += amount;
            }
        }
    }

    /// Returns whether the basis is still feasible, or near enough to go on.
    fn refresh_primal(&mut self) -> bool {
        self.renew_factors();
        self.compute_duals();
        self.compute_primal();
        self.state.basic.iter().all(|basic| basic.excess() < MAX_DRIFT)
    }

    fn store_ray(&mut self, entering: usize, direction: f64) {
        debug_assert_ne!(self.state.place[entering], Place::Basic);
        self.ray = vec![0.0; self.n];
        let basics =
            self.scratch.column.iter().map(|(position, a)| (self.state.basis[position] as usize, -a));
        for (var, rate) in basics.chain([(entering, 1.0)]).filter(|entry| entry.0 < self.n) {
            self.ray[var] = direction * rate * self.unit[var];
        }
    }
}
