//! Chooses the method for a program, and gives it one goal after another.

use tailcut_solver::Error::{Contract, Numerical};
use tailcut_solver::Status;

use super::error::{Error, Halt};
use super::extensive::Extensive;
use super::goal::{Answer, Goal};
use super::job::Job;
use super::lshaped::LShaped;
use super::options::Formulation;
use super::results::Algorithm;

pub(super) struct Minimizer<'a> {
    pub(super) job: &'a Job<'a>,
    /// While this is there, it is the method.
    lshaped: Option<LShaped<'a>>,
    extensive: Extensive<'a>,
}

impl<'a> Minimizer<'a> {
    /// Cuts can describe a linear second stage, and any other at binary points.
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        let has_exact_cuts = job.program.second.is_linear() || job.program.has_binary_links();
        let decomposes = job.options.formulation == Formulation::Subset && has_exact_cuts;
        Self { job, lshaped: decomposes.then(|| LShaped::new(job)), extensive: Extensive::new(job) }
    }

    pub(super) fn algorithm(&self) -> Algorithm {
        match self.lshaped {
            Some(_) if self.job.program.second.is_linear() => Algorithm::LShaped,
            Some(_) => Algorithm::IntegerLShaped,
            None => self.extensive.algorithm(),
        }
    }

    pub(super) fn minimize(&mut self, goal: &Goal) -> Result<Answer, Error> {
        let mut answer = goal.unanswered();
        let ended = match self.lshaped.as_mut().map(|method| method.minimize(goal, &mut answer)) {
            // An unbounded relaxation gives no cut, though the program may be infeasible, or bounded by its tail. And the
            // extensive form has none of the round-off that cuts bring.
            None | Some(Err(Halt::Unbounded | Halt::Failed(Error::Solver(Numerical(_) | Contract(_))))) => {
                (self.lshaped, answer.bound) = (None, f64::NEG_INFINITY);
                self.extensive.minimize(goal, &mut answer)
            }
            Some(ended) => ended,
        };
        match ended {
            Ok(()) if answer.is_finished() => {
                answer.status = if answer.plan.is_some() { Status::Optimal } else { Status::Infeasible };
            }
            Ok(()) => {}
            Err(Halt::Stopped) => answer.status = self.job.stop_status(),
            Err(Halt::Unbounded) => answer.status = Status::Unbounded,
            Err(Halt::Failed(error)) => return Err(error),
        }
        if answer.status == Status::Unbounded {
            (answer.plan, answer.bound) = (None, f64::NEG_INFINITY);
        }
        answer.bound = answer.bound.min(answer.value(goal));
        Ok(answer)
    }
}
