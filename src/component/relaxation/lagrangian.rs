//! The Lagrangian relaxation of a component with capacities, under fixed weights.
//!
//! Each place has a multiplier in each scenario that has weight. A site is worth the best places that it could take in
//! each.

use rayon::prelude::*;

use super::tolls::first_pairs;
use crate::component::dual::Fix;
use crate::component::flow_cover::CoverRow;
use crate::component::{DualBound, Weights};
use crate::recourse::{Component, Cost, Knapsack};
use crate::risk::vector::{dot, greatest};

/// The fewest sites that one thread prices at a go.
const MIN_TASK_SITES: usize = 256;

/// A node to be bounded.
#[derive(Clone, Copy)]
pub(in crate::component) struct Subproblem<'a> {
    pub(super) fixes: &'a [Fix],
    /// The budget that the open sites leave.
    pub(super) budget: Cost,
    /// The bound at which the ascent may end.
    pub(super) enough: f64,
    /// Whether a thorough search for flow covers is worth its work.
    pub(super) is_thorough: bool,
}

pub(in crate::component) struct Lagrangian<'a> {
    pub(super) component: &'a Component,
    /// The scenarios that have any weight, and those weights. Multipliers and demands have one row of places for each.
    pub(super) scenarios: Vec<usize>,
    pub(super) weights: Vec<f64>,
    pub(super) demands: Vec<f64>,
    /// The weighted demand that is beyond the sites in reach. It is always lost, and not among `demands`.
    pub(super) excess: f64,
    /// The pairs of a place and a site priced so far.
    pub(super) work: u64,
}

/// What some cuts change in a bound.
struct Charges {
    first_pairs: Vec<usize>,
    /// For each scenario and each pair, by the unit of flow.
    tolls: Vec<f64>,
    /// For each site. These and the limits are weighted.
    rebates: Vec<f64>,
    limits: f64,
}

impl<'a> Lagrangian<'a> {
    pub(super) fn new(component: &'a Component, weights: &Weights) -> Self {
        let (scenarios, weights) = (weights.support(), &weights.by_scenario);
        let (mut demands, mut excess) = (Vec::new(), 0.0);
        for &scenario in &scenarios {
            let (capacities, first) = (component.capacities_in(scenario), demands.len());
            for (place, &demand) in component.demands(scenario).iter().enumerate() {
                let rooms = component.near_in(place, scenario).iter().map(|&site| capacities[site as usize]);
                let most =
                    rooms.fold(0, if component.splits_places() { i64::saturating_add } else { i64::max });
                demands.push(demand.min(most) as f64);
            }
            excess += weights[scenario] * (component.totals[scenario] - demands[first..].iter().sum::<f64>());
        }
        let weights = scenarios.iter().map(|&scenario| weights[scenario]).collect();
        Self { component, scenarios, weights, demands, excess, work: 0 }
    }

    /// The tolls and the rebates of some cuts, and their limits at the same duals.
    fn charges(&self, covers: &[CoverRow]) -> Charges {
        let (first_pairs, sites) = (first_pairs(self.component), self.component.sites.len());
        let (mut tolls, mut rebates) =
            (vec![0.0; first_pairs[sites] * self.scenarios.len()], vec![0.0; sites]);
        let (mut limits, mut size, mut terms) = (0.0, 0.0, 0);
        for CoverRow { cover, dual, .. } in covers.iter().filter(|own| own.dual > 0.0) {
            let row = self.scenarios.partition_point(|&scenario| scenario < cover.scenario);
            let (dual, weight) = (f64::from(*dual), self.weights[row]);
            for &(site, position) in &cover.pairs {
                tolls[row * first_pairs[sites] + first_pairs[site as usize] + position as usize] += dual;
            }
            for &(site, rebate) in &cover.sites {
                rebates[site] += weight * dual * rebate as f64;
                size += weight * dual * rebate as f64;
            }
            limits += weight * dual * cover.limit as f64;
            size += weight * dual * cover.limit.abs() as f64;
            terms += cover.pairs.len() + cover.sites.len() + 1;
        }
        // Each term can add a rounding error to a sum that has grown by `size` at most.
        let demand: f64 = self
            .scenarios
            .iter()
            .zip(&self.weights)
            .map(|(&at, weight)| weight * self.component.totals[at])
            .sum();
        limits += f64::EPSILON * (terms as f64 * (size + demand) + 4.0 * sites as f64 * size);
        Charges { first_pairs, tolls, rebates, limits }
    }

    /// Prices every site that is not closed, and spends the budget. There may be cuts only where places are split.
    pub(super) fn evaluate(
        &mut self,
        node: Subproblem<'_>,
        multipliers: &[f64],
        covers: &[CoverRow],
        bound: &mut DualBound,
    ) {
        let (component, places) = (self.component, self.component.places.len());
        let charges = (!covers.is_empty()).then(|| self.charges(covers));
        let rows = || {
            self.scenarios
                .iter()
                .zip(&self.weights)
                .zip(self.demands.chunks(places).zip(multipliers.chunks(places)))
        };
        let sites = bound.worths.par_iter_mut().enumerate().with_min_len(MIN_TASK_SITES);
        sites.filter(|&(site, _)| node.fixes[site] != Fix::Closed).for_each_init(
            || (Knapsack::new(component.splits_places()), Vec::new(), Vec::new()),
            |(knapsack, taken, gains), (site, worth)| {
                taken.resize(component.reach[site].len(), 0.0);
                *worth = charges.as_ref().map_or(0.0, |charges| charges.rebates[site]);
                for (row, ((&scenario, weight), (demands, mut multipliers))) in rows().enumerate() {
                    if let Some(Charges { first_pairs, tolls, .. }) = &charges {
                        gains.resize(places, 0.0);
                        let tolls = &tolls[row * first_pairs[component.sites.len()] + first_pairs[site]..];
                        for (&place, toll) in component.reach[site].iter().zip(tolls) {
                            gains[place as usize] = greatest(multipliers[place as usize] - toll, 0.0);
                        }
                        multipliers = gains;
                    }
                    let (reach, capacity) =
                        (component.reach_in(site, scenario), component.capacities_in(scenario)[site]);
                    *worth += weight * knapsack.solve(reach, demands, multipliers, capacity as f64, taken);
                }
            },
        );
        let charged: f64 =
            rows().map(|((_, weight), (demands, multipliers))| weight * dot(demands, multipliers)).sum();
        bound.spend(
            self.excess + charged - charges.map_or(0.0, |charges| charges.limits),
            component,
            node.budget,
        );
        let unclosed = component.reach.iter().zip(node.fixes).filter(|(_, fix)| **fix != Fix::Closed);
        self.work +=
            (unclosed.map(|(reach, _)| reach.len() + 1).sum::<usize>() * self.scenarios.len()) as u64;
    }
}
