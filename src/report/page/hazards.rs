//! What the page needs to show each plan in each scenario, where scenarios take sites and roads away.

use std::collections::BTreeMap;
use std::io;

use rayon::prelude::*;
use serde::Serialize;

use super::moves::{Destinations, Moves};
use crate::frontier::Plan;
use crate::report::Report;
use crate::report::number::Number;
use crate::report::stress::Unprepared;

/// The most scenarios to choose from, and the most places that they may assign over all plans.
const MOST_OFFERED: usize = 50;
const MOST_ASSIGNED: usize = 20_000_000;

#[derive(Serialize)]
pub(super) struct Hazards {
    /// Those that can be chosen, and each plan's worst.
    pub(super) scenarios: BTreeMap<usize, Scenario>,
    /// One of each for each plan.
    critical: Vec<Option<(usize, f64)>>,
    unprepared: Vec<Option<Unprepared>>,
}

#[derive(Serialize)]
pub(super) struct Scenario {
    /// For the sites that do not have their usual one.
    capacities: BTreeMap<usize, Option<Number>>,
    /// Places and sites.
    cuts: Vec<[usize; 2]>,
    /// For each plan, if the scenario can be chosen.
    moves: Option<Vec<Moves>>,
}

impl Report {
    /// If not all scenarios can be offered, those are in which the `chosen` plan fares worst.
    pub(super) fn hazards(&self, plans: &[Plan], chosen: usize) -> io::Result<Hazards> {
        let (instance, entries) = (&self.instance, &self.curve.entries);
        let mut offered: Vec<usize> = (0..instance.scenarios()).collect();
        offered.sort_by_key(|&scenario| std::cmp::Reverse(entries[chosen].uncovered[scenario]));
        offered.truncate((MOST_ASSIGNED / (plans.len() * instance.places().len())).min(MOST_OFFERED));
        let mut shown: Vec<usize> =
            entries.iter().map(|entry| self.worst_scenario(entry)).chain(offered.clone()).collect();
        shown.sort_unstable();
        shown.dedup();
        let describe = |scenario: usize| {
            let changed = instance
                .sites()
                .filter(|&site| instance.capacity_in(site, scenario) != instance.capacity(site));
            let own = Scenario {
                capacities: changed
                    .map(|site| (site.index(), instance.capacity_in(site, scenario).map(Number)))
                    .collect(),
                cuts: instance
                    .cuts(scenario)
                    .iter()
                    .map(|(place, site)| [place.index(), site.index()])
                    .collect(),
                moves: offered.contains(&scenario).then(|| self.moves_in(plans, scenario)),
            };
            (scenario, own)
        };
        Ok(Hazards {
            scenarios: shown.into_par_iter().map(describe).collect(),
            critical: self.critical_sites(plans, chosen)?,
            unprepared: self.unprepared(chosen)?,
        })
    }

    fn moves_in(&self, plans: &[Plan], scenario: usize) -> Vec<Moves> {
        let mut destinations = Destinations::new(&self.instance);
        plans.iter().map(|plan| destinations.advance(plan, scenario)).collect()
    }
}
