//! The plans of one turn of a search: those that the table had, and those that the turn evaluates and finds.

use std::sync::Arc;

use super::{DualBound, Findings, Task};
use crate::recourse::{Choice, Cost, Evaluator};

/// The work of one place's recourse in one scenario at the first effort, with capacities and without.
const RECOURSE_WORK: u64 = 20;
const PLACES_PER_COVER_WORK: u64 = 8;
/// The same for the longer searches. Each further effort takes eight times as much.
const SHARPENING_WORK: u64 = 100;
/// A local search gets at most this much work for each pair, times the sites.
const MOVE_WORK: u64 = 16;

pub(super) struct Plans<'a> {
    pub(super) task: &'a Task<'a>,
    evaluator: Evaluator,
    /// The known plan with the least weighted loss within the budget, and that loss.
    pub(super) best: Arc<Choice>,
    pub(super) best_value: f64,
    found: Vec<Arc<Choice>>,
    /// All the work of the turn so far.
    pub(super) work: u64,
}

impl<'a> Plans<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Self {
        let best = listed_best(task, task.budget).clone();
        let best_value = task.weights.value(&best.losses);
        Self { task, evaluator: Evaluator::default(), best, best_value, found: Vec::new(), work: 0 }
    }

    /// The work for a local search in this turn. A tiny component has too few plans to spend a whole turn on.
    pub(super) fn local_search_work(&self) -> u64 {
        let component = self.task.component;
        self.task.work.min(MOVE_WORK * (component.pairs() * component.sites.len()) as u64)
    }

    /// What has this lower bound or more is cut off.
    pub(super) fn cutoff(&self) -> f64 {
        if self.task.enumerate { self.task.goal } else { self.task.weights.meeting(self.best_value) }
    }

    /// The lower bound at which the turn may end.
    pub(super) fn goal(&self) -> f64 {
        self.task.goal.min(self.cutoff())
    }

    pub(super) fn value(&self, choice: &Choice) -> f64 {
        self.task.weights.value(&choice.losses)
    }

    /// The least weighted loss of a listed plan within any budget.
    pub(super) fn listed_value(&self, budget: Cost) -> f64 {
        self.value(listed_best(self.task, budget))
    }

    /// The best listed plans of this budget, of the next lower one and of the next higher.
    pub(super) fn neighbours(&self) -> impl Iterator<Item = &'a Arc<Choice>> + use<'a> {
        let task = self.task;
        let own = listed_best(task, task.budget);
        let next = task.table.choices().iter().find(|choice| choice.cost > task.budget);
        let others = [(own.cost > 0).then(|| own.cost - 1), next.map(|next| next.cost)];
        [own].into_iter().chain(others.into_iter().flatten().map(|budget| listed_best(task, budget)))
    }

    /// `None` if the run must stop first.
    pub(super) fn evaluate(&mut self, open: Vec<u32>) -> Option<Choice> {
        let component = self.task.component;
        let losses = (component.places.len() * component.scenarios()) as u64;
        self.work +=
            if component.is_capacitated { RECOURSE_WORK * losses } else { losses / PLACES_PER_COVER_WORK };
        self.evaluator.choice(component, open, self.task.stop)
    }

    pub(super) fn sharpening_work(&self, scenarios: usize, effort: u32) -> u64 {
        (SHARPENING_WORK << (3 * effort)) * (self.task.component.places.len() * scenarios) as u64
    }

    /// Gives a plan's recourse more effort in some scenarios.
    pub(super) fn sharpen(&mut self, choice: &mut Choice, scenarios: Vec<usize>, effort: u32) {
        self.work += self.sharpening_work(scenarios.len(), effort);
        self.evaluator.sharpen(self.task.component, choice, scenarios, (effort, self.task.stop));
    }

    /// Reports a plan, at any cost.
    pub(super) fn keep(&mut self, choice: Choice) -> Arc<Choice> {
        let (value, choice) = (self.value(&choice), Arc::new(choice));
        if choice.cost <= self.task.budget && value < self.best_value {
            (self.best, self.best_value) = (choice.clone(), value);
        }
        self.found.push(choice.clone());
        choice
    }

    pub(super) fn into_findings(self, lower_bound: f64, root: Option<DualBound>) -> Findings {
        Findings { choices: self.found, lower_bound, root, work: self.work }
    }
}

/// The listed plan that has the least weighted loss within a budget. The first costs nothing.
fn listed_best<'a>(task: &Task<'a>, budget: Cost) -> &'a Arc<Choice> {
    let choices = task.table.choices();
    let valued = choices
        .iter()
        .take_while(|choice| choice.cost <= budget)
        .map(|choice| (task.weights.value(&choice.losses), choice));
    valued.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&choices[0], |(_, choice)| choice)
}
