//! A component without capacities, made small.
//!
//! A client is then served in all its scenarios or in none. So clients with the same sites in reach are one *group*, a
//! client that an open site covers drops out, and a site gives way to one that covers all its clients at no more cost.
//!
//! Invariant: each plan that keeps the fixes is matched, in cost and in each scenario, by one on the sites that are left.

use rustc_hash::FxHashMap;

use super::Weights;
use super::dual::{Fix, root_fixes, sites_with};
use crate::recourse::{Component, Stop};

/// Measured on villages and on census blocks.
const PAIRS_PER_PIVOT_WORK: u64 = 2;

#[derive(Debug)]
pub(crate) struct Coverage {
    /// One for each site of the component. Dominated sites are closed.
    pub(super) fixes: Vec<Fix>,
    /// For a dominated site, one that does all that it does.
    stand_ins: FxHashMap<u32, u32>,
    /// The groups of each free site, and the free sites of each group, in order.
    pub(super) reach: Vec<Vec<u32>>,
    pub(super) near: Vec<Vec<u32>>,
    /// The clients of each group.
    members: Vec<Vec<u32>>,
    /// The clients that no site can cover.
    unreached: Vec<u32>,
}

impl Coverage {
    /// When the run must stop, it leaves dominated sites in.
    pub(crate) fn new(component: &Component, stop: &Stop) -> Self {
        let mut merged = Self::merged(component, root_fixes(component));
        for site in 0..merged.fixes.len() {
            if merged.fixes[site] != Fix::Free || stop.is_due() {
                continue;
            }
            let stand_in = merged.dominator(site, component);
            if stand_in.is_some() || merged.reach[site].is_empty() {
                merged.fixes[site] = Fix::Closed;
                merged.stand_ins.extend(stand_in.map(|other| (site as u32, other)));
            }
        }
        Self { stand_ins: merged.stand_ins, ..Self::merged(component, merged.fixes) }
    }

    fn merged(component: &Component, fixes: Vec<Fix>) -> Self {
        let (mut near, mut members, mut unreached) = (Vec::new(), Vec::<Vec<u32>>::new(), Vec::new());
        let (mut groups, mut reach) = (FxHashMap::default(), vec![Vec::new(); fixes.len()]);
        for (client, (place, sites)) in (0..).zip(component.clients()) {
            if !component.has_demand(place) || sites.iter().any(|&site| fixes[site as usize] == Fix::Open) {
                continue;
            }
            let free: Vec<u32> =
                sites.iter().copied().filter(|&site| fixes[site as usize] == Fix::Free).collect();
            if free.is_empty() {
                unreached.push(client);
                continue;
            }
            let group = *groups.entry(free).or_insert_with_key(|free| {
                free.iter().for_each(|&site| reach[site as usize].push(near.len() as u32));
                near.push(free.clone());
                members.push(Vec::new());
                near.len() - 1
            });
            members[group].push(client);
        }
        Self { fixes, stand_ins: FxHashMap::default(), reach, near, members, unreached }
    }

    /// Another free site that covers all of a site's groups at no more cost, and that no third one can bar.
    fn dominator(&self, site: usize, Component { costs, rivals, .. }: &Component) -> Option<u32> {
        let own = &self.reach[site];
        let rarest = own.iter().map(|&group| &self.near[group as usize]).min_by_key(|near| near.len())?;
        rarest.iter().copied().find(|&other| {
            let (other, theirs) = (other as usize, &self.reach[other as usize]);
            other != site
                && self.fixes[other] == Fix::Free
                && costs[other] <= costs[site]
                && theirs.len() >= own.len()
                && rivals.of(other).all(|rival| rival == site || self.fixes[rival] == Fix::Closed)
                && own.iter().all(|group| theirs.binary_search(group).is_ok())
        })
    }

    /// The pairs of a free site and a group that it covers.
    pub(crate) fn pairs(&self) -> usize {
        self.near.iter().map(Vec::len).sum()
    }

    /// A guess at the work of solving the LP: a pivot for each group, and each looks at a part of the pairs.
    pub(crate) fn lp_work(&self) -> u64 {
        (self.near.len() * self.pairs()) as u64 / PAIRS_PER_PIVOT_WORK
    }

    /// The free sites that do all that some sites do, in order.
    pub(super) fn free_among(&self, open: &[u32]) -> Vec<u32> {
        let last =
            |&site: &u32| std::iter::successors(Some(site), |site| self.stand_ins.get(site).copied()).last();
        let mut free: Vec<u32> =
            open.iter().filter_map(last).filter(|&site| self.fixes[site as usize] == Fix::Free).collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// Some free sites together with those that are fixed open, in order.
    pub(super) fn with_open(&self, free: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut open: Vec<u32> =
            sites_with(&self.fixes, Fix::Open).map(|site| site as u32).chain(free).collect();
        open.sort_unstable();
        open
    }

    /// The weighted demand of each group, and that which is always lost.
    pub(super) fn weighted(&self, component: &Component, weights: &Weights) -> (Vec<f64>, f64) {
        let weighed = weights.support().into_iter().map(|scenario| (scenario, weights.by_scenario[scenario]));
        self.totals(&component.client_demands(weighed))
    }

    /// Adds up a number for each client: over each group, and over the clients that are always lost.
    pub(super) fn totals(&self, by_client: &[f64]) -> (Vec<f64>, f64) {
        let sum = |clients: &Vec<u32>| clients.iter().map(|&client| by_client[client as usize]).sum();
        (self.members.iter().map(sum).collect(), sum(&self.unreached))
    }
}
