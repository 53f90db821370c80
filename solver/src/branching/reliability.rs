//! Reliability branching (Achterberg, Koch and Martin 2005).
//!
//! Candidates are ranked by pseudocosts. Those with little history are tried by strong branching, until several in a row
//! fail to beat the best.

use super::strong::TRIAL_ITERATIONS;
use crate::plugin::{Brancher, BranchingView, Choice, Trial};

/// A pseudocost is trusted after this many observations in each direction; in a sub-MIP, after one.
const RELIABILITY: f64 = 4.0;
/// Trials in a row that may fail to find a better candidate. This and the last are the paper's values.
const LOOKAHEAD: usize = 8;
/// Trials stop while their work exceeds `WORK_SHARE * search work + WORK_ALLOWANCE / 16^(sub-MIP depth)`. The allowance
/// pays for the first branchings, which matter most.
const WORK_SHARE: f64 = 0.4;
const WORK_ALLOWANCE: u64 = 20_000_000;

#[derive(Clone, Default)]
pub(crate) struct Reliability {
    trial_work: u64,
}

impl Brancher for Reliability {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        let allowance =
            (WORK_SHARE * node.search_work() as f64) as u64 + (WORK_ALLOWANCE >> (4 * node.sub_mip_depth()));
        let reliability = match (self.trial_work < allowance, node.sub_mip_depth()) {
            (false, _) => 0.0,
            (true, 0) => RELIABILITY,
            (true, _) => 1.0,
        };
        let mut ranked: Vec<_> =
            node.candidates().iter().map(|&var| (node.pseudocost_score(var), var)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let (mut best, mut best_score) = (ranked[0].1, f64::NEG_INFINITY);
        let (mut misses, first_work) = (0, node.work());
        for (mut score, var) in ranked {
            if node.observations(var) < reliability && misses < LOOKAHEAD {
                let Trial::Gains(gains) = node.try_children(var, TRIAL_ITERATIONS) else { break };
                (score, misses) = (node.score(var, gains), misses + 1);
            }
            if score > best_score {
                (best, best_score, misses) = (var, score, 0);
            }
        }
        self.trial_work += node.work() - first_work;
        Choice::Variable(best)
    }
}
