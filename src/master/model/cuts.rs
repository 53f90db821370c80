//! Subset cuts, through the solver's public callback (Nazemi, Parragh and Gutjahr 2022, Algorithm 1).
//!
//! The CVaR is at least the mean loss of any subset of scenarios that fills the tail. There are too many to list,
//! so a point is held against one only, that of its own worst scenarios: if any cut is violated, that one is.

use std::sync::{Mutex, PoisonError};

use tailcut_solver::{Callback, CallbackError, Constraint, Context, Contexts};

use super::Master;
use crate::risk::Subset;

/// A fractional point is cut off only if its CVaR is too low by this share. Less is not worth a row.
const MIN_RELATIVE_VIOLATION: f64 = 1e-7;

/// The callback of the subset model.
#[derive(Debug)]
pub(crate) struct SubsetCuts<'a> {
    master: &'a Master,
    contexts: Contexts,
    given: Mutex<Vec<Subset>>,
}

impl<'a> SubsetCuts<'a> {
    /// Checks each candidate, as it must, and fractional points too if asked.
    pub(crate) fn new(master: &'a Master, at_fractional_points: bool) -> Self {
        let fractional = if at_fractional_points { Contexts::RELAXATION } else { Contexts::NONE };
        Self { master, contexts: Contexts::CANDIDATE | fractional, given: Mutex::default() }
    }

    /// The subsets whose cuts it gave, in order. One may repeat.
    pub(crate) fn into_subsets(self) -> Vec<Subset> {
        self.given.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn separate(&self, point: &[f64], relative_tolerance: f64) -> Option<Constraint> {
        let losses = self.master.losses(point);
        let mut subset = self.master.worst_subset(&losses);
        let mean = self.master.tail.mean(&subset, &losses);
        if mean - self.master.cvar(point) <= self.master.least_violation().max(relative_tolerance * mean) {
            return None;
        }
        subset.sort_unstable();
        let cut = self.master.cut(&subset);
        self.given.lock().unwrap_or_else(PoisonError::into_inner).push(subset);
        Some(cut)
    }
}

impl Callback for SubsetCuts<'_> {
    fn contexts(&self) -> Contexts {
        self.contexts
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        match context {
            Context::Candidate(mut candidate) => {
                if let Some(cut) = candidate.point().and_then(|point| self.separate(point, 0.0)) {
                    candidate.reject(cut);
                }
            }
            Context::Relaxation(mut relaxation) => {
                if let Some(cut) = self.separate(relaxation.point(), MIN_RELATIVE_VIOLATION) {
                    relaxation.add_lazy_row(cut);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
