//! Conflict-driven clause learning over the bounds of integer variables (Ohrimenko, Stuckey and Codish 2009).
//!
//! It needs no relaxation, so it takes thousands of steps in the time of one degenerate solve. That decides problems
//! whose rows are logic more than arithmetic, such as schedules. All of it is in whole numbers, so its proofs are exact.

mod analysis;
mod encoding;
mod literal;
mod nogoods;
mod order;
mod rows;
mod search;
mod trail;

pub(crate) use encoding::LARGEST_BOUND;
pub(crate) use search::{Answer, Cdcl};
