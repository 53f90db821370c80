//! The last pass over the plans that a run reports. It mends what the search has no need to look at: the losses outside
//! the tail, and which of two plans that tie is kept.

use std::time::Duration;

use super::archive::Archive;
use super::least_losses::{FULL_EFFORT, sharpen};
use super::ties::break_ties;
use crate::component::Table;
use crate::master::Job;

/// The pass may go on beyond the time limit for one part in so many of it, and for so long at most.
const GRACE_PARTS: u32 = 20;
const MAX_GRACE: Duration = Duration::from_millis(500);
/// The effort on the losses of a frontier that is not proven, whose plans are themselves only near the best.
const QUICK_EFFORT: u32 = 1;
/// Reduced costs rule out little for a plan that is not proven best. Such plans are left alone if they and the listed
/// plans make more pairs than this.
const MAX_UNPROVEN_PAIRS: usize = 1 << 20;

/// Ties are broken only if there are `tables`. Returns whether the pass came to its end.
pub(super) fn polish(
    job: &Job<'_>,
    archive: &mut Archive<'_>,
    tables: &[Table],
    time_limit: Option<Duration>,
) -> bool {
    let stop =
        job.stop.extended(time_limit.map_or(Duration::ZERO, |limit| MAX_GRACE.min(limit / GRACE_PARTS)));
    let effort = if archive.known.is_complete() { FULL_EFFORT } else { QUICK_EFFORT };
    let listed: usize = tables.iter().map(|table| table.choices().len()).sum();
    archive.revise(|solutions, proven| {
        let takes_all = listed * solutions.len() <= MAX_UNPROVEN_PAIRS;
        let wanted = solutions.iter_mut().zip(proven).filter(|&(_, &is_proven)| is_proven || takes_all);
        // What frozen cuts took a plan's risk to be holds for that plan alone.
        let wanted = wanted.map(|(solution, _)| solution).filter(|solution| solution.model_risk.is_none());
        if !tables.is_empty() {
            break_ties(job, tables, wanted.collect(), &stop);
        }
        sharpen(job, solutions, effort, &stop);
    });
    !stop.is_due()
}
