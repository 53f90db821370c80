//! Solutions to begin a search with: the user's, or else the best of the last solve.

use super::Solver;
use super::pending::{Start, Starts};
use crate::Error;
use crate::job::{CandidateStatus, Job, SearchState, Source};
use crate::model::{Constraint, Model, Var};
use crate::outcome::StartFate;
use crate::safe::nearest_zero;
use crate::search::complete;
use crate::tolerance::{FEASIBILITY, fractionality};
use crate::trace::Origin;

impl Solver {
    /// Suggests a solution to the next solve, which checks it like any other candidate. The outcome
    /// [tells](crate::Outcome::starts) what became of it. A solve that is given none tries the best solution of the last.
    ///
    /// If it leaves variables out or is not accepted as it stands, its integer values are kept and a short
    /// search looks for the rest.
    pub fn add_start(&mut self, values: impl IntoIterator<Item = (Var, f64)>) -> Result<(), Error> {
        let values: Start = values.into_iter().collect();
        for &(var, value) in &values {
            let index = var.checked(self.model.vars().len())?;
            if !value.is_finite() {
                return Err(Error::Invalid(format!("the start gives variable {index} the value {value}")));
            }
        }
        self.starts.pending.push(values);
        Ok(())
    }

    /// Offers each start that waits. One counts only if it meets `limits`.
    pub(super) fn try_starts(
        &mut self,
        job: &Job,
        state: &mut SearchState,
        limits: &[Constraint],
    ) -> Result<(), Error> {
        let Starts { pending, fates, last_solution } = &mut self.starts;
        if let Some(last) = last_solution.take_if(|_| limits.is_empty()).filter(|_| pending.is_empty()) {
            // A variable that has come since is as near to zero as it may be.
            let value =
                |var: Var| last.get(var.index()).copied().unwrap_or(nearest_zero(job.model.bounds(var)));
            try_start(job, state, job.model.vars().map(|var| (var, value(var))).collect(), limits)?;
        }
        for start in std::mem::take(pending) {
            fates.push(try_start(job, state, start, limits)?);
        }
        Ok(())
    }
}

fn try_start(
    job: &Job,
    state: &mut SearchState,
    mut start: Start,
    limits: &[Constraint],
) -> Result<StartFate, Error> {
    let model = job.model;
    start.retain(|entry| model.var(entry.0.index()).is_some());
    let unknown = |var: Var| if model.var(var.index()).is_some() { f64::NAN } else { 0.0 };
    let mut point: Vec<f64> = model.vars().map(unknown).collect();
    start.iter().for_each(|&(var, value)| point[var.index()] = value);
    let fate = if point.iter().any(|value| value.is_nan()) {
        if job.stop.is_due() { StartFate::Untried } else { StartFate::Incomplete }
    } else if limits.iter().any(|row| row.violation(&point) > FEASIBILITY) {
        StartFate::Broken("the limits of the neighbourhood".into())
    } else {
        match job.offer(state, point.clone(), Source { origin: Origin::Start, bounds: None })? {
            CandidateStatus::Accepted => return Ok(StartFate::Accepted),
            CandidateStatus::NotImproving => return Ok(StartFate::NotImproving),
            CandidateStatus::Infeasible => StartFate::Broken(breach(job, &point)),
            CandidateStatus::CutOff(_) | CandidateStatus::Refused(_) => StartFate::Rejected,
        }
    };
    let found = state.counters.solutions;
    if !job.stop.is_due() && !is_hopeless(model, &point) {
        complete(job, state, &start, limits, Origin::Start)?;
    }
    Ok(if state.counters.solutions > found { StartFate::Completed } else { fate })
}

/// Whether the integer values that are given break a row by themselves, as they do all through a sweep of a budget.
fn is_hopeless(model: &Model, point: &[f64]) -> bool {
    let is_given =
        |term: &(Var, f64)| model.is_integer(term.0) && fractionality(point[term.0.index()]) == 0.0;
    let mut rows = model.rows().map(|row| model.constraint(row));
    rows.any(|row| row.terms().iter().all(is_given) && row.violation(point) > FEASIBILITY)
}

/// Names the first thing in the model that a point breaks.
fn breach(job: &Job, point: &[f64]) -> String {
    let (model, tolerance) = (job.model, job.settings.feasibility());
    let named = |name: Option<&str>, index: usize| name.map_or_else(|| index.to_string(), String::from);
    let of_var = |var: Var| {
        let ((lower, upper), x) = (model.bounds(var), point[var.index()]);
        let what = if (lower - x).max(x - upper) > tolerance {
            "a bound"
        } else if model.is_integer(var) && fractionality(x) > job.settings.integrality() {
            "the integrality"
        } else {
            return None;
        };
        Some(format!("{what} of variable {} with the value {x}", named(model.var_name(var), var.index())))
    };
    let of_row = || {
        let row = model.rows().find(|&row| job.breaks(point, model.constraint(row), tolerance))?;
        let (name, excess) =
            (named(model.row_name(row), row.index()), model.constraint(row).violation(point));
        Some(format!("row {name} by {}", excess as f32))
    };
    let other =
        if model.has_disjunctions() { "a set, an indicator row or a semi-continuous range" } else { "a row" };
    model.vars().find_map(of_var).or_else(of_row).unwrap_or_else(|| other.into())
}
