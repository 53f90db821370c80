//! Collects places and sites as decimals, checks them, and scales them to integers.

use std::sync::Arc;

use num_integer::Integer;
use rustc_hash::FxHashSet;

use super::choices::Choices;
use super::data::{Instance, UNLIMITED};
use super::decimal::Decimal;
use super::error::Error;
use super::fairness::Fairness;
use super::hazards::{self, Detour, Hazards};
use super::label::{Label, Place, Site, SiteStatus};
use super::limits::{MAX_DEMANDS, MAX_PLACES, MAX_SCENARIOS, MAX_TOTAL};
use super::position::Position;
use super::reach::{Reach, Ways};
use super::rule::AssignmentRule;

/// The weights of all scenarios sum to less than this, so that a weighted loss fits 128 bits.
const MAX_WEIGHT: i128 = 1 << 62;

/// A place to add to an [`InstanceBuilder`].
#[derive(Clone, Debug)]
pub struct NewPlace {
    label: Label,
    /// In units of `scale` decimals, which take a quarter of the room of a [`Decimal`].
    demands: Vec<i64>,
    scale: u32,
    district: String,
    is_required: bool,
}

impl NewPlace {
    /// A place with one demand for each scenario.
    pub fn new(id: impl Into<String>, demands: impl IntoIterator<Item = impl Into<Decimal>>) -> Self {
        let demands: Vec<Decimal> = demands.into_iter().map(Into::into).collect();
        let scale = finest_scale(demands.iter().copied());
        Self {
            label: unnamed(id.into()),
            demands: demands.iter().map(|&demand| capped(demand, scale)).collect(),
            scale,
            district: String::new(),
            is_required: false,
        }
    }

    /// Puts it in the district of this name, unless that is empty.
    pub fn district(mut self, name: impl Into<String>) -> Self {
        self.district = name.into();
        self
    }

    /// Says whether every plan must have an open site in its usual reach.
    pub fn required(mut self, is_required: bool) -> Self {
        self.is_required = is_required;
        self
    }

    /// Names it.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.label.name = name.into();
        self
    }

    /// Says where it lies.
    pub fn position(mut self, position: impl Into<Option<Position>>) -> Self {
        self.label.position = position.into();
        self
    }
}

/// A site to add to an [`InstanceBuilder`].
#[derive(Clone, Debug)]
pub struct NewSite {
    label: Label,
    capacity: Option<Decimal>,
    capacities: Option<Vec<Option<Decimal>>>,
    cost: Decimal,
    status: SiteStatus,
    choice: String,
}

impl NewSite {
    /// A candidate of unlimited capacity that costs 1.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            label: unnamed(id.into()),
            capacity: None,
            capacities: None,
            cost: Decimal::ONE,
            status: SiteStatus::Candidate,
            choice: String::new(),
        }
    }

    /// Names it.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.label.name = name.into();
        self
    }

    /// Says where it lies.
    pub fn position(mut self, position: impl Into<Option<Position>>) -> Self {
        self.label.position = position.into();
        self
    }

    /// Limits what it hands out in a scenario.
    pub fn capacity(mut self, capacity: impl Into<Decimal>) -> Self {
        self.capacity = Some(capacity.into());
        self
    }

    /// Replaces its capacity scenario by scenario. Zero says that the site is lost, and `None` that it has no limit.
    pub fn capacities(mut self, by_scenario: impl IntoIterator<Item = Option<Decimal>>) -> Self {
        self.capacities = Some(by_scenario.into_iter().collect());
        self
    }

    /// Makes it an alternative to the other sites with this name, unless that is empty. A plan opens at most one.
    ///
    /// One of them may exist already. It then stays open unless a plan opens another, whose cost is that of the upgrade.
    pub fn choice(mut self, name: impl Into<String>) -> Self {
        self.choice = name.into();
        self
    }

    /// Sets what it costs to open.
    pub fn cost(mut self, cost: impl Into<Decimal>) -> Self {
        self.cost = cost.into();
        self
    }

    /// Keeps it open, or rules it out.
    pub fn status(mut self, status: SiteStatus) -> Self {
        self.status = status;
        self
    }
}

fn unnamed(id: String) -> Label {
    Label { id, name: String::new(), position: None }
}

/// Builds an [`Instance`]. Where a place is also a site, add it as both.
#[derive(Clone, Debug, Default)]
pub struct InstanceBuilder {
    places: Vec<NewPlace>,
    sites: Vec<NewSite>,
    probabilities: Option<Vec<Decimal>>,
    cuts: Vec<(Place, Site, usize)>,
    detours: Vec<Detour>,
    occasional: Vec<(Place, Site)>,
    rule: AssignmentRule,
    district_floor: Option<Decimal>,
}

impl Instance {
    /// Starts an instance.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }
}

