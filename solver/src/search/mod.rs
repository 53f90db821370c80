//! Branch-and-cut.
//!
//! `driver` runs one tree: the root, then rounds of nodes, with restarts. `worker` is the loop on one node, and calls
//! on `separation`, `branching` and `enforcement`. A neighbourhood is another search, under the same job.

mod branching;
mod children;
mod driver;
mod enforcement;
mod node;
mod node_callback;
mod pace;
mod queue;
mod rounds;
mod separation;
mod threads;
mod tree;
mod worker;

pub(crate) use driver::{Ending, Limits, Search, SearchOptions, solve_sub_mip};
pub(crate) use separation::solve_root_relaxation;
