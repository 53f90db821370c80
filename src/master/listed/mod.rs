//! Closing one budget over the sums of listed plans: by the best weights, by enumeration, or by branch-and-cut.

mod attempt;
mod core;
mod enumerate;
mod floors;
mod goal;
mod kelley;

pub(crate) use attempt::{MAX_ATTEMPT, Verdict, attempt, best_weights};
pub(crate) use core::Core;
