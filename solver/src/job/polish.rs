//! The best solution with given integer values, from the user's own rows.
//!
//! The integer terms are moved to the sides exactly, so neither a big M nor presolve can reach this small LP.

use std::sync::Arc;

use super::state::Solution;
use super::{Job, SearchState};
use crate::callback::Contexts;
use crate::model::{Constraint, Var};
use crate::problem::Problem;
use crate::safe::Sum;
use crate::simplex::{Budget, Simplex, Verdict};
use crate::tidy;
use crate::tolerance::FEASIBILITY;

pub(crate) enum Polished {
    /// It meets the model.
    Point(Vec<f64>),
    Infeasible,
    Unknown,
}

impl Job<'_> {
    /// Rounds the integer variables of a point of the reformulation, and solves for the rest. Adds to `work`.
    pub fn polish(&self, state: &SearchState, mut point: Vec<f64>, work: &mut u64) -> Polished {
        let Some(problem) = self.continuous_part(state, &mut point, work) else {
            return Polished::Infeasible;
        };
        let (mut simplex, mut result) = (Simplex::new(&problem), Polished::Unknown);
        for is_strict in [false, true] {
            simplex.set_strict(is_strict);
            match simplex.solve(Budget::until(&self.stop), f64::INFINITY) {
                Verdict::Optimal => {
                    let mut point: Vec<f64> = simplex.values().take(self.user_vars()).collect();
                    if self.snap(&mut point)
                        && self.meets_model(&point)
                        && self.broken_rows(state, &point).is_empty()
                    {
                        result = Polished::Point(point);
                    }
                }
                Verdict::Infeasible => result = Polished::Infeasible,
                _ => {}
            }
            if !matches!(result, Polished::Unknown) {
                break;
            }
        }
        *work += simplex.work;
        result
    }

    /// Round-off and the safety margins of cuts leave values such as 14.00000000001. Makes those whole, unless a
    /// callback has judged the solutions as they are.
    pub fn tidy(&self, state: &mut SearchState) {
        if self.contexts.contains(Contexts::CANDIDATE) {
            return;
        }
        for solution in &mut state.solutions {
            let further = self.part.iter().chain(state.callback_rows.iter());
            let values = tidy::values(self.model, further, &solution.values, self.settings.feasibility());
            let objective = self.signed(self.model.objective_value(&values));
            if values != solution.values && objective <= solution.objective + FEASIBILITY {
                *solution = Arc::new(Solution { objective, values });
            }
        }
        state.solutions.sort_by(|a, b| a.objective.total_cmp(&b.objective));
    }

    /// None if the integer values alone break a row or a bound.
    fn continuous_part(&self, state: &SearchState, point: &mut [f64], work: &mut u64) -> Option<Problem> {
        let (model, tolerance) = (self.model, self.settings.feasibility());
        let mut problem = Problem::with_rows(model, std::iter::empty());
        self.reformulation
            .is_binary
            .iter()
            .for_each(|&is_binary| _ = problem.push_var(0.0, 0.0, f64::INFINITY, is_binary));
        problem.round_bounds();
        for (var, value) in point.iter_mut().enumerate().filter(|entry| problem.integer[entry.0]) {
            *value = value.round();
            (problem.lower[var], problem.upper[var]) =
                (problem.lower[var].max(*value), problem.upper[var].min(*value));
            problem.cost[var] = 0.0;
        }
        let implied =
            self.reformulation.implications.iter().filter(|implication| implication.literal.holds(point));
        let implied: Vec<Constraint> = implied.map(|implication| implication.consequence()).collect();
        for row in
            self.rows().chain(&self.reformulation.rows).chain(&implied).chain(state.callback_rows.iter())
        {
            *work += 4 * row.terms().len() as u64;
            let (fixed, free): (Vec<(Var, f64)>, Vec<_>) =
                row.terms().iter().partition(|term| self.is_integer(term.0));
            let taken = Sum::of(0.0, fixed.iter().map(|&(var, a)| (a, point[var.index()])));
            if !free.is_empty() {
                problem.push_row(
                    free.iter().map(|&(var, a)| (var.index(), a)),
                    taken.short_of(row.lower()),
                    taken.short_of(row.upper()),
                );
            } else if self.breaks(point, row, tolerance) {
                return None;
            }
        }
        problem.index_columns();
        (!problem.has_crossed_bounds()).then_some(problem)
    }
}
