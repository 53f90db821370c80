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
use crate::risk::vector::{self, dot};

/// A component that still has a choice.
#[derive(Clone, Debug)]
pub(super) struct Group<'a> {
    pub(super) component: usize,
    /// By rising cost.
    pub(super) options: SmallVec<[&'a Arc<Choice>; 8]>,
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
    /// An option for each group, within the budget.
    pub(super) picks: Vec<usize>,
}

/// The groups' classes under some weights, with a price on cost.
pub(super) struct Priced {
    pub(super) classes: Vec<Alternatives>,
    /// The weighted loss of the settled components.
    pub(super) base: f64,
    price: f64,
    /// The least `value + price * cost` in each class.
    least: Vec<f64>,
    /// The bound of the linear relaxation.
    bound: f64,
}

impl Priced {
    /// `values` has one for each option of each group.
    pub(super) fn new(core: &Core<'_>, values: &[f64], base: f64) -> Self {
        let mut values = values.iter();
        let mut class = |group: &Group<'_>| {
            Alternatives::new(
                group
                    .options
                    .iter()
                    .zip(&mut values)
                    .map(|(choice, &value)| Step { cost: choice.cost, value }),
            )
        };
        let classes: Vec<Alternatives> = core.groups.iter().map(&mut class).collect();
        let price = Hull::new(&classes).price(core.budget);
        let least_of = |class: &Alternatives| {
            class
                .stairs
                .steps()
                .iter()
                .map(|step| step.value + price * step.cost as f64)
                .fold(f64::INFINITY, f64::min)
        };
        let least: Vec<f64> = classes.iter().map(least_of).collect();
        let bound = base + least.iter().sum::<f64>() - price * core.budget as f64;
        Self { classes, base, price, least, bound }
    }

    /// The merge of the classes, without the partial sums that cannot stay within `cutoff`.
    /// `None` if it would hold more than `max_steps`.
    pub(super) fn chain(&self, budget: Cost, cutoff: f64, mut max_steps: usize) -> Option<Chain> {
        let mut allowed = cutoff - self.bound;
        let limit = |depth: usize| {
            allowed += self.least[depth];
            allowed
        };
        let fits = |_, rest: &Staircase| {
            max_steps.checked_sub(rest.steps().len()).map(|left| max_steps = left).is_some()
        };
        Chain::new(&self.classes, budget, self.price, limit, fits)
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
        let values = core.values(weights);
        let priced = Priced::new(&core, &values, dot(weights, &core.base));
        let cutoff = |own: &&OpenBudget| job.cutoff(own.level) + priced.price * (own.budget - middle) as f64;
        core.retain(&values, &priced, budgets.iter().map(cutoff).fold(f64::MIN, f64::max) + job.margin)?;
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

    fn values(&self, weights: &[f64]) -> Vec<f64> {
        self.options().map(|choice| dot(weights, &choice.losses)).collect()
    }

    /// Drops the options that cannot be in a sum whose weighted loss is within `cutoff`, and prices the others.
    /// `None` if there is no such sum.
    pub(super) fn shrink(&mut self, weights: &[f64], cutoff: f64) -> Option<Priced> {
        let values = self.values(weights);
        let priced = Priced::new(self, &values, dot(weights, &self.base));
        let kept = self.retain(&values, &priced, cutoff)?;
        let cheapest: Cost = self.groups.iter().map(|group| group.options[0].cost).sum();
        let is_unchanged = kept.len() == values.len();
        (cheapest <= self.budget)
            .then(|| if is_unchanged { priced } else { Priced::new(self, &kept, dot(weights, &self.base)) })
    }

    /// Keeps the options whose reduced costs leave the bound within `cutoff`. Returns the values of those still in groups.
    fn retain(&mut self, values: &[f64], priced: &Priced, cutoff: f64) -> Option<Vec<f64>> {
        let room = Some(cutoff - priced.bound).filter(|&room| room >= 0.0)?;
        let (mut kept, mut values) = (Vec::with_capacity(values.len()), values.iter().copied());
        for (group, least) in self.groups.iter_mut().zip(&priced.least) {
            group.options.retain(|choice| {
                let value =
                    values.next().filter(|value| value + priced.price * choice.cost as f64 - least <= room);
                kept.extend(value);
                value.is_some()
            });
            if let [only] = group.options[..] {
                kept.pop();
                vector::add(&mut self.base, &only.losses);
                self.budget -= only.cost;
                self.settled.push((group.component, only));
            }
        }
        self.groups.retain(|group| group.options.len() > 1);
        Some(kept)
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

    /// Shrinks, then finds the least weighted loss: by the merge if that fits, and else from the hull.
    pub(super) fn relax(&mut self, weights: &[f64], cutoff: f64, max_steps: usize) -> Option<Relaxed> {
        let priced = self.shrink(weights, cutoff)?;
        let Some(chain) = priced.chain(self.budget, cutoff, max_steps) else {
            return Some(Relaxed {
                bound: priced.bound,
                picks: Hull::new(&priced.classes).picks(self.budget),
            });
        };
        let bound = priced.base + chain.rests[0].at(self.budget);
        (bound <= cutoff).then(|| Relaxed { bound, picks: chain.picks(&priced.classes, self.budget) })
    }
}
