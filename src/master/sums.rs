//! One pass for all budgets: the best sums of one option from each class.

use super::hull::Hull;
use super::staircase::{Alternatives, Change, Staircase};
use crate::recourse::{Cost, Stop};

/// The most steps that the partial merges may hold together, at 16 bytes each.
const MAX_STEPS: usize = 12 << 20;
/// The most steps that they may look at.
const MAX_WORK: usize = 400 << 20;
/// A merge gets this far even when time is up, which takes a small part of a second.
const WORK_AFTER_STOP: usize = 10 << 20;

/// The exact merge or, where that is too large, the convex hull.
pub(super) enum Sums<'a> {
    /// With every partial result, so that the picks behind a value can be found again: entry `d` merges the classes from `d` on.
    Merged(&'a [Alternatives], Vec<Staircase>),
    Convex(Hull),
}

/// A series of sums, by what changes from each to the next. Neighbouring budgets differ in a few classes only.
/// Before the first sum, every class has its option 0.
#[derive(Debug)]
pub(super) struct Trail(Vec<Change>);

impl Trail {
    /// The changes that lead to some sums.
    pub(super) fn changes(&self, sums: std::ops::Range<usize>) -> &[Change] {
        let start = |sum: usize| self.0.partition_point(|change| change.sum < sum);
        &self.0[start(sums.start)..start(sums.end)]
    }
}

impl<'a> Sums<'a> {
    pub(super) fn new(classes: &'a [Alternatives], top: Cost, stop: &Stop) -> Self {
        let (mut rests, mut steps, mut work) = (vec![Staircase::zero(); classes.len() + 1], 0, 0);
        for (depth, class) in classes.iter().enumerate().rev() {
            let length = rests[depth + 1].steps().len();
            (steps, work) = (steps + length, work + length * class.options.len());
            // The later merges are seldom shorter than this one.
            let fits = length.saturating_mul(depth) <= MAX_STEPS.saturating_sub(steps) && work <= MAX_WORK;
            if !fits || (work > WORK_AFTER_STOP && stop.is_due()) {
                return Self::Convex(Hull::new(classes.iter().map(Alternatives::iter)));
            }
            rests[depth] = rests[depth + 1].plus(&class.stairs, top);
        }
        Self::Merged(classes, rests)
    }

    /// No sum lies below this.
    pub(super) fn lower_bound(&self) -> Staircase {
        match self {
            Self::Merged(_, chain) => chain[0].clone(),
            Self::Convex(hull) => hull.lower_bound(),
        }
    }

    /// A good sum for each of some rising budgets: the best, if the merge is exact.
    pub(super) fn trail(&self, budgets: &[Cost]) -> Trail {
        let (classes, chain) = match self {
            Self::Merged(classes, chain) => (classes, chain),
            Self::Convex(hull) => return Trail(hull.changes(budgets)),
        };
        let mut changes = Vec::new();
        let mut positions: Vec<usize> =
            budgets.iter().map(|&budget| chain[0].position(budget).unwrap_or(0)).collect();
        for (class, (own, rests)) in classes.iter().zip(chain.windows(2)).enumerate() {
            let (parts, mut before) = (rests[0].parts(&own.stairs, &rests[1]), 0);
            for (sum, position) in positions.iter_mut().enumerate() {
                let [step, rest] = parts[*position].map(|at| at as usize);
                let option = own.options[step];
                if std::mem::replace(&mut before, option) != option {
                    changes.push(Change { sum, class, option });
                }
                *position = rest;
            }
        }
        changes.sort_by_key(|change| change.sum);
        Trail(changes)
    }
}

/// At most `count` of the items, evenly spread.
pub(crate) fn spread<T>(items: Vec<T>, count: usize) -> Vec<T> {
    let stride = items.len().div_ceil(count).max(1);
    items.into_iter().skip((stride - 1) / 2).step_by(stride).collect()
}

/// The numbers below `count`, in an order of which every beginning is evenly spread.
pub(super) fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_unstable_by_key(|&at| (count - 1 - at).reverse_bits());
    order
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::staircase::Step;
    use super::*;

    #[test]
    fn the_hull_stays_below_the_merge_and_each_trail_within_its_budgets() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let mut options = || -> Vec<Step> {
                let mut step = Step { cost: 0, value: 100.0 };
                let next = |_| {
                    let (cost, gain) = (random.random_range(1..9), random.random_range(-5..20));
                    let next = Step { cost: step.cost + cost, value: step.value - f64::from(gain) };
                    std::mem::replace(&mut step, next)
                };
                (0..5).map(next).collect()
            };
            let options = [(); 4].map(|()| options());
            let classes = options.clone().map(Alternatives::new);
            let (merged, convex) = (
                Sums::new(&classes, 99, &Stop::never()),
                Sums::Convex(Hull::new(classes.iter().map(Alternatives::iter))),
            );
            let budgets: Vec<Cost> = (0..100).collect();
            let sum = |trail: &Trail, budget: Cost| {
                let mut picks = options.each_ref().map(|own| own[0]);
                for change in trail.changes(0..budget as usize + 1) {
                    picks[change.class] = options[change.class][change.option];
                }
                assert!(picks.iter().map(|pick| pick.cost).sum::<Cost>() <= budget);
                picks.iter().map(|pick| pick.value).sum::<f64>()
            };
            let (best, below) = (merged.lower_bound(), convex.lower_bound());
            let trails = [merged.trail(&budgets), convex.trail(&budgets)];
            for budget in budgets {
                assert_eq!(sum(&trails[0], budget), best.at(budget));
                assert!(
                    below.at(budget) <= best.at(budget) + 1e-9 && best.at(budget) <= sum(&trails[1], budget)
                );
            }
        }
    }
}
