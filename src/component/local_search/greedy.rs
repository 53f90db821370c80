//! A first plan for every cost at once: open the site that gains most for its cost, then the next.
//!
//! A new site takes the places that nobody serves, and then those of overfull sites. That is judged on a sample of
//! scenarios: mostly the tail's, but with some weight on the others, so that a plan does not neglect one that is about to
//! enter the tail.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sample::sample;
use crate::component::Weights;
use crate::recourse::{Component, NOWHERE, Stop, divisor};

/// The most scenarios in the sample.
const SAMPLE: usize = 16;
/// The share of the weight that is spread over all scenarios, if they are few enough.
const SPREAD: f64 = 0.05;

struct Stage<'a> {
    component: &'a Component,
    scenario: usize,
    weight: f64,
    site_of: Vec<u32>,
    /// Capacity less load: negative where a site is overfull.
    spare: Vec<i64>,
}

impl Stage<'_> {
    /// Sends a place to a site, or nowhere. Returns how much more is served.
    fn send(&mut self, place: usize, to: u32) -> i64 {
        let (demand, from) =
            (self.component.demands(self.scenario)[place], std::mem::replace(&mut self.site_of[place], to));
        let mut add = |site: u32, amount: i64| {
            self.spare
                .get_mut(site as usize)
                .map_or(0, |spare| std::mem::replace(spare, *spare - amount).max(0) - (*spare).max(0))
        };
        add(from, -demand) + add(to, demand)
    }

    /// What opening a site in the place of its rival gains. Unless it `stays`, all is put back.
    fn open(&mut self, site: usize, rival: Option<usize>, stays: bool) -> f64 {
        let (component, scenario) = (self.component, self.scenario);
        let (mut gain, mut trail) = (0, Vec::new());
        for (rival, &place) in rival
            .iter()
            .flat_map(|&rival| component.reach[rival].iter().map(move |place| (rival as u32, place)))
        {
            if self.site_of[place as usize] == rival {
                gain += self.send(place as usize, NOWHERE);
                trail.push((place as usize, rival));
            }
        }
        for unserved in [true, false] {
            for place in component.reach_in(site, scenario).iter().map(|&place| place as usize) {
                let from = self.site_of[place];
                if self.spare[site] > 0
                    && self.spare.get(from as usize).map_or(unserved, |&spare| !unserved && spare < 0)
                {
                    match self.send(place, site as u32) {
                        more @ 1.. => (gain, _) = (gain + more, trail.push((place, from))),
                        _ => _ = self.send(place, from),
                    }
                }
            }
        }
        trail.into_iter().rev().filter(|_| !stays).for_each(|(place, from)| _ = self.send(place, from));
        self.weight * gain as f64
    }
}

/// The candidates that gain anything beyond some open sites, each the best for its cost once those before it are open. One that
/// follows its rival is the dearer, and replaces it.
pub(crate) fn greedy_order(component: &Component, weights: &Weights, start: &[u32], stop: &Stop) -> Vec<u32> {
    let (count, total) = (component.first_floor, weights.by_scenario.iter().sum::<f64>());
    let spread = |scenario: usize| (scenario, weights.by_scenario[scenario] + SPREAD * total / count as f64);
    let sample =
        if count <= SAMPLE { (0..count).map(spread).collect() } else { sample(component, weights, SAMPLE) };
    let stage = |(scenario, weight): (usize, f64)| {
        let (site_of, spare) =
            (vec![NOWHERE; component.places.len()], component.capacities_in(scenario).to_vec());
        Stage { component, scenario, weight, site_of, spare }
    };
    let (mut stages, mut is_open): (Vec<Stage<'_>>, _) =
        (sample.into_iter().map(stage).collect(), vec![false; component.sites.len()]);
    let mut open = |site: usize, rival, stays| {
        stages.iter_mut().map(|stage| stage.open(site, rival, stays)).sum::<f64>()
    };
    for site in start.iter().map(|&site| site as usize) {
        (is_open[site], _) = (true, open(site, None, true));
    }
    // The bits of positive floats sort as they do. A gain seldom grows, so an old one serves as a bound.
    let mut waiting: BinaryHeap<_> =
        component.candidates().filter(|&site| !is_open[site]).map(|site| (u64::MAX, Reverse(site))).collect();
    let mut order = Vec::new();
    while let Some((_, Reverse(site))) = waiting.pop().filter(|_| !stop.is_due()) {
        let rival = component.rivals.open_rival(site, &is_open);
        let price = component.costs[site] - rival.map_or(0, |rival| component.costs[rival]);
        let gain = if rival.is_none() || price > 0 { open(site, rival, false).max(0.0) } else { 0.0 };
        let fresh = ((gain / divisor(price)).to_bits(), Reverse(site));
        if waiting.peek().is_some_and(|next| *next > fresh) {
            waiting.push(fresh);
        } else if gain > 0.0 {
            (is_open[site], _) = (true, open(site, rival, true));
            rival.into_iter().for_each(|rival| is_open[rival] = false);
            order.push(site as u32);
        }
    }
    order
}
