//! The feasibility pump: round the relaxation's solution, find the point of the relaxation nearest to that, and repeat
//! (Fischetti, Glover and Lodi 2005). It rounds with propagation (Fischetti and Salvagnin 2009), and the true objective
//! fades out of the distance (Achterberg and Berthold 2007).

use std::hash::BuildHasher;

use rand::RngExt;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::fixing::{fix_in_order, surest_first};
use super::view::NodeView;
use crate::Error;
use crate::trace::Origin;

const MAX_ROUNDS: usize = 100;
/// The objective's weight is multiplied by this in each round.
const FADING: f64 = 0.5;
/// Dead ends after which a rounding goes on without propagation.
const DEAD_ENDS: usize = 5;
/// A rounding that was seen before has about this many of its most doubtful values changed.
const FLIPS: usize = 20;

pub(super) fn pump(view: &mut NodeView) -> Result<(), Error> {
    let (mark, solutions) = (view.domain().mark(), view.solutions());
    let (mut seen, mut weight) = (FxHashSet::default(), 1.0);
    for _ in 0..MAX_ROUNDS {
        let (order, mut target) = (surest_first(view, view.point()), view.point().to_vec());
        let (relaxed, is_consistent) = (target.clone(), fix_in_order(view, &order, &mut target, DEAD_ENDS));
        let values: Vec<i64> = view.space().integers.iter().map(|&var| target[var] as i64).collect();
        let is_new = seen.insert(FxBuildHasher.hash_one(values));
        if is_consistent && is_new {
            view.probe(|view| view.solve_rest(Origin::FeasibilityPump))?;
        }
        view.backtrack(mark);
        view.add_work(20 * order.len() as u64);
        if view.solutions() > solutions || view.must_stop() {
            break;
        }
        if !is_new {
            flip(view, &order, &relaxed, &mut target);
        }
        weight *= FADING;
        let costs = distance(view, &order, &relaxed, &target, weight);
        if !view.minimise(&costs) {
            break;
        }
    }
    Ok(())
}

/// Moves some values one step: mostly those that are farthest from the relaxation's.
fn flip(view: &mut NodeView, vars: &[usize], relaxed: &[f64], target: &mut [f64]) {
    let open: Vec<usize> = vars.iter().copied().filter(|&var| !view.domain().is_fixed(var)).collect();
    let mut doubts: Vec<_> = open
        .into_iter()
        .map(|var| ((relaxed[var] - target[var]).abs() + view.rng.random_range(0.0..0.1), var))
        .collect();
    doubts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let count = view.rng.random_range(FLIPS / 2..3 * FLIPS / 2).min(doubts.len().div_ceil(3));
    for &(_, var) in &doubts[..count] {
        let is_up = target[var] <= view.domain().lower[var] || relaxed[var] > target[var];
        target[var] += if is_up { 1.0 } else { -1.0 };
    }
}

/// Costs that pull towards the target. A target between its bounds pulls only from the side where the relaxation is.
fn distance(view: &NodeView, vars: &[usize], relaxed: &[f64], target: &[f64], weight: f64) -> Vec<f64> {
    let (objective, domain) = (&view.problem().cost, view.domain());
    let norm = objective.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
    let scale = if norm > 0.0 { weight * (vars.len() as f64).sqrt() / norm } else { 0.0 };
    let mut costs: Vec<f64> = objective.iter().map(|cost| scale * cost).collect();
    for &var in vars {
        let falls = target[var] <= domain.lower[var]
            || (target[var] < domain.upper[var] && relaxed[var] > target[var]);
        let rises = !falls && (target[var] >= domain.upper[var] || relaxed[var] < target[var]);
        costs[var] += (1.0 - weight) * (f64::from(falls) - f64::from(rises));
    }
    costs
}
