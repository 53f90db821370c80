//! The two exceptions of the package: the user's fault, and ours.

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use pyo3::create_exception;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use tailcut::solver::Error;
use tailcut::task;

use crate::wording::in_python;

create_exception!(tailcut, InputError, PyValueError, "Bad input: a keyword, a table, a file or a model.");
create_exception!(tailcut, SolverError, PyRuntimeError, "The solver has no answer that it can stand behind.");

pub(crate) fn input(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub(crate) fn in_file(path: &Path, cause: impl Display) -> PyErr {
    input(format_args!("{}: {cause}", path.display()))
}

pub(crate) fn of_solver(error: Error) -> PyErr {
    match error {
        Error::Invalid(_) | Error::Contract(_) => input(error),
        _ => SolverError::new_err(error.to_string()),
    }
}

pub(crate) fn of_task(error: impl Into<task::Error>) -> PyErr {
    match error.into() {
        task::Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        error @ (task::Error::Table(_) | task::Error::Input(_)) => input(in_python(&error.message())),
        error => SolverError::new_err(in_python(&error.message())),
    }
}

/// Works without the GIL. A panic is a `SolverError`, which `except Exception` catches.
pub(crate) fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| panic::catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Err(of_task(task::Error::bug(cause.unwrap_or("a panic"))))
    })
}
