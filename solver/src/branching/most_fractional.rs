//! The variable whose value is nearest to a half. It is the obvious rule, and little better than a random one.

use crate::plugin::{Brancher, BranchingView, Choice};
use crate::tolerance::INTEGRALITY;

#[derive(Clone)]
pub(crate) struct MostFractional;

impl Brancher for MostFractional {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        // Of two that are as far from a half, the higher goes first, whatever their round-off.
        node.best_candidate(|var| -(node.fraction(var) - 0.5 - INTEGRALITY).abs())
    }
}
