//! One solve from start to end: its job, the method that it gets, and its outcome.

use std::sync::atomic::AtomicBool;

use web_time::Instant;

use super::status::outcome_of;
use super::{Scope, Solver};
use crate::Error;
use crate::callback::Callback;
use crate::job::{Job, SearchState};
use crate::outcome::{Outcome, Status};
use crate::presolve::Options;
use crate::reformulation::reformulate;
use crate::search::Ending;
use crate::settings::{Feature, Settings};
use crate::stop::Stop;
use crate::tolerance::FEASIBILITY;
use crate::trace::Event;

impl Solver {
    pub(super) fn run(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
        scope: Scope,
    ) -> Result<Outcome, Error> {
        self.has_solved = true;
        let (stop, started) = (settings.start()?, Instant::now());
        self.paused.take_if(|_| !scope.is_instalment());
        settings
            .priorities
            .iter()
            .try_for_each(|entry| entry.0.checked(self.model.vars().len()).map(drop))?;
        let outcome = self.run_from(settings, callback, scope, stop.clone(), started)?;
        let room = settings.feasibility() - FEASIBILITY;
        if outcome.status != Status::Infeasible || room <= 0.0 {
            return Ok(outcome);
        }
        // The search holds rows to the default tolerance, so a looser one takes wider rows.
        let mut wider = Solver::new(self.model.clone())?;
        for (row, given) in self.model.rows().map(|row| (row, self.model.constraint(row))) {
            wider.model.set_row_bounds(row, given.lower() - room, given.upper() + room);
        }
        self.forget_callback_cuts();
        wider.callback_rows = std::mem::take(&mut self.callback_rows);
        let (scope, settings) = scope.follow_up(settings);
        let outcome =
            wider.run_from(&settings.feasibility_tolerance(FEASIBILITY), callback, scope, stop, started);
        self.callback_rows = wider.callback_rows;
        outcome
    }

    fn run_from(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
        scope: Scope,
        stop: Stop,
        started: Instant,
    ) -> Result<Outcome, Error> {
        // These leave the solver for the time of the job, which borrows them.
        let model = std::mem::take(&mut self.model);
        let reformulation = self.reformulation.take().unwrap_or_else(|| reformulate(&model, &self.movable));
        self.pseudocosts.resize(model.vars().len() + reformulation.is_binary.len());
        let (contexts, was_observed) = (
            callback.contexts(),
            AtomicBool::new(self.paused.as_ref().is_some_and(|paused| paused.was_observed)),
        );
        let job = Job {
            model: &model,
            part: scope.rows(),
            reformulation: &reformulation,
            settings,
            callback,
            contexts,
            stop,
            started,
            was_observed: &was_observed,
            debug: None,
            prover: None,
        };
        let callback_rows = std::mem::take(&mut self.callback_rows);
        let mut state = SearchState { callback_rows, bound: f64::NEG_INFINITY, ..SearchState::default() };
        let outcome = self.run_checked(job, &mut state, scope);
        (self.callback_rows, self.model, self.reformulation) =
            (state.callback_rows, model, Some(reformulation));
        if was_observed.into_inner() || matches!(scope, Scope::Part(..)) {
            self.forget_callback_cuts();
        }
        outcome
    }

    /// Runs the job under the debug solution, if there is one.
    fn run_checked(&mut self, job: Job, state: &mut SearchState, scope: Scope) -> Result<Outcome, Error> {
        let debug =
            self.paused.as_ref().map_or_else(|| job.debug_solution(), |paused| Ok(paused.debug.clone()))?;
        let job = Job { debug, ..job };
        let linear = if self.paused.is_none() { self.solve_linear(&job, state, scope) } else { None };
        let outcome = linear.unwrap_or_else(|| self.run_job(&job, state, scope));
        let Some(debug) = &job.debug else { return outcome };
        if let Ok(outcome) = &outcome {
            debug.ensure(!debug.beats(job.signed(outcome.bound) - job.settings.objective_step), "the search");
        }
        debug.fault().map_or(outcome, |step| Err(Error::DebugSolution(step.into())))
    }

    pub(super) fn run_job(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
    ) -> Result<Outcome, Error> {
        let options = Options {
            reduces: job.settings.uses(Feature::Presolve),
            dual: scope.is_whole() && job.is_whole(state),
            probes: job.settings.uses(Feature::Probing),
            movable_rows: self.movable.len(),
        };
        if let Scope::Relaxation = scope {
            let root = self.root(job, options);
            return self.relax(job, state, root);
        }
        let (status, end) = self.search_to_status(job, state, scope, options)?;
        let status = if status == Status::TimeLimit && job.stop.is_interrupted() {
            Status::Interrupted
        } else {
            status
        };
        job.tidy(state);
        let bound = match (status, &end.ending) {
            (Status::Infeasible, _) => job.best(state),
            (_, Ending::Unbounded(_)) => f64::NEG_INFINITY,
            _ => end.open_bound.min(end.lost_bound).max(state.bound).min(job.best(state)),
        };
        if end.open_bound == f64::INFINITY {
            state.counters.open_nodes = 0;
        }
        let outcome = outcome_of(job, state, status, bound);
        job.emit(|| Event::Finished { objective: outcome.objective(), bound: outcome.bound });
        Ok(outcome)
    }
}
