//! Lifted cover cuts: some binary items that do not all fit, with the others lifted in.
//!
//! For a pure knapsack the lifting is that of Letchford and Souli (2019). With continuous items it is that
//! of Marchand and Wolsey (1999), which on a row of flows gives the lifted flow covers.

use super::knapsack::Knapsack;
use crate::safe::round_off;
use crate::tolerance::{EPSILON, FEASIBILITY};

/// Turns the knapsack into a cover cut. Returns false if it has no cover.
pub(super) fn lift(knapsack: &mut Knapsack) -> bool {
    if knapsack.integers.iter().any(|item| item.range != 1.0) {
        return false;
    }
    for item in knapsack.integers.iter_mut().filter(|item| item.a < 0.0) {
        knapsack.limit -= item.flip();
    }
    let weight = knapsack.integers.iter().map(|item| item.a).sum();
    knapsack.limit += round_off(knapsack.integers.len(), weight);
    let Some((size, excess)) = find_cover(knapsack) else { return false };
    knapsack.integers[..size].sort_unstable_by(|a, b| b.a.total_cmp(&a.a));
    if knapsack.continuous.is_empty() {
        lift_pure(knapsack, size, excess)
    } else {
        lift_mixed(knapsack, size, excess)
    }
}

/// Moves a cover to the front, fullest items first. Returns its size, and by how much it does not fit.
fn find_cover(knapsack: &mut Knapsack) -> Option<(usize, f64)> {
    let items = &mut knapsack.integers;
    items.sort_unstable_by_key(|item| item.value <= FEASIBILITY);
    let used = items.partition_point(|item| item.value > FEASIBILITY);
    let is_full = |value: f64| value >= 1.0 - FEASIBILITY;
    items[..used].sort_unstable_by(|a, b| {
        is_full(b.value).cmp(&is_full(a.value)).then((b.a * b.value).total_cmp(&(a.a * a.value)))
    });
    let least_excess = 10.0 * FEASIBILITY * knapsack.limit.max(1.0);
    let mut weight = 0.0;
    let last = items[..used].iter().position(|item| {
        weight += item.a;
        weight > knapsack.limit + least_excess
    })?;
    (knapsack.limit > least_excess).then_some((last + 1, weight - knapsack.limit))
}

fn lift_pure(knapsack: &mut Knapsack, size: usize, excess: f64) -> bool {
    // The level at which the cover's weights, cut off there, just fill the knapsack.
    let (cover, mut level, mut left) = (&knapsack.integers[..size], knapsack.integers[0].a, excess);
    for count in 1..=size {
        let next = cover.get(count).map_or(0.0, |item| item.a);
        if (level - next) * count as f64 >= left {
            level -= left / count as f64;
            break;
        }
        left -= (level - next) * count as f64;
        level = next;
    }
    let mut total = 0.0;
    let partial_sum = |item: &super::knapsack::Item| {
        total += item.a.min(level);
        total
    };
    let sums: Vec<f64> = cover.iter().map(partial_sum).collect();
    let margin = FEASIBILITY * (1.0 + knapsack.limit / 1000.0);
    for (place, item) in knapsack.integers.iter_mut().enumerate() {
        let lifted = sums.partition_point(|&sum| sum + margin < item.a);
        item.a = lifted.max(usize::from(place < size)) as f64;
    }
    knapsack.limit = size as f64 - 1.0;
    true
}

fn lift_mixed(knapsack: &mut Knapsack, size: usize, excess: f64) -> bool {
    let mut total = 0.0;
    let heavy = knapsack.integers[..size].iter().take_while(|item| item.a > excess + EPSILON);
    let partial_sum = |item: &super::knapsack::Item| {
        total += item.a;
        total
    };
    let sums: Vec<f64> = heavy.map(partial_sum).collect();
    if sums.is_empty() {
        return false;
    }
    knapsack.limit = -excess;
    for (place, item) in knapsack.integers.iter_mut().enumerate() {
        if place < size {
            item.a = item.a.min(excess);
            knapsack.limit += item.a;
        } else {
            let passed = sums.partition_point(|&sum| sum < item.a).min(sums.len() - 1);
            item.a = passed as f64 * excess + (item.a - (sums[passed] - excess)).max(0.0);
        }
    }
    true
}
