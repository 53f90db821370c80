//! The pattern relaxation of one component under fixed weights, with patterns priced on demand.
//!
//! Each place has a multiplier in each scenario that has weight. A site is worth its best pattern in each: a set of
//! places that it could take. The best multipliers give the bound of the pattern LP. Where a site has too many
//! patterns it may split places, which is the flow model with the rows `x_ij <= y_j`.

use super::lists::{Patterns, Worths};
use crate::component::dual::Fix;
use crate::component::{DualBound, Weights};
use crate::recourse::{Component, Cost, Knapsack};
use crate::risk::vector::{self, dot};

/// How many times faster a pair is priced from a list.
const LISTED_SPEED: u64 = 2;
/// The most pairs of a place and a site that one thread prices at a go.
const MAX_TASK_PAIRS: usize = 1 << 13;

pub(super) struct Lagrangian<'a> {
    pub(super) component: &'a Component,
    /// The scenarios that have any weight, and those weights. Multipliers and demands have one row of places for each.
    pub(super) scenarios: Vec<usize>,
    pub(super) weights: Vec<f64>,
    pub(super) demands: Vec<f64>,
    /// The weighted demand that is beyond any site in reach. It is always lost, and not among `demands`.
    pub(super) excess: f64,
    /// Where each site's patterns start in `taken`.
    offsets: Vec<usize>,
    /// The last patterns: the share that each site takes of each place in its reach, in each row.
    taken: Vec<f32>,
    /// For each site and row: its places, its capacity, and its list of patterns.
    stages: Vec<(&'a [u32], f64)>,
    patterns: Patterns,
    /// The multipliers, in units of demand.
    gains: Vec<f64>,
    /// The pairs of a place and a site priced so far.
    pub(super) work: u64,
}

impl<'a> Lagrangian<'a> {
    pub(super) fn new(component: &'a Component, weights: &Weights) -> Self {
        let (support, weights) = (weights.support(), &weights.by_scenario);
        let (mut demands, mut excess) = (Vec::new(), 0.0);
        for &scenario in &support {
            let (capacities, first) = (component.capacities_in(scenario), demands.len());
            for (place, &demand) in component.demands(scenario).iter().enumerate() {
                let most =
                    component.near_in(place, scenario).iter().map(|&site| capacities[site as usize]).max();
                demands.push(demand.min(most.unwrap_or(0)) as f64);
            }
            excess += weights[scenario] * (component.totals[scenario] - demands[first..].iter().sum::<f64>());
        }
        let mut offsets = vec![0];
        component
            .reach
            .iter()
            .for_each(|reach| offsets.push(offsets[offsets.len() - 1] + reach.len() * support.len()));
        let weights = support.iter().map(|&scenario| weights[scenario]).collect();
        let taken = vec![0.0; offsets[offsets.len() - 1]];
        let (mut stages, mut patterns) = (Vec::new(), Patterns::default());
        for site in 0..component.sites.len() {
            for (row, &scenario) in demands.chunks(component.places.len()).zip(&support) {
                let (reach, capacity) =
                    (component.reach_in(site, scenario), component.capacities_in(scenario)[site] as f64);
                patterns.push(reach, row, capacity);
                stages.push((reach, capacity));
            }
        }
        Self {
            component,
            scenarios: support,
            stages,
            weights,
            gains: demands.clone(),
            demands,
            excess,
            offsets,
            taken,
            patterns,
            work: 0,
        }
    }

    /// Prices every site that is not closed, and spends `budget`, which is what the open sites leave.
    pub(super) fn evaluate(
        &mut self,
        fixes: &[Fix],
        budget: Cost,
        multipliers: &[f64],
        bound: &mut DualBound,
    ) {
        let places = &self.component.places;
        let rows = || {
            self.weights.iter().zip(self.demands.chunks(places.len()).zip(multipliers.chunks(places.len())))
        };
        let charged = self.excess
            + rows().map(|(weight, (demands, multipliers))| weight * dot(demands, multipliers)).sum::<f64>();
        self.gains.copy_from_slice(&self.demands);
        vector::update(&mut self.gains, multipliers, |demand, share| demand * share);
        let mut taken = std::mem::take(&mut self.taken);
        self.work += self.price_sites(0, (fixes, multipliers), &mut bound.worths, &mut taken);
        self.taken = taken;
        let open = fixes.iter().zip(&bound.worths).filter(|(fix, _)| **fix == Fix::Open);
        bound.spend(open.fold(charged, |loss, (_, worth)| loss - worth), self.component, budget);
    }

    /// Prices the sites from `first` on, one for each of `worths`, and many side by side. Returns the work.
    fn price_sites(
        &self,
        first: usize,
        (fixes, multipliers): (&[Fix], &[f64]),
        worths: &mut [f64],
        taken: &mut [f32],
    ) -> u64 {
        let Component { reach, places, .. } = self.component;
        let offset = |site: usize| self.offsets[site] - self.offsets[first];
        if taken.len() > MAX_TASK_PAIRS && worths.len() > 1 {
            let middle = first + worths.len() / 2;
            let (worths, taken) = (worths.split_at_mut(middle - first), taken.split_at_mut(offset(middle)));
            let (left, right) = rayon::join(
                || self.price_sites(first, (fixes, multipliers), worths.0, taken.0),
                || self.price_sites(middle, (fixes, multipliers), worths.1, taken.1),
            );
            return left + right;
        }
        let (mut scratch, mut knapsack, mut work) = (Worths::default(), Knapsack::default(), 0);
        for (site, worth) in (first..).zip(worths).filter(|&(site, _)| fixes[site] != Fix::Closed) {
            let taken = taken[offset(site)..offset(site + 1)].chunks_mut(reach[site].len());
            *worth = 0.0;
            for (row, (weight, taken)) in self.weights.iter().zip(taken).enumerate() {
                let (list, row) = (site * self.weights.len() + row, row * places.len()..);
                let (reach, capacity) = self.stages[list];
                let listed = self.patterns.best(list, (reach, &self.gains[row.clone()]), &mut scratch, taken);
                work += reach.len() as u64 / if listed.is_some() { LISTED_SPEED } else { 1 } + 1;
                let demands = &self.demands[row.clone()];
                *worth += weight
                    * listed.unwrap_or_else(|| {
                        knapsack.solve(reach, demands, &multipliers[row], capacity, taken)
                    });
            }
        }
        work
    }

    /// The subgradient: how much of each place the last patterns leave unused, if sites are this far open.
    pub(super) fn unused(&self, openness: &[f64], unused: &mut [f64]) {
        let Component { reach, places, .. } = self.component;
        unused.fill(1.0);
        for (site, &share) in openness.iter().enumerate().filter(|(_, share)| **share != 0.0) {
            let patterns = self.taken[self.offsets[site]..self.offsets[site + 1]].chunks(reach[site].len());
            let stages = &self.stages[site * self.weights.len()..];
            for ((unused, taken), (reach, _)) in unused.chunks_mut(places.len()).zip(patterns).zip(stages) {
                reach
                    .iter()
                    .zip(taken)
                    .for_each(|(&place, &taken)| unused[place as usize] -= share * f64::from(taken));
            }
        }
    }
}
