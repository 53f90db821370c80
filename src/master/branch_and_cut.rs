//! One budget on the solver: all components under the CVaR itself, with subset cuts through the callback.
//!
//! Reduced costs under a weighting first drop the plans that cannot be in a sum under the level. A component with only
//! listed plans left enters as a table, and any other as rows. A budget that resists gets two neighbourhoods
//! first, which carry the plans of the budgets beside it over: RINS (Danna, Rothberg and Le Pape 2005) and local
//! branching (Fischetti and Lodi 2003).

use std::sync::Arc;

use tailcut_solver::{Constraint, Error, Neighbourhood, Outcome, Settings, Solver, Status, Var};

use super::hull::Hull;
use super::staircase::{Alternatives, Step};
use super::weighting::alternatives;
use super::{Decomposition, Form, Job, Master, OpenBudget, RiskModel, Solution, Weighting};
use crate::component::{CoverRows, Formulation, SOLVER_WORK};
use crate::recourse::{Choice, Cost, Evaluator};
use crate::risk::{Losses, Risk, Subset, SubsetCuts};

/// Local branching may open or close this many sites: a few swaps, beside the step from the other budget.
const RADIUS: usize = 7;
/// Each neighbourhood gets one part of an attempt's work in this many.
const NEIGHBOURHOOD_PARTS: u64 = 4;

/// The first LP of assignment rows takes `LP_WORK * (pairs * scenarios)^1.5`, as measured from 2,000 to 36,000 pairs.
const LP_WORK: f64 = 100.0;

/// What an attempt found out. It speaks of all plans.
#[derive(Default)]
pub(crate) struct Attempt {
    /// Plans within the budget, each with one choice for each component.
    pub(crate) plans: Vec<Vec<Arc<Choice>>>,
    pub(crate) lower_bound: Risk,
    /// Whether the solver came to an end, so that more work would change nothing.
    pub(crate) has_ended: bool,
    pub(crate) work: u64,
}

/// What reduced costs leave of a component.
struct Remainder {
    form: Form,
    /// What its plans may cost, if it enters as rows.
    costs: Option<[Cost; 2]>,
}

/// A budget that is about to go to the solver.
pub(crate) struct BudgetModel<'a> {
    pub(crate) decomposition: &'a Decomposition<'a>,
    pub(crate) weighting: &'a Weighting,
    pub(crate) open_budget: &'a OpenBudget,
}

impl Decomposition<'_> {
    /// A guess at the work of a budget's first LP.
    pub(crate) fn lp_work(&self) -> u64 {
        let large = self.large.iter().filter(|large| !self.tables[large.component].is_complete());
        let works = large.map(|large| match &large.formulation {
            Formulation::Covering(coverage) => coverage.lp_work(),
            _ => {
                let pairs = self.job.network.components[large.component].pairs();
                (LP_WORK * ((pairs * self.job.network.totals.len()) as f64).powf(1.5)) as u64
            }
        });
        // The solver branches on all components in one tree, so each makes the others dearer.
        works.clone().fold(0, u64::saturating_add).saturating_mul(works.count() as u64)
    }

    /// Whether a budget's model has only tables and covering rows, whose relaxation is nearly tight.
    pub(crate) fn has_tight_model(&self) -> bool {
        self.large.iter().all(|large| {
            matches!(large.formulation, Formulation::Covering(_))
                || self.tables[large.component].is_complete()
        })
    }
}

