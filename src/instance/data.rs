//! An instance, and what can be asked of it.

use std::sync::Arc;

use super::choices::Choices;
use super::decimal::Decimal;
use super::fairness::Fairness;
use super::hazards::{Detour, Hazards};
use super::label::{Label, Place, Site, SiteStatus};
use super::limits::MAX_TOTAL;
use super::position::Position;
use super::rule::AssignmentRule;

/// One facility location problem. A clone shares all that is large.
///
/// Methods that take a [`Place`], a [`Site`] or a scenario panic, as a slice does, on one that it does not have.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) places: Arc<[Label]>,
    pub(super) sites: Arc<[Label]>,
    pub(super) statuses: Vec<SiteStatus>,
    /// One row of places for each scenario.
    pub(super) demands: Arc<Vec<i64>>,
    /// [`UNLIMITED`] where none was given.
    pub(super) capacities: Vec<i64>,
    pub(super) costs: Vec<i64>,
    pub(super) demand_scale: u32,
    pub(super) cost_scale: u32,
    /// Proportional to the probabilities, with no common divisor.
    pub(super) weights: Vec<i64>,
    pub(super) sites_of: Arc<[Vec<Site>]>,
    /// The distance to each site of `sites_of`, if distances were listed. Else it is empty.
    pub(super) distances_of: Arc<[Vec<f64>]>,
    pub(super) places_of: Arc<[Vec<Place>]>,
    pub(super) radius: Option<f64>,
    pub(super) hazards: Arc<Hazards>,
    pub(super) choices: Arc<Choices>,
    pub(super) rule: AssignmentRule,
    pub(super) fairness: Arc<Fairness>,
}

/// A capacity that no demand fills.
pub(super) const UNLIMITED: i64 = i64::MAX;

