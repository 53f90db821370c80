//! The problem that one tree works on, and how it relates to the user's model.

use std::sync::{Arc, OnceLock};

use crate::cuts::{Cut, Structure};
use crate::domain::{Bound, Domain};
use crate::model::{Constraint, Var};
use crate::presolve::{Implication, Mapping, Reduced};
use crate::problem::Problem;
use crate::safe::{Objective, least_size};
use crate::tolerance::{EPSILON, round_down, round_up};
use crate::trace::CutSource;

#[derive(Debug)]
pub(crate) struct Space {
    pub problem: Problem,
    /// From the user's variables, and those that the reformulation adds, to the problem's.
    pub mapping: Mapping,
    pub implications: Vec<Implication>,
    /// Whether presolve has taken out solutions for being no better than others.
    pub has_dual_reductions: bool,
    pub integers: Vec<usize>,
    /// How many rows each variable could break by falling, and by rising.
    pub locks: Vec<[u32; 2]>,
    pub objective: Objective,
    structure: OnceLock<Structure>,
}

impl Space {
    pub fn new(Reduced { problem, mapping, implications, has_dual_reductions }: Reduced) -> Arc<Self> {
        let mut locks = vec![[0, 0]; problem.vars()];
        for row in 0..problem.row_count() {
            for (var, a) in problem.rows.line(row).iter() {
                locks[var][usize::from(a < 0.0)] += u32::from(problem.row_lower[row].is_finite());
                locks[var][usize::from(a > 0.0)] += u32::from(problem.row_upper[row].is_finite());
            }
        }
        let size = |var: usize| least_size(problem.lower[var], problem.upper[var]);
        let terms = (0..problem.vars()).filter(|&var| problem.cost[var] != 0.0);
        let terms = terms.map(|var| (problem.cost[var], size(var), problem.integer[var]));
        Arc::new(Space {
            integers: (0..problem.vars()).filter(|&var| problem.integer[var]).collect(),
            objective: Objective::new(problem.offset, terms),
            locks,
            problem,
            mapping,
            implications,
            has_dual_reductions,
            structure: OnceLock::new(),
        })
    }

    pub fn structure(&self) -> &Structure {
        self.structure.get_or_init(|| Structure::new(&self.problem, &self.implications))
    }

    /// A user's row as sorted terms of the problem, and its sides.
    pub fn crush(&self, row: &Constraint) -> (Vec<(usize, f64)>, (f64, f64)) {
        let (terms, constant) = self.mapping.crush(row.terms().iter().map(|&(var, a)| (var.index(), a)));
        (terms, (row.lower() - constant, row.upper() - constant))
    }

    /// A user's row as two bounds, if it has one variable in the problem.
    pub fn as_bounds(&self, row: &Constraint) -> Option<[Bound; 2]> {
        let (terms, (lower, upper)) = self.crush(row);
        let [(var, a)] = terms[..] else { return None };
        let (mut lower, mut upper) = if a > 0.0 { (lower / a, upper / a) } else { (upper / a, lower / a) };
        if self.problem.integer[var] {
            (lower, upper) = (round_up(lower), round_down(upper));
        }
        Some([Bound::lower(var, lower), Bound::upper(var, upper)])
    }

    /// Whether every point within the domain's bounds meets a user's row.
    pub fn is_implied(&self, row: &Constraint, domain: &Domain) -> bool {
        let (terms, (lower, upper)) = self.crush(row);
        let end = |low: &[f64], high: &[f64]| {
            terms.iter().map(|&(var, a)| a * if a > 0.0 { low[var] } else { high[var] }).sum::<f64>()
        };
        end(&domain.lower, &domain.upper) >= lower - EPSILON
            && end(&domain.upper, &domain.lower) <= upper + EPSILON
    }

    pub fn cuts_of(
        &self,
        row: &Constraint,
        source: CutSource,
        is_local: bool,
    ) -> impl Iterator<Item = Arc<Cut>> + use<> {
        let (terms, sides) = self.crush(row);
        Cut::from_sides(&terms, sides, source, is_local).into_iter().map(Arc::new)
    }

    /// Adds a user's rows to a copy of this space's problem, as bounds where it can.
    pub fn restrict(&self, problem: &mut Problem, rows: &[Constraint]) {
        for (terms, (lower, upper)) in rows.iter().map(|row| self.crush(row)) {
            if let [(var, 1.0)] = terms[..] {
                problem.lower[var] = problem.lower[var].max(lower);
                problem.upper[var] = problem.upper[var].min(upper);
            } else {
                problem.push_row(terms, lower, upper);
            }
        }
    }

    pub fn user_var(&self, var: usize) -> Var {
        Var(self.mapping.origin[var])
    }

    pub fn user_row(&self, cut: &Cut) -> Constraint {
        Constraint::at_most(cut.line().iter().map(|(var, a)| (self.user_var(var), a)), cut.upper)
    }
}
