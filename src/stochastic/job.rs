//! What all parts of one run share: the scenarios, the measure, the clock and the counters.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tailcut_solver::{Settings, Status};
use web_time::Instant;

use super::error::Halt;
use super::measure::Measure;
use super::options::{Options, Progress};
use super::program::Program;
use super::results::{Counters, Plan};
use super::scenarios::Scenarios;

/// What a run is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Optimum,
    Frontier,
}

pub(super) struct Job<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a Options,
    pub(super) scenarios: Scenarios<'a>,
    pub(super) measure: Measure,
    pub(super) deadline: Option<Instant>,
    /// The deadline and the interrupt, and nothing else.
    pub(super) settings: Settings,
    question: Question,
    counters: Mutex<Counters>,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        program: &'a Program,
        options: &'a Options,
        scenarios: Scenarios<'a>,
        question: Question,
        deadline: Option<Instant>,
    ) -> Self {
        let settings = Settings::default().interrupt(options.interrupt.clone());
        Self {
            program,
            options,
            measure: Measure::new(&scenarios.probabilities, options.risk),
            counters: Mutex::new(Counters { scenarios: scenarios.len(), ..Counters::default() }),
            scenarios,
            deadline,
            settings: deadline.into_iter().fold(settings, Settings::deadline),
            question,
        }
    }

    pub(super) fn counters(&self) -> MutexGuard<'_, Counters> {
        self.counters.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn check_time(&self) -> Result<(), Halt> {
        let is_due = self.options.interrupt.is_triggered()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_due { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// The status of a run that was stopped.
    pub(super) fn stop_status(&self) -> Status {
        if self.options.interrupt.is_triggered() { Status::Interrupted } else { Status::TimeLimit }
    }

    /// The plan at a point whose first entries are the first stage's, given its least cost in each scenario.
    pub(super) fn plan(&self, point: &[f64], losses: &[f64]) -> Plan {
        let values = self.program.tidy(point);
        Plan {
            cost: self.program.first.objective_value(&values),
            recourse: self.measure.recourse(losses),
            mean: self.measure.mean(losses),
            cvar: self.measure.cvar(losses),
            estimate: None,
            values,
        }
    }

    /// The bounds of a frontier's sub-problems would mean nothing to the user.
    pub(super) fn report_bounds(&self, objective: f64, bound: f64) {
        if self.question == Question::Optimum {
            let sign = self.program.sense.sign();
            self.report(Progress::Bounds { objective: sign * objective, bound: sign * bound.min(objective) });
        }
    }

    pub(super) fn report(&self, progress: Progress) {
        self.options.progress.iter().for_each(|hook| hook.tell(progress));
    }
}
