//! The plans of one turn of a search: those that the table had, and those that the turn evaluates and finds.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{DualBound, Findings, Task};
use crate::recourse::{Choice, Cost, Evaluator};

/// The work of one place's recourse in one scenario at the first effort, with capacities and without.
const RECOURSE_WORK: u64 = 20;
const PLACES_PER_COVER_WORK: u64 = 8;
/// The same for the longer searches. Each further effort takes eight times as much.
const SHARPENING_WORK: u64 = 100;
/// The greatest effort spent on the assignments of a plan that holds no bound down. More gains next to nothing.
const MAX_EFFORT: u32 = 4;
/// Beyond as many as the tail has, so many scenarios that are about to enter it get a longer search too.
const MAX_ENTERING: usize = 8;

pub(super) struct Plans {
    pub(super) task: Arc<Task>,
    evaluator: Evaluator,
    /// The known plan with the least weighted loss within the budget, and that loss.
    pub(super) best: Arc<Choice>,
    pub(super) best_value: f64,
    found: Vec<Arc<Choice>>,
    /// All the work of the turn so far.
    pub(super) work: u64,
}

impl Plans {
    pub(super) fn new(task: Arc<Task>) -> Self {
        let best = listed_best(&task, task.budget).clone();
        let best_value = task.weights.value(&best.losses);
        Self { task, evaluator: Evaluator::default(), best, best_value, found: Vec::new(), work: 0 }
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
        self.value(listed_best(&self.task, budget))
    }

    /// The best plan of this budget, and the best listed ones of the next lower budget and of the next higher.
    pub(super) fn neighbours(&self) -> Vec<Arc<Choice>> {
        let next = self.task.table.choices().iter().find(|choice| choice.cost > self.task.budget);
        let others = [(self.best.cost > 0).then(|| self.best.cost - 1), next.map(|next| next.cost)];
        let others = others.into_iter().flatten().map(|budget| listed_best(&self.task, budget));
        [&self.best].into_iter().chain(others).cloned().collect()
    }

    /// `None` if the run must stop first.
    pub(super) fn evaluate(&mut self, open: Vec<u32>) -> Option<Choice> {
        let component = self.task.component();
        let losses = (component.places.len() * component.scenarios()) as u64;
        self.work +=
            if component.is_capacitated { RECOURSE_WORK * losses } else { losses / PLACES_PER_COVER_WORK };
        self.evaluator.choice(component, open, &self.task.stop)
    }

    /// The work of an effort on those of some scenarios whose losses are not proven.
    fn sharpening_work(&self, choice: &Choice, scenarios: &[usize], effort: u32) -> u64 {
        let open = scenarios.iter().filter(|&&scenario| choice.is_open(scenario)).count();
        (SHARPENING_WORK << (3 * effort)) * (self.task.component().places.len() * open) as u64
    }

    /// The greatest effort on a plan's assignments that takes no more work than a turn has. The first is always worth it.
    pub(super) fn affordable_effort(&self, choice: &Choice) -> u32 {
        let support = self.task.weights.support();
        (2..=MAX_EFFORT)
            .take_while(|&effort| self.sharpening_work(choice, &support, effort) <= self.task.work)
            .last()
            .unwrap_or(1)
    }

    /// Gives a plan's recourse more effort in some scenarios.
    pub(super) fn sharpen(&mut self, choice: &mut Choice, scenarios: &[usize], effort: u32) {
        let before = self.evaluator.work();
        self.evaluator.sharpen(
            self.task.component(),
            choice,
            scenarios.iter().copied(),
            (effort, &self.task.stop),
        );
        self.work += self.evaluator.work() - before;
    }

    /// Gives the tail some efforts while the plan could be the best, sees that no other scenario enters the tail by a rough
    /// assignment, and reports the plan.
    pub(super) fn pack(&mut self, mut choice: Choice, efforts: RangeInclusive<u32>) {
        let (task, support) = (self.task.clone(), self.task.weights.support());
        let mut gain = f64::INFINITY;
        for effort in efforts {
            let value = self.value(&choice);
            // Each effort gains less than the one before.
            if choice.lower_bounds.is_some()
                && task.weights.value(choice.least_losses()).max(value - gain) < self.best_value
            {
                self.sharpen(&mut choice, &support, effort);
                gain = value - self.value(&choice) + 1.0;
            }
        }
        if choice.lower_bounds.is_some() && self.value(&choice) < self.best_value {
            let least = support.iter().map(|&scenario| choice.losses[scenario]).fold(f64::INFINITY, f64::min);
            let enters = |&scenario: &usize| {
                task.weights.by_scenario[scenario] == 0.0
                    && choice.is_open(scenario)
                    && choice.losses[scenario] > least
            };
            let others: Vec<usize> =
                (0..choice.losses.len()).filter(enters).take(support.len() + MAX_ENTERING).collect();
            self.sharpen(&mut choice, &others, 1);
        }
        self.keep(choice);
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
fn listed_best(task: &Task, budget: Cost) -> &Arc<Choice> {
    let choices = task.table.choices();
    let valued = choices
        .iter()
        .take_while(|choice| choice.cost <= budget)
        .map(|choice| (task.weights.value(&choice.losses), choice));
    valued.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&choices[0], |(_, choice)| choice)
}
