//! A program with integer variables, as a [`Problem`] for the paper's frontier methods.
//!
//! Those count both objectives in whole steps. The cost has a step of its own if only integer variables have one. The recourse
//! is counted in steps of the gap, so that a plan is better only if it is so by more than that.

use tailcut_solver::format::LinearObjective;
use tailcut_solver::{Constraint, Sense, Solver, Status};

use super::ends::{best_in, cheapest_as_safe_as};
use crate::biobjective::{self, End, Objective, Point, Problem, Query, Scale, Scope, Steps, Sweep};
use crate::stochastic::error::Error;
use crate::stochastic::goal::{Answer, Goal};
use crate::stochastic::minimizer::Minimizer;
use crate::stochastic::options::{Options, Progress};
use crate::stochastic::results::{Frontier, Plan, Shape};

/// The solver tells apart two values that differ by this much, which is ten times its tolerance for a row,
const RESOLUTION: f64 = 1e-5;
/// and by this share of their size.
const RELATIVE_RESOLUTION: f64 = 1e-8;
/// Where in a step the recourse is rounded up. Data are decimals, so at 0.5 round-off would part two equal values.
const ROUNDING_POINT: f64 = 0.4567;
/// The default step gives at least so many budgets, and under ten times as many.
const LEAST_BUDGETS: f64 = 5.0;
/// The search for what a budget can buy is a subset sum, which is either short or of no use.
const SPENDING_NODES: u64 = 500;

struct Stepped<'m, 'a> {
    minimizer: &'m mut Minimizer<'a>,
    cost: Scale,
    recourse_step: f64,
    shape: Shape,
    /// The answer to each method's first query.
    safest: Answer,
}

pub(super) fn find(minimizer: &mut Minimizer, frontier: &mut Frontier) -> Result<(), Error> {
    let (job, first) = (minimizer.job, &minimizer.job.program.first);
    let is_discrete = first.vars().all(|var| {
        first.is_integer(var) || first.cost(var) == 0.0 || first.bounds(var).0 == first.bounds(var).1
    });
    let gap = job.options.gap.unwrap_or(if is_discrete { 0.0 } else { Options::DEFAULT_GAP });
    let mut safest = best_in(minimizer, &Goal { relative_gap: gap / 2.0, ..Goal::new(0.0, 1.0) })?;
    if let Some(plan) = safest.plan.as_ref().filter(|_| !is_discrete) {
        safest.plan = cheapest_as_safe_as(minimizer, plan, gap)?.plan;
    }
    let Some(plan) = &safest.plan else {
        frontier.is_complete = safest.is_finished();
        return Ok(());
    };
    // A sweep along an unbounded cost would never end.
    let cheapest = best_in(minimizer, &Goal { start: Some(plan), relative_gap: gap, ..Goal::new(1.0, 0.0) })?;
    let range = plan.cost - cheapest.plan.map_or(plan.cost, |plan| plan.cost);
    let step = if is_discrete {
        RELATIVE_RESOLUTION * first.vars().map(|var| first.cost(var).abs()).fold(RESOLUTION, f64::max)
    } else {
        job.options.step.unwrap_or(power_of_ten_under((range / LEAST_BUDGETS).max(RESOLUTION)))
    };
    frontier.shape = if is_discrete { Shape::Points } else { Shape::Grid(step) };
    let mut cost = LinearObjective::new("cost", Sense::Minimize, first.objective().terms().iter().copied());
    cost.offset = first.offset();
    let mut problem = Stepped {
        cost: Scale::new(first, &cost, Some(step)).map_err(|error| Error::Invalid(error.to_string()))?,
        recourse_step: power_of_ten_under(gap.max(RELATIVE_RESOLUTION) * plan.recourse.abs()).max(RESOLUTION),
        shape: frontier.shape,
        minimizer,
        safest,
    };
    let swept = Sweep::new(job.options.method).run(&mut problem)?;
    frontier.is_complete = swept.is_complete();
    frontier.points = swept.points().iter().map(|point| point.solution.clone()).collect();
    Ok(())
}

fn power_of_ten_under(value: f64) -> f64 {
    10_f64.powf(value.log10().floor())
}

impl Stepped<'_, '_> {
    fn steps(&self, objective: Objective, value: f64) -> Steps {
        match objective {
            Objective::First => self.cost.steps(self.cost.level_of(value)),
            Objective::Second => (value / self.recourse_step - ROUNDING_POINT).ceil() as Steps,
        }
    }

