//! All that the default method knows: a table for each component, and the bounds under each set of weights.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::large::LargeComponent;
use super::{Job, Solution, Weighting};
use crate::component::Table;
use crate::recourse::{Choice, Cost};
use crate::risk::Risk;

/// A lower bound on the unlisted plans of a component, up to a cost.
pub(crate) type UnlistedBound = (usize, Cost, f64);

pub(crate) struct Decomposition<'a> {
    pub(super) job: &'a Job<'a>,
    /// One for each component.
    pub(crate) tables: Vec<Table>,
    /// In the order of the components.
    pub(super) large: Vec<LargeComponent>,
    pub(crate) weightings: Vec<Weighting>,
    /// It rises whenever a table may have changed.
    pub(crate) revision: u64,
}

impl<'a> Decomposition<'a> {
    /// Lists the small components and seeds the large ones. The first weights are those of the heaviest scenarios.
    ///
    /// Where there are floors, the seeds also start from the `cheapest` plan that meets them.
    pub(crate) fn new(job: &'a Job<'a>, cheapest: Option<&[Arc<Choice>]>) -> Self {
        let heaviest = job.weights(job.tail_weights(&job.network.totals));
        let mut tables = match job.forced {
            None => job.list_small(),
            Some(_) => job.empty.iter().cloned().map(Table::new).collect(),
        };
        let seed = |(number, table): (usize, &mut Table)| {
            let starts: Vec<_> =
                [&job.empty[..]].into_iter().chain(cheapest).map(|plan| &plan[number]).collect();
            LargeComponent::new(job, number, table, &heaviest, &starts)
        };
        let large =
            tables.par_iter_mut().enumerate().filter(|(_, table)| !table.is_complete()).map(seed).collect();
        let mut decomposition = Self { job, tables, large, weightings: Vec::new(), revision: 0 };
        decomposition.weighting_for(heaviest.by_scenario);
        decomposition
    }

    /// Whether every table is complete.
    pub(crate) fn is_listed(&self) -> bool {
        self.large.iter().all(|large| self.tables[large.component].is_complete())
    }

    /// The position of the weighting with these weights.
    pub(crate) fn position(&self, weights: &[f64]) -> Option<usize> {
        self.weightings.iter().position(|weighting| weighting.weights.by_scenario == weights)
    }

    /// The same, adding one if there is none.
    pub(crate) fn weighting_for(&mut self, weights: Vec<f64>) -> usize {
        self.position(&weights).unwrap_or_else(|| {
            self.weightings.push(Weighting::new(self.job, &self.tables, &self.large, weights));
            self.weightings.len() - 1
        })
    }

    /// Brings some weightings up to date. Returns each that was stale, with its sums that beat the known risks.
    pub(crate) fn refresh(
        &mut self,
        chosen: &[usize],
        known_risk: &(impl Fn(Cost) -> Risk + Sync),
    ) -> Vec<(usize, Vec<Solution>)> {
        let stale = self
            .weightings
            .par_iter_mut()
            .enumerate()
            .filter(|(at, weighting)| weighting.is_stale && chosen.contains(at));
        stale
            .map(|(at, weighting)| (at, weighting.refresh(self.job, &self.tables, &self.large, known_risk)))
            .collect()
    }

    /// A weighting that is not kept, and so gets no searches, with its sums that beat the known risks.
    pub(crate) fn weigh_once(
        &self,
        weights: Vec<f64>,
        known_risk: &(impl Fn(Cost) -> Risk + Sync),
    ) -> (Weighting, Vec<Solution>) {
        let mut weighting = Weighting::new(self.job, &self.tables, &self.large, weights);
        let sums = weighting.refresh(self.job, &self.tables, &self.large, known_risk);
        (weighting, sums)
    }

    /// For all budgets at once, the best sums in which no component does worse in any floor than in a plan that meets them.
    pub(crate) fn sums_as_fair_as(&self, plan: &[Arc<Choice>]) -> Vec<Solution> {
        let job = self.job;
        let fair = |(table, known): (&Table, _)| table.as_fair_as(known, job.network.totals.len());
        let tables: Vec<Table> = self.tables.iter().zip(plan).map(fair).collect();
        Weighting::new(job, &tables, &[], job.tail_weights(&job.network.totals)).refresh(
            job,
            &tables,
            &[],
            &|_| job.barred,
        )
    }

    /// Adds a plan to a table that is not complete, unless one as good is listed.
    pub(crate) fn insert(&mut self, component: usize, choice: Arc<Choice>) {
        if !self.tables[component].is_complete() && self.tables[component].insert(choice) {
            self.mark_stale();
        }
    }

    fn mark_stale(&mut self) {
        self.revision += 1;
        self.weightings.iter_mut().for_each(|weighting| weighting.is_stale = true);
    }

    /// Gives the listing of a component as much work as its searches have had, each time that has doubled.
    pub(crate) fn list_overdue(&mut self) {
        let mut due = FxHashMap::default();
        for large in self.large.iter_mut().filter(|large| large.work >= large.next_listing) {
            due.extend(
                (!self.tables[large.component].is_complete()).then_some((large.component, large.work)),
            );
            large.next_listing = 2 * large.work + 1;
        }
        if !due.is_empty() {
            let Job { network, top, stop, .. } = self.job;
            self.tables.par_iter_mut().enumerate().for_each(|(number, table)| {
                due.get(&number)
                    .into_iter()
                    .for_each(|&work| table.list(&network.components[number], *top, work, stop));
            });
            self.mark_stale();
        }
    }

    /// The listed plans of the large components, each with its component.
    pub(crate) fn found_plans(&self) -> impl Iterator<Item = (usize, &Arc<Choice>)> {
        self.large.iter().flat_map(|large| {
            self.tables[large.component].choices().iter().map(|choice| (large.component, choice))
        })
    }

    /// What the searches have proven under a weighting. It holds for any tables that have those plans.
    pub(crate) fn unlisted_bounds(&self, weighting: &Weighting) -> Vec<UnlistedBound> {
        let parts = self.large.iter().zip(&weighting.unlisted);
        parts
            .flat_map(|(large, part)| {
                part.lower_bounds.iter().map(|(&cost, &bound)| (large.component, cost, bound))
            })
            .collect()
    }

    /// The reverse of [`Decomposition::unlisted_bounds`].
    pub(crate) fn restore(&mut self, weights: Vec<f64>, bounds: &[UnlistedBound]) {
        let at = self.weighting_for(weights);
        for &(component, cost, bound) in bounds {
            if let Ok(large) = self.large.binary_search_by_key(&component, |large| large.component) {
                self.weightings[at].unlisted[large].raise(cost, bound);
            }
        }
    }
}
