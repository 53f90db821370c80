//! The pattern relaxation of one component under fixed weights, with patterns priced on demand.
//!
//! Drop the rule that a place goes to one site only, and charge a toll for each use of a place instead. Every site
//! then picks its best pattern alone, and the budget buys the sites that are worth most. Any tolls give a valid
//! bound, and the best give that of the pattern LP (Geoffrion 1974).
//!
//! A toll is held as the *rate* that it leaves of a demand, from 0 to 1.

use std::sync::Arc;

use super::knapsack::Knapsack;
use super::patterns::{Patterns, Worths};
use crate::recourse::{Component, Cost};
use crate::risk::vector::{self, dot};

/// How many times faster a pair is priced from a list.
const LISTED_SPEED: u64 = 2;
/// The most pairs of a place and a site that one thread prices at a go.
const MAX_TASK_PAIRS: usize = 1 << 13;

/// What a node of the tree says of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fix {
    Free,
    Open,
    Closed,
}

/// The bound that one set of tolls gives.
#[derive(Clone, Debug, Default)]
pub(super) struct Bound {
    pub(super) value: f64,
    /// The bound if no free site opens.
    unbought: f64,
    /// What each site that is not closed is worth.
    pub(super) worths: Vec<f64>,
    /// The free sites by falling worth per cost.
    pub(super) ranking: Vec<usize>,
    /// The worth per cost of the last site bought, and of the first not bought in full.
    last_price: f64,
    next_price: f64,
}

impl Bound {
    /// Room for the bound of a node.
    pub(super) fn new(fixes: &[Fix]) -> Self {
        let ranking = (0..fixes.len()).filter(|&site| fixes[site] == Fix::Free).collect();
        Self { worths: vec![0.0; fixes.len()], ranking, ..Self::default() }
    }

    /// The share of each free site that a budget buys, best first.
    pub(super) fn purchases<'a>(
        &'a self,
        costs: &'a [Cost],
        mut budget: Cost,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.ranking.iter().map_while(move |&site| {
            let paid = costs[site].min(budget);
            budget -= paid;
            (paid > 0).then(|| (site, paid as f64 / costs[site] as f64))
        })
    }

    /// The bound that the same tolls give for any budget.
    pub(super) fn at(&self, costs: &[Cost], budget: Cost) -> f64 {
        self.unbought
            - self.purchases(costs, budget).map(|(site, share)| share * self.worths[site]).sum::<f64>()
    }

    /// The bounds if a free site is closed, and if it is opened.
    pub(super) fn branches(&self, site: usize, cost: Cost) -> (f64, f64) {
        let worth = self.worths[site];
        let (closing, opening) =
            (worth - self.next_price * cost as f64, self.last_price * cost as f64 - worth);
        (self.value + closing.max(0.0), self.value + opening.max(0.0))
    }
}

#[derive(Clone)]
pub(super) struct Lagrangian<'a> {
    pub(super) component: &'a Component,
    /// The weight of each scenario that has any. Tolls and demands have one row of places for each.
    pub(super) weights: Vec<f64>,
    pub(super) demands: Vec<f64>,
    /// The weighted demand that is beyond any site in reach. It is always lost, and not among `demands`.
    excess: f64,
    /// Where each site's patterns start in `taken`.
    offsets: Vec<usize>,
    /// The last patterns: the share that each site takes of each place in its reach, in each row.
    taken: Vec<f32>,
    /// One list for each site and row.
    patterns: Arc<Patterns>,
    /// What the tolls leave of each demand.
    gains: Vec<f64>,
    /// The pairs of a place and a site priced so far.
    pub(super) work: u64,
}

/// The scenarios that have any weight.
pub(super) fn support(weights: &[f64]) -> Vec<usize> {
    (0..weights.len()).filter(|&scenario| weights[scenario] > 0.0).collect()
}

impl<'a> Lagrangian<'a> {
    pub(super) fn new(component: &'a Component, weights: &[f64]) -> Self {
        let support = support(weights);
        let most =
            |near: &Vec<u32>| near.iter().map(|&site| component.capacities[site as usize]).max().unwrap_or(0);
        let limits: Vec<i64> = component.near.iter().map(most).collect();
        let (mut demands, mut excess) = (Vec::new(), 0.0);
        for &scenario in &support {
            let row = component
                .demands(scenario)
                .iter()
                .zip(&limits)
                .map(|(&demand, &most)| demand.min(most) as f64);
            excess += weights[scenario] * (component.totals[scenario] - row.clone().sum::<f64>());
            demands.extend(row);
        }
        let mut offsets = vec![0];
        component
            .reach
            .iter()
            .for_each(|reach| offsets.push(offsets[offsets.len() - 1] + reach.len() * support.len()));
        let weights = support.iter().map(|&scenario| weights[scenario]).collect();
        let taken = vec![0.0; offsets[offsets.len() - 1]];
        let mut patterns = Patterns::default();
        for (reach, &capacity) in component.reach.iter().zip(&component.capacities) {
            demands.chunks(limits.len()).for_each(|row| patterns.push(reach, row, capacity as f64));
        }
        Self {
            component,
            weights,
            gains: demands.clone(),
            demands,
            excess,
            offsets,
            taken,
            patterns: Arc::new(patterns),
            work: 0,
        }
    }

