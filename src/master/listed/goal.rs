//! What a search over the listed plans of one budget must get under, and the best sum that it has found.

use crate::master::{Job, OpenBudget};
use crate::recourse::Cost;
use crate::risk::Risk;

/// The risk to get under, which falls as plans are found.
pub(super) struct Goal<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) budget: Cost,
    pub(super) level: Risk,
    cutoff: f64,
    /// The risk of the plan to beat.
    pub(super) risk: Risk,
    /// The option of each group of the core.
    pub(super) best: Option<Vec<usize>>,
}

impl<'a> Goal<'a> {
    pub(super) fn new(job: &'a Job<'a>, open_budget: &OpenBudget) -> Self {
        let level = open_budget.level;
        Self {
            job,
            budget: open_budget.budget,
            level,
            cutoff: job.cutoff(level),
            risk: level + job.tolerance,
            best: None,
        }
    }

    /// A weighted loss above this shows that a sum is not under the level.
    pub(super) fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub(super) fn aim(&mut self, level: Risk) {
        self.level = level.min(self.risk - self.job.tolerance);
        self.cutoff = self.job.cutoff(self.level);
    }

    /// Keeps a sum with these losses if it is the best so far.
    pub(super) fn consider(&mut self, losses: &[f64], picks: impl FnOnce() -> Vec<usize>) {
        let risk = self.job.risk(losses);
        if risk < self.risk {
            (self.risk, self.best) = (risk, Some(picks()));
            self.aim(self.level);
        }
    }
}
