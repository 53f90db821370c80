//! Subset cuts, through the solver's public callback (Nazemi, Parragh and Gutjahr 2022, Algorithm 1).
//!
//! The CVaR is at least the mean loss of any subset of scenarios that fills the tail. There are too many to list,
//! so a point is held against one only, that of its own worst scenarios: if any cut is violated, that one is.

use std::sync::{Mutex, PoisonError};

use tailcut_solver::{Callback, CallbackError, Constraint, Context, Contexts};

use super::tail::{Subset, Tail};

/// A fractional point is cut off only if its CVaR is too low by this share. Less is not worth a row.
const MIN_RELATIVE_VIOLATION: f64 = 1e-7;

/// A model in which each scenario has a loss, and the CVaR of those is held up by subset cuts alone.
pub(crate) trait Losses: Sync {
    fn tail(&self) -> &Tail;

    /// The loss in each scenario at a point.
    fn losses(&self, point: &[f64]) -> Vec<f64>;

    /// The CVaR that a point claims.
    fn cvar(&self, point: &[f64]) -> f64;

    /// The row that holds the CVaR above the mean loss of a subset.
    fn cut(&self, subset: &Subset) -> Constraint;

    /// A point is cut off only if its CVaR is too low by more than this, which the solver is sure to notice.
    fn least_violation(&self) -> f64;

    /// Separation. A model that has only some of the scenarios keeps to those.
    fn worst_subset(&self, losses: &[f64]) -> Subset {
        self.tail().worst_subset(losses)
    }
}

/// The callback of the subset model. It checks each candidate, as it must, and fractional points too.
pub(crate) struct SubsetCuts<'a> {
    model: &'a dyn Losses,
    given: Mutex<Vec<Subset>>,
}

impl<'a> SubsetCuts<'a> {
    pub(crate) fn new(model: &'a dyn Losses) -> Self {
        Self { model, given: Mutex::default() }
    }

    /// The subsets whose cuts it gave, in order. One may repeat.
    pub(crate) fn into_subsets(self) -> Vec<Subset> {
        self.given.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The cut of the point's own worst scenarios, if it is violated.
    pub(crate) fn separate(&self, point: &[f64]) -> Option<Constraint> {
        self.separate_within(point, 0.0)
    }

    /// The cut of a subset that the caller has chosen, if it is violated.
    pub(crate) fn try_subset(&self, subset: Subset, point: &[f64]) -> Option<Constraint> {
        self.cut_if_violated(subset, &self.model.losses(point), point, 0.0)
    }

    fn separate_within(&self, point: &[f64], relative_tolerance: f64) -> Option<Constraint> {
        let losses = self.model.losses(point);
        self.cut_if_violated(self.model.worst_subset(&losses), &losses, point, relative_tolerance)
    }

    fn cut_if_violated(
        &self,
        mut subset: Subset,
        losses: &[f64],
        point: &[f64],
        relative_tolerance: f64,
    ) -> Option<Constraint> {
        let mean = self.model.tail().mean(&subset, losses);
        if mean - self.model.cvar(point) <= self.model.least_violation().max(relative_tolerance * mean.abs())
        {
            return None;
        }
        subset.sort_unstable();
        let cut = self.model.cut(&subset);
        self.given.lock().unwrap_or_else(PoisonError::into_inner).push(subset);
        Some(cut)
    }
}

impl Callback for SubsetCuts<'_> {
    fn contexts(&self) -> Contexts {
        Contexts::CANDIDATE | Contexts::RELAXATION
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        match context {
            Context::Candidate(mut candidate) => {
                if let Some(cut) = candidate.point().and_then(|point| self.separate(point)) {
                    candidate.reject(cut);
                }
            }
            Context::Relaxation(mut relaxation) => {
                if let Some(cut) = self.separate_within(relaxation.point(), MIN_RELATIVE_VIOLATION) {
                    relaxation.add_lazy_row(cut);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
