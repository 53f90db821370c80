//! The *core* of one budget: the listed plans that could still be part of a sum with a risk under some level.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::moves::Move;
use crate::component::Table;
use crate::master::{Job, Solution};
use crate::recourse::{Choice, Cost};
use crate::risk::vector;

/// A component that still has a choice.
#[derive(Clone, Debug)]
pub(super) struct Group<'a> {
    pub(super) component: usize,
    /// By rising cost.
    pub(super) options: SmallVec<[&'a Arc<Choice>; 4]>,
}

/// Components, each with the plan that takes the place of its shared one.
pub(super) type Changes<'a> = Vec<(usize, &'a Arc<Choice>)>;

/// A plan for each component, and their sum.
#[derive(Clone, Debug)]
pub(super) struct Whole<'a> {
    pub(super) choices: Vec<&'a Arc<Choice>>,
    pub(super) solution: Solution,
}

#[derive(Clone, Debug)]
pub(crate) struct Core<'a> {
    pub(super) groups: Vec<Group<'a>>,
    /// A whole plan that many cores share, and the components that have since been settled on another part.
    pub(super) shared: Arc<Whole<'a>>,
    pub(super) settled: Changes<'a>,
    /// The whole budget.
    pub(super) limit: Cost,
    /// The losses of the settled components, and the budget that they leave.
    pub(super) base: Vec<f64>,
    pub(super) budget: Cost,
}

impl<'a> Core<'a> {
    /// All listed plans within a budget.
    pub(crate) fn new(job: &Job<'_>, tables: &'a [Table], budget: Cost) -> Self {
        let affordable =
            |table: &'a Table| table.choices().iter().take_while(|choice| choice.cost <= budget).collect();
        let groups =
            tables.iter().map(affordable).zip(0..).map(|(options, component)| Group { component, options });
        let choices: Vec<_> = tables.iter().map(|table| &table.choices()[0]).collect();
        let solution = Solution::of(&job.network, choices.iter().copied());
        let (shared, base) = (Arc::new(Whole { choices, solution }), vec![0.0; job.network.width()]);
        Self { groups: groups.collect(), shared, settled: Vec::new(), limit: budget, base, budget }
    }

    /// The same for another budget.
    pub(super) fn within(&self, budget: Cost) -> Self {
        Self { budget: self.budget + budget - self.limit, limit: budget, ..self.clone() }
    }

    /// The plans of the components that still have a choice, each with its component.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = (usize, &'a Arc<Choice>)> + '_ {
        self.groups.iter().flat_map(|group| group.options.iter().map(|&choice| (group.component, choice)))
    }

    pub(super) fn options(&self) -> impl Iterator<Item = &'a Arc<Choice>> + '_ {
        self.groups.iter().flat_map(|group| group.options.iter().copied())
    }

    /// The losses of the whole, with one option picked in each group.
    pub(super) fn losses(&self, picks: &[usize]) -> Vec<f64> {
        let mut losses = self.base.clone();
        self.groups
            .iter()
            .zip(picks)
            .for_each(|(group, &pick)| vector::add(&mut losses, &group.options[pick].losses));
        losses
    }

    /// The sum with one option picked in each group.
    pub(super) fn changes(&self, picks: &[usize]) -> Changes<'a> {
        let picked =
            self.groups.iter().zip(picks).map(|(group, &pick)| (group.component, group.options[pick]));
        self.settled.iter().copied().chain(picked).collect()
    }

    /// A sum of this core, or of one that it has shrunk from, as a whole plan.
    pub(super) fn solution(&self, job: &Job<'_>, changes: &Changes<'a>) -> Solution {
        let mut solution = self.shared.solution.clone();
        for &(component, choice) in changes {
            solution.replace(&job.network, component, self.shared.choices[component], choice);
        }
        solution
    }

    /// The plan of each component that is settled, and any plan of the others.
    pub(super) fn choices(&self) -> Vec<&'a Arc<Choice>> {
        let mut choices = self.shared.choices.clone();
        self.settled.iter().for_each(|&(component, choice)| choices[component] = choice);
        choices
    }

    /// The option of each group, from the plan of every component.
    pub(super) fn picks(&self, choices: &[Arc<Choice>]) -> Vec<usize> {
        let pick = |group: &Group<'_>| {
            group.options.iter().position(|own| Arc::ptr_eq(own, &choices[group.component]))
        };
        self.groups.iter().map(|group| pick(group).unwrap_or(0)).collect()
    }

    /// The sums that make a move, and those that do not.
    pub(super) fn split(&self, Move { group, option, .. }: Move) -> [Self; 2] {
        let (mut with, mut without) = (self.clone(), self.clone());
        with.groups[group].options = smallvec![without.groups[group].options.remove(option)];
        [with, without]
    }
}