    fn point(&self, plan: Plan) -> Point<Plan> {
        let objectives =
            [self.cost.steps(self.cost.level(&plan.values)), self.steps(Objective::Second, plan.recourse)];
        Point { objectives, solution: plan }
    }

    /// The row of a budget, or None if no first stage meets it.
    ///
    /// A fine step leaves a budget within the simplex's tolerance of the plan that it is to rule out, and the tree would try
    /// all second stages of that plan. So it is lowered to the most that any first stage can spend of it.
    fn budget(&self, limit: Steps) -> Result<Option<Constraint>, Error> {
        let (job, limit) = (self.minimizer.job, self.cost.limit(limit));
        let at_most = |limit: f64| Constraint::at_most(self.cost.terms.iter().copied(), limit);
        let mut spending = job.program.first.clone();
        spending.add_row(at_most(limit));
        LinearObjective::new("", Sense::Maximize, self.cost.terms.iter().copied()).impose_on(&mut spending);
        let most = Solver::new(spending)?.solve(&job.settings.clone().node_limit(SPENDING_NODES))?;
        Ok((most.status() != Status::Infeasible)
            .then(|| at_most(limit.min(most.bound() + self.cost.limit(1) / 2.0))))
    }

    fn answer(&mut self, query: &Query<'_, Plan>) -> Result<Answer, Error> {
        let [cost_limit, recourse_limit] = query.limits.map(|limit| (limit < Steps::MAX).then_some(limit));
        let is_first_query = query.objective == Objective::Second && query.limits == [Steps::MAX; 2];
        if is_first_query {
            return Ok(self.safest.clone());
        }
        let start = query.start.map(|start| &start.solution);
        let budget = match cost_limit.map(|limit| self.budget(limit)).transpose()? {
            Some(None) => {
                return Ok(Answer { status: Status::Infeasible, plan: start.cloned(), bound: f64::INFINITY });
            }
            budget => budget.flatten(),
        };
        let weights = match query.objective {
            Objective::First => Goal::new(1.0, 0.0),
            Objective::Second => Goal { absolute_gap: self.recourse_step / 4.0, ..Goal::new(0.0, 1.0) },
        };
        // A limit on the recourse itself would only make the master degenerate: the start bounds it.
        let recourse_limit =
            recourse_limit.filter(|_| query.objective == Objective::First || query.start.is_none());
        let mut answer = self.minimizer.minimize(&Goal {
            budget,
            recourse_limit: recourse_limit
                .map_or(f64::INFINITY, |limit| (limit as f64 + ROUNDING_POINT) * self.recourse_step),
            start,
            scope: &query.scope,
            node_limit: query.node_limit,
            ..weights
        })?;
        // A budget of the grid may be more than its best plan needs.
        if let (Shape::Grid(_), Objective::Second, Some(plan)) = (self.shape, query.objective, &answer.plan) {
            let gap = self.minimizer.job.options.gap.unwrap_or(Options::DEFAULT_GAP);
            answer.plan = cheapest_as_safe_as(self.minimizer, plan, gap)?.plan;
        }
        Ok(answer)
    }
}

impl Problem for Stepped<'_, '_> {
    type Solution = Plan;
    type Error = Error;

    fn minimize(&mut self, query: &Query<'_, Plan>) -> Result<biobjective::Answer<Plan>, Error> {
        let Answer { status, plan, bound } = self.answer(query)?;
        let end = match status {
            Status::Optimal | Status::Infeasible => End::Finished,
            Status::NodeLimit => End::NodeLimit,
            _ => End::Stopped,
        };
        let best = plan.map(|plan| self.point(plan));
        // A finished search has left less than a step between its plan and its bound.
        let bound = if end == End::Finished && matches!(query.scope, Scope::Whole) {
            best.as_ref().map_or(Steps::MAX, |point| point.objectives[query.objective.index()])
        } else {
            self.steps(query.objective, bound)
        };
        Ok(biobjective::Answer { best, bound, end })
    }

    fn confirm(&mut self, _: &biobjective::Frontier<Plan>) -> Result<bool, Error> {
        Ok(self.shape == Shape::Points)
    }

    fn observe(&mut self, frontier: &biobjective::Frontier<Plan>) {
        self.minimizer.job.report(Progress::Points(frontier.points().len()));
    }
}
