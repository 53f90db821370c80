//! Complemented mixed-integer rounding (Marchand and Wolsey 2001).
//!
//! Divide the knapsack by some number and round it. The divisors worth trying are the coefficients of the
//! items that lie between their bounds; then each such item is tried from its other end.

use smallvec::SmallVec;

use super::knapsack::{Item, Knapsack};
use crate::safe::few_roundings;
use crate::tolerance::{BIG_COEFFICIENT, EPSILON, FEASIBILITY, floor};

/// The limit's fractional part must stay this far from whole, or round-off would decide the cut.
pub(crate) const LEAST_FRACTION: f64 = 0.01;
/// Only so many items give a divisor and are flipped, those farthest from their bounds. Each trial reads the whole knapsack.
const TRIED_ITEMS: usize = 10;

/// The rounded coefficient of an integer item, for a limit with the fractional part `fraction`.
#[inline]
fn rounded(a: f64, fraction: f64) -> f64 {
    let whole = floor(a);
    whole + (a - whole - fraction).max(0.0) / (1.0 - fraction)
}

/// The part of a knapsack that decides how deep its cut is.
struct Support {
    items: SmallVec<[Item; 32]>,
    limit: f64,
    continuous_activity: f64,
    continuous_squares: f64,
}

impl Support {
    fn efficacy(&self, divisor: f64) -> f64 {
        let (scale, limit) = (1.0 / divisor, self.limit / divisor);
        let fraction = limit - floor(limit);
        if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) || limit.abs() > BIG_COEFFICIENT {
            return 0.0;
        }
        let continuous = scale / (1.0 - fraction);
        let mut violation = continuous * self.continuous_activity - floor(limit);
        let mut squares = continuous * continuous * self.continuous_squares;
        for item in &self.items {
            let a = rounded(item.a * scale, fraction);
            violation += a * item.value;
            squares += a * a;
        }
        violation / squares.sqrt().max(EPSILON)
    }
}

/// Turns the knapsack into its best rounding cut. Returns false if none is violated.
pub(super) fn round(knapsack: &mut Knapsack) -> bool {
    knapsack.integers.sort_unstable_by_key(|item| item.value <= FEASIBILITY);
    let inside = knapsack.integers.partition_point(|item| item.value > FEASIBILITY);
    knapsack.integers[..inside].sort_unstable_by(|a, b| b.value.total_cmp(&a.value));
    let away = || knapsack.continuous.iter().filter(|item| item.value > EPSILON);
    let mut support = Support {
        items: SmallVec::from_slice(&knapsack.integers[..inside]),
        limit: knapsack.limit,
        continuous_activity: away().map(|item| item.a * item.value).sum(),
        continuous_squares: away().map(|item| item.a * item.a).sum(),
    };
    let largest = knapsack.integers.iter().fold(0.0, |largest, item| item.a.abs().max(largest));
    let mut divisors: SmallVec<[f64; 12]> = SmallVec::from_slice(&[1.0, largest + 1.0]);
    for size in support.items.iter().map(|item| item.a.abs()) {
        if divisors.len() < TRIED_ITEMS + 2
            && divisors.iter().all(|divisor| (divisor - size).abs() > EPSILON * size)
        {
            divisors.push(size);
        }
    }
    let (mut best, mut divisor) = (0.0, 0.0);
    let mut try_divisor = |candidate: f64, divisor: &mut f64| {
        let efficacy = if candidate * BIG_COEFFICIENT > largest { support.efficacy(candidate) } else { 0.0 };
        if efficacy > best + EPSILON {
            (best, *divisor) = (efficacy, candidate);
        }
    };
    divisors.into_iter().for_each(|candidate| try_divisor(candidate, &mut divisor));
    if divisor == 0.0 {
        return false;
    }
    [2.0, 4.0, 8.0]
        .map(|part| divisor / part)
        .into_iter()
        .for_each(|candidate| try_divisor(candidate, &mut divisor));

    for place in
        (0..inside.min(TRIED_ITEMS)).filter(|&place| knapsack.integers[place].range < BIG_COEFFICIENT)
    {
        let before = (support.items[place], support.limit);
        support.limit -= support.items[place].flip();
        let efficacy = support.efficacy(divisor);
        if efficacy > best + EPSILON {
            best = efficacy;
        } else {
            (support.items[place], support.limit) = before;
        }
    }

    knapsack.integers[..inside].copy_from_slice(&support.items);
    let limit = support.limit / divisor;
    let fraction = limit - floor(limit);
    (knapsack.limit, knapsack.divisor) = (floor(limit), divisor);
    // A rounded coefficient errs by a share of one, however small it is.
    knapsack.error = few_roundings(knapsack.integers.iter().map(|item| item.reach).sum()) / (1.0 - fraction);
    knapsack.integers.iter_mut().for_each(|item| item.a = rounded(item.a / divisor, fraction));
    knapsack.continuous.iter_mut().for_each(|item| item.a /= divisor * (1.0 - fraction));
    true
}
