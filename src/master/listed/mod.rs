//! Closing one budget over the sums of listed plans: by the best weights, by enumeration, or by branch-and-cut.

mod attempt;
mod batch;
mod core;
mod dual;
mod enumerate;
mod floors;
mod goal;
mod kelley;
mod moves;
mod narrowing;
mod priced;
mod rests;
mod search;

pub(crate) use attempt::{MAX_ATTEMPT, Target, Verdict, best_weights};
pub(crate) use batch::close;
pub(crate) use core::Core;