    /// Another of the same, with no work done.
    pub(super) fn twin(&self) -> Self {
        Self { work: 0, ..self.clone() }
    }

    /// Prices every site that is not closed, and spends `budget`, which is what the open sites leave.
    pub(super) fn evaluate(&mut self, fixes: &[Fix], budget: Cost, rates: &[f64], bound: &mut Bound) {
        let Component { costs, places, .. } = self.component;
        let rows =
            || self.weights.iter().zip(self.demands.chunks(places.len()).zip(rates.chunks(places.len())));
        bound.unbought =
            self.excess + rows().map(|(weight, (demands, rates))| weight * dot(demands, rates)).sum::<f64>();
        self.gains.copy_from_slice(&self.demands);
        vector::update(&mut self.gains, rates, |demand, rate| demand * rate);
        let mut taken = std::mem::take(&mut self.taken);
        self.work += self.price_sites(0, (fixes, rates), &mut bound.worths, &mut taken);
        self.taken = taken;
        let open = fixes.iter().zip(&bound.worths).filter(|(fix, _)| **fix == Fix::Open);
        open.for_each(|(_, worth)| bound.unbought -= worth);
        let ratio = |site: usize| bound.worths[site] / costs[site] as f64;
        bound.ranking.sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)));
        bound.value = bound.at(costs, budget);
        let bought = bound.purchases(costs, budget).count();
        let in_full = bound.purchases(costs, budget).filter(|&(_, share)| share == 1.0).count();
        let next_price = bound.ranking.get(in_full).map_or(0.0, |&site| ratio(site));
        let spent = bought > 0 && in_full < bound.ranking.len();
        (bound.last_price, bound.next_price) =
            (if spent { ratio(bound.ranking[bought - 1]) } else { next_price }, next_price);
    }

    /// Prices the sites from `first` on, one for each of `worths`, and many side by side. Returns the work.
    fn price_sites(
        &self,
        first: usize,
        (fixes, rates): (&[Fix], &[f64]),
        worths: &mut [f64],
        taken: &mut [f32],
    ) -> u64 {
        let Component { reach, capacities, places, .. } = self.component;
        let offset = |site: usize| self.offsets[site] - self.offsets[first];
        if taken.len() > MAX_TASK_PAIRS && worths.len() > 1 {
            let middle = first + worths.len() / 2;
            let (worths, taken) = (worths.split_at_mut(middle - first), taken.split_at_mut(offset(middle)));
            let (left, right) = rayon::join(
                || self.price_sites(first, (fixes, rates), worths.0, taken.0),
                || self.price_sites(middle, (fixes, rates), worths.1, taken.1),
            );
            return left + right;
        }
        let (mut scratch, mut knapsack, mut work) = (Worths::default(), Knapsack::default(), 0);
        for (site, worth) in (first..).zip(worths).filter(|&(site, _)| fixes[site] != Fix::Closed) {
            let (reach, taken) = (&reach[site][..], &mut taken[offset(site)..offset(site + 1)]);
            *worth = 0.0;
            for (row, (weight, taken)) in self.weights.iter().zip(taken.chunks_mut(reach.len())).enumerate() {
                let (list, row) = (site * self.weights.len() + row, row * places.len()..);
                let listed = self.patterns.best(list, (reach, &self.gains[row.clone()]), &mut scratch, taken);
                work += reach.len() as u64 / if listed.is_some() { LISTED_SPEED } else { 1 } + 1;
                let (demands, capacity) = (&self.demands[row.clone()], capacities[site] as f64);
                *worth += weight
                    * listed.unwrap_or_else(|| knapsack.solve(reach, demands, &rates[row], capacity, taken));
            }
        }
        work
    }

    /// The subgradient: how much of each place the last patterns leave unused, if sites are open by these shares.
    pub(super) fn unused(&self, shares: &[f64], unused: &mut [f64]) {
        let Component { reach, places, .. } = self.component;
        unused.fill(1.0);
        for (site, &share) in shares.iter().enumerate().filter(|(_, share)| **share != 0.0) {
            let patterns = self.taken[self.offsets[site]..self.offsets[site + 1]].chunks(reach[site].len());
            for (unused, taken) in unused.chunks_mut(places.len()).zip(patterns) {
                reach[site]
                    .iter()
                    .zip(taken)
                    .for_each(|(&place, &taken)| unused[place as usize] -= share * f64::from(taken));
            }
        }
    }
}
