//! What a model says beyond its optimum: the duals and ranges of a linear program, and why there is no solution.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::{self, Diagnosis, Lp, LpStatus, Requirement};

use crate::arrays::{Floats, dict};
use crate::errors::{SolverError, of_solver, released};
use crate::model::Model;
use crate::settings::settings;
use crate::watch::Watch;

/// The simplex method alone, which gives duals, or the proof that there are none.
#[pyfunction]
pub(crate) fn solve_lp<'py>(
    model: &Bound<'py, Model>,
    keywords: &Bound<'py, PyDict>,
    ranges: bool,
    watch: &Watch,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, model) = (model.py(), model.try_borrow()?.clone());
    let settings = settings(keywords, &model.vars, watch)?;
    let model = released(py, || Ok(model.finish()))?;
    let (status, [cost_ranges, side_ranges], lp) = released(py, || {
        let mut lp = Lp::new(&model).map_err(of_solver)?;
        let status = lp.solve(&settings).map_err(of_solver)?;
        let ranges = (ranges && status == LpStatus::Optimal).then(|| ranges_of(&mut lp, &model, watch));
        Ok((status, ranges.unwrap_or_default(), lp))
    })?;
    let worst = model.sense().sign() * f64::INFINITY;
    let (name, bound) = match status {
        LpStatus::Optimal => ("optimal", lp.objective()),
        LpStatus::Infeasible => ("infeasible", worst),
        LpStatus::Cutoff => ("infeasible", -worst),
        LpStatus::Unbounded => ("unbounded", -worst),
        LpStatus::TimeLimit => ("time_limit", -worst),
        _ => ("interrupted", -worst),
    };
    let optimal = (status == LpStatus::Optimal).then_some(&lp);
    Ok(dict!(py,
        "status": name,
        "objective": optimal.map(Lp::objective),
        "bound": bound,
        "gap": optimal.map_or(f64::INFINITY, |_| 0.0),
        "values": optimal.map(|lp| Floats(lp.values())),
        "iterations": lp.iterations(),
        "duals": optimal.map(|lp| Floats(Vec::from_iter(model.rows().map(|row| lp.dual(row))))),
        "reduced_costs": optimal.map(|lp| Floats(Vec::from_iter(model.vars().map(|var| lp.reduced_cost(var))))),
        "cost_ranges": cost_ranges,
        "side_ranges": side_ranges,
        "farkas": lp.farkas().map(Floats),
        "ray": lp.ray().map(Floats),
    ))
}

/// Those of the costs, and those of the sides. Each takes a solve with the basis, so Ctrl-C is heard between them.
fn ranges_of(lp: &mut Lp, model: &solver::Model, watch: &Watch) -> [Option<Vec<(f64, f64)>>; 2] {
    let going = || (!watch.interrupt.is_triggered()).then_some(());
    [
        model.vars().map(|var| going().and_then(|()| lp.cost_range(var))).collect(),
        model.rows().map(|row| going().and_then(|()| lp.side_range(row))).collect(),
    ]
}

/// Whether the subset is irreducible, and the kind and the index of each member.
type Subset = (bool, Vec<(&'static str, usize)>);

/// An infeasible subset of the model, or none if the model has a solution.
#[pyfunction]
pub(crate) fn diagnose(
    model: &Bound<'_, Model>,
    keywords: &Bound<'_, PyDict>,
    watch: &Watch,
) -> PyResult<Option<Subset>> {
    let (py, model) = (model.py(), model.try_borrow()?.clone());
    let settings = settings(keywords, &model.vars, watch)?;
    match released(py, || solver::diagnose(&model.finish(), &settings).map_err(of_solver))? {
        Diagnosis::Feasible => Ok(None),
        Diagnosis::Infeasible(subset) => {
            let members = subset.requirements().iter().map(member).collect::<PyResult<_>>()?;
            Ok(Some((subset.is_irreducible(), members)))
        }
        _ => Err(SolverError::new_err("the search was stopped before it knew whether there is a solution")),
    }
}

fn member(requirement: &Requirement) -> PyResult<(&'static str, usize)> {
    Ok(match *requirement {
        Requirement::Row(row) => ("rows", row.index()),
        Requirement::Indicator(index) => ("indicators", index),
        Requirement::Sos(index) => ("sets", index),
        Requirement::LowerBound(var) => ("lower_bounds", var.index()),
        Requirement::UpperBound(var) => ("upper_bounds", var.index()),
        Requirement::SemiRange(var) => ("semi_ranges", var.index()),
        _ => return Err(SolverError::new_err(format!("Python has no name for {requirement:?}"))),
    })
}
