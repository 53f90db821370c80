//! The least loss in every scenario, for the plans that are reported.
//!
//! The search works on an assignment only as far as a budget's proof needs it, and so leaves those outside the tail at
//! a first look. Here they get the same effort as the others. Neighbouring plans share most of their components'
//! plans, so each of those is worked on once.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::master::{Job, Solution};
use crate::recourse::{Evaluator, Stop};

/// The greatest effort that is spent on a loss: some hundredths of a second for each.
pub(super) const FULL_EFFORT: u32 = 3;

/// Searches again for each loss that is not proven. All get one effort before any gets the next, so that a stop
/// leaves none far behind.
pub(super) fn sharpen(job: &Job<'_>, solutions: &mut [Solution], most_effort: u32, stop: &Stop) {
    let (mut positions, mut distinct) = (FxHashMap::default(), Vec::new());
    for (component, choice) in solutions.iter().flat_map(|solution| &solution.unproven) {
        positions.entry(Arc::as_ptr(choice)).or_insert_with(|| {
            distinct.push((*component, choice.clone()));
            distinct.len() - 1
        });
    }
    for effort in 1..=most_effort {
        let unproven = distinct.par_iter_mut().with_max_len(1).filter(|own| own.1.lower_bounds.is_some());
        unproven.filter(|_| !stop.is_due()).for_each_init(
            Evaluator::default,
            |evaluator, (number, choice)| {
                let (component, scenarios) = (&job.network.components[*number], 0..job.network.width());
                evaluator.sharpen(component, Arc::make_mut(choice), scenarios, (effort, stop));
            },
        );
    }
    for solution in solutions {
        for (component, old) in solution.unproven.clone() {
            solution.replace(&job.network, component, &old, &distinct[positions[&Arc::as_ptr(&old)]].1);
        }
    }
}
