//! A tree's first relaxation, which has no basis to start from and may be slow.

use super::schedule::Schedule;
use crate::Error;
use crate::plugin::Timing;
use crate::simplex::{ColdOptions, ColdSolve, Verdict};
use crate::subproblem::Subproblem;

/// A root that has taken this much work, some tenths of a second, does not make the heuristics wait for its end.
pub(super) const LONG_ROOT_WORK: u64 = 100_000_000;

/// Solves it with pauses, each after three times the work of the one before, for the heuristics that need no relaxation.
pub(super) fn solve_first_relaxation(
    sub: &mut Subproblem,
    schedule: &mut Schedule,
) -> Result<Verdict, Error> {
    let mut options = ColdOptions::of(sub.job.settings);
    // A sub-MIP has one thread, and too little work for a second method.
    options.allows_interior_point &= sub.is_main();
    let mut cold = ColdSolve::new(options);
    loop {
        let work = LONG_ROOT_WORK.max(2 * sub.work());
        let verdict =
            sub.solve_lp_by(u64::MAX, |simplex, budget, cutoff| cold.run_for(work, simplex, budget, cutoff));
        let goes_on = |sub: &Subproblem| !sub.must_stop() && !sub.state.is_closed;
        if verdict != Verdict::Stopped || !goes_on(sub) {
            return Ok(verdict);
        }
        schedule.run_due(sub, Timing::BeforeRelaxation, sub.work(), goes_on)?;
        schedule.improve(sub)?;
        if !goes_on(sub) || sub.domain.is_empty() {
            return Ok(Verdict::Stopped);
        }
    }
}
