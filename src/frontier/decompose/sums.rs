//! One pass for all budgets: the best sums of one option from each menu.

use super::hull::Hull;
use super::staircase::{Chain, Menu, Staircase};
use crate::recourse::{Cost, Stop};

/// The most steps that the partial merges may hold together, at 16 bytes each.
const MAX_STEPS: usize = 12 << 20;
/// The most steps that they may look at.
const MAX_WORK: usize = 400 << 20;
/// A merge gets this far even when time is up, which takes a small part of a second.
const WORK_AFTER_STOP: usize = 20 << 20;

/// The exact merge or, where that is too large, the convex hull.
pub(super) enum Sums<'a> {
    Merged(&'a [Menu], Chain),
    Convex(Hull<'a>),
}

impl<'a> Sums<'a> {
    pub(super) fn new(menus: &'a [Menu], top: Cost, stop: &Stop) -> Self {
        let (mut steps, mut work) = (0, 0);
        let fits = |depth: usize, rest: &mut Staircase| {
            steps += rest.steps().len();
            work += rest.steps().len() * menus[depth.saturating_sub(1)].options.len();
            steps <= MAX_STEPS && work <= MAX_WORK && (work <= WORK_AFTER_STOP || !stop.is_due())
        };
        Chain::new(menus, top, fits)
            .map_or_else(|| Self::Convex(Hull::new(menus)), |chain| Self::Merged(menus, chain))
    }

    /// No sum lies below this.
    pub(super) fn floor(&self) -> Staircase {
        match self {
            Self::Merged(_, chain) => chain.rests[0].clone(),
            Self::Convex(hull) => hull.floor(),
        }
    }

    /// The options of a good sum within a budget: the best, if the merge is exact.
    pub(super) fn picks(&self, budget: Cost) -> Vec<usize> {
        match self {
            Self::Merged(menus, chain) => chain.picks(menus, budget),
            Self::Convex(hull) => hull.picks(budget),
        }
    }
}

/// The numbers below `count`, in an order of which every beginning is evenly spread.
pub(super) fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_unstable_by_key(|&at| (count - 1 - at).reverse_bits());
    order
}
