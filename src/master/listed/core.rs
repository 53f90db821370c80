//! The *core* of some budgets: the listed plans that could still be part of a sum with a risk under their levels.

use std::sync::Arc;

use smallvec::SmallVec;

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

/// The components that have no choice left. A core shares the `earlier` ones with the core that it comes from.
#[derive(Debug)]
struct Settled<'a> {
    plans: Vec<(usize, &'a Arc<Choice>)>,
    earlier: Option<Arc<Self>>,
    /// The sum of all those, and of the first plan of each other table.
    solution: Solution,
}

#[derive(Debug)]
pub(crate) struct Core<'a> {
    tables: &'a [Table],
    pub(super) groups: Vec<Group<'a>>,
    settled: Arc<Settled<'a>>,
    /// The losses and the cost of the settled components.
    pub(super) losses: Vec<f64>,
    pub(super) cost: Cost,
}

impl<'a> Core<'a> {
    /// All listed plans within a budget.
    pub(crate) fn new(job: &Job<'_>, tables: &'a [Table], budget: Cost) -> Self {
        let affordable =
            |table: &'a Table| table.choices().iter().take_while(|choice| choice.cost <= budget).collect();
        let groups =
            tables.iter().map(affordable).zip(0..).map(|(options, component)| Group { component, options });
        let solution = Solution::of(&job.network, tables.iter().map(|table| &table.choices()[0]));
        let settled = Arc::new(Settled { plans: Vec::new(), earlier: None, solution });
        Self { tables, groups: groups.collect(), settled, losses: vec![0.0; job.network.width()], cost: 0 }
    }

    /// The core that has these `groups` in the place of its own. Those with one option are settled.
    pub(super) fn with_groups(&self, job: &Job<'_>, groups: impl Iterator<Item = Group<'a>>) -> Self {
        let (mut losses, mut cost, mut plans) = (self.losses.clone(), self.cost, Vec::new());
        let is_open = |group: &Group<'a>| {
            let [only] = group.options[..] else { return true };
            vector::add(&mut losses, &only.losses);
            cost += only.cost;
            plans.push((group.component, only));
            false
        };
        let groups = groups.filter(is_open).collect();
        let solution = self.completed(job, plans.iter().copied());
        let settled = Arc::new(Settled { plans, earlier: Some(self.settled.clone()), solution });
        Self { tables: self.tables, groups, settled, losses, cost }
    }

    /// The plans of the components that still have a choice, each with its component.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = (usize, &'a Arc<Choice>)> + '_ {
        self.groups.iter().flat_map(|group| group.options.iter().map(|&choice| (group.component, choice)))
    }

    /// The plans of all other components.
    pub(super) fn settled(&self) -> impl Iterator<Item = (usize, &'a Arc<Choice>)> + '_ {
        let chain = std::iter::successors(Some(&self.settled), |own| own.earlier.as_ref());
        chain.flat_map(|own| own.plans.iter().copied())
    }

    /// The whole plan with one option picked in each group.
    pub(super) fn solution(&self, job: &Job<'_>, picks: &[usize]) -> Solution {
        self.completed(
            job,
            self.groups.iter().zip(picks).map(|(own, &pick)| (own.component, own.options[pick])),
        )
    }

    /// The option of each group, from the plan of every component.
    pub(super) fn picks(&self, choices: &[Arc<Choice>]) -> Vec<usize> {
        let pick = |group: &Group<'_>| {
            group.options.iter().position(|own| Arc::ptr_eq(own, &choices[group.component]))
        };
        self.groups.iter().map(|group| pick(group).unwrap_or(0)).collect()
    }

    fn completed(&self, job: &Job<'_>, plans: impl Iterator<Item = (usize, &'a Arc<Choice>)>) -> Solution {
        let mut solution = self.settled.solution.clone();
        for (component, plan) in plans {
            solution.replace(&job.network, component, &self.tables[component].choices()[0], plan);
        }
        solution
    }
}
