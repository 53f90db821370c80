//! Descents for one budget: from its neighbours' plans and from relaxations, with more effort on the best recourse.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::descent::{Descent, Direction};
use crate::component::plans::Plans;
use crate::recourse::{Choice, Witness};

/// The greatest effort spent on the best plan while it holds no bound down. More gains next to nothing.
const MAX_POLISH: u32 = 4;
/// A new best plan is passed on to at most this many costs above its own, and as many below.
const MAX_PASSED_ON: usize = 8;

/// What the earlier turns of a search have tried.
#[derive(Debug, Default)]
pub(in crate::component) struct History {
    /// The plans that a descent has started from or ended in.
    descended: FxHashSet<Vec<u32>>,
    /// The effort that has been spent on the recourse of the best plan.
    polish: u32,
    /// What the first polish of a plan has lately gained.
    polish_gain: f64,
}

pub(in crate::component) struct Improver<'a, 'b> {
    descent: Descent<'a>,
    history: &'b mut History,
}

impl<'a, 'b> Improver<'a, 'b> {
    pub(in crate::component) fn new(plans: &Plans<'a>, history: &'b mut History) -> Self {
        Self { descent: Descent::new(plans.task.component, plans.task.weights), history }
    }

    pub(in crate::component) fn descend_from_neighbours(&mut self, plans: &mut Plans<'a>) {
        for start in plans.neighbours() {
            self.descend(plans, &start.open, &start.witnesses);
        }
    }

    /// Does nothing if it has started there before. `None` if the run must stop first.
    pub(in crate::component) fn descend(
        &mut self,
        plans: &mut Plans<'a>,
        start: &[u32],
        known: &[Arc<Witness>],
    ) -> Option<()> {
        if !self.history.descended.insert(start.to_vec()) {
            return Some(());
        }
        let open = self.descent.descend(start, known, plans.task.budget, plans.task.stop)?;
        self.history.descended.insert(open.clone());
        let mut choice = self.evaluate(plans, open)?;
        let rough = plans.value(&choice);
        if choice.lower_bounds.is_some() && rough < plans.best_value + self.history.polish_gain {
            plans.sharpen(&mut choice, plans.task.weights.support(), 1);
            self.history.polish_gain = f64::midpoint(self.history.polish_gain, rough - plans.value(&choice));
        }
        self.keep(plans, choice).map(drop)
    }

    /// Reports a plan that was found elsewhere, and descends from it. A new best one is passed on.
    pub(in crate::component) fn adopt(&mut self, plans: &mut Plans<'a>, choice: Choice) -> Option<()> {
        let found = self.keep(plans, choice)?;
        self.descend(plans, &found.open, &found.witnesses)
    }

    fn keep(&mut self, plans: &mut Plans<'a>, choice: Choice) -> Option<Arc<Choice>> {
        let is_best = plans.value(&choice) < plans.best_value;
        let found = plans.keep(choice);
        if is_best {
            self.history.polish = 1;
            self.pass_on(plans, &found, Direction::Up)?;
            self.pass_on(plans, &found, Direction::Down)?;
        }
        Some(found)
    }

    /// Opens or closes one site after another, for as long as that beats the listed plans of the cost reached.
    fn pass_on(&mut self, plans: &mut Plans<'a>, from: &Choice, direction: Direction) -> Option<()> {
        self.descent.load(&from.open, &from.witnesses);
        for _ in 0..MAX_PASSED_ON {
            let Some(open) = self.descent.resize(direction) else { break };
            let choice = self.evaluate(plans, open)?;
            if plans.value(&choice) >= plans.listed_value(choice.cost) {
                break;
            }
            plans.keep(choice);
        }
        Some(())
    }

    /// The plan at which the descent stands, with its assignments where they are better.
    fn evaluate(&mut self, plans: &mut Plans<'a>, open: Vec<u32>) -> Option<Choice> {
        plans.work += std::mem::take(&mut self.descent.work);
        let mut choice = plans.evaluate(open)?;
        self.descent.witnesses().for_each(|witness| choice.adopt(plans.task.component, witness));
        Some(choice)
    }

    /// Gives the recourse of the best plan the next effort, if that takes less work than the turn has.
    pub(in crate::component) fn polish(&mut self, plans: &mut Plans<'a>) {
        let (weights, effort) = (plans.task.weights, self.history.polish + 1);
        if weights.value(plans.best.least_losses()) < plans.best_value
            && effort <= MAX_POLISH
            && plans.sharpening_work(weights.support().len(), effort) <= plans.task.work
        {
            let mut choice = Choice::clone(&plans.best);
            plans.sharpen(&mut choice, weights.support(), effort);
            plans.keep(choice);
            self.history.polish = effort;
        }
    }
}
