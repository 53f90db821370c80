//! An instance as the connected parts of its reach graph. Only the budget and the CVaR tie them together.

use bitvec::vec::BitVec;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::component::{Component, Context, Cost};
use crate::instance::{Instance, Site, SiteStatus};

/// An instance as its components.
#[derive(Debug)]
pub(crate) struct Network {
    /// Every place is in one, and so is every site that can hand anything out. The sites of a choice share one.
    pub(crate) components: Vec<Component>,
    /// The units of cost in one [`Cost`].
    pub(crate) cost_step: i64,
    /// The sites that exist already. They count as open even if they are in no component.
    pub(crate) existing: BitVec,
    /// The existing site that each of some others replaces.
    pub(crate) replaced: FxHashMap<Site, Site>,
    /// The demand of all places, by scenario.
    pub(crate) totals: Vec<f64>,
}

impl Network {
    pub(crate) fn new(instance: &Instance) -> Self {
        let capacities: Vec<i64> = instance.sites().map(|site| useful_capacity(instance, site)).collect();
        let useful = instance.sites().filter(|site| capacities[site.index()] > 0);
        let cost_step = useful.fold(0, |step, site| instance.cost_units(site).gcd(&step)).max(1);
        let mut unseen_sites: Vec<bool> = capacities.iter().map(|&capacity| capacity > 0).collect();
        let mut unseen_places = vec![true; instance.places().len()];
        let context = Context { capacities, cost_step, has_hazards: instance.has_hazards() };
        let mut components = Vec::new();
        for first in instance.places() {
            if !std::mem::take(&mut unseen_places[first.index()]) {
                continue;
            }
            let (mut places, mut sites, mut next) = (vec![first], Vec::new(), 0);
            while let Some(&place) = places.get(next) {
                let known = sites.len();
                for &site in instance.sites_in_reach(place) {
                    if unseen_sites[site.index()] {
                        let group = [site].into_iter().chain(instance.alternatives(site));
                        sites.extend(group.filter(|site| std::mem::take(&mut unseen_sites[site.index()])));
                    }
                }
                let reached = sites[known..].iter().flat_map(|&site| instance.places_in_reach(site));
                places.extend(reached.filter(|other| std::mem::take(&mut unseen_places[other.index()])));
                next += 1;
            }
            places.sort_unstable();
            components.push(Component::new(instance, places, sites, &context));
        }
        let total = |scenario| instance.demand_units(scenario).iter().sum::<i64>() as f64;
        let existing = instance.sites().map(|site| instance.status(site) == SiteStatus::Existing).collect();
        let replaced =
            instance.sites().filter_map(|site| Some((site, instance.replaced_by(site)?))).collect();
        Self {
            components,
            cost_step,
            existing,
            replaced,
            totals: (0..instance.scenarios()).map(total).collect(),
        }
    }

    /// The demand of the heaviest scenario. No loss is greater.
    pub(crate) fn greatest_demand(&self) -> f64 {
        self.totals.iter().copied().fold(0.0, f64::max)
    }

    /// What the dearest plan costs.
    pub(crate) fn total_cost(&self) -> Cost {
        self.components.iter().map(Component::total_cost).sum()
    }
}

fn useful_capacity(instance: &Instance, site: Site) -> i64 {
    if instance.status(site) == SiteStatus::Excluded {
        return 0;
    }
    let capacity =
        instance.changing_capacities(site).iter().copied().max().unwrap_or(instance.capacity_units(site));
    let mut most = 0;
    for demands in (0..instance.scenarios()).map(|scenario| instance.demand_units(scenario)) {
        most = most.max(instance.places_in_reach(site).iter().map(|place| demands[place.index()]).sum());
        if most >= capacity {
            return capacity;
        }
    }
    most
}
