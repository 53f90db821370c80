//! A linear program that is solved again and again, each time from the last basis.
//!
//! Changes are made to a copy of the model at once, and reach the simplex together, at the next solve.

mod data;
mod edit;
mod results;
mod solve;

pub use data::Lp;
pub use solve::LpStatus;
