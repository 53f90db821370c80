//! One solve from start to end: presolve, starts, the search, and what its ending means.

use std::time::Instant;

use super::Solver;
use super::prepared::Prepared;
use crate::Error;
use crate::callback::{Callback, Contexts};
use crate::model::{Constraint, Var};
use crate::outcome::{Outcome, Status};
use crate::presolve::Options;
use crate::search::{Ending, Job, Ledger, Parent, Plan, Ruling, Search, Seed};
use crate::settings::{Feature, Settings};
use crate::trace::{Event, Origin};

/// The nodes that may go into completing a start.
const START_NODES: u64 = 200;

/// What is to be solved.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Whole,
    /// The part that also meets these rows.
    Part(Origin, &'a [Constraint]),
    Relaxation,
}

/// How a search ended, and the least bounds of the nodes that it left open and that it lost.
struct End {
    ending: Ending,
    open_bound: f64,
    lost_bound: f64,
}

const EMPTY: End = End { ending: Ending::Closed, open_bound: f64::INFINITY, lost_bound: f64::INFINITY };
const NOT_BEGUN: End = End { ending: Ending::Stopped, open_bound: f64::NEG_INFINITY, ..EMPTY };

impl Solver {
    pub(super) fn run(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
        scope: Scope,
    ) -> Result<Outcome, Error> {
        let (stop, started) = (settings.start()?, Instant::now());
        // The model leaves the solver for the time of the job, which borrows it.
        let model = std::mem::take(&mut self.model);
        let job = Job { model: &model, settings, callback, contexts: callback.contexts(), stop, started };
        let mut ledger = Ledger {
            lazy_rows: std::mem::take(&mut self.lazy_rows),
            bound: f64::NEG_INFINITY,
            ..Ledger::default()
        };
        let outcome = self.run_job(&job, &mut ledger, scope);
        (self.lazy_rows, self.model) = (ledger.lazy_rows, model);
        outcome
    }

    fn run_job(&mut self, job: &Job, ledger: &mut Ledger, scope: Scope) -> Result<Outcome, Error> {
        let is_whole =
            matches!(scope, Scope::Whole) && !job.contexts.restricts() && ledger.lazy_rows.is_empty();
        let mut options = Options {
            reduces: job.settings.uses(Feature::Presolve),
            dual: is_whole,
            probes: job.settings.uses(Feature::Probing),
            movable_rows: self.movable.len(),
        };
        if let Scope::Relaxation = scope {
            let seed = self.seed(job, options);
            return self.relax(job, ledger, seed);
        }
        let mut end = self.search(job, ledger, scope, options)?;
        if end.ending == Ending::Closed && end.lost_bound < job.best(ledger) && options.reduces {
            // A substitution can magnify errors, so the model as given may succeed where its reduction failed.
            (options.reduces, options.probes) = (false, false);
            job.emit(|| Event::Restarted);
            end = self.search(job, ledger, scope, options)?;
        }
        let mut status = match end.ending {
            Ending::Unbounded => self.tell_unbounded_from_infeasible(job, ledger, scope)?,
            Ending::Closed if end.lost_bound < job.best(ledger).min(job.goal(ledger)) => {
                return Err(Error::Numerical(
                    "a part of the search could not be solved within the tolerances".into(),
                ));
            }
            Ending::Closed if ledger.incumbent.is_some() => Status::Optimal,
            Ending::Closed => Status::Infeasible,
            Ending::Exhausted
                if job.settings.work_limit.is_some_and(|limit| ledger.counters.work >= limit) =>
            {
                Status::WorkLimit
            }
            Ending::Exhausted => Status::NodeLimit,
            Ending::Stopped => Status::TimeLimit,
        };
        if status == Status::TimeLimit && job.stop.is_interrupted() {
            status = Status::Interrupted;
        }
        let bound = match (status, end.ending) {
            (Status::Infeasible, _) => job.best(ledger),
            (_, Ending::Unbounded) => f64::NEG_INFINITY,
            _ => end.open_bound.min(end.lost_bound).max(ledger.bound).min(job.best(ledger)),
        };
        if end.open_bound == f64::INFINITY {
            ledger.counters.open_nodes = 0;
        }
        let solution = ledger
            .incumbent
            .as_ref()
            .map(|incumbent| (job.signed(incumbent.objective), incumbent.values.clone()));
        let outcome = Outcome { status, solution, bound: job.signed(bound), counters: ledger.counters };
        job.emit(|| Event::Finished { objective: outcome.objective(), bound: outcome.bound });
        Ok(outcome)
    }

    /// None if the model is infeasible, or if the solve must stop.
    fn seed(&mut self, job: &Job, options: Options) -> Option<Seed> {
        if job.stop.is_due() {
            return None;
        }
        let prepared = match self.prepared.take() {
            Some(prepared) if prepared.suits(job.model, &self.movable, options) => prepared,
            before => Prepared::new(job.model, &self.movable, options, before.as_ref(), &job.stop),
        };
        // A presolve that was cut short is sound, but not worth keeping.
        if job.stop.is_due() {
            return None;
        }
        self.prepared.insert(prepared).seed(job.model, &self.movable, &self.pseudocosts)
    }

