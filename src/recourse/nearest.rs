//! The recourse where people go to the nearest open site. Nothing is left to decide, so every loss is exact.

use rustc_hash::FxHashMap;

use crate::instance::{Instance, Place, Site};

/// For each place of a component, its sites from the nearest to the furthest. It is empty under the other rules.
#[derive(Debug, Default)]
pub(super) struct Preferences {
    usual: Vec<Vec<u32>>,
    /// By place and scenario, where a detour changes the order.
    detoured: FxHashMap<(usize, usize), Vec<u32>>,
}

impl Preferences {
    pub(super) fn new(instance: &Instance, places: &[Place], sites: &[Site]) -> Self {
        let numbers: FxHashMap<Site, u32> = sites.iter().copied().zip(0..).collect();
        let order = |place, scenario| -> Vec<u32> {
            let sites = instance.sites_by_distance(place, scenario);
            sites.iter().filter_map(|site| numbers.get(site).copied()).collect()
        };
        let usual: Vec<_> = places.iter().map(|&place| order(place, None)).collect();
        let mut detoured = FxHashMap::default();
        for (number, &place) in places.iter().enumerate() {
            let scenarios = instance.detoured_scenarios(place).into_iter();
            let orders = scenarios.map(|scenario| ((number, scenario), order(place, Some(scenario))));
            detoured.extend(orders.filter(|(_, own)| *own != usual[number]));
        }
        Self { usual, detoured }
    }

    pub(super) fn has_detours(&self) -> bool {
        !self.detoured.is_empty()
    }

    /// Sites that the scenario loses or cuts off are among them.
    pub(super) fn of(&self, place: usize, scenario: usize) -> &[u32] {
        self.detoured.get(&(place, scenario)).unwrap_or(&self.usual[place])
    }
}
