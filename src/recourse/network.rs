//! An instance as the connected parts of its reach graph. Only the budget and the CVaR tie them together.

use bitvec::vec::BitVec;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::component::{Component, Context, Cost};
use super::scenarios::Scenarios;
use crate::instance::{AssignmentRule, Error, Instance, Site, SiteStatus};

/// An instance as its components.
#[derive(Debug)]
pub(crate) struct Network {
    /// Every place is in one, and so is every site that can make a difference. The sites of a choice share one.
    ///
    /// Where there are floors, a last one has no places, and its losses are minus what each floor allows. So a sum of
    /// plans meets a floor just if its loss there is not positive.
    pub(crate) components: Vec<Component>,
    /// The units of cost in one [`Cost`].
    pub(crate) cost_step: i64,
    /// The sites that exist already. They count as open even if they are in no component.
    pub(crate) existing: BitVec,
    /// The existing site that each of some others replaces.
    pub(crate) replaced: FxHashMap<Site, Site>,
    /// The demand of all places, by scenario.
    pub(crate) totals: Vec<f64>,
    /// The demand of the heaviest scenario. No loss is greater.
    pub(crate) greatest_demand: f64,
    /// The same for each floor. A plan has a loss for each scenario, and then one for each of these.
    pub(crate) floors: Vec<f64>,
}

impl Network {
    pub(crate) fn new(instance: &Instance) -> Result<Self, Error> {
        let scenarios = Scenarios::new(instance)?;
        let capacities: Vec<i64> = instance.sites().map(|site| useful_capacity(&scenarios, site)).collect();
        let useful = instance.sites().filter(|site| capacities[site.index()] > 0);
        let cost_step = useful.fold(0, |step, site| instance.cost_units(site).gcd(&step)).max(1);
        let mut unseen_sites: Vec<bool> = capacities.iter().map(|&capacity| capacity > 0).collect();
        let mut unseen_places = vec![true; instance.places().len()];
        let is_empty = |site: Site| capacities[site.index()] > 0 && instance.capacity_units(site) == 0;
        let is_disrupted =
            instance.has_hazards() || !scenarios.floors.is_empty() || instance.sites().any(is_empty);
        let context = Context { scenarios, capacities, cost_step, is_disrupted };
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
            components.push(Component::new(places, sites, &context));
        }
        let floors = &context.scenarios.floors;
        if !floors.is_empty() {
            let mut allowances = Component::new(Vec::new(), Vec::new(), &context);
            let losses = allowances.totals[instance.scenarios()..].iter_mut();
            losses.zip(floors).for_each(|(loss, floor)| *loss = -floor.allowed as f64);
            components.push(allowances);
        }
        let total = |scenario| instance.demand_units(scenario).iter().sum::<i64>() as f64;
        let existing = instance.sites().map(|site| instance.status(site) == SiteStatus::Existing).collect();
        let replaced =
            instance.sites().filter_map(|site| Some((site, instance.replaced_by(site)?))).collect();
        let totals: Vec<f64> = (0..instance.scenarios()).map(total).collect();
        Ok(Self {
            components,
            cost_step,
            existing,
            replaced,
            greatest_demand: totals.iter().copied().fold(0.0, f64::max),
            totals,
            floors: floors.iter().map(|floor| floor.total() as f64).collect(),
        })
    }

    /// How many losses a plan has.
    pub(crate) fn width(&self) -> usize {
        self.totals.len() + self.floors.len()
    }

    /// What the dearest plan costs.
    pub(crate) fn total_cost(&self) -> Cost {
        self.components.iter().map(Component::total_cost).sum()
    }
}

/// The most that a site ever hands out. It is 1 if the site only matters otherwise, and 0 if it never does.
fn useful_capacity(scenarios: &Scenarios<'_>, site: Site) -> i64 {
    let instance = scenarios.instance;
    if instance.status(site) == SiteStatus::Excluded {
        return 0;
    }
    let capacity =
        instance.changing_capacities(site).iter().copied().max().unwrap_or(instance.capacity_units(site));
    let mut most = 0;
    for scenario in 0..instance.scenarios() {
        if most >= capacity {
            break;
        }
        most = most.max(scenarios.load(site, scenario).min(capacity));
    }
    let helps_a_floor =
        || (instance.scenarios()..scenarios.count()).any(|floor| scenarios.load(site, floor) > 0);
    // Where people go to the nearest site, it may pay to have one that exists closed.
    let closes_another = || {
        instance.rule() == AssignmentRule::Nearest
            && instance.replaced_by(site).is_some_and(|old| useful_capacity(scenarios, old) > 0)
    };
    if most > 0 { most } else { i64::from(helps_a_floor() || closes_another()) }
}