impl Instance {
    /// All places, in order.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place> + Clone + use<> {
        (0..self.places.len() as u32).map(Place)
    }

    /// All sites, in order.
    pub fn sites(&self) -> impl ExactSizeIterator<Item = Site> + Clone + use<> {
        (0..self.sites.len() as u32).map(Site)
    }

    /// The number of scenarios, which count from zero.
    pub fn scenarios(&self) -> usize {
        self.weights.len()
    }

    /// A place's id, name and position.
    pub fn place(&self, place: Place) -> &Label {
        &self.places[place.index()]
    }

    /// A site's id, name and position.
    pub fn site(&self, site: Site) -> &Label {
        &self.sites[site.index()]
    }

    /// Whether a site is a candidate, exists already or is ruled out.
    pub fn status(&self, site: Site) -> SiteStatus {
        self.statuses[site.index()]
    }

    /// What a place needs in a scenario.
    pub fn demand(&self, place: Place, scenario: usize) -> Decimal {
        self.amount(self.demand_units(scenario)[place.index()])
    }

    /// What all places need in a scenario.
    pub fn total_demand(&self, scenario: usize) -> Decimal {
        self.amount(self.demand_units(scenario).iter().sum())
    }

    /// The most that a site hands out unless a scenario changes that, or `None` if there is no limit.
    pub fn capacity(&self, site: Site) -> Option<Decimal> {
        self.limit(self.capacity_units(site))
    }

    /// The most that a site hands out in a scenario: zero if it is lost, and `None` if there is no limit.
    pub fn capacity_in(&self, site: Site, scenario: usize) -> Option<Decimal> {
        self.limit(self.capacity_units_in(site, scenario))
    }

    fn limit(&self, units: i64) -> Option<Decimal> {
        (units != UNLIMITED).then(|| self.amount(units))
    }

    /// The name that a site shares with its alternatives. A plan opens at most one of them.
    pub fn choice(&self, site: Site) -> Option<&str> {
        self.choices.of(site).map(|group| group.0.as_str())
    }

    /// What a site costs to open: zero if it exists already.
    pub fn cost(&self, site: Site) -> Decimal {
        self.money(self.cost_units(site))
    }

    /// A scenario's probability.
    pub fn probability(&self, scenario: usize) -> f64 {
        self.weights[scenario] as f64 / self.weights.iter().sum::<i64>() as f64
    }

    /// The sites that a place can reach, in order, unless a scenario cuts the way. Excluded sites are among them.
    pub fn sites_in_reach(&self, place: Place) -> &[Site] {
        &self.sites_of[place.index()]
    }

    /// The places that can reach a site, in order.
    pub fn places_in_reach(&self, site: Site) -> &[Place] {
        &self.places_of[site.index()]
    }

    /// The pairs in reach that a scenario cuts, in order.
    pub fn cuts(&self, scenario: usize) -> &[(Place, Site)] {
        &self.hazards.cuts[scenario]
    }

    /// The radius, if reach came from [`Reach::Radius`](crate::instance::Reach::Radius).
    pub fn radius(&self) -> Option<f64> {
        self.radius
    }

    /// The position of the first place or site that has one. All others are of its kind.
    pub(crate) fn any_position(&self) -> Option<Position> {
        self.places.iter().chain(self.sites.iter()).find_map(|label| label.position)
    }

    /// How far a site in a place's reach is in a scenario. `None` if reach came from bare pairs.
    pub(crate) fn distance(&self, place: Place, site: Site, scenario: usize) -> Option<f64> {
        if let Ok(at) = self.detours().binary_search_by_key(&(place, site, scenario), |detour| detour.0) {
            return Some(self.detours()[at].1);
        }
        self.usual_distance(place, site)
    }

    /// The same where no scenario changes it.
    pub(crate) fn usual_distance(&self, place: Place, site: Site) -> Option<f64> {
        match self.listed_distances(place) {
            Some(listed) => Some(listed[self.sites_in_reach(place).binary_search(&site).ok()?]),
            None => self.radius.and(self.place(place).position)?.distance(self.site(site).position?),
        }
    }

    /// The usual distance to each site in a place's reach, if distances were listed.
    pub(crate) fn listed_distances(&self, place: Place) -> Option<&[f64]> {
        self.distances_of.get(place.index()).map(Vec::as_slice)
    }

    /// The distances that hold in one scenario only, in order.
    pub(crate) fn detours(&self) -> &[Detour] {
        &self.hazards.detours
    }

    /// The pairs, in order, that are in reach in some scenarios but not usually.
    pub(crate) fn occasional_pairs(&self) -> &[(Place, Site)] {
        &self.hazards.occasional
    }

    /// The demand of each place in a scenario, in units.
    pub(crate) fn demand_units(&self, scenario: usize) -> &[i64] {
        &self.demands[scenario * self.places.len()..][..self.places.len()]
    }

    /// A capacity in the units of demand; `i64::MAX` if unlimited.
    pub(crate) fn capacity_units(&self, site: Site) -> i64 {
        self.capacities[site.index()]
    }

    pub(crate) fn capacity_units_in(&self, site: Site, scenario: usize) -> i64 {
        match self.changing_capacities(site) {
            [] => self.capacity_units(site),
            by_scenario => by_scenario[scenario],
        }
    }

    /// A site's capacity in each scenario, or nothing if no scenario changes it.
    pub(crate) fn changing_capacities(&self, site: Site) -> &[i64] {
        &self.hazards.capacities[site.index()]
    }

    /// Whether any scenario changes a capacity or cuts a pair.
    pub(crate) fn has_hazards(&self) -> bool {
        self.hazards.capacities.iter().any(|own| !own.is_empty())
            || self.hazards.cuts.iter().any(|pairs| !pairs.is_empty())
    }

    /// A place's mean demand in units, times the sum of the [weights](Self::weights).
    pub(crate) fn weighted_demand(&self, place: Place) -> i128 {
        let demands = self.demands[place.index()..].iter().step_by(self.places.len());
        demands.zip(&self.weights).map(|(&own, &weight)| i128::from(own) * i128::from(weight)).sum()
    }

    /// A place's demand, averaged over the scenarios by their probabilities.
    pub(crate) fn mean_demand(&self, place: Place) -> f64 {
        self.weighted_demand(place) as f64 / self.weights.iter().sum::<i64>() as f64 / self.units_per_demand()
    }

    /// The same problem with one scenario: the mean demand, rounded up to a unit, and no hazard. It keeps the
    /// requirements as they are.
    pub(crate) fn calm(&self) -> Self {
        let total: i128 = self.weights.iter().map(|&weight| i128::from(weight)).sum();
        let mean = |place| ((self.weighted_demand(place) + total - 1) / total) as i64;
        let hazards = Hazards {
            capacities: vec![Box::default(); self.sites.len()],
            cuts: vec![Vec::new()],
            detours: Vec::new(),
            occasional: self.hazards.occasional.clone(),
        };
        Self {
            demands: Arc::new(self.places().map(mean).collect()),
            weights: vec![1],
            hazards: Arc::new(hazards),
            ..self.clone()
        }
    }

    /// The sites of each choice.
    pub(crate) fn choices(&self) -> impl Iterator<Item = &[Site]> {
        self.choices.groups.iter().map(|group| &group.1[..])
    }

    /// The other sites of a site's choice, but for those that are ruled out.
    pub(crate) fn alternatives(&self, site: Site) -> impl Iterator<Item = Site> + '_ {
        let group = self.choices.of(site).into_iter().flat_map(|group| &group.1).copied();
        group.filter(move |&other| other != site && self.status(other) != SiteStatus::Excluded)
    }

    /// The existing site that opening this one replaces.
    pub(crate) fn replaced_by(&self, site: Site) -> Option<Site> {
        self.alternatives(site).find(|&other| self.status(other) == SiteStatus::Existing)
    }

    pub(crate) fn cost_units(&self, site: Site) -> i64 {
        self.costs[site.index()]
    }

    /// The units of cost that a budget pays for.
    pub(crate) fn budget_units(&self, budget: Decimal) -> i64 {
        budget.units_at(self.cost_scale).min(MAX_TOTAL.into()) as i64
    }

    /// Units of demand as the user wrote them.
    pub(crate) fn amount(&self, units: i64) -> Decimal {
        Decimal::from_units(units, self.demand_scale)
    }

    /// Units of cost as the user wrote them.
    pub(crate) fn money(&self, units: i64) -> Decimal {
        Decimal::from_units(units, self.cost_scale)
    }

    /// The number of decimals in a unit of demand.
    pub(crate) fn demand_scale(&self) -> u32 {
        self.demand_scale
    }

    /// How many units make a demand of one.
    pub(crate) fn units_per_demand(&self) -> f64 {
        10_f64.powi(self.demand_scale as i32)
    }

    /// Whole numbers in the ratio of the probabilities.
    pub(crate) fn weights(&self) -> &[i64] {
        &self.weights
    }
}
