//! The interface of a formulation: a search for one budget under one set of weights, which can pause and go on.
//!
//! Invariant: every plan within the budget is matched by a listed or a reported plan, in cost and in each scenario, or
//! its weighted loss is at least the lower bound reported. A search need not stop at the optimum. Asked for more, it
//! reports the second best plan, then the third.

use std::sync::Arc;

use tailcut_solver::Error;

use super::{DualBound, Multipliers, Table, Weights};
use crate::recourse::{Choice, Component, Cost, Stop};

/// What a search is asked to do. All but the table, the goal and the work stay the same from one turn to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task<'a> {
    pub(crate) component: &'a Component,
    pub(crate) table: &'a Table,
    pub(crate) weights: &'a Weights,
    pub(crate) budget: Cost,
    /// The lower bound to reach.
    pub(crate) goal: f64,
    /// Whether to go on past the best plan.
    pub(crate) enumerate: bool,
    /// The work after which to pause. A unit is some ten nanoseconds, but is counted and never timed.
    pub(crate) work: u64,
    pub(crate) stop: &'a Stop,
}

/// What one turn brings back. Its lower bound holds once its plans are in the table.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub(crate) choices: Vec<Arc<Choice>>,
    pub(crate) lower_bound: f64,
    /// A bound for the whole component, which also holds at other budgets.
    pub(crate) root: Option<DualBound>,
    pub(crate) work: u64,
}

pub(crate) trait Search: Send + Sync {
    /// Searches until the goal is met, the work is used up, or the run must stop.
    fn advance(&mut self, task: &Task<'_>) -> Result<Findings, Error>;

    /// Whether more work could not raise the lower bound.
    fn is_exhausted(&self) -> bool;

    /// The best multipliers for the whole component, from which the search of a nearby budget can start.
    fn multipliers(&self) -> &Multipliers;
}
