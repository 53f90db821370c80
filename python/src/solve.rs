//! Solves of a model. Each works on a copy, so Python may change the model or solve it again meanwhile. The solver with
//! its copy goes back to the model afterwards, unless that has changed.
//!
//! A callback that steers makes another problem of the model, so its solve takes nothing from the last and leaves nothing.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::biobjective::{self, LinearProblem, Sweep};
use tailcut::solver::{Error, Outcome, Settings, Solver};

use crate::arrays::{Array, Floats, dict};
use crate::callback::{Bridge, Handler, counters};
use crate::errors::{self, of_solver, released};
use crate::model::Model;
use crate::raw::{self, RawObjective, Terms};
use crate::settings::{choice, settings};
use crate::watch::{Watch, lock};

/// What is to be solved, and what is wanted of it.
#[derive(FromPyObject)]
pub(crate) struct Task {
    start: Option<Terms>,
    is_relaxed: bool,
    /// The solution at which the integer variables are held.
    fixed_at: Option<Array<f64>>,
    wants_ranges: bool,
}

/// Those of the costs, and those of the sides.
type Ranges = [Option<Vec<(f64, f64)>>; 2];

#[pyfunction]
pub(crate) fn solve<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    task: Task,
    handler: Handler,
    watch: &Watch,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, vars) = (model.py(), model.try_borrow()?.vars.clone());
    let (settings, bridge) = (settings(keywords, &vars, watch)?, Bridge::new(handler, &vars, Some(watch)));
    let start = task.start.clone().map(|start| vars.terms(start)).transpose()?;
    let (kept, changes) = {
        let model = model.try_borrow()?;
        let kept = lock(&model.solver).take_if(|_| !bridge.steers());
        (kept.ok_or_else(|| model.clone()), model.changes)
    };
    let solved = released(py, || {
        let mut solver = kept.or_else(|copy| Solver::new(copy.finish())).map_err(of_solver)?;
        start.map_or(Ok(()), |start| solver.add_start(start)).map_err(of_solver)?;
        let found = run(&mut solver, &task, &settings, &bridge, watch).map_err(of_solver)?;
        Ok((found, (!bridge.steers()).then_some(solver)))
    });
    bridge.check()?;
    let ((outcome, [cost_ranges, side_ranges]), solver) = solved?;
    if let (Some(solver), Ok(model)) = (solver, model.try_borrow())
        && model.changes == changes
    {
        *lock(&model.solver) = Some(solver);
    }
    let notes =
        Vec::from_iter(outcome.starts().iter().filter(|fate| !fate.is_used()).map(ToString::to_string));
    notes.iter().for_each(|note| watch.add_note(note.clone()));
    let found = dict!(py,
        "status": outcome.status().name(),
        "objective": outcome.objective(),
        "bound": outcome.bound(),
        "gap": outcome.gap(),
        "values": outcome.values().map(Floats),
        "pool": Vec::from_iter(outcome.pool().map(|(objective, values)| (objective, Floats(values)))),
        "duals": outcome.duals().map(Floats),
        "reduced_costs": outcome.reduced_costs().map(Floats),
        "basis": outcome.basis().map(|basis| raw::basis(py, basis)),
        "cost_ranges": cost_ranges,
        "side_ranges": side_ranges,
        "farkas": outcome.farkas().map(Floats),
        "ray": outcome.ray().map(Floats),
        "notes": notes,
    );
    found.update(counters(py, outcome.counters())?.as_mapping())?;
    Ok(found)
}

fn run(
    solver: &mut Solver,
    task: &Task,
    settings: &Settings,
    bridge: &Bridge,
    watch: &Watch,
) -> Result<(Outcome, Ranges), Error> {
    let mut fixed = task.fixed_at.as_ref().map(|point| solver.fixed(&point.0)).transpose()?;
    let solver = fixed.as_mut().unwrap_or(solver);
    let outcome = if task.is_relaxed {
        solver.solve_linear_relaxation(settings)
    } else {
        solver.solve_with(settings, bridge)
    }?;
    let ranges = (task.wants_ranges && outcome.duals().is_some()).then(|| ranges(solver, watch));
    Ok((outcome, ranges.unwrap_or_default()))
}

/// Each takes a solve with the basis, so Ctrl-C is heard between them. An empty place has NaN.
fn ranges(solver: &mut Solver, watch: &Watch) -> Ranges {
    let (going, none) = (|| !watch.interrupt.is_triggered(), (f64::NAN, f64::NAN));
    let (vars, rows) = (solver.model().vars(), solver.model().rows());
    [
        vars.map(|var| going().then(|| solver.cost_range(var).unwrap_or(none))).collect(),
        rows.map(|row| going().then(|| solver.side_range(row).unwrap_or(none))).collect(),
    ]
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
    let mut sweep = Sweep::new(choice("method", &walk.method)?);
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

fn of_sweep(error: biobjective::Error) -> PyErr {
    match error {
        biobjective::Error::Solver(error) => of_solver(error),
        biobjective::Error::NoStep(_) => {
            errors::input(format!("{error}; give the least difference as step="))
        }
        _ => errors::input(error),
    }
}
