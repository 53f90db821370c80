//! Solves the extensive form, and lets scenarios enter as the tail needs them.
//!
//! Where only the CVaR counts, the form of any scenarios that fill the tail is a relaxation. Its plan is tried in all
//! scenarios, and the worst of them enter, until it has them already.

use tailcut_solver::{Context, Contexts, Expression, Outcome, Status, callback};
use web_time::Instant;

use super::form::{Form, Names, mean_value_start};
use crate::stochastic::error::Halt;
use crate::stochastic::evaluation;
use crate::stochastic::goal::{Answer, Goal, Search};
use crate::stochastic::job::Job;
use crate::stochastic::options::Formulation;
use crate::stochastic::results::Algorithm;

/// The worst scenarios enter up to this many times the tail's probability. Those just outside it tend to be needed next.
const TAIL_MARGIN: f64 = 1.25;
/// The share of the time left that a form with only some scenarios gets. The rest is for trying its plan in the others.
const SEARCH_SHARE: f64 = 0.9;

pub(in crate::stochastic) struct Extensive<'a> {
    job: &'a Job<'a>,
    /// The scenarios that have entered, in that order.
    entered: Vec<usize>,
    /// Their form, once it is built.
    built: Option<Built>,
}

struct Built {
    search: Search,
    costs: Vec<Expression>,
}

impl<'a> Extensive<'a> {
    pub(in crate::stochastic) fn new(job: &'a Job<'a>) -> Self {
        let grows = job.options.formulation == Formulation::Subset && !job.measure.counts_mean();
        Self {
            job,
            entered: if grows { Vec::new() } else { (0..job.scenarios.len()).collect() },
            built: None,
        }
    }

    pub(in crate::stochastic) fn algorithm(&self) -> Algorithm {
        if self.is_whole() { Algorithm::ExtensiveForm } else { Algorithm::GrowingExtensiveForm }
    }

    fn is_whole(&self) -> bool {
        self.entered.len() == self.job.scenarios.len()
    }

    pub(in crate::stochastic) fn minimize(&mut self, goal: &Goal, answer: &mut Answer) -> Result<(), Halt> {
        if self.entered.is_empty() {
            self.begin(goal, answer)?;
        }
        loop {
            let outcome = self.search(goal, answer)?;
            answer.status = outcome.status();
            if outcome.status() == Status::Unbounded && !self.is_whole() {
                self.enter(0..self.job.scenarios.len());
                continue;
            }
            let Some(point) = outcome.values().filter(|_| outcome.status() != Status::Unbounded) else {
                return Ok(());
            };
            let losses = self.losses(point)?;
            // If the worst scenarios are in, the plan is as good as the form says.
            let is_as_claimed = !self.lacks_any(&self.worst(&losses, 1.0));
            let plan = self.job.plan(point, &losses);
            if is_as_claimed
                || (losses.iter().all(|&loss| loss < f64::INFINITY) && plan.recourse <= goal.recourse_limit)
            {
                answer.offer(goal, plan);
            }
            if is_as_claimed
                || outcome.status() != Status::Optimal
                || goal.is_within_gap(answer.value(goal), answer.bound)
            {
                return Ok(());
            }
            self.enter(self.worst(&losses, TAIL_MARGIN));
        }
    }

    /// The first scenarios are the worst for the plan of the mean scenario.
    fn begin(&mut self, goal: &Goal, answer: &mut Answer) -> Result<(), Halt> {
        let mut losses = vec![0.0; self.job.scenarios.len()];
        if let Some(start) = mean_value_start(self.job)? {
            losses = evaluation::losses(self.job, &start)?;
            if losses.iter().all(|loss| loss.is_finite())
                && goal.budget.is_none()
                && goal.recourse_limit == f64::INFINITY
            {
                answer.offer(goal, self.job.plan(&start, &losses));
            }
        }
        self.enter(self.worst(&losses, TAIL_MARGIN));
        Ok(())
    }

    fn search(&mut self, goal: &Goal, answer: &mut Answer) -> Result<Outcome, Halt> {
        let (job, is_whole) = (self.job, self.is_whole());
        let mut settings = job.settings.clone().threads(job.options.threads);
        if let Some(deadline) = job.deadline.filter(|_| !is_whole) {
            settings =
                settings.time_limit(deadline.saturating_duration_since(Instant::now()).mul_f64(SEARCH_SHARE));
        }
        let built = match &mut self.built {
            Some(built) => built,
            unbuilt => {
                let Form { model, recourse, costs } = Form::new(job, &self.entered, Names::Without)?;
                job.counters().scenarios_in_form = self.entered.len();
                unbuilt.insert(Built { search: Search::new(job, model, recourse)?, costs })
            }
        };
        let (value, known_bound) = (answer.value(goal), answer.bound);
        let report = callback(Contexts::PROGRESS, |context| {
            if let Context::Progress(progress) = context {
                let own = progress.incumbent_objective().filter(|_| is_whole);
                job.report_bounds(own.unwrap_or(value).min(value), progress.bound().max(known_bound));
            }
            Ok(())
        });
        let start = answer.plan.as_ref().map(AsRef::as_ref);
        let (outcome, bound) = built.search.run(job, goal, start, settings, &report)?;
        answer.bound = answer.bound.max(bound);
        Ok(outcome)
    }

    /// The form leaves slack in the scenarios that do not count, so each is solved again, if there is time.
    fn losses(&self, point: &[f64]) -> Result<Vec<f64>, Halt> {
        let mut losses = match evaluation::losses(self.job, point) {
            Err(Halt::Stopped) if self.is_whole() => vec![f64::INFINITY; self.job.scenarios.len()],
            losses => losses?,
        };
        for (&scenario, cost) in self.entered.iter().zip(self.built.iter().flat_map(|built| &built.costs)) {
            let (own, solved) = (cost.value(point).unwrap_or(f64::INFINITY), losses[scenario]);
            losses[scenario] = if solved.is_finite() { solved.min(own) } else { own };
        }
        Ok(losses)
    }

    /// The worst scenarios that hold so many times the tail's probability. Of equal ones, those that have entered go first.
    fn worst(&self, losses: &[f64], tails: f64) -> Vec<usize> {
        let has_entered = self.has_entered();
        let mut order: Vec<usize> = (0..losses.len()).collect();
        order.sort_by(|&a, &b| losses[b].total_cmp(&losses[a]).then(has_entered[b].cmp(&has_entered[a])));
        let mut room = tails * self.job.measure.tail_probability;
        let fits = |&scenario: &usize| {
            let has_room = room > 0.0;
            room -= self.job.scenarios.probabilities[scenario];
            has_room
        };
        order.into_iter().take_while(fits).collect()
    }

    fn has_entered(&self) -> Vec<bool> {
        let mut has_entered = vec![false; self.job.scenarios.len()];
        self.entered.iter().for_each(|&scenario| has_entered[scenario] = true);
        has_entered
    }

    fn lacks_any(&self, scenarios: &[usize]) -> bool {
        let has_entered = self.has_entered();
        scenarios.iter().any(|&scenario| !has_entered[scenario])
    }

    fn enter(&mut self, scenarios: impl IntoIterator<Item = usize>) {
        let has_entered = self.has_entered();
        self.entered.extend(scenarios.into_iter().filter(|&scenario| !has_entered[scenario]));
        self.built = None;
    }
}
