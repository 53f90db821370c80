//! Who goes where under one plan in one scenario, and what each site hands out.

use std::borrow::Cow;
use std::io;

use super::{Entry, Report};
use crate::frontier::{self, Plan};
use crate::instance::{Decimal, Instance, Place, Site};

pub(super) struct Allocation<'a> {
    instance: &'a Instance,
    pub(super) scenario: usize,
    /// For each place.
    pub(super) sites: Vec<Option<Site>>,
    /// For each site, how many places go there and what they ask for, in units.
    loads: Vec<(usize, i64)>,
}

impl Report {
    pub(super) fn plan<'a>(&self, entry: &'a Entry) -> io::Result<Cow<'a, Plan>> {
        match &entry.plan {
            Some(plan) => Ok(Cow::Borrowed(plan)),
            None => frontier::evaluate(&self.instance, self.curve.level, &entry.open)
                .map(Cow::Owned)
                .map_err(io::Error::other),
        }
    }

    /// The allocation in the scenario that the entry fares worst in.
    pub(super) fn allocation(&self, entry: &Entry) -> io::Result<Allocation<'_>> {
        let (instance, scenario) = (&self.instance, self.worst_scenario(entry));
        let sites = self.plan(entry)?.assignment(instance, scenario);
        let mut loads = vec![(0, 0); instance.sites().len()];
        for (site, demand) in sites.iter().zip(instance.demand_units(scenario)) {
            if let Some(site) = site {
                let (places, load) = &mut loads[site.index()];
                (*places, *load) = (*places + 1, *load + demand);
            }
        }
        Ok(Allocation { instance, scenario, sites, loads })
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

    pub(super) fn handed_out(&self, site: Site) -> Decimal {
        self.instance.capacity(site).into_iter().fold(self.asked(site), Decimal::min)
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
