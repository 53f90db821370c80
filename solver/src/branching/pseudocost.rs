//! Pseudocost branching: expect each variable to gain per unit what it has gained so far (Benichou et al. 1971).

use crate::plugin::{Brancher, BranchingView, Choice};

#[derive(Clone)]
pub(crate) struct Pseudocost;

impl Brancher for Pseudocost {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        node.best_candidate(|var| node.pseudocost_score(var))
    }
}
