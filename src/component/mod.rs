//! One group of places that share sites: its best plans, and a lower bound on the others, at each cost.
//!
//! A [`Table`] holds the plans found so far. A small component lists them all. A large one gets a [`Search`] for each
//! budget and set of scenario [`Weights`]. That is branch-and-bound on its sites in the solver's `tree`, with a Lagrangian
//! `relaxation` for bounds, and a `local_search` and `diving` for plans. The [`Formulation`] says which relaxation.

mod cover_rows;
mod coverage;
mod diagram;
mod diving;
mod dual;
mod dual_bound;
mod flow_cover;
mod formulation;
mod local_search;
mod plans;
mod precision;
mod relaxation;
mod restricted;
mod search;
mod table;
mod task;
mod tree;
mod weights;

pub(crate) use cover_rows::CoverRows;
pub(crate) use coverage::Coverage;
pub(crate) use dual::Multipliers;
pub(crate) use dual_bound::DualBound;
pub(crate) use formulation::Formulation;
pub(crate) use local_search::greedy_order;
pub(crate) use precision::{Precision, SOLVER_WORK};
pub(crate) use search::Search;
pub(crate) use table::{Table, beats};
pub(crate) use task::{Findings, Task};
pub(crate) use weights::Weights;
