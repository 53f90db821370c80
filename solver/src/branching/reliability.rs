//! Reliability branching (Achterberg, Koch and Martin 2005).
//!
//! Candidates are ranked by pseudocosts. Those with little history are tried by strong branching, until several in a row
//! fail to beat the best. In a small tree the trials are most of the work, and in a large one they save many nodes. So they
//! are brief at first, and thorough once they are a small part of the work.

use super::strong::TRIAL_ITERATIONS;
use crate::clock::TURN_WORK;
use crate::plugin::{Brancher, BranchingView, Choice, Trial};

/// How hard the candidates are tried.
struct Effort {
    /// A pseudocost is trusted after `reliability / (1 + sub-MIP depth)` observations in each direction.
    reliability: f64,
    /// Trials in a row that may fail to find a better candidate.
    lookahead: usize,
    iterations: u64,
    /// Of the search's work.
    share: f64,
}

/// The paper's values. They hold in the main tree, while `trial work + TURN_WORK < share * search work`.
const THOROUGH: Effort = Effort { reliability: 8.0, lookahead: 8, iterations: TRIAL_ITERATIONS, share: 0.15 };
/// Enough to tell a good candidate from a poor one. It holds while
/// `trial work < share * search work + TURN_WORK / 4^(sub-MIP depth)`, so that the first branchings are never blind.
const BRIEF: Effort = Effort { reliability: 2.0, lookahead: 4, iterations: 20, share: 0.4 };

#[derive(Clone, Default)]
pub(crate) struct Reliability {
    trial_work: u64,
}

impl Reliability {
    fn effort(&self, node: &BranchingView) -> Option<Effort> {
        let allowed = |effort: &Effort| (effort.share * node.search_work() as f64) as u64;
        if node.sub_mip_depth() == 0 && self.trial_work + TURN_WORK < allowed(&THOROUGH) {
            Some(THOROUGH)
        } else {
            (self.trial_work < allowed(&BRIEF) + (TURN_WORK >> (2 * node.sub_mip_depth()))).then_some(BRIEF)
        }
    }
}

impl Brancher for Reliability {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        let Some(mut effort) = self.effort(node) else {
            return node.best_candidate(|var| node.pseudocost_score(var));
        };
        let mut ranked: Vec<_> =
            node.candidates().iter().map(|&var| (node.pseudocost_score(var), var)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let (mut best, mut best_score, mut misses) = (ranked[0].1, f64::NEG_INFINITY, 0);
        for (mut score, var) in ranked {
            let is_reliable =
                node.observations(var) >= effort.reliability / (1 + node.sub_mip_depth()) as f64;
            if !is_reliable && misses < effort.lookahead {
                let before = node.work();
                let trial = node.try_children(var, effort.iterations);
                self.trial_work += node.work() - before;
                let Trial::Gains(gains) = trial else { break };
                (score, misses) = (node.score(var, gains), misses + 1);
                // A node that has begun its trials ends them, if only briefly.
                effort = self.effort(node).unwrap_or(BRIEF);
            }
            if score > best_score {
                (best, best_score, misses) = (var, score, 0);
            }
        }
        Choice::Variable(best)
    }
}
