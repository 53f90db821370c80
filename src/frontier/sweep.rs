//! The paper's methods: the master model as a bi-objective problem, swept by a method of [`crate::biobjective`].
//!
//! The solver proposes sites. Every plan is then evaluated anew, so no value rests on the solver's tolerances or on
//! the slack that a model leaves outside the tail.

use std::sync::Arc;

use tailcut_solver::{Callback, Constraint, Neighbourhood, Outcome, Row, Settings, Solver, Status};

use super::archive::Archive;
use super::checkpoint::Checkpoint;
use super::guide::Guide;
use super::job::Job;
use super::plan::{Assembler, Solution};
use super::{Error, Recourse, RiskModel};
use crate::biobjective::{Answer, End, Objective, Point, Problem, Query, Scope, Steps, Sweep};
use crate::formulation::{Form, Master, SubsetCuts, Table};
use crate::instance::Decimal;
use crate::recourse::{Cost, Stop};
use crate::risk::{self, Subset};

struct Facility<'a, 'b> {
    job: &'a Job<'a>,
    archive: &'b mut Archive<'a>,
    checkpoint: &'b mut Checkpoint,
    master: Master,
    model: RiskModel,
    /// For each objective, a solver that minimises it and the row that limits the other.
    solvers: [Option<(Solver, Row)>; 2],
    /// The subsets whose cuts a new solver starts with.
    subsets: Vec<Subset>,
    /// Whether those are all the cuts that there will be.
    frozen: bool,
    assembler: Assembler<'a>,
}

/// Runs the chosen method. Returns the frontier as the model saw it, if its cuts were frozen.
pub(super) fn run<'a>(
    job: &'a Job<'a>,
    archive: &mut Archive<'a>,
    checkpoint: &mut Checkpoint,
) -> Result<Vec<(Decimal, f64)>, Error> {
    let (options, model) = (job.options, job.options.model.unwrap_or(RiskModel::Subset));
    let Some(master) = Master::new(&job.network, &job.tail, forms(job), model, &job.stop) else {
        return Ok(Vec::new());
    };
    let initial =
        (options.initial_cut && model != RiskModel::Classical).then(|| job.tail.initial_subset(job.instance));
    let mut sweep =
        Sweep::new(options.method.unwrap_or_default()).budgets(job.lowest.into()..=job.top.into());
    if let Some(nodes) = options.neighbourhood_nodes {
        sweep = sweep.neighbourhood_nodes(nodes);
    }
    if let Some(radius) = options.neighbourhood_radius {
        sweep = sweep.neighbourhood_radius(radius);
    }
    let (subsets, assembler) = (initial.into_iter().collect(), Assembler::new(job));
    let mut problem = Facility {
        job,
        archive,
        checkpoint,
        master,
        model,
        solvers: [None, None],
        subsets,
        frozen: false,
        assembler,
    };
    let seen = sweep.run(&mut problem)?;
    checkpoint.save(job, archive)?;
    let pair = |point: &Point<Arc<Solution>>| {
        (job.instance.money(point.solution.cost * job.network.cost_step), job.tail.cvar(point.objectives[1]))
    };
    Ok(if model == RiskModel::SubsetFixed { seen.points().iter().map(pair).collect() } else { Vec::new() })
}

