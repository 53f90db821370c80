//! Fix-and-propagate: the integer variables are fixed one by one, each within what the earlier ones leave. Where that
//! runs into contradictions, a local search repairs the point (after Salvagnin, Roberti and Fischetti 2024).

use std::cmp::Reverse;

use rand::seq::SliceRandom;

use super::jump::jump;
use super::repair::repair;
use super::view::NodeView;
use crate::Error;
use crate::settings::Feature;
use crate::tolerance::{floor, fractionality};
use crate::trace::Origin;

/// After this many variables for which neither value will do, the rest are rounded without propagation.
const MAX_DEAD_ENDS: usize = 100;

/// Rounds the relaxation, and gives up at the first dead end.
pub(super) fn round_and_propagate(view: &mut NodeView) -> Result<(), Error> {
    let (order, mut point) = (surest_first(view, view.point()), view.point().to_vec());
    if fix_in_order(view, &order, &mut point, 0) { view.solve_rest(Origin::Rounding) } else { Ok(()) }
}

/// Gives each variable the bound that the fewest rows resist, the clearest cases first.
pub(super) fn fix_by_locks(view: &mut NodeView) -> Result<(), Error> {
    let (mut order, mut point) = (view.space().integers.clone(), view.domain().point_nearest_zero());
    order.shuffle(view.rng);
    let (problem, locks, domain) = (view.problem(), &view.space().locks, view.domain());
    order.retain(|&var| !problem.implied[var]);
    order.sort_by_key(|&var| Reverse(locks[var][0].abs_diff(locks[var][1])));
    for &var in &order {
        let [down, up] = locks[var];
        let is_up = up < down || (up == down && problem.cost[var] < 0.0);
        let bound = if is_up { domain.upper[var] } else { domain.lower[var] };
        point[var] = if bound.is_finite() { bound } else { point[var] };
    }
    fix_or_jump(view, &order, point, view.domain().mark())
}

/// Fixes first what the violated rows ask for, starting from a point that it rounds.
pub(super) fn fix_by_rows(view: &mut NodeView, mut start: Vec<f64>) -> Result<(), Error> {
    view.space().integers.iter().for_each(|&var| start[var] = start[var].round());
    let mark = view.domain().mark();
    let Some(point) = repair(view, &start) else { return Ok(()) };
    fix_or_jump(view, &surest_first(view, &point), point, mark)
}

/// The local search starts from the bounds at `mark`.
fn fix_or_jump(view: &mut NodeView, order: &[usize], mut point: Vec<f64>, mark: usize) -> Result<(), Error> {
    let solutions = view.solutions();
    if fix_in_order(view, order, &mut point, MAX_DEAD_ENDS) {
        view.solve_rest(Origin::Rounding)?;
    }
    view.backtrack(mark);
    if view.solutions() == solutions && view.uses(Feature::FeasibilityJump) {
        jump(view, point)
    } else {
        Ok(())
    }
}

/// The integer variables: those at or near a value other than zero, and then the others, each by their fractionality.
pub(super) fn surest_first(view: &NodeView, point: &[f64]) -> Vec<usize> {
    let mut order = view.space().integers.clone();
    order.retain(|&var| !view.problem().implied[var]);
    let doubt = |var: usize| fractionality(point[var]) - if point[var] > 0.5 { 0.5 } else { 0.0 };
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    order
}

/// Fixes each variable at the whole number nearest to its value, or else at the next, and moves the point into the
/// bounds that follow. Returns whether all were fixed. It gives up after more than `dead_ends` that were not.
pub(super) fn fix_in_order(
    view: &mut NodeView,
    order: &[usize],
    point: &mut [f64],
    dead_ends: usize,
) -> bool {
    let mut failures = 0;
    for &var in order {
        if view.domain().is_fixed(var) {
            continue;
        }
        if failures > dead_ends || view.must_stop() {
            failures += 1;
            break;
        }
        let (lower, upper) = (view.domain().lower[var], view.domain().upper[var]);
        let nearest = floor(point[var] + 0.5).clamp(lower, upper);
        let is_other_up = nearest < upper && (point[var] > nearest || nearest <= lower);
        let other = if is_other_up { nearest + 1.0 } else { nearest - 1.0 };
        failures += usize::from(!view.try_fixing(var, nearest) && !view.try_fixing(var, other));
    }
    order.iter().for_each(|&var| point[var] = floor(point[var] + 0.5));
    let domain = view.domain();
    point
        .iter_mut()
        .enumerate()
        .for_each(|(var, value)| *value = value.clamp(domain.lower[var], domain.upper[var]));
    failures == 0
}
