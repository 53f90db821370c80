//! Mixing cuts from a path of rows (Günlük and Pochet 2001). On lot sizing these are the (l, S) cuts.
//!
//! Each longer sum along the path says `s + M g_i >= b_i`, where `s` is continuous, `g_i` is whole and the
//! needs `b_i` rise. Together they give `s + sum (b_i - b_(i-1)) g_i >= b_last`.

use super::knapsack::{Item, Knapsack};
use crate::tolerance::{DISTINCT, floor};

/// The knapsacks of one path whose needs, the negated limits, are positive and rise.
#[derive(Default)]
pub(crate) struct Chain(Vec<Knapsack>);

impl Chain {
    /// Returns false if the knapsack does not continue the chain.
    pub(super) fn extend(&mut self, knapsack: &Knapsack) -> bool {
        let rises = knapsack.limit < self.0.last().map_or(0.0, |last| last.limit) - DISTINCT;
        if rises {
            self.0.push(knapsack.clone());
        }
        rises
    }

    /// The cut from the whole chain, if it has two links or more.
    pub(super) fn mix(&self) -> Option<Knapsack> {
        let [_, .., last] = &self.0[..] else { return None };
        let integers = self.0.iter().flat_map(|link| &link.integers);
        let divisor = integers.fold(-last.limit, |largest, item| item.a.abs().max(largest));
        let mut cut = Knapsack { limit: last.limit, ..Knapsack::default() };
        let mut before = 0.0;
        for link in &self.0 {
            let rise = before - link.limit;
            before = link.limit;
            merge(
                &mut cut.integers,
                link.integers.iter().map(|item| item.with(rise * floor(item.a / divisor))),
                |a, b| a + b,
            );
            merge(&mut cut.continuous, link.continuous.iter().copied(), f64::min);
        }
        Some(cut)
    }
}

fn merge(items: &mut Vec<Item>, more: impl Iterator<Item = Item>, combine: fn(f64, f64) -> f64) {
    for new in more {
        match items.iter_mut().find(|item| item.measures_like(&new)) {
            Some(item) => item.a = combine(item.a, new.a),
            None => items.push(new),
        }
    }
}
