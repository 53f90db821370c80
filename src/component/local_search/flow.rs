//! Good sites where each reaches many places: swaps that are judged by a maximum flow.
//!
//! Places are then small beside the capacities, so the flow says nearly what an assignment can do, and says it without
//! the noise of a packing. After a site is closed, the minimum cut bounds what each other site could gain. Only the
//! most promising are tried.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::sample::sample;
use crate::component::Weights;
use crate::recourse::{Component, Cost, MaxFlow, Stop, divisor};

/// The most scenarios that have a flow.
const SAMPLE: usize = 6;
/// The sites that are tried in the place of a closed one.
const TRIED_SITES: usize = 3;
/// The first temperature as a share of the mean capacity of an open site, and the part of it that is the last.
const TEMPERATURE: f64 = 0.02;
const COOLING: f64 = 0.1;
/// The pairs looked at in one unit of work.
const PAIRS_PER_WORK: u64 = 2;

struct Stage<'a> {
    scenario: usize,
    weight: f64,
    demands: &'a [i64],
    flow: MaxFlow,
}

pub(in crate::component) struct FlowSwaps<'a> {
    component: &'a Component,
    stages: Vec<Stage<'a>>,
    is_open: Vec<bool>,
    cost: Cost,
    /// The most that opening each site could gain.
    gains: Vec<f64>,
    random: Xoshiro256PlusPlus,
    pairs: u64,
}

