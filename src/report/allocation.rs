//! Who goes where under one plan in one scenario, and what each site hands out.

use std::{io, slice};

use super::{Entry, Report};
use crate::frontier::{self, Plan};
use crate::instance::{Decimal, Instance, Place, Site};

/// How hard a saved plan is evaluated when a first look falls short.
const SECOND_EFFORT: u32 = 1;

pub(super) struct Allocation<'a> {
    instance: &'a Instance,
    pub(super) scenario: usize,
    /// For each place.
    pub(super) sites: Vec<Option<Site>>,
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

    /// The allocation of an entry's plan in the scenario that it fares worst in.
    pub(super) fn allocation(&self, entry: &Entry, plan: &Plan) -> Allocation<'_> {
        let (instance, scenario) = (&self.instance, self.worst_scenario(entry));
        let sites = plan.assignment(instance, scenario);
        let mut loads = vec![(0, 0); instance.sites().len()];
        for (site, demand) in sites.iter().zip(instance.demand_units(scenario)) {
            if let Some(site) = site {
                let (places, load) = &mut loads[site.index()];
                (*places, *load) = (*places + 1, *load + demand);
            }
        }
        Allocation { instance, scenario, sites, loads }
    }
}

impl Allocation<'_> {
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

    /// What a place gets if a full site cuts the rations of all its places alike.
    pub(super) fn served(&self, place: Place) -> f64 {
        let demand = self.instance.demand(place, self.scenario).to_f64();
        match self.sites[place.index()] {
            None => 0.0,
            Some(site) if self.handed_out(site) == self.asked(site) => demand,
            Some(site) => demand * self.handed_out(site).to_f64() / self.asked(site).to_f64(),
        }
    }
}
