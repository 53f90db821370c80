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

mod groups;
mod rounding;

use std::sync::Arc;

pub(super) use groups::Point;
use rounding::Candidate;

use crate::recourse::Component;

/// The most new cuts on one place. More would say much the same.
const MAX_CUTS_PER_PLACE: u8 = 4;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct FlowCover {
    pub(super) scenario: usize,
    /// Each site, in order, with its rebate.
    pub(super) sites: Vec<(usize, i64)>,
    /// The pairs whose flows add up to the `t_j`: a site, and the position of a place in its reach.
    pub(super) pairs: Vec<(u32, u32)>,
    pub(super) limit: i64,
    /// That of the rounding: about what one site hands out.
    pub(super) divisor: i64,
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

/// The cuts that a point violates most, and the work. A thorough search also tries large groups.
pub(super) fn separate(
    point: Point<'_>,
    is_thorough: bool,
    is_new: impl Fn(&Arc<FlowCover>) -> bool,
) -> (Vec<Arc<FlowCover>>, u64) {
    let Point { component, scenario, .. } = point;
    let (mut found, work) = groups::candidates(point, is_thorough);
    found.sort_by(|a, b| b.violation.total_cmp(&a.violation));
    let (mut uses, mut covers) = (vec![0; component.places.len()], Vec::new());
    for own in found {
        let has_room = own.places.iter().all(|&place| uses[place] < MAX_CUTS_PER_PLACE);
        if let Some(cover) = has_room.then(|| Arc::new(cover(component, scenario, &own))).filter(&is_new) {
            own.places.iter().for_each(|&place| uses[place] += 1);
            covers.push(cover);
        }
    }
    (covers, work)
}

fn cover(component: &Component, scenario: usize, candidate: &Candidate) -> FlowCover {
    let (mut sites, mut pairs) = (candidate.sites.clone(), Vec::new());
    sites.sort_unstable();
    for &(site, _) in &sites {
        let reach = (0..).zip(&component.reach[site]);
        let own = reach.filter(|&(_, &place)| candidate.places.contains(&(place as usize)));
        pairs.extend(own.map(|(position, _)| (site as u32, position)));
    }
    FlowCover { scenario, sites, pairs, limit: candidate.limit, divisor: candidate.divisor }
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
                for cover in
                    separate(Point { component, scenario: 0, openness, servers }, seed % 2 == 0, |_| true).0
                {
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
