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

pub(super) fn tune(name: &'static str, default: f64) -> f64 {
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
    pub(super) iterations: u32,
    /// Steps shrink by a fixed factor from the first to the last.
    pub(super) first_step: f64,
    pub(super) last_step: f64,
}

pub(super) struct Lagrangian<'a> {
    component: &'a Component,
    /// The weight of each scenario that has any. Tolls and demands have one row of places for each.
    weights: Vec<f64>,
    demands: Vec<f64>,
    /// The weighted demand that is beyond any site in reach. It is always lost, and not among `demands`.
    excess: f64,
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
    dbg: bool,
    raw: bool,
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
        Self {
            component,
            weights: support.iter().map(|&scenario| weights[scenario]).collect(),
            taken: vec![0.0; offsets[offsets.len() - 1]],
            uses: vec![0.0; demands.len()],
            bought: vec![0.0; component.sites.len()],
            knapsack: Knapsack::default(),
            work: 0,
            dbg: std::env::var("ROOTS").is_ok(),
            params: [
                tune("AVG", 8.0),
                tune("ALPHA", 0.6),
                tune("OPEN", 2.0),
                tune("PER", 8.0),
                tune("PD", 0.0),
                tune("SM", 0.0),
            ],
            raw: tune("RAW", 0.0) > 0.0,
            demands,
            excess,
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
        let Ascent { iterations, first_step, last_step, enough } = ascent;
        let (mut step, decay) = (first_step, (last_step / first_step).powf(1.0 / f64::from(iterations)));
        let (mut mean, mut polled, mut last_value) = (rates.clone(), self.work, f64::NEG_INFINITY);
        let places = self.component.places.len();
        let n = fixes.len();
        let costs = &self.component.costs;
        let mut y: Vec<f64> = (0..n).map(|j| f64::from(fixes[j] == Fix::Open)).collect();
        let scale: Vec<f64> = (0..n)
            .map(|j| {
                self.weights
                    .iter()
                    .enumerate()
                    .map(|(r, w)| {
                        w * self.component.reach[j]
                            .iter()
                            .map(|&p| self.demands[r * places + p as usize])
                            .sum::<f64>()
                            .min(self.component.capacities[j] as f64)
                    })
                    .sum::<f64>()
                    .max(1.0)
            })
            .collect();
        let mut smooth = vec![0.0; trial.len()];
        direction.fill(0.0);
        for iteration in 1..=iterations {
            if self.params[4] > 0.0 {
                let sigma = self.params[4];
                let at = |j: usize, mu: f64| {
                    (y[j] + sigma * (bound.worths[j] - mu * costs[j] as f64) / scale[j]).clamp(0.0, 1.0)
                };
                let (mut lo, mut hi) = (0.0, 1e7);
                for _ in 0..36 {
                    let mid = (lo + hi) / 2.0;
                    if bound.ranking.iter().map(|&j| at(j, mid) * costs[j] as f64).sum::<f64>()
                        > budget as f64
                    {
                        lo = mid
                    } else {
                        hi = mid
                    }
                }
                let new: Vec<f64> =
                    (0..n).map(|j| if fixes[j] == Fix::Free { at(j, hi) } else { y[j] }).collect();
                for j in 0..n {
                    self.bought[j] = new[j] + if iteration > 1 { new[j] - y[j] } else { 0.0 };
                }
                y = new;
                self.count_uses();
            }
            if self.params[5] > 0.0 {
                smooth.fill(0.0);
                for row in 0..self.weights.len() {
                    let o = row * places;
                    for reach in &self.component.reach {
                        let (mut a, mut b) = (0.0, 1e-9);
                        for &p in reach {
                            let p = o + p as usize;
                            let d = 1.0 - f64::from(self.uses[p]);
                            if (d > 0.0 && trial[p] < 1.0) || (d < 0.0 && trial[p] > 0.0) || self.raw {
                                a += self.demands[p] * d;
                            }
                            b += self.demands[p];
                        }
                        for &p in reach {
                            smooth[o + p as usize] += a / b / self.component.near[p as usize].len() as f64;
                        }
                    }
                }
                for (u, s) in self.uses.iter_mut().zip(&smooth) {
                    *u -= (self.params[5] * s) as f32;
                }
            }
            if best.value >= enough || (self.work - polled > POLL_PAIRS && stop.is_due()) {
                break;
            }
            let recent = (self.params[0] / f64::from(iterations)).max(1.0 / f64::from(iteration)).min(1.0);
            openness
                .iter_mut()
                .zip(&self.bought)
                .for_each(|(open, bought)| *open += recent / self.params[2] * (bought - *open));
            for (((rate, mean), &uses), direction) in
                trial.iter_mut().zip(&mut mean).zip(&self.uses).zip(&mut direction)
            {
                *direction += self.params[1] * (1.0 - f64::from(uses) - *direction);
                *rate = (*rate + step * *direction).clamp(0.0, 1.0);
                *mean += recent * (*rate - *mean);
            }
            step *= decay;
            let period = self.params[3] as u32;
            let averaged = ((iterations - iteration) % period == 0).then_some(&mean);
            for tolls in averaged.into_iter().chain([&trial]) {
                self.evaluate(fixes, budget, tolls, &mut bound);
                if bound.value > best.value {
                    best.clone_from(&bound);
                    rates.copy_from_slice(tolls);
                }
            }
        }
        (best, openness)
    }

    /// Prices every site that is not closed, and spends the budget.
    fn evaluate(&mut self, fixes: &[Fix], budget: Cost, rates: &[f64], bound: &mut Bound) {
        let Component { reach, capacities, costs, places, .. } = self.component;
        let rows =
            || self.weights.iter().zip(self.demands.chunks(places.len()).zip(rates.chunks(places.len())));
        bound.unbought = rows()
            .map(|(weight, (demands, rates))| weight * crate::risk::vector::dot(demands, rates))
            .sum::<f64>();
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

        self.count_uses();
    }

    fn count_uses(&mut self) {
        let Component { reach, places, .. } = self.component;
        self.uses.fill(0.0);
        for (site, &share) in self.bought.iter().enumerate().filter(|(_, share)| **share != 0.0) {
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
