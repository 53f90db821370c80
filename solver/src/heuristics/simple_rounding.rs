//! Simple rounding: if each fractional variable has a direction that no row minds, rounding that way is feasible.

use crate::Error;
use crate::plugin::{Heuristic, NodeView, ProbingView, Timing};
use crate::tolerance::floor;
use crate::trace::Origin;

#[derive(Clone)]
pub(crate) struct SimpleRounding;

impl Heuristic for SimpleRounding {
    /// It is cheap enough for every relaxation.
    fn share(&mut self, _: &NodeView, timing: Timing) -> f64 {
        if timing == Timing::AfterRelaxation { f64::INFINITY } else { 0.0 }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (locks, fractional) = (node.locks(), node.fractional());
        if fractional.iter().all(|&var| locks[var].contains(&0)) {
            let mut point = node.point().to_vec();
            for &var in fractional {
                let is_up = locks[var][0] > 0 || (locks[var][1] == 0 && node.problem().cost[var] < 0.0);
                point[var] = floor(point[var]) + f64::from(is_up);
            }
            node.offer(&point, Origin::Rounding)
        } else if fractional.iter().all(|&var| node.model_var(var).is_none()) {
            // The binaries that the engine has added may be fractional at a point that meets the model.
            node.offer_in_model(node.model_point(), Origin::Rounding)
        } else {
            Ok(())
        }
    }
}
