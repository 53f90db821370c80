//! Flow covers: cuts that count how many whole sites a group of places needs (Padberg, Van Roy and Wolsey 1985).
//!
//! Take some places with a demand of `D` in a scenario, and some of their sites. Site `j` hands out `t_j <= a_j y_j` to them,
//! where `a_j` is its capacity or their demand in its reach. With `s = D - sum(t_j) >= 0` that gives `sum(a_j y_j) + s >= D`.
//! Mixed-integer rounding of this row, with `1 - y_j` for the sites that are open, gives the cut
//!
//! ```text
//! sum(t_j - rebate_j y_j) <= limit
//! ```
//!
//! It holds for all plans, budgets and weights. Its numbers are integers, and exact.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::recourse::Component;

/// A group has at most this many places.
const MAX_PLACES: usize = 12;
/// The rounding tries the `a_j` of this many partly open sites as its divisor, the largest first.
const DIVISORS: usize = 4;
/// A site or a share within this of 0 or 1 counts as whole. A first-order method is not more exact.
const WHOLE: f64 = 0.03;
/// A cut must be violated by this share of its divisor.
const MIN_VIOLATION: f64 = 0.02;
/// The most new cuts on one place. More would say much the same.
const MAX_CUTS_PER_PLACE: u8 = 2;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct FlowCover {
    pub(super) scenario: usize,
    /// Each site, in order, with its rebate.
    pub(super) sites: Vec<(usize, i64)>,
    /// The pairs whose flows add up to the `t_j`: a site, and the position of a place in its reach.
    pub(super) pairs: Vec<(u32, u32)>,
    pub(super) limit: i64,
}

/// A cut in a relaxation.
#[derive(Clone, Debug)]
pub(super) struct CoverRow {
    pub(super) cover: Arc<FlowCover>,
    /// For each unit of demand, from 0 to 1.
    pub(super) dual: f32,
    /// The separations in a row at which its dual has been next to zero.
    pub(super) age: u8,
}

/// A point of the flow LP in one scenario.
pub(super) struct Point<'a> {
    pub(super) component: &'a Component,
    pub(super) scenario: usize,
    pub(super) openness: &'a [f64],
    /// For each place: the sites that serve it, each with its share of it.
    pub(super) servers: Vec<SmallVec<[(usize, f64); 4]>>,
}

/// A site that serves a group: its `a_j`, `t_j` and `y_j`.
#[derive(Clone, Copy)]
struct Supplier {
    site: usize,
    most: i64,
    flow: f64,
    open: f64,
}

/// `sum(a_j y_j) + s >= D`, rounded by a divisor.
#[derive(Clone, Copy)]
struct Rounding {
    divisor: i64,
    /// What is left of `D` beyond the open sites, and the part of that which the last divisor has to hold.
    left: i64,
    remainder: i64,
}

impl Supplier {
    fn is_open(&self) -> bool {
        self.open > 1.0 - WHOLE
    }
}

impl Rounding {
    fn new(left: i64, divisor: i64) -> Self {
        Self { divisor, left, remainder: (left - 1).rem_euclid(divisor) + 1 }
    }

    /// The function of Nemhauser and Wolsey 1990, times the remainder.
    fn of(self, amount: i64) -> i64 {
        self.remainder * amount.div_euclid(self.divisor) + amount.rem_euclid(self.divisor).min(self.remainder)
    }

    /// The suppliers that are in the cut, each with its rebate. One that is not open is left out if it would weaken it.
    fn rebates(self, suppliers: &[Supplier]) -> impl Iterator<Item = (&Supplier, i64)> {
        let rebate =
            move |own: &Supplier| if own.is_open() { -self.of(-own.most) } else { self.of(own.most) };
        let all = suppliers.iter().map(move |own| (own, rebate(own)));
        all.filter(|(own, rebate)| own.is_open() || *rebate as f64 * own.open < own.flow)
    }

    /// The cut's limit, and by how much the point violates it.
    fn limit(self, demand: i64, suppliers: &[Supplier]) -> (i64, f64) {
        let (mut limit, mut activity) = (demand - self.of(self.left), 0.0);
        for (own, rebate) in self.rebates(suppliers) {
            limit -= if own.is_open() { rebate } else { 0 };
            activity += own.flow - rebate as f64 * own.open;
        }
        (limit, activity - limit as f64)
    }
}

