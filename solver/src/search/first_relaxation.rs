//! A tree's first relaxation, which has no basis to start from and may be slow.

use crate::clock::{LONG_WORK, TURN_WORK};
use crate::simplex::{ColdOptions, ColdSolve, Verdict};
use crate::subproblem::Subproblem;

/// A root that has taken this much work, some hundredths of a second, does not make the heuristics wait for its end.
pub(super) const LONG_ROOT_WORK: u64 = 2 * TURN_WORK;

/// The solve, between two of its turns.
pub(super) struct FirstRelaxation(ColdSolve);

impl FirstRelaxation {
    pub fn new(sub: &Subproblem, has_heuristics: bool) -> Self {
        let mut options = ColdOptions::of(sub.job.settings);
        // A sub-MIP has too little work for a second method.
        options.allows_interior_point &= sub.is_main();
        // A race of the two methods cannot pause, and a further thread does more for the heuristics.
        options.threads = if has_heuristics { 1 } else { options.threads };
        FirstRelaxation(ColdSolve::new(options))
    }

    /// Goes on for a quarter of the work so far, or a tenth of a second. [`Verdict::Stopped`] if that was not enough.
    pub fn take_turn(&mut self, sub: &mut Subproblem) -> Verdict {
        let work = (sub.work() / 4).clamp(LONG_ROOT_WORK, LONG_WORK / 10);
        sub.solve_lp_by(u64::MAX, |simplex, budget, cutoff| self.0.run_for(work, simplex, budget, cutoff))
    }
}
