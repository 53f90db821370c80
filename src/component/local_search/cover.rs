//! Good plans without capacities: swaps with incremental gains, annealing, and path relinking.
//!
//! Each closed site knows what opening it would gain, and that is kept up as groups are covered and uncovered (Resende
//! and Werneck 2007). So one pass over an open site's own groups values all its swaps, and a heat bath draws one. The
//! perturbation heats one region of the plan and cools it again. Path relinking walks from one good plan to another.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::component::Coverage;
use crate::recourse::{Component, Cost, Rivals, Stop, divisor};

/// Demands are scaled to whole numbers that add up to about this, so that sums which are kept up never drift.
const TOTAL_DEMAND: f64 = (1_u64 << 48) as f64;
/// The first temperature lies between these shares of what an open site covers alone, and the last is a part of it.
const TEMPERATURES: std::ops::Range<f64> = 0.02..0.12;
const COOLING: f64 = 0.2;
/// A region has so many open sites, around one centre or two.
const REGION_SITES: std::ops::Range<usize> = 6..32;
/// The sweeps over a region lie between these powers of two.
const SWEEP_POWERS: std::ops::Range<u32> = 4..9;
/// Beside the sites nearby, a step offers this many from anywhere.
const FAR_SITES: usize = 48;
/// Steps take their noise from a table of this many draws.
const NOISE: usize = 1 << 12;
/// The pairs looked at in one unit of work.
const PAIRS_PER_WORK: u64 = 4;

/// A place for one site in a region, which may be empty.
type Slot = Option<u32>;

pub(in crate::component) struct CoverSwaps<'a> {
    coverage: &'a Coverage,
    costs: &'a [Cost],
    rivals: &'a Rivals,
    budget: Cost,
    /// The sites that may open.
    free: Vec<u32>,
    demands: Vec<i64>,
    is_open: Vec<bool>,
    /// How many open sites cover each group.
    covers: Vec<u32>,
    /// The demand that each site would cover anew.
    gains: Vec<i64>,
    loss: i64,
    cost: Cost,
    /// What each site would gain too if some open site were closed, and the sites for which that is anything.
    extras: Vec<i64>,
    touched: Vec<u32>,
    noise: Vec<f32>,
    random: Xoshiro256PlusPlus,
    pairs: u64,
}

impl<'a> CoverSwaps<'a> {
    /// Starts with no site open. A plan here is its free sites, in order.
    pub(in crate::component) fn new(
        coverage: &'a Coverage,
        Component { costs, rivals, .. }: &'a Component,
        budget: Cost,
        weighted: &[f64],
        seed: u64,
    ) -> Self {
        let scale = TOTAL_DEMAND / weighted.iter().sum::<f64>().max(1.0);
        // A group without weight may be needed in another scenario, so it counts a little.
        let demands: Vec<i64> = weighted.iter().map(|demand| (demand * scale) as i64 + 1).collect();
        let gain = |reach: &Vec<u32>| reach.iter().map(|&group| demands[group as usize]).sum();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let gumbel = |_| -(-random.random_range(f32::EPSILON..1.0).ln()).ln();
        Self {
            noise: (0..NOISE).map(gumbel).collect(),
            free: (0..costs.len() as u32).filter(|&site| !coverage.reach[site as usize].is_empty()).collect(),
            is_open: vec![false; costs.len()],
            covers: vec![0; demands.len()],
            gains: coverage.reach.iter().map(gain).collect(),
            loss: demands.iter().sum(),
            cost: 0,
            extras: vec![0; costs.len()],
            touched: vec![0; costs.len() + 1],
            pairs: coverage.pairs() as u64,
            coverage,
            costs,
            rivals,
            budget,
            demands,
            random,
        }
    }

    pub(in crate::component) fn work(&self) -> u64 {
        self.pairs / PAIRS_PER_WORK
    }

    /// In a unit of its own.
    pub(in crate::component) fn loss(&self) -> i64 {
        self.loss
    }

    pub(in crate::component) fn plan(&self) -> Vec<u32> {
        self.free.iter().copied().filter(|&site| self.is_open[site as usize]).collect()
    }

    pub(in crate::component) fn load(&mut self, plan: &[u32]) {
        plan.iter().for_each(|&site| self.set(site, true));
        self.plan()
            .into_iter()
            .filter(|site| plan.binary_search(site).is_err())
            .for_each(|site| self.set(site, false));
    }

