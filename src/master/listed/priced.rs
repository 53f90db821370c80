//! A core under fixed weights and a price on cost: its linear relaxation, and the reduced cost of each option.
//!
//! Each group has a *favourite*, the option with the least `weighted loss + price * cost`. Any sum is the favourites and a
//! few *moves* away from them, and its weighted loss is at least the bound plus the reduced costs of those.

use super::core::Core;
use super::moves::Move;
use super::rests::Rests;
use crate::master::hull::Hull;
use crate::master::staircase::Step;
use crate::recourse::Cost;
use crate::risk::vector::{dot, greatest, least};

/// The hull counts as whole if a sum comes within this share of the room that its bound leaves.
const WHOLE: f64 = 0.01;

/// What fixed weights say about a core.
pub(super) struct Relaxed {
    /// No sum in the core has a lower weighted loss.
    pub(super) bound: f64,
    /// The option of each group in a sum within the budget whose weighted loss is that, or near it.
    pub(super) picks: Vec<usize>,
}

pub(crate) struct Priced {
    hull: Hull,
    /// The cost and the weighted loss of the settled components.
    base: Step,
    pub(super) price: f64,
    pub(super) favourites: Vec<usize>,
    /// By group.
    pub(super) moves: Vec<Move>,
    /// The budget that the favourites leave, which may be negative.
    pub(super) left: Cost,
    /// The bound of the linear relaxation.
    pub(super) bound: f64,
}

impl Priced {
    pub(super) fn new(core: &Core<'_>, weights: &[f64]) -> Self {
        Self::down_to(core.limit, core, weights)
    }

    /// The same with reduced costs that hold for each budget from `lowest` to the core's own, at its price.
    pub(super) fn down_to(lowest: Cost, core: &Core<'_>, weights: &[f64]) -> Self {
        let mut steps = Vec::with_capacity(core.groups.iter().map(|group| group.options.len()).sum());
        core.options().for_each(|own| steps.push(Step { cost: own.cost, value: dot(weights, &own.losses) }));
        let classes =
            || core.groups.iter().scan(&steps[..], |rest, group| rest.split_off(..group.options.len()));
        let hull = Hull::new(classes().map(|class| class.iter().copied().enumerate()));
        let base = Step { cost: core.limit - core.budget, value: dot(weights, &core.base) };
        let (price, highest, mut left) =
            (hull.price(core.budget), hull.price(lowest - base.cost), core.budget);
        let (mut favourites, mut moves) =
            (Vec::with_capacity(core.groups.len()), Vec::with_capacity(steps.len() - core.groups.len()));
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
                cost: class[option].cost - class[best].cost,
                value: class[option].value - class[best].value,
                reduced: greatest(lead(best, option), lead(cheaper, option)),
            }));
            favourites.push(best);
            left -= class[best].cost;
        }
        Self { bound: base.value + hull.at(core.budget), hull, base, price, favourites, moves, left }
    }

    /// The bound for another budget.
    pub(crate) fn bound_at(&self, budget: Cost) -> f64 {
        self.base.value + self.hull.at(budget - self.base.cost)
    }

    /// The moves that can be in a sum whose weighted loss is within `cutoff`.
    pub(super) fn moves_within(&self, cutoff: f64) -> impl Iterator<Item = Move> + '_ {
        self.moves.iter().copied().filter(move |own| own.reduced <= cutoff - self.bound)
    }

    /// The merge of some of the moves, for sums whose weighted loss is within `cutoff`.
    pub(super) fn rests<const N: usize>(
        &self,
        moves: &[Move],
        values: &[[f64; N]],
        cutoff: f64,
        max_steps: usize,
    ) -> Option<Rests<N>> {
        Rests::new(moves, values, self.left, self.price, cutoff - self.bound, max_steps)
    }

    /// The room above the bound that admits so many moves. It is infinite if there are no more.
    pub(crate) fn room_for(&self, count: usize) -> f64 {
        if self.moves.len() <= count {
            return f64::INFINITY;
        }
        let mut reduced: Vec<f64> = self.moves.iter().map(|own| own.reduced).collect();
        *reduced.select_nth_unstable_by(count, f64::total_cmp).1
    }

    /// Finds the least weighted loss: from the hull if that is whole or the merge does not fit, and else by the merge. `None` if
    /// no sum is within `cutoff`.
    pub(super) fn relax(&self, budget: Cost, cutoff: f64, max_steps: usize) -> Option<Relaxed> {
        let (picks, value) = self.hull.picks(budget).filter(|_| self.bound <= cutoff)?;
        if self.base.value + value - self.bound <= WHOLE * (cutoff - self.bound) {
            return Some(Relaxed { bound: self.bound, picks });
        }
        let moves: Vec<Move> = self.moves_within(cutoff).collect();
        let values: Vec<[f64; 1]> = moves.iter().map(|own| [own.value]).collect();
        let Some(rests) = self.rests(&moves, &values, cutoff, max_steps) else {
            return Some(Relaxed { bound: self.bound, picks });
        };
        let rest = |first: usize, left: Cost| rests.at(first, left).map_or(f64::INFINITY, |least| least[0]);
        let bound = self.bound + self.price * self.left as f64 + rest(0, self.left);
        (bound <= cutoff).then_some(())?;
        let (mut picks, mut left, mut first) = (self.favourites.clone(), self.left, 0);
        while let Some(&next) = rests.next.get(first) {
            let total = |own: &Move| own.value + rest(next, left - own.cost);
            let best = moves[first..next].iter().min_by(|a, b| total(a).total_cmp(&total(b)));
            if let Some(best) = best.filter(|best| total(best) < rest(next, left)) {
                (picks[best.group], left) = (best.option, left - best.cost);
            }
            first = next;
        }
        Some(Relaxed { bound, picks })
    }
}
