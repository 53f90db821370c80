//! The core of a plan: the sites nearest to the margin of its budget (Balas and Zemel 1980).
//!
//! A relaxation differs from a good plan in a site or two. Where costs are unequal, the best use of a budget takes more
//! exchanges than that, nearly all among the open sites that give least for their cost and the closed ones that would
//! give most.

use std::sync::Arc;

use crate::recourse::{Choice, Evaluator, Network, Stop, divisor};
use crate::risk::{Tail, vector};

/// The core has this many open sites, and as many closed ones.
const HALF: usize = 8;

/// Each site of the core as its component and its number there. `None` if the run must stop first.
pub(super) fn core(
    network: &Network,
    tail: &Tail,
    plan: &[Arc<Choice>],
    stop: &Stop,
) -> Option<Vec<(usize, usize)>> {
    let mut losses = vec![0.0; tail.weights().len()];
    plan.iter().for_each(|choice| vector::add(&mut losses, &choice.losses));
    let (worst, mut evaluator) = (tail.worst_subset(&losses), Evaluator::default());
    let (mut closings, mut openings) = (Vec::new(), Vec::new());
    for (number, (component, choice)) in network.components.iter().zip(plan).enumerate() {
        for site in component.candidates() {
            let mut open = choice.open.clone();
            let flips = match open.binary_search(&(site as u32)) {
                Ok(at) => {
                    open.remove(at);
                    &mut closings
                }
                Err(at) => {
                    open.insert(at, site as u32);
                    &mut openings
                }
            };
            let flipped = evaluator.together(component, open, stop)?;
            let harm = tail.mean(&worst, &flipped.losses) - tail.mean(&worst, &choice.losses);
            flips.push((harm / divisor(component.costs[site]), (number, site)));
        }
    }
    let best = |mut flips: Vec<(f64, (usize, usize))>| {
        flips.sort_by(|a, b| a.0.total_cmp(&b.0));
        flips.into_iter().take(HALF).map(|flip| flip.1)
    };
    Some(best(closings).chain(best(openings)).collect())
}
