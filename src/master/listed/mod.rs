//! Closing one budget over the sums of listed plans: by the best weights, by a search that follows them, or by branch-and-cut.

mod attempt;
mod basis;
mod batch;
mod core;
mod goal;
mod narrowing;
mod node;
mod priced;
mod search;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use attempt::{MAX_ATTEMPT, Target, Verdict, best_weights};
pub(crate) use batch::close;
pub(crate) use core::Core;
