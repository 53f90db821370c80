//! Feasibility jump: a local search that needs no relaxation (Luteberget and Sartor 2023).
//!
//! Take any violated row, and make the best move for it. Where no move helps, the row gets heavier.

use std::sync::Arc;

use rand::RngExt;

use super::view::NodeView;
use super::walk::Walk;
use crate::Error;
use crate::tolerance::FEASIBILITY;
use crate::trace::Origin;

/// The work between two looks at the clock.
const SLICE: u64 = 100_000;

/// Walks within the global bounds from `start`, rounded, until the view must stop.
pub(super) fn jump(view: &mut NodeView, mut start: Vec<f64>) -> Result<(), Error> {
    let space = Arc::clone(view.space());
    let (lower, upper) = (view.domain().global_lower.clone(), view.domain().global_upper.clone());
    space.integers.iter().for_each(|&var| start[var] = start[var].round());
    start.iter_mut().enumerate().for_each(|(var, value)| *value = value.clamp(lower[var], upper[var]));
    let mut walk = Walk::new(&space.problem, start);
    while !walk.violated.is_empty() {
        if walk.trial.work > SLICE {
            view.add_work(std::mem::take(&mut walk.trial.work));
            if view.must_stop() {
                return Ok(());
            }
        }
        let place = view.rng.random_range(0..walk.violated.len());
        let row = walk.violated[place];
        if !walk.trial.is_violated(row) {
            walk.unlist(place);
            continue;
        }
        match walk.best_move(row, |var| (lower[var], upper[var]), view.rng) {
            Some(best) if best.gain > FEASIBILITY => walk.set(best.var, best.value),
            _ => walk.raise_weight(row),
        }
    }
    view.add_work(walk.trial.work);
    view.offer_with_best_rest(&walk.trial.point, Origin::FeasibilityJump)
}