    /// A site that opens replaces its rival.
    fn set(&mut self, site: u32, open: bool) {
        if let Some(rival) = self.rivals.open_rival(site as usize, &self.is_open).filter(|_| open) {
            self.set(rival as u32, false);
        }
        if std::mem::replace(&mut self.is_open[site as usize], open) == open {
            return;
        }
        let sign = if open { 1 } else { -1 };
        self.cost += sign * self.costs[site as usize];
        for group in self.coverage.reach[site as usize].iter().map(|&group| group as usize) {
            self.covers[group] = self.covers[group].wrapping_add_signed(sign as i32);
            if self.covers[group] == u32::from(open) {
                let (change, near) = (-sign * self.demands[group], &self.coverage.near[group]);
                self.loss += change;
                self.pairs += near.len() as u64;
                near.iter().for_each(|&other| self.gains[other as usize] += change);
            }
        }
    }

    /// Whether a site can open if the one in a slot closes.
    fn fits(&self, site: u32, slot: Slot) -> bool {
        self.rivals.open_rival(site as usize, &self.is_open).is_none_or(|rival| Some(rival as u32) == slot)
    }

    /// The demand that only this open site covers.
    fn alone(&self, site: u32) -> i64 {
        let own =
            self.coverage.reach[site as usize].iter().filter(|&&group| self.covers[group as usize] == 1);
        own.map(|&group| self.demands[group as usize]).sum()
    }

    fn per_cost(&self, site: u32, demand: i64) -> f64 {
        demand as f64 / divisor(self.costs[site as usize])
    }

