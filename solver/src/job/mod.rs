//! What a solve is given, what it has found, and the one gate through which every solution passes.
//!
//! All of it is in the user's variables, so it passes unchanged between threads, restarts and neighbourhoods.

mod check;
mod gate;
mod polish;
mod rows;
mod state;

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use gate::{CandidateStatus, Source, stops};
pub(crate) use polish::Polished;
pub(crate) use rows::{CallbackRows, RowKind};
pub(crate) use state::{SearchState, Solution};

use web_time::Instant;

use crate::callback::{BoundsInfo, Callback, Context, Contexts, Progress, Reply, SearchInfo};
use crate::certificate::Prover;
use crate::debug::DebugSolution;
use crate::model::{Constraint, Model, Var};
use crate::reformulation::Reformulation;
use crate::settings::Settings;
use crate::stop::Stop;
use crate::trace::Event;
use crate::{CallbackError, Error};

pub(crate) struct Job<'a> {
    pub model: &'a Model,
    /// The rows of the neighbourhood that the user asks about, if any. A solution must meet them too.
    pub part: &'a [Constraint],
    pub reformulation: &'a Reformulation,
    pub settings: &'a Settings,
    pub callback: &'a dyn Callback,
    pub contexts: Contexts,
    pub stop: Stop,
    pub started: Instant,
    /// Whether the callback has looked at bounds or an incumbent. Its cuts may then hold for this search alone.
    pub was_observed: &'a AtomicBool,
    /// In the variables of the reformulation.
    pub debug: Option<DebugSolution>,
    /// Present if the search is to be certified.
    pub prover: Option<&'a Mutex<Prover>>,
}

impl<'a> Job<'a> {
    pub fn prover(&self) -> Option<MutexGuard<'a, Prover>> {
        self.prover.map(|prover| prover.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Turns an objective to be minimised into the user's, and back.
    pub fn signed(&self, objective: f64) -> f64 {
        self.model.sense().sign() * objective + 0.0
    }

    pub fn user_vars(&self) -> usize {
        self.model.vars().len()
    }

    /// Whether a variable of the model or of its reformulation is integer.
    pub fn is_integer(&self, var: Var) -> bool {
        match var.index().checked_sub(self.user_vars()) {
            Some(added) => self.reformulation.is_binary[added],
            None => self.model.is_integer(var),
        }
    }

    /// Whether the rows are the whole truth and any one optimum will do, so that dual reductions hold.
    pub fn is_whole(&self, state: &SearchState) -> bool {
        !self.contexts.restricts()
            && state.callback_rows.is_empty()
            && self.reformulation.is_linear()
            && !self.settings.fills_pool()
    }

    /// The objective that a solution must beat to be among the best `count`.
    fn rank_limit(&self, state: &SearchState, count: usize) -> f64 {
        let cutoff = self.settings.cutoff.map_or(f64::INFINITY, |cutoff| self.signed(cutoff));
        state.solutions.get(count.max(1) - 1).map_or(cutoff, |solution| solution.objective)
    }

    /// How many of the best solutions the search has to find.
    fn wanted(&self) -> usize {
        if self.settings.fills_pool() { self.settings.pool_size } else { 1 }
    }

    /// The objective that a new incumbent has to beat.
    pub fn best(&self, state: &SearchState) -> f64 {
        self.rank_limit(state, 1)
    }

    /// The objective that a node has to beat.
    pub fn threshold(&self, state: &SearchState) -> f64 {
        self.rank_limit(state, self.wanted())
    }

    /// The search may end when its bound gets here.
    pub fn goal(&self, state: &SearchState) -> f64 {
        let Some(last) = state.solutions.get(self.wanted() - 1) else { return f64::INFINITY };
        let gap = self.settings.absolute_gap.max(self.settings.relative_gap * last.objective.abs());
        // Doubles cannot tell that a proof has no gap left.
        if gap == 0.0 && self.prover.is_some() { f64::INFINITY } else { last.objective - gap }
    }

    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if let Some(observer) = &self.settings.observer {
            observer.observe(&event());
        }
    }

    /// Reports an event of a heuristic, unless the state holds such events back.
    pub fn announce(&self, state: &mut SearchState, event: impl FnOnce() -> Event) {
        match &mut state.held_events {
            Some(held) => held.extend(self.settings.observer.is_some().then(event)),
            None => self.emit(event),
        }
    }

    /// Invokes the callback through `call`, and checks what it gave. The caller offers the posted points.
    pub fn invoke(
        &self,
        state: &mut SearchState,
        bounds: Option<BoundsInfo>,
        call: impl FnOnce(Progress, &dyn Fn(Context) -> Result<(), CallbackError>) -> Result<(), CallbackError>,
    ) -> Result<Reply, Error> {
        let incumbent =
            state.incumbent().map(|best| (self.signed(best.objective), &best.values[..self.user_vars()]));
        let search = SearchInfo {
            model: self.model,
            bounds,
            bound: self.signed(state.bound.min(self.best(state))),
            incumbent,
            counters: state.counters,
            started: self.started,
            thread: state.thread,
            threads: self.settings.threads.max(1),
            node: state.node,
            was_observed: self.was_observed,
        };
        let mut reply = Reply::default();
        call(Progress { search, reply: &mut reply }, &|context| self.callback.invoke(context))
            .map_err(Error::Callback)?;
        reply.validate(self.user_vars()).map_err(Error::Contract)?;
        state.partial_solutions.append(&mut reply.partial_solutions);
        if reply.aborts {
            self.stop.abort.trigger();
        }
        Ok(reply)
    }
}
