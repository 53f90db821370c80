//! The prover follows the floating-point search, and derives its steps in exact arithmetic (Cook, Koch, Steffy and Wolter
//! 2013; Eifler and Gleixner 2023 and 2024).
//!
//! Nothing that the search computes is believed. Its duals only suggest multipliers, and any multipliers give a valid sum.
//!
//! - `state`: the prover, and how it follows the search.
//! - `bounding`: a node's proof from its computed duals. `solving`: from an exact solve, where that falls short.
//! - `start`: the model as the search gets it.
//! - `tree`: the open nodes' conclusions, joined as their siblings close.
//! - `bounds` and `cause`: the variables' bounds, each derived when it is first needed.
//! - `cuts`: rounding cuts, each as the two cases of a split.
//! - `objective`: the incumbent, and the cutoff that it gives.
//! - `simplex` and `lu`: exact pivots from the search's basis, where its duals are not good enough.
//! - `sum`, `weights` and `numbers`: the arithmetic.
//! - `stream` and `file`: the steps on their way to the disk, and the certificate around them.

mod bounding;
mod bounds;
mod cause;
mod cuts;
mod file;
mod lu;
mod numbers;
mod objective;
mod simplex;
mod solving;
mod start;
mod state;
mod stream;
mod sum;
mod tree;
mod weights;

pub use file::Certificate;
pub(crate) use objective::Aim;
pub(crate) use solving::{Finding, Split};
pub(crate) use state::{Prover, Relaxation};
pub use stream::Scratch;
