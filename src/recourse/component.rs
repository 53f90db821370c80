//! The connected parts of the reach graph. Only the budget and the CVaR tie them together.

use bitvec::vec::BitVec;
use num_integer::Integer;

use super::cache::Cache;
use crate::instance::{Instance, Place, Site, SiteStatus};

/// An opening cost, counted in the greatest common divisor of all costs.
pub(crate) type Cost = i64;

/// A site that reaches more places than this is not compared with others: that takes cubic time.
const MAX_COMPARED_REACH: usize = 256;

/// Places and the sites that they share. Both are numbered from zero within the component.
#[derive(Debug)]
pub(crate) struct Component {
    pub(crate) places: Vec<Place>,
    /// The free sites come first. A site comes after all that are `better` than it.
    pub(crate) sites: Vec<Site>,
    /// How many sites cost nothing. Opening a site never does harm, so they are open in every plan.
    pub(crate) free: usize,
    pub(crate) costs: Vec<Cost>,
    /// No more than the site could ever be asked for.
    pub(crate) capacities: Vec<i64>,
    /// The places of each site, in order.
    pub(crate) reach: Vec<Vec<u32>>,
    /// The sites of each place, in order.
    pub(crate) near: Vec<Vec<u32>>,
    /// For each site, those that can do all it does at no more cost. Some best plan opens it only with them.
    pub(crate) better: Vec<Vec<u32>>,
    /// The demand of all places, by scenario.
    pub(crate) totals: Vec<f64>,
    /// Whether some site lacks the room for all its places in some scenario. If none does, a place in reach is served.
    pub(crate) is_capacitated: bool,
    /// One row of places for each scenario.
    demands: Vec<i64>,
    pub(super) cache: Cache,
}

impl Component {
    /// The demand of each place in a scenario.
    pub(crate) fn demands(&self, scenario: usize) -> &[i64] {
        &self.demands[scenario * self.places.len()..][..self.places.len()]
    }

    /// Whether a place needs anything in any scenario.
    pub(crate) fn has_demand(&self, place: usize) -> bool {
        self.demands[place..].iter().step_by(self.places.len()).any(|&demand| demand > 0)
    }

    /// What a site hands out in a scenario if no other is open.
    pub(crate) fn alone(&self, site: usize, scenario: usize) -> i64 {
        let demands = self.demands(scenario);
        self.capacities[site].min(self.reach[site].iter().map(|&place| demands[place as usize]).sum())
    }

    pub(crate) fn scenarios(&self) -> usize {
        self.totals.len()
    }

    /// The sites that every plan opens.
    pub(crate) fn free_sites(&self) -> Vec<u32> {
        (0..self.free as u32).collect()
    }

    /// The sites that a plan may open or not.
    pub(crate) fn candidates(&self) -> std::ops::Range<usize> {
        self.free..self.sites.len()
    }

    /// The pairs of one of these sites and a place in its reach.
    pub(crate) fn pairs_of(&self, sites: &[u32]) -> usize {
        sites.iter().map(|&site| self.reach[site as usize].len()).sum()
    }

    /// The pairs of a site and a place in its reach.
    pub(crate) fn pairs(&self) -> usize {
        self.reach.iter().map(Vec::len).sum()
    }

    pub(crate) fn cost_of(&self, open: &[u32]) -> Cost {
        open.iter().map(|&site| self.costs[site as usize]).sum()
    }