impl BudgetModel<'_> {
    /// `None` if no plan is under the level.
    fn remainders(&self) -> Option<Vec<Remainder>> {
        let (Decomposition { job, tables, large, .. }, weights) =
            (self.decomposition, &self.weighting.weights);
        let position = |number: usize| large.binary_search_by_key(&number, |large| large.component).ok();
        let class = |number: usize| match position(number) {
            Some(at) => Alternatives::new(self.weighting.own_bounds[at].steps().iter().copied()),
            None => alternatives(&tables[number], weights),
        };
        let classes: Vec<Alternatives> = (0..tables.len()).map(class).collect();
        let price = Hull::new(&classes).price(self.open_budget.budget);
        let priced = |step: &Step| step.value + price * step.cost as f64;
        let least: Vec<f64> = classes
            .iter()
            .map(|class| class.stairs.steps().iter().map(priced).fold(f64::INFINITY, f64::min))
            .collect();
        let room = job.cutoff(self.open_budget.level) + price * self.open_budget.budget as f64
            - least.iter().sum::<f64>();
        let remainder = |number: usize| {
            let is_kept = |cost: Cost, value: f64| priced(&Step { cost, value }) - least[number] <= room;
            let spans = position(number).map_or(&[][..], |at| &self.weighting.unlisted[at].spans);
            if let Some(at) =
                position(number).filter(|_| spans.iter().any(|span| is_kept(span.start, span.lower_bound)))
            {
                let steps = classes[number].stairs.spans(self.open_budget.budget);
                let kept: Vec<_> = steps.filter(|(step, _)| is_kept(step.cost, step.value)).collect();
                let form = match &large[at].formulation {
                    Formulation::Covering(coverage) => Form::Covering(coverage.clone()),
                    _ => Form::Patterns,
                };
                return Some(Remainder { form, costs: Some([kept.first()?.0.cost, kept.last()?.1]) });
            }
            let kept = tables[number]
                .choices()
                .iter()
                .filter(|choice| is_kept(choice.cost, weights.value(&choice.losses)));
            Some(Remainder {
                form: Form::Table(Some(kept.cloned().collect::<Vec<_>>()).filter(|kept| !kept.is_empty())?),
                costs: None,
            })
        };
        (0..tables.len()).map(remainder).collect()
    }

    /// Looks for plans under the level. If it is given the plans of the `neighbours` below and above, it starts there.
    pub(crate) fn solve(&self, neighbours: Option<[&Solution; 2]>, work: u64) -> Result<Attempt, Error> {
        let (job, OpenBudget { budget, level, incumbent, .. }) = (self.decomposition.job, self.open_budget);
        let tail = job.worst_subset(&incumbent.losses);
        let Some(remainders) = self.remainders() else {
            return Ok(Attempt { lower_bound: *level, has_ended: true, ..Attempt::default() });
        };
        let (forms, ranges): (Vec<Form>, Vec<_>) =
            remainders.into_iter().map(|own| (own.form, own.costs)).unzip();
        let left = budget - forms.iter().map(Form::fixed_cost).sum::<Cost>();
        let Some(master) = Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop) else {
            return Ok(Attempt::default());
        };
        let mut model = master.model.clone();
        model.add_row(master.cut(&tail));
        for (number, [least, most]) in
            ranges.into_iter().enumerate().filter_map(|(number, range)| Some((number, range?)))
        {
            model.add_row(Constraint::between(least as f64, master.cost_of(number), most as f64));
        }
        model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), left as f64));
        let mut run = Run {
            job,
            master: &master,
            is_tight: self.decomposition.has_tight_model(),
            level: *level,
            attempt: Attempt::default(),
        };
        let (mut solver, cuts) = (Solver::new(model)?, SubsetCuts::new(&master));
        if let Some([below, above]) = neighbours {
            let vars: Vec<Var> = master.site_vars().into_iter().map(|(_, var)| var).collect();
            let relaxation = solver.solve_relaxation(&run.settings(work), &cuts)?;
            run.attempt.work += relaxation.counters().work / SOLVER_WORK;
            if let Some(relaxed) = relaxation.values().filter(|_| relaxation.status() == Status::Optimal) {
                let rins = Neighbourhood::rins(&vars, &master.sites_of(&below.open), relaxed);
                for near in
                    [rins, Neighbourhood::local_branching(&vars, &master.sites_of(&above.open), RADIUS)]
                {
                    let outcome = solver.solve_neighbourhood(
                        &near,
                        &run.settings(work / NEIGHBOURHOOD_PARTS),
                        &cuts,
                    )?;
                    run.take_plan(&outcome, &tail);
                }
            }
        }
        let outcome = solver.solve_with(&run.settings(work), &cuts)?;
        let is_empty = outcome.status() == Status::Infeasible;
        let proven = if is_empty { run.level } else { master.least_risk(outcome.bound()) };
        run.take_plan(&outcome, &tail);
        Ok(Attempt {
            lower_bound: proven.min(run.level),
            has_ended: is_empty || outcome.status() == Status::Optimal,
            ..run.attempt
        })
    }
}

/// The solves of one attempt.
struct Run<'a> {
    job: &'a Job<'a>,
    master: &'a Master,
    is_tight: bool,
    /// It falls as plans are found.
    level: Risk,
    attempt: Attempt,
}

impl Run<'_> {
    fn settings(&self, work: u64) -> Settings {
        let settings = self.job.settings().work_limit(work.saturating_mul(SOLVER_WORK));
        let settings = settings.absolute_gap(self.master.precision.in_model(self.job.tolerance as f64));
        self.master.under(Some(self.level), if self.is_tight { CoverRows::tuned(settings) } else { settings })
    }

    /// Gives the sites of a solve their real losses.
    fn take_plan(&mut self, outcome: &Outcome, tail: &Subset) {
        self.attempt.work += outcome.counters().work / SOLVER_WORK;
        let Some(mut choices) = outcome.values().map(|point| self.master.choices(point)) else { return };
        for (component, choice) in self
            .job
            .network
            .components
            .iter()
            .zip(&mut choices)
            .filter(|(_, choice)| choice.lower_bounds.is_some())
        {
            let scenarios = tail.iter().map(|&(scenario, _)| scenario);
            Evaluator::default().sharpen(component, Arc::make_mut(choice), scenarios, (1, &self.job.stop));
        }
        let losses = Solution::of(&self.job.network, &choices).losses;
        self.level = self.level.min(self.job.risk(&losses));
        self.attempt.plans.push(choices);
    }
}
