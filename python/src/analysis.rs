//! Why a model has no solution.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::{self, Diagnosis, Requirement};

use crate::errors::{SolverError, of_solver, released};
use crate::model::Model;
use crate::settings::settings;
use crate::watch::Watch;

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
