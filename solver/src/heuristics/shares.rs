//! What the engine's heuristics may spend: three shares of the search's work, and the length of a dive.

use crate::clock::BRIEF_WORK;
use crate::plugin::{DEFAULT_SHARE, NodeView};

/// For one that seldom succeeds, but is cheap. It still gets a call at each root.
pub(super) const MINOR: f64 = USUAL / 10.0;
pub(super) const USUAL: f64 = DEFAULT_SHARE;
/// For the one that is likeliest to give the next solution: it gave the last, or nothing else can run.
pub(super) const LEADING: f64 = 5.0 * USUAL;

/// The dead ends that a dive or a rounding may meet. One that meets more has gone wrong higher up.
pub(super) const MAX_DEAD_ENDS: usize = 8;

/// A dive that is cut short has brought nothing, so it may take far more than its share: `max(search work / 4, BRIEF_WORK)`.
pub(super) fn dive_work(node: &NodeView) -> u64 {
    BRIEF_WORK.max(node.search_work() / 4)
}
