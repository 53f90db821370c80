//! A part of a core's sums, at some weights.
//!
//! The budget counts as one more loss, the last, and its price as one more weight. Each group has a *key*: an option that is
//! best under the weights. Its other options are *moves*. Any sum is the keys and some moves, so its weighted loss is at least
//! that of the keys, plus the reduced costs of those moves.

use std::ops::Range;

use super::core::Core;
use crate::master::Job;
use crate::recourse::Cost;
use crate::risk::vector::{self, dot};

/// An option of a group.
pub(super) struct Plan<'a> {
    group: usize,
    position: usize,
    losses: &'a [f64],
    /// It is exact, as all costs together fit the mantissa.
    cost: f64,
}

/// A group takes another plan than its key.
#[derive(Clone, Copy)]
pub(super) struct Move<'a> {
    pub(super) key: &'a Plan<'a>,
    pub(super) plan: &'a Plan<'a>,
    pub(super) reduced: f64,
    /// How the reduced cost changes along the direction of a pivot.
    pub(super) rate: f64,
    /// Whether it is in the basis, which keeps its reduced cost at zero.
    pub(super) is_basic: bool,
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub(super) weights: Vec<f64>,
    /// The weights that are in the basis. The others stay where they are.
    pub(super) free: Vec<usize>,
    /// The losses of the keys and of the settled components, and what those cost beyond the budget.
    pub(super) totals: Vec<f64>,
    /// By group.
    pub(super) moves: Vec<Move<'a>>,
    /// The plans that have become keys, in turn.
    pub(super) new_keys: Vec<&'a Plan<'a>>,
}

impl<'a> Plan<'a> {
    /// The options of a core that a budget pays for, and the first of each group in any case.
    pub(super) fn within(core: &Core<'a>, budget: Cost) -> Vec<Self> {
        let mut plans = Vec::with_capacity(core.groups.iter().map(|own| own.options.len()).sum());
        for (group, own) in core.groups.iter().enumerate() {
            let options = own.options.iter().enumerate();
            let options =
                options.take_while(|&(position, own)| position == 0 || core.cost + own.cost <= budget);
            plans.extend(options.map(|(position, own)| Self {
                group,
                position,
                losses: &own.losses,
                cost: own.cost as f64,
            }));
        }
        plans
    }

    #[inline]
    pub(super) fn entry(&self, column: usize) -> f64 {
        self.losses.get(column).copied().unwrap_or(self.cost)
    }
}

impl<'a> Move<'a> {
    pub(super) fn shares_group(&self, other: &Self) -> bool {
        std::ptr::eq(self.key, other.key)
    }

    pub(super) fn added_cost(&self) -> f64 {
        self.plan.cost - self.key.cost
    }

    pub(super) fn added_losses(&self) -> impl Iterator<Item = f64> + 'a {
        self.plan.losses.iter().zip(self.key.losses).map(|(new, old)| new - old)
    }

    /// Whether it adds no more than another to the cost, or to any loss.
    fn dominates(&self, other: &Self) -> bool {
        self.added_cost() <= other.added_cost()
            && self.added_losses().zip(other.added_losses()).all(|(own, other)| own <= other)
    }
}

impl<'a> Node<'a> {
    /// All sums of a core within a budget, at some weights for its losses and no price.
    pub(super) fn root(core: &Core<'_>, plans: &'a [Plan<'a>], budget: Cost, mut weights: Vec<f64>) -> Self {
        let (mut totals, mut excess) = (core.losses.clone(), (core.cost - budget) as f64);
        let (mut moves, mut new_keys, mut values) = (Vec::with_capacity(plans.len()), Vec::new(), Vec::new());
        for group in plans.chunk_by(|a, b| a.group == b.group) {
            values.clear();
            values.extend(group.iter().map(|plan| dot(&weights, plan.losses)));
            let best =
                (1..group.len()).fold(0, |best, own| if values[own] < values[best] { own } else { best });
            let key = &group[best];
            moves.extend((0..group.len()).filter(|&own| own != best).map(|own| Move {
                key,
                plan: &group[own],
                reduced: values[own] - values[best],
                rate: 0.0,
                is_basic: false,
            }));
            vector::add(&mut totals, key.losses);
            excess += key.cost;
            new_keys.push(key);
        }
        totals.push(excess);
        weights.push(0.0);
        Self { weights, free: Vec::new(), totals, moves, new_keys }
    }

    /// The losses of the keys, if they keep the budget.
    pub(super) fn affordable_losses(&self) -> Option<&[f64]> {
        self.totals.split_last().filter(|(excess, _)| **excess <= 0.0).map(|(_, losses)| losses)
    }

    /// Writes the new keys into the option that each group has picked.
    pub(super) fn write_picks(&self, picks: &mut [usize]) {
        self.new_keys.iter().for_each(|key| picks[key.group] = key.position);
    }

    /// The moves of the same group as one.
    pub(super) fn group_of(&self, at: usize) -> Range<usize> {
        let is_mate = |other: &&Move<'_>| other.shares_group(&self.moves[at]);
        let before = self.moves[..at].iter().rev().take_while(is_mate).count();
        at - before..at + self.moves[at..].iter().take_while(is_mate).count()
    }

    /// Makes a move. The way back takes its place.
    pub(super) fn change_key(&mut self, at: usize) {
        let (made, group) = (self.moves[at], self.group_of(at));
        let added = made.added_losses().chain([made.added_cost()]);
        added.enumerate().for_each(|(column, added)| self.totals[column] += added);
        self.moves[at] = Move { plan: made.key, reduced: 0.0, rate: 0.0, ..made };
        for own in &mut self.moves[group] {
            *own = Move {
                key: made.plan,
                reduced: own.reduced - made.reduced,
                rate: own.rate - made.rate,
                ..*own
            };
        }
        self.new_keys.push(made.plan);
    }

    /// Keeps the sums that make a move, or those that do not.
    ///
    /// If that settles its group, the moves that the rejected one dominates go too. A sum with one of those is matched by a sum
    /// of the other branch that makes fewer moves. Without this rule, many small villages that are alike would all be tried.
    pub(super) fn branch(&mut self, at: usize, is_made: bool) {
        if is_made {
            self.change_key(at);
        }
        let (rejected, group) = (self.moves[at], self.group_of(at));
        if is_made || group.len() == 1 {
            self.moves.drain(group);
            self.moves.retain(|other| !rejected.dominates(other));
        } else {
            self.moves.remove(at);
        }
    }

    /// Computes the reduced costs anew, and returns the bound of the weights. It takes nothing else on trust.
    ///
    /// A term that should not be negative counts twice if it is, which exceeds its rounding error however large the price.
    pub(super) fn reprice(&mut self, job: &Job<'_>) -> f64 {
        let (weights, price) =
            (&self.weights[..self.weights.len() - 1], self.weights[self.weights.len() - 1]);
        let overweight = job.scenarios(weights).iter().sum::<f64>() - job.tail.mass() as f64;
        let mut bound = dot(&self.weights, &self.totals);
        if overweight > 0.0 {
            bound -= overweight * job.network.greatest_demand;
        }
        for group in self.moves.chunk_by_mut(Move::shares_group) {
            let value = dot(weights, group[0].key.losses);
            for own in group {
                own.reduced = dot(weights, own.plan.losses) - value + price * own.added_cost();
                bound += 2.0 * vector::least(own.reduced, 0.0);
            }
        }
        bound.min(2.0 * bound)
    }
}
