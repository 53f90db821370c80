//! The Lagrangian relaxation of a component with capacities, and a tree of the solver that is bounded by it.

mod ascent;
mod bounding;
mod columns;
mod diving;
mod lists;
mod node;
mod primal_dual;
mod pseudocosts;
mod relaxation;
mod tree;

pub(super) use ascent::Schedule;
pub(super) use bounding::Method;
pub(super) use columns::Rounds;
pub(super) use tree::Tree;
