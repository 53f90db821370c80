//! The components that are too large to list, and their first plans.

use std::sync::Arc;

use rayon::prelude::*;

use super::Job;
use super::sums::coarse_to_fine;
use crate::component::{Formulation, Table, Weights, greedy_order};
use crate::recourse::{Choice, Evaluator};

/// The first plans of a component may assign this many places, over all scenarios. Beyond that, an even spread of
/// them is evaluated, so that the bounds get their turn.
const MAX_SEED_PLACES: usize = 1 << 21;
const MIN_SEEDS: usize = 16;
/// A place is assigned about this many times faster where there are no capacities.
const COVERING_SPEED: usize = 128;
/// Listing goes on only once the searches have had this much work, some 40 ms. Most easy components are closed by then.
const MIN_SEARCH_WORK: u64 = 1 << 22;

/// A component whose table was not complete at the start.
#[derive(Debug)]
pub(super) struct LargeComponent {
    pub(super) component: usize,
    pub(super) formulation: Formulation,
    /// No plan loses less than this.
    pub(super) ideal: Vec<f64>,
    /// The work of all its searches, and that at which listing it gets as much again.
    pub(super) work: u64,
    pub(super) next_listing: u64,
}

impl LargeComponent {
    /// Fills its table with the plans of a greedy order from each of some starts, and with the plan that opens the
    /// strongest sites.
    pub(super) fn new(
        job: &Job<'_>,
        number: usize,
        table: &mut Table,
        weights: &Weights,
        starts: &[&Arc<Choice>],
    ) -> Self {
        let component = &job.network.components[number];
        let evaluate = |mut open: Vec<u32>| {
            open.sort_unstable();
            open.dedup();
            if job.stop.is_due() { None } else { Evaluator::default().choice(component, open, &job.stop) }
        };
        let strongest = component.strongest_of_all();
        let ideal =
            (!job.stop.is_due()).then(|| Evaluator::default().least_losses(component, &strongest, &job.stop));
        let places = MAX_SEED_PLACES * if component.is_capacitated { 1 } else { COVERING_SPEED };
        let count = MIN_SEEDS.max(places / (component.places.len() * component.scenarios()).max(1));
        for &start in starts {
            let order = greedy_order(component, weights, &start.open, &job.stop);
            let affordable =
                (1..order.len()).take_while(|&length| component.cost_of(&order[..length]) <= job.top).count();
            let lengths =
                coarse_to_fine(order.len().min(affordable + 1)).into_iter().take(count).par_bridge();
            let mut choices: Vec<_> = lengths
                .filter_map(|last| Some((last, evaluate([&start.open, &order[..=last]].concat())?)))
                .collect();
            choices.sort_by_key(|choice| choice.0);
            table.insert(start.clone());
            choices.into_iter().for_each(|(_, choice)| _ = table.insert(Arc::new(choice)));
        }
        evaluate(strongest).map(|dearest| table.insert(Arc::new(dearest)));
        let next_listing = match job.forced {
            None => Table::least_work(component)
                .max(Table::first_work(component, job.empty.len()))
                .max(MIN_SEARCH_WORK),
            Some(_) => u64::MAX,
        };
        Self {
            component: number,
            formulation: job.forced.unwrap_or(Formulation::choose)(component, &job.stop),
            ideal: ideal
                .flatten()
                .unwrap_or_else(|| component.totals.iter().map(|total| total.min(0.0)).collect()),
            work: 0,
            next_listing,
        }
    }
}
