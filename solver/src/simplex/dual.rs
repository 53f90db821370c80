//! The dual simplex method: keep the reduced costs right, and drive infeasible variables out of the basis.
//!
//! The leaving row is the one of steepest edge (Forrest and Goldfarb 1992). Small random changes to the
//! costs break the ties that would otherwise stall the method.

use rand::RngExt;

use super::certificate::Evidence;
use super::data::{Scratch, Simplex, add_column};
use super::place::Place;
use super::ratio::{Entering, Leaving};
use super::solve::{Budget, MAX_RETRIES, Verdict};
use super::state::EITHER_WAY;
use crate::clock::LOOKUP_WORK;
use crate::tolerance::{DUAL, PIVOT, PIVOT_AGREEMENT, RISKY_PIVOT, ROUND_OFF};

/// A cost moves by one to two times `PERTURBATION * (1 + |cost|) * min(entries, MAX_PERTURBED_ENTRIES)`. That is a few times
/// the tolerance, and makes short columns win ties, which keeps the basis sparse. Much more would have to be cleaned up.
const PERTURBATION: f64 = 5.0 * DUAL;
const MAX_PERTURBED_ENTRIES: usize = 30;
/// A warm solve is often over in a few pivots, so it perturbs only after this many that gain nothing.
pub(super) const STALL_LIMIT: usize = 12;
/// Perturbing again looks at every variable, so it waits for `PERTURBED_STALL_LIMIT + variables / 10` such pivots.
const PERTURBED_STALL_LIMIT: usize = 600;
/// A row whose stored weight was under this share of its true one is not taken at once. A second look costs a solve, so
/// smaller errors pass.
const WEIGHT_TRUST: f64 = 0.25;
/// An update can cancel to zero or less. This keeps such a row from winning every choice (Koberstein 2005).
const LEAST_WEIGHT: f64 = 1e-4;

enum Step {
    Pivoted {
        gained: bool,
    },
    Infeasible,
    /// The row is infeasible only by round-off, and now counts as feasible.
    Tolerated,
    /// The factors are too inaccurate to go on with.
    Stale,
    /// Even fresh factors offer no usable pivot in this row.
    Refused,
}

impl Simplex {
    /// Iterates from a dual feasible basis until it is also primal feasible. `cutoff` is scaled.
    pub(super) fn dual_phase_two(
        &mut self,
        budget: &Budget,
        mut cutoff: f64,
        mut perturbed: bool,
    ) -> Verdict {
        let (mut stalls, mut refusals) = (0, 0);
        let true_cutoff = cutoff;
        loop {
            if self.state.objective > cutoff {
                if self.proves_cutoff(true_cutoff) {
                    return Verdict::Cutoff;
                }
                cutoff = self.state.objective + 2.0 * (self.state.objective - true_cutoff) + DUAL;
            }
            let Some(position) = self.choose_leaving_row() else { return Verdict::Optimal };
            if let Some(verdict) = budget.exhausted(self) {
                return verdict;
            }
            match self.dual_step(position) {
                Step::Infeasible => return Verdict::Infeasible,
                Step::Tolerated => {}
                Step::Stale => {
                    self.take_care();
                    self.refresh_dual();
                }
                Step::Refused => {
                    refusals += 1;
                    if refusals > MAX_RETRIES {
                        return Verdict::Failed;
                    }
                    self.state.basic[position].floor = f64::NEG_INFINITY;
                    self.state.basic[position].ceiling = f64::INFINITY;
                }
                Step::Pivoted { gained } => {
                    stalls += usize::from(!gained);
                    if stalls
                        > if perturbed { PERTURBED_STALL_LIMIT + self.cost.len() / 10 } else { STALL_LIMIT }
                    {
                        self.perturb_costs();
                        (perturbed, stalls) = (true, 0);
                    }
                    if self.is_worn() {
                        self.refresh_dual();
                    }
                }
            }
        }
    }