    /// Closes the site that loses least for its cost. Returns whether any was open.
    pub(in crate::component) fn shrink(&mut self) -> bool {
        let plan = self.plan();
        self.pairs += self.free.len() as u64
            + plan.iter().map(|&site| self.coverage.reach[site as usize].len() as u64).sum::<u64>();
        let rated = plan.into_iter().map(|site| (self.per_cost(site, self.alone(site)), site));
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| self.set(site, false)).is_some()
    }

    /// The site that gains most for its cost within a budget, with that gain per cost.
    fn best_addition(&mut self, budget: Cost) -> Option<(f64, u32)> {
        self.pairs += self.free.len() as u64;
        let useful = self.free.iter().filter(|&&site| {
            self.gains[site as usize] > 0
                && self.costs[site as usize] <= budget - self.cost
                && self.fits(site, None)
        });
        useful
            .map(|&site| (self.per_cost(site, self.gains[site as usize]), site))
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Opens the site that gains most for its cost within a budget. Returns whether there was one.
    pub(in crate::component) fn grow(&mut self, budget: Cost) -> bool {
        self.best_addition(budget).map(|(_, site)| self.set(site, true)).is_some()
    }

    /// Fits the plan to the budget, and swaps until no swap gains.
    pub(in crate::component) fn descend(&mut self, stop: &Stop) {
        while self.cost > self.budget && self.shrink() {}
        while !stop.is_due() {
            let before = self.loss;
            while self.grow(self.budget) {}
            for site in self.plan() {
                self.step(Some(site), 0.0, 0.0);
            }
            if self.loss >= before {
                return;
            }
        }
    }

    /// Puts any site in a slot, or none, with a chance that falls with `(loss + price * cost) / temperature`.
    fn step(&mut self, slot: Slot, temperature: f64, price: f64) -> Slot {
        let (mut count, left) =
            (0, self.budget - self.cost + slot.map_or(0, |site| self.costs[site as usize]));
        for &group in slot.iter().flat_map(|&site| &self.coverage.reach[site as usize]) {
            if self.covers[group as usize] == 1 {
                let (demand, near) = (self.demands[group as usize], &self.coverage.near[group as usize]);
                self.pairs += near.len() as u64;
                for &site in near {
                    let extra = &mut self.extras[site as usize];
                    self.touched[count] = site;
                    count += usize::from(*extra == 0);
                    *extra += demand;
                }
            }
        }
        let (offset, first) =
            (self.random.random_range(0..NOISE), self.random.random_range(0..self.free.len()));
        let far = self.free[first..].iter().chain(&self.free[..first]).take(FAR_SITES);
        let (mut best, mut chosen) = (0.0, None);
        // The noise makes the greatest score a draw from the Boltzmann law. The slot's own site wins a tie.
        for (draw, &site) in (offset..).zip(slot.iter().chain(&self.touched[..count]).chain(far)) {
            let (gain, cost) = (
                self.gains[site as usize] + std::mem::take(&mut self.extras[site as usize]),
                self.costs[site as usize],
            );
            let score = gain as f64 - price * cost as f64 + temperature * f64::from(self.noise[draw % NOISE]);
            if score > best && gain > 0 && cost <= left && self.fits(site, slot) {
                (best, chosen) = (score, Some(site));
            }
        }
        self.pairs += 2 * (count + FAR_SITES) as u64;
        if chosen != slot {
            chosen.into_iter().for_each(|site| self.set(site, true));
            slot.into_iter().for_each(|site| self.set(site, false));
        }
        chosen
    }

    /// The open sites that are the fewest shared groups away from one or two of them, drawn at random.
    fn region(&mut self) -> Vec<u32> {
        let (plan, size, centres) =
            (self.plan(), self.random.random_range(REGION_SITES), self.random.random_range(1..=2));
        if plan.len() <= size {
            return plan;
        }
        let (Coverage { reach, near, .. }, mut region) = (self.coverage, Vec::new());
        let (mut seen_sites, mut seen_groups) = (vec![false; reach.len()], vec![false; near.len()]);
        for part in 1..=centres {
            let (mut queue, mut next) = (Vec::from_iter(plan.choose(&mut self.random).copied()), 0);
            while let Some(&site) = queue.get(next).filter(|_| region.len() < size * part / centres) {
                next += 1;
                region.extend((self.is_open[site as usize] && !region.contains(&site)).then_some(site));
                for &group in &reach[site as usize] {
                    if !std::mem::replace(&mut seen_groups[group as usize], true) {
                        queue.extend(
                            near[group as usize]
                                .iter()
                                .filter(|&&other| !std::mem::replace(&mut seen_sites[other as usize], true)),
                        );
                    }
                }
                self.pairs += 2 * reach[site as usize].len() as u64;
            }
        }
        region
    }

    /// Heats a region and cools it, and keeps the best plan seen. It takes not much more than `work`.
    pub(in crate::component) fn perturb(&mut self, work: u64, stop: &Stop) {
        let region = self.region();
        let site_pairs = self.coverage.pairs() as u64 / self.free.len() as u64;
        let sweep_work =
            1 + region.len() as u64 * (site_pairs * site_pairs + 2 * FAR_SITES as u64) / PAIRS_PER_WORK;
        let sweeps = (1_u64 << self.random.random_range(SWEEP_POWERS))
            .min(work / sweep_work)
            .max(1 << SWEEP_POWERS.start);
        let mean =
            region.iter().map(|&site| self.alone(site)).sum::<i64>() as f64 / region.len().max(1) as f64;
        let first = mean * self.random.random_range(TEMPERATURES);
        // With a price on cost, a cheaper site can replace a dearer one, and an empty slot can take up what is saved.
        let is_even =
            self.free.iter().all(|&site| self.costs[site as usize] == self.costs[self.free[0] as usize]);
        let price = if is_even { 0.0 } else { self.best_addition(Cost::MAX).map_or(0.0, |best| best.0) };
        let mut slots: Vec<Slot> = region
            .into_iter()
            .map(Some)
            .chain(std::iter::repeat_n(None, if is_even { 0 } else { 2 }))
            .collect();

        let (mut least, mut best) = (self.loss, slots.clone());
        for sweep in (0..sweeps).take_while(|_| !stop.is_due()) {
            let temperature = first * COOLING.powf(sweep as f64 / sweeps as f64);
            for at in 0..slots.len() {
                slots[at] = self.step(slots[at], temperature, price);
                if self.loss <= least {
                    least = self.loss;
                    best.copy_from_slice(&slots);
                }
            }
        }
        slots
            .into_iter()
            .flatten()
            .filter(|&site| !best.contains(&Some(site)))
            .for_each(|site| self.set(site, false));
        best.into_iter().flatten().for_each(|site| self.set(site, true));
        while self.grow(self.budget) {}
    }

    /// Walks towards another plan by the best exchanges, and descends from the best plan strictly between the two.
    pub(in crate::component) fn relink(&mut self, target: &[u32], stop: &Stop) {
        let mut entering: Vec<u32> =
            target.iter().copied().filter(|&site| !self.is_open[site as usize]).collect();
        let mut leaving: Vec<u32> =
            self.plan().into_iter().filter(|site| target.binary_search(site).is_err()).collect();
        let (mut least, mut best) = (i64::MAX, self.plan());
        while entering.len() > 1 && !stop.is_due() {
            let gain = |at: &usize| self.per_cost(entering[*at], self.gains[entering[*at] as usize]);
            let Some(at) = (0..entering.len()).max_by(|a, b| gain(a).total_cmp(&gain(b))) else { break };
            self.set(entering.swap_remove(at), true);
            while self.cost > self.budget {
                let rated = leaving.iter().map(|&site| self.per_cost(site, self.alone(site))).zip(0..);
                let Some((_, at)) = rated.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
                self.pairs += (leaving.len() * self.coverage.reach[leaving[at] as usize].len()) as u64;
                self.set(leaving.swap_remove(at), false);
            }
            if self.loss < least && self.cost <= self.budget {
                (least, best) = (self.loss, self.plan());
            }
        }
        self.load(&best);
        self.descend(stop);
    }
}
