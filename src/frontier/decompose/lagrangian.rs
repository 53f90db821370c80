//! The pattern relaxation of one component under fixed weights, with patterns priced on demand.
//!
//! Drop the rule that a place goes to one site only, and charge a toll for each use of a place instead. Every site
//! then picks its best pattern alone, and the budget buys the sites that are worth most. Any tolls give a valid
//! bound, and the best give that of the pattern LP. They are sought along averaged subgradients, whose average also
//! tells how far each site is open (Barahona and Anbil 2000).
//!
//! A toll is held as the *rate* that it leaves of a demand, from 0 to 1.

use super::knapsack::Knapsack;
use crate::recourse::{Component, Cost, Stop};

pub(super) fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// Pairs of a place and a site to price between two looks at the clock.
const POLL_PAIRS: u64 = 200_000;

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
    ranking: Vec<usize>,
    /// The worth per cost of the last site bought, and of the first not bought in full.
    last_price: f64,
    next_price: f64,
}

impl Bound {
    /// The share of each free site that a budget buys, best first.
    fn purchases<'a>(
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

/// How far an ascent goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ascent {
    /// The bound that would be enough.
    pub(super) enough: f64,
    /// A value that the bound is unlikely to pass. It sets the length of the steps.
    pub(super) target: f64,
    /// The iterations without a gain after which steps get shorter.
    pub(super) patience: u32,
}

pub(super) struct Lagrangian<'a> {
    component: &'a Component,
    /// The weight of each scenario that has any. Tolls and demands have one row of places for each.
    weights: Vec<f64>,
    demands: Vec<f64>,
    /// Where each site's patterns start in `taken`.
    offsets: Vec<usize>,
    taken: Vec<f32>,
    /// How many times each place is used, and how far each site is bought, at the last tolls.
    uses: Vec<f32>,
    bought: Vec<f64>,
    knapsack: Knapsack,
    /// The pairs of a place and a site priced so far.
    pub(super) work: u64,
    params: [f64; 6],
}

/// The scenarios that have any weight.
pub(super) fn support(weights: &[f64]) -> Vec<usize> {
    (0..weights.len()).filter(|&scenario| weights[scenario] > 0.0).collect()
}

impl<'a> Lagrangian<'a> {
    pub(super) fn new(component: &'a Component, weights: &[f64]) -> Self {
        let support = support(weights);
        let demands: Vec<f64> =
            support.iter().flat_map(|&s| component.demands(s)).map(|&q| q as f64).collect();
        let mut offsets = vec![0];
        component
            .reach
            .iter()
            .for_each(|reach| offsets.push(offsets[offsets.len() - 1] + reach.len() * support.len()));
        Self {
            component,
            weights: support.iter().map(|&scenario| weights[scenario]).collect(),
            taken: vec![0.0; offsets[offsets.len() - 1]],
            uses: vec![0.0; demands.len()],
            bought: vec![0.0; component.sites.len()],
            knapsack: Knapsack::default(),
            work: 0,
            params: [
                tune("ALPHA", 0.15),
                tune("F0", 0.3),
                tune("SHRINK", 0.6),
                tune("FMIN", 0.01),
                tune("GROW", 1.1),
                tune("MODE", 0.0),
            ],
            demands,
            offsets,
        }
    }

