//! The bounded-variable revised simplex method.
//!
//! It solves `min c x` subject to `A x + s = 0` and bounds on `x` and `s`. The logical `s_i` is minus the
//! activity of row `i`, and has the index `n + i`. All stored numbers are scaled; every method that is
//! visible outside this module speaks in the problem's own units.
//!
//! The dual method does the work, since a basis stays dual feasible when a bound moves or a row arrives.
//! The primal method cleans up after perturbation, and takes over when columns arrive. The design follows
//! Koberstein, "The dual simplex method, techniques for a fast and stable implementation" (2005). A first solve goes
//! through [`ColdSolve`], which may get a basis from the dual problem or from the interior point method.

mod basis;
mod candidates;
mod certificate;
mod cold;
mod crossover;
mod data;
mod dual;
mod dual_problem;
mod edit;
mod factors;
mod far;
mod inverse;
mod place;
mod primal;
mod propagation;
mod ranging;
mod ratio;
mod refactorization;
mod scaling;
mod solve;
mod state;

pub(crate) use cold::{ColdOptions, ColdSolve, FEW_ROWS};
pub(crate) use data::Simplex;
pub(crate) use place::Place;
pub(crate) use propagation::Proof;
pub(crate) use solve::{Budget, Verdict};
pub(crate) use state::State;

#[cfg(test)]
mod tests;