impl InstanceBuilder {
    /// Adds a place.
    pub fn add_place(&mut self, place: NewPlace) -> Place {
        self.places.push(place);
        Place(self.places.len() as u32 - 1)
    }

    /// Adds a site.
    pub fn add_site(&mut self, site: NewSite) -> Site {
        self.sites.push(site);
        Site(self.sites.len() as u32 - 1)
    }

    /// Gives each scenario a probability. They are divided by their sum; by default all are equal.
    pub fn set_probabilities(&mut self, probabilities: impl IntoIterator<Item = impl Into<Decimal>>) {
        self.probabilities = Some(probabilities.into_iter().map(Into::into).collect());
    }

    /// Says how places are assigned to sites. By default that is planned.
    pub fn set_rule(&mut self, rule: AssignmentRule) {
        self.rule = rule;
    }

    /// Asks that, in every district, the places with an open site in their usual reach hold this share of its mean
    /// demand. It is from 0 to 1.
    pub fn set_district_floor(&mut self, share: Decimal) {
        self.district_floor = Some(share);
    }

    /// Says that a pair is in reach only in the scenarios that do not [cut](Self::cut) it, and usually is not. It
    /// then counts for no required place and no district floor.
    pub fn occasional(&mut self, place: Place, site: Site) {
        self.occasional.push((place, site));
    }

    /// Takes a site out of a place's reach in one scenario. Scenarios count from zero.
    pub fn cut(&mut self, place: Place, site: Site, scenario: usize) {
        self.cuts.push((place, site, scenario));
    }

    /// Gives a pair in reach another distance in one scenario. That decides where a place is sent, and never its reach.
    pub fn detour(&mut self, place: Place, site: Site, scenario: usize, distance: f64) {
        self.detours.push(((place, site, scenario), distance));
    }

    /// Checks the data and finds who can reach which site.
    pub fn build(mut self, reach: Reach) -> Result<Instance, Error> {
        let scenarios = self.check_sizes()?;
        check_labels("place", self.places.iter().map(|place| &place.label))?;
        check_labels("site", self.sites.iter().map(|site| &site.label))?;
        let weights = self.weights(scenarios)?;

        let changed = self.sites.iter().flat_map(|site| site.capacities.iter().flatten());
        let finest_capacity =
            finest_scale(self.sites.iter().map(|site| &site.capacity).chain(changed).flatten().copied());
        let demand_scale = self.places.iter().map(|place| place.scale).fold(finest_capacity, u32::max);
        let factors: Vec<i64> =
            self.places.iter().map(|place| 10_i64.saturating_pow(demand_scale - place.scale)).collect();
        let mut demands = Vec::with_capacity(scenarios * self.places.len());
        for scenario in 0..scenarios {
            let start = demands.len();
            let column = self.places.iter().zip(&factors);
            demands.extend(column.map(|(place, &factor)| place.demands[scenario].saturating_mul(factor)));
            check_total(&demands[start..], demand_scale, "demands and capacities")?;
        }
        let capacity = |given: Option<Decimal>| {
            given.and_then(|given| given.units_at(demand_scale).try_into().ok()).unwrap_or(UNLIMITED)
        };
        let capacities = self.sites.iter().map(|site| capacity(site.capacity)).collect();
        let changing = |site: &NewSite| {
            let given = site.capacities.iter().filter(|all| all.iter().any(|&own| own != site.capacity));
            given.flatten().copied().map(capacity).collect()
        };
        let changing = self.sites.iter().map(changing).collect();
        let due =
            |site: &NewSite| if site.status == SiteStatus::Existing { Decimal::ZERO } else { site.cost };
        let cost_scale = finest_scale(self.sites.iter().map(due));
        let costs: Vec<i64> = self.sites.iter().map(|site| capped(due(site), cost_scale)).collect();
        check_total(&costs, cost_scale, "costs")?;

        let statuses: Vec<SiteStatus> = self.sites.iter().map(|site| site.status).collect();
        let required = self.places.iter().map(|place| place.is_required).collect();
        let (places, districts): (Vec<Label>, Vec<String>) =
            self.places.into_iter().map(|place| (place.label, place.district)).unzip();
        let (sites, names): (Vec<Label>, Vec<String>) =
            self.sites.into_iter().map(|site| (site.label, site.choice)).unzip();
        let choices = Choices::new(&names, &sites, &statuses)?;
        let radius = if let Reach::Radius(radius) = reach { Some(radius) } else { None };
        let Ways { sites_of, distances_of } = reach.ways(&places, &sites)?;
        let detours = hazards::sorted_detours(self.detours, [places.len(), sites.len(), scenarios])?;
        let cuts = hazards::sorted_cuts(self.cuts, &sites_of, [sites.len(), scenarios])?;
        let mut places_of = vec![Vec::new(); sites.len()];
        for (place, near) in sites_of.iter().enumerate() {
            near.iter().for_each(|site| places_of[site.index()].push(Place(place as u32)));
        }
        self.occasional.sort_unstable();
        let hazards = Hazards { capacities: changing, cuts, detours, occasional: self.occasional };
        let mut instance = Instance {
            places: places.into(),
            sites: sites.into(),
            statuses,
            demands: Arc::new(demands),
            capacities,
            costs,
            demand_scale,
            cost_scale,
            weights,
            sites_of: sites_of.into(),
            distances_of: distances_of.into(),
            places_of: places_of.into(),
            radius,
            hazards: Arc::new(hazards),
            choices: Arc::new(choices),
            rule: self.rule,
            fairness: Arc::default(),
        };
        let weight = |place| instance.weighted_demand(place);
        instance.fairness = Arc::new(Fairness::new(&districts, required, self.district_floor, weight)?);
        match instance.shortfall(|_| true) {
            Some(cause) => Err(Error::Unreachable(cause)),
            None => Ok(instance),
        }
    }

