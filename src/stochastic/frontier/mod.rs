//! The frontier of the first stage's cost against the recourse.
//!
//! Where both stages are linear it is a convex `polyline`. With integer variables it has gaps that no weighted sum finds, so
//! the paper's methods `sweep` it.

mod choice;
mod ends;
mod polyline;
mod sweep;

pub(super) use choice::find;
