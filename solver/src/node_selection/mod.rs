//! The engine's node selectors, one to a file.

pub(crate) mod best_bound;
pub(crate) mod best_estimate;
pub(crate) mod depth_first;
pub(crate) mod plunging;
