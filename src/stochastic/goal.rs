//! One question to a method, and its answer.

use tailcut_solver::{Callback, Constraint, Expression, Model, Outcome, Row, Settings, Solver, Status};

use super::error::Halt;
use super::job::Job;
use super::results::Plan;
use crate::biobjective::{Decisions, Scope};

/// The least `cost_weight * cost + recourse_weight * recourse`, under limits on both.
pub(super) struct Goal<'a> {
    pub(super) cost_weight: f64,
    pub(super) recourse_weight: f64,
    /// A row in the first stage's variables.
    pub(super) budget: Option<Constraint>,
    pub(super) recourse_limit: f64,
    /// A plan within the limits.
    pub(super) start: Option<&'a Plan>,
    pub(super) scope: &'a Scope<'a, Plan>,
    pub(super) node_limit: Option<u64>,
    pub(super) relative_gap: f64,
    pub(super) absolute_gap: f64,
}

impl Goal<'_> {
    /// With no limit and no gap.
    pub(super) fn new(cost_weight: f64, recourse_weight: f64) -> Self {
        Self {
            cost_weight,
            recourse_weight,
            budget: None,
            recourse_limit: f64::INFINITY,
            start: None,
            scope: &Scope::Whole,
            node_limit: None,
            relative_gap: 0.0,
            absolute_gap: 0.0,
        }
    }

    pub(super) fn value(&self, plan: &Plan) -> f64 {
        self.cost_weight * plan.cost + self.recourse_weight * plan.recourse
    }

    /// The recourse above which a plan of this cost is of no use, if it has to beat `value`.
    pub(super) fn cutoff(&self, cost: f64, value: f64) -> f64 {
        let room = if self.recourse_weight > 0.0 {
            (value - self.cost_weight * cost) / self.recourse_weight
        } else {
            f64::INFINITY
        };
        room.min(self.recourse_limit)
    }

    pub(super) fn is_within_gap(&self, value: f64, bound: f64) -> bool {
        value.is_finite() && value - bound <= self.absolute_gap.max(self.relative_gap * value.abs())
    }

    pub(super) fn objective(&self, job: &Job, recourse: &Expression) -> Expression {
        job.program.first.objective() * self.cost_weight + recourse.clone() * self.recourse_weight
    }

    /// Nothing but the start is known yet.
    pub(super) fn unanswered(&self) -> Answer {
        Answer { status: Status::Optimal, plan: self.start.cloned(), bound: f64::NEG_INFINITY }
    }
}

/// What is known of a goal. A method adds to it as it goes, so that a halt loses nothing.
#[derive(Clone)]
pub(super) struct Answer {
    /// `Optimal` stands for any search that has come to its end, until the caller has looked whether there is a plan.
    pub(super) status: Status,
    pub(super) plan: Option<Plan>,
    /// It holds for all plans within the limits, whatever the scope.
    pub(super) bound: f64,
}

impl Answer {
    pub(super) fn value(&self, goal: &Goal) -> f64 {
        self.plan.as_ref().map_or(f64::INFINITY, |plan| goal.value(plan))
    }

    pub(super) fn offer(&mut self, goal: &Goal, plan: Plan) {
        if goal.value(&plan) <= self.value(goal) {
            self.plan = Some(plan);
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }
}

/// The engine on a model that begins with the first stage, and has the recourse as an expression. It serves goal after goal.
pub(super) struct Search {
    solver: Solver,
    recourse: Expression,
    decisions: Decisions,
    /// The last goal's limits.
    rows: Vec<Row>,
}

impl Search {
    pub(super) fn new(job: &Job, model: Model, recourse: Expression) -> Result<Self, Halt> {
        Ok(Self {
            solver: Solver::new(model)?,
            recourse,
            decisions: Decisions::of(&job.program.first),
            rows: Vec::new(),
        })
    }

    /// Returns the outcome, and a bound that holds beyond the goal's scope.
    pub(super) fn run(
        &mut self,
        job: &Job,
        goal: &Goal,
        start: Option<&[f64]>,
        settings: Settings,
        callback: &dyn Callback,
    ) -> Result<(Outcome, f64), Halt> {
        self.solver.remove_rows(&std::mem::take(&mut self.rows))?;
        let limit = goal.recourse_limit.is_finite().then(|| self.recourse.clone().leq(goal.recourse_limit));
        for row in goal.budget.clone().into_iter().chain(limit) {
            self.rows.push(self.solver.add_row(row)?);
        }
        self.solver.set_objective(goal.objective(job, &self.recourse))?;
        let settings = goal.node_limit.into_iter().fold(settings, Settings::node_limit);
        let settings = settings.relative_gap(goal.relative_gap).absolute_gap(goal.absolute_gap);
        let (outcome, bound) =
            self.decisions.search(&mut self.solver, goal.scope, start, &settings, callback)?;
        job.counters().nodes += outcome.counters().nodes;
        Ok((outcome, bound))
    }
}
