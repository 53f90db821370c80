//! What the engine's heuristics may spend: a small and a large share of the search's work, a turn, and a dive.

use super::momentum::gap;
use crate::clock::{BRIEF_WORK, LONG_WORK, SETUP_WORK_PER_ENTRY, USUAL_SHARE};
use crate::plugin::NodeView;

/// For one that seldom succeeds: so little that a search which it cannot help does not notice.
pub(super) const MINOR: f64 = USUAL_SHARE / 5.0;
/// For the one that is likeliest to give the next solution: it gave the last, or nothing else can run.
pub(super) const LEADING: f64 = 5.0 * USUAL_SHARE;

/// The dead ends that a dive or a rounding may meet. One that meets more has gone wrong higher up.
pub(super) const MAX_DEAD_ENDS: usize = 8;
/// What it takes to set up a search of its own for a problem with no entries.
const LEAST_SETUP_WORK: u64 = 100_000;

/// What it takes to set up a search of its own. No turn should be shorter.
pub(super) fn setup_work(node: &NodeView) -> u64 {
    LEAST_SETUP_WORK + SETUP_WORK_PER_ENTRY * node.problem().rows.nonzeros() as u64
}

/// A dive that is cut short has brought nothing, so it may take far more than its share: a third of the search's work. At the
/// main root, while the gap is over a tenth, it may take twice that work, up to half a second.
pub(super) fn dive_work(node: &NodeView) -> u64 {
    let is_needed = node.sub_mip_depth() == 0 && node.depth() == 0 && gap(node) > 0.1;
    let needed = if is_needed { (2 * node.search_work()).min(LONG_WORK / 2) } else { 0 };
    BRIEF_WORK.max(node.search_work() / 3).max(needed)
}
