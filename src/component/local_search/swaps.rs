//! The search by swaps of sites: descent, annealing and path relinking.
//!
//! A step empties one slot of the plan and draws a site for it. A perturbation heats the slots of one region and cools them
//! again, and is kept if it ends no worse. Path relinking walks from one good plan to another.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use smallvec::SmallVec;

use super::service::{Draw, Service, Sites, Slot};
use crate::component::Task;
use crate::component::dual::{Fix, sites_with};
use crate::recourse::{Component, Cost, divisor};

/// The first temperature lies between these shares of what an open site gains, and the last is a part of it.
const TEMPERATURES: Range<f64> = 0.02..0.12;
const COOLING: f64 = 0.2;
/// A region has so many open sites, around one centre or two.
const REGION_SITES: Range<usize> = 6..32;
/// The sweeps over a region lie between these powers of two.
const SWEEP_POWERS: Range<u32> = 4..9;

/// A site to open or to close, and what that gains for each unit of cost that it changes.
#[derive(Clone, Copy)]
struct Flip {
    site: usize,
    rate: f64,
}

pub(super) struct Swaps<'a, S> {
    task: &'a Task,
    sites: Sites<'a>,
    service: S,
    /// The pairs that the search has looked at itself.
    pairs: u64,
}

impl<'a, S: Service> Swaps<'a, S> {
    /// Starts with the sites that are fixed open.
    pub(super) fn new(task: &'a Task, fixes: &[Fix], mut service: S, seed: u64) -> Self {
        let mut sites = Sites {
            component: task.component(),
            is_open: vec![false; fixes.len()],
            cost: 0,
            free: sites_with(fixes, Fix::Free).collect(),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        };
        sites_with(fixes, Fix::Open).for_each(|site| sites.flip(&mut service, site));
        Self { task, sites, service, pairs: 0 }
    }

    pub(super) fn work(&self) -> u64 {
        self.service.work() + self.pairs / 4
    }

    pub(super) fn loss(&mut self) -> f64 {
        self.service.loss()
    }

    /// All open sites, in order.
    pub(super) fn plan(&self) -> Vec<u32> {
        (0..self.sites.is_open.len() as u32).filter(|&site| self.sites.is_open[site as usize]).collect()
    }

    /// The free sites that are open, or closed.
    fn free(&mut self, are_open: bool) -> Vec<usize> {
        self.pairs += self.sites.free.len() as u64;
        self.sites.free.iter().copied().filter(|&site| self.sites.is_open[site] == are_open).collect()
    }

    /// Goes to the free sites of a plan.
    pub(super) fn load(&mut self, plan: &[u32]) {
        let is_wanted = |site: usize| plan.binary_search(&(site as u32)).is_ok();
        let (opened, closed) =
            (self.free(false).into_iter().filter(|&site| is_wanted(site)), self.free(true));
        closed.into_iter().filter(|&site| !is_wanted(site)).chain(opened).for_each(|site| self.flip(site));
    }

    /// A site, after the open rival that it would replace.
    fn with_rival(&self, site: usize) -> SmallVec<[usize; 2]> {
        self.sites.component.rivals.open_rival(site, &self.sites.is_open).into_iter().chain([site]).collect()
    }

    fn flip(&mut self, site: usize) {
        self.with_rival(site).into_iter().for_each(|site| self.sites.flip(&mut self.service, site));
    }

    /// What a site costs beyond the rival that it would replace.
    fn price(&self, site: usize) -> Cost {
        let Component { costs, rivals, .. } = self.sites.component;
        costs[site] - rivals.open_rival(site, &self.sites.is_open).map_or(0, |rival| costs[rival])
    }

    /// Of some sites that are all open or all closed, the best to flip.
    fn best_flip(&mut self, sites: Vec<usize>) -> Option<Flip> {
        let mut prices: Vec<(usize, f64)> =
            sites.into_iter().map(|site| (site, divisor(self.price(site)))).collect();
        if prices.len() > S::SHORTLIST
            && let Some(gains) = self.service.guess_gains(&self.sites.is_open)
        {
            let rate = |&(site, price): &(usize, f64)| gains[site] / price;
            prices.select_nth_unstable_by(S::SHORTLIST, |a, b| rate(b).total_cmp(&rate(a)));
            prices.truncate(S::SHORTLIST);
        }
        let loss = self.loss();
        let exactly = |(site, price): (usize, f64)| {
            let flipped = self.with_rival(site);
            Flip { site, rate: (loss - self.service.probe(&mut self.sites, &flipped)) / price }
        };
        prices.into_iter().map(exactly).max_by(|a, b| a.rate.total_cmp(&b.rate))
    }

    fn best_addition(&mut self, budget: Cost) -> Option<Flip> {
        let mut closed = self.free(false);
        let least = |site: usize| Cost::from(self.with_rival(site).len() > 1);
        closed.retain(|&site| (least(site)..=budget - self.sites.cost).contains(&self.price(site)));
        self.best_flip(closed).filter(|flip| flip.rate > 0.0)
    }

    /// Opens the site that gains most for its cost within a budget. Returns whether there was one.
    pub(super) fn grow(&mut self, budget: Cost) -> bool {
        self.best_addition(budget).map(|flip| self.flip(flip.site)).is_some()
    }

    /// Closes the site that loses least for its cost. Returns whether any was open.
    pub(super) fn shrink(&mut self) -> bool {
        let mut open = self.free(true);
        open.retain(|&site| self.price(site) > 0);
        self.best_flip(open).map(|flip| self.flip(flip.site)).is_some()
    }

    /// Closes sites until the plan is within the budget, and opens what that still pays for.
    fn fit(&mut self) {
        while self.sites.cost > self.task.budget && self.shrink() {}
        while !self.task.stop.is_due() && self.grow(self.task.budget) {}
    }

