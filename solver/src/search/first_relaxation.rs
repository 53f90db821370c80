//! A tree's first relaxation, which has no basis to start from and may be slow.

use crate::clock::{NOTICEABLE_WORK, SHORT_SEARCH};
use crate::simplex::{ColdOptions, ColdSolve, Verdict};
use crate::subproblem::Subproblem;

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
        let work = (sub.work() / 4).clamp(SHORT_SEARCH, NOTICEABLE_WORK);
        sub.solve_lp_by(u64::MAX, |simplex, budget, cutoff| self.0.run_for(work, simplex, budget, cutoff))
    }
}
