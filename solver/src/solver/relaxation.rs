//! The root relaxation alone, with the callback's cuts, as a matheuristic needs it.

use super::Solver;
use crate::Error;
use crate::outcome::{Outcome, Status};
use crate::search::{Job, Ledger, Seed, Worker};
use crate::simplex::Verdict;

impl Solver {
    pub(super) fn relax(
        &mut self,
        job: &Job,
        ledger: &mut Ledger,
        seed: Option<Seed>,
    ) -> Result<Outcome, Error> {
        let (mut verdict, mut solution) = (Verdict::Infeasible, None);
        if job.stop.is_due() {
            verdict = Verdict::Stopped;
        } else if let Some(seed) = seed {
            let mut worker = Worker::new(job, seed, std::mem::take(ledger), 0);
            let result = worker.solve_relaxation();
            *ledger = std::mem::take(&mut worker.ledger);
            verdict = result?;
            if verdict == Verdict::Optimal {
                solution = Some((
                    job.signed(worker.lp.simplex.objective()),
                    worker.space.mapping.expand(&worker.point),
                ));
            }
            self.keep_root(job, Some(worker.reusable_root()));
        }
        let (status, bound) = match verdict {
            Verdict::Optimal => (Status::Optimal, ledger.bound),
            Verdict::Infeasible | Verdict::Cutoff => (Status::Infeasible, job.best(ledger)),
            Verdict::Unbounded => (Status::Unbounded, f64::NEG_INFINITY),
            Verdict::Stopped if job.stop.is_interrupted() => (Status::Interrupted, ledger.bound),
            Verdict::Stopped => (Status::TimeLimit, ledger.bound),
            Verdict::Failed | Verdict::IterationLimit => {
                return Err(Error::Numerical("the relaxation has no stable basis".into()));
            }
        };
        Ok(Outcome { status, solution, bound: job.signed(bound), counters: ledger.counters })
    }
}
