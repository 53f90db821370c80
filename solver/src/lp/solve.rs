//! One solve of an [`Lp`].

use super::data::Lp;
use crate::safe::sum_up;
use crate::settings::Feature;
use crate::simplex::{Budget, ColdOptions, ColdSolve, Verdict};
use crate::{Error, Settings};

/// The work between two reports to a watcher: about half a second's.
const WATCHED_SLICE: u64 = 500_000_000;

/// How a solve of an [`Lp`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The values and duals are optimal.
    Optimal,
    /// No point meets the rows and bounds. See [`Lp::farkas`].
    Infeasible,
    /// The objective has no limit. See [`Lp::ray`].
    Unbounded,
    /// No point is better than the cutoff.
    Cutoff,
    /// Time ran out.
    TimeLimit,
    /// The interrupt was triggered.
    Interrupted,
    /// The limit on counted work was reached.
    WorkLimit,
}

impl Lp {
    /// Solves from the last basis. Of the settings, the limits on time and work, the interrupt and the cutoff apply;
    /// with no basis yet, so do the threads, the memory limit, and the features of presolve and interior point.
    pub fn solve(&mut self, settings: &Settings) -> Result<LpStatus, Error> {
        self.solve_watched(settings, &mut |_| {})
    }

    /// Also tells `watch` the count of iterations now and then, during a long solve from no basis.
    pub(crate) fn solve_watched(
        &mut self,
        settings: &Settings,
        watch: &mut dyn FnMut(u64),
    ) -> Result<LpStatus, Error> {
        let stop = settings.start()?;
        self.load_changes();
        self.verdict = None;
        if self.problem.has_crossed_bounds() {
            return Ok(LpStatus::Infeasible);
        }
        let cutoff = settings
            .cutoff
            .map_or(f64::INFINITY, |cutoff| sum_up(self.sign * cutoff, -self.sign * self.offset));
        let last_work = self.simplex.work.saturating_add(settings.work_limit.unwrap_or(u64::MAX));
        let budget = Budget { last_work, ..Budget::until(&stop) };
        let verdict = if std::mem::replace(&mut self.has_basis, true) {
            self.simplex.solve(budget, cutoff)
        } else {
            let mut cold = ColdSolve::new(ColdOptions {
                threads: settings.threads,
                memory_limit: settings.memory_limit,
                allows_interior_point: settings.uses(Feature::InteriorPoint),
            });
            loop {
                match cold.run_for(WATCHED_SLICE, &mut self.simplex, budget, cutoff) {
                    Verdict::Stopped if self.simplex.work < last_work && !stop.is_due() => {
                        watch(self.simplex.iterations)
                    }
                    verdict => break verdict,
                }
            }
        };
        self.verdict = Some(verdict);
        match verdict {
            Verdict::Optimal => Ok(LpStatus::Optimal),
            Verdict::Infeasible => Ok(LpStatus::Infeasible),
            Verdict::Unbounded => Ok(LpStatus::Unbounded),
            Verdict::Cutoff => Ok(LpStatus::Cutoff),
            Verdict::Stopped if stop.is_interrupted() => Ok(LpStatus::Interrupted),
            Verdict::Stopped if self.simplex.work >= last_work => Ok(LpStatus::WorkLimit),
            Verdict::Stopped => Ok(LpStatus::TimeLimit),
            Verdict::Failed | Verdict::IterationLimit => {
                Err(Error::Numerical("the simplex method found no stable basis".into()))
            }
        }
    }
}
