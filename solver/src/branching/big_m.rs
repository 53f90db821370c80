//! Branching on a switch that counts as whole, but lets a real amount through a big M.
//!
//! Splitting a candidate with a wide range would only move that amount about, one unit at a time.

use crate::plugin::{Brancher, BranchingView, Choice};
use crate::tolerance::{MARGIN, fractionality};

/// A range that is too wide to be searched unit by unit.
const WIDE_RANGE: f64 = 100.0;

#[derive(Clone)]
pub(crate) struct LeakingSwitch {
    pub integrality_tolerance: f64,
}

impl Brancher for LeakingSwitch {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        if node.candidates().iter().all(|&var| node.upper()[var] - node.lower()[var] <= WIDE_RANGE) {
            return Choice::Pass;
        }
        let leaks = |&var: &usize| {
            let part = fractionality(node.point()[var]);
            part > 0.0
                && part <= self.integrality_tolerance
                && !node.is_fixed(var)
                && part * node.problem().columns.line(var).largest() > MARGIN
        };
        node.integers().iter().copied().find(leaks).map_or(Choice::Pass, Choice::Variable)
    }
}
