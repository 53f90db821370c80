//! Holds cuts, relaxations and cutoffs against the debug solution.

use std::sync::Arc;

use super::current::Subproblem;
use crate::cuts::Cut;
use crate::debug::DebugSolution;
use crate::domain::Domain;
use crate::simplex::Verdict;

fn meets(point: &DebugSolution, cut: &Cut) -> bool {
    point.meets_row(cut.line().iter(), f64::NEG_INFINITY, cut.upper)
}

impl Subproblem<'_> {
    /// The debug solution, if it meets the node's bounds and local rows.
    fn debug_solution_in_node(&self) -> Option<&DebugSolution> {
        let local = || self.lp.cuts().filter(|cut| cut.is_local);
        self.domain.debug_solution_inside().filter(|debug| local().all(|cut| meets(debug, cut)))
    }

    pub fn check_cuts<'c>(&self, cuts: impl Iterator<Item = &'c Arc<Cut>>) {
        if let Some(debug) = &self.domain.debug {
            for cut in cuts.filter(|cut| !cut.is_local) {
                debug.ensure(meets(debug, cut), format_args!("a cut ({:?})", cut.source));
            }
        }
    }

    pub(super) fn check_verdict(&self, verdict: Verdict) {
        self.check_cuts(self.lp.cuts());
        if let Some(debug) = self.debug_solution_in_node() {
            debug.ensure(verdict != Verdict::Infeasible, "an infeasible relaxation");
            debug.ensure(verdict != Verdict::Cutoff, "a relaxation that was cut off");
        }
    }

    /// Holds a bound on the node's objective against it.
    pub fn check_bound(&self, bound: impl FnOnce() -> f64, step: &str) {
        if let Some(debug) = self.debug_solution_in_node() {
            debug.ensure(!debug.beats(bound()), step);
        }
    }

    /// Takes a step that may tighten the node's bounds.
    pub fn checked(&mut self, name: &str, step: impl FnOnce(&mut Domain)) {
        if self.debug_solution_in_node().is_some() {
            self.domain.checked(name, step);
        } else {
            step(&mut self.domain);
        }
    }

    /// Lets go of the debug solution once it is too poor to be kept.
    pub(super) fn check_cutoff(&mut self, cutoff: f64) {
        let margin = self.space.objective.noise(cutoff);
        if let Some(debug) = self.domain.debug.take_if(|debug| debug.objective + margin > cutoff) {
            let threshold = self.job.threshold(&self.state) - self.job.settings.objective_step / 2.0;
            debug.ensure(!debug.beats(threshold - margin), "the cutoff");
        }
    }
}
