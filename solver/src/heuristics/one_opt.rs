//! 1-opt: each integer variable of the incumbent moves the way that its cost asks, as far as the rows allow.

use super::trial::Trial;
use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::tolerance::round_down;
use crate::trace::Origin;

#[derive(Clone)]
pub(crate) struct OneOpt;

impl Heuristic for OneOpt {
    fn share(&mut self, _: &NodeView, timing: Timing) -> f64 {
        if timing == Timing::NewIncumbent { f64::INFINITY } else { 0.0 }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (problem, Some(incumbent)) = (node.problem(), node.incumbent()) else { return Ok(()) };
        let mut trial = Trial::new(problem, incumbent);
        let step = |trial: &mut Trial, var: usize| {
            let (cost, value) = (problem.cost[var], trial.point[var]);
            let range = if cost < 0.0 { problem.upper[var] - value } else { value - problem.lower[var] };
            let length = if cost != 0.0 && range > 0.0 {
                round_down(range.min(trial.room(problem, var, cost < 0.0)))
            } else {
                0.0
            };
            if length.is_finite() { -length * cost.signum() } else { 0.0 }
        };
        let mut gains: Vec<_> =
            node.integers().iter().map(|&var| (problem.cost[var] * step(&mut trial, var), var)).collect();
        gains.retain(|gain| gain.0 < 0.0);
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, var) in &gains {
            let value = trial.point[var] + step(&mut trial, var);
            trial.set(problem, var, value);
        }
        node.add_work(trial.work);
        if gains.is_empty() { Ok(()) } else { node.offer(&trial.point, Origin::OneOpt) }
    }
}
