//! The library's tasks, with a watch as their host.

use std::ffi::OsString;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Serialize;
use tailcut::input::Role;
use tailcut::task::{Compare, Error, Evaluate, Keywords, Milp, Reopen, Session, Solve, Verify};

use crate::errors::{self, SolverError, of_task, released};
use crate::keywords;
use crate::report::Report;
use crate::threads::on_own_threads;
use crate::watch::Watch;

/// Runs a task without the GIL.
fn perform<T: TryFrom<Keywords, Error = Error>, A: Send>(
    keywords: &Bound<'_, PyDict>,
    watch: &Watch,
    run: fn(&T, &Session) -> Result<A, Error>,
) -> PyResult<A> {
    let (given, session) = (keywords::of(keywords)?, Session::new(Arc::new(watch.clone())));
    released(keywords.py(), || on_own_threads(|| run(&T::try_from(given)?, &session))?.map_err(of_task))
}

/// Runs the task of a subcommand. Returns a `Report`, or else the text of its JSON.
#[pyfunction]
pub(crate) fn run(name: &str, keywords: &Bound<'_, PyDict>, watch: &Watch) -> PyResult<Py<PyAny>> {
    let py = keywords.py();
    match name {
        "solve" => Report(perform(keywords, watch, Solve::run)?).into_py_any(py),
        "report" => Report(perform(keywords, watch, Reopen::run)?).into_py_any(py),
        "evaluate" => json(py, perform(keywords, watch, Evaluate::run)?),
        "compare" => json(py, perform(keywords, watch, Compare::run)?),
        "milp" => json(py, perform(keywords, watch, Milp::run)?),
        "verify" => json(py, perform(keywords, watch, Verify::run)?),
        _ => Err(SolverError::new_err(format!("there is no task {name}"))),
    }
}

fn json(py: Python<'_>, answer: impl Serialize) -> PyResult<Py<PyAny>> {
    serde_json::to_string(&answer).map_err(|error| SolverError::new_err(error.to_string()))?.into_py_any(py)
}

/// The index of the header that the reader would take for a role, if any fits.
#[pyfunction]
pub(crate) fn column_for(role: &str, headers: Vec<String>) -> PyResult<Option<usize>> {
    Ok(role.parse::<Role>().map_err(errors::input)?.best_header(&headers))
}

/// Runs the command as the whole work of the process, and returns the exit status.
#[pyfunction]
pub(crate) fn main(py: Python<'_>, args: Vec<OsString>) -> u8 {
    py.detach(|| tailcut::cli::main_with(args))
}
