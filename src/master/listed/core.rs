//! The *core* of one budget: the listed plans that could still be part of a sum with a risk under some level.
//!
//! Under fixed weights and a price on cost, each plan has a reduced cost: how much worse it is than the best of its
//! component. One whose reduced cost alone lifts the bound to the level is dropped, and a component with one plan
//! left is settled. A few dozen components remain, however many there were. One such test serves a whole run of budgets,
//! so that each budget starts from a small core.

use std::cmp::Reverse;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::component::Table;
use crate::master::hull::Hull;
use crate::master::staircase::{Alternatives, Chain, Staircase, Step};
use crate::master::{Job, OpenBudget, Solution};
use crate::recourse::{Choice, Cost};
use crate::risk::vector::{self, dot, least};

/// The hull counts as whole if a sum comes within this share of the room that its bound leaves.
const WHOLE: f64 = 0.01;

/// A component that still has a choice.
#[derive(Clone, Debug)]
pub(super) struct Group<'a> {
    pub(super) component: usize,
    /// By rising cost.
    pub(super) options: SmallVec<[&'a Arc<Choice>; 4]>,
}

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
    settled: Vec<(usize, &'a Arc<Choice>)>,
    /// The whole budget.
    limit: Cost,
    /// The losses of the settled components, and the budget that they leave.
    pub(super) base: Vec<f64>,
    pub(super) budget: Cost,
}

/// What fixed weights say about a core.
pub(super) struct Relaxed {
    /// No sum in the core has a lower weighted loss.
    pub(super) bound: f64,
    /// The losses of a sum within the budget whose weighted loss is that, or near it.
    pub(super) losses: Vec<f64>,
}

/// The groups' options under some weights, with a price on cost.
pub(super) struct Priced {
    /// The weighted loss of each option of each group, and of the settled components.
    pub(super) values: Vec<f64>,
    pub(super) base: f64,
    hull: Hull,
    price: f64,
    /// The least `value + price * cost` in each group.
    least: Vec<f64>,
    /// The bound of the linear relaxation.
    bound: f64,
}

impl Priced {
    pub(super) fn new(core: &Core<'_>, weights: &[f64]) -> Self {
        let values: Vec<f64> = core.options().map(|choice| dot(weights, &choice.losses)).collect();
        let (base, hull) =
            (dot(weights, &core.base), Hull::new(core.steps(&values).map(Iterator::enumerate)));
        let price = hull.price(core.budget);
        let least: Vec<f64> = core
            .steps(&values)
            .map(|steps| steps.map(|step| step.value + price * step.cost as f64).fold(f64::INFINITY, least))
            .collect();
        let bound = base + least.iter().sum::<f64>() - price * core.budget as f64;
        Self { values, base, hull, price, least, bound }
    }

    /// Each group as a class of a merge.
    pub(super) fn classes(&self, core: &Core<'_>) -> Vec<Alternatives> {
        core.steps(&self.values).map(Alternatives::new).collect()
    }

    /// The merge of the classes, without the partial sums that cannot stay within `cutoff`.
    /// `None` if it would hold more than `max_steps`.
    pub(super) fn chain(
        &self,
        classes: &[Alternatives],
        budget: Cost,
        cutoff: f64,
        mut max_steps: usize,
    ) -> Option<Chain> {
        let mut allowed = cutoff - self.bound;
        let limit = |depth: usize| {
            allowed += self.least[depth];
            allowed
        };
        let fits = |_, rest: &Staircase| {
            max_steps.checked_sub(rest.steps().len()).map(|left| max_steps = left).is_some()
        };
        Chain::new(classes, budget, self.price, limit, fits)
    }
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

