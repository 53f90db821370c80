//! Budgets on the solver: all components under the CVaR itself, with subset cuts through the callback.
//!
//! Neighbouring budgets share one solver, which keeps its basis, its cuts and its pseudocosts from each to the next.
//! Reduced costs under a weighting first drop the plans that cannot be in a sum under any of their levels. A component with only
//! listed plans left enters as a table, and any other as rows. A budget that resists gets two neighbourhoods
//! first, which carry the plans of the budgets beside it over: RINS (Danna, Rothberg and Le Pape 2005) and local
//! branching (Fischetti and Lodi 2003).

use std::sync::Arc;

use tailcut_solver::{Constraint, Error, Neighbourhood, Outcome, Settings, Solver, Status, Var};

use super::hull::Hull;
use super::staircase::{Alternatives, Step};
use super::weighting::alternatives;
use super::{Decomposition, Form, Job, Master, OpenBudget, RiskModel, Solution};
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
}

/// What reduced costs leave of a component.
struct Remainder {
    form: Form,
    /// What its plans may cost, if it enters as rows.
    costs: Option<[Cost; 2]>,
}

/// A budget that is about to go to the solver.
pub(crate) struct Submission<'a> {
    pub(crate) open_budget: &'a OpenBudget,
    pub(crate) weighting: usize,
    pub(crate) work: u64,
    /// The plans of the budgets below and above, if it is to start with their neighbourhoods.
    pub(crate) neighbours: Option<[Arc<Solution>; 2]>,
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

    /// `None` if no plan is under any budget's level.
    fn remainders(&self, chain: &[Submission<'_>]) -> Option<Vec<Remainder>> {
        let (Decomposition { job, tables, large, .. }, middle) = (self, &chain[chain.len() / 2]);
        let (weighting, top) =
            (&self.weightings[middle.weighting], chain[chain.len() - 1].open_budget.budget);
        let weights = &weighting.weights;
        let position = |number: usize| large.binary_search_by_key(&number, |large| large.component).ok();
        let class = |number: usize| match position(number) {
            Some(at) => Alternatives::new(weighting.own_bounds[at].steps().iter().copied()),
            None => alternatives(&tables[number], weights),
        };
        let classes: Vec<Alternatives> = (0..tables.len()).map(class).collect();
        let price = Hull::new(classes.iter().map(Alternatives::iter)).price(middle.open_budget.budget);
        let priced = |step: &Step| step.value + price * step.cost as f64;
        let least: Vec<f64> = classes
            .iter()
            .map(|class| class.stairs.steps().iter().map(priced).fold(f64::INFINITY, f64::min))
            .collect();
        let most =
            |own: &Submission<'_>| job.cutoff(own.open_budget.level) + price * own.open_budget.budget as f64;
        let room = chain.iter().map(most).fold(f64::MIN, f64::max) - least.iter().sum::<f64>();
        let remainder = |number: usize| {
            let is_kept = |cost: Cost, value: f64| priced(&Step { cost, value }) - least[number] <= room;
            let spans = position(number).map_or(&[][..], |at| &weighting.unlisted[at].spans);
            if let Some(at) =
                position(number).filter(|_| spans.iter().any(|span| is_kept(span.start, span.lower_bound)))
            {
                let steps = classes[number].stairs.spans(top);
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

    /// Looks for plans under the level of each of some rising budgets. It goes from the last to the first, so that cuts stay valid.
    pub(crate) fn branch_and_cut(&self, chain: &[Submission<'_>]) -> Result<Vec<Attempt>, Error> {
        let job = self.job;
        let Some(remainders) = self.remainders(chain) else {
            let closed = |own: &Submission<'_>| Attempt {
                lower_bound: own.open_budget.level,
                has_ended: true,
                ..Attempt::default()
            };
            return Ok(chain.iter().map(closed).collect());
        };
        let (forms, ranges): (Vec<Form>, Vec<_>) =
            remainders.into_iter().map(|own| (own.form, own.costs)).unzip();
        let fixed_cost: Cost = forms.iter().map(Form::fixed_cost).sum();
        let Some(master) = Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop) else {
            return Ok(chain.iter().map(|_| Attempt::default()).collect());
        };
        let mut model = master.model.clone();
        model.add_row(master.cut(&job.worst_subset(&chain[chain.len() - 1].open_budget.incumbent.losses)));
        // A range that serves many budgets is too wide to be worth a row.
        let ranges = ranges.into_iter().enumerate().filter(|_| chain.len() == 1);
        for (number, [least, most]) in ranges.filter_map(|(number, range)| Some((number, range?))) {
            model.add_row(Constraint::between(least as f64, master.cost_of(number), most as f64));
        }
        let left = |own: &Submission<'_>| (own.open_budget.budget - fixed_cost) as f64;
        let budget_row =
            model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), left(&chain[0])));
        let (mut solver, mut attempts) = (Solver::new(model)?, Vec::new());
        for own in chain.iter().rev() {
            if chain.len() > 1 {
                solver.set_row_bounds(budget_row, f64::NEG_INFINITY, left(own))?;
            }
            let (is_tight, level) = (self.has_tight_model(), own.open_budget.level);
            let tail = job.worst_subset(&own.open_budget.incumbent.losses);
            attempts.push(
                Run { job, master: &master, is_tight, level, tail, attempt: Attempt::default() }
                    .solve(&mut solver, own)?,
            );
        }
        attempts.reverse();
        Ok(attempts)
    }
}

