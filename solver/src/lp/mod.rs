//! A linear program that is solved again and again, each time from the last basis.
//!
//! Changes are made to a copy of the model at once, and reach the simplex together, at the next solve.

mod cold;
mod data;
mod edit;
mod places;
mod presolved;
mod results;
mod solve;
#[cfg(test)]
mod tests;

pub use data::Lp;
pub use solve::LpStatus;
