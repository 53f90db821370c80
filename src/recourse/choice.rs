//! A plan for one component, with its losses and the assignments that were hard to find.

use std::sync::Arc;

use super::{Component, Cost, NOWHERE};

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
    pub(crate) lower_bounds: Option<Vec<f64>>,
    pub(crate) witnesses: Vec<Arc<Witness>>,
}

impl Choice {
    /// No assignment loses less than this in any scenario.
    pub(crate) fn least_losses(&self) -> &[f64] {
        self.lower_bounds.as_ref().unwrap_or(&self.losses)
    }

    /// Whether the loss in a scenario is not proven to be the least.
    pub(crate) fn is_open(&self, scenario: usize) -> bool {
        self.least_losses()[scenario] < self.losses[scenario]
    }

    /// Takes over an assignment that was found elsewhere, if it is valid and better.
    pub(crate) fn adopt(&mut self, component: &Component, witness: Witness) {
        let scenario = witness.scenario;
        let allowed = |(place, site): (usize, &u32)| {
            *site == NOWHERE
                || (component.near_in(place, scenario).contains(site)
                    && self.open.binary_search(site).is_ok())
        };
        if scenario >= self.losses.len()
            || witness.sites.len() != component.places.len()
            || !witness.sites.iter().enumerate().all(allowed)
        {
            return;
        }
        let loss = component.loss(&witness.sites, scenario);
        if loss < self.losses[scenario] {
            self.losses[scenario] = loss;
            self.witnesses.retain(|other| other.scenario != scenario);
            self.witnesses.push(Arc::new(witness));
        }
        self.lower_bounds.take_if(|lower_bounds| *lower_bounds == self.losses);
    }
}
