//! The groups of places that are tried for a cut: those that grow from one place, and the pockets of a minimum cut.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::rounding::{Candidate, Supplier, WHOLE, best_cut};
use crate::recourse::{Component, MaxFlow};

/// A group that grows gets so many places, or twice as many in a thorough search. Beyond that, pockets are the better guess.
const GROWN_PLACES: usize = 12;
/// A pocket with more places than this gives a row too dense to pay.
const MAX_POCKET_PLACES: usize = 150;
/// A site that has less of a place than this does not count as serving it.
const MIN_SHARE: f64 = 0.005;
/// In a pocket, a site reaches only the places that it has this much of, for each unit that it is open.
const POCKET_SHARE: f64 = 0.1;

/// A point of the flow LP in one scenario.
pub(in crate::component) struct Point<'a> {
    pub(in crate::component) component: &'a Component,
    pub(in crate::component) scenario: usize,
    pub(in crate::component) openness: &'a [f64],
    /// For each place: the sites that serve it, each with its share of it.
    pub(in crate::component) servers: Vec<SmallVec<[(usize, f64); 4]>>,
}

/// One group after another.
struct Groups<'a> {
    point: &'a Point<'a>,
    /// For each site: the places that it serves, each with its share.
    served: Vec<Vec<(usize, f64)>>,
    places: Vec<usize>,
    demand: i64,
    /// The sites that serve the group. For each site, the group's demand in its reach, and what it hands out there.
    sites: Vec<usize>,
    asked: Vec<i64>,
    flows: Vec<f64>,
    /// A sum over the places, and that of each group that has been tried.
    hash: u64,
    seen: FxHashSet<u64>,
    work: u64,
}

/// The best cut of each group that has one, and the work.
pub(super) fn candidates(mut point: Point<'_>, is_thorough: bool) -> (Vec<Candidate>, u64) {
    point.servers.iter_mut().for_each(|own| own.retain(|own| own.1 > MIN_SHARE));
    let (mut groups, mut found) = (Groups::new(&point), Vec::new());
    let is_partly = |site: usize| (WHOLE..1.0 - WHOLE).contains(&point.openness[site]);
    if is_thorough {
        found = groups.pockets((0..point.openness.len()).filter(|&site| is_partly(site)));
    }
    let seeds = (0..point.servers.len()).filter(|&at| point.servers[at].iter().any(|own| is_partly(own.0)));
    found.extend(seeds.filter_map(|seed| groups.grow(seed, GROWN_PLACES << u32::from(is_thorough))));
    (found, groups.work)
}

impl<'a> Groups<'a> {
    fn new(point: &'a Point<'a>) -> Self {
        let count = point.openness.len();
        let mut served = vec![Vec::new(); count];
        for (place, servers) in point.servers.iter().enumerate() {
            servers.iter().for_each(|&(site, share)| served[site].push((place, share)));
        }
        let (places, demand, sites, hash, seen, work) = Default::default();
        let (asked, flows) = (vec![0; count], vec![0.0; count]);
        Self { point, served, places, demand, sites, asked, flows, hash, seen, work }
    }

    fn clear(&mut self) {
        let near = self.places.drain(..).flat_map(|place| &self.point.component.near[place]);
        near.for_each(|&site| self.asked[site as usize] = 0);
        self.sites.drain(..).for_each(|site| self.flows[site] = 0.0);
        (self.demand, self.hash) = (0, 0);
    }

    fn add(&mut self, place: usize) {
        let Point { component, scenario, ref servers, .. } = *self.point;
        let (demand, near) = (component.demands(scenario)[place], component.near_in(place, scenario));
        near.iter().for_each(|&site| self.asked[site as usize] += demand);
        for &(site, share) in &servers[place] {
            self.sites.extend((!self.sites.contains(&site)).then_some(site));
            self.flows[site] += share * demand as f64;
        }
        self.places.push(place);
        self.demand += demand;
        let code = (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(place as u32);
        self.hash = self.hash.wrapping_add(code);
        self.work += (8 + near.len() / 4) as u64;
    }

    /// The group's best cut, if it is violated by more than the `least`.
    fn cut(&mut self, least: f64) -> Option<Candidate> {
        let capacities = self.point.component.capacities_in(self.point.scenario);
        let supplier = |&site: &usize| Supplier {
            site,
            most: self.asked[site].min(capacities[site]),
            flow: self.flows[site],
            open: self.point.openness[site],
        };
        let suppliers: SmallVec<[Supplier; 32]> =
            self.sites.iter().map(supplier).filter(Supplier::helps).collect();
        self.work += 3 * self.sites.len() as u64;
        best_cut(&self.places, self.demand, &suppliers, least)
    }

    /// Grows a group from one place, each time by the place that its suppliers serve most. Returns the best cut on the way. It
    /// ends at a group that has been tried.
    fn grow(&mut self, seed: usize, most_places: usize) -> Option<Candidate> {
        let (mut waiting, mut best) = (vec![(seed, 1.0_f64)], None::<Candidate>);
        self.clear();
        while let Some(at) = (0..waiting.len()).min_by(|&a, &b| waiting[b].1.total_cmp(&waiting[a].1)) {
            let (place, known) = (waiting.remove(at).0, self.sites.len());
            self.add(place);
            if self.places.len() > most_places || !self.seen.insert(self.hash) {
                break;
            }
            let served = self.sites[known..].iter().flat_map(|&site| &self.served[site]);
            for &(other, share) in served.filter(|own| own.0 != place) {
                match waiting.iter_mut().find(|own| own.0 == other) {
                    Some(own) => own.1 += share,
                    None => waiting.push((other, share)),
                }
            }
            best = self.cut(best.as_ref().map_or(0.0, |best| best.violation)).or(best);
        }
        best
    }

    /// Opens each of some sites in full, in a maximum flow. Its *pocket* is the places that its room can then be passed on to. Their
    /// sites have more room than they need, which the LP avoids by opening that one in part.
    fn pockets(&mut self, sites: impl Iterator<Item = usize>) -> Vec<Candidate> {
        let Point { component, scenario, openness, .. } = *self.point;
        let (demands, capacities) = (component.demands(scenario), component.capacities_in(scenario));
        let reach_of = |(served, open): (&Vec<(usize, f64)>, &f64)| -> Vec<u32> {
            served.iter().filter(|own| own.1 > POCKET_SHARE * open).map(|own| own.0 as u32).collect()
        };
        let reach: Vec<Vec<u32>> = self.served.iter().zip(openness).map(reach_of).collect();
        let most =
            |site: usize| capacities[site].min(reach[site].iter().map(|&at| demands[at as usize]).sum());
        let room = |site: usize| (most(site) as f64 * openness[site].min(1.0)) as i64;
        let mut flow = MaxFlow::new(demands.to_vec(), (0..reach.len()).map(room).collect());
        flow.augment(|site| &reach[site]);
        flow.commit();
        let mut found = Vec::new();
        for site in sites {
            flow.open(site, most(site) - room(site));
            flow.augment(|site| &reach[site]);
            let places = flow.passed_on_from(site, |site| &reach[site]);
            if places.len() <= MAX_POCKET_PLACES {
                self.clear();
                places.into_iter().for_each(|place| self.add(place));
                found.extend(self.seen.insert(self.hash).then(|| self.cut(0.0)).flatten());
            }
            flow.undo();
        }
        self.work += flow.work / 2;
        found
    }
}
