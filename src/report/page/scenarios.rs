//! What the page needs to show each plan in each scenario, and what hazards mean for it.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;

use super::moves::{Destinations, Moves};
use crate::frontier::Plan;
use crate::report::Report;
use crate::report::number::Number;
use crate::report::stress::Unprepared;

/// How many scenarios there are to choose from. Towards the fewest, all plans together assign at most `MOST_ASSIGNED`
/// places. If they would still assign more, only the plans around the chosen one offer the choice.
const OFFERED: Range<usize> = 10..50;
const MOST_ASSIGNED: usize = 20_000_000;

#[derive(Serialize)]
pub(super) struct Scenarios {
    /// Those that can be chosen, and each plan's worst.
    pub(super) shown: BTreeMap<usize, Scenario>,
    /// The plans for which they can be chosen.
    plans: Range<usize>,
}

/// One of each for each plan.
#[derive(Serialize)]
pub(super) struct Hazards {
    critical: Vec<Option<(usize, f64)>>,
    unprepared: Vec<Option<Unprepared>>,
}

#[derive(Serialize)]
pub(super) struct Scenario {
    /// For the sites that do not have their usual one.
    capacities: BTreeMap<usize, Option<Number>>,
    /// Places and sites.
    cuts: Vec<[usize; 2]>,
    /// For each plan that offers the choice, if the scenario can be chosen.
    moves: Option<Vec<Moves>>,
}

impl Report {
    pub(super) fn hazards(&self, plans: &[Plan], chosen: usize) -> io::Result<Hazards> {
        Ok(Hazards { critical: self.critical_sites(plans, chosen)?, unprepared: self.unprepared(chosen)? })
    }

    /// If not all scenarios can be offered, those are in which the `chosen` plan fares worst.
    pub(super) fn scenarios(&self, plans: &[Plan], chosen: usize) -> Scenarios {
        let (instance, entries) = (&self.instance, &self.curve.entries);
        let mut offered: Vec<usize> =
            (0..instance.scenarios()).filter(|_| instance.scenarios() > 1).collect();
        offered.sort_by_key(|&scenario| std::cmp::Reverse(entries[chosen].uncovered[scenario]));
        let assignments = MOST_ASSIGNED / instance.places().len().max(1);
        offered.truncate((assignments / plans.len()).clamp(OFFERED.start, OFFERED.end));
        let count = (assignments / offered.len().max(1)).clamp(1, plans.len());
        let first = chosen.saturating_sub(count / 2).min(plans.len() - count);
        let offering = first..first + count;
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
                moves: offered.contains(&scenario).then(|| self.moves_in(&plans[offering.clone()], scenario)),
            };
            (scenario, own)
        };
        Scenarios { shown: shown.into_par_iter().map(describe).collect(), plans: offering }
    }

    fn moves_in(&self, plans: &[Plan], scenario: usize) -> Vec<Moves> {
        let mut destinations = Destinations::new(&self.instance);
        plans.iter().map(|plan| destinations.advance(plan, scenario)).collect()
    }
}
