//! The root relaxation alone, with the callback's cuts, as a matheuristic needs it.

use super::Solver;
use crate::Error;
use crate::job::{Job, SearchState};
use crate::outcome::{Outcome, Status};
use crate::search::solve_root_relaxation;
use crate::simplex::Verdict;
use crate::subproblem::{Nesting, Root, Subproblem};

impl Solver {
    pub(super) fn relax(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        root: Option<Root>,
    ) -> Result<Outcome, Error> {
        // No branching will enforce the big-M rows here, so they come back, in a problem that is not kept.
        let big_m_rows: Vec<_> =
            job.reformulation.replaced.iter().map(|&row| job.model.constraint(row).clone()).collect();
        let root = if big_m_rows.is_empty() {
            root
        } else {
            root.and_then(|root| root.restricted(job, &big_m_rows))
        };
        let (mut verdict, mut solution) = (Verdict::Infeasible, None);
        if job.stop.is_due() {
            verdict = Verdict::Stopped;
        } else if let Some(root) = root {
            let mut sub = Subproblem::new(job, root, std::mem::take(state), Nesting::Main);
            let result = solve_root_relaxation(&mut sub);
            sub.count_work();
            *state = std::mem::take(&mut sub.state);
            verdict = result?;
            if verdict == Verdict::Optimal {
                solution = Some((job.signed(sub.lp.simplex.objective()), sub.model_point()));
            }
            self.keep_root(job, big_m_rows.is_empty().then(|| sub.reusable_root()));
        }
        let (status, bound) = match verdict {
            Verdict::Optimal => (Status::Optimal, state.bound),
            Verdict::Infeasible | Verdict::Cutoff => (Status::Infeasible, job.best(state)),
            Verdict::Unbounded => (Status::Unbounded, f64::NEG_INFINITY),
            Verdict::Stopped if job.stop.is_interrupted() => (Status::Interrupted, state.bound),
            Verdict::Stopped => (Status::TimeLimit, state.bound),
            Verdict::Failed | Verdict::IterationLimit => {
                return Err(Error::Numerical("the relaxation has no stable basis".into()));
            }
        };
        Ok(Outcome::new(status, solution.into_iter().collect(), job.signed(bound), state.counters))
    }
}
