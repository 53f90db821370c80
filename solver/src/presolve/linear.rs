//! Presolve for a linear program whose duals and basis are wanted.
//!
//! It makes only the reductions that have a step in [`postsolve`](super::postsolve). In return it may make those that
//! no [`Mapping`](super::Mapping) can undo. The simplex checks the outcome on the user's model.

use super::options::{Infeasible, Options};
use super::postsolve::{BasicSolution, Postsolve};
use super::workspace::{Origin, Workspace};
use crate::clock::PRESOLVE_WORK_PER_ENTRY;
use crate::problem::Problem;
use crate::stop::Stop;

/// Another round, or a second simplex for the smaller problem, reads the whole matrix. That pays once this share of the rows
/// and columns has gone.
const LEAST_PROGRESS: f64 = 0.1;

pub(crate) struct ReducedLp {
    pub problem: Problem,
    /// Then the problem is down to the one or two rows that show it.
    pub is_infeasible: bool,
    origin: Origin,
    postsolve: Postsolve,
    /// The variables of the whole problem, and the slacks that were added to them.
    vars: usize,
    slacks: usize,
    rows: usize,
}

/// The smaller problem, unless too little is removed, and the work that it took. No bounds may cross.
pub(crate) fn presolve_lp(problem: &Problem, stop: &Stop) -> (Option<ReducedLp>, u64) {
    let options = Options { reduces: true, dual: true, probes: false, movable_rows: 0 };
    let mut work = Workspace::new(problem, options, stop);
    let (vars, rows) = (problem.vars(), problem.row_count());
    work.is_linear = true;
    // A digit that is lost beside a large number costs at most a few iterations here.
    work.rows.iter_mut().for_each(|row| row.resolution = None);
    work.read_limit = PRESOLVE_WORK_PER_ENTRY as usize * (problem.rows.nonzeros() + vars + rows);
    let is_infeasible = work.reduce_lp().is_err();
    if is_infeasible {
        work.keep_only_conflict();
    }
    let pays = is_infeasible || work.size() as f64 <= (1.0 - LEAST_PROGRESS) * (vars + rows) as f64;
    let counted_work = work.counted_work();
    let reduced = (pays && !stop.is_due()).then(|| {
        let (problem, origin) = work.remainder();
        let slacks = work.columns.len() - vars;
        ReducedLp { problem, is_infeasible, origin, postsolve: work.postsolve, vars, slacks, rows }
    });
    (reduced, counted_work)
}

impl ReducedLp {
    /// An optimal basic solution of the whole problem, from one of the smaller.
    pub fn expand_solution(&self, solution: &BasicSolution) -> BasicSolution {
        self.expand(solution, 1.0)
    }

    /// The same for a Farkas proof, which is a dual solution for costs of zero. All that is in it must be nonbasic.
    pub fn expand_proof(&self, proof: &BasicSolution) -> BasicSolution {
        self.expand(proof, 0.0)
    }

    fn expand(&self, reduced: &BasicSolution, cost_weight: f64) -> BasicSolution {
        let mut whole = BasicSolution::idle(self.vars + self.slacks, self.rows);
        self.origin
            .vars
            .iter()
            .zip(&reduced.vars)
            .for_each(|(&var, &member)| whole.vars[var as usize] = member);
        self.origin
            .rows
            .iter()
            .zip(&reduced.rows)
            .for_each(|(&row, &member)| whole.rows[row as usize] = member);
        self.postsolve.undo(&mut whole, cost_weight);
        whole.vars.truncate(self.vars);
        whole
    }

    /// The kind of each reduction that was made.
    #[cfg(test)]
    pub fn step_names(&self) -> impl Iterator<Item = String> {
        self.postsolve.steps.iter().map(|step| format!("{step:?}").split(' ').take(1).collect())
    }
}

impl Workspace {
    fn reduce_lp(&mut self) -> Result<(), Infeasible> {
        self.exhaust_cheap_reductions()?;
        while self.may_read_on() {
            let before = self.size();
            self.merge_parallel_rows()?;
            self.reduce_parallel_columns();
            self.fix_by_dual_bounds();
            self.exhaust_cheap_reductions()?;
            self.substitute_free_columns();
            self.exhaust_cheap_reductions()?;
            if self.size() as f64 >= (1.0 - LEAST_PROGRESS) * before as f64 {
                break;
            }
        }
        Ok(())
    }

    /// The rows and columns that are left.
    fn size(&self) -> usize {
        self.rows.iter().filter(|row| !row.is_removed).count()
            + self.columns.iter().filter(|column| !column.is_removed).count()
    }

    fn keep_only_conflict(&mut self) {
        for row in 0..self.rows.len() {
            if !self.conflict.contains(&row) {
                self.remove_row(row);
            }
        }
        self.columns.iter_mut().for_each(|column| column.cost = 0.0);
    }
}
