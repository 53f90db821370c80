//! A plan tried on fresh scenarios.
//!
//! The optimum of a sample is too good, since its plan was chosen for those very scenarios. Others show what the plan is
//! worth (Mak, Morton and Wood 1999).

use super::error::Halt;
use super::evaluation;
use super::job::Job;
use super::options::{Risk, Sample};
use super::results::{Estimate, Plan};
use super::scenarios::MAX_SCENARIOS;
use crate::risk::interval::{self, SMALLEST_TAIL};

/// The margin of the mean is then 6 % of the standard deviation.
const LEAST_FRESH: usize = 1000;

/// How many fresh scenarios to draw.
pub(super) fn fresh_count(sample: Sample, risk: Risk) -> usize {
    let for_tail =
        if risk.weight > 0.0 { (2.0 * SMALLEST_TAIL / (1.0 - risk.alpha)).round() as usize } else { 0 };
    sample.fresh.unwrap_or(sample.scenarios.max(LEAST_FRESH).max(for_tail).min(MAX_SCENARIOS))
}

/// Solves the plan's second stages. The job's scenarios are those of so many fresh draws.
pub(super) fn try_plan(job: &Job, draws: usize, plan: &Plan) -> Result<Estimate, Halt> {
    let losses = evaluation::losses(job, &plan.values)?;
    let repeated = |(&loss, probability): (&f64, &f64)| {
        std::iter::repeat_n(loss, (probability * draws as f64).round() as usize)
    };
    let drawn: Vec<f64> = losses.iter().zip(&job.scenarios.probabilities).flat_map(repeated).collect();
    let infeasible = drawn.iter().filter(|&&loss| loss == f64::INFINITY).count();
    let share = if job.measure.weight > 0.0 { 1.0 - job.options.risk.alpha } else { 1.0 };
    let interval = interval::around(&drawn, share * draws as f64, job.measure.weight);
    Ok(Estimate {
        scenarios: draws,
        infeasible,
        recourse: (infeasible == 0).then(|| job.measure.recourse(&losses)),
        interval: interval.filter(|ends| ends.iter().all(|end| end.is_finite())),
    })
}
