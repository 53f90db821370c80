//! The feasibility pump: round the relaxation's solution, find the point of the relaxation nearest to that, and repeat
//! (Fischetti, Glover and Lodi 2005). It rounds with propagation (Fischetti and Salvagnin 2009), and the true objective
//! fades out of the distance (Achterberg and Berthold 2007).

use std::hash::BuildHasher;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::first_solution::{self, attempt_work};
use super::fixing::{fix_in_order, surest_first};
use super::shares::MAX_DEAD_ENDS;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::trace::Origin;

/// The objective's weight is multiplied by this in each round, so that it is gone within the ten that a pump usually has.
const FADING: f64 = 0.5;
/// A rounding that was seen before has about this many of its most doubtful values changed, as in the first paper.
const FLIPS: usize = 20;

#[derive(Clone)]
pub(crate) struct FeasibilityPump;

impl Heuristic for FeasibilityPump {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        if node.point().is_empty() { 0.0 } else { first_solution::share(node, timing) }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        node.within(attempt_work(node), pump)
    }
}

fn pump(node: &mut ProbingView) -> Result<(), Error> {
    let (mark, solutions) = (node.mark(), node.solutions());
    let (mut seen, mut weight) = (FxHashSet::default(), 1.0);
    loop {
        let (order, mut target) = (surest_first(node, node.point()), node.point().to_vec());
        let (relaxed, is_consistent) =
            (target.clone(), fix_in_order(node, &order, &mut target, MAX_DEAD_ENDS));
        let values: Vec<i64> = node.integers().iter().map(|&var| target[var] as i64).collect();
        let is_new = seen.insert(FxBuildHasher.hash_one(values));
        if is_consistent && is_new {
            node.probe(|node| node.solve_rest(Origin::FeasibilityPump))?;
        }
        node.backtrack(mark);
        node.add_work(20 * order.len() as u64);
        if node.solutions() > solutions || node.must_stop() {
            break;
        }
        if !is_new {
            flip(node, &order, &relaxed, &mut target);
        }
        weight *= FADING;
        let costs = distance(node, &order, &relaxed, &target, weight);
        if !node.minimise(&costs)? {
            break;
        }
    }
    Ok(())
}

/// Moves some values one step: mostly those that are farthest from the relaxation's.
fn flip(node: &mut ProbingView, vars: &[usize], relaxed: &[f64], target: &mut [f64]) {
    let rng = &mut ChaCha8Rng::seed_from_u64(node.seed());
    let open: Vec<usize> = vars.iter().copied().filter(|&var| !node.is_fixed(var)).collect();
    let mut doubts: Vec<_> = open
        .into_iter()
        .map(|var| ((relaxed[var] - target[var]).abs() + rng.random_range(0.0..0.1), var))
        .collect();
    doubts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let count = rng.random_range(FLIPS / 2..3 * FLIPS / 2).min(doubts.len().div_ceil(3));
    for &(_, var) in &doubts[..count] {
        let is_up = target[var] <= node.lower()[var] || relaxed[var] > target[var];
        target[var] += if is_up { 1.0 } else { -1.0 };
    }
}

/// Costs that pull towards the target. A target between its bounds pulls only from the side where the relaxation is.
fn distance(node: &ProbingView, vars: &[usize], relaxed: &[f64], target: &[f64], weight: f64) -> Vec<f64> {
    let objective = &node.problem().cost;
    let norm = objective.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
    let scale = if norm > 0.0 { weight * (vars.len() as f64).sqrt() / norm } else { 0.0 };
    let mut costs: Vec<f64> = objective.iter().map(|cost| scale * cost).collect();
    for &var in vars {
        let falls = target[var] <= node.lower()[var]
            || (target[var] < node.upper()[var] && relaxed[var] > target[var]);
        let rises = !falls && (target[var] >= node.upper()[var] || relaxed[var] < target[var]);
        costs[var] += (1.0 - weight) * (f64::from(falls) - f64::from(rises));
    }
    costs
}
