//! Places, sites, reach and scenarios: the data of one problem, checked and held exactly.
//!
//! Demands and capacities are whole multiples of one decimal unit, and costs of another. The builder picks
//! each unit as the largest that loses no digit, so the rest of the crate computes in integers.

mod builder;
mod decimal;
mod reach;

pub use builder::{InstanceBuilder, NewPlace, NewSite};
pub use decimal::Decimal;
pub use reach::{Position, Reach};

/// The most places in an instance, and the most sites.
pub const MAX_PLACES: usize = 200_000;
/// The most scenarios.
pub const MAX_SCENARIOS: usize = 100_000;
/// The most demands: places times scenarios.
pub const MAX_DEMANDS: usize = 100_000_000;
/// The most pairs of a place and a site in reach of each other.
pub const MAX_PAIRS: usize = 20_000_000;

/// Why a number or an instance was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is no [`Decimal`].
    #[error("{text:?} {cause}")]
    Number {
        /// The text as given.
        text: String,
        /// What is wrong with it, such as "is negative".
        cause: &'static str,
    },
    /// More of something than the stated limit.
    #[error("there are more than {limit} {what}, which is the limit")]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// The limit.
        limit: usize,
    },
    /// Data that contradict each other or cannot be held exactly.
    #[error("{0}")]
    Invalid(String),
}

/// A place that needs relief.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub(crate) u32);

/// A site where a centre may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub(crate) u32);

impl Place {
    /// Places count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Site {
    /// Sites count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether a plan may choose a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SiteStatus {
    /// It may be opened, at its cost.
    #[default]
    Candidate,
    /// It is open in every plan. It has been paid for, so its cost counts as zero.
    Existing,
    /// It is open in no plan.
    Excluded,
}

/// What a place or a site is called, and where it lies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// Unique among the places, or among the sites.
    pub id: String,
    /// For people to read. May be empty, and may repeat.
    pub name: String,
    /// Needed for [`Reach::Radius`] and for maps.
    pub position: Option<Position>,
}

/// One facility location problem.
///
/// Methods that take a [`Place`], a [`Site`] or a scenario panic, as a slice does, on one that it does not have.
#[derive(Clone, Debug)]
pub struct Instance {
    places: Vec<Label>,
    sites: Vec<Label>,
    statuses: Vec<SiteStatus>,
    /// One row of places for each scenario.
    demands: Vec<i64>,
    /// [`UNLIMITED`] where none was given.
    capacities: Vec<i64>,
    costs: Vec<i64>,
    demand_scale: u32,
    cost_scale: u32,
    /// Proportional to the probabilities, with no common divisor.
    weights: Vec<i64>,
    sites_of: Vec<Vec<Site>>,
    places_of: Vec<Vec<Place>>,
    radius: Option<f64>,
}

/// Totals of demand and of cost stay below this many units, so that an `f64` holds them exactly.
const MAX_TOTAL: i64 = 1 << 53;
/// A capacity that no demand fills.
const UNLIMITED: i64 = i64::MAX;

impl Instance {
    /// Starts an instance.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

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

    /// The most that a site hands out, or `None` if there is no limit.
    pub fn capacity(&self, site: Site) -> Option<Decimal> {
        Some(self.capacity_units(site)).filter(|&units| units != UNLIMITED).map(|units| self.amount(units))
    }

    /// What a site costs to open: zero if it exists already.
    pub fn cost(&self, site: Site) -> Decimal {
        self.money(self.cost_units(site))
    }

    /// A scenario's probability.
    pub fn probability(&self, scenario: usize) -> f64 {
        self.weights[scenario] as f64 / self.weights.iter().sum::<i64>() as f64
    }

    /// The sites that a place can reach, in order. Excluded sites are among them.
    pub fn sites_in_reach(&self, place: Place) -> &[Site] {
        &self.sites_of[place.index()]
    }

    /// The places that can reach a site, in order.
    pub fn places_in_reach(&self, site: Site) -> &[Place] {
        &self.places_of[site.index()]
    }

    /// The radius, if reach came from [`Reach::Radius`].
    pub fn radius(&self) -> Option<f64> {
        self.radius
    }

    /// The demand of each place in a scenario, in units.
    pub(crate) fn demand_units(&self, scenario: usize) -> &[i64] {
        &self.demands[scenario * self.places.len()..][..self.places.len()]
    }

    /// A capacity in the units of demand; `i64::MAX` if unlimited.
    pub(crate) fn capacity_units(&self, site: Site) -> i64 {
        self.capacities[site.index()]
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
