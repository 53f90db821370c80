//! A solve with a certificate: the usual tree on the model as it is stated, with a prover beside it.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use web_time::Instant;

use super::Solver;
use crate::callback::Callback;
use crate::certificate::{Aim, Certificate, Claim, ExactModel, Prover, Rational, Scratch, UNPROVABLE};
use crate::job::{Job, SearchState};
use crate::outcome::{Outcome, Status};
use crate::presolve::{Mapping, Reduced};
use crate::reformulation::Reformulation;
use crate::search::{Ending, Limits, Search, SearchOptions, explore_alone};
use crate::subproblem::{Nesting, Pseudocosts, Root};
use crate::trace::Event;
use crate::{Error, Feature, Sense, Settings};

impl Solver {
    /// Solves the model exactly, and proves the answer: the optimum, that there is no solution, or the range that was reached
    /// within a limit or a gap. For an unbounded model the certificate only shows a solution.
    ///
    /// `exact` must be this solver's model. The outcome has the exact answer, rounded. The search has one thread, and none
    /// of the [`UNPROVABLE`] parts. Of a separator's cuts it takes only the roundings of sums. The callback may only watch.
    pub fn certify<'m>(
        &mut self,
        exact: &'m ExactModel,
        settings: &Settings,
        callback: &dyn Callback,
        scratch: impl Scratch + 'static,
    ) -> Result<(Outcome, Certificate<'m>), Error> {
        self.refuse_what_has_no_proof(exact, settings, callback)?;
        // The main tree is simply not presolved. A heuristic's sub-MIP still is.
        let off = UNPROVABLE.iter().filter(|&&feature| feature != Feature::Presolve);
        let settings =
            off.fold(settings.clone().threads(1), |settings, &feature| settings.feature(feature, false));
        let job = Job {
            model: exact.model(),
            part: &[],
            reformulation: &Reformulation::default(),
            settings: &settings,
            callback,
            contexts: callback.contexts(),
            stop: settings.start()?,
            started: Instant::now(),
            was_observed: &AtomicBool::new(false),
            debug: None,
            prover: None,
        };
        let mut state = SearchState::default();
        let (mut ending, mut prover) =
            self.prove(&job, &mut state, exact, Aim::Optimum, Box::new(scratch))?;
        let has_ray = matches!(ending, Ending::Unbounded(_));
        if has_ray {
            let mut model = exact.model().clone();
            model.vars().for_each(|var| model.set_cost(var, 0.0));
            self.starts.last_solution = prover.incumbent();
            let job = Job { model: &model, stop: job.stop.clone(), debug: None, ..job };
            (ending, prover) = self.prove(&job, &mut state, exact, Aim::Solution, prover.into_scratch())?;
        }
        let certificate = prover.finish(exact)?;
        let status = match (ending, certificate.claim()) {
            (_, Claim::Infeasible) => Status::Infeasible,
            (_, claim) if claim.optimum().is_some() => Status::Optimal,
            _ if has_ray && certificate.solution().is_some() => Status::Unbounded,
            (Ending::Limit(Status::TimeLimit), _) if job.stop.is_interrupted() => Status::Interrupted,
            (Ending::Limit(status), _) => status,
            _ if settings.relative_gap + settings.absolute_gap > 0.0 && job.goal(&state) <= state.bound => {
                Status::Optimal
            }
            _ => {
                return Err(Error::Numerical(
                    "an integer variable is too large to be split in floating point".into(),
                ));
            }
        };
        let outcome = self.starts.settle(Ok(rounded(&certificate, job.model.sense(), status, &state)))?;
        job.emit(|| Event::Finished { objective: outcome.objective(), bound: outcome.bound });
        Ok((outcome, certificate))
    }

    fn refuse_what_has_no_proof(
        &self,
        exact: &ExactModel,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<(), Error> {
        settings
            .priorities
            .iter()
            .try_for_each(|entry| entry.0.checked(self.model.vars().len()).map(drop))?;
        let obstacles = [
            (*exact.model() != self.model, "an exact model that is not the solver's"),
            (callback.contexts().restricts(), "a callback with any context but progress"),
            (!self.callback_rows.is_empty(), "the rows that a callback has left"),
            (!self.plugins.relaxators.is_empty(), "a relaxator"),
            (
                settings.cutoff.is_some() || settings.objective_step > 0.0,
                "a cutoff or a promised objective step",
            ),
            (settings.pool_size > 1, "a pool of solutions"),
            (settings.debug_solution.is_some(), "a debug solution"),
        ];
        let Some((_, obstacle)) = obstacles.into_iter().find(|obstacle| obstacle.0) else { return Ok(()) };
        Err(Error::Invalid(format!("there is no certificate with {obstacle}")))
    }

    /// One search with a new prover. Of the state, only the counters carry over from the last.
    fn prove(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        exact: &ExactModel,
        aim: Aim,
        scratch: Box<dyn Scratch>,
    ) -> Result<(Ending, Prover), Error> {
        *state = SearchState { bound: f64::NEG_INFINITY, counters: state.counters, ..SearchState::default() };
        let prover = Prover::new(exact, job.model, aim, scratch, job.stop.clone());
        if prover.is_settled() {
            return Ok((Ending::Closed, prover));
        }
        let (problem, vars) = (prover.problem().clone(), job.user_vars());
        let whole = Reduced {
            problem,
            mapping: Mapping::identity(vars),
            implications: Vec::new(),
            has_dual_reductions: false,
        };
        let mut root = Root::new(whole, &Pseudocosts::new(vars));
        if let Some(space) = Arc::get_mut(&mut root.space).filter(|_| !prover.has_objective_step()) {
            space.objective.forget_step();
        }
        let prover = Mutex::new(prover);
        let job = Job { prover: Some(&prover), stop: job.stop.clone(), debug: None, ..*job };
        self.try_starts(&job, state, &[])?;
        let plugins = if aim == Aim::Optimum { Arc::clone(&self.plugins) } else { Arc::default() };
        let options = SearchOptions {
            nesting: Nesting::Main,
            plugins,
            explorer: explore_alone,
            keeps_root: false,
            is_whole: false,
        };
        let mut search = Search::new(&job, root, std::mem::take(state), options);
        let ending = search.run(Limits::of(job.settings))?;
        *state = std::mem::take(search.state());
        drop(search);
        Ok((ending, prover.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }
}

/// A certificate's answer in floating point.
fn rounded(certificate: &Certificate, sense: Sense, status: Status, state: &SearchState) -> Outcome {
    let round = |value: &Rational| value.to_f64().value();
    let Claim::Range { lower, upper } = certificate.claim() else {
        return Outcome::new(status, Vec::new(), sense.sign() * f64::INFINITY, state.counters);
    };
    let (bound, reached) = if sense == Sense::Minimize { (lower, upper) } else { (upper, lower) };
    let solution = reached
        .as_ref()
        .map(round)
        .zip(certificate.solution().map(|point| point.iter().map(round).collect()));
    let bound = bound.as_ref().map_or(-sense.sign() * f64::INFINITY, round);
    Outcome::new(status, solution.into_iter().collect(), bound, state.counters)
}
