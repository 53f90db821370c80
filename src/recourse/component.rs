//! One connected part of the reach graph.
//!
//! Its fields say what holds at best. What holds in a scenario comes from the methods that take one.

use num_integer::Integer;

use super::cache::Cache;
use super::disruption::{Disruption, Usual};
use super::nearest::Preferences;
use super::rivals::{Rivals, stays_open};
use super::scenarios::Scenarios;
use crate::instance::{AssignmentRule, Place, Site};

/// An opening cost, counted in the greatest common divisor of all costs.
pub(crate) type Cost = i64;

/// A cost to divide by. A step that costs nothing is then the best of all, and no rate is NaN.
pub(crate) fn divisor(cost: Cost) -> f64 {
    if cost > 0 { cost as f64 } else { f64::EPSILON }
}

/// A site that reaches more places than this is not compared with others: that takes cubic time.
const MAX_COMPARED_REACH: usize = 256;

/// Places and the sites that they share. Both are numbered from zero within the component.
#[derive(Debug)]
pub(crate) struct Component {
    pub(crate) places: Vec<Place>,
    /// The free sites come first. A site comes after all that are `better` than it.
    pub(crate) sites: Vec<Site>,
    /// How many sites [stay open](stays_open) and have no rivals, so that they are in every plan.
    pub(crate) free: usize,
    pub(crate) costs: Vec<Cost>,
    /// The most in any scenario, and no more than the site could ever be asked for.
    pub(crate) capacities: Vec<i64>,
    /// The places of each site, in order.
    pub(crate) reach: Vec<Vec<u32>>,
    /// The sites of each place, in order.
    pub(crate) near: Vec<Vec<u32>>,
    pub(crate) rivals: Rivals,
    /// For each site, those that can do all it does at no more cost, and that no other site bars. Some best plan opens
    /// it only with them: so never, if one is its rival.
    pub(crate) better: Vec<Vec<u32>>,
    /// For each site, the rivals that can do all it does at any cost. Of two that are alike, the earlier counts.
    stronger: Vec<Vec<u32>>,
    disruption: Disruption,
    pub(crate) rule: AssignmentRule,
    preferences: Preferences,
    /// From this scenario on, each stands for a floor.
    pub(crate) first_floor: usize,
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

    /// The capacity of each site in a scenario. None is zero: a site that is lost reaches nobody instead.
    #[inline]
    pub(crate) fn capacities_in(&self, scenario: usize) -> &[i64] {
        self.disruption.capacities(scenario, self.sites.len()).unwrap_or(&self.capacities)
    }

    /// The places of a site in a scenario, in order.
    #[inline]
    pub(crate) fn reach_in(&self, site: usize, scenario: usize) -> &[u32] {
        self.disruption.reach(scenario, site).unwrap_or(&self.reach[site])
    }

    /// The sites of a place in a scenario, in order.
    #[inline]
    pub(crate) fn near_in(&self, place: usize, scenario: usize) -> &[u32] {
        self.disruption
            .variant(scenario, place)
            .map_or(&self.near[place], |at| &self.disruption.variants[at].1)
    }

    /// Whether some scenario loses a site or cuts a pair.
    pub(crate) fn changes_reach(&self) -> bool {
        !self.disruption.variants.is_empty()
    }

    /// Whether opening a site never raises a loss.
    pub(crate) fn is_monotone(&self) -> bool {
        self.rule != AssignmentRule::Nearest || !self.is_capacitated
    }

    /// Whether a place may be divided among sites.
    pub(crate) fn splits_places(&self) -> bool {
        self.rule == AssignmentRule::Split
    }