    /// Looks for a dual feasible basis by solving the problem with every variable in a small box: that
    /// minimises the sum of the dual infeasibilities. The caller must rest the nonbasic variables again.
    pub(super) fn dual_phase_one(&mut self, budget: &Budget) -> Verdict {
        let state = &mut self.state;
        let (lower, upper) = (state.lower.clone(), state.upper.clone());
        for var in 0..lower.len() {
            (state.lower[var], state.upper[var]) = match (lower[var].is_finite(), upper[var].is_finite()) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.0, 1.0),
                (false, true) => (-1.0, 0.0),
                (false, false) => (-1.0, 1.0),
            };
        }
        self.rest_nonbasics(true);
        self.compute_primal();
        let verdict = self.dual_phase_two(budget, f64::INFINITY, true);
        (self.state.lower, self.state.upper) = (lower, upper);
        self.compute_duals();
        verdict
    }

    /// Moves each nonbasic cost a little to the side that keeps its variable where it is.
    pub(super) fn perturb_costs(&mut self) {
        for var in 0..self.cost.len() {
            let direction = self.state.direction[var];
            if direction != 0 && direction != EITHER_WAY {
                let size = PERTURBATION * (1.0 + self.cost[var].abs()) * self.rng.random_range(1.0..2.0);
                let entries =
                    if var < self.n { self.columns.line_len(var).clamp(1, MAX_PERTURBED_ENTRIES) } else { 1 };
                self.state.shift_cost(var, f64::from(direction) * size * entries as f64);
            }
        }
    }

    /// Makes the basis dual feasible by changing the costs that stand in the way.
    pub(super) fn shift_infeasible_costs(&mut self) {
        for var in 0..self.cost.len() {
            if self.state.attraction(var) > DUAL {
                let margin = match self.state.direction[var] {
                    EITHER_WAY => 0.0,
                    direction => f64::from(direction) * DUAL * self.rng.random_range(1.0..2.0),
                };
                self.state.shift_cost(var, margin - self.state.reduced[var]);
            }
        }
    }

    fn refresh_dual(&mut self) {
        self.renew_factors();
        self.compute_duals();
        if self.rest_nonbasics(true) > 0 {
            self.shift_infeasible_costs();
        }
        self.compute_primal();
    }

    /// The most infeasible position, relative to its weight. Leaves its inverse row in scratch.
    fn choose_leaving_row(&mut self) -> Option<usize> {
        let state = &mut self.state;
        loop {
            let basics = &state.basic[..];
            let position =
                state.infeasible.best(|position| basics[position].excess(), &state.weight, &mut self.work)?;
            state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
            let exact = self.scratch.inverse_row.squared_norm().max(f64::MIN_POSITIVE);
            if std::mem::replace(&mut state.weight[position], exact) >= WEIGHT_TRUST * exact {
                return Some(position);
            }
        }
    }

    fn dual_step(&mut self, position: usize) -> Step {
        self.compute_tableau_row();
        let leaving = self.state.basis[position] as usize;
        let basic = self.state.basic[position];
        let to_upper = basic.value > basic.ceiling;
        let (sign, target) =
            if to_upper { (1.0, self.state.upper[leaving]) } else { (-1.0, self.state.lower[leaving]) };
        let is_fresh = self.state.factors.are_fresh();

        let choose = |this: &mut Self, least: f64| {
            let leaving = Leaving { sign, excess: basic.excess() };
            this.scratch.ratio.choose(&this.state, &this.scratch.tableau_row, leaving, least)
        };
        // The weight is the squared length of the inverse row, whose round-off is in every entry.
        let noise = ROUND_OFF * self.state.weight[position].sqrt();
        let mut choice = choose(self, noise.max(if is_fresh { PIVOT } else { 30.0 * PIVOT }));
        if choice.as_ref().is_none_or(|choice| choice.is_hopeless) {
            match self.check_infeasibility(sign) {
                Evidence::Proof => return Step::Infeasible,
                Evidence::RoundOff(noise) if choice.is_none() && basic.excess() <= 2.0 * noise => {
                    self.tolerate(position, 2.0 * noise);
                    return Step::Tolerated;
                }
                _ => {}
            }
        }
        if choice.is_none() && is_fresh {
            choice = choose(self, 100.0 * ROUND_OFF);
        }
        let trouble = if is_fresh { Step::Refused } else { Step::Stale };
        let Some(Entering { var: entering, pivot: row_pivot, .. }) = choice else { return trouble };

        self.compute_column_and_edge(entering);
        let pivot = self.scratch.column.values[position];
        let disagreement = (pivot - row_pivot).abs() / row_pivot.abs();
        let is_sound = if is_fresh {
            disagreement < 1e-2
        } else {
            disagreement < PIVOT_AGREEMENT && pivot.abs() > RISKY_PIVOT
        };
        if !is_sound {
            return trouble;
        }

        self.flip_passed_variables();

        // Harris's test may pick a reduced cost of the wrong sign, which would make the step go backwards.
        let reduced = self.state.reduced[entering];
        if sign * reduced / row_pivot < 0.0 {
            self.state.shift_cost(entering, -reduced);
        }
        let step = (self.state.basic[position].value - target) / pivot;
        self.pivot(position, entering, step, row_pivot, to_upper);
        self.update_weights(position, pivot);
        Step::Pivoted { gained: reduced.abs() > DUAL }
    }

    fn tolerate(&mut self, position: usize, amount: f64) {
        self.slack[self.state.basis[position] as usize] += amount;
        self.state.basic[position].floor -= amount;
        self.state.basic[position].ceiling += amount;
        self.is_lenient = true;
    }

    fn compute_column_and_edge(&mut self, entering: usize) {
        let Scratch { column, edge, inverse_row, .. } = &mut self.scratch;
        column.clear();
        add_column(&self.columns, entering, 1.0, column);
        self.state.factors.solve_both(column, inverse_row, edge);
    }

    fn update_weights(&mut self, position: usize, pivot: f64) {
        let (state, scratch) = (&mut self.state, &mut self.scratch);
        let (new_weight, cross) = (state.weight[position] / (pivot * pivot), -2.0 / pivot);
        for ((other, a), edge) in scratch.column.iter().zip(&scratch.edge.entries) {
            let weight = state.weight[other] + a * (new_weight * a + cross * edge);
            state.weight[other] = if weight > LEAST_WEIGHT { weight } else { LEAST_WEIGHT };
        }
        state.weight[position] = new_weight.max(LEAST_WEIGHT);
    }

    fn flip_passed_variables(&mut self) {
        let (state, flips) = (&mut self.state, &mut self.scratch.flips);
        flips.clear();
        for var in self.scratch.ratio.flips() {
            let change = state.shift_to_bound(var, state.place[var] == Place::Lower);
            add_column(&self.columns, var, change, flips);
            self.work += 4 * LOOKUP_WORK;
        }
        if !flips.index.is_empty() {
            state.factors.solve(flips);
            state.move_basics(flips, -1.0);
        }
    }
}