    /// Returns the number of scenarios.
    fn check_sizes(&self) -> Result<usize, Error> {
        let first = self.places.first().ok_or_else(|| Error::Invalid("there are no places".into()))?;
        let scenarios = first.demands.len();
        if scenarios == 0 {
            return Err(Error::Invalid(format!("place {:?} has no demand", first.label.id)));
        }
        if let Some(odd) = self.places.iter().find(|place| place.demands.len() != scenarios) {
            let (id, count) = (&odd.label.id, odd.demands.len());
            return Err(Error::Invalid(format!(
                "place {id:?} has {count} demands, but the first has {scenarios}"
            )));
        }
        let counts =
            self.sites.iter().filter_map(|site| Some((&site.label.id, site.capacities.as_ref()?.len())));
        if let Some((id, count)) = counts.clone().find(|&(_, count)| count != scenarios) {
            return Err(Error::Invalid(format!(
                "site {id:?} has {count} capacities, for {scenarios} scenarios"
            )));
        }
        let sizes = [
            ("places", self.places.len(), MAX_PLACES),
            ("sites", self.sites.len(), MAX_PLACES),
            ("scenarios", scenarios, MAX_SCENARIOS),
            ("demands (places times scenarios)", scenarios.saturating_mul(self.places.len()), MAX_DEMANDS),
            ("capacities by scenario", scenarios.saturating_mul(counts.count()), MAX_DEMANDS),
        ];
        match sizes.into_iter().find(|&(_, count, limit)| count > limit) {
            Some((what, _, limit)) => Err(Error::TooMany { what, limit }),
            None => Ok(scenarios),
        }
    }

    fn weights(&self, scenarios: usize) -> Result<Vec<i64>, Error> {
        let Some(given) = &self.probabilities else { return Ok(vec![1; scenarios]) };
        if given.len() != scenarios {
            return Err(Error::Invalid(format!(
                "there are {} probabilities for {scenarios} scenarios",
                given.len()
            )));
        }
        let scale = finest_scale(given.iter().copied());
        let divisor = given.iter().fold(0, |divisor, p| p.units_at(scale).gcd(&divisor));
        if divisor == 0 {
            return Err(Error::Invalid("every scenario has the probability 0".into()));
        }
        let weights = given.iter().map(|p| p.units_at(scale) / divisor);
        if weights.clone().fold(0, i128::saturating_add) >= MAX_WEIGHT {
            return Err(Error::Invalid("the probabilities have too many digits: round them to 15".into()));
        }
        Ok(weights.map(|weight| weight as i64).collect())
    }
}

fn finest_scale(numbers: impl Iterator<Item = Decimal>) -> u32 {
    numbers.map(Decimal::scale).max().unwrap_or(0)
}

/// A number in units, or else so many that no total can hold it.
fn capped(number: Decimal, scale: u32) -> i64 {
    number.units_at(scale).min(MAX_TOTAL.into()) as i64
}

fn check_total(units: &[i64], scale: u32, what: &str) -> Result<(), Error> {
    if units.iter().copied().fold(0, i64::saturating_add) < MAX_TOTAL {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "with {scale} decimals, the {what} add up to more than the 15 digits that are held exactly: \
         round them or use a larger unit"
    )))
}

fn check_labels<'a>(kind: &str, labels: impl Iterator<Item = &'a Label>) -> Result<(), Error> {
    let mut seen = FxHashSet::default();
    for Label { id, position, .. } in labels {
        if !seen.insert(id) {
            return Err(Error::Invalid(format!("two {kind}s have the id {id:?}")));
        }
        if position.is_some_and(|position| !position.is_valid()) {
            return Err(Error::Invalid(format!("{kind} {id:?} has impossible coordinates")));
        }
    }
    Ok(())
}
