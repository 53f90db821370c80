//! The callback of a sweep: subset cuts, and real plans for a model that would be slow to find them.
//!
//! Once the sites are whole, the recourse knows the best assignment at once, where the solver would branch for it
//! place by place. So each relaxation with whole sites, and a rounding of those at the root, is posted as a solution,
//! and recourse cuts tell the relaxation that it cannot do better with those sites.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use tailcut_solver::{Callback, CallbackError, Context, Contexts, Var};

use crate::master::{Master, SubsetCuts};
use crate::recourse::{Cost, Stop};
use crate::risk::Subset;

/// A site this close to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;

pub(super) struct Guide<'a> {
    master: &'a Master,
    cuts: Option<&'a SubsetCuts<'a>>,
    frozen: Option<&'a Vec<Subset>>,
    budget: Cost,
    stop: &'a Stop,
    /// Whether any component enters by rows. Plan tables need no help.
    has_rows: bool,
    posted: Mutex<FxHashSet<Vec<Var>>>,
}

impl<'a> Guide<'a> {
    pub(super) fn new(
        master: &'a Master,
        cuts: Option<&'a SubsetCuts<'a>>,
        frozen: Option<&'a Vec<Subset>>,
        budget: Cost,
        stop: &'a Stop,
    ) -> Self {
        Self {
            master,
            cuts,
            frozen,
            budget,
            stop,
            has_rows: !master.site_vars().is_empty(),
            posted: Mutex::default(),
        }
    }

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
            (self.budget as f64, vec![0.0; relaxation.len()], Vec::new());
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
        let own = if self.has_rows { Contexts::RELAXATION } else { Contexts::NONE };
        own | self.cuts.map_or(Contexts::NONE, Callback::contexts)
    }

    fn invoke(&self, mut context: Context<'_>) -> Result<(), CallbackError> {
        if let Context::Relaxation(relaxation) = &mut context
            && self.has_rows
            && !self.stop.is_due()
        {
            if let Some(plan) = self.rounding(relaxation.point(), relaxation.depth() == 0) {
                relaxation.post_solution(plan);
            }
            for cut in self.master.recourse_cuts(relaxation.point(), self.stop) {
                relaxation.add_cut(cut);
            }
        }
        self.cuts.map_or(Ok(()), |cuts| cuts.invoke(context))
    }
}
