//! Branch-and-cut on one thread.
//!
//! Begin with `tree`, whose loop is the algorithm. It calls the plug-ins through `cut_loop`, `schedule` and `brancher`, and
//! leaves a node with nothing fractional to `enforcement`. `driver` runs a tree to its end or to a limit, and replaces it at
//! a `restart`. A heuristic's sub-MIP is another search, under the same job. In a certified search, `proving` has the
//! last word on each node.

mod brancher;
mod callback_cuts;
mod children;
mod completion;
mod cut_loop;
mod driver;
mod enforcement;
mod first_relaxation;
mod limits;
mod node;
mod node_callback;
mod nodes;
mod proving;
mod pruning;
mod queue;
mod restart;
mod root_relaxation;
mod rounds;
mod schedule;
mod shrinking;
mod tree;

pub(crate) use driver::{Ending, PausedSearch, Search, SearchOptions, complete, explore_alone};
pub(crate) use limits::Limits;
pub(crate) use queue::NodeQueue;
pub(crate) use restart::{Cause, Effort, restart_cause};
pub(crate) use root_relaxation::solve_root_relaxation;
pub(crate) use schedule::{Schedule, costly_timing};
pub(crate) use tree::Tree;
