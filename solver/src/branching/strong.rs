//! Full strong branching: try both children of every candidate. It gives small trees, at a high price for each node.

use crate::plugin::{Brancher, BranchingView, Choice, Trial};

/// The dual simplex gains most in its first iterations, so a trial stops after these.
pub(super) const TRIAL_ITERATIONS: u64 = 60;

#[derive(Clone)]
pub(crate) struct Strong;

impl Brancher for Strong {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        let (mut best, mut best_score) = (Choice::Pass, f64::NEG_INFINITY);
        for &var in node.candidates() {
            let Trial::Gains(gains) = node.try_children(var, TRIAL_ITERATIONS) else { break };
            if node.score(var, gains) > best_score {
                (best, best_score) = (Choice::Variable(var), node.score(var, gains));
            }
        }
        best
    }
}
