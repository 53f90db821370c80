//! The covering model on the solver, for the sites that reduced costs leave free.
//!
//! It has a row for each group. The Benders cuts of Cordeau, Furini and Ljubić 2019 pay where groups far outnumber
//! sites, and merging and fixing leave about as many of each.

use std::sync::{Mutex, PoisonError};

use tailcut_solver::{
    Constraint, Context, Contexts, Error, Model, Sense, Settings, Solver, Status, Var, callback,
};

use super::CoverRows;
use crate::component::dual::{Fix, close_rivals, sites_with};
use crate::component::plans::Plans;
use crate::component::{Coverage, DualBound, Precision, SOLVER_WORK};
use crate::recourse::{Choice, Component, Cost};

/// The work of the reductions for each pair of a site and a place.
const REDUCTION_WORK: u64 = 4;

/// The part of a component in which a plan could still be under the cutoff.
pub(super) struct Core {
    coverage: Coverage,
    rows: CoverRows,
    model: Model,
    precision: Precision,

    /// What the sites that are fixed open cost, and the budget that they leave.
    fixed_cost: Cost,
    left: Cost,
    cutoff: f64,
}

impl Core {
    /// `by_client` is each client's weighted demand. `None` if no plan is under the cutoff.
    pub(super) fn new(
        plans: &mut Plans<'_>,
        whole: &Coverage,
        by_client: &[f64],
        root: &DualBound,
        cutoff: f64,
    ) -> Option<Self> {
        let (task, mut fixes) = (plans.task, whole.fixes.clone());
        let costs = &task.component.costs;
        for site in sites_with(&whole.fixes, Fix::Free) {
            let [closing, opening] =
                root.branches(site, task.component).map(|bound| task.weights.proven(bound) >= cutoff);
            fixes[site] = match (closing, opening || costs[site] > task.budget) {
                (true, true) => return None,
                (true, false) => Fix::Open,
                (false, true) => Fix::Closed,
                (false, false) => Fix::Free,
            };
        }
        close_rivals(&mut fixes, &task.component.rivals)?;
        let fixed_cost: Cost = sites_with(&fixes, Fix::Open).map(|site| costs[site]).sum();
        let left = Some(task.budget - fixed_cost).filter(|&left| left >= 0)?;
        plans.work += REDUCTION_WORK * task.component.pairs() as u64;
        let (coverage, mut model) =
            (Coverage::with_fixes(task.component, fixes, task.stop), Model::new(Sense::Minimize));
        let precision = Precision::new(by_client.iter().sum(), 1.0).whole_if(task.weights.is_whole);
        let (rows, (demands, lost)) =
            (CoverRows::new(&mut model, task.component, &coverage), coverage.totals(by_client));
        let (constant, terms) = rows.sum(demands.into_iter());
        model.set_offset(precision.in_model(constant + lost));
        terms
            .into_iter()
            .for_each(|(var, loss)| model.set_cost(var, model.cost(var) + precision.in_model(loss)));
        let cost_terms = rows.open.iter().map(|&(site, var)| (var, costs[site as usize] as f64));
        model.add_row(Constraint::at_most(cost_terms, left as f64));
        Some(Self { coverage, rows, model, precision, fixed_cost, left, cutoff })
    }

    /// A guess at the work of the first LP.
    pub(super) fn root_work(&self) -> u64 {
        self.coverage.lp_work()
    }

    fn settings(&self, plans: &Plans<'_>, work: u64) -> Settings {
        let settings = plans.task.stop.settings().work_limit(work * SOLVER_WORK);
        self.precision.under(Some(self.cutoff), CoverRows::tuned(settings))
    }

    /// Looks for the best plan. Returns the lower bound, and whether the search ended.
    pub(super) fn optimise(self, plans: &mut Plans<'_>, work: u64) -> Result<(f64, bool), Error> {
        let outcome = Solver::new(self.model.clone())?.solve(&self.settings(plans, work))?;
        plans.work += outcome.counters().work / SOLVER_WORK;
        let Some(point) = outcome.values() else { return Ok(self.proven(outcome.status(), outcome.bound())) };
        let found =
            plans.evaluate(self.rows.open_sites(&self.coverage, point)).map(|choice| plans.keep(choice));
        let (bound, ended) = self.proven(outcome.status(), outcome.bound());
        Ok((found.map_or(0.0, |found| bound.min(plans.value(&found))), ended))
    }

    /// Reports every plan under the cutoff that no other matches. Each candidate is kept, and then rejected.
    pub(super) fn enumerate(mut self, plans: &mut Plans<'_>, work: u64) -> Result<(f64, bool), Error> {
        let task = plans.task;
        for known in task
            .table
            .choices()
            .iter()
            .filter(|known| known.cost <= task.budget && plans.value(known) < self.cutoff)
        {
            self.model.add_row(self.unmatched_by(task.component, known));
        }
        let (settings, shared) = (self.settings(plans, work), Mutex::new(plans));
        let collect = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && let Some(point) = candidate.point()
            {
                let mut plans = shared.lock().unwrap_or_else(PoisonError::into_inner);
                let choice =
                    plans.evaluate(self.rows.open_sites(&self.coverage, point)).ok_or("no recourse")?;
                candidate.reject(self.unmatched_by(task.component, &plans.keep(choice)));
            }
            Ok(())
        });
        let outcome = Solver::new(self.model.clone())?.solve_with(&settings, &collect)?;
        shared.lock().unwrap_or_else(PoisonError::into_inner).work += outcome.counters().work / SOLVER_WORK;
        Ok(self.proven(outcome.status(), outcome.bound()))
    }

    /// The row that says that a known plan does not match a new one: that is cheaper, or reaches a place that it misses.
    fn unmatched_by(&self, component: &Component, known: &Choice) -> Constraint {
        let mut adds = vec![false; component.sites.len()];
        for (place, near) in component.clients() {
            if component.has_demand(place) && near.iter().all(|site| known.open.binary_search(site).is_err())
            {
                near.iter().for_each(|&site| adds[site as usize] = true);
            }
        }
        let is_other = sites_with(&self.coverage.fixes, Fix::Open).any(|site| adds[site]);
        let cheaper = if is_other { self.left } else { (known.cost - 1 - self.fixed_cost).max(-1) };
        let term = |&(site, var): &(u32, Var)| {
            let waived = if adds[site as usize] { self.left - cheaper } else { 0 };
            (var, (component.costs[site as usize] - waived) as f64)
        };
        Constraint::at_most(self.rows.open.iter().map(term), cheaper as f64)
    }

    fn proven(&self, status: Status, bound: f64) -> (f64, bool) {
        match status {
            Status::Infeasible => (self.cutoff, true),
            _ => (self.precision.least_value(bound).min(self.cutoff), status == Status::Optimal),
        }
    }
}
