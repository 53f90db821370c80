//! One tree of branch-and-cut. `algorithm` is its loop, and `data` what it keeps between two calls of that.
//!
//! A tree can be left after any step and taken up again. It holds the open nodes and the plug-ins; the bounds and the
//! relaxation are in a [`Subproblem`](crate::subproblem::Subproblem), which it moves from node to node.

mod algorithm;
mod data;

pub(crate) use data::Tree;
pub(super) use data::{Heritage, RootStage};
