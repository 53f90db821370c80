//! Rounding a relaxation's solution, with and without propagation.

use super::view::NodeView;
use crate::Error;
use crate::settings::Feature;
use crate::tolerance::{floor, fractionality};
use crate::trace::Origin;

/// If each fractional variable has a direction that no row minds, rounding that way is feasible.
pub(super) fn round_by_locks(view: &mut NodeView) -> Result<(), Error> {
    let (locks, problem, fractional) = (&view.space().locks, view.problem(), view.fractional());
    if !view.uses(Feature::Rounding) || fractional.is_empty() {
        return Ok(());
    }
    if !fractional.iter().all(|&var| locks[var].contains(&0)) {
        return view.offer_if_whole_for_user();
    }
    let mut point = view.point().to_vec();
    for &var in fractional {
        let is_up = locks[var][0] > 0 || (locks[var][1] == 0 && problem.cost[var] < 0.0);
        point[var] = floor(point[var]) + f64::from(is_up);
    }
    view.offer(&point, Origin::Rounding)
}

/// Fixes the integer variables one by one, the least fractional first, and solves for the rest.
pub(super) fn round_and_propagate(view: &mut NodeView) -> Result<(), Error> {
    let (mut order, point) = (view.space().integers.clone(), view.point().to_vec());
    order.retain(|&var| !view.problem().implied[var]);
    let doubt = |var: usize| fractionality(point[var]) - if point[var] > 0.5 { 0.5 } else { 0.0 };
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    for var in order {
        let nearest = floor(point[var] + 0.5);
        let is_other_up = point[var] > nearest || nearest <= view.domain().lower[var];
        let other = if is_other_up { nearest + 1.0 } else { nearest - 1.0 };
        if !view.try_fixing(var, nearest) && !view.try_fixing(var, other) {
            return Ok(());
        }
    }
    view.complete(Origin::Rounding).map(drop)
}