impl<'a> FlowSwaps<'a> {
    pub(in crate::component) fn new(component: &'a Component, weights: &Weights, seed: u64) -> Self {
        let (sites, total) = (component.sites.len(), weights.by_scenario.iter().sum::<f64>());
        let stage = |(scenario, share): (usize, f64)| {
            let demands = component.demands(scenario);
            Stage {
                scenario,
                weight: share * total,
                demands,
                flow: MaxFlow::new(demands.to_vec(), vec![0; sites]),
            }
        };
        let stages = sample(component, weights, SAMPLE).into_iter().map(stage).collect();
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            component,
            stages,
            is_open: vec![false; sites],
            cost: 0,
            gains: vec![0.0; sites],
            random,
            pairs: 0,
        }
    }

    pub(in crate::component) fn work(&self) -> u64 {
        (self.pairs + self.stages.iter().map(|stage| stage.flow.work).sum::<u64>()) / PAIRS_PER_WORK
    }

    /// The weighted loss of the flows.
    pub(in crate::component) fn loss(&self) -> f64 {
        self.stages.iter().map(|stage| stage.weight * stage.flow.loss() as f64).sum()
    }

    pub(in crate::component) fn plan(&self) -> Vec<u32> {
        (0..self.is_open.len() as u32).filter(|&site| self.is_open[site as usize]).collect()
    }

    pub(in crate::component) fn load(&mut self, plan: &[u32]) {
        for site in 0..self.is_open.len() {
            if self.is_open[site] != plan.binary_search(&(site as u32)).is_ok() {
                self.flip(site);
            }
        }
        self.augment();
        self.commit();
    }

    /// Opens or closes a site. The flows are not yet the greatest.
    fn flip(&mut self, site: usize) {
        self.note_flip(site);
        for stage in &mut self.stages {
            if self.is_open[site] {
                stage.flow.open(site, self.component.capacities_in(stage.scenario)[site]);
            } else {
                stage.flow.close(site, &self.component.reach[site]);
            }
        }
    }

    fn note_flip(&mut self, site: usize) {
        self.is_open[site] ^= true;
        self.cost += if self.is_open[site] { 1 } else { -1 } * self.component.costs[site];
    }

    fn augment(&mut self) {
        for Stage { scenario, flow, .. } in &mut self.stages {
            flow.augment(|site| self.component.reach_in(site, *scenario));
        }
    }

    fn commit(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.flow.commit());
    }

    /// The rival that closes if a site is flipped.
    fn displaced(&self, site: usize) -> Option<usize> {
        self.component.rivals.open_rival(site, &self.is_open)
    }

    /// By how much the cost changes, up or down, if a site is flipped.
    fn price(&self, site: usize) -> Cost {
        self.component.costs[site] - self.displaced(site).map_or(0, |rival| self.component.costs[rival])
    }

    /// Flips a site, and keeps that if `keep` says so of the new state.
    fn attempt(&mut self, site: usize, keep: impl FnOnce(&mut Self) -> bool) -> bool {
        let marks: Vec<usize> = self.stages.iter().map(|stage| stage.flow.mark()).collect();
        let flipped = self.displaced(site).into_iter().chain([site]);
        flipped.clone().for_each(|site| self.flip(site));
        self.augment();
        let is_kept = keep(self);
        if !is_kept {
            self.stages.iter_mut().zip(marks).for_each(|(stage, mark)| stage.flow.undo(mark));
            flipped.for_each(|site| self.note_flip(site));
        }
        is_kept
    }

    /// The loss if a site were flipped.
    fn loss_with(&mut self, site: usize) -> f64 {
        let mut loss = 0.0;
        self.attempt(site, |this| {
            loss = this.loss();
            false
        });
        loss
    }

    /// Sets `gains` from the cuts of the last augmentation.
    fn bound_gains(&mut self) {
        let (component, mut wanted) = (self.component, vec![0; self.gains.len()]);
        self.gains.fill(0.0);
        for Stage { scenario, weight, demands, flow } in
            self.stages.iter().filter(|stage| stage.flow.loss() > 0)
        {
            for place in (0..demands.len()).filter(|&place| flow.is_cut_off(place)) {
                let near = component.near_in(place, *scenario);
                self.pairs += near.len() as u64 / 2;
                near.iter().for_each(|&site| wanted[site as usize] += demands[place]);
            }
            for ((gain, wanted), &capacity) in
                self.gains.iter_mut().zip(&mut wanted).zip(component.capacities_in(*scenario))
            {
                *gain += weight * std::mem::take(wanted).min(capacity).min(flow.loss()) as f64;
            }
            self.pairs += demands.len() as u64;
        }
    }

    /// The closed sites within a budget that could gain most, by a score of gain and cost.
    fn promising(&mut self, budget: Cost, mut score: impl FnMut(f64, Cost) -> f64) -> Vec<usize> {
        self.bound_gains();
        let closed = self.component.candidates().filter(|&site| {
            let is_upgrade = || self.price(site) > 0 || self.displaced(site).is_none();
            !self.is_open[site]
                && self.gains[site] > 0.0
                && self.price(site) <= budget - self.cost
                && is_upgrade()
        });
        let mut scored: Vec<_> =
            closed.map(|site| (score(self.gains[site], self.price(site)), site)).collect();
        if scored.len() > TRIED_SITES {
            scored.select_nth_unstable_by(TRIED_SITES, |a, b| b.0.total_cmp(&a.0));
            scored.truncate(TRIED_SITES);
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().map(|(_, site)| site).collect()
    }

    /// Flips the one of some sites that is best for its cost. Returns whether there was any.
    fn flip_best(&mut self, sites: Vec<usize>) -> bool {
        let loss = self.loss();
        let rated: Vec<_> = sites
            .into_iter()
            .map(|site| ((self.loss_with(site) - loss) / divisor(self.price(site)), site))
            .collect();
        let best = rated.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let flipped = best.is_some_and(|(_, site)| self.attempt(site, |_| true));
        self.commit();
        flipped
    }

    /// Opens the site that gains most for its cost within a budget. Returns whether there was one.
    pub(in crate::component) fn grow(&mut self, budget: Cost) -> bool {
        self.augment();
        let sites = self.promising(budget, |gain, cost| gain / divisor(cost));
        self.flip_best(sites)
    }

    /// Closes a site that loses little for its cost: the best of those that the cut says are worth least.
    pub(in crate::component) fn shrink(&mut self) -> bool {
        let Component { costs, capacities, .. } = self.component;
        self.augment();
        self.bound_gains();
        let mut open: Vec<usize> =
            self.component.candidates().filter(|&site| self.is_open[site] && costs[site] > 0).collect();
        let worth = |site: usize| (self.gains[site] + capacities[site] as f64) / costs[site] as f64;
        open.sort_by(|&a, &b| worth(a).total_cmp(&worth(b)));
        open.truncate(TRIED_SITES * TRIED_SITES);
        self.flip_best(open)
    }

    pub(in crate::component) fn fit(&mut self, budget: Cost, stop: &Stop) {
        while self.cost > budget && self.shrink() {}
        while !stop.is_due() && self.grow(budget) {}
    }

    /// Anneals a plan that fits the budget, and ends at the best one seen.
    pub(in crate::component) fn anneal(&mut self, budget: Cost, work: u64, stop: &Stop) {
        let (component, first_work, mut best) = (self.component, self.work(), (self.loss(), self.plan()));
        let capacity = best.1.iter().map(|&site| component.capacities[site as usize]).sum::<i64>() as f64
            / best.1.len().max(1) as f64;
        let first = TEMPERATURE * capacity * self.stages.iter().map(|stage| stage.weight).sum::<f64>();
        let mut waiting = Vec::new();
        while self.work() - first_work < work && best.0 > 0.0 && !stop.is_due() {
            if waiting.is_empty() {
                waiting.extend(component.candidates().filter(|&site| self.is_open[site]));
                waiting.shuffle(&mut self.random);
            }
            let Some(site) = waiting.pop() else { break };
            if !self.is_open[site] {
                continue;
            }
            let temperature = first * COOLING.powf((self.work() - first_work) as f64 / work as f64);
            let limit = self.loss() - temperature * self.random.random_range(f64::EPSILON..1.0).ln();
            if self.replace(site, budget, limit, temperature) {
                while self.cost < budget && self.grow(budget) {}
            }
            if self.loss() < best.0 {
                best = (self.loss(), self.plan());
            }
        }
        self.load(&best.1);
    }

    /// Closes a site and opens another, if that leaves a loss within a limit. Returns whether it did.
    fn replace(&mut self, site: usize, budget: Cost, limit: f64, temperature: f64) -> bool {
        let mut random = self.random.fork();
        let is_replaced = self.attempt(site, |this| {
            let (needed, mut sites) = (
                this.loss() - limit,
                this.promising(budget, |gain, _| gain + temperature * random.random::<f64>()),
            );
            sites.retain(|&other| other != site && this.gains[other] >= needed);
            sites.into_iter().any(|other| this.attempt(other, |this| this.loss() <= limit))
        });
        self.commit();
        is_replaced
    }
}