    fn step(&mut self, slot: Slot, temperature: f64, price: f64) -> Slot {
        let mut draw = Draw::new(&mut self.sites, slot, self.task.budget, temperature, price);
        self.service.refill(&mut self.sites, slot, &mut draw);
        draw.chosen
    }

    /// Fits the plan to the budget, and swaps until no swap gains or this much more work is done.
    pub(super) fn descend(&mut self, work: u64) {
        let (last_work, mut before) = (self.work() + work, f64::INFINITY);
        self.fit();
        while self.loss() < std::mem::replace(&mut before, self.loss()) && self.work() < last_work {
            for site in self.free(true) {
                if self.work() < last_work && !self.task.stop.is_due() {
                    self.step(Some(site), 0.0, 0.0);
                }
            }
            self.fit();
        }
    }

    /// The open sites that are the fewest shared places away from one or two of them, drawn at random.
    fn region(&mut self) -> Vec<usize> {
        let plan = self.free(true);
        let Sites { component: Component { reach, near, .. }, random, .. } = &mut self.sites;
        let (size, centres, mut region) =
            (random.random_range(REGION_SITES), random.random_range(1..=2), Vec::new());
        if plan.len() <= size {
            return plan;
        }
        let (mut seen_sites, mut seen_places) = (vec![false; reach.len()], vec![false; near.len()]);
        for part in 1..=centres {
            let (mut queue, mut next) = (Vec::from_iter(plan.choose(random).copied()), 0);
            while let Some(&site) = queue.get(next).filter(|_| region.len() < size * part / centres) {
                next += 1;
                region.extend((plan.binary_search(&site).is_ok() && !region.contains(&site)).then_some(site));
                for &place in &reach[site] {
                    if !std::mem::replace(&mut seen_places[place as usize], true) {
                        let others = near[place as usize].iter().map(|&other| other as usize);
                        queue
                            .extend(others.filter(|&other| !std::mem::replace(&mut seen_sites[other], true)));
                    }
                }
                self.pairs += 2 * reach[site].len() as u64;
            }
        }
        region
    }

    /// Heats a region and cools it, and keeps the best plan seen. It takes not much more than `work`. Returns whether there
    /// is any site to choose.
    pub(super) fn perturb(&mut self, work: u64) -> bool {
        if self.sites.free.is_empty() {
            return false;
        }
        self.pairs += 4;
        let (first_work, region, loss) = (self.work(), self.region(), self.loss());
        let gain: f64 = match self.service.guess_gains(&self.sites.is_open) {
            Some(gains) => region.iter().map(|&site| -gains[site]).sum(),
            None => region.iter().map(|&site| self.service.probe(&mut self.sites, &[site]) - loss).sum(),
        };
        let first =
            S::HEAT * gain.abs() / region.len().max(1) as f64 * self.sites.random.random_range(TEMPERATURES);
        let sweeps = 1_u32 << self.sites.random.random_range(SWEEP_POWERS);
        // With a price on cost, a cheaper site can replace a dearer one, and an empty slot can take up what is saved.
        let Sites { component, free, cost, .. } = &self.sites;
        let is_even = free.iter().all(|&site| component.costs[site] == component.costs[free[0]]);
        let empty_slots = if is_even && *cost >= self.task.budget { 0 } else { 2 };
        let price = if is_even { 0.0 } else { self.best_addition(Cost::MAX).map_or(0.0, |flip| flip.rate) };
        let mut slots: Vec<Slot> =
            region.into_iter().map(Some).chain(std::iter::repeat_n(None, empty_slots)).collect();
        let (mut least, mut best) = (loss, slots.clone());
        for step in 0..sweeps as usize * slots.len() {
            let at = step % slots.len();
            let progress = (step as f64 / (sweeps as usize * slots.len()) as f64)
                .max((self.work() - first_work) as f64 / work as f64);
            if progress >= 1.0 || (at == 0 && self.task.stop.is_due()) {
                break;
            }
            // A straight fall from 1 to `COOLING` in `1 / temperature` is near enough to a geometric one.
            slots[at] = self.step(slots[at], first / (1.0 + progress * (COOLING.recip() - 1.0)), price);
            if self.loss() <= least {
                least = self.loss();
                best.copy_from_slice(&slots);
            }
        }
        let closed = slots.iter().filter(|slot| !best.contains(slot));
        closed
            .chain(best.iter().filter(|slot| !slots.contains(slot)))
            .flatten()
            .for_each(|&site| self.flip(site));
        self.fit();
        true
    }

    /// Walks towards another plan by the best exchanges, and descends from the best plan strictly between the two.
    pub(super) fn relink(&mut self, target: &[u32], work: u64) {
        let (last_work, mut least, mut best) = (self.work() + work, f64::INFINITY, self.plan());
        let differing = |swaps: &mut Self, are_open: bool| {
            let mut sites = swaps.free(are_open);
            sites.retain(|&site| target.binary_search(&(site as u32)).is_ok() != are_open);
            sites
        };
        while let entering @ [_, _, ..] = &differing(self, false)[..]
            && self.work() < last_work
            && !self.task.stop.is_due()
        {
            self.best_flip(entering.to_vec()).into_iter().for_each(|flip| self.flip(flip.site));
            while self.sites.cost > self.task.budget {
                let leaving = differing(self, true);
                let Some(flip) = self.best_flip(leaving) else { break };
                self.flip(flip.site);
            }
            if self.loss() < least && self.sites.cost <= self.task.budget {
                (least, best) = (self.loss(), self.plan());
            }
        }
        self.load(&best);
        self.descend(work);
    }
}
