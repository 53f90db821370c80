//! Of the plans that tie under frozen cuts, the one with the least true risk.
//!
//! Frozen cuts see a few scenarios only, so a plan that ties with the best in those may do far worse in the others. A second
//! model has every scenario. It holds the frozen cuts to their value, and minimises the CVaR by subset cuts.

use std::sync::Arc;

use tailcut_solver::{Constraint, Error, Solver};

use crate::master::{Form, Job, Master, Recourse, RiskModel, Solution, forms};
use crate::recourse::Choice;
use crate::risk::{self, Losses, Risk, Subset, SubsetCuts};

/// Few plans tie, so this many nodes nearly always end the search.
const NODES: u64 = 100;

/// What frozen cuts take the risk of some losses to be.
pub(super) fn frozen_risk(frozen: &[Subset], losses: &[f64]) -> Risk {
    frozen.iter().map(|subset| risk::weighted(subset, losses)).max().unwrap_or(0)
}

pub(super) struct TieBreaker {
    master: Master,
}

impl TieBreaker {
    /// `None` if some component would need assignment rows for every scenario, which is what frozen cuts are there to spare.
    pub(super) fn new(job: &Job<'_>) -> Option<Self> {
        let forms = Some(forms(job, Recourse::Auto))
            .filter(|forms| !forms.iter().any(|form| matches!(form, Form::Patterns)))?;
        Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop)
            .map(|master| Self { master })
    }

    /// A plan that is no dearer than the given one, no worse under the `frozen` cuts, and has less risk.
    pub(super) fn improve(
        &self,
        job: &Job<'_>,
        frozen: &[Subset],
        plan: &Solution,
    ) -> Result<Option<Vec<Arc<Choice>>>, Error> {
        let seen = |losses: &[f64]| frozen_risk(frozen, losses);
        let (master, value, risk) = (&self.master, seen(&plan.losses), job.risk(&plan.losses));
        if risk == value {
            return Ok(None);
        }
        let (mut model, limit) =
            (master.model.clone(), master.precision.in_model(value as f64) + master.precision.slack());
        for cut in frozen.iter().map(|subset| master.cut(subset)) {
            let terms = cut.terms().iter().copied().filter(|term| term.0 != master.cvar_terms[0].0);
            model.add_row(Constraint::at_least(terms, cut.lower() - limit));
        }
        model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), plan.cost as f64 + 0.5));
        let settings = master.under(Some(risk), job.stop.settings().node_limit(NODES));
        let outcome = Solver::new(model)?.solve_with(&settings, &SubsetCuts::new(master))?;
        let is_better = |choices: &Vec<Arc<Choice>>| {
            let Solution { cost, losses, .. } = Solution::of(&job.network, choices);
            cost <= plan.cost && seen(&losses) <= value && job.risk(&losses) < risk
        };
        Ok(outcome.values().map(|point| master.choices(point)).filter(is_better))
    }
}
