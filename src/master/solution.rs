//! A plan for the whole problem, and a budget whose best plan is still in doubt.

use std::sync::Arc;

use bitvec::vec::BitVec;

use crate::recourse::{Choice, Cost, Network, Witness};
use crate::risk::{Risk, vector};

/// The sum of one plan for each component.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) cost: Cost,
    pub(crate) losses: Vec<f64>,
    /// One bit for each site of the instance.
    pub(crate) open: BitVec,
    /// Each with the number of its component.
    pub(crate) witnesses: Vec<(usize, Arc<Witness>)>,
    /// The plans with a loss that is not proven to be the least, each with the number of its component.
    pub(crate) unproven: Vec<(usize, Arc<Choice>)>,
    /// What a model with frozen cuts took its risk to be.
    pub(crate) model_risk: Option<Risk>,
}

impl Solution {
    pub(crate) fn of<'a>(network: &Network, choices: impl IntoIterator<Item = &'a Arc<Choice>>) -> Self {
        let (losses, open) = (vec![0.0; network.width()], network.existing.clone());
        let mut sum =
            Self { cost: 0, losses, open, witnesses: Vec::new(), unproven: Vec::new(), model_risk: None };
        choices.into_iter().enumerate().for_each(|(component, choice)| sum.add(network, component, choice));
        sum
    }

    fn add(&mut self, network: &Network, component: usize, choice: &Arc<Choice>) {
        self.cost += choice.cost;
        vector::add(&mut self.losses, &choice.losses);
        self.mark(network, component, choice, true);
        self.witnesses.extend(choice.witnesses.iter().map(|witness| (component, witness.clone())));
        self.unproven.extend(choice.lower_bounds.as_ref().map(|_| (component, choice.clone())));
    }

    /// Changes the plan of one component.
    pub(crate) fn replace(
        &mut self,
        network: &Network,
        component: usize,
        old: &Arc<Choice>,
        new: &Arc<Choice>,
    ) {
        if Arc::ptr_eq(old, new) {
            return;
        }
        self.cost -= old.cost;
        vector::subtract(&mut self.losses, &old.losses);
        self.mark(network, component, old, false);
        if !old.witnesses.is_empty() {
            self.witnesses.retain(|&(of, _)| of != component);
        }
        if old.lower_bounds.is_some() {
            self.unproven.retain(|&(of, _)| of != component);
        }
        self.add(network, component, new);
    }

    fn mark(&mut self, network: &Network, component: usize, choice: &Choice, open: bool) {
        let sites = choice.open.iter().map(|&site| network.components[component].sites[site as usize]);
        for site in sites {
            self.open.set(site.index(), open);
            network.replaced.get(&site).into_iter().for_each(|old| self.open.set(old.index(), !open));
        }
    }
}

/// A budget whose best known plan is not yet proven good enough.
#[derive(Clone, Debug)]
pub(crate) struct OpenBudget {
    pub(crate) budget: Cost,
    /// The lower bound that would close it, and the one so far.
    pub(crate) level: Risk,
    pub(crate) lower_bound: Risk,
    /// The plan to beat.
    pub(crate) incumbent: Arc<Solution>,
}

impl OpenBudget {
    pub(crate) fn gap(&self) -> Risk {
        self.level - self.lower_bound
    }

    /// The same, with another level.
    pub(crate) fn aiming_at(&self, level: Risk) -> Self {
        Self { level, ..self.clone() }
    }
}
