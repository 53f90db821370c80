//! Who goes where under one plan in one scenario, and what each site hands out.

use std::{io, slice};

use super::{Entry, Report};
use crate::frontier::{self, Flow, Plan};
use crate::instance::{Decimal, Instance, Place, Site};

/// How hard a saved plan is evaluated when a first look falls short.
pub(super) const SECOND_EFFORT: u32 = 1;

/// A [`Flow`] in units: a place's whole demand, or where places may be split, the part that it gets from one site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trip {
    pub(crate) place: Place,
    pub(crate) site: Site,
    pub(crate) units: i64,
}

/// The trips of a plan in a scenario, by place.
pub(crate) fn trips(instance: &Instance, plan: &Plan, scenario: usize) -> Vec<Trip> {
    let trip = |Flow { place, site, amount }| Trip {
        place,
        site,
        units: amount.units_at(instance.demand_scale()) as i64,
    };
    plan.flows(instance, scenario).into_iter().map(trip).collect()
}

/// The trips of places that each go to one site or none.
pub(super) fn whole_trips(instance: &Instance, sites: &[Option<Site>], scenario: usize) -> Vec<Trip> {
    let places = instance.places().zip(sites).zip(instance.demand_units(scenario));
    places.filter_map(|((place, site), &units)| Some(Trip { place, site: (*site)?, units })).collect()
}

/// Those of some trips, by place, that start from one place.
pub(super) fn trips_from(trips: &[Trip], place: Place) -> &[Trip] {
    let later = &trips[trips.partition_point(|trip| trip.place < place)..];
    &later[..later.iter().take_while(|trip| trip.place == place).count()]
}

/// The largest of a place's trips, and the first of several.
pub(super) fn main_trip(trips: &[Trip]) -> Option<&Trip> {
    trips.iter().rev().max_by_key(|trip| trip.units)
}

pub(super) struct Allocation<'a> {
    instance: &'a Instance,
    pub(super) scenario: usize,
    /// By place.
    pub(super) trips: Vec<Trip>,
    /// For each site, how many places go there and what they ask for, in units.
    loads: Vec<(usize, i64)>,
}

impl Report {
    /// The plans of some entries. Those of a saved result are evaluated anew, with their witnesses. These may not fit
    /// if another version saved them, so a plan that falls short of its saved losses is evaluated harder.
    pub(super) fn plans(&self, entries: &[Entry]) -> io::Result<Vec<Plan>> {
        if let Some(known) = entries.iter().map(|entry| entry.plan.clone()).collect() {
            return Ok(known);
        }
        let evaluate = |entries: &[Entry], effort| {
            let open =
                entries.iter().map(|entry| (entry.open.iter().collect::<Vec<_>>(), &entry.witnesses[..]));
            frontier::evaluate_all(&self.instance, self.curve.level, open, effort).map_err(io::Error::other)
        };
        let mut plans = evaluate(entries, 0)?;
        for (plan, entry) in plans.iter_mut().zip(entries) {
            if plan.losses().zip(&entry.uncovered).any(|(found, &saved)| found > saved) {
                *plan = evaluate(slice::from_ref(entry), SECOND_EFFORT)?.swap_remove(0);
            }
        }
        Ok(plans)
    }

    pub(crate) fn plan(&self, entry: &Entry) -> io::Result<Plan> {
        Ok(self.plans(slice::from_ref(entry))?.swap_remove(0))
    }

    /// The allocation of an entry's plan in the scenario that was asked for, or else in that which it fares worst in.
    pub(super) fn allocation(&self, entry: &Entry, plan: &Plan) -> Allocation<'_> {
        Allocation::new(&self.instance, plan, self.scenario.unwrap_or_else(|| self.worst_scenario(entry)))
    }
}

impl<'a> Allocation<'a> {
    pub(super) fn new(instance: &'a Instance, plan: &Plan, scenario: usize) -> Self {
        let trips = trips(instance, plan, scenario);
        let mut loads = vec![(0, 0); instance.sites().len()];
        for trip in &trips {
            let (places, load) = &mut loads[trip.site.index()];
            (*places, *load) = (*places + 1, *load + trip.units);
        }
        Self { instance, scenario, trips, loads }
    }

    pub(super) fn places_at(&self, site: Site) -> usize {
        self.loads[site.index()].0
    }

    /// What the places of a site ask for.
    pub(super) fn asked(&self, site: Site) -> Decimal {
        self.instance.amount(self.loads[site.index()].1)
    }

    /// `None` if there is no limit.
    pub(super) fn capacity(&self, site: Site) -> Option<Decimal> {
        self.instance.capacity_in(site, self.scenario)
    }

    pub(super) fn handed_out(&self, site: Site) -> Decimal {
        self.capacity(site).into_iter().fold(self.asked(site), Decimal::min)
    }

    /// What a trip brings, if a full site cuts the rations of all its places alike.
    pub(super) fn brought(&self, &Trip { site, units, .. }: &Trip) -> f64 {
        let (amount, asked, given) =
            (self.instance.amount(units).to_f64(), self.asked(site), self.handed_out(site));
        if given == asked { amount } else { amount * given.to_f64() / asked.to_f64() }
    }

    /// What a place gets in all. It is exact unless a site cuts its ration.
    pub(super) fn served(&self, place: Place) -> f64 {
        match trips_from(&self.trips, place) {
            [only] => self.brought(only),
            // No site is asked for more than it holds where places may be split.
            parts => self.instance.amount(parts.iter().map(|trip| trip.units).sum()).to_f64(),
        }
    }
}
