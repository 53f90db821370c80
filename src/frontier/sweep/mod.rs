//! The paper's methods: the master model as a bi-objective problem, swept by a method of [`crate::biobjective`].
//!
//! The solver proposes sites. Every plan is then evaluated anew, so no value rests on the solver's tolerances or on
//! the slack that a model leaves outside the tail.

mod frozen_ties;
mod guide;
mod scenarios;
mod solvers;

use std::sync::Arc;

use frozen_ties::{TieBreaker, frozen_risk};
use solvers::Solvers;
use tailcut_solver::{Neighbourhood, Status};

use super::archive::Archive;
use super::assembler::Assembler;
use super::checkpoint::Checkpoint;
use super::{Error, Options};
use crate::biobjective::{Answer, End, Objective, Point, Problem, Query, Scope, Steps, Sweep};
use crate::instance::Decimal;
use crate::master::{Job, Part, RiskModel, Solution};
use crate::recourse::{Choice, Stop};

struct Facility<'a, 'b> {
    job: &'a Job<'a>,
    archive: &'b mut Archive<'a>,
    checkpoint: &'b mut Checkpoint,
    model: RiskModel,
    solvers: Solvers<'b>,
    searches: usize,
    /// The sub-problem of the last RINS. Local branching goes on in it.
    part: Option<Part>,
    assembler: Assembler<'a>,
    tie_breaker: Option<TieBreaker>,
}

/// What one run of the solver gave.
struct Found {
    choices: Option<Vec<Arc<Choice>>>,
    status: Status,
    /// It holds for the whole problem.
    bound: Steps,
}

impl Found {
    /// For a search that did not begin.
    fn nothing(status: Status) -> Self {
        Self { choices: None, status, bound: Steps::MIN }
    }
}

/// Runs the chosen method. Returns the frontier as the model saw it, if its cuts were frozen.
pub(super) fn run<'a>(
    job: &'a Job<'a>,
    options: &Options,
    archive: &mut Archive<'a>,
    checkpoint: &mut Checkpoint,
) -> Result<Vec<(Decimal, f64)>, Error> {
    let model = options.model.unwrap_or(RiskModel::Subset);
    let Some(solvers) = Solvers::new(job, options, model) else { return Ok(Vec::new()) };
    let mut sweep =
        Sweep::new(options.method.unwrap_or_default()).budgets(job.lowest.into()..=job.top.into());
    if let Some(nodes) = options.neighbourhood_nodes {
        sweep = sweep.neighbourhood_nodes(nodes);
    }
    if let Some(radius) = options.neighbourhood_radius {
        sweep = sweep.neighbourhood_radius(radius);
    }
    let mut problem = Facility {
        job,
        archive,
        checkpoint,
        model,
        solvers,
        searches: 0,
        part: None,
        assembler: Assembler::new(job),
        tie_breaker: (model == RiskModel::SubsetFixed).then(|| TieBreaker::new(job)).flatten(),
    };
    let seen = sweep.run(&mut problem)?;
    let pair = |point: &Point<Arc<Solution>>| {
        (job.instance.money(point.solution.cost * job.network.cost_step), job.tail.cvar(point.objectives[1]))
    };
    Ok(if model == RiskModel::SubsetFixed { seen.points().iter().map(pair).collect() } else { Vec::new() })
}

impl Problem for Facility<'_, '_> {
    type Solution = Arc<Solution>;
    type Error = Error;

    fn minimize(&mut self, query: &Query<'_, Arc<Solution>>) -> Result<Answer<Arc<Solution>>, Error> {
        if let Some(answer) = self.recall(query) {
            return Ok(answer);
        }
        if self.job.stop.is_due() {
            return Ok(Answer { best: None, bound: Steps::MIN, end: End::Stopped });
        }
        // Every method finds the point of least risk first, by its risk and then by its cost.
        let is_extreme = self.searches == 0 || (self.searches == 1 && query.objective == Objective::First);
        self.solvers.begin(is_extreme);
        self.searches += 1;
        let Found { choices, status, bound } = self.search(query)?;

        let best =
            choices.map(|choices| self.least_risky(choices)).transpose()?.map(|choices| self.point(&choices));
        let other = query.objective.other();
        let found = best
            .iter()
            .chain(query.start)
            .filter(|point| point.objectives[other.index()] <= query.limits[other.index()]);
        let bound = found.map(|point| point.objectives[query.objective.index()]).fold(bound, Steps::min);
        self.archive.known.prove(query.objective, query.limits, bound);
        self.archive.report();
        if self.checkpoint.is_due() {
            self.checkpoint.save(self.job, self.archive);
        }
        let end = match status {
            Status::Optimal | Status::Infeasible => End::Finished,
            Status::NodeLimit => End::NodeLimit,
            _ => End::Stopped,
        };
        Ok(Answer { best, bound, end })
    }
}

