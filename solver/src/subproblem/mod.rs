//! The problem under one node's bounds, with its relaxation: what the tree and, through their views, the plug-ins work on.
//!
//! Nothing here knows of the tree.

mod checks;
mod current;
mod cut_lp;
mod duals;
mod offer;
mod pseudocosts;
mod relaxation;
mod root;
mod rows;
mod space;
mod work;

pub(crate) use current::{DetachedSubproblem, Nesting, Subproblem};
pub(crate) use cut_lp::Basis;
pub(crate) use pseudocosts::Pseudocosts;
pub(crate) use relaxation::Checkpoint;
pub(crate) use root::Root;
pub(crate) use space::Space;