    /// Drops the options that some weights rule out for all of some budgets. `None` if no sum is under any one's level.
    pub(crate) fn narrowed_for(
        &self,
        job: &Job<'_>,
        weights: &[f64],
        budgets: &[&OpenBudget],
    ) -> Option<Self> {
        let middle = budgets[budgets.len() / 2].budget;
        let mut core = self.within(middle);
        let priced = Priced::new(&core, weights);
        let cutoff = |own: &&OpenBudget| job.cutoff(own.level) + priced.price * (own.budget - middle) as f64;
        core.retain(&priced, budgets.iter().map(cutoff).fold(f64::MIN, f64::max) + job.margin)?;
        if !core.settled.is_empty() {
            let Whole { choices, solution } = Arc::make_mut(&mut core.shared);
            for (component, choice) in core.settled.drain(..) {
                solution.replace(
                    &job.network,
                    component,
                    std::mem::replace(&mut choices[component], choice),
                    choice,
                );
            }
        }
        Some(core)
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

    /// The parts in which the whole differs from the shared one, with one option picked in each group.
    fn changes<'b>(&'b self, picks: &'b [usize]) -> impl Iterator<Item = (usize, &'a Arc<Choice>)> + 'b {
        let picked =
            self.groups.iter().zip(picks).map(|(group, &pick)| (group.component, group.options[pick]));
        self.settled.iter().copied().chain(picked)
    }

    /// The whole, with one option picked in each group.
    pub(super) fn solution(&self, job: &Job<'_>, picks: &[usize]) -> Solution {
        let mut solution = self.shared.solution.clone();
        for (component, choice) in self.changes(picks) {
            solution.replace(&job.network, component, self.shared.choices[component], choice);
        }
        solution
    }

    /// The plan of each component that is settled, and any plan of the others.
    pub(super) fn choices(&self) -> Vec<&'a Arc<Choice>> {
        let mut choices = self.shared.choices.clone();
        self.changes(&[]).for_each(|(component, choice)| choices[component] = choice);
        choices
    }

    /// The option of each group, from the plan of every component.
    pub(super) fn picks(&self, choices: &[Arc<Choice>]) -> Vec<usize> {
        let pick = |group: &Group<'_>| {
            group.options.iter().position(|own| Arc::ptr_eq(own, &choices[group.component]))
        };
        self.groups.iter().map(|group| pick(group).unwrap_or(0)).collect()
    }

    /// The cost and the value of each group's options.
    fn steps<'b>(
        &'b self,
        mut values: &'b [f64],
    ) -> impl Iterator<Item = impl Iterator<Item = Step> + 'b> + 'b {
        self.groups.iter().map(move |group| {
            let own = values.split_off(..group.options.len()).unwrap_or_default();
            group.options.iter().zip(own).map(|(choice, &value)| Step { cost: choice.cost, value })
        })
    }

    /// Drops the options that cannot be in a sum whose weighted loss is within `cutoff`. `None` if there is no such sum.
    pub(super) fn shrink(&mut self, weights: &[f64], cutoff: f64) -> Option<()> {
        self.retain(&Priced::new(self, weights), cutoff)?;
        self.is_affordable().then_some(())
    }

    fn is_affordable(&self) -> bool {
        self.groups.iter().map(|group| group.options[0].cost).sum::<Cost>() <= self.budget
    }

    /// Keeps the options whose reduced costs leave the bound within `cutoff`.
    fn retain(&mut self, priced: &Priced, cutoff: f64) -> Option<()> {
        let room = Some(cutoff - priced.bound).filter(|&room| room >= 0.0)?;
        let mut values = priced.values.iter();
        for (group, least) in self.groups.iter_mut().zip(&priced.least) {
            group.options.retain(|choice| {
                values.next().is_some_and(|value| value + priced.price * choice.cost as f64 - least <= room)
            });
            if let [only] = group.options[..] {
                vector::add(&mut self.base, &only.losses);
                self.budget -= only.cost;
                self.settled.push((group.component, only));
            }
        }
        self.groups.retain(|group| group.options.len() > 1);
        Some(())
    }

    /// Puts first the groups whose options trade one scenario against another most, as told by some weights. Deciding
    /// those early lets a search see soonest that a sum is lopsided.
    pub(super) fn sort_groups(&mut self, weights: &[Vec<f64>]) {
        let spread = |group: &Group<'_>| {
            let range = |other: &Vec<f64>| {
                let shifts =
                    group.options.iter().map(|own| dot(other, &own.losses) - dot(&weights[0], &own.losses));
                shifts.clone().fold(f64::MIN, f64::max) - shifts.fold(f64::MAX, f64::min)
            };
            Reverse(weights[1..].iter().map(range).sum::<f64>().to_bits())
        };
        self.groups.sort_by_cached_key(spread);
    }

    /// Finds the least weighted loss: from the hull if that is whole or the merge does not fit, and else by the merge. `consider`
    /// is shown the picks, and returns their losses. Then the core shrinks. `None` if no sum is within `cutoff`.
    pub(super) fn relax(
        &mut self,
        weights: &[f64],
        cutoff: f64,
        max_steps: usize,
        consider: impl FnOnce(&Self, &[usize]) -> Vec<f64>,
    ) -> Option<Relaxed> {
        let priced = Some(Priced::new(self, weights))
            .filter(|priced| priced.bound <= cutoff && self.is_affordable())?;
        let ((mut picks, value), mut bound) = (priced.hull.picks(self.budget), priced.bound);
        if priced.base + value - bound > WHOLE * (cutoff - bound) {
            let classes = priced.classes(self);
            if let Some(chain) = priced.chain(&classes, self.budget, cutoff, max_steps) {
                bound =
                    Some(priced.base + chain.rests[0].at(self.budget)).filter(|&bound| bound <= cutoff)?;
                picks = chain.picks(&classes, self.budget);
            }
        }
        let losses = consider(self, &picks);
        self.retain(&priced, cutoff)?;
        Some(Relaxed { bound, losses })
    }
}