    fn new(instance: &Instance, places: Vec<Place>, mut sites: Vec<Site>, context: &Context) -> Self {
        let capacity = |site: Site| context.capacities[site.index()];
        sites.sort_unstable_by_key(|&site| {
            let (cost, reach) = (instance.cost_units(site), instance.places_in_reach(site).len());
            (cost > 0, std::cmp::Reverse((reach, capacity(site))), cost, site)
        });
        let local = |place: &Place| places.partition_point(|other| other < place) as u32;
        let reach: Vec<Vec<u32>> =
            sites.iter().map(|&site| instance.places_in_reach(site).iter().map(local).collect()).collect();
        let mut near = vec![Vec::new(); places.len()];
        for (site, own) in reach.iter().enumerate() {
            own.iter().for_each(|&place| near[place as usize].push(site as u32));
        }
        let row = |scenario| places.iter().map(move |place| instance.demand_units(scenario)[place.index()]);
        let mut component = Self {
            free: sites.iter().filter(|&&site| instance.cost_units(site) == 0).count(),
            costs: sites.iter().map(|&site| instance.cost_units(site) / context.cost_step).collect(),
            capacities: sites.iter().map(|&site| capacity(site)).collect(),
            totals: (0..instance.scenarios()).map(|scenario| row(scenario).sum::<i64>() as f64).collect(),
            demands: (0..instance.scenarios()).flat_map(row).collect(),
            is_capacitated: false,
            better: Vec::new(),
            cache: Cache::default(),
            places,
            sites,
            reach,
            near,
        };
        component.better = (0..component.sites.len()).map(|site| component.better_than(site)).collect();
        let is_short = |site: usize| {
            let (capacity, reach) = (instance.capacity_units(component.sites[site]), &component.reach[site]);
            let load = |demands: &[i64]| reach.iter().map(|&place| demands[place as usize]).sum::<i64>();
            capacity == component.capacities[site]
                && (0..component.scenarios()).any(|scenario| load(component.demands(scenario)) > capacity)
        };
        component.is_capacitated = (0..component.sites.len()).any(is_short);
        component
    }

    fn better_than(&self, site: usize) -> Vec<u32> {
        let own = &self.reach[site];
        if site < self.free || own.len() > MAX_COMPARED_REACH {
            return Vec::new();
        }
        let replaces = |&other: &u32| {
            let other = other as usize;
            self.candidates().contains(&other)
                && other < site
                && self.costs[other] <= self.costs[site]
                && self.capacities[other] >= self.capacities[site]
                && own.iter().all(|place| self.reach[other].binary_search(place).is_ok())
        };
        self.near[own[0] as usize].iter().copied().filter(replaces).collect()
    }
}

struct Context {
    /// The most that each site ever hands out: zero if it is of no use, or excluded.
    capacities: Vec<i64>,
    cost_step: i64,
}

/// An instance as its components.
#[derive(Debug)]
pub(crate) struct Network {
    /// Every place is in one, and so is every site that can hand anything out.
    pub(crate) components: Vec<Component>,
    /// The units of cost in one [`Cost`].
    pub(crate) cost_step: i64,
    /// The sites that exist already. They count as open even if they are in no component.
    pub(crate) existing: BitVec,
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
        let context = Context { capacities, cost_step };
        let mut components = Vec::new();
        for first in instance.places() {
            if !std::mem::take(&mut unseen_places[first.index()]) {
                continue;
            }
            let (mut places, mut sites, mut next) = (vec![first], Vec::new(), 0);
            while let Some(&place) = places.get(next) {
                for &site in instance.sites_in_reach(place) {
                    if std::mem::take(&mut unseen_sites[site.index()]) {
                        sites.push(site);
                        let reached = instance.places_in_reach(site).iter();
                        places.extend(
                            reached.filter(|other| std::mem::take(&mut unseen_places[other.index()])),
                        );
                    }
                }
                next += 1;
            }
            places.sort_unstable();
            components.push(Component::new(instance, places, sites, &context));
        }
        let total = |scenario| instance.demand_units(scenario).iter().sum::<i64>() as f64;
        let existing = instance.sites().map(|site| instance.status(site) == SiteStatus::Existing).collect();
        Self { components, cost_step, existing, totals: (0..instance.scenarios()).map(total).collect() }
    }

    /// The demand of the heaviest scenario. No loss is greater.
    pub(crate) fn greatest_demand(&self) -> f64 {
        self.totals.iter().copied().fold(0.0, f64::max)
    }

    /// What it costs to open every site.
    pub(crate) fn total_cost(&self) -> Cost {
        self.components.iter().flat_map(|component| &component.costs).sum()
    }
}

fn useful_capacity(instance: &Instance, site: Site) -> i64 {
    if instance.status(site) == SiteStatus::Excluded {
        return 0;
    }
    let capacity = instance.capacity_units(site);
    let mut most = 0;
    for demands in (0..instance.scenarios()).map(|scenario| instance.demand_units(scenario)) {
        most = most.max(instance.places_in_reach(site).iter().map(|place| demands[place.index()]).sum());
        if most >= capacity {
            return capacity;
        }
    }
    most
}
