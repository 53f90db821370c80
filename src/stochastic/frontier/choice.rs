//! Chooses the method for a frontier.

use super::{polyline, sweep};
use crate::stochastic::error::Error;
use crate::stochastic::minimizer::Minimizer;
use crate::stochastic::results::{Frontier, Shape};

pub(in crate::stochastic) fn find(mut minimizer: Minimizer) -> Result<Frontier, Error> {
    let job = minimizer.job;
    let is_convex = job.program.is_linear();
    let mut frontier = Frontier {
        points: Vec::new(),
        shape: if is_convex { Shape::Polyline } else { Shape::Points },
        is_complete: false,
        algorithm: minimizer.algorithm(),
        counters: Default::default(),
    };
    if is_convex {
        polyline::find(&mut minimizer, &mut frontier)?
    } else {
        sweep::find(&mut minimizer, &mut frontier)?
    }
    Ok(Frontier { algorithm: minimizer.algorithm(), counters: *job.counters(), ..frontier })
}
