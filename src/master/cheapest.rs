//! The cheapest plan that meets the floors, at which the frontier starts.
//!
//! Floors depend on reach alone, so this is a covering model whatever the capacities and the rule of assignment.

use std::sync::Arc;
use std::time::Duration;

use bitvec::vec::BitVec;
use tailcut_solver::{Error, Solver, Status};

use super::{Form, Job, Master, RiskModel};
use crate::component::Coverage;
use crate::recourse::{Choice, Component, Cost};

/// The solver's work, some tenths of a second, after which any plan within the budget will do. The search goes on from it.
const WORK: u64 = 1 << 27;
/// A run has no result without a plan, so it may look for one this long past its time limit.
const GRACE: Duration = Duration::from_millis(500);

pub(crate) struct Cheapest {
    /// One choice for each component. It may cost more than the budget.
    pub(crate) plan: Option<Vec<Arc<Choice>>>,
    /// No plan that meets the floors costs less. `None` if there is no such plan.
    pub(crate) least_cost: Option<Cost>,
}

pub(crate) fn cheapest_plan(job: &Job<'_>) -> Result<Cheapest, Error> {
    let stop = job.stop.extended(GRACE);
    let form = |(component, empty): (&Component, &Arc<Choice>)| match component.sites.len() {
        0 => Form::Table(vec![empty.clone()]),
        _ => Form::Covering(Arc::new(Coverage::new(component, &stop))),
    };
    let forms = job.network.components.iter().zip(&job.empty).map(form).collect();
    let contents = (forms, RiskModel::Subset, &BitVec::repeat(false, job.network.totals.len()));
    let Some(master) = Master::with_scenarios(&job.network, &job.tail, contents, &stop) else {
        return Ok(Cheapest { plan: None, least_cost: Some(0) });
    };
    let mut model = master.model.clone();
    master.cost_terms.iter().for_each(|&(var, cost)| model.set_cost(var, cost));
    let (mut solver, settings) = (Solver::new(model)?, stop.settings().relative_gap(0.0).work_limit(WORK));
    loop {
        let outcome = solver.advance(&settings, &())?;
        let least_cost = (outcome.bound() - 0.5).ceil().max(0.0) as Cost;
        let is_affordable = outcome.objective().is_some_and(|cost| cost < job.top as f64 + 0.5);
        if outcome.status() != Status::WorkLimit || is_affordable || least_cost > job.top {
            return Ok(Cheapest {
                plan: outcome.values().map(|point| master.choices(point)),
                least_cost: (outcome.status() != Status::Infeasible).then_some(least_cost),
            });
        }
    }
}
