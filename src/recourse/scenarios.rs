//! The scenarios as the search sees them: the instance's own, and then its requirements.
//!
//! A district's floor says that the demand out of reach of every open site must stay under a limit. That demand is the
//! loss of one more scenario, in which only the district needs anything, no site has a limit, and no way is cut. All
//! required places share one such scenario, with a limit of zero. So every table and every bound deals with requirements
//! as it does with losses.

use crate::instance::{Error, Instance, MAX_DEMANDS, Place, Protected, Site};

/// Losses are held as floats, which are exact up to here.
const MAX_WEIGHT: i128 = 1 << 52;

/// A scenario that stands for requirements.
pub(super) struct Floor {
    /// The weight of each place.
    demands: Vec<i64>,
    /// The most weight that may stay out of reach.
    pub(super) allowed: i64,
}

impl Floor {
    pub(super) fn total(&self) -> i64 {
        self.demands.iter().sum()
    }
}

pub(super) struct Scenarios<'a> {
    pub(super) instance: &'a Instance,
    pub(super) floors: Vec<Floor>,
}

impl<'a> Scenarios<'a> {
    pub(super) fn new(instance: &'a Instance) -> Result<Self, Error> {
        let is_place = |protected| matches!(protected, Protected::Place(_));
        let groups = instance.requirements().chunk_by(|a, b| is_place(a.protected) && is_place(b.protected));
        if (instance.scenarios() + groups.clone().count()).saturating_mul(instance.places().len())
            > MAX_DEMANDS
        {
            let what = "places times scenarios and districts with a floor";
            return Err(Error::TooMany { what, limit: MAX_DEMANDS });
        }
        let mut floors = Vec::new();
        for group in groups {
            let total: i128 = group.iter().flat_map(|own| &own.weights).sum();
            if total > MAX_WEIGHT {
                let cause = "the demands and the probabilities have too many digits for a district floor";
                return Err(Error::Invalid(cause.into()));
            }
            let mut demands = vec![0; instance.places().len()];
            for (place, &weight) in group.iter().flat_map(|own| own.places.iter().zip(&own.weights)) {
                demands[place.index()] = weight as i64;
            }
            let least: i128 = group.iter().map(|own| own.least).sum();
            floors.push(Floor { demands, allowed: (total - least) as i64 });
        }
        Ok(Self { instance, floors })
    }

    pub(super) fn count(&self) -> usize {
        self.instance.scenarios() + self.floors.len()
    }

    fn floor(&self, scenario: usize) -> Option<&Floor> {
        self.floors.get(scenario.checked_sub(self.instance.scenarios())?)
    }

    pub(super) fn demands(&self, scenario: usize) -> &[i64] {
        self.floor(scenario).map_or_else(|| self.instance.demand_units(scenario), |floor| &floor.demands)
    }

    /// What the places in a site's reach ask for.
    pub(super) fn load(&self, site: Site, scenario: usize) -> i64 {
        let demands = self.demands(scenario);
        self.instance.places_in_reach(site).iter().map(|place| demands[place.index()]).sum()
    }

    /// Zero if the site is lost.
    pub(super) fn capacity(&self, site: Site, scenario: usize) -> i64 {
        self.floor(scenario).map_or_else(|| self.instance.capacity_units_in(site, scenario), |_| i64::MAX)
    }

    /// The pairs in reach that are cut, in order.
    pub(super) fn cuts(&self, scenario: usize) -> &[(Place, Site)] {
        self.floor(scenario)
            .map_or_else(|| self.instance.cuts(scenario), |_| self.instance.occasional_pairs())
    }
}
