//! The problem under one node's bounds, with its relaxation: what nodes, strong branching and heuristics work on.
//!
//! Nothing here knows of the tree.

mod checks;
mod current;
mod cut_lp;
mod duals;
mod offer;
mod pseudocosts;
mod root;
mod space;

pub(crate) use current::Subproblem;
pub(crate) use cut_lp::Basis;
pub(crate) use pseudocosts::Pseudocosts;
pub(crate) use root::Root;
pub(crate) use space::Space;