/// The best cut of a group.
struct Candidate {
    violation: f64,
    places: Vec<usize>,
    sites: Vec<(usize, i64)>,
    limit: i64,
}

impl Point<'_> {
    /// The most violated cuts, and the work.
    pub(super) fn separate(&self, is_new: impl Fn(&FlowCover) -> bool) -> (Vec<FlowCover>, u64) {
        let mut served = vec![Vec::new(); self.openness.len()];
        for (place, servers) in self.servers.iter().enumerate() {
            servers.iter().for_each(|&(site, share)| served[site].push((place, share)));
        }
        let is_partly = |&(site, _): &(usize, f64)| (WHOLE..1.0 - WHOLE).contains(&self.openness[site]);
        let seeds = (0..self.servers.len()).filter(|&place| self.servers[place].iter().any(is_partly));
        let (mut seen, mut work) = (FxHashSet::default(), 0);
        let mut found: Vec<Candidate> =
            seeds.filter_map(|seed| self.grow(seed, &served, &mut seen, &mut work)).collect();
        found.sort_by(|a, b| b.violation.total_cmp(&a.violation));
        let (mut uses, mut covers) = (vec![0; self.servers.len()], Vec::new());
        for own in found {
            let has_room = own.places.iter().all(|&place| uses[place] < MAX_CUTS_PER_PLACE);
            if let Some(cover) = has_room.then(|| self.cover(&own)).filter(&is_new) {
                own.places.iter().for_each(|&place| uses[place] += 1);
                covers.push(cover);
            }
        }
        (covers, work)
    }

    /// Grows a group from one place, each time by the place that its suppliers serve most. Returns the best cut on the way. It
    /// ends at a group that has been `seen`, by a sum of hashes.
    fn grow(
        &self,
        seed: usize,
        served: &[Vec<(usize, f64)>],
        seen: &mut FxHashSet<u64>,
        work: &mut u64,
    ) -> Option<Candidate> {
        let Self { component, scenario, .. } = *self;
        let (demands, capacities) = (component.demands(scenario), component.capacities_in(scenario));
        let (mut places, mut suppliers, mut best) = (Vec::new(), Vec::<Supplier>::new(), None::<Candidate>);
        let (mut waiting, mut demand, mut hash) = (vec![(seed, 1.0_f64)], 0, 0_u64);
        while let Some(at) = (0..waiting.len()).min_by(|&a, &b| waiting[b].1.total_cmp(&waiting[a].1)) {
            let (place, _) = waiting.remove(at);
            hash = hash.wrapping_add(
                (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(place as u32),
            );
            if places.len() == MAX_PLACES || !seen.insert(hash) {
                break;
            }
            let reaches = |site: usize, place: usize| {
                component.near_in(place, scenario).binary_search(&(site as u32)).is_ok()
            };
            for &(site, share) in &self.servers[place] {
                let known = suppliers.iter().position(|own| own.site == site).unwrap_or_else(|| {
                    let most =
                        places.iter().filter(|&&own| reaches(site, own)).map(|&own| demands[own]).sum();
                    suppliers.push(Supplier { site, most, flow: 0.0, open: self.openness[site] });
                    for &(other, share) in served[site].iter().filter(|own| own.0 != place) {
                        match waiting.iter_mut().find(|own| own.0 == other) {
                            Some(own) => own.1 += share,
                            None => waiting.push((other, share)),
                        }
                    }
                    suppliers.len() - 1
                });
                suppliers[known].flow += share * demands[place] as f64;
            }
            for own in &mut suppliers {
                let more = if reaches(own.site, place) { demands[place] } else { 0 };
                own.most = (own.most + more).min(capacities[own.site]);
            }
            places.push(place);
            demand += demands[place];
            *work += (8 + 4 * suppliers.len()) as u64;
            for rounding in roundings(demand, &suppliers) {
                let (limit, violation) = rounding.limit(demand, &suppliers);
                let least = best.as_ref().map_or(0.0, |best| best.violation);
                if violation > least.max(MIN_VIOLATION * rounding.divisor as f64) {
                    let sites =
                        rounding.rebates(&suppliers).map(|(own, rebate)| (own.site, rebate)).collect();
                    best = Some(Candidate { violation, places: places.clone(), sites, limit });
                }
            }
        }
        best
    }

    fn cover(&self, Candidate { places, sites, limit, .. }: &Candidate) -> FlowCover {
        let (mut sites, mut pairs) = (sites.clone(), Vec::new());
        sites.sort_unstable();
        for &(site, _) in &sites {
            let reach = (0..).zip(&self.component.reach[site]);
            let own = reach.filter(|&(_, &place)| places.contains(&(place as usize)));
            pairs.extend(own.map(|(position, _)| (site as u32, position)));
        }
        FlowCover { scenario: self.scenario, sites, pairs, limit: *limit }
    }
}

