//! The callback of a lesson, which lets the solver branch on sites alone.
//!
//! The model may split places. So a candidate is judged by what its sites really lose, which a student can work out
//! by hand. If that is more than it claims, either no row has named its worst scenarios, and it gets their subset
//! cut, or it has split a place in one of them, and it gets a recourse cut.

use std::sync::atomic::{AtomicU64, Ordering};

use tailcut_solver::{Callback, CallbackError, Constraint, Context, Contexts};

use crate::master::{Master, RecourseCuts};
use crate::recourse::Stop;
use crate::risk::{Losses, SubsetCuts};

pub(super) struct Examiner<'a> {
    pub(super) master: &'a Master,
    pub(super) recourse_cuts: &'a RecourseCuts,
    pub(super) subset_cuts: SubsetCuts<'a>,
    /// Candidates, and fractional points if they get cuts.
    pub(super) contexts: Contexts,
    pub(super) recourse_cuts_given: AtomicU64,
}

impl Examiner<'_> {
    fn objections(&self, point: &[f64]) -> Vec<Constraint> {
        let (master, losses) = (self.master, self.master.true_losses(point));
        let worst = master.tail.worst_subset(&losses);
        let noticed = master.least_violation();
        if master.tail.mean(&worst, &losses) - master.cvar(point) <= 2.0 * noticed {
            Vec::new()
        } else if let Some(cut) = self.subset_cuts.try_subset(worst.clone(), point) {
            vec![cut]
        } else {
            let is_in_tail = |scenario| worst.iter().any(|own| own.0 == scenario);
            let cuts =
                self.recourse_cuts.separate_in(master, point, (&is_in_tail, noticed / 100.0), &Stop::never());
            self.recourse_cuts_given.fetch_add(cuts.len() as u64, Ordering::Relaxed);
            cuts
        }
    }
}

impl Callback for Examiner<'_> {
    fn contexts(&self) -> Contexts {
        self.contexts
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        match context {
            Context::Candidate(mut candidate) => {
                let cuts = candidate.point().map(|point| self.objections(point)).unwrap_or_default();
                cuts.into_iter().for_each(|cut| candidate.reject(cut));
                Ok(())
            }
            other => self.subset_cuts.invoke(other),
        }
    }
}