impl Facility<'_, '_> {
    /// The answer, if a checkpoint has it already.
    fn recall(&self, query: &Query<'_, Arc<Solution>>) -> Option<Answer<Arc<Solution>>> {
        let known = &self.archive.known;
        let best =
            known.best(query.objective, query.limits).filter(|_| self.model != RiskModel::SubsetFixed)?;
        let (mut better, bound) = (query.limits, best.objectives[query.objective.index()]);
        better[query.objective.index()] = bound - 1;
        (known.lower_bound(better[0]) > better[1]).then(|| Answer {
            best: Some(best.clone()),
            bound,
            end: End::Finished,
        })
    }

    /// The plan of each component in a known solution.
    fn choices(&mut self, solution: &Solution) -> Vec<Arc<Choice>> {
        self.assembler.assemble(&solution.open, &solution.witnesses, &Stop::never());
        self.assembler.choices().to_vec()
    }

    fn search(&mut self, query: &Query<'_, Arc<Solution>>) -> Result<Found, Error> {
        match query.scope {
            Scope::Rins { guide } => {
                self.solvers.admit(guide);
                if !self.solvers.renew_master() {
                    return Ok(Found::nothing(Status::Interrupted));
                }
                let (outcome, guide) = (self.solvers.solve_whole(query, None, true)?, self.choices(guide));
                let bound = self.solvers.proven(query.objective, &outcome);
                self.part = outcome.values().and_then(|shares| self.solvers.part(&guide, shares));
                Ok(Found { bound, ..self.search_part(query, |part| part.rins(&guide))? })
            }
            Scope::LocalBranching { centre, radius } => {
                let centre = self.choices(centre);
                self.search_part(query, |part| part.ball(&centre, radius))
            }
            _ => self.search_whole(query),
        }
    }

    /// Solves the master again for as long as its best plan names scenarios that it lacks.
    fn search_whole(&mut self, query: &Query<'_, Arc<Solution>>) -> Result<Found, Error> {
        let (mut bound, start) = (Steps::MIN, query.start.map(|start| self.choices(&start.solution)));
        while self.solvers.renew_master() {
            let outcome = self.solvers.solve_whole(query, start.as_deref(), false)?;
            bound = bound.max(self.solvers.proven(query.objective, &outcome));
            let choices = outcome.values().map(|values| self.solvers.master.choices(values));
            let solution = choices.as_ref().map(|choices| Solution::of(&self.job.network, choices));
            match solution.filter(|solution| self.solvers.admit(solution)) {
                Some(understated) => self.archive.offer(understated),
                None => return Ok(Found { choices, status: outcome.status(), bound }),
            };
        }
        Ok(Found { bound, ..Found::nothing(Status::Interrupted) })
    }

    /// Searches a neighbourhood within the sub-problem of the last RINS.
    fn search_part(
        &mut self,
        query: &Query<'_, Arc<Solution>>,
        neighbourhood: impl FnOnce(&Part) -> Neighbourhood,
    ) -> Result<Found, Error> {
        let Some(part) = &self.part else {
            return Ok(Found::nothing(if self.job.stop.is_due() {
                Status::Interrupted
            } else {
                Status::Infeasible
            }));
        };
        let outcome = self.solvers.solve_part(query, part, &neighbourhood(part))?;
        let choices = outcome.values().map(|values| part.master.choices(values));
        Ok(Found { choices, ..Found::nothing(outcome.status()) })
    }

    /// The plan, or one that frozen cuts take to be as good and that has less risk.
    fn least_risky(&self, choices: Vec<Arc<Choice>>) -> Result<Vec<Arc<Choice>>, Error> {
        let Some((breaker, frozen)) = self.tie_breaker.as_ref().zip(self.solvers.frozen_subsets()) else {
            return Ok(choices);
        };
        Ok(breaker.improve(self.job, frozen, &Solution::of(&self.job.network, &choices))?.unwrap_or(choices))
    }

    /// Evaluates the solver's sites and keeps them. The sweep sees the risk as the model has it.
    fn point(&mut self, choices: &[Arc<Choice>]) -> Point<Arc<Solution>> {
        let mut solution = Solution::of(&self.job.network, choices);
        solution.model_risk =
            self.solvers.frozen_subsets().map(|frozen| frozen_risk(frozen, &solution.losses));
        let risk = solution.model_risk.unwrap_or_else(|| self.job.risk(&solution.losses));
        self.archive.offer(solution.clone());
        Point { objectives: [solution.cost.into(), risk], solution: Arc::new(solution) }
    }
}
