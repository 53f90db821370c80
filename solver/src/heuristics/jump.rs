//! Feasibility jump: a local search that needs no relaxation (Luteberget and Sartor 2023).
//!
//! It is the walk of the local search, while there is no cutoff to put a price on the objective.

use super::first_solution::{self, Starts, attempt_work};
use super::local_search::walk_from;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::trace::Origin;

#[derive(Clone, Default)]
pub(crate) struct FeasibilityJump(Starts);

impl Heuristic for FeasibilityJump {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        first_solution::share(node, timing)
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        node.within(attempt_work(node), |node| walk_from(node, self.0.next(node), Origin::FeasibilityJump))
    }
}