    /// Improves the tolls. `budget` is what the open sites leave. Returns their bound and how far each site is open.
    pub(super) fn ascend(
        &mut self,
        fixes: &[Fix],
        budget: Cost,
        rates: &mut Vec<f64>,
        ascent: Ascent,
        stop: &Stop,
    ) -> (Bound, Vec<f64>) {
        let [alpha, mut length, shrink, min_length, grow, mode] = self.params;
        let places = self.component.places.len();
        // A place that only one site can reach needs no toll.
        let rivals = |near: &Vec<u32>| {
            near.iter().filter(|&&site| fixes[site as usize] != Fix::Closed).nth(1).is_some()
        };
        let contested: Vec<f64> = self.component.near.iter().map(|near| f64::from(rivals(near))).collect();
        rates
            .iter_mut()
            .zip(contested.iter().cycle())
            .filter(|(_, c)| **c == 0.0)
            .for_each(|(rate, _)| *rate = 1.0);

        let ranking = (0..fixes.len()).filter(|&site| fixes[site] == Fix::Free).collect();
        let mut bound = Bound { worths: vec![0.0; fixes.len()], ranking, ..Bound::default() };
        self.evaluate(fixes, budget, rates, &mut bound);
        let (mut best, mut trial, mut openness) = (bound.clone(), rates.clone(), self.bought.clone());
        let mut direction: Vec<f64> = self.uses.iter().map(|&uses| 1.0 - f64::from(uses)).collect();
        let (mut idle, mut polled, mut mark) = (0, self.work, best.value);
        while best.value < ascent.enough && length > min_length {
            if self.work - polled > POLL_PAIRS {
                polled = self.work;
                if stop.is_due() {
                    break;
                }
            }
            if mode == 0.0 {
                trial.copy_from_slice(rates);
            }
            let mut norm = 0.0;
            for (row, weight) in self.weights.iter().enumerate() {
                let at = row * places..(row + 1) * places;
                let terms = direction[at.clone()].iter().zip(&trial[at.clone()]).zip(&self.demands[at]);
                let movable = |d: f64, rate: f64| if d > 0.0 { rate < 1.0 } else { rate > 0.0 };
                norm += weight
                    * terms
                        .map(|((&d, &rate), q)| if movable(d, rate) { q * d * d } else { 0.0 })
                        .sum::<f64>();
            }
            let step = (length * (ascent.target - best.value) / norm.max(f64::MIN_POSITIVE)).min(1e3);
            trial.iter_mut().zip(&direction).for_each(|(rate, d)| *rate = (*rate + step * d).clamp(0.0, 1.0));
            self.evaluate(fixes, budget, &trial, &mut bound);
            direction
                .iter_mut()
                .zip(&self.uses)
                .for_each(|(d, &uses)| *d += alpha * (1.0 - f64::from(uses) - *d));
            openness
                .iter_mut()
                .zip(&self.bought)
                .for_each(|(open, bought)| *open += alpha * 0.5 * (bought - *open));
            if bound.value > best.value {
                best.clone_from(&bound);
                rates.copy_from_slice(&trial);
                length = (length * grow).min(2.0);
            }
            idle += 1;
            if best.value - mark > 0.02 * (ascent.target - mark) {
                (idle, mark) = (0, best.value);
            } else if idle >= ascent.patience {
                (idle, length) = (0, length * shrink);
            }
        }
        (best, openness)
    }

    /// Prices every site that is not closed, and spends the budget.
    fn evaluate(&mut self, fixes: &[Fix], budget: Cost, rates: &[f64], bound: &mut Bound) {
        let Component { reach, capacities, costs, places, .. } = self.component;
        let rows =
            || self.weights.iter().zip(self.demands.chunks(places.len()).zip(rates.chunks(places.len())));
        bound.unbought =
            rows().map(|(weight, (demands, rates))| weight * crate::risk::vector::dot(demands, rates)).sum();
        for site in (0..fixes.len()).filter(|&site| fixes[site] != Fix::Closed) {
            let taken = &mut self.taken[self.offsets[site]..self.offsets[site + 1]];
            self.work += taken.len() as u64;
            let price = |((weight, (demands, rates)), taken)| {
                weight * self.knapsack.solve(&reach[site], demands, rates, capacities[site] as f64, taken)
            };
            bound.worths[site] = rows().zip(taken.chunks_mut(reach[site].len())).map(price).sum();
            bound.unbought -= if fixes[site] == Fix::Open { bound.worths[site] } else { 0.0 };
        }
        let ratio = |site: usize| bound.worths[site] / costs[site] as f64;
        bound.ranking.sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)));
        bound.value = bound.at(costs, budget);

        self.bought.iter_mut().zip(fixes).for_each(|(bought, &fix)| *bought = f64::from(fix == Fix::Open));
        bound.purchases(costs, budget).for_each(|(site, share)| self.bought[site] = share);
        let next_price =
            bound.ranking.iter().find(|&&site| self.bought[site] < 1.0).map_or(0.0, |&site| ratio(site));
        let spent = bound.ranking.iter().map(|&site| costs[site]).sum::<Cost>() >= budget;
        let last = bound.ranking.iter().rfind(|&&site| spent && self.bought[site] > 0.0);
        (bound.last_price, bound.next_price) = (last.map_or(next_price, |&site| ratio(site)), next_price);

        self.uses.fill(0.0);
        for (site, &share) in self.bought.iter().enumerate().filter(|(_, share)| **share > 0.0) {
            let patterns = self.taken[self.offsets[site]..self.offsets[site + 1]].chunks(reach[site].len());
            for (uses, taken) in self.uses.chunks_mut(places.len()).zip(patterns) {
                reach[site]
                    .iter()
                    .zip(taken)
                    .for_each(|(&place, taken)| uses[place as usize] += share as f32 * taken);
            }
        }
    }
}
