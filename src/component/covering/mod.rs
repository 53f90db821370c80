//! The covering formulation, where no capacity can bind (Church and ReVelle 1974).
//!
//! A client's cover is the same in all its scenarios, so the weights turn them into one, and a thousand cost no
//! more than ten. The LP is nearly tight. A turn improves plans by local search and the bound by a Lagrangian ascent.
//! What those leave goes to the solver, with the sites that reduced costs have not fixed.

mod ascent;
mod exact;
mod rows;
mod search;

pub(crate) use rows::CoverRows;
pub(super) use search::CoveringSearch;
