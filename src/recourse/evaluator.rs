//! The one interface to the recourse: what a set of sites loses in each scenario, under any rule of assignment.
//!
//! Where someone directs the places, a plan's losses are a sum over its clusters, and plans that differ elsewhere share a
//! cluster's results.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Stop;
use super::cache::{Cluster, Served};
use super::packer::Packer;
use super::{Choice, Component, MaxFlow, NOWHERE, Witness};
use crate::instance::AssignmentRule;

/// Places to assign between two looks at the clock.
const POLL_PLACES: usize = 2000;
/// Scenarios are spread over the threads in tasks of at most this many pairs of a place and a site.
const MAX_TASK_PAIRS: usize = 2048;

fn is_worth_halving(component: &Component, sites: &[u32], scenarios: usize) -> bool {
    scenarios > 1 && component.pairs_of(sites) * scenarios > MAX_TASK_PAIRS
}

impl Component {
    /// Frees the cache, once no more plans will be evaluated.
    pub(crate) fn forget(&self) {
        *self.cache.entries() = FxHashMap::default();
    }
}

/// What one site hands out to one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delivery {
    pub(crate) place: usize,
    pub(crate) site: u32,
    pub(crate) amount: i64,
}

/// Evaluates plans. It holds buffers only: no result depends on what it did before.
#[derive(Debug, Default)]
pub(crate) struct Evaluator {
    packer: Packer,
    waiting: Vec<bool>,
    unpolled: usize,
}

impl Evaluator {
    /// The plan that opens these sites, given in order, once their rivalries are settled. `None` if the run must stop
    /// first.
    pub(crate) fn choice(
        &mut self,
        component: &Component,
        mut open: Vec<u32>,
        stop: &Stop,
    ) -> Option<Choice> {
        component.rivals.settle(&mut open);
        self.together(component, open, stop)
    }

    /// No plan among these sites, given in order, loses less than this.
    pub(crate) fn least_losses(
        &mut self,
        component: &Component,
        sites: &[u32],
        stop: &Stop,
    ) -> Option<Vec<f64>> {
        if !component.is_monotone() {
            return Some(self.out_of_reach(component, sites));
        }
        let Choice { losses, lower_bounds, .. } =
            self.together(component, component.strongest(sites), stop)?;
        Some(lower_bounds.unwrap_or(losses))
    }

    /// The work of all evaluations so far. What the cache had is not counted.
    pub(crate) fn work(&self) -> u64 {
        self.packer.work
    }

    /// What just these sites would do together. With rivals among them that is no plan.
    pub(crate) fn together(&mut self, component: &Component, open: Vec<u32>, stop: &Stop) -> Option<Choice> {
        if !component.is_capacitated || !component.is_monotone() {
            self.packer.work += (component.places.len() * component.scenarios()) as u64 / 2;
            let losses = match component.is_capacitated {
                true => self.at_nearest(component, &open),
                false => self.out_of_reach(component, &open),
            };
            let cost = component.cost_of(&open);
            return Some(Choice { cost, open, losses, lower_bounds: None, witnesses: Vec::new() });
        }
        let (mut losses, mut lower_bounds) = (component.totals.clone(), component.totals.clone());
        for cluster in self.clusters(component, &open) {
            let served = self.served(component, cluster, stop)?;
            for ((loss, bound), served) in losses.iter_mut().zip(&mut lower_bounds).zip(&*served) {
                *loss -= served.found as f64;
                *bound -= served.most as f64;
            }
        }
        let lower_bounds = (lower_bounds != losses).then_some(lower_bounds);
        Some(Choice { cost: component.cost_of(&open), open, losses, lower_bounds, witnesses: Vec::new() })
    }

