//! Fix-and-propagate: round the root's relaxation one variable at a time, and give up at the first dead end.

use super::fixing::{fix_in_order, surest_first};
use super::shares::{self, dive_work};
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::trace::Origin;

#[derive(Clone)]
pub(crate) struct FixAndPropagate;

impl Heuristic for FixAndPropagate {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        if timing == Timing::AfterCuts && node.depth() == 0 { shares::MINOR } else { 0.0 }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (order, mut point) = (surest_first(node, node.point()), node.point().to_vec());
        if !fix_in_order(node, &order, &mut point, 0) {
            return Ok(());
        }
        node.within(dive_work(node), |node| node.solve_rest(Origin::Rounding))
    }
}