fn forms(job: &Job<'_>) -> Vec<Form> {
    if job.options.recourse == Recourse::Assignment {
        return vec![Form::Assignment; job.empty.len()];
    }
    let form = |table: Table| {
        if table.is_complete() { Form::Table(table.choices().to_vec()) } else { Form::Patterns }
    };
    Table::list_small(&job.network.components, &job.empty, &job.stop).into_iter().map(form).collect()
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
        let (mut solver, row) = match self.solvers[query.objective.index()].take() {
            Some(kept) => kept,
            None => self.new_solver(query.objective)?,
        };
        let other = query.objective.other();
        solver.set_row_bounds(row, f64::NEG_INFINITY, self.in_model(other, query.limits[other.index()]))?;
        let (outcome, bound) = self.search(&mut solver, query)?;
        self.solvers[query.objective.index()] = Some((solver, row));
        if self.model == RiskModel::SubsetFixed && !self.frozen {
            (self.frozen, self.solvers) = (true, [None, None]);
        }

        let best = outcome.values().map(|values| self.point(values));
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
        let end = match outcome.status() {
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

    fn new_solver(&self, objective: Objective) -> Result<(Solver, Row), Error> {
        let Master { cost_terms, cvar_terms, .. } = &self.master;
        let mut model = self.master.model.clone();
        let limited = if objective == Objective::First {
            cvar_terms.iter().for_each(|&(var, _)| model.set_cost(var, 0.0));
            cost_terms.iter().for_each(|&(var, cost)| model.set_cost(var, cost));
            cvar_terms
        } else {
            cost_terms
        };
        let row = model.add_row(Constraint::at_most(limited.iter().copied(), f64::INFINITY));
        for subset in &self.subsets {
            model.add_row(self.master.cut(subset));
        }
        Ok((Solver::new(model)?, row))
    }

    /// A limit on an objective as the model counts it, halfway to the next value.
    fn in_model(&self, objective: Objective, limit: Steps) -> f64 {
        match objective {
            _ if limit == Steps::MAX => f64::INFINITY,
            Objective::First => limit as f64 + 0.5,
            Objective::Second => limit as f64 * self.master.step() + self.master.slack(),
        }
    }

    fn settings(&self, query: &Query<'_, Arc<Solution>>) -> Settings {
        let mut settings = self.job.stop.settings().threads(self.job.options.threads.max(1));
        if let Some(nodes) = query.node_limit {
            settings = settings.node_limit(nodes);
        }
        if query.limits[query.objective.index()] < Steps::MAX {
            settings = settings.cutoff(self.in_model(query.objective, query.limits[query.objective.index()]));
        }
        if query.objective == Objective::Second {
            settings = settings.absolute_gap(self.job.tolerance as f64 * self.master.step());
            if self.master.is_sharp() {
                settings = settings.objective_step(self.master.step());
            }
        }
        settings
    }

    /// A known plan as a point of the model.
    fn values(&mut self, solution: &Solution) -> Vec<f64> {
        let choices =
            self.assembler.choices(&solution.open, &solution.witnesses, &Stop::never()).unwrap_or_default();
        self.master.point(&choices, self.frozen.then_some(&self.subsets))
    }

    /// Runs the solver. Also returns what it proves of the whole problem.
    fn search(
        &mut self,
        solver: &mut Solver,
        query: &Query<'_, Arc<Solution>>,
    ) -> Result<(Outcome, Steps), Error> {
        if let Some(start) = query.start {
            solver.add_start(self.master.model.vars().zip(self.values(&start.solution)))?;
        }
        let centre = match query.scope {
            Scope::Rins { guide: centre } | Scope::LocalBranching { centre, .. } => self.values(centre),
            _ => Vec::new(),
        };
        let (settings, decisions) = (self.settings(query), self.master.decisions());
        let cuts =
            (self.model != RiskModel::Classical && !self.frozen).then(|| SubsetCuts::new(&self.master, true));
        let budget = query.limits[0].min(self.job.top.into()) as Cost;
        let guide = Guide::new(&self.master, cuts.as_ref(), self.frozen.then_some(&self.subsets), budget);
        let callback: &dyn Callback = &guide;
        let (outcome, bound) = match query.scope {
            Scope::Rins { .. } => {
                let relaxation = solver.solve_relaxation(&settings, callback)?;
                let bound = self.proven(query.objective, &relaxation);
                let near = Neighbourhood::rins(&decisions, &centre, relaxation.values().unwrap_or(&centre));
                (solver.solve_neighbourhood(&near, &settings, callback)?, bound)
            }
            Scope::LocalBranching { radius, .. } => {
                let ball = Neighbourhood::local_branching(&decisions, &centre, radius);
                (solver.solve_neighbourhood(&ball, &settings, callback)?, Steps::MIN)
            }
            _ => {
                let outcome = solver.solve_with(&settings, callback)?;
                let bound = self.proven(query.objective, &outcome);
                (outcome, bound)
            }
        };
        drop(guide);
        for subset in cuts.map(SubsetCuts::into_subsets).unwrap_or_default() {
            if self.model == RiskModel::SubsetFixed && !self.subsets.contains(&subset) {
                self.subsets.push(subset);
            }
        }
        Ok((outcome, bound))
    }

    fn proven(&self, objective: Objective, outcome: &Outcome) -> Steps {
        match objective {
            _ if outcome.status() == Status::Infeasible => Steps::MAX,
            Objective::First => (outcome.bound() - 0.5).ceil().max(0.0) as Steps,
            Objective::Second => self.master.least_risk(outcome.bound()),
        }
    }

    /// Evaluates the solver's sites and keeps them. The sweep sees the risk as the model has it.
    fn point(&mut self, values: &[f64]) -> Point<Arc<Solution>> {
        let mut solution = Solution::of(self.job.instance, &self.job.network, &self.master.choices(values));
        let frozen = self.subsets.iter().map(|subset| risk::weighted(subset, &solution.losses));
        solution.model_risk = self.frozen.then(|| frozen.max().unwrap_or(0));
        let risk = solution.model_risk.unwrap_or_else(|| self.job.tail.risk(&solution.losses));
        self.archive.offer(solution.clone());
        Point { objectives: [solution.cost.into(), risk], solution: Arc::new(solution) }
    }
}
