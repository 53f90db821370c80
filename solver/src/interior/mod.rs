//! An interior point method, for the large relaxations on which the simplex is slow.
//!
//! It solves the simplex's own scaled problem: `min c x` subject to `A x + s = 0` and bounds on `x` and `s`. Its answer
//! is never trusted. It only tells the simplex where to start.

mod newton;
mod normal;
mod problem;

pub(crate) use newton::{InteriorPoint, Progress};
pub(crate) use normal::{DENSE_RATIO, NormalEquations};
pub(crate) use problem::{BoundedLp, Interior};
