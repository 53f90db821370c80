//! Linear programs need no tree. They go to a kept [`Lp`](crate::Lp), which starts from its last basis and gives duals.
//!
//! Its answer is not taken on trust. The point passes the same gate as any solution, and the duals must prove it optimal
//! in the user's own model. Where either fails, the tree decides.

use super::kept_lp::KeptLp;
use super::status::outcome_of;
use super::{Scope, Solver};
use crate::basis::Basis;
use crate::callback::{Context, Contexts};
use crate::job::{CandidateStatus, Job, SearchState, Source};
use crate::lp::LpStatus;
use crate::model::{Model, Row, Var};
use crate::outcome::{Certificate, Outcome, StartFate, Status};
use crate::safe::{least_size, round_off};
use crate::sparse::largest;
use crate::tolerance::FEASIBILITY;
use crate::trace::Origin;
use crate::{Error, Settings, tidy};

impl Solver {
    /// Solves the linear relaxation of the model as it is stated: its rows and bounds, with no presolve of integers, no
    /// cuts and no lazy rows. The outcome has duals, and the basis is kept for the next time.
    pub fn solve_linear_relaxation(&mut self, settings: &Settings) -> Result<Outcome, Error> {
        let mut relaxed = Solver { kept_lp: self.kept_lp.take(), ..Solver::of(self.model.relaxed()) };
        let outcome = relaxed.solve(settings);
        (self.kept_lp, self.has_solved) = (relaxed.kept_lp, true);
        outcome
    }

    /// A solver of the linear program that is left when the integer variables are held at a solution's values, for duals
    /// and ranges. Sets, indicator rows and semi-continuous variables also stay as they are there.
    ///
    /// It has this model's variables and rows. The indicator rows that are on follow them, and then the lazy rows.
    ///
    /// ```
    /// use tailcut_solver::{Model, Settings, Solver};
    ///
    /// let mut model = Model::default();
    /// let (open, made) = (model.add_binary(10.0), model.add_continuous(3.0, 0.0..));
    /// model.add_row(made.leq(20 * open));
    /// let demand = model.add_row(made.geq(4));
    /// let (mut solver, settings) = (Solver::new(model)?, Settings::default());
    /// let best = solver.solve(&settings)?;
    /// assert_eq!(solver.fixed(best.values().unwrap())?.solve(&settings)?.dual(demand), Some(3.0));
    /// assert_eq!(solver.solve_linear_relaxation(&settings)?.dual(demand), Some(3.5));
    /// # Ok::<(), tailcut_solver::Error>(())
    /// ```
    pub fn fixed(&self, solution: &[f64]) -> Result<Solver, Error> {
        let mut model = self.model.fixed(solution)?;
        for row in self.callback_rows.lazy_rows() {
            model.add_row(self.model.without_removed(row));
        }
        Ok(Solver::of(model))
    }

    /// The basis from which the linear program, or the linear relaxation, is solved next. None before it has one.
    pub fn basis(&self) -> Option<Basis> {
        self.kept_lp.as_ref().filter(|kept| kept.lp.has_basis()).map(|kept| kept.basis(&self.model))
    }

