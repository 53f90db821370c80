//! The *core* of one budget: the listed plans that could still be part of a sum with a risk under some level.
//!
//! Under fixed weights and a price on cost, each plan has a reduced cost: how much worse it is than the best of its
//! component. One whose reduced cost alone lifts the bound to the level is dropped, and a component with one plan
//! left is settled. A few dozen components remain, however many there were.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::component::Table;
use crate::master::hull::Hull;
use crate::master::staircase::{Alternatives, Chain, Step};
use crate::recourse::{Choice, Cost};
use crate::risk::vector::{self, dot};

/// A component that still has a choice.
#[derive(Clone, Debug)]
pub(super) struct Group<'a> {
    pub(super) component: usize,
    /// By rising cost.
    pub(super) options: Vec<&'a Arc<Choice>>,
}

#[derive(Clone, Debug)]
pub(super) struct Core<'a> {
    pub(super) groups: Vec<Group<'a>>,
    /// The plan of each component, if it is settled.
    pub(super) settled: Vec<&'a Arc<Choice>>,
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
        Chain::new(&self.classes, budget, |depth, rest| {
            allowed += self.least[depth];
            rest.retain(|step| step.value + self.price * step.cost as f64 <= allowed);
            max_steps.checked_sub(rest.steps().len()).map(|left| max_steps = left).is_some()
        })
    }
}

impl<'a> Core<'a> {
    /// All listed plans.
    pub(super) fn new(tables: &'a [Table], budget: Cost) -> Self {
        let affordable =
            |table: &'a Table| table.choices().iter().take_while(|choice| choice.cost <= budget).collect();
        let groups =
            tables.iter().map(affordable).zip(0..).map(|(options, component)| Group { component, options });
        let settled: Vec<_> = tables.iter().map(|table| &table.choices()[0]).collect();
        Self { groups: groups.collect(), base: vec![0.0; settled[0].losses.len()], settled, budget }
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

    /// The plan of every component, with one option picked in each group.
    pub(super) fn choices(&self, picks: &[usize]) -> Vec<Arc<Choice>> {
        let mut choices = self.settled.clone();
        self.groups
            .iter()
            .zip(picks)
            .for_each(|(group, &pick)| choices[group.component] = group.options[pick]);
        choices.into_iter().cloned().collect()
    }

    /// The reverse of [`Core::choices`].
    pub(super) fn picks(&self, choices: &[Arc<Choice>]) -> Vec<usize> {
        let pick = |group: &Group<'_>| {
            group.options.iter().position(|own| Arc::ptr_eq(own, &choices[group.component]))
        };
        self.groups.iter().map(|group| pick(group).unwrap_or(0)).collect()
    }

    /// Drops the options that cannot be in a sum whose weighted loss is within `cutoff`, and prices the others.
    /// `None` if there is no such sum.
    pub(super) fn shrink(&mut self, weights: &[f64], cutoff: f64) -> Option<Priced> {
        let values: Vec<f64> = self.options().map(|choice| dot(weights, &choice.losses)).collect();
        let priced = Priced::new(self, &values, dot(weights, &self.base));
        let room = cutoff - priced.bound;
        if room < 0.0 {
            return None;
        }
        let (mut values, mut kept) = (values.into_iter(), Vec::new());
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
                self.settled[group.component] = only;
            }
        }
        self.groups.retain(|group| group.options.len() > 1);
        let cheapest: Cost = self.groups.iter().map(|group| group.options[0].cost).sum();
        (cheapest <= self.budget).then(|| Priced::new(self, &kept, dot(weights, &self.base)))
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
