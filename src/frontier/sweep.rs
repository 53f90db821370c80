//! The paper's methods: the master model as a bi-objective problem, swept by a method of [`crate::biobjective`].
//!
//! The solver proposes sites. Every plan is then evaluated anew, so no value rests on the solver's tolerances or on
//! the slack that a model leaves outside the tail.

use std::sync::Arc;

use tailcut_solver::{Callback, Constraint, Neighbourhood, Outcome, Row, Settings, Solver, Status};

use super::archive::Archive;
use super::checkpoint::Checkpoint;
use super::guide::Guide;
use super::plan::Assembler;
use super::{Error, Options, Recourse};
use crate::biobjective::{Answer, End, Objective, Point, Problem, Query, Scope, Steps, Sweep};
use crate::component::{Formulation, Table};
use crate::instance::Decimal;
use crate::master::{Form, Job, Master, Part, RiskModel, Solution, SubsetCuts};
use crate::recourse::{Choice, Cost, Stop};
use crate::risk::{self, Subset};

/// The most subsets that a new solver starts with, unless they are frozen.
const MAX_SEEDED_SUBSETS: usize = 32;

struct Facility<'a, 'b> {
    job: &'a Job<'a>,
    options: &'b Options,
    archive: &'b mut Archive<'a>,
    checkpoint: &'b mut Checkpoint,
    model: RiskModel,
    forms: Vec<Form>,
    master: Arc<Master>,
    /// For each objective, a solver that minimises it and the row that limits the other.
    solvers: [Option<(Solver, Row)>; 2],
    /// The subsets that have been cut with, in order.
    subsets: Vec<Subset>,
    /// Whether those are all the cuts that there will be.
    frozen: bool,
    searches: usize,
    /// The sub-problem of the last RINS. Local branching goes on in it.
    part: Option<Arc<Part>>,
    assembler: Assembler<'a>,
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
    let forms = forms(job, options.recourse);
    let Some(master) = Master::new(&job.network, &job.tail, forms.clone(), model, &job.stop) else {
        return Ok(Vec::new());
    };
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
        options,
        archive,
        checkpoint,
        model,
        part: None,
        forms,
        master: Arc::new(master),
        solvers: [None, None],
        subsets: if options.initial_cut { first_subsets(job, model) } else { Vec::new() },
        frozen: false,
        searches: 0,
        assembler: Assembler::new(job),
    };
    let seen = sweep.run(&mut problem)?;
    checkpoint.save(job, archive)?;
    let pair = |point: &Point<Arc<Solution>>| {
        (job.instance.money(point.solution.cost * job.network.cost_step), job.tail.cvar(point.objectives[1]))
    };
    Ok(if model == RiskModel::SubsetFixed { seen.points().iter().map(pair).collect() } else { Vec::new() })
}

/// The paper's initial cut, and the cut that the plainest candidate gets: the plan that opens nothing.
fn first_subsets(job: &Job<'_>, model: RiskModel) -> Vec<Subset> {
    if model == RiskModel::Classical {
        return Vec::new();
    }
    let nothing = Solution::of(job.instance, &job.network, &job.empty);
    let mut subsets = vec![job.tail.initial_subset(job.instance), job.tail.worst_subset(&nothing.losses)];
    subsets.iter_mut().for_each(|subset| subset.sort_unstable());
    subsets.dedup();
    subsets
}