    /// Replaces that basis. One that is singular, or has too many or too few basic members, is mended.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        let kept = self.kept_lp.take().map_or_else(|| KeptLp::new(&self.model), Ok)?;
        self.kept_lp.insert(kept).set_basis(&self.model, basis)
    }

    /// As [`Lp::cost_range`](crate::Lp::cost_range), after a solve whose outcome has duals.
    pub fn cost_range(&mut self, var: Var) -> Option<(f64, f64)> {
        let kept = self.kept_lp.as_mut()?;
        kept.lp.cost_range(kept.var(self.model.var(var.index())?))
    }

    /// As [`Lp::side_range`](crate::Lp::side_range), after a solve whose outcome has duals.
    pub fn side_range(&mut self, row: Row) -> Option<(f64, f64)> {
        let kept = self.kept_lp.as_mut()?;
        kept.lp.side_range(kept.row(self.model.row(row.index())?))
    }

    /// Solves the whole of a linear program, unless something asks for the tree.
    pub(super) fn solve_linear(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        scope: Scope,
    ) -> Option<Result<Outcome, Error>> {
        let needs_tree = !scope.is_whole()
            || job.contexts.restricts()
            || !self.plugins.relaxators.is_empty()
            || !state.callback_rows.is_empty()
            || job.settings.observer.is_some()
            || job.settings.node_limit == Some(0)
            || job.stop.is_due()
            || !job.model.is_linear();
        (!needs_tree).then(|| self.solve_by_lp(job, state, scope))
    }

    fn solve_by_lp(&mut self, job: &Job, state: &mut SearchState, scope: Scope) -> Result<Outcome, Error> {
        let mut kept = self.kept_lp.take().map_or_else(|| KeptLp::new(job.model), Ok)?;
        let Some(claim) = run_lp(&mut kept, job, state)? else {
            return self.run_job(job, state, scope);
        };
        let kept = self.kept_lp.insert(kept);
        let (point, certificate) = (kept.values(job.model), certificate(kept, job.model, claim));
        let Some(status) = confirm(job, state, claim, point, certificate.as_ref())? else {
            let outcome = self.run_job(job, state, scope)?;
            // The duals of a point that the gate refused are still those of any other with its objective.
            let is_borne_out = match (&certificate, outcome.status, outcome.values()) {
                (Some(Certificate::Optimal { duals, .. }), Status::Optimal, Some(values)) => {
                    proves_optimal(job.model, values, duals)
                }
                (Some(Certificate::Ray(_)), Status::Unbounded, _) => true,
                _ => false,
            };
            return Ok(Outcome { certificate: certificate.filter(|_| is_borne_out), ..outcome });
        };
        let is_settled = matches!(status, Status::Optimal | Status::Infeasible | Status::Unbounded);
        if is_settled {
            self.starts.dismiss(StartFate::NotNeeded);
        } else {
            self.try_starts(job, state, &[])?;
        }
        job.tidy(state);
        let bound =
            if is_settled && status != Status::Unbounded { job.best(state) } else { f64::NEG_INFINITY };
        let is_cut_off = claim == LpStatus::Optimal && status != Status::Optimal;
        Ok(Outcome {
            certificate: certificate.filter(|_| !is_cut_off),
            ..outcome_of(job, state, status, bound)
        })
    }
}

/// Solves, counts the work, and shows the progress. None if round-off defeats the simplex.
fn run_lp(kept: &mut KeptLp, job: &Job, state: &mut SearchState) -> Result<Option<LpStatus>, Error> {
    let (iterations, work, mut failure) = (kept.lp.iterations(), kept.lp.work(), None);
    let claim = kept.solve(job.settings, &job.stop, &mut |so_far| {
        state.counters.iterations = so_far - iterations;
        if job.contexts.contains(Contexts::PROGRESS) && failure.is_none() {
            let reply = job.invoke(state, None, |progress, ask| ask(Context::Progress(progress)));
            failure = reply.and_then(|reply| job.offer_posted(state, reply.posted, None)).err();
            failure.iter().for_each(|_| job.stop.abort.trigger());
        }
    });
    (state.counters.iterations, state.counters.work) =
        (kept.lp.iterations() - iterations, kept.lp.work() - work);
    match (failure, claim) {
        (None, Ok(claim)) => Ok(Some(claim)),
        (None, Err(Error::Numerical(_))) => Ok(None),
        (Some(error), _) | (None, Err(error)) => Err(error),
    }
}

fn certificate(kept: &KeptLp, model: &Model, claim: LpStatus) -> Option<Certificate> {
    match claim {
        LpStatus::Optimal => {
            let (duals, reduced_costs) = tidy::duals(model, kept.duals(model), kept.reduced_costs(model));
            Some(Certificate::Optimal { duals, reduced_costs, basis: kept.basis(model) })
        }
        LpStatus::Infeasible => kept.farkas(model).map(Certificate::Farkas),
        LpStatus::Unbounded => kept.ray(model).map(Certificate::Ray),
        _ => None,
    }
}

