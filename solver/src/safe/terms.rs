//! Sums of coefficients, in which what round-off leaves of a cancellation counts as zero.

use crate::tolerance::ROUND_OFF;

/// The sum of two coefficients, or zero if it is only what round-off leaves of them.
pub(crate) fn cancel(a: f64, b: f64) -> f64 {
    if a.is_finite() && (a + b).abs() <= ROUND_OFF * a.abs() { 0.0 } else { a + b }
}

/// Sorts terms, sums those of one variable, and drops zeros.
pub(crate) fn merge_terms(terms: &mut Vec<(usize, f64)>) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        let is_repeat = next.0 == kept.0;
        if is_repeat {
            kept.1 = cancel(kept.1, next.1);
        }
        is_repeat
    });
    terms.retain(|term| term.1 != 0.0);
}
