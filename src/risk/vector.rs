//! The loops over scenario losses, compiled for several instruction sets and chosen at run time.
//!
//! Sums run in a fixed number of lanes, so every instruction set gives the same result to the last bit.

use pulp::Arch;

const LANES: usize = 8;
/// A shorter loop costs less than choosing the instruction set.
const MIN_DISPATCHED: usize = 32;

/// Runs loops of some length with the widest instructions at hand. That reaches only code that is inlined.
#[inline(always)]
pub(crate) fn vectorised<T>(length: usize, run: impl FnOnce() -> T) -> T {
    if length < MIN_DISPATCHED { run() } else { Arch::new().dispatch(run) }
}

/// Weighting: the sum of the products.
#[inline]
pub(crate) fn dot(weights: &[f64], losses: &[f64]) -> f64 {
    vectorised(
        losses.len(),
        #[inline(always)]
        || {
            let ((weights, last_weights), (losses, last_losses)) =
                (weights.as_chunks::<LANES>(), losses.as_chunks::<LANES>());
            let mut sums = [0.0; LANES];
            for (weights, losses) in weights.iter().zip(losses) {
                for lane in 0..LANES {
                    sums[lane] += weights[lane] * losses[lane];
                }
            }
            sums.iter().sum::<f64>() + last_weights.iter().zip(last_losses).map(|(w, l)| w * l).sum::<f64>()
        },
    )
}

/// Dominance: whether `low` is nowhere above `high`.
#[inline]
pub(crate) fn all_at_most(low: &[f64], high: &[f64]) -> bool {
    vectorised(
        low.len(),
        #[inline(always)]
        || {
            let ((low, last_low), (high, last_high)) = (low.as_chunks::<LANES>(), high.as_chunks::<LANES>());
            let holds =
                |low: &[f64], high: &[f64]| low.iter().zip(high).fold(true, |all, (l, h)| all & (l <= h));
            low.iter().zip(high).all(|(low, high)| holds(low, high)) && holds(last_low, last_high)
        },
    )
}

/// Replaces each entry of `target` by `combine` of it and the entry of `other`.
#[inline]
pub(crate) fn update(target: &mut [f64], other: &[f64], combine: impl Fn(f64, f64) -> f64) {
    vectorised(
        target.len(),
        #[inline(always)]
        || target.iter_mut().zip(other).for_each(|(target, &other)| *target = combine(*target, other)),
    );
}

#[inline]
pub(crate) fn add(target: &mut [f64], other: &[f64]) {
    update(target, other, |a, b| a + b);
}

#[inline]
pub(crate) fn subtract(target: &mut [f64], other: &[f64]) {
    update(target, other, |a, b| a - b);
}

/// The smaller of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn least(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn greatest(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
