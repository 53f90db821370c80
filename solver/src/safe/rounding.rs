//! From a computed quotient to a bound, or to a whole number of steps, that loses no solution.

use super::sum::{few_roundings, is_exact};
use crate::tolerance::{FEASIBILITY, TIGHTEST, floor};

/// A short decimal is a multiple of one over this.
const SHORT_DECIMAL: f64 = 1e4;

/// A deduced bound, moved outwards by its possible error. If a short decimal lies within that error it is taken
/// instead, which keeps errors from building up along a chain of rows.
pub(crate) fn outward_bound(value: f64, error: f64, is_upper: bool) -> f64 {
    let decimal = floor(value * SHORT_DECIMAL + 0.5) / SHORT_DECIMAL;
    if (decimal - value).abs() <= error.min(TIGHTEST) && error <= FEASIBILITY {
        decimal
    } else if is_upper {
        value + error
    } else {
        value - error
    }
}

/// The greatest whole number that, times a positive `a`, stays within tolerance of `room`. The tolerance is the row's:
/// one on the quotient would let a big M through by whole units.
#[inline]
pub(crate) fn whole_quotient(room: f64, a: f64) -> f64 {
    if room.is_finite() { floor((room + FEASIBILITY + few_roundings(room.abs())) / a) } else { room }
}

/// The least and the greatest multiple of a positive `step` that meet two sides, counted in steps. They meet them
/// within half of what a solution is forgiven, so the count may replace the sides.
///
/// None if the count depends on round-off: on the `doubt` about the row's terms, or on that of the step.
pub(crate) fn steps_within(lower: f64, upper: f64, step: f64, doubt: f64) -> Option<(f64, f64)> {
    let most = |side: f64, doubt: f64| {
        let steps = floor(side / step);
        let fits = |steps: f64| steps.mul_add(step, -side) <= FEASIBILITY / 2.0 + doubt;
        // The quotient was rounded, and may be a step off either way.
        [steps + 1.0, steps].into_iter().find(|&steps| fits(steps)).unwrap_or(steps - 1.0)
    };
    let sure = |side: f64| {
        let doubt = doubt + if is_exact(step) { 0.0 } else { few_roundings(side.abs()) };
        Some(most(side, 0.0)).filter(|&steps| steps == most(side, doubt))
    };
    Some((0.0 - sure(-lower)?, sure(upper)?))
}
