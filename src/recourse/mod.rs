//! The recourse: with the sites fixed, who goes where in a scenario, and what is left uncovered.
//!
//! Open sites that share places form a cluster, and clusters do not interact. Within one, two rules settle most
//! places (`packer`), a local search evens out the rest (`balance`), and an exact search closes what remains
//! (`exact`). That is NP-hard, so a piece that is too large gets `anneal`, and each loss comes with a lower bound.
//!
//! Invariant: every loss is that of a real assignment, and [`Evaluator::assignment`] finds that assignment again.
//! At the first effort the steps are simply repeated. What a greater effort finds is kept as a [`Witness`].

mod anneal;
mod balance;
mod cluster;
mod component;
mod exact;
mod graph;
mod packer;
mod stop;

use std::sync::Arc;

pub(crate) use cluster::Evaluator;
pub(crate) use component::{Component, Cost, Network};
pub(crate) use stop::Stop;

/// In an assignment, a place that goes to no site.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// What some sites hand out, from the room that each had and has left. That is negative where a site is overfull.
pub(crate) fn handed_out(rooms: &[i64], spare: &[i64]) -> i64 {
    rooms.iter().zip(spare).map(|(room, &spare)| room - spare.max(0)).sum()
}

/// An assignment in one scenario that beats the one found at the first effort.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Witness {
    pub(crate) scenario: usize,
    /// The site of each place of the component, or [`NOWHERE`].
    pub(crate) sites: Vec<u32>,
}

/// A plan for one component, evaluated in every scenario.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// In order, free sites included.
    pub(crate) open: Vec<u32>,
    pub(crate) cost: Cost,
    /// Whole numbers, held as floats for the vector loops.
    pub(crate) losses: Vec<f64>,
    /// Lower bounds on the losses, if any loss is not proven to be the least.
    pub(crate) floors: Option<Vec<f64>>,
    pub(crate) witnesses: Vec<Arc<Witness>>,
}

impl Choice {
    /// No assignment loses less than this in any scenario.
    pub(crate) fn least_losses(&self) -> &[f64] {
        self.floors.as_ref().unwrap_or(&self.losses)
    }

    /// Takes over an assignment that was found elsewhere, if it is valid and better.
    pub(crate) fn adopt(&mut self, component: &Component, witness: Witness) {
        let allowed = |(near, site): (&Vec<u32>, &u32)| {
            *site == NOWHERE || (near.contains(site) && self.open.binary_search(site).is_ok())
        };
        let scenario = witness.scenario;
        if scenario >= self.losses.len()
            || witness.sites.len() != component.places.len()
            || !component.near.iter().zip(&witness.sites).all(allowed)
        {
            return;
        }
        let loss = component.loss(&witness.sites, scenario);
        if loss < self.losses[scenario] {
            self.losses[scenario] = loss;
            self.witnesses.retain(|other| other.scenario != scenario);
            self.witnesses.push(Arc::new(witness));
        }
        self.floors.take_if(|floors| *floors == self.losses);
    }
}

impl Component {
    /// The demand that an assignment sends to each site.
    pub(crate) fn loads(&self, assignment: &[u32], scenario: usize) -> Vec<i64> {
        let mut loads = vec![0; self.sites.len()];
        for (&site, demand) in assignment.iter().zip(self.demands(scenario)) {
            if site != NOWHERE {
                loads[site as usize] += demand;
            }
        }
        loads
    }

    /// The demand that an assignment leaves uncovered.
    pub(crate) fn loss(&self, assignment: &[u32], scenario: usize) -> f64 {
        let loads = self.loads(assignment, scenario);
        let served: i64 = loads.iter().zip(&self.capacities).map(|(load, capacity)| load.min(capacity)).sum();
        self.totals[scenario] - served as f64
    }
}
