//! The loss of a maximum flow, in a few scenarios.
//!
//! That is the true loss where places may be split. Where they are small beside the capacities it says nearly what an
//! assignment can do, and says it without the noise of a packing. The minimum cut bounds what each closed site could gain.

use smallvec::SmallVec;

use super::sample::sample;
use super::service::{Service, Sites};
use crate::component::Weights;
use crate::recourse::{Component, MaxFlow};

/// The most scenarios that have a flow.
const SAMPLE: usize = 6;
/// The pairs looked at in one unit of work.
const PAIRS_PER_WORK: u64 = 2;

struct Stage {
    scenario: usize,
    weight: f64,
    flow: MaxFlow,
}

pub(super) struct Flows<'a> {
    component: &'a Component,
    stages: Vec<Stage>,
    /// The loss, unless the flows may have to be augmented.
    loss: Option<f64>,
    /// Whether each flow knows its minimum cut.
    has_cuts: bool,
    gains: Vec<f64>,
    pairs: u64,
}

impl<'a> Flows<'a> {
    pub(super) fn new(component: &'a Component, weights: &Weights) -> Self {
        let sites = component.sites.len();
        let stage = |(scenario, weight)| Stage {
            scenario,
            weight,
            flow: MaxFlow::new(component.demands(scenario).to_vec(), vec![0; sites]),
        };
        let stages = sample(component, weights, SAMPLE).into_iter().map(stage).collect();
        Self { component, stages, loss: None, has_cuts: false, gains: vec![0.0; sites], pairs: 0 }
    }

    fn augment(&mut self) -> f64 {
        for Stage { scenario, flow, .. } in &mut self.stages {
            flow.augment(|site| self.component.reach_in(site, *scenario));
        }
        self.has_cuts = true;
        *self.loss.insert(self.stages.iter().map(|stage| stage.weight * stage.flow.loss() as f64).sum())
    }
}

impl Service for Flows<'_> {
    /// Its steps are dear, so it has too few to cool from far up.
    const HEAT: f64 = 0.25;
    const SHORTLIST: usize = 5;
    const NARROWING_WORK: u64 = 0;

    fn flip(&mut self, site: usize, is_open: &[bool]) {
        for Stage { scenario, flow, .. } in &mut self.stages {
            if is_open[site] {
                flow.open(site, self.component.capacities_in(*scenario)[site]);
            } else {
                flow.close(site, &self.component.reach[site]);
            }
        }
        (self.loss, self.has_cuts) = (None, false);
    }

    fn loss(&mut self) -> f64 {
        self.loss.unwrap_or_else(|| self.augment())
    }

    fn work(&self) -> u64 {
        (self.pairs + self.stages.iter().map(|stage| stage.flow.work).sum::<u64>()) / PAIRS_PER_WORK
    }

    /// An open site is taken to lose its capacity, and what its neighbours could not make up for.
    fn guess_gains(&mut self, is_open: &[bool]) -> Option<&[f64]> {
        if !self.has_cuts {
            self.augment();
        }
        let (component, mut wanted) = (self.component, vec![0; self.gains.len()]);
        self.gains.fill(0.0);
        for Stage { scenario, weight, flow } in &self.stages {
            let (demands, capacities) = (component.demands(*scenario), component.capacities_in(*scenario));
            for place in (0..demands.len()).filter(|&place| flow.loss() > 0 && flow.is_cut_off(place)) {
                let near = component.near_in(place, *scenario);
                self.pairs += near.len() as u64 / 2;
                near.iter().for_each(|&site| wanted[site as usize] += demands[place]);
            }
            for (site, (gain, wanted)) in self.gains.iter_mut().zip(&mut wanted).enumerate() {
                let short = std::mem::take(wanted).min(capacities[site]).min(flow.loss());
                *gain += weight
                    * if is_open[site] { -(short + capacities[site]) as f64 / 2.0 } else { short as f64 };
            }
            self.pairs += demands.len() as u64;
        }
        Some(&self.gains)
    }

    fn probe(&mut self, sites: &mut Sites<'_>, flipped: &[usize]) -> f64 {
        let before = self.loss();
        self.stages.iter_mut().for_each(|stage| stage.flow.commit());
        let mut is_open: SmallVec<[bool; 512]> = sites.is_open[..].into();
        for &site in flipped {
            is_open[site] ^= true;
            self.flip(site, &is_open);
        }
        let loss = self.augment();
        self.stages.iter_mut().for_each(|stage| stage.flow.undo());
        (self.loss, self.has_cuts) = (Some(before), false);
        loss
    }
}
