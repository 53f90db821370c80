//! The best tie in a component that has no capacities and is too large to list, from the solver.
//!
//! With the other components as they are, it minimises the mean loss over the covering rows, within the plan's cost and
//! with `t + sum(w_s * max(loss_s - t, 0)) / mass <= CVaR` (Rockafellar and Uryasev 2000). The answer is only a
//! candidate: `exchange` checks it exactly.

use tailcut_solver::{Constraint, Model, Sense, Solver};

use crate::component::{CoverRows, Coverage, Precision, SOLVER_WORK};
use crate::master::Job;
use crate::recourse::{Choice, Component, Evaluator, Stop};

/// The work of building a model and starting the solver, however small it is.
const START_WORK: u64 = 1 << 14;

/// `own` is the component's plan in a solution with these `losses`. `None` if `work`, from which the search is paid,
/// would not last for the first LP, or if the solver ends with no plan.
pub(super) fn least_mean(
    job: &Job<'_>,
    component: &Component,
    own: &Choice,
    losses: &[f64],
    work: &mut u64,
    stop: &Stop,
) -> Option<Choice> {
    let root_work = (component.places.len() + losses.len()) * (component.pairs() + losses.len());
    if component.is_capacitated || *work < START_WORK + root_work as u64 {
        return None;
    }
    let (coverage, mut model) = (Coverage::new(component, stop), Model::new(Sense::Minimize));
    let rows = CoverRows::new(&mut model, component, &coverage);
    let costs = rows.open.iter().map(|&(site, var)| (var, component.costs[site as usize] as f64));
    model.add_row(Constraint::at_most(costs, own.cost as f64));

    let (weights, mass) = (job.tail.weights(), job.tail.mass() as f64);
    let (precision, total) =
        (Precision::new(job.network.greatest_demand, mass), weights.iter().sum::<i128>());
    let threshold = model.add_continuous(0.0, 0.0..);
    let mut cvar = vec![(threshold, 1.0)];
    for (scenario, &weight) in weights.iter().enumerate() {
        let loss = model.add_continuous(weight as f64 / total as f64, 0.0..);
        let excess = model.add_continuous(0.0, 0.0..);
        let (constant, terms) = rows.loss(component, &coverage, scenario);
        let terms = terms.into_iter().map(|(var, demand)| (var, -precision.unit * demand));
        let fixed = constant + losses[scenario] - own.losses[scenario];
        model.add_row(Constraint::at_least(terms.chain([(loss, 1.0)]), precision.unit * fixed));
        model.add_row(Constraint::at_least([(excess, 1.0), (threshold, 1.0), (loss, -1.0)], 0.0));
        cvar.push((excess, weight as f64 / mass));
    }
    model.add_row(Constraint::at_most(cvar, precision.in_model(job.risk(losses) as f64)));

    let settings = CoverRows::tuned(stop.settings()).relative_gap(0.0).work_limit(*work * SOLVER_WORK);
    let outcome = Solver::new(model).and_then(|mut solver| solver.solve(&settings)).ok()?;
    *work = work.saturating_sub(START_WORK + outcome.counters().work / SOLVER_WORK);
    Evaluator::default().choice(component, rows.open_sites(&coverage, outcome.values()?), stop)
}
