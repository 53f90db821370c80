//! The callback of a sweep: subset cuts, and real plans for a model that would be slow to find them.
//!
//! Once the sites are whole, the recourse knows the best assignment at once, where the solver would branch for it
//! place by place. So each relaxation with whole sites, and a rounding of those at the root, is posted as a solution,
//! and recourse cuts tell the relaxation that it cannot do better with those sites.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use tailcut_solver::{Callback, CallbackError, Context, Contexts, Var};

use crate::master::{Master, RecourseCuts};
use crate::recourse::{Cost, Stop};
use crate::risk::{Subset, SubsetCuts};

/// A site this close to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;

pub(super) struct Guide<'a> {
    pub(super) master: &'a Master,
    pub(super) subset_cuts: Option<&'a SubsetCuts<'a>>,
    pub(super) recourse_cuts: Option<&'a RecourseCuts>,
    pub(super) frozen: Option<&'a Vec<Subset>>,
    /// What a rounded plan may cost, if any are wanted.
    pub(super) budget: Option<Cost>,
    pub(super) stop: &'a Stop,
    pub(super) posted: Mutex<FxHashSet<Vec<Var>>>,
}

impl Guide<'_> {
    /// The plan that takes the decisions of a relaxation, the surest first, while the budget lasts. Each plan once.
    fn rounding(&self, relaxation: &[f64], at_root: bool) -> Option<Vec<f64>> {
        let value = |var: Var| relaxation[var.index()];
        let mut wanted = self.master.cost_terms.clone();
        wanted.retain(|&(var, _)| value(var) > WHOLE);
        if !at_root && wanted.iter().any(|&(var, _)| value(var) < 1.0 - WHOLE) {
            return None;
        }
        wanted.sort_by(|a, b| value(b.0).total_cmp(&value(a.0)));
        let (mut left, mut rounded, mut taken) =
            (self.budget? as f64, vec![0.0; relaxation.len()], Vec::new());
        for (var, cost) in wanted {
            if cost <= left {
                left -= cost;
                rounded[var.index()] = 1.0;
                taken.push(var);
            }
        }
        taken.sort_unstable();
        let is_new = self.posted.lock().unwrap_or_else(PoisonError::into_inner).insert(taken);
        is_new.then(|| self.master.point(&self.master.choices(&rounded), self.frozen))
    }
}

impl Callback for Guide<'_> {
    fn contexts(&self) -> Contexts {
        let own = if self.budget.is_some() || self.recourse_cuts.is_some() {
            Contexts::RELAXATION
        } else {
            Contexts::NONE
        };
        own | self.subset_cuts.map_or(Contexts::NONE, Callback::contexts)
    }

    fn invoke(&self, mut context: Context<'_>) -> Result<(), CallbackError> {
        if let Context::Relaxation(relaxation) = &mut context
            && !self.stop.is_due()
        {
            if let Some(plan) = self.rounding(relaxation.point(), relaxation.depth() == 0) {
                relaxation.post_solution(plan);
            }
            if let Some(cuts) = self.recourse_cuts {
                let cuts = cuts.separate(self.master, relaxation.point(), self.stop);
                cuts.into_iter().for_each(|cut| relaxation.add_lazy_row(cut));
            }
        }
        self.subset_cuts.map_or(Ok(()), |cuts| cuts.invoke(context))
    }
}
