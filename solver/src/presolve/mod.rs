//! Presolve: a smaller and tighter problem with the same optimum (Achterberg et al. 2020).
//!
//! A *primal* reduction keeps every solution. A *dual* one keeps only some optimal solution, which a lazy
//! row might then cut off, so it is made only when the problem is known to be whole.
//!
//! Every reduction is noted on one stack. The search takes an affine [`Mapping`] from it; a linear program
//! undoes it step by step, with duals and a basis.
//!
//! A large number leaves a double few digits for the rest of its row. So activities are summed without cancellation, and
//! no substitution is made that would round a number of such a row.

mod budget;
mod cheap;
mod checks;
mod cliques;
mod columns;
mod conflicts;
mod differences;
mod dominance;
mod duals;
mod fixed;
mod linear;
mod mapping;
mod options;
mod parallel;
mod postsolve;
mod probing;
mod residues;
mod rows;
mod slacks;
mod sparsify;
mod substitution;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use fixed::without_fixed;
pub(crate) use linear::{ReducedLp, presolve_lp};
pub(crate) use mapping::Mapping;
pub(crate) use options::{Infeasible, Options};
pub(crate) use postsolve::{BasicSolution, Member};
pub(crate) use probing::Implication;
use workspace::Workspace;

use crate::problem::Problem;
use crate::stop::Stop;

/// Rounds of the costly reductions, and of probing. They end sooner as a rule; this stops a trickle of small gains.
const MAX_ROUNDS: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    pub problem: Problem,
    pub mapping: Mapping,
    pub implications: Vec<Implication>,
    pub has_dual_reductions: bool,
}

pub(crate) fn presolve(mut problem: Problem, options: Options, stop: &Stop) -> Result<Reduced, Infeasible> {
    problem.round_bounds();
    if problem.has_crossed_bounds() {
        return Err(Infeasible);
    }
    // A neighbourhood need not hold it.
    let fixed_rows = problem.row_count() - options.movable_rows;
    problem.debug = problem.debug.take().filter(|debug| problem.holds(debug, fixed_rows));
    let row_origin = (0..problem.row_count() as u32).map(Some).collect();
    let mut reduced = Reduced {
        mapping: Mapping { row_origin, ..Mapping::identity(problem.vars()) },
        problem,
        implications: Vec::new(),
        has_dual_reductions: false,
    };
    if !options.reduces || stop.is_due() {
        reduced.problem.index_columns();
        return Ok(reduced);
    }
    reduced.reduce(Vec::new(), options, stop)?;
    for _ in 0..if options.probes { MAX_ROUNDS } else { 0 } {
        if stop.is_due() {
            break;
        }
        let size = reduced.problem.vars();
        let findings = probing::probe(&mut reduced.problem, options.movable_rows, stop)?;
        reduced.implications = findings.implications;
        if findings.tightened > 0 || !findings.links.is_empty() {
            reduced.reduce(findings.links, options, stop)?;
        }
        if (size - reduced.problem.vars()) * 20 <= size {
            break;
        }
    }
    Ok(reduced)
}

impl Reduced {
    fn reduce(&mut self, links: Vec<probing::Link>, options: Options, stop: &Stop) -> Result<(), Infeasible> {
        let mut work = Workspace::new(&self.problem, options, stop);
        work.apply("probing", |work| {
            for link in links {
                work.add_equation(&[(link.var, 1.0), (link.binary, -link.slope)], link.constant);
            }
        })?;
        for round in 0..MAX_ROUNDS {
            work.exhaust_cheap_reductions()?;
            let before = work.changes;
            if stop.is_due() {
                break;
            }
            work.checked("parallel rows", Workspace::merge_parallel_rows)?;
            work.apply("parallel columns", |work| work.dual_reduction(Workspace::reduce_parallel_columns))?;
            work.apply("free columns", Workspace::substitute_free_columns)?;
            work.apply("dual bounds", |work| work.dual_reduction(Workspace::fix_by_dual_bounds))?;
            work.checked("implied integers", Workspace::find_implied_integers)?;
            work.checked("whole differences", Workspace::find_whole_differences)?;
            // A short search, which does not probe, would not repay these either.
            if options.probes && round == 0 {
                work.checked("cliques", Workspace::merge_cliques)?;
                work.apply("dominated columns", |work| {
                    work.dual_reduction(Workspace::fix_dominated_columns)
                })?;
                work.apply("only locks", |work| work.dual_reduction(Workspace::tighten_only_locks))?;
                work.apply("sparsifying", Workspace::sparsify)?;
            }
            if work.tightens_continuous && work.dual {
                work.checked("needs", Workspace::bound_by_need)?;
            }
            if round == 0 && work.has_integers {
                work.tightens_continuous = true;
                work.touch_all_rows();
            } else if work.changes == before {
                break;
            }
        }
        work.checked("residues", Workspace::bound_residues)?;
        work.exhaust_cheap_reductions()?;
        if stop.is_due() {
            // Nobody will search the smaller problem, and writing it out takes long.
            self.problem.index_columns();
            return Ok(());
        }
        self.has_dual_reductions |= work.dual_changes > 0;
        let (problem, mapping) = work.finish();
        self.implications.retain_mut(|implication| implication.renumber(&mapping));
        (self.problem, self.mapping) = (problem, self.mapping.then(&mapping));
        Ok(())
    }
}
