//! The two ends of a frontier, which show whether it has any, and how large its numbers are.

use tailcut_solver::{Constraint, Status};

use crate::stochastic::error::Error;
use crate::stochastic::goal::{Answer, Goal};
use crate::stochastic::minimizer::Minimizer;
use crate::stochastic::results::Plan;

/// A limit at a plan's own value is raised by this share of it, so that round-off does not shut the plan out.
const ROUND_OFF: f64 = 1e-11;

/// The best in one objective. Ties fall either way.
pub(super) fn best_in(minimizer: &mut Minimizer, goal: &Goal) -> Result<Answer, Error> {
    let answer = minimizer.minimize(goal)?;
    if answer.status == Status::Unbounded {
        let name = if goal.cost_weight > 0.0 { "first stage's cost" } else { "recourse" };
        return Err(Error::Invalid(format!(
            "the {name} is unbounded, so the frontier is empty or endless; bound the first stage"
        )));
    }
    Ok(answer)
}

/// The least recourse for no more than a plan's cost.
pub(super) fn safest_as_cheap_as(
    minimizer: &mut Minimizer,
    plan: &Plan,
    relative_gap: f64,
) -> Result<Answer, Error> {
    let budget: Constraint =
        minimizer.job.program.first.objective().leq(plan.cost + ROUND_OFF * plan.cost.abs());
    minimizer.minimize(&Goal { budget: Some(budget), start: Some(plan), relative_gap, ..Goal::new(0.0, 1.0) })
}

/// The least cost for no more than a plan's recourse.
pub(super) fn cheapest_as_safe_as(
    minimizer: &mut Minimizer,
    plan: &Plan,
    relative_gap: f64,
) -> Result<Answer, Error> {
    let recourse_limit = plan.recourse + ROUND_OFF * plan.recourse.abs();
    minimizer.minimize(&Goal { recourse_limit, start: Some(plan), relative_gap, ..Goal::new(1.0, 0.0) })
}
