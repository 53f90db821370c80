//! One solve from start to end: presolve, starts, the search, and what its ending means.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::paused::Paused;
use super::prepared::Prepared;
use super::{Scope, Solver};
use crate::callback::{Callback, Contexts};
use crate::job::{Job, SearchState};
use crate::model::Constraint;
use crate::outcome::{Outcome, Status};
use crate::presolve::Options;
use crate::reformulation::{Literal, reformulate};
use crate::search::{Ending, Limits, Search, SearchOptions};
use crate::settings::{Feature, Settings};
use crate::stop::Stop;
use crate::subproblem::{Nesting, Root};
use crate::tolerance::FEASIBILITY;
use crate::trace::{Event, Origin};
use crate::{Error, parallel};

/// How a search ended, and the least bounds of the nodes that it left open and that it lost.
struct End {
    ending: Ending,
    open_bound: f64,
    lost_bound: f64,
}

const EMPTY: End = End { ending: Ending::Closed, open_bound: f64::INFINITY, lost_bound: f64::INFINITY };
const NOT_BEGUN: End = End {
    ending: Ending::Limit(Status::TimeLimit),
    open_bound: f64::NEG_INFINITY,
    lost_bound: f64::INFINITY,
};

impl Solver {
    pub(super) fn run(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
        scope: Scope,
    ) -> Result<Outcome, Error> {
        let (stop, started) = (settings.start()?, Instant::now());
        self.paused.take_if(|_| !self.is_advancing);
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
        let outcome = wider.run_from(
            &self.follow_up_settings(settings).feasibility_tolerance(FEASIBILITY),
            callback,
            scope,
            stop,
            started,
        );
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
            dual: matches!(scope, Scope::Whole) && job.is_whole(state),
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
        let solutions = state
            .solutions
            .iter()
            .map(|one| (job.signed(one.objective), one.values[..job.user_vars()].to_vec()));
        let outcome = Outcome::new(status, solutions.collect(), job.signed(bound), state.counters);
        job.emit(|| Event::Finished { objective: outcome.objective(), bound: outcome.bound });
        Ok(outcome)
    }

    /// Searches again for as long as an ending leaves the status open.
    fn search_to_status(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
        mut options: Options,
    ) -> Result<(Status, End), Error> {
        let mut rows = scope.rows().to_vec();
        if let Some(paused) = &self.paused {
            (options, rows) = (paused.options, paused.rows.clone());
        }
        loop {
            let end = self.search(job, state, scope, &rows, options)?;
            let status = match &end.ending {
                Ending::Closed
                    if end.lost_bound < job.threshold(state) && options.reduces && options.dual =>
                {
                    options.dual = false;
                    None
                }
                // A substitution can magnify errors, so the model as given may succeed where its reduction failed.
                Ending::Closed if end.lost_bound < job.threshold(state) && options.reduces => {
                    (options.reduces, options.probes) = (false, false);
                    None
                }
                Ending::Closed if end.lost_bound < job.threshold(state).min(job.goal(state)) => {
                    return Err(Error::Numerical(
                        "a part of the search could not be solved within the tolerances".into(),
                    ));
                }
                Ending::Closed if state.solutions.is_empty() => Some(Status::Infeasible),
                Ending::Closed => Some(Status::Optimal),
                Ending::Limit(status) => Some(*status),
                Ending::Unbounded(literals) => match self.look_for_ray_origin(job, state, scope, literals)? {
                    Status::Infeasible if !literals.is_empty() => {
                        rows.push(Literal::any(literals));
                        None
                    }
                    Status::Optimal => Some(Status::Unbounded),
                    other => Some(other),
                },
            };
            match status {
                Some(status) => return Ok((status, end)),
                None => job.emit(|| Event::Restarted),
            }
        }
    }

    /// None if the model is infeasible, or if the solve must stop.
    fn root(&mut self, job: &Job, options: Options) -> Option<Root> {
        if job.stop.is_due() {
            return None;
        }
        let prepared = match self.prepared.take() {
            Some(prepared) if prepared.suits(job.model, &self.movable, options) => prepared,
            before => Prepared::new(job, &self.movable, options, before.as_ref()),
        };
        // A presolve that was cut short is sound, but not worth keeping.
        if job.stop.is_due() {
            return None;
        }
        self.prepared.insert(prepared).root(job, &self.movable, &self.pseudocosts)
    }