    /// The sites of a place in a scenario, the nearest first. Only a component whose people go to the nearest knows them.
    pub(crate) fn preference(&self, place: usize, scenario: usize) -> impl Iterator<Item = u32> + '_ {
        let kept = self.disruption.variant(scenario, place).map(|at| &self.disruption.variants[at].1);
        let sites = self.preferences.of(place, scenario).iter().copied();
        sites.filter(move |site| kept.is_none_or(|kept| kept.binary_search(site).is_ok()))
    }

    /// Whether people go to the nearest site, and that is the same in every scenario.
    pub(crate) fn has_one_assignment(&self) -> bool {
        self.rule == AssignmentRule::Nearest && !self.changes_reach() && !self.preferences.has_detours()
    }

    /// Whether the scenarios differ in their demands only.
    pub(crate) fn is_steady(&self) -> bool {
        !self.changes_reach() && !self.disruption.changes_capacities()
    }

    /// The place and the sites of each client. The first are the places themselves, with their usual sites.
    pub(crate) fn clients(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let variants = self.disruption.variants.iter().map(|(place, near)| (*place as usize, &near[..]));
        self.near.iter().map(Vec::as_slice).enumerate().chain(variants)
    }

    /// The demand of each client, as a weighted sum over some scenarios.
    pub(crate) fn client_demands(&self, weights: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.places.len() + self.disruption.variants.len()];
        for (scenario, weight) in weights {
            for (place, &demand) in self.demands(scenario).iter().enumerate() {
                let client =
                    self.disruption.variant(scenario, place).map_or(place, |at| self.places.len() + at);
                sums[client] += weight * demand as f64;
            }
        }
        sums
    }

    /// What the places of a site ask for in a scenario.
    fn load(&self, site: usize, scenario: usize) -> i64 {
        let demands = self.demands(scenario);
        self.reach_in(site, scenario).iter().map(|&place| demands[place as usize]).sum()
    }

    /// What a site hands out in a scenario if no other is open.
    pub(crate) fn alone(&self, site: usize, scenario: usize) -> i64 {
        self.capacities_in(scenario)[site].min(self.load(site, scenario))
    }

    /// Every loss in these scenarios is a multiple of this.
    pub(crate) fn loss_step(&self, scenarios: &[usize]) -> i64 {
        let amounts = scenarios.iter().flat_map(|&at| self.demands(at).iter().chain(self.capacities_in(at)));
        amounts.fold(0, |step, amount| if step == 1 { 1 } else { amount.gcd(&step) }).max(1)
    }

    pub(crate) fn scenarios(&self) -> usize {
        self.totals.len()
    }

    /// The plan that opens nothing new: the free sites and the fallbacks.
    pub(crate) fn first_plan(&self) -> Vec<u32> {
        let mut open = (0..self.free as u32).collect();
        self.rivals.settle(&mut open);
        open
    }

    /// Some sites, in order, without those that a rival among them outdoes. No plan of the sites loses less than these
    /// would together. They are a plan themselves unless rivals are left.
    pub(crate) fn strongest(&self, sites: &[u32]) -> Vec<u32> {
        let is_outdone =
            |site: u32| self.stronger[site as usize].iter().any(|other| sites.binary_search(other).is_ok());
        sites.iter().copied().filter(|&site| !is_outdone(site)).collect()
    }

    /// The same of all sites.
    pub(crate) fn strongest_of_all(&self) -> Vec<u32> {
        self.strongest(&(0..self.sites.len() as u32).collect::<Vec<_>>())
    }

    /// What the dearest plan costs.
    pub(crate) fn total_cost(&self) -> Cost {
        let cheaper = self.rivals.groups().iter().map(|group| self.cost_of(&group[..group.len() - 1]));
        self.costs.iter().sum::<Cost>() - cheaper.sum::<Cost>()
    }

    /// The sites that a plan may open or not.
    pub(crate) fn candidates(&self) -> std::ops::Range<usize> {
        self.free..self.sites.len()
    }

    /// The pairs of one of these sites and a place in its reach.
    pub(super) fn pairs_of(&self, sites: &[u32]) -> usize {
        sites.iter().map(|&site| self.reach[site as usize].len()).sum()
    }

    /// The pairs of a site and a place in its reach.
    pub(crate) fn pairs(&self) -> usize {
        self.reach.iter().map(Vec::len).sum()
    }

    pub(crate) fn cost_of(&self, open: &[u32]) -> Cost {
        open.iter().map(|&site| self.costs[site as usize]).sum()
    }

    pub(super) fn new(places: Vec<Place>, mut sites: Vec<Site>, context: &Context<'_>) -> Self {
        let (scenarios, instance) = (&context.scenarios, context.scenarios.instance);
        let capacity = |site: Site| context.capacities[site.index()];
        let is_free = |site: Site| stays_open(instance, site) && instance.alternatives(site).next().is_none();
        sites.sort_unstable_by_key(|&site| {
            let (cost, reach) = (instance.cost_units(site), instance.places_in_reach(site).len());
            (!is_free(site), std::cmp::Reverse((reach, capacity(site))), cost, site)
        });
        let local = |place: &Place| places.partition_point(|other| other < place) as u32;
        let reach: Vec<Vec<u32>> =
            sites.iter().map(|&site| instance.places_in_reach(site).iter().map(local).collect()).collect();
        let mut near = vec![Vec::new(); places.len()];
        for (site, own) in reach.iter().enumerate() {
            own.iter().for_each(|&place| near[place as usize].push(site as u32));
        }
        let row = |scenario| places.iter().map(move |place| scenarios.demands(scenario)[place.index()]);
        let capacities: Vec<i64> = sites.iter().map(|&site| capacity(site)).collect();
        let usual =
            Usual { places: &places, sites: &sites, capacities: &capacities, reach: &reach, near: &near };
        let mut component = Self {
            disruption: if context.is_disrupted {
                Disruption::new(scenarios, &usual)
            } else {
                Disruption::default()
            },
            rule: instance.rule(),
            preferences: match instance.rule() {
                AssignmentRule::Nearest => Preferences::new(instance, &places, &sites),
                _ => Preferences::default(),
            },
            first_floor: instance.scenarios(),
            rivals: Rivals::new(instance, &sites),
            free: sites.iter().filter(|&&site| is_free(site)).count(),
            costs: sites.iter().map(|&site| instance.cost_units(site) / context.cost_step).collect(),
            totals: (0..scenarios.count()).map(|scenario| row(scenario).sum::<i64>() as f64).collect(),
            demands: (0..scenarios.count()).flat_map(row).collect(),
            is_capacitated: false,
            better: Vec::new(),
            stronger: Vec::new(),
            cache: Cache::default(),
            places,
            sites,
            capacities,
            reach,
            near,
        };

        let is_short = |site: usize| {
            let own = component.sites[site];
            (instance.capacity_units(own) == component.capacities[site]
                || !instance.changing_capacities(own).is_empty())
                && (0..component.scenarios())
                    .any(|scenario| component.load(site, scenario) > component.capacities_in(scenario)[site])
        };
        component.is_capacitated = (0..component.sites.len()).any(is_short);
        component.better = (0..component.sites.len()).map(|site| component.better_than(site)).collect();
        component.stronger = (0..component.sites.len()).map(|site| component.stronger_than(site)).collect();
        component
    }

    /// Whether one site can do all that another does, in every scenario.
    fn covers(&self, other: usize, site: usize) -> bool {
        let holds = |theirs: &[u32], own: &[u32]| own.iter().all(|place| theirs.binary_search(place).is_ok());
        let holds_in = |scenario: usize| {
            let (capacities, own) = (self.capacities_in(scenario), self.reach_in(site, scenario));
            own.is_empty()
                || (capacities[other] >= capacities[site] && holds(self.reach_in(other, scenario), own))
        };
        self.is_monotone()
            && self.capacities[other] >= self.capacities[site]
            && holds(&self.reach[other], &self.reach[site])
            && (self.is_steady() || (0..self.scenarios()).all(holds_in))
    }

    fn better_than(&self, site: usize) -> Vec<u32> {
        let own = &self.reach[site];
        if site < self.free || !(1..=MAX_COMPARED_REACH).contains(&own.len()) {
            return Vec::new();
        }
        let replaces = |&other: &u32| {
            let other = other as usize;
            self.candidates().contains(&other)
                && other < site
                && self.costs[other] <= self.costs[site]
                && self.rivals.group_of(other).is_none_or(|group| Some(group) == self.rivals.group_of(site))
                && self.covers(other, site)
        };
        self.near[own[0] as usize].iter().copied().filter(replaces).collect()
    }

    fn stronger_than(&self, site: usize) -> Vec<u32> {
        self.rivals
            .of(site)
            .filter(|&other| other < site && self.covers(other, site))
            .map(|other| other as u32)
            .collect()
    }
}

/// What the components of one instance share.
pub(super) struct Context<'a> {
    pub(super) scenarios: Scenarios<'a>,

    /// The most that each site ever hands out: zero if it is of no use, or excluded.
    pub(super) capacities: Vec<i64>,
    pub(super) cost_step: i64,
    /// Whether any scenario differs in more than its demands.
    pub(super) is_disrupted: bool,
}
