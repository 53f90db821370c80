//! Where the places go, as the difference from one plan to the next.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::frontier::Plan;
use crate::instance::{AssignmentRule, Instance, Place, Site};
use crate::report::allocation::{Trip, main_trip, trips, whole_trips};
use crate::report::number::Number;

/// The index of a site, or one of the two below.
type Destination = i32;
const NOWHERE: Destination = -1;
/// The plan has a site in the place's reach, but the scenario takes every such site away or cuts the way to it.
const CUT_OFF: Destination = -2;

/// A place that goes elsewhere, and its new destination. If a split gives it less than its demand there, what it gets from
/// each site follows.
#[derive(Clone, PartialEq, Serialize)]
pub(super) struct Move(
    usize,
    Destination,
    #[serde(skip_serializing_if = "Vec::is_empty")] Vec<(usize, Number)>,
);

pub(super) type Moves = Vec<Move>;

/// The destinations that a page has been told of so far.
pub(super) struct Destinations<'a> {
    instance: &'a Instance,
    has_hazards: bool,
    known: Vec<Move>,
    /// For each scenario, the last plan that was shown in it, and its assignment.
    latest: BTreeMap<usize, (&'a Plan, Vec<Option<Site>>)>,
}

impl<'a> Destinations<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let known = instance.places().map(|place| Move(place.index(), NOWHERE, Vec::new())).collect();
        Self { instance, has_hazards: instance.has_hazards(), known, latest: BTreeMap::new() }
    }

    pub(super) fn advance(&mut self, plan: &'a Plan, scenario: usize) -> Moves {
        let (instance, trips) = (self.instance, self.trips(plan, scenario));
        let (mut moves, mut later) = (Vec::new(), &trips[..]);
        for (place, &demand) in instance.places().zip(instance.demand_units(scenario)) {
            let own = later
                .split_off(..later.iter().take_while(|trip| trip.place == place).count())
                .unwrap_or_default();
            let destination = match main_trip(own) {
                Some(trip) => trip.site.index() as Destination,
                None if self.has_hazards && self.is_cut_off(plan, scenario, place) => CUT_OFF,
                None => NOWHERE,
            };
            let parts = own.iter().filter(|trip| trip.units < demand);
            let parts = parts.map(|trip| (trip.site.index(), Number(instance.amount(trip.units)))).collect();
            let now = Move(place.index(), destination, parts);
            if self.known[place.index()] != now {
                self.known[place.index()] = now.clone();
                moves.push(now);
            }
        }
        moves
    }

    fn trips(&mut self, plan: &'a Plan, scenario: usize) -> Vec<Trip> {
        if self.instance.rule() == AssignmentRule::Split {
            return trips(self.instance, plan, scenario);
        }
        let sites = plan.assignment_after(self.instance, scenario, self.latest.remove(&scenario));
        let trips = whole_trips(self.instance, &sites, scenario);
        self.latest.insert(scenario, (plan, sites));
        trips
    }

    fn is_cut_off(&self, plan: &Plan, scenario: usize, place: Place) -> bool {
        let instance = self.instance;
        let mut open =
            instance.sites_in_reach(place).iter().filter(|site| plan.open_bits()[site.index()]).peekable();
        let is_gone = |&site: &Site| {
            instance.capacity_units_in(site, scenario) == 0
                || instance.cuts(scenario).binary_search(&(place, site)).is_ok()
        };
        open.peek().is_some() && open.all(is_gone)
    }
}
