//! The loss when people go to the nearest open site, in a few scenarios. A flip moves only the places in that site's reach.

use super::sample::sample;
use super::service::Service;
use crate::component::Weights;
use crate::recourse::Component;
use crate::risk::vector::greatest;

/// The most scenarios whose loads are kept up.
const SAMPLE: usize = 12;
/// The places looked at, and the loads changed, in one unit of work.
const STEPS_PER_WORK: u64 = 2;

/// Scenarios in which people go to the same sites.
struct Stage {
    weights: Vec<f64>,
    /// For each place and for each site, one number for each scenario. The room is negative where a site is overfull.
    demands: Vec<f64>,
    rooms: Vec<f64>,
    /// The sites of each place, the nearest first, and the position of the one that it goes to: their count, if none.
    preferences: Vec<Vec<u32>>,
    ranks: Vec<usize>,
    /// The places of each site, each with the site's position among its preferences.
    reach: Vec<Vec<(u32, u32)>>,
}

pub(super) struct Nearest {
    stages: Vec<Stage>,
    loss: f64,
    steps: u64,
}

impl Stage {
    fn new(component: &Component, scenarios: &[(usize, f64)]) -> Self {
        let (places, sites) = (0..component.places.len(), 0..component.sites.len());
        let preferences: Vec<Vec<u32>> =
            places.clone().map(|place| component.preference(place, scenarios[0].0).collect()).collect();
        let mut reach = vec![Vec::new(); sites.len()];
        for (place, own) in (0..).zip(&preferences) {
            (0..).zip(own).for_each(|(rank, &site)| reach[site as usize].push((place, rank)));
        }
        Self {
            weights: scenarios.iter().map(|own| own.1).collect(),
            demands: places
                .flat_map(|place| scenarios.iter().map(move |own| component.demands(own.0)[place] as f64))
                .collect(),
            rooms: sites
                .flat_map(|site| scenarios.iter().map(move |own| component.capacities_in(own.0)[site] as f64))
                .collect(),
            ranks: preferences.iter().map(Vec::len).collect(),
            preferences,
            reach,
        }
    }

    /// Adds a place's demand to the load of the site at some rank, or takes it off. Returns how much more is served.
    fn load(&mut self, place: usize, rank: usize, sign: f64) -> f64 {
        let (count, Some(&site)) = (self.weights.len(), self.preferences[place].get(rank)) else {
            return 0.0;
        };
        let (demands, rooms) =
            (&self.demands[place * count..][..count], &mut self.rooms[site as usize * count..][..count]);
        let served = |((room, demand), weight): ((&mut f64, &f64), &f64)| {
            weight * (greatest(std::mem::replace(room, *room - sign * demand), 0.0) - greatest(*room, 0.0))
        };
        rooms.iter_mut().zip(demands).zip(&self.weights).map(served).sum()
    }
}

impl Nearest {
    pub(super) fn new(component: &Component, weights: &Weights) -> Self {
        let scenarios = sample(component, weights, SAMPLE);
        let groups = scenarios.chunks(if component.has_one_assignment() { scenarios.len() } else { 1 });
        Self {
            stages: groups.map(|group| Stage::new(component, group)).collect(),
            loss: scenarios.iter().map(|&(scenario, weight)| weight * component.totals[scenario]).sum(),
            steps: 4 * component.pairs() as u64,
        }
    }
}

impl Service for Nearest {
    const HEAT: f64 = 1.0;
    const SHORTLIST: usize = usize::MAX;

    fn flip(&mut self, site: usize, is_open: &[bool]) {
        for stage in &mut self.stages {
            self.steps += stage.reach[site].len() as u64;
            for at in 0..stage.reach[site].len() {
                let (place, rank) = (stage.reach[site][at].0 as usize, stage.reach[site][at].1 as usize);
                if rank <= stage.ranks[place] {
                    let closed = stage.preferences[place][rank..]
                        .iter()
                        .take_while(|&&other| !is_open[other as usize]);
                    let new = rank + closed.count();
                    let old = std::mem::replace(&mut stage.ranks[place], new);
                    self.loss -= stage.load(place, old, -1.0) + stage.load(place, new, 1.0);
                    self.steps += 2 * stage.weights.len() as u64;
                }
            }
        }
    }

    fn loss(&mut self) -> f64 {
        self.loss
    }

    fn work(&self) -> u64 {
        self.steps / STEPS_PER_WORK
    }
}
