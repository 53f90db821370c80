//! Feasibility jump: a local search that needs no relaxation (Luteberget and Sartor 2023).
//!
//! Take any violated row, and make the best move for it. Where no move helps, the row gets heavier.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::first_solution::{self, Starts, attempt_work};
use super::walk::Walk;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::stop::POLL_STEPS;
use crate::tolerance::FEASIBILITY;
use crate::trace::Origin;

#[derive(Clone, Default)]
pub(crate) struct FeasibilityJump(Starts);

impl Heuristic for FeasibilityJump {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        first_solution::share(node, timing)
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        node.within(attempt_work(node), |node| jump(node, self.0.next(node)))
    }
}

/// Walks within the global bounds from `start`, rounded, until it must stop.
pub(super) fn jump(node: &mut ProbingView, mut start: Vec<f64>) -> Result<(), Error> {
    let rng = &mut ChaCha8Rng::seed_from_u64(node.seed());
    let (lower, upper) = (node.global_lower().to_vec(), node.global_upper().to_vec());
    node.integers().iter().for_each(|&var| start[var] = start[var].round());
    start.iter_mut().enumerate().for_each(|(var, value)| *value = value.clamp(lower[var], upper[var]));
    let mut walk = Walk::new(node.problem(), start);
    for step in 1.. {
        if walk.violated.is_empty() {
            break;
        }
        node.add_work(std::mem::take(&mut walk.trial.work));
        if step % POLL_STEPS == 0 && node.must_stop() {
            return Ok(());
        }
        let place = rng.random_range(0..walk.violated.len());
        let row = walk.violated[place];
        if !walk.trial.is_violated(row) {
            walk.unlist(place);
            continue;
        }
        match walk.best_move(
            node.problem(),
            row,
            |var, is_up| Some(if is_up { upper[var] } else { lower[var] }),
            0.0,
            rng,
        ) {
            Some(best) if best.gain > FEASIBILITY => walk.set(node.problem(), best.var, best.value),
            _ => walk.raise_weight(row),
        }
    }
    node.add_work(walk.trial.work);
    node.offer_with_best_rest(&walk.trial.point, Origin::FeasibilityJump)
}
