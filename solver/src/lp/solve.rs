//! One solve of an [`Lp`].

use super::cold::Limits;
use super::data::Lp;
use crate::safe::sum_up;
use crate::simplex::{Budget, Verdict};
use crate::stop::Stop;
use crate::{Error, Settings};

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
        self.solve_watched(settings, &settings.start()?, &mut |_| {})
    }

    /// Also tells `watch` the count of iterations now and then, during a long solve from no basis.
    pub(crate) fn solve_watched(
        &mut self,
        settings: &Settings,
        stop: &Stop,
        watch: &mut dyn FnMut(u64),
    ) -> Result<LpStatus, Error> {
        self.load_changes();
        self.verdict = None;
        if self.problem.has_crossed_bounds() {
            return Ok(LpStatus::Infeasible);
        }
        let cutoff = settings
            .cutoff
            .map_or(f64::INFINITY, |cutoff| sum_up(self.sign * cutoff, -self.sign * self.offset));
        let last_work = self.simplex.work.saturating_add(settings.work_limit.unwrap_or(u64::MAX));
        let budget = Budget { last_work, ..Budget::until(stop) };
        let verdict = if self.has_basis {
            self.simplex.solve(budget, cutoff)
        } else {
            self.solve_cold(&mut Limits { settings, budget, cutoff, watch })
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
