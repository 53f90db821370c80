//! The locks heuristic: give each variable the bound that the fewest rows resist, the clearest cases first (Gamrath,
//! Berthold, Heinz and Winkler 2019).

use std::cmp::Reverse;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::first_solution::{Start, attempt_work};
use super::fixing::fix_or_jump;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};

#[derive(Clone)]
pub(crate) struct Locks;

impl Heuristic for Locks {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        Start::Zero.share(node, timing)
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        node.within(attempt_work(node), fix_by_locks)
    }
}

fn fix_by_locks(node: &mut ProbingView) -> Result<(), Error> {
    let (problem, locks) = (node.problem(), node.locks());
    let (mut order, mut point) = (node.integers().to_vec(), node.point_nearest_zero());
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(node.seed()));
    order.retain(|&var| !problem.implied[var]);
    order.sort_by_key(|&var| Reverse(locks[var][0].abs_diff(locks[var][1])));
    for &var in &order {
        let [down, up] = locks[var];
        let is_up = up < down || (up == down && problem.cost[var] < 0.0);
        let bound = if is_up { node.upper()[var] } else { node.lower()[var] };
        point[var] = if bound.is_finite() { bound } else { point[var] };
    }
    fix_or_jump(node, &order, point, node.mark())
}
