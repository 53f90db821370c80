//! What a first stage really costs in each scenario.

use super::affine::Trial;
use super::error::Halt;
use super::job::Job;
use super::second_stage::{Lanes, Recourse, solve_integer};

/// The second stage's least cost in each scenario, at a point whose first entries are the first stage's.
/// It is infinite where there is no solution, and minus infinity where there is no least.
pub(super) fn losses(job: &Job, point: &[f64]) -> Result<Vec<f64>, Halt> {
    let trial = Trial::point(job.program.linked_values(point));
    let mut losses = vec![0.0; job.scenarios.len()];
    Lanes::new(job, &trial)?.map(&trial, &mut losses, |stage, first, losses| {
        for (scenario, loss) in (first..).zip(losses) {
            *loss = match stage.solve(job.scenarios.values(scenario)) {
                Ok(Recourse::Cost(cut)) if stage.is_whole() => cut.at(&trial),
                Ok(Recourse::Infeasible(_)) => f64::INFINITY,
                Err(Halt::Stopped) => return Err(Halt::Stopped),
                // The whole engine also settles what is unbounded, or has defeated the warm simplex.
                Ok(_) | Err(_) => solve_integer(job, scenario, &trial.x)?,
            };
        }
        Ok(())
    })?;
    Ok(losses)
}