    pub(super) fn keep_root(&mut self, job: &Job, root: Option<Root>) {
        if let Some((prepared, root)) = self.prepared.as_mut().zip(root) {
            prepared.keep_root(root, job.model, &self.movable);
        }
    }

    /// Searches the part of the model that meets `rows`, or goes on with the search that was paused.
    fn search(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
        rows: &[Constraint],
        options: Options,
    ) -> Result<End, Error> {
        let mut search = if let Some(paused) = self.paused.take() {
            let mut search = paused.search.resume(job);
            self.try_starts(job, search.state(), rows)?;
            search
        } else {
            let is_part = !rows.is_empty() || matches!(scope, Scope::Part(..));
            let root = self
                .root(job, options)
                .and_then(|root| if is_part { root.restricted(job, rows) } else { Some(root) });
            if let Scope::Part(kind, _) = scope {
                let free = root.as_ref().map_or(0, |root| root.space.integers.len());
                job.emit(|| Event::NeighbourhoodEntered { node: 0, kind, free });
            }
            self.try_starts(job, state, rows)?;
            if job.stop.is_due() {
                return Ok(NOT_BEGUN);
            }
            let Some(root) = root else { return Ok(EMPTY) };
            let options = SearchOptions {
                nesting: Nesting::Main,
                plugins: Arc::clone(&self.plugins),
                explorer: parallel::explore,
                keeps_root: !is_part && !self.movable.is_empty(),
                is_whole: options.dual,
            };
            Search::new(job, root, std::mem::take(state), options)
        };
        let limits = Limits::of(job.settings);
        let ending =
            search.run(if self.is_advancing { Limits { hard_work: u64::MAX, ..limits } } else { limits });
        let result = search.result();
        if self.is_advancing && matches!(ending, Ok(Ending::Limit(_))) {
            state.clone_from(search.state());
            self.paused = Some(Box::new(Paused {
                search: search.pause(),
                settings: job.settings.clone(),
                contexts: job.contexts,
                options,
                rows: rows.to_vec(),
                debug: job.debug.clone(),
                was_observed: job.was_observed.load(Ordering::Relaxed),
            }));
        } else {
            *state = SearchState { is_closed: false, ..std::mem::take(search.state()) };
        }
        let ending = ending?;
        self.keep_root(job, result.root);
        self.pseudocosts.write_back(&result.pseudocosts, &result.space.mapping.origin);
        Ok(End { ending, open_bound: result.open_bound, lost_bound: result.lost_bound })
    }

    /// A ray needs a solution to start from, in which the literals are false. Returns `Optimal` if there is one.
    fn look_for_ray_origin(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
        literals: &[Literal],
    ) -> Result<Status, Error> {
        if state.incumbent().is_some_and(|best| !literals.iter().any(|literal| literal.holds(&best.values))) {
            return Ok(Status::Optimal);
        }
        let mut model = job.model.clone();
        model.vars().for_each(|var| model.set_cost(var, 0.0));
        let mut settings = self.follow_up_settings(job.settings).pool_size(1);
        (settings.cutoff, settings.objective_step, settings.observer) = (None, 0.0, None);
        let contexts =
            if job.contexts.contains(Contexts::CANDIDATE) { Contexts::CANDIDATE } else { Contexts::NONE };
        let inner =
            Job { model: &model, settings: &settings, contexts, stop: job.stop.clone(), debug: None, ..*job };
        let fixings = literals.iter().map(|literal| Literal::any(&[literal.negated()]));
        let rows: Vec<_> = scope.rows().iter().cloned().chain(fixings).collect();
        let solutions = std::mem::take(&mut state.solutions);
        // The user's plug-ins are written for the true objective.
        let (plugins, is_advancing) =
            (std::mem::take(&mut self.plugins), std::mem::take(&mut self.is_advancing));
        self.prepared = None;
        let outcome = self.run_job(
            &inner,
            state,
            if literals.is_empty() { scope } else { Scope::Part(Origin::Relaxation, &rows) },
        );
        (self.plugins, self.is_advancing) = (plugins, is_advancing);
        (self.prepared, state.solutions, state.bound) = (None, solutions, f64::NEG_INFINITY);
        Ok(outcome?.status)
    }
}
