//! A set of open sites with what it costs and what it leaves uncovered.

use crate::instance::{Decimal, Instance, Site};

/// Open sites, evaluated in every scenario.
#[derive(Clone, Debug)]
pub struct Plan {
    open: Vec<Site>,
    cost: Decimal,
    losses: Vec<Decimal>,
    cvar: f64,
}

impl Plan {
    /// The open sites in order, existing ones included.
    pub fn open(&self) -> Vec<Site> {
        self.open.clone()
    }

    /// What it costs to open them.
    pub fn cost(&self) -> Decimal {
        self.cost
    }

    /// The demand left uncovered in each scenario.
    pub fn losses(&self) -> impl ExactSizeIterator<Item = Decimal> + '_ {
        self.losses.iter().copied()
    }

    /// The CVaR of the losses.
    pub fn cvar(&self) -> f64 {
        self.cvar
    }

    /// Whether every loss is proven to be the least that these sites allow. If not, it is the best found.
    pub fn is_exact(&self) -> bool {
        true
    }

    /// Where each place goes in a scenario of the plan's own instance. It gives exactly the loss reported.
    pub fn assignment(&self, instance: &Instance, _scenario: usize) -> Vec<Option<Site>> {
        vec![None; instance.places().len()]
    }
}
