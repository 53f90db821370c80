//! A core under fixed weights and a price on cost: its linear relaxation, and the reduced cost of each option.
//!
//! Each group has a *favourite*, the option with the least `weighted loss + price * cost`. Any sum is the favourites and a
//! few *moves* away from them, and its weighted loss is at least the bound plus the reduced costs of those.

use std::ops::RangeInclusive;

use super::core::Core;
use crate::master::hull::Hull;
use crate::master::staircase::{Staircase, Step};
use crate::recourse::Cost;
use crate::risk::vector::{dot, greatest, least};

/// A merge is given up at so many steps, as happens where costs have a tiny common divisor.
const MAX_STEPS: usize = 1 << 12;

/// A group takes another option than its favourite, which adds this cost and this weighted loss.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) group: usize,
    pub(super) option: usize,
    added: Step,
    pub(super) reduced: f64,
}

pub(crate) struct Priced {
    hull: Hull,
    /// The cost and the weighted loss of the settled components.
    base: Step,
    price: f64,
    /// By group.
    pub(super) moves: Vec<Move>,
    /// The budget that the favourites leave, which may be negative.
    left: Cost,
    /// The bound of the linear relaxation.
    bound: f64,
}

/// The room above a bound that admits so many moves, given their reduced costs. It is infinite if there are no more.
pub(super) fn room_for(reduced: impl ExactSizeIterator<Item = f64>, count: usize) -> f64 {
    if reduced.len() <= count {
        return f64::INFINITY;
    }
    *Vec::from_iter(reduced).select_nth_unstable_by(count, f64::total_cmp).1
}

impl Priced {
    /// The reduced costs hold for each of the `budgets`, at its own price. All else is for the greatest.
    pub(super) fn new(core: &Core<'_>, weights: &[f64], budgets: RangeInclusive<Cost>) -> Self {
        let mut steps = Vec::with_capacity(core.groups.iter().map(|group| group.options.len()).sum());
        for group in &core.groups {
            steps.extend(
                group.options.iter().map(|own| Step { cost: own.cost, value: dot(weights, &own.losses) }),
            );
        }
        let classes =
            || core.groups.iter().scan(&steps[..], |rest, group| rest.split_off(..group.options.len()));
        let hull = Hull::new(classes().map(|class| class.iter().copied().enumerate()));
        let base = Step { cost: core.cost, value: dot(weights, &core.losses) };
        let budget = budgets.end() - core.cost;
        let (price, highest, mut left) =
            (hull.price(budget), hull.price(budgets.start() - core.cost), budget);
        let mut moves = Vec::with_capacity(steps.len() - core.groups.len());
        for (group, class) in classes().enumerate() {
            let best_at = |price: f64| {
                let priced = |option: usize| class[option].value + price * class[option].cost as f64;
                (1..class.len()).fold(0, |best, own| if priced(own) < priced(best) { own } else { best })
            };
            // By how much one option beats another at all prices between the two.
            let lead = |one: usize, other: usize| {
                let cost = (class[other].cost - class[one].cost) as f64;
                class[other].value - class[one].value + least(price * cost, highest * cost)
            };
            let (best, cheaper) = (best_at(price), best_at(highest));
            moves.extend((0..class.len()).filter(|&option| option != best).map(|option| Move {
                group,
                option,
                added: Step {
                    cost: class[option].cost - class[best].cost,
                    value: class[option].value - class[best].value,
                },
                reduced: greatest(lead(best, option), lead(cheaper, option)),
            }));
            left -= class[best].cost;
        }
        Self { bound: base.value + hull.at(budget), hull, base, price, moves, left }
    }

    /// The bound for another budget.
    pub(crate) fn bound_at(&self, budget: Cost) -> f64 {
        self.base.value + self.hull.at(budget - self.base.cost)
    }

    pub(crate) fn room_for(&self, count: usize) -> f64 {
        room_for(self.moves.iter().map(|own| own.reduced), count)
    }

    /// The least weighted loss of a sum, by a merge of the moves. Above `cutoff`, it only says that no sum is within that.
    pub(super) fn merged_bound(&self, cutoff: f64) -> f64 {
        let (room, mut sums) = (cutoff - self.bound, Staircase::zero());
        let moves: Vec<&Move> = self.moves.iter().filter(|own| own.reduced <= room).collect();
        let is_within = |sum: &Step| sum.value + self.price * sum.cost as f64 <= room;
        for group in moves.chunk_by(|a, b| a.group == b.group) {
            let mut steps: Vec<Step> = group.iter().map(|own| own.added).collect();
            steps.insert(steps.partition_point(|step| step.cost < 0), Step { cost: 0, value: 0.0 });
            let merged = sums.plus(&steps.into_iter().collect(), Cost::MAX / 2);
            sums = merged.steps().iter().copied().filter(is_within).collect();
            if sums.steps().len() > MAX_STEPS {
                return self.bound;
            }
        }
        self.bound + self.price * self.left as f64 + sums.at(self.left)
    }
}
