//! Simple rounding, which is cheap enough for every relaxation.

use super::view::NodeView;
use crate::Error;
use crate::settings::Feature;
use crate::tolerance::floor;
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
