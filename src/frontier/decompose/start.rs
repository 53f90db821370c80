//! The first plans of the large components, and what a checkpoint keeps of them.

use std::sync::Arc;

use rayon::prelude::*;

use super::Run;
use super::anchor::Anchor;
use super::improve::Improver;
use super::sums::coarse_to_fine;
use super::unlisted::Large;
use crate::formulation::Table;
use crate::frontier::checkpoint::{Notes, SavedAnchor, SavedChoice};
use crate::frontier::job::Job;
use crate::recourse::{Choice, Evaluator};

/// The first plans of a component may assign this many places, over all scenarios. Beyond that, an even spread of
/// them is evaluated, so that the bounds get their turn.
const MAX_SEED_PLACES: usize = 1 << 21;
const MIN_SEEDS: usize = 16;

/// Fills each incomplete table with the plans of a greedy order, and with the plan that opens every site.
pub(super) fn seed(job: &Job<'_>, tables: &mut [Table], weights: &[f64]) -> Vec<Large> {
    let seed_one = |(number, table): (usize, &mut Table)| {
        let component = &job.network.components[number];
        let evaluate = |added: &[u32]| {
            let mut open = [&component.free_sites(), added].concat();
            open.sort_unstable();
            if job.stop.is_due() { None } else { Evaluator::default().choice(component, open, &job.stop) }
        };
        let all_open = evaluate(&component.candidates().map(|site| site as u32).collect::<Vec<_>>());
        let ideal =
            all_open.as_ref().map_or_else(|| vec![0.0; weights.len()], |all| all.least_losses().to_vec());
        let order = if all_open.is_some() {
            Improver::new(component, weights).greedy_order(&job.stop)
        } else {
            Vec::new()
        };
        let count = MIN_SEEDS.max(MAX_SEED_PLACES / (component.places.len() * component.scenarios()));
        let lengths = coarse_to_fine(order.len()).into_iter().take(count).par_bridge();
        let mut choices: Vec<Choice> = lengths.filter_map(|last| evaluate(&order[..=last])).collect();
        choices.sort_by_key(|choice| choice.cost);
        for choice in choices.into_iter().chain(all_open) {
            table.insert(Arc::new(choice));
        }
        Large { component: number, ideal, work: job.lists_plans.then_some(0) }
    };
    tables.par_iter_mut().enumerate().filter(|(_, table)| !table.is_complete()).map(seed_one).collect()
}

impl Run<'_, '_> {
    /// The tables of the large components, and the floors that rest on them.
    pub(super) fn notes(&self) -> Notes {
        let of_large = |large: &Large| {
            let component = large.component;
            self.tables[component].choices().iter().map(move |choice| SavedChoice::new(component, choice))
        };
        let of_anchor = |anchor: &Anchor| {
            let parts = self.large.iter().zip(&anchor.unlisted);
            let floors = parts.flat_map(|(large, part)| {
                part.floors.iter().map(|(&cost, &floor)| (large.component, cost, floor))
            });
            SavedAnchor { weights: anchor.scale.weights.clone(), floors: floors.collect() }
        };
        Notes {
            choices: self.large.iter().flat_map(of_large).collect(),
            anchors: self.anchors.iter().map(of_anchor).collect(),
        }
    }

    /// Takes up the notes of an earlier run. `None` if time ran out first: the floors are then left out.
    pub(super) fn resume(&mut self, notes: &Notes) -> Option<()> {
        let job = self.job;
        let wanted = notes
            .choices
            .par_iter()
            .filter(|saved| self.tables.get(saved.component).is_some_and(|table| !table.is_complete()));
        let choices: Vec<_> =
            wanted.map(|saved| Some((saved.component, saved.restore(job)?))).collect::<Option<_>>()?;
        for (component, choice) in choices {
            self.tables[component].insert(Arc::new(choice));
        }
        for saved in notes.anchors.iter().filter(|saved| !saved.floors.is_empty()) {
            (!job.stop.is_due()).then_some(())?;
            let at =
                self.anchors.iter().position(|anchor| anchor.scale.weights == saved.weights).unwrap_or_else(
                    || {
                        self.anchors.push(Anchor::new(job, &self.tables, &self.large, saved.weights.clone()));
                        self.anchors.len() - 1
                    },
                );
            for &(component, cost, floor) in &saved.floors {
                if let Ok(large) = self.large.binary_search_by_key(&component, |large| large.component) {
                    self.anchors[at].unlisted[large].raise(cost, floor);
                }
            }
        }
        Some(())
    }
}
