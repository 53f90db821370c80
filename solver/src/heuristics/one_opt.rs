//! 1-opt: each integer variable of the incumbent moves the way that its cost asks, as far as the rows allow.

use std::sync::Arc;

use super::trial::Trial;
use super::view::NodeView;
use crate::Error;
use crate::tolerance::round_down;
use crate::trace::Origin;

pub(super) fn one_opt(view: &mut NodeView) -> Result<(), Error> {
    let (space, Some(incumbent)) = (Arc::clone(view.space()), view.incumbent()) else { return Ok(()) };
    let (problem, mut trial) = (&space.problem, Trial::new(&space.problem, incumbent));
    let step = |trial: &mut Trial, var: usize| {
        let (cost, value) = (problem.cost[var], trial.point[var]);
        let range = if cost < 0.0 { problem.upper[var] - value } else { value - problem.lower[var] };
        let length =
            if cost != 0.0 && range > 0.0 { round_down(range.min(trial.room(var, cost < 0.0))) } else { 0.0 };
        if length.is_finite() { -length * cost.signum() } else { 0.0 }
    };
    let mut gains: Vec<_> =
        space.integers.iter().map(|&var| (problem.cost[var] * step(&mut trial, var), var)).collect();
    gains.retain(|gain| gain.0 < 0.0);
    gains.sort_by(|a, b| a.0.total_cmp(&b.0));
    for &(_, var) in &gains {
        let value = trial.point[var] + step(&mut trial, var);
        trial.set(var, value);
    }
    view.add_work(trial.work);
    if gains.is_empty() { Ok(()) } else { view.offer(&trial.point, Origin::OneOpt) }
}