/// The solves of one attempt.
struct Run<'a> {
    job: &'a Job<'a>,
    master: &'a Master,
    is_tight: bool,
    /// It falls as plans are found.
    level: Risk,
    /// That of the plan to beat.
    tail: Subset,
    attempt: Attempt,
}

impl Run<'_> {
    fn solve(
        mut self,
        solver: &mut Solver,
        Submission { work, neighbours, .. }: &Submission<'_>,
    ) -> Result<Attempt, Error> {
        let (master, cuts) = (self.master, SubsetCuts::new(self.master));
        if let Some([below, above]) = neighbours {
            let vars: Vec<Var> = master.site_vars().into_iter().map(|(_, var)| var).collect();
            let relaxation = solver.solve_relaxation(&self.settings(*work), &cuts)?;
            if let Some(relaxed) = relaxation.values().filter(|_| relaxation.status() == Status::Optimal) {
                let rins = Neighbourhood::rins(&vars, &master.sites_of(&below.open), relaxed);
                for near in
                    [rins, Neighbourhood::local_branching(&vars, &master.sites_of(&above.open), RADIUS)]
                {
                    let outcome = solver.solve_neighbourhood(
                        &near,
                        &self.settings(work / NEIGHBOURHOOD_PARTS),
                        &cuts,
                    )?;
                    self.take_plan(&outcome);
                }
            }
        }
        let outcome = solver.solve_with(&self.settings(*work), &cuts)?;
        let is_empty = outcome.status() == Status::Infeasible;
        let proven = if is_empty { self.level } else { master.least_risk(outcome.bound()) };
        self.take_plan(&outcome);
        Ok(Attempt {
            lower_bound: proven.min(self.level),
            has_ended: is_empty || outcome.status() == Status::Optimal,
            ..self.attempt
        })
    }

    fn settings(&self, work: u64) -> Settings {
        let settings = self.job.settings().work_limit(work.saturating_mul(SOLVER_WORK));
        let settings = settings.absolute_gap(self.master.precision.in_model(self.job.tolerance as f64));
        self.master.under(Some(self.level), if self.is_tight { CoverRows::tuned(settings) } else { settings })
    }

    /// Gives the sites of a solve their real losses.
    fn take_plan(&mut self, outcome: &Outcome) {
        let Some(mut choices) = outcome.values().map(|point| self.master.choices(point)) else { return };
        for (component, choice) in self
            .job
            .network
            .components
            .iter()
            .zip(&mut choices)
            .filter(|(_, choice)| choice.lower_bounds.is_some())
        {
            let scenarios = self.tail.iter().map(|&(scenario, _)| scenario);
            Evaluator::default().sharpen(component, Arc::make_mut(choice), scenarios, (1, &self.job.stop));
        }
        let losses = Solution::of(&self.job.network, &choices).losses;
        self.level = self.level.min(self.job.risk(&losses));
        self.attempt.plans.push(choices);
    }
}
