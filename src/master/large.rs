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

/// A component whose table was not complete at the start.
#[derive(Debug)]
pub(super) struct LargeComponent {
    pub(super) component: usize,
    pub(super) formulation: Formulation,
    /// No plan loses less than this.
    pub(super) ideal: Vec<f64>,
    /// The work of all its searches, or `None` once listing it has been tried again.
    pub(super) work: Option<u64>,
}

impl LargeComponent {
    /// Fills its table with the plans of a greedy order, and with the plan that opens the strongest sites.
    pub(super) fn new(job: &Job<'_>, number: usize, table: &mut Table, weights: &Weights) -> Self {
        let component = &job.network.components[number];
        let evaluate = |added: &[u32]| {
            let mut open = [&component.first_plan(), added].concat();
            open.sort_unstable();
            open.dedup();
            if job.stop.is_due() { None } else { Evaluator::default().choice(component, open, &job.stop) }
        };
        let strongest = component.strongest_of_all();
        let all_open = (!job.stop.is_due())
            .then(|| Evaluator::default().together(component, strongest.clone(), &job.stop))
            .flatten();
        let ideal = all_open
            .as_ref()
            .map_or_else(|| vec![0.0; component.scenarios()], |all| all.least_losses().to_vec());
        let order = if all_open.is_some() { greedy_order(component, weights, &job.stop) } else { Vec::new() };
        let places = MAX_SEED_PLACES * if component.is_capacitated { 1 } else { COVERING_SPEED };
        let count = MIN_SEEDS.max(places / (component.places.len() * component.scenarios()));
        let lengths = coarse_to_fine(order.len()).into_iter().take(count).par_bridge();
        let mut choices: Vec<Choice> = lengths.filter_map(|last| evaluate(&order[..=last])).collect();
        choices.sort_by_key(|choice| choice.cost);
        let dearest = if component.rivals.groups().is_empty() { all_open } else { evaluate(&strongest) };
        for choice in choices.into_iter().chain(dearest) {
            table.insert(Arc::new(choice));
        }
        let formulation = job.forced.unwrap_or(Formulation::choose)(component, &job.stop);
        Self { component: number, formulation, ideal, work: job.forced.is_none().then_some(0) }
    }
}