    /// The demand that no open site reaches, by scenario.
    fn out_of_reach(&mut self, component: &Component, open: &[u32]) -> Vec<f64> {
        if open.is_empty() {
            return component.totals.clone();
        }
        let mut missed = SmallVec::<[usize; 32]>::new();
        let loss = |scenario: usize| {
            if scenario == 0 || component.changes_reach() {
                self.waiting.clear();
                self.waiting.resize(component.places.len(), true);
                for &place in open.iter().flat_map(|&site| component.reach_in(site as usize, scenario)) {
                    self.waiting[place as usize] = false;
                }
                missed = (0..self.waiting.len()).filter(|&at| self.waiting[at]).collect();
            }
            let demands = component.demands(scenario);
            missed.iter().map(|&place| demands[place]).sum::<i64>() as f64
        };
        (0..component.scenarios()).map(loss).collect()
    }

    /// The losses if each place goes to its nearest open site.
    fn at_nearest(&mut self, component: &Component, open: &[u32]) -> Vec<f64> {
        let (is_open, mut sites) = (self.mark(component, open), Vec::new());
        let loss = |scenario: usize| {
            if scenario == 0 || !component.has_one_assignment() {
                sites = component.nearest_sites(is_open, scenario);
            }
            component.loss(&sites, scenario)
        };
        (0..component.scenarios()).map(loss).collect()
    }

    /// For each site, whether it is among these.
    fn mark(&mut self, component: &Component, open: &[u32]) -> &[bool] {
        self.waiting.clear();
        self.waiting.resize(component.sites.len(), false);
        open.iter().for_each(|&site| self.waiting[site as usize] = true);
        &self.waiting
    }

    /// The loss in one scenario, at the first effort.
    pub(crate) fn loss(&mut self, component: &Component, open: &[u32], scenario: usize) -> f64 {
        if !component.splits_places() {
            return component.loss(&self.assignment(component, open, scenario), scenario);
        }
        let served: i64 = Self::deliveries(component, open, scenario, []).iter().map(|own| own.amount).sum();
        component.totals[scenario] - served as f64
    }

    /// A maximum flow from the places to some open sites. It first fills the `preferred` pairs of a place and a site, in turn.
    pub(crate) fn deliveries(
        component: &Component,
        open: &[u32],
        scenario: usize,
        preferred: impl IntoIterator<Item = (u32, u32)>,
    ) -> Vec<Delivery> {
        let mut flow = MaxFlow::new(component.demands(scenario).to_vec(), vec![0; component.sites.len()]);
        open.iter()
            .for_each(|&site| flow.open(site as usize, component.capacities_in(scenario)[site as usize]));
        preferred.into_iter().for_each(|(place, site)| flow.send(place, site));
        flow.augment(|site| component.reach_in(site, scenario));
        let of_place =
            |place| flow.servers(place).iter().map(move |&(site, amount)| Delivery { place, site, amount });
        (0..component.places.len()).flat_map(of_place).collect()
    }

    /// The same as [`Evaluator::choice`], whatever the time.
    pub(crate) fn choice_now(&mut self, component: &Component, open: Vec<u32>) -> Choice {
        self.choice(component, open, &Stop::never()).expect("only a stop ends an evaluation early")
    }

    /// Searches again, with more effort, in those of the scenarios whose loss is not proven.
    pub(crate) fn sharpen(
        &mut self,
        component: &Component,
        choice: &mut Choice,
        scenarios: impl IntoIterator<Item = usize>,
        (effort, stop): (u32, &Stop),
    ) {
        let clusters = self.clusters(component, &choice.open);
        let scenarios: Vec<usize> =
            scenarios.into_iter().filter(|&scenario| choice.is_open(scenario)).collect();
        let search = |packer: &mut Packer, scenario: usize| {
            (!stop.is_due()).then_some(())?;
            let (mut sites, mut bound) = (vec![NOWHERE; component.places.len()], component.totals[scenario]);
            for cluster in &clusters {
                packer.load(component, cluster);
                let served = match choice.witnesses.iter().find(|known| known.scenario == scenario) {
                    Some(known) => packer.pack_from(component, known, effort, stop),
                    None => packer.pack(component, scenario, effort, stop),
                };
                bound -= served.most as f64;
                packer.write(&mut sites);
            }
            Some((bound, Witness { scenario, sites }, std::mem::take(&mut packer.work)))
        };
        let found: Vec<_> = scenarios.into_par_iter().map_init(Packer::default, search).collect();
        for (bound, witness, work) in found.into_iter().flatten() {
            self.packer.work += work;
            if let Some(lower_bounds) = &mut choice.lower_bounds {
                lower_bounds[witness.scenario] = lower_bounds[witness.scenario].max(bound);
            }
            choice.adopt(component, witness);
        }
    }

