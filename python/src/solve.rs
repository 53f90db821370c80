//! Solves of a model. Each works on a copy, so Python may change the model or solve it again meanwhile.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::biobjective::{self, LinearProblem, Method, Sweep};
use tailcut::solver::Solver;

use crate::arrays::{Floats, dict};
use crate::callback::{Bridge, Handler, counters};
use crate::errors::{self, of_solver, released};
use crate::model::Model;
use crate::raw::{RawObjective, Terms};
use crate::settings::settings;
use crate::watch::Watch;

/// Branch-and-cut.
#[pyfunction]
pub(crate) fn solve<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    start: Option<Terms>,
    handler: Handler,
    watch: &Watch,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model) = (model.py(), model.try_borrow()?.clone());
    let vars = model.vars.clone();
    let (settings, bridge) = (settings(keywords, &vars, watch)?, Bridge::new(handler, &vars, Some(watch)));
    let start = start.map(|start| vars.terms(start)).transpose()?;
    let outcome = released(py, || {
        let mut solver = Solver::new(model.finish()).map_err(of_solver)?;
        start.map_or(Ok(()), |start| solver.add_start(start)).map_err(of_solver)?;
        solver.solve_with(&settings, &bridge).map_err(of_solver)
    });
    bridge.check()?;
    let outcome = outcome?;
    let found = dict!(py,
        "status": outcome.status().name(),
        "objective": outcome.objective(),
        "bound": outcome.bound(),
        "gap": outcome.gap(),
        "values": outcome.values().map(Floats),
        "pool": Vec::from_iter(outcome.pool().map(|(objective, values)| (objective, Floats(values)))),
    );
    found.update(counters(py, outcome.counters())?.as_mapping())?;
    Ok(found)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Walk {
    objectives: [RawObjective; 2],
    steps: [Option<f64>; 2],
    start: Option<Terms>,
    method: String,
    neighbourhood_nodes: Option<u64>,
    neighbourhood_radius: Option<usize>,
}

/// Whether it is complete, and each point's objectives and values.
type Swept = (bool, Vec<([f64; 2], Floats<Vec<f64>>)>);

/// The frontier of two objectives.
#[pyfunction]
pub(crate) fn sweep(
    model: &Bound<'_, Model>,
    keywords: &Bound<'_, PyDict>,
    walk: Walk,
    handler: Handler,
    watch: &Watch,
) -> PyResult<Swept> {
    let (py, model) = (model.py(), model.try_borrow()?.clone());
    let vars = model.vars.clone();
    let (settings, bridge) = (settings(keywords, &vars, watch)?, Bridge::new(handler, &vars, None));
    let [first, second] = walk.objectives.map(|objective| vars.objective(objective));
    let mut sweep = Sweep::new(method(&walk.method)?);
    sweep = walk.neighbourhood_nodes.into_iter().fold(sweep, Sweep::neighbourhood_nodes);
    sweep = walk.neighbourhood_radius.into_iter().fold(sweep, Sweep::neighbourhood_radius);
    let start = walk.start.map(|start| vars.terms(start)).transpose()?;
    let swept = released(py, || {
        let problem = LinearProblem::new(&model.finish(), [first?, second?], walk.steps).map_err(of_sweep)?;
        let problem =
            start.iter().try_fold(problem, |problem, start| problem.start(start)).map_err(of_sweep)?;
        let problem = problem.settings(settings).callback(&bridge);
        let mut problem = problem.watch(|found| watch.show(&[("points", found.points().len() as f64)]));
        let frontier = sweep.run(&mut problem).map_err(of_sweep)?;
        let complete = frontier.is_complete();
        let solutions = frontier.points().iter().map(|point| &point.solution);
        Ok((complete, solutions.map(|values| (problem.objectives(values), Floats(values.clone()))).collect()))
    });
    bridge.check().and(swept)
}

fn method(name: &str) -> PyResult<Method> {
    match name {
        "epsilon" => Ok(Method::Epsilon),
        "balanced-box" => Ok(Method::BalancedBox),
        "matheuristic" => Ok(Method::Matheuristic),
        _ => Err(errors::input(format!(
            "`{name}` is not a method: choose epsilon, balanced-box or matheuristic"
        ))),
    }
}

fn of_sweep(error: biobjective::Error) -> PyErr {
    match error {
        biobjective::Error::Solver(error) => of_solver(error),
        biobjective::Error::NoStep(_) => {
            errors::input(format!("{error}; give the least difference as step="))
        }
        _ => errors::input(error),
    }
}
