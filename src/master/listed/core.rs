//! The *core* of one budget: the listed plans that could still be part of a sum with a risk under some level.
//!
//! Under fixed weights and a price on cost, each plan has a reduced cost: how much worse it is than the best of its
//! component. One whose reduced cost alone lifts the bound to the level is dropped, and a component with one plan
//! left is settled. A few dozen components remain, however many there were. One such test serves a whole run of budgets,
//! each at its own price, so that each budget starts from a small core.

use std::ops::RangeInclusive;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::priced::{Move, Priced};
use crate::component::Table;
use crate::master::{Job, Solution};
use crate::recourse::{Choice, Cost};
use crate::risk::{Risk, vector};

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
struct Whole<'a> {
    choices: Vec<&'a Arc<Choice>>,
    solution: Solution,
}

#[derive(Clone, Debug)]
pub(crate) struct Core<'a> {
    pub(super) groups: Vec<Group<'a>>,
    /// A whole plan that many cores share, and the components that have since been settled on another part.
    shared: Arc<Whole<'a>>,
    settled: Changes<'a>,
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

    /// The core of some budgets under some weights, or `None` if no sum is under any one's level.
    ///
    /// `levels` is shown the linear relaxation, and gives each budget of the range with its level.
    pub(crate) fn narrowed<L: IntoIterator<Item = (Cost, Risk)>>(
        &self,
        job: &Job<'_>,
        weights: &[f64],
        budgets: RangeInclusive<Cost>,
        levels: impl FnOnce(&Priced) -> L,
    ) -> Option<Self> {
        let mut core = self.within(*budgets.end());
        let priced = Priced::down_to(*budgets.start(), &core, weights);
        let rooms =
            levels(&priced).into_iter().map(|(budget, level)| job.cutoff(level) - priced.bound_at(budget));
        core.retain(&priced, priced.bound + rooms.fold(f64::MIN, f64::max) + job.margin)?;
        for (component, new) in core.settled.drain(..) {
            let Whole { choices, solution } = Arc::make_mut(&mut core.shared);
            solution.replace(&job.network, component, std::mem::replace(&mut choices[component], new), new);
        }
        Some(core)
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

    /// Keeps the options that can be in a sum whose weighted loss is within `cutoff`. `None` if there is no such sum.
    pub(super) fn retain(&mut self, priced: &Priced, cutoff: f64) -> Option<()> {
        let room = Some(cutoff - priced.bound).filter(|&room| room >= 0.0)?;
        for dropped in priced.moves.iter().rev().filter(|own| own.reduced > room) {
            self.groups[dropped.group].options.remove(dropped.option);
        }
        self.groups.retain(|group| {
            let [only] = group.options[..] else { return true };
            vector::add(&mut self.base, &only.losses);
            self.budget -= only.cost;
            self.settled.push((group.component, only));
            false
        });
        Some(())
    }
}