fn forms(job: &Job<'_>, recourse: Recourse) -> Vec<Form> {
    if recourse == Recourse::Assignment {
        return vec![Form::Assignment; job.empty.len()];
    }
    let form = |(table, component): (Table, _)| {
        if table.is_complete() {
            Form::Table(table.choices().to_vec())
        } else if let Formulation::Covering(coverage) = Formulation::choose(component, &job.stop) {
            Form::Covering(coverage)
        } else {
            Form::Patterns
        }
    };
    let components = &job.network.components;
    Table::list_small(components, &job.empty, &job.stop).into_iter().zip(components).map(form).collect()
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
        if self.model == RiskModel::SubsetFixed && !self.frozen && !is_extreme {
            (self.frozen, self.solvers) = (true, [None, None]);
        }
        self.searches += 1;
        let Found { choices, status, bound } = self.search(query)?;

        let best = choices.map(|choices| self.point(&choices));
        let other = query.objective.other();
        let found = best
            .iter()
            .chain(query.start)
            .filter(|point| point.objectives[other.index()] <= query.limits[other.index()]);
        let bound = found.map(|point| point.objectives[query.objective.index()]).fold(bound, Steps::min);
        self.archive.known.prove(query.objective, query.limits, bound);
        self.archive.report();
        if self.checkpoint.is_due() {
            self.checkpoint.save(self.job, self.archive)?;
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

    /// A solver for one objective, and the row that limits the other.
    fn new_solver(&self, master: &Master, objective: Objective) -> Result<(Solver, Row), Error> {
        let Master { cost_terms, cvar_terms, .. } = master;
        let mut model = master.model.clone();
        let limited = if objective == Objective::First {
            cvar_terms.iter().for_each(|&(var, _)| model.set_cost(var, 0.0));
            cost_terms.iter().for_each(|&(var, cost)| model.set_cost(var, cost));
            cvar_terms
        } else {
            cost_terms
        };
        let row = model.add_row(Constraint::at_most(limited.iter().copied(), f64::INFINITY));
        for subset in
            self.subsets.iter().rev().take(if self.frozen { usize::MAX } else { MAX_SEEDED_SUBSETS })
        {
            model.add_row(master.cut(subset));
        }
        Ok((Solver::new(model)?, row))
    }

    /// A limit on an objective as the model counts it, halfway to the next value.
    fn in_model(&self, objective: Objective, limit: Steps) -> f64 {
        match objective {
            _ if limit == Steps::MAX => f64::INFINITY,
            Objective::First => limit as f64 + 0.5,
            Objective::Second => self.master.precision.in_model(limit as f64) + self.master.precision.slack(),
        }
    }

    fn settings(&self, query: &Query<'_, Arc<Solution>>, limits: [Steps; 2]) -> Settings {
        let mut settings = self.job.stop.settings().threads(self.options.threads.max(1));
        if let Some(nodes) = query.node_limit {
            settings = settings.node_limit(nodes);
        }
        let limit = Some(limits[query.objective.index()]).filter(|&limit| limit < Steps::MAX);
        match (query.objective, limit) {
            (Objective::First, None) => settings,
            (Objective::First, Some(limit)) => settings.cutoff(self.in_model(Objective::First, limit)),
            (Objective::Second, _) => self
                .master
                .under(limit.map(|limit| limit + 1), settings)
                .absolute_gap(self.master.precision.in_model(self.job.tolerance as f64)),
        }
    }

    /// The plan of each component in a known solution.
    fn choices(&mut self, solution: &Solution) -> Vec<Arc<Choice>> {
        self.assembler.choices(&solution.open, &solution.witnesses, &Stop::never()).unwrap_or_default()
    }

    /// Sets a solver's limit and lets `solve` run it under the model's callback.
    fn run(
        &mut self,
        (master, solver, row): (&Master, &mut Solver, Row),
        (query, limits): (&Query<'_, Arc<Solution>>, [Steps; 2]),
        solve: impl FnOnce(&mut Solver, &Settings, &dyn Callback) -> Result<Outcome, tailcut_solver::Error>,
    ) -> Result<Outcome, Error> {
        let other = query.objective.other();
        solver.set_row_bounds(row, f64::NEG_INFINITY, self.in_model(other, limits[other.index()]))?;
        let cuts =
            (self.model != RiskModel::Classical && !self.frozen).then(|| SubsetCuts::new(master, true));
        let budget = limits[0].min(self.job.top.into()) as Cost;
        let guide =
            Guide::new(master, cuts.as_ref(), self.frozen.then_some(&self.subsets), budget, &self.job.stop);
        let outcome = solve(solver, &self.settings(query, limits), &guide)?;
        for subset in cuts.map(SubsetCuts::into_subsets).unwrap_or_default() {
            if !self.subsets.contains(&subset) {
                self.subsets.push(subset);
            }
        }
        Ok(outcome)
    }

    fn search(&mut self, query: &Query<'_, Arc<Solution>>) -> Result<Found, Error> {
        match query.scope {
            Scope::Rins { guide } => {
                let (outcome, guide) = (self.solve_whole(query, true)?, self.choices(guide));
                let bound = self.proven(query.objective, &outcome);
                let whole = (&*self.master, &self.forms[..], self.model);
                let part =
                    outcome.values().and_then(|shares| Part::between(whole, &guide, shares, &self.job.stop));
                self.part = part.map(Arc::new);
                Ok(Found { bound, ..self.search_part(query, |part| part.rins(&guide))? })
            }
            Scope::LocalBranching { centre, radius } => {
                let centre = self.choices(centre);
                self.search_part(query, |part| part.ball(&centre, radius))
            }
            _ => {
                let outcome = self.solve_whole(query, false)?;
                let choices = outcome.values().map(|values| self.master.choices(values));
                Ok(Found { choices, status: outcome.status(), bound: self.proven(query.objective, &outcome) })
            }
        }
    }

    /// Solves the master, or only its relaxation, with the solver that is kept for the query's objective.
    fn solve_whole(&mut self, query: &Query<'_, Arc<Solution>>, relaxed: bool) -> Result<Outcome, Error> {
        let master = self.master.clone();
        let (mut solver, row) = match self.solvers[query.objective.index()].take() {
            Some(kept) => kept,
            None => self.new_solver(&master, query.objective)?,
        };
        if let Some(start) = query.start.filter(|_| !relaxed && !self.job.stop.is_due()) {
            let values = master.point(&self.choices(&start.solution), self.frozen.then_some(&self.subsets));
            solver.add_start(master.model.vars().zip(values))?;
        }
        let solve = if relaxed { Solver::solve_relaxation } else { Solver::solve_with };
        let outcome = self.run((&master, &mut solver, row), (query, query.limits), solve)?;
        self.solvers[query.objective.index()] = Some((solver, row));
        Ok(outcome)
    }

    /// Searches a neighbourhood within the sub-problem of the last RINS.
    fn search_part(
        &mut self,
        query: &Query<'_, Arc<Solution>>,
        neighbourhood: impl FnOnce(&Part) -> Neighbourhood,
    ) -> Result<Found, Error> {
        let Some(part) = self.part.clone() else {
            return Ok(Found::nothing(if self.job.stop.is_due() {
                Status::Interrupted
            } else {
                Status::Infeasible
            }));
        };
        let (near, mut limits) = (neighbourhood(&part), query.limits);
        if let Some(start) = query.start {
            limits[query.objective.index()] = start.objectives[query.objective.index()] - 1;
        }
        limits[0] -= Steps::from(part.fixed_cost);
        let (mut solver, row) = self.new_solver(&part.master, query.objective)?;
        let outcome =
            self.run((&part.master, &mut solver, row), (query, limits), |solver, settings, callback| {
                solver.solve_neighbourhood(&near, settings, callback)
            })?;
        let choices = outcome.values().map(|values| part.master.choices(values));
        Ok(Found { choices, ..Found::nothing(outcome.status()) })
    }

    fn proven(&self, objective: Objective, outcome: &Outcome) -> Steps {
        match objective {
            _ if outcome.status() == Status::Infeasible => Steps::MAX,
            Objective::First => (outcome.bound() - 0.5).ceil().max(0.0) as Steps,
            Objective::Second => self.master.least_risk(outcome.bound()),
        }
    }

    /// Evaluates the solver's sites and keeps them. The sweep sees the risk as the model has it.
    fn point(&mut self, choices: &[Arc<Choice>]) -> Point<Arc<Solution>> {
        let mut solution = Solution::of(self.job.instance, &self.job.network, choices);
        let frozen = self.subsets.iter().map(|subset| risk::weighted(subset, &solution.losses));
        solution.model_risk = self.frozen.then(|| frozen.max().unwrap_or(0));
        let risk = solution.model_risk.unwrap_or_else(|| self.job.tail.risk(&solution.losses));
        self.archive.offer(solution.clone());
        Point { objectives: [solution.cost.into(), risk], solution: Arc::new(solution) }
    }
}
