//! What the scenarios take away from one component.
//!
//! A site that is lost reaches nobody, and keeps its capacity, so no capacity is ever zero. A place whose sites differ
//! from scenario to scenario is several *clients*: one for each set of sites, with the demand of those scenarios.

use rustc_hash::FxHashMap;

use super::scenarios::Scenarios;
use crate::instance::{Place, Site};

/// How one scenario differs from the usual.
#[derive(Debug, Default)]
struct Difference {
    /// The places of each site that has fewer than usual.
    reach: FxHashMap<u32, Vec<u32>>,
    /// For each place that has fewer sites than usual, its position among the variants.
    variant_of: FxHashMap<u32, u32>,
}

#[derive(Debug, Default)]
pub(super) struct Disruption {
    /// One row of sites for each scenario, or none if no capacity changes.
    capacities: Vec<i64>,
    /// One for each scenario, or none if reach never changes.
    differences: Vec<Difference>,
    /// The clients beyond the usual ones: a place, and what is left of its sites.
    pub(super) variants: Vec<(u32, Vec<u32>)>,
}

/// A component as it is when no scenario takes anything away.
pub(super) struct Usual<'a> {
    pub(super) places: &'a [Place],
    pub(super) sites: &'a [Site],
    pub(super) capacities: &'a [i64],
    pub(super) reach: &'a [Vec<u32>],
    pub(super) near: &'a [Vec<u32>],
}

impl Disruption {
    pub(super) fn new(scenarios: &Scenarios<'_>, usual: &Usual<'_>) -> Self {
        let instance = scenarios.instance;
        let (mut disruption, mut numbers) = (Self::default(), FxHashMap::default());
        for scenario in 0..scenarios.count() {
            let mut difference = Difference::default();
            for (place, near) in usual.disrupted_places(scenarios, scenario) {
                for &site in
                    usual.near[place as usize].iter().filter(|site| near.binary_search(site).is_err())
                {
                    difference.reach.entry(site).or_default().push(place);
                }
                let number = *numbers.entry((place, near)).or_insert_with_key(|variant| {
                    disruption.variants.push(variant.clone());
                    disruption.variants.len() as u32 - 1
                });
                difference.variant_of.insert(place, number);
            }
            for (&site, gone) in &mut difference.reach {
                *gone = usual.reach[site as usize]
                    .iter()
                    .copied()
                    .filter(|place| gone.binary_search(place).is_err())
                    .collect();
            }
            disruption.differences.push(difference);
        }
        if disruption.variants.is_empty() {
            disruption.differences = Vec::new();
        }
        let sites = || usual.sites.iter().zip(usual.capacities);
        if !scenarios.floors.is_empty()
            || sites().any(|(&site, &most)| {
                instance.changing_capacities(site).iter().any(|own| (1..most).contains(own))
            })
        {
            let row = |scenario| {
                sites().map(move |(&site, &most)| match scenarios.capacity(site, scenario) {
                    _ if scenario >= instance.scenarios() => scenarios.load(site, scenario).max(1),
                    0 => most,
                    own => own.min(most),
                })
            };
            disruption.capacities = (0..scenarios.count()).flat_map(row).collect();
        }
        disruption
    }

    pub(super) fn changes_capacities(&self) -> bool {
        !self.capacities.is_empty()
    }

    #[inline]
    pub(super) fn capacities(&self, scenario: usize, sites: usize) -> Option<&[i64]> {
        self.capacities.get(scenario * sites..(scenario + 1) * sites)
    }

    /// The places of a site, if they are not the usual ones.
    #[inline]
    pub(super) fn reach(&self, scenario: usize, site: usize) -> Option<&[u32]> {
        self.differences.get(scenario)?.reach.get(&(site as u32)).map(Vec::as_slice)
    }

    /// The variant of a place, if its sites are not the usual ones.
    #[inline]
    pub(super) fn variant(&self, scenario: usize, place: usize) -> Option<usize> {
        self.differences.get(scenario)?.variant_of.get(&(place as u32)).map(|&number| number as usize)
    }
}

impl Usual<'_> {
    /// The places that lose a site in a scenario, in order, each with the sites that it keeps.
    fn disrupted_places(
        &self,
        scenarios: &Scenarios<'_>,
        scenario: usize,
    ) -> impl Iterator<Item = (u32, Vec<u32>)> {
        let cuts = scenarios.cuts(scenario);
        (0..).zip(self.places.iter().zip(self.near)).filter_map(move |(number, (&place, near))| {
            let own =
                &cuts[cuts.partition_point(|cut| cut.0 < place)..cuts.partition_point(|cut| cut.0 <= place)];
            let is_kept = |&site: &u32| {
                let site = self.sites[site as usize];
                scenarios.capacity(site, scenario) > 0 && own.binary_search(&(place, site)).is_err()
            };
            (!near.iter().all(is_kept)).then(|| (number, near.iter().copied().filter(is_kept).collect()))
        })
    }
}
