//! Fixing the integer variables one by one, each within what the earlier ones leave.

use crate::plugin::ProbingView;
use crate::tolerance::{floor, fractionality};

/// The integer variables: those at or near a value other than zero, and then the others, each by their fractionality.
pub(super) fn surest_first(node: &ProbingView, point: &[f64]) -> Vec<usize> {
    let mut order = node.integers().to_vec();
    order.retain(|&var| !node.problem().implied[var]);
    let doubt = |var: usize| fractionality(point[var]) - if point[var] > 0.5 { 0.5 } else { 0.0 };
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    order
}

/// Fixes each variable at the whole number nearest to its value, or else at the next, and moves the point into the
/// bounds that follow. Returns whether all were fixed. It gives up after more than `dead_ends` that were not.
pub(super) fn fix_in_order(
    node: &mut ProbingView,
    order: &[usize],
    point: &mut [f64],
    dead_ends: usize,
) -> bool {
    let mut failures = 0;
    for &var in order {
        if node.is_fixed(var) {
            continue;
        }
        if failures > dead_ends || node.must_stop() {
            failures += 1;
            break;
        }
        let (lower, upper) = (node.lower()[var], node.upper()[var]);
        let nearest = floor(point[var] + 0.5).clamp(lower, upper);
        let is_other_up = nearest < upper && (point[var] > nearest || nearest <= lower);
        let other = if is_other_up { nearest + 1.0 } else { nearest - 1.0 };
        failures += usize::from(!node.try_fixing(var, nearest) && !node.try_fixing(var, other));
    }
    order.iter().for_each(|&var| point[var] = floor(point[var] + 0.5));
    point
        .iter_mut()
        .enumerate()
        .for_each(|(var, value)| *value = value.clamp(node.lower()[var], node.upper()[var]));
    failures == 0
}