/// The status that the LP's claim stands for. None if the user's model does not bear it out.
fn confirm(
    job: &Job,
    state: &mut SearchState,
    claim: LpStatus,
    point: Vec<f64>,
    certificate: Option<&Certificate>,
) -> Result<Option<Status>, Error> {
    let passes_gate = |state: &mut SearchState, point| {
        let status = job.offer(state, point, Source { origin: Origin::Relaxation, bounds: None })?;
        Ok::<_, Error>(matches!(status, CandidateStatus::Accepted | CandidateStatus::NotImproving))
    };
    Ok(match (claim, certificate) {
        (LpStatus::Optimal, Some(Certificate::Optimal { duals, .. })) => {
            let is_proven = proves_optimal(job.model, &point, duals) && passes_gate(state, point)?;
            // Without a solution, the optimum does not beat the cutoff.
            is_proven.then_some(if state.solutions.is_empty() { Status::Infeasible } else { Status::Optimal })
        }
        // A ray needs a point to start from, which is not worth keeping.
        (LpStatus::Unbounded, _) => {
            passes_gate(&mut SearchState::default(), point)?.then_some(Status::Unbounded)
        }
        (LpStatus::Infeasible | LpStatus::Cutoff, _) => {
            state.solutions.is_empty().then_some(Status::Infeasible)
        }
        (LpStatus::WorkLimit, _) => Some(Status::WorkLimit),
        (LpStatus::TimeLimit, _) => Some(Status::TimeLimit),
        (LpStatus::Interrupted, _) => Some(Status::Interrupted),
        (LpStatus::Optimal, _) => None,
    })
}

/// Whether the duality gap is small: `sum(|multiplier| * slack) <= FEASIBILITY * (1 + sum(|cost * x|))`, with each `x`
/// counted from the value nearest to zero that it may have.
///
/// The multipliers are the duals and the reduced costs that follow from them, and a slack is the distance to the side or
/// bound that its multiplier's sign calls binding. One with no end counts as far as the point's largest value.
fn proves_optimal(model: &Model, point: &[f64], duals: &[f64]) -> bool {
    let (sign, reach) = (model.sense().sign(), largest(point).max(1.0));
    let slack = |multiplier: f64, value: f64, (lower, upper): (f64, f64)| {
        (if sign * multiplier > 0.0 { value - lower } else { upper - value }).min(reach)
    };
    // Each reduced cost, and the size of its terms.
    let mut reduced: Vec<(f64, f64)> =
        model.vars().map(|var| (model.cost(var), model.cost(var).abs())).collect();
    let mut gap = 0.0;
    for (row, &dual) in
        model.rows().map(|row| model.constraint(row)).zip(duals).filter(|entry| *entry.1 != 0.0)
    {
        let (mut activity, mut size) = (0.0, 0.0);
        for &(var, a) in row.terms() {
            let (term, entry) = (a * point[var.index()], &mut reduced[var.index()]);
            (activity, size) = (activity + term, size + term.abs());
            *entry = (entry.0 - dual * a, entry.1 + (dual * a).abs());
        }
        let slack = slack(dual, activity, (row.lower(), row.upper())) - round_off(row.terms().len(), size);
        gap += dual.abs() * slack.max(0.0);
    }
    let mut scale = 1.0;
    for ((var, &x), (cost, size)) in model.vars().zip(point).zip(reduced) {
        let (lower, upper) = model.bounds(var);
        gap += (cost.abs() - round_off(0, size)).max(0.0) * slack(cost, x, (lower, upper)).max(0.0);
        scale += model.cost(var).abs() * (x.abs() - least_size(lower, upper)).max(0.0);
    }
    gap <= FEASIBILITY * scale
}
