//! The engine's heuristics, one to a file, and the parts that several of them share.

pub(crate) mod diving;
pub(crate) mod first_order;
pub(crate) mod fix_and_propagate;
pub(crate) mod jump;
pub(crate) mod learning;
pub(crate) mod lns;
pub(crate) mod local_search;
pub(crate) mod one_opt;
pub(crate) mod pump;
pub(crate) mod repair;
pub(crate) mod shifting;
pub(crate) mod simple_rounding;

mod first_solution;
mod fixing;
mod grid;
mod momentum;
mod shares;
mod trial;
mod walk;
