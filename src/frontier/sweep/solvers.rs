//! The master of a sweep and its solvers: what one budget leaves for the next, and how each solve is set up.

use std::sync::Arc;

use bitvec::vec::BitVec;
use tailcut_solver::{Callback, Constraint, Feature, Neighbourhood, Outcome, Row, Settings, Solver, Status};

use super::guide::Guide;
use super::scenarios::Scenarios;
use crate::biobjective::{Method, Objective, Query, Steps};
use crate::frontier::error::Error;
use crate::frontier::options::{Addition, Options};
use crate::master::{Form, Job, Master, Part, PartOptions, RecourseCuts, RiskModel, Solution, forms};
use crate::recourse::{Choice, Cost};
use crate::risk::{Losses, Subset, SubsetCuts};

/// The most subsets that a new solver starts with, unless they are frozen.
const MAX_SEEDED_SUBSETS: usize = 32;
/// Once a plain search needs more nodes than this, the solver's own cuts pay for the rest of the sweep.
const PLAIN_NODES: u64 = 100;

pub(super) struct Solvers<'a> {
    job: &'a Job<'a>,
    options: &'a Options,
    model: RiskModel,
    forms: Vec<Form>,
    pub(super) master: Arc<Master>,
    /// Those that the master is to have, unless it has all.
    scenarios: Option<Scenarios>,
    recourse_cuts: RecourseCuts,
    /// For each objective, a solver that minimises it and the row that limits the other.
    solvers: [Option<(Solver, Row)>; 2],
    /// The subsets that have been cut with, in order.
    subsets: Vec<Subset>,
    /// Whether those are all the cuts that there will be.
    frozen: bool,
    /// Whether a plain search has run out of nodes.
    needs_cuts: bool,
}

fn all_scenarios(job: &Job<'_>) -> BitVec {
    BitVec::repeat(true, job.instance.scenarios())
}

/// The paper's initial cut, and the cut that the plainest candidate gets: the plan that opens nothing.
fn first_subsets(job: &Job<'_>, model: RiskModel) -> Vec<Subset> {
    if model == RiskModel::Classical {
        return Vec::new();
    }
    let nothing = Solution::of(&job.network, &job.empty);
    let mut subsets = vec![job.instance.initial_subset(&job.tail), job.worst_subset(&nothing.losses)];
    subsets.iter_mut().for_each(|subset| subset.sort_unstable());
    subsets.dedup();
    subsets
}

/// Solves without the solver's own cuts, heuristics and restarts. `None` if that needs more nodes than a plain search gets.
fn plain_search(
    settings: &Settings,
    node_limit: Option<u64>,
    solve: impl FnOnce(&Settings) -> Result<Outcome, tailcut_solver::Error>,
) -> Result<Option<Outcome>, Error> {
    let nodes = node_limit.unwrap_or(u64::MAX).min(PLAIN_NODES);
    let idle = [Feature::Cuts, Feature::Heuristics, Feature::Restarts];
    let settings =
        idle.into_iter().fold(settings.clone(), |settings, feature| settings.feature(feature, false));
    let outcome = solve(&settings.node_limit(nodes))?;
    Ok((outcome.status() != Status::NodeLimit || node_limit == Some(nodes)).then_some(outcome))
}

impl<'a> Solvers<'a> {
    /// `None` if the run must stop first.
    pub(super) fn new(job: &'a Job<'a>, options: &'a Options, model: RiskModel) -> Option<Self> {
        let forms = forms(job, options.recourse);
        let subsets = if options.initial_cut { first_subsets(job, model) } else { Vec::new() };
        let has_rows = forms.iter().any(|form| matches!(form, Form::Assignment | Form::Patterns));
        let is_lazy = has_rows && model != RiskModel::Classical && options.adds(Addition::LazyScenarios);
        let scenarios = is_lazy.then(|| Scenarios::of(job.instance.scenarios(), &subsets));
        let wanted = scenarios.as_ref().map_or_else(|| all_scenarios(job), Scenarios::wanted);
        let master =
            Master::with_scenarios(&job.network, &job.tail, (forms.clone(), model, &wanted), &job.stop)?;
        Some(Self {
            job,
            options,
            model,
            forms,
            master: Arc::new(master),
            scenarios,
            recourse_cuts: RecourseCuts::new(&job.network, options.adds(Addition::Envelopes)),
            solvers: [None, None],
            subsets,
            frozen: false,
            needs_cuts: false,
        })
    }

