//! A plan's losses, as the sum over its clusters. Plans that differ elsewhere share a cluster's results.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Stop;
use super::cache::{Cluster, Served};
use super::packer::Packer;
use super::{Choice, Component, NOWHERE, Witness};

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

    /// What just these sites would do together. With rivals among them that is a bound, and no plan.
    pub(crate) fn together(&mut self, component: &Component, open: Vec<u32>, stop: &Stop) -> Option<Choice> {
        if !component.is_capacitated {
            let (cost, losses) = (component.cost_of(&open), self.out_of_reach(component, &open));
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
        let is_open = |&scenario: &usize| choice.least_losses()[scenario] < choice.losses[scenario];
        let scenarios: Vec<usize> = scenarios.into_iter().filter(is_open).collect();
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
            Some((bound, Witness { scenario, sites }))
        };
        let found: Vec<_> = scenarios.into_par_iter().map_init(Packer::default, search).collect();
        for (bound, witness) in found.into_iter().flatten() {
            if let Some(lower_bounds) = &mut choice.lower_bounds {
                lower_bounds[witness.scenario] = lower_bounds[witness.scenario].max(bound);
            }
            choice.adopt(component, witness);
        }
    }

    /// The site of each place in a scenario, or [`NOWHERE`], as the first effort has it.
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

    /// Improves some assignments, each with its scenario, among a few of their open sites, given in order.
    pub(crate) fn repair(
        &mut self,
        component: &Component,
        sites: &[u32],
        assignments: &mut [(usize, &mut [u32])],
    ) {
        if is_worth_halving(component, sites, assignments.len()) {
            let (left, right) = assignments.split_at_mut(assignments.len() / 2);
            rayon::join(
                || self.repair(component, sites, left),
                || Self::default().repair(component, sites, right),
            );
            return;
        }
        self.packer.load(component, sites);
        assignments
            .iter_mut()
            .for_each(|(scenario, assignment)| self.packer.repack(component, *scenario, assignment));
    }

    fn clusters(&mut self, component: &Component, open: &[u32]) -> SmallVec<[Cluster; 4]> {
        self.waiting.clear();
        self.waiting.resize(component.sites.len(), false);
        open.iter().for_each(|&site| self.waiting[site as usize] = true);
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
            let (left, right) = rayon::join(
                || self.serve(component, cluster, first, left, stop),
                || Self::default().serve(component, cluster, middle, right, stop),
            );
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
