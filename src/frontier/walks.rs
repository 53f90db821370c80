//! Of the assignments with one loss, one in which people do not walk further than they must.
//!
//! A local search lowers the sum of demand times distance. A place moves to a nearer open site, alone or by sending
//! one of that site's places elsewhere. Invariant: no move changes what the sites hand out in all.

use crate::instance::Instance;
use crate::recourse::{Component, NOWHERE};

/// A move of two places must save this share of the first one's walk, so that rounding cannot make a circle of them.
const LEAST_SAVING: f64 = 1e-9;

/// An open site in a place's reach.
#[derive(Clone, Copy)]
struct Way {
    site: usize,
    distance: f64,
}

struct Walks<'a> {
    demands: &'a [i64],
    capacities: &'a [i64],
    /// For each place that is sent anywhere: its ways, the shortest first, and the position of the one that it takes.
    ways: Vec<Vec<Way>>,
    taken: Vec<usize>,
    loads: Vec<i64>,
}

/// Shortens the walks of an assignment to some open sites, given in order. Where no distances are known, it stays.
pub(super) fn shorten(
    instance: &Instance,
    component: &Component,
    open: &[u32],
    scenario: usize,
    sites: &mut [u32],
) {
    let ways_of = |(place, &from): (usize, &u32)| {
        let near = component.near_in(place, scenario).iter();
        let way = |&site: &u32| {
            let distance =
                instance.distance(component.places[place], component.sites[site as usize], scenario);
            Way { site: site as usize, distance: distance.unwrap_or(0.0) }
        };
        let mut ways: Vec<Way> =
            near.filter(|site| from != NOWHERE && open.binary_search(site).is_ok()).map(way).collect();
        ways.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let taken = ways.iter().position(|way| way.site == from as usize).unwrap_or(0);
        (ways, taken)
    };
    let (ways, taken) = sites.iter().enumerate().map(ways_of).unzip();
    let (demands, capacities) = (component.demands(scenario), component.capacities_in(scenario));
    let mut walks =
        Walks { demands, capacities, ways, taken, loads: component.loads(sites, scenario).into_vec() };
    while walks.move_singly() || walks.move_in_pairs(|site| component.reach_in(site, scenario)) {}
    for (place, site) in sites.iter_mut().enumerate() {
        *site = walks.way(place).map_or(*site, |way| way.site as u32);
    }
}

impl Walks<'_> {
    fn way(&self, place: usize) -> Option<Way> {
        self.ways[place].get(self.taken[place]).copied()
    }

    /// What a place walks further by another of its ways, times its demand.
    fn extra_walk(&self, place: usize, way: usize) -> f64 {
        let ways = &self.ways[place];
        self.demands[place] as f64 * (ways[way].distance - ways[self.taken[place]].distance)
    }

    /// Sends a place another way. Returns how much more the sites hand out.
    fn send(&mut self, place: usize, way: usize) -> i64 {
        let (ways, demand) = (&self.ways[place], self.demands[place]);
        let left = std::mem::replace(&mut self.taken[place], way);
        let mut add = |site: usize, amount: i64| {
            let before = self.loads[site].min(self.capacities[site]);
            self.loads[site] += amount;
            self.loads[site].min(self.capacities[site]) - before
        };
        add(ways[left].site, -demand) + add(ways[way].site, demand)
    }

    /// Sends a place another way if the sites then hand out just so much more. Returns whether it did.
    fn send_if(&mut self, place: usize, way: usize, gain: i64) -> bool {
        let left = self.taken[place];
        let is_kept = self.send(place, way) == gain;
        if !is_kept {
            self.send(place, left);
        }
        is_kept
    }

    /// Sends each place to the nearest site at which the loss stays as it is. Returns whether any moved.
    fn move_singly(&mut self) -> bool {
        let mut has_moved = false;
        for place in 0..self.ways.len() {
            let Some(own) = self.way(place) else { continue };
            let shorter = self.ways[place].partition_point(|way| way.distance < own.distance);
            has_moved |= (0..shorter).any(|way| self.send_if(place, way, 0));
        }
        has_moved
    }

    /// Sends each place to a nearer site, where another makes room for it. Returns whether any moved.
    fn move_in_pairs<'a>(&mut self, places_of: impl Fn(usize) -> &'a [u32]) -> bool {
        let mut has_moved = false;
        for place in 0..self.ways.len() {
            has_moved |= (0..self.taken[place]).any(|way| {
                let (site, left) = (self.ways[place][way].site, self.taken[place]);
                let walk = self.demands[place] as f64 * self.ways[place][left].distance;
                let saving = -self.extra_walk(place, way) - LEAST_SAVING * walk;
                if saving <= 0.0 {
                    return false;
                }
                let lost = -self.send(place, way);
                let mut others = places_of(site).iter().map(|&other| other as usize);
                let is_kept = others.any(|other| other != place && self.make_room(other, site, saving, lost));
                if !is_kept {
                    self.send(place, left);
                }
                is_kept
            });
        }
        has_moved
    }

    /// Sends a place away from a site, if that wins back what was lost and adds less than `saving` to the walks.
    fn make_room(&mut self, place: usize, site: usize, saving: f64, lost: i64) -> bool {
        self.way(place).is_some_and(|own| own.site == site)
            && (0..self.ways[place].len()).any(|way| {
                way != self.taken[place]
                    && self.extra_walk(place, way) < saving
                    && self.send_if(place, way, lost)
            })
    }
}
