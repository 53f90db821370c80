//! How large a variable can get, and the bounds that a modeller writes for no bound at all.

/// A bound of this size stands for no bound.
pub(crate) const FAR: f64 = 1e10;
/// How many times the largest value of a point a variable without bounds is taken to stay within.
pub(crate) const HORIZON: f64 = 100.0;

/// Whether an upper bound is finite, but far from both zero and the lower bound.
#[inline]
pub(crate) fn is_far(upper: f64, lower: f64) -> bool {
    (FAR..f64::INFINITY).contains(&upper) & (upper - lower >= FAR)
}

/// A variable that is put there leaves its rows no digits.
#[inline]
pub(crate) fn is_at_far_bound(value: f64, lower: f64, upper: f64) -> bool {
    (value == upper && is_far(upper, lower)) || (value == lower && is_far(-lower, -upper))
}

/// The value within these bounds that is nearest to zero.
pub(crate) fn nearest_zero((lower, upper): (f64, f64)) -> f64 {
    lower.max(0.0).min(upper)
}

/// The least size that a variable can have.
pub(crate) fn least_size(lower: f64, upper: f64) -> f64 {
    lower.max(-upper).max(0.0)
}

/// The greatest size of each variable. That of one without bounds is an assumption: a hundred times the largest value
/// at `point`. A solution that lies farther out is kept only as far as the tolerances allow.
pub(crate) fn reach(lower: &[f64], upper: &[f64], point: impl Iterator<Item = f64>) -> Vec<f64> {
    let horizon = HORIZON * point.fold(1.0, |largest, value| value.abs().max(largest));
    let reach = |(lower, upper): (&f64, &f64)| {
        let size = lower.abs().max(upper.abs());
        if size < FAR { size } else { size.min(horizon) }
    };
    lower.iter().zip(upper).map(reach).collect()
}