    /// The site of each place in a scenario, or [`NOWHERE`], as the first effort has it. Places must be whole.
    pub(crate) fn assignment(&mut self, component: &Component, open: &[u32], scenario: usize) -> Vec<u32> {
        self.assignments(component, open, &[scenario]).swap_remove(0)
    }

    /// The same for several scenarios.
    pub(crate) fn assignments(
        &mut self,
        component: &Component,
        open: &[u32],
        scenarios: &[usize],
    ) -> Vec<Vec<u32>> {
        if component.rule == AssignmentRule::Nearest {
            let is_open = self.mark(component, open);
            return scenarios.iter().map(|&scenario| component.nearest_sites(is_open, scenario)).collect();
        }
        let mut assignments = vec![vec![NOWHERE; component.places.len()]; scenarios.len()];
        for cluster in self.clusters(component, open) {
            self.packer.load(component, &cluster);
            for (&scenario, assignment) in scenarios.iter().zip(&mut assignments) {
                self.packer.pack(component, scenario, 0, &Stop::never());
                self.packer.write(assignment);
            }
        }
        assignments
    }

    fn clusters(&mut self, component: &Component, open: &[u32]) -> SmallVec<[Cluster; 4]> {
        self.mark(component, open);
        let mut clusters = SmallVec::new();
        for &first in open {
            if !std::mem::take(&mut self.waiting[first as usize]) {
                continue;
            }
            let (mut cluster, mut next) = (Cluster::from_slice(&[first]), 0);
            while let Some(&site) = cluster.get(next).filter(|_| cluster.len() < open.len()) {
                for &place in &component.reach[site as usize] {
                    let near = component.near[place as usize].iter();
                    cluster.extend(
                        near.filter(|&&other| std::mem::take(&mut self.waiting[other as usize])).copied(),
                    );
                }
                next += 1;
            }
            cluster.sort_unstable();
            clusters.push(cluster);
        }
        clusters
    }

    fn served(&mut self, component: &Component, cluster: Cluster, stop: &Stop) -> Option<Arc<[Served]>> {
        if let Some(served) = component.cache.entries().get(&cluster) {
            return Some(served.clone());
        }
        let mut served = vec![Served::default(); component.scenarios()];
        self.serve(component, &cluster, 0, &mut served, stop)?;
        let served: Arc<[Served]> = served.into();
        component.cache.keep(cluster, served.clone());
        Some(served)
    }

    /// Fills in what a cluster serves in the scenarios from `first` on.
    fn serve(
        &mut self,
        component: &Component,
        cluster: &[u32],
        first: usize,
        served: &mut [Served],
        stop: &Stop,
    ) -> Option<()> {
        if is_worth_halving(component, cluster, served.len()) {
            if stop.hurries_evaluation() {
                self.packer.load(component, cluster);
                self.packer.pack_in_haste(component, first, served);
                return Some(());
            }
            // Each half counts its places afresh, and so might never look at the clock.
            (!stop.drops_evaluation()).then_some(())?;
            let (left, right) = served.split_at_mut(served.len() / 2);
            let middle = first + left.len();
            let mut other = Self::default();
            let (left, right) = rayon::join(
                || self.serve(component, cluster, first, left, stop),
                || other.serve(component, cluster, middle, right, stop),
            );
            self.packer.work += other.work();
            return left.and(right);
        }
        self.packer.load(component, cluster);
        for (scenario, served) in (first..).zip(served) {
            self.unpolled += component.places.len();
            if self.unpolled > POLL_PLACES {
                self.unpolled = 0;
                (!stop.drops_evaluation()).then_some(())?;
            }
            *served = self.packer.pack(component, scenario, 0, stop);
        }
        Some(())
    }
}
