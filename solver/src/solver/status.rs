//! What the ending of a search means. Lost nodes call for another attempt, and a ray for a solution to start from.

use super::attempt::End;
use super::{Scope, Solver};
use crate::Error;
use crate::callback::Contexts;
use crate::job::{Job, SearchState};
use crate::outcome::{Outcome, Status};
use crate::presolve::Options;
use crate::reformulation::Literal;
use crate::search::Ending;
use crate::trace::{Event, Origin};

/// The outcome that has the solutions found, in the user's variables and sense. `bound` is that of the minimisation.
pub(super) fn outcome_of(job: &Job, state: &SearchState, status: Status, bound: f64) -> Outcome {
    let solutions =
        state.solutions.iter().map(|one| (job.signed(one.objective), one.values[..job.user_vars()].to_vec()));
    Outcome::new(status, solutions.collect(), job.signed(bound), state.counters)
}

impl Solver {
    /// Searches again for as long as an ending leaves the status open.
    pub(super) fn search_to_status(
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
        let (scope, settings) = scope.follow_up(job.settings);
        let mut settings = settings.pool_size(1);
        (settings.cutoff, settings.objective_step, settings.observer) = (None, 0.0, None);
        let contexts =
            if job.contexts.contains(Contexts::CANDIDATE) { Contexts::CANDIDATE } else { Contexts::NONE };
        let inner =
            Job { model: &model, settings: &settings, contexts, stop: job.stop.clone(), debug: None, ..*job };
        let fixings = literals.iter().map(|literal| Literal::any(&[literal.negated()]));
        let rows: Vec<_> = scope.rows().iter().cloned().chain(fixings).collect();
        let solutions = std::mem::take(&mut state.solutions);
        // The user's plug-ins are written for the true objective.
        let plugins = std::mem::take(&mut self.plugins);
        self.prepared = None;
        let outcome = self.run_job(
            &inner,
            state,
            if literals.is_empty() { scope } else { Scope::Part(Origin::Relaxation, &rows) },
        );
        self.plugins = plugins;
        (self.prepared, state.solutions, state.bound) = (None, solutions, f64::NEG_INFINITY);
        Ok(outcome?.status)
    }
}
