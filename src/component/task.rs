//! What a search is asked in one turn, and what it brings back.
//!
//! Invariant: every plan within the budget is matched by a listed or a reported plan, in cost and in each scenario, or
//! its weighted loss is at least the lower bound reported. A search need not stop at the optimum. Asked for more, it
//! reports the second best plan, then the third.

use std::sync::Arc;

use super::{DualBound, Table, Weights};
use crate::recourse::{Choice, Component, Cost, Network, Stop};

/// The component, the weights and the budget stay the same from one turn to the next.
#[derive(Debug)]
pub(crate) struct Task {
    pub(crate) network: Arc<Network>,
    /// That of the component.
    pub(crate) number: usize,
    pub(crate) table: Table,
    pub(crate) weights: Weights,
    pub(crate) budget: Cost,
    /// The lower bound to reach.
    pub(crate) goal: f64,
    /// Whether to go on past the best plan.
    pub(crate) enumerate: bool,
    /// The work after which to pause. A unit is some ten nanoseconds, but is counted and never timed.
    pub(crate) work: u64,
    pub(crate) stop: Stop,
}

impl Task {
    pub(super) fn component(&self) -> &Component {
        &self.network.components[self.number]
    }
}

/// Its lower bound holds once its plans are in the table.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub(crate) choices: Vec<Arc<Choice>>,
    pub(crate) lower_bound: f64,
    /// A bound for the whole component, which also holds at other budgets.
    pub(crate) root: Option<DualBound>,
    pub(crate) work: u64,
}
