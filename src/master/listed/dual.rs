//! The search for the best weights on a core: `kelley` proposes them, and `priced` answers with a bound and a sum.

use super::core::Core;
use super::floors::weigh_floors;
use super::goal::Goal;
use super::kelley::WeightSearch;
use super::priced::{Priced, Relaxed};
use crate::master::Solution;

/// The most rounds of the search for weights.
const MAX_WEIGHT_ROUNDS: usize = 30;
/// That search ends when it could close no more than this share of the gap, or of the room for as many moves as an enumeration
/// can take.
const WEIGHT_TOLERANCE: f64 = 0.01;
const SEARCHED_MOVES: usize = 256;

/// The weights tried, best first, with the bound of the best.
pub(super) struct Dual {
    pub(super) weights: Vec<Vec<f64>>,
    pub(super) bound: f64,
}

/// Kelley's method from some weights. With `shrink`, the core keeps what each round drops, so later bounds hold for the core
/// only. The bound is infinite if no sum is under the level. Each round goes only half the way to the weights proposed, which
/// tend to overshoot.
pub(super) fn maximize_bound<'a>(
    core: &mut Core<'a>,
    goal: &mut Goal<'a>,
    (incumbent, mut weights): (&Solution, Vec<f64>),
    steps: usize,
    shrink: bool,
) -> Dual {
    let job = goal.job;
    weigh_floors(job, core, &mut weights);
    let (mut dual, mut search) = (Dual { weights: Vec::new(), bound: f64::NEG_INFINITY }, None);
    for _ in 0..MAX_WEIGHT_ROUNDS {
        let priced = Priced::new(core, &weights);
        let relaxed = priced.relax(core.budget, goal.cutoff(), steps);
        let bound = relaxed.as_ref().map_or(f64::INFINITY, |relaxed| relaxed.bound);
        dual.weights.insert(usize::from(bound <= dual.bound), weights);
        dual.bound = dual.bound.max(bound);
        let Some(Relaxed { picks, .. }) = relaxed else { break };
        let losses = core.losses(&picks);
        goal.consider(&losses, || core.changes(&picks));
        if dual.bound > goal.cutoff() || job.stop.is_due() {
            break;
        }
        if shrink {
            core.retain(&priced, goal.cutoff());
        }
        let search =
            search.get_or_insert_with(|| WeightSearch::new(job, &incumbent.losses, &dual.weights[0]));
        let Some((next, most)) = search.as_mut().and_then(|search| search.answer(&losses)) else { break };
        let room = (goal.cutoff() - dual.bound).min(priced.room_for(SEARCHED_MOVES).max(1.0));
        if most - dual.bound <= WEIGHT_TOLERANCE * room || dual.weights.contains(&next) {
            break;
        }
        weights = halfway(&next, &dual.weights[0]);
    }
    dual
}

pub(super) fn halfway(one: &[f64], other: &[f64]) -> Vec<f64> {
    one.iter().zip(other).map(|(one, other)| one.midpoint(*other)).collect()
}