    /// Begins a search. Past the point of least risk, the frozen model gets no more cuts.
    pub(super) fn begin(&mut self, is_extreme: bool) {
        match self.model {
            RiskModel::SubsetFixed if !self.frozen && !is_extreme => {
                (self.frozen, self.solvers) = (true, [None, None])
            }
            RiskModel::Subset => self.scenarios.iter_mut().for_each(Scenarios::advance),
            _ => {}
        }
    }

    pub(super) fn frozen_subsets(&self) -> Option<&[Subset]> {
        self.frozen.then_some(&self.subsets)
    }

    /// Calls for the scenarios of a plan's tail, unless the cuts are frozen. Returns whether any was missing.
    pub(super) fn admit(&mut self, solution: &Solution) -> bool {
        let scenarios = self.scenarios.as_mut().filter(|_| !self.frozen);
        let subset = scenarios
            .and_then(|scenarios| scenarios.admit(&self.job.tail, self.job.scenarios(&solution.losses)));
        subset.map(|subset| self.subsets.push(subset)).is_some()
    }

    /// Gives the master the scenarios that are called for. False if the run must stop first.
    pub(super) fn renew_master(&mut self) -> bool {
        let Job { network, tail, stop, .. } = self.job;
        if let Some(wanted) = self.scenarios.as_ref().map(Scenarios::wanted)
            && wanted != self.master.scenarios
        {
            match Master::with_scenarios(network, tail, (self.forms.clone(), self.model, &wanted), stop) {
                Some(master) => (self.master, self.solvers) = (Arc::new(master), [None, None]),
                None => return false,
            }
        }
        !stop.is_due()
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

    /// Whether a master gets an addition. Plan tables need none.
    fn helps(&self, master: &Master, addition: Addition) -> bool {
        self.options.adds(addition) && !master.site_vars().is_empty()
    }

    /// Whether the solver is to do without its own cuts, heuristics and restarts.
    fn is_plain(&self, master: &Master, objective: Objective) -> bool {
        // The callback's plans meet a budget, and not a limit on the risk, under which the balanced box keeps searching.
        let limits_risk = objective == Objective::First && self.options.method == Some(Method::BalancedBox);
        self.helps(master, Addition::PlainSearch)
            && !limits_risk
            && !self.needs_cuts
            && [Addition::RoundedPlans, Addition::RecourseCuts]
                .into_iter()
                .all(|needed| self.options.adds(needed))
            && self.recourse_cuts.are_facets(master)
    }

    fn settings(&self, master: &Master, query: &Query<'_, Arc<Solution>>, limits: [Steps; 2]) -> Settings {
        let mut settings = self.job.stop.settings().threads(self.options.threads.max(1));
        if self.options.adds(Addition::SitesFirst) {
            settings = settings.priorities(master.site_vars().into_iter().map(|(_, var)| (var, 1)));
        }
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

    /// Sets a solver's limit and lets `solve` run it under the model's callback.
    fn run(
        &mut self,
        (master, solver, row): (&Master, &mut Solver, Row),
        (query, limits): (&Query<'_, Arc<Solution>>, [Steps; 2]),
        solve: impl Fn(&mut Solver, &Settings, &dyn Callback) -> Result<Outcome, tailcut_solver::Error>,
    ) -> Result<Outcome, Error> {
        let other = query.objective.other();
        solver.set_row_bounds(row, f64::NEG_INFINITY, self.in_model(other, limits[other.index()]))?;
        let cuts = (self.model != RiskModel::Classical && !self.frozen).then(|| SubsetCuts::new(master));
        let budget = limits[0].min(self.job.top.into()) as Cost;
        let guide = Guide {
            master,
            subset_cuts: cuts.as_ref(),
            recourse_cuts: self.helps(master, Addition::RecourseCuts).then_some(&self.recourse_cuts),
            frozen: self.frozen.then_some(&self.subsets),
            budget: self.helps(master, Addition::RoundedPlans).then_some(budget),
            stop: &self.job.stop,
            posted: Default::default(),
        };
        let (settings, is_plain) =
            (self.settings(master, query, limits), self.is_plain(master, query.objective));
        let mut solve = |settings: &Settings| solve(solver, settings, &guide);
        let plain = if is_plain { plain_search(&settings, query.node_limit, &mut solve)? } else { None };
        let needs_cuts = is_plain && plain.is_none();
        let outcome = plain.map_or_else(|| solve(&settings), Ok)?;
        self.needs_cuts |= needs_cuts;
        for subset in cuts.map(SubsetCuts::into_subsets).unwrap_or_default() {
            if !self.subsets.contains(&subset) {
                self.subsets.push(subset);
            }
        }
        Ok(outcome)
    }

    /// Solves the master, or only its relaxation, with the solver that is kept for the query's objective.
    pub(super) fn solve_whole(
        &mut self,
        query: &Query<'_, Arc<Solution>>,
        start: Option<&[Arc<Choice>]>,
        relaxed: bool,
    ) -> Result<Outcome, Error> {
        let master = self.master.clone();
        let (mut solver, row) = match self.solvers[query.objective.index()].take() {
            Some(kept) => kept,
            None => self.new_solver(&master, query.objective)?,
        };
        if let Some(start) = start {
            let values = master.point(start, self.frozen.then_some(&self.subsets));
            solver.add_start(master.model.vars().zip(values))?;
        }
        let solve = if relaxed { Solver::solve_relaxation } else { Solver::solve_with };
        let outcome = self.run((&master, &mut solver, row), (query, query.limits), solve)?;
        self.solvers[query.objective.index()] =
            self.options.adds(Addition::WarmSolver).then_some((solver, row));
        Ok(outcome)
    }

    /// The sub-problem of RINS between a plan and a relaxation of the master. `None` if the run must stop first.
    pub(super) fn part(&self, plan: &[Arc<Choice>], relaxation: &[f64]) -> Option<Part> {
        let scenarios = if self.frozen { self.master.scenarios.clone() } else { all_scenarios(self.job) };
        let whole = (&*self.master, &self.forms[..], self.model, &scenarios);
        let options = PartOptions {
            lists: self.options.adds(Addition::SmallNeighbourhoods),
            frees_core: self.options.adds(Addition::Core),
        };
        Part::between(whole, plan, relaxation, &options, &self.job.stop)
    }

    pub(super) fn solve_part(
        &mut self,
        query: &Query<'_, Arc<Solution>>,
        part: &Part,
        near: &Neighbourhood,
    ) -> Result<Outcome, Error> {
        let mut limits = query.limits;
        if let Some(start) = query.start {
            limits[query.objective.index()] = start.objectives[query.objective.index()] - 1;
        }
        limits[0] -= Steps::from(part.fixed_cost);
        let (mut solver, row) = self.new_solver(&part.master, query.objective)?;
        self.run((&part.master, &mut solver, row), (query, limits), |solver, settings, callback| {
            solver.solve_neighbourhood(near, settings, callback)
        })
    }

    pub(super) fn proven(&self, objective: Objective, outcome: &Outcome) -> Steps {
        match objective {
            _ if outcome.status() == Status::Infeasible => Steps::MAX,
            Objective::First => (outcome.bound() - 0.5).ceil().max(0.0) as Steps,
            Objective::Second => self.master.least_risk(outcome.bound()),
        }
    }
}
