//! Frontier methods for any problem with two whole-number objectives.
//!
//! A method sees its problem through [`Problem`] alone, and asks one kind of question: the least value of
//! one objective under limits on both. Each answer adds a point and a proven bound to the [`Frontier`], which
//! is complete when the two meet and the problem confirms that its steps hide nothing. No method declares it so,
//! and a search that gave up proves nothing.

mod balanced_box;
mod epsilon;
mod error;
mod frontier;
mod linear;
mod matheuristic;
mod neighbourhood;
mod point;
mod problem;
mod run;
mod scale;
mod sweep;

pub use error::Error;
pub use frontier::Frontier;
pub use linear::LinearProblem;
pub(crate) use neighbourhood::Decisions;
pub use point::{Objective, Point, Steps};
pub use problem::{Answer, End, Problem, Query, Scope};
pub(crate) use scale::Scale;
pub use sweep::{Method, Sweep};