fn roundings(demand: i64, suppliers: &[Supplier]) -> impl Iterator<Item = Rounding> {
    let left = demand - suppliers.iter().filter(|own| own.is_open()).map(|own| own.most).sum::<i64>();
    let partly = suppliers.iter().filter(|own| !own.is_open() && own.open > WHOLE && own.most > 0);
    let mut divisors: SmallVec<[i64; 16]> = partly.map(|own| own.most).collect();
    divisors.sort_unstable();
    divisors.dedup();
    divisors.into_iter().rev().take(DIVISORS).map(move |divisor| Rounding::new(left, divisor))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::instance::{AssignmentRule, Instance, NewPlace, NewSite, Reach};
    use crate::recourse::{MaxFlow, Network};

    /// The points are drawn at random, since a cut must hold whatever it was made for.
    #[test]
    fn no_set_of_sites_can_hand_out_more_than_a_cut_allows() {
        let mut cuts = 0;
        for seed in 0..300 {
            let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let (mut builder, most) = (Instance::builder(), [4_u32, 30, 1000][seed as usize % 3]);
            let places: Vec<_> = (0..8)
                .map(|at| builder.add_place(NewPlace::new(at.to_string(), [random.random_range(0..most)])))
                .collect();
            let mut pairs = Vec::new();
            for at in 0..6 {
                let site =
                    builder.add_site(NewSite::new(at.to_string()).capacity(random.random_range(1..2 * most)));
                pairs.extend(places.iter().filter(|_| random.random_bool(0.5)).map(|&place| (place, site)));
            }
            builder.set_rule(AssignmentRule::Split);
            for component in &Network::new(&builder.build(Reach::Pairs(pairs)).unwrap()).unwrap().components {
                let openness = &Vec::from_iter(
                    component.sites.iter().map(|_| random.random_range(0.1..1.3_f64).min(1.0)),
                );
                let share = |&site: &u32| {
                    (site as usize, openness[site as usize] * [1.0, 0.5][(site as usize + seed as usize) % 2])
                };
                let servers = component.near.iter().map(|near| near.iter().map(share).collect()).collect();
                for cover in (Point { component, scenario: 0, openness, servers }).separate(|_| true).0 {
                    let mut reach = vec![Vec::new(); openness.len()];
                    for (site, at) in cover.pairs.iter().map(|&(site, at)| (site as usize, at as usize)) {
                        reach[site].push(component.reach[site][at]);
                    }
                    for set in 0..1 << openness.len() {
                        let rooms =
                            (0..).zip(&component.capacities).map(|(site, room)| room * (set >> site & 1));
                        let mut flow = MaxFlow::new(component.demands(0).to_vec(), rooms.collect());
                        flow.augment(|site| &reach[site][..]);
                        let rebates: i64 =
                            cover.sites.iter().map(|&(site, rebate)| rebate * (set >> site & 1)).sum();
                        assert!(
                            component.totals[0] as i64 - flow.loss() - rebates <= cover.limit,
                            "seed {seed}: {cover:?}"
                        );
                    }
                    cuts += 1;
                }
            }
        }
        assert!(cuts > 300, "{cuts} cuts");
    }
}
