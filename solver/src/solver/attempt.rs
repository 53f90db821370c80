//! One attempt at a model: presolve, the starts, its independent blocks, and the main tree.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::paused::Paused;
use super::prepared::Prepared;
use super::{Scope, Solver};
use crate::blocks::{self, Verdict};
use crate::job::{Job, SearchState};
use crate::model::Constraint;
use crate::outcome::Status;
use crate::presolve::Options;
use crate::search::{Ending, Limits, Search, SearchOptions};
use crate::subproblem::{Nesting, Root};
use crate::trace::Event;
use crate::{Error, parallel};

/// How a search ended, and the least bounds of the nodes that it left open and that it lost.
pub(super) struct End {
    pub ending: Ending,
    pub open_bound: f64,
    pub lost_bound: f64,
}

const EMPTY: End = End { ending: Ending::Closed, open_bound: f64::INFINITY, lost_bound: f64::INFINITY };
const NOT_BEGUN: End = End {
    ending: Ending::Limit(Status::TimeLimit),
    open_bound: f64::NEG_INFINITY,
    lost_bound: f64::INFINITY,
};

impl Solver {
    /// None if the model is infeasible, or if the solve must stop.
    pub(super) fn root(&mut self, job: &Job, options: Options) -> Option<Root> {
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
    pub(super) fn search(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
        rows: &[Constraint],
        options: Options,
    ) -> Result<End, Error> {
        let mut limits = Limits::of(job.settings);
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
            let Some(mut root) = root else { return Ok(EMPTY) };
            let mut keeps_root = !is_part && !self.movable.is_empty();
            // A user's plug-ins are written for the whole problem, and only one tree can be kept for the next call.
            if options.dual && !is_part && self.plugins.is_empty() && !scope.is_instalment() {
                match blocks::solve(job, &root, state, &mut limits)? {
                    Verdict::Ended { ending, open_bound } => return Ok(End { ending, open_bound, ..EMPTY }),
                    Verdict::Rest(rest) => (root, keeps_root) = (*rest, false),
                    Verdict::Whole => {}
                }
            }
            let options = SearchOptions {
                nesting: Nesting::Main,
                plugins: Arc::clone(&self.plugins),
                explorer: parallel::explore,
                keeps_root,
                is_whole: options.dual,
            };
            Search::new(job, root, std::mem::take(state), options)
        };
        let ending =
            search.run(if scope.is_instalment() { Limits { hard_work: u64::MAX, ..limits } } else { limits });
        let result = search.result();
        if scope.is_instalment() && matches!(ending, Ok(Ending::Limit(_))) {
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
}
