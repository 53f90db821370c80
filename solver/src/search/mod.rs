//! Branch-and-cut.
//!
//! `driver` runs one tree: the root, then rounds of nodes, until a `restart`. `worker` is the loop on one node, and calls
//! on `separation`, `branching` and `enforcement`. A neighbourhood is another search, under the same job.
//! `threads` runs several workers, in the shifts that `dispatch` hands out, and `scouts` take their heuristics.

mod branching;
mod children;
mod dispatch;
mod driver;
mod enforcement;
mod exchange;
mod node;
mod node_callback;
mod queue;
mod restart;
mod rounds;
mod scouts;
mod seat;
mod separation;
mod shift;
mod threads;
mod timetable;
mod tree;
mod worker;

pub(crate) use driver::{Ending, Limits, Search, SearchOptions, solve_sub_mip};
pub(crate) use separation::solve_root_relaxation;