    pub(super) fn keep_root(&mut self, job: &Job, root: Option<Seed>) {
        if let Some((prepared, root)) = self.prepared.as_mut().zip(root) {
            prepared.keep_root(root, job.model, &self.movable);
        }
    }

    fn search(
        &mut self,
        job: &Job,
        ledger: &mut Ledger,
        scope: Scope,
        options: Options,
    ) -> Result<End, Error> {
        let mut seed = self.seed(job, options);
        let mut plan = Plan {
            nodes: job.settings.node_limit,
            work: job.settings.work_limit,
            is_whole: options.dual,
            ..Plan::default()
        };
        let mut limits: &[Constraint] = &[];
        if let Scope::Part(kind, rows) = scope {
            (limits, seed) = (rows, seed.and_then(|seed| restricted(job, &seed, rows)));
            let free = seed.as_ref().map_or(0, |seed| seed.space.integers.len());
            job.emit(|| Event::NeighbourhoodEntered { node: 0, kind, free });
        } else {
            plan.keeps_root = !self.movable.is_empty();
        }
        for start in std::mem::take(&mut self.starts) {
            self.try_start(job, ledger, &start, limits)?;
        }
        if job.stop.is_due() {
            return Ok(NOT_BEGUN);
        }
        let Some(seed) = seed else { return Ok(EMPTY) };
        let report = Search::run(job, seed, ledger, plan)?;
        self.keep_root(job, report.root);
        self.pseudocosts.write_back(&report.pseudocosts.1, &report.pseudocosts.0.mapping.origin);
        Ok(End { ending: report.ending, open_bound: report.open_bound, lost_bound: report.lost_bound })
    }

    /// A start counts only if it meets `limits`.
    fn try_start(
        &self,
        job: &Job,
        ledger: &mut Ledger,
        start: &[(Var, f64)],
        limits: &[Constraint],
    ) -> Result<(), Error> {
        let mut point = vec![f64::NAN; job.model.vars().len()];
        start.iter().for_each(|&(var, value)| point[var.index()] = value);
        let is_complete = point.iter().all(|value| value.is_finite());
        if is_complete
            && limits.iter().all(|row| row.violation(&point) <= crate::tolerance::FEASIBILITY)
            && matches!(job.offer(ledger, point, Origin::Start)?, Ruling::Accepted | Ruling::Useless)
        {
            return Ok(());
        }
        if job.stop.is_due() {
            return Ok(());
        }
        let has_integers = start.iter().any(|entry| job.model.is_integer(entry.0));
        let kept = start.iter().filter(|entry| job.model.is_integer(entry.0) || !has_integers);
        let rows: Vec<_> = kept
            .map(|&(var, value)| Constraint::equal([(var, 1.0)], value))
            .chain(limits.iter().cloned())
            .collect();
        // Dual reductions of the whole model could have ruled the start out, so this begins from the model.
        let options = Options { reduces: false, dual: false, probes: false, movable_rows: 0 };
        let whole =
            Prepared::new(job.model, &[], options, None, &job.stop).seed(job.model, &[], &self.pseudocosts);
        if let Some(seed) = whole.and_then(|whole| restricted(job, &whole, &rows)) {
            let plan =
                Plan { level: 1, label: Some(Origin::Start), nodes: Some(START_NODES), ..Plan::default() };
            Search::run(job, seed, ledger, plan)?;
        }
        Ok(())
    }

    /// With an unbounded relaxation, the model is unbounded if it has any solution at all.
    fn tell_unbounded_from_infeasible(
        &mut self,
        job: &Job,
        ledger: &mut Ledger,
        scope: Scope,
    ) -> Result<Status, Error> {
        if ledger.incumbent.is_some() {
            return Ok(Status::Unbounded);
        }
        let mut model = job.model.clone();
        model.vars().for_each(|var| model.set_cost(var, 0.0));
        let mut settings = job.settings.clone();
        (settings.cutoff, settings.objective_step, settings.observer) = (None, 0.0, None);
        let contexts =
            if job.contexts.contains(Contexts::CANDIDATE) { Contexts::CANDIDATE } else { Contexts::NONE };
        let inner = Job { model: &model, settings: &settings, contexts, stop: job.stop.clone(), ..*job };
        self.prepared = None;
        let outcome = self.run_job(&inner, ledger, scope);
        (self.prepared, ledger.incumbent, ledger.bound) = (None, None, f64::NEG_INFINITY);
        Ok(match outcome?.status {
            Status::Optimal => Status::Unbounded,
            other => other,
        })
    }
}

/// The part of a seed's problem that meets these rows of the user's model. None if it is empty.
fn restricted(job: &Job, seed: &Seed, rows: &[Constraint]) -> Option<Seed> {
    let mut problem = seed.space.problem.clone();
    seed.space.restrict(&mut problem, rows);
    let cuts = seed.lp.iter().flat_map(|lp| lp.cuts()).chain(seed.pool.cuts());
    let parent =
        Parent { space: &seed.space, pseudocosts: &seed.pseudocosts, lazy_rows_seen: seed.lazy_rows_seen };
    parent.derive(job, problem, cuts, false, false)
}
