//! The `tailcut` command, run inside Python's process.

use std::ffi::OsString;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use tailcut::cli::host::{self, Host};
use tailcut::cli::{self, Failure};
use tailcut::frontier::Progress;
use tailcut::input::Role;

use crate::arrays::Array;
use crate::errors::{self, SolverError, released};
use crate::report::Report;
use crate::watch::{Watch, lock};

/// As much as the main thread of a process has, on which the command runs otherwise.
const STACK_BYTES: usize = 8 << 20;

struct Session {
    watch: Watch,
    distances: Option<Arc<[Vec<f64>]>>,
    printed: Mutex<Vec<u8>>,
    report: Mutex<Option<tailcut::report::Report>>,
}

impl Host for Session {
    fn note(&self, line: String) {
        self.watch.note(line);
    }

    fn print(&self, bytes: Vec<u8>) {
        lock(&self.printed).extend(bytes);
    }

    fn progress(&self, Progress { points, proven, gap, .. }: Progress) {
        self.watch.show(&[("plans", points as f64), ("proven", proven as f64), ("gap", gap)]);
    }

    fn on_interrupt(&self, stop: Box<dyn Fn() + Send>) {
        self.watch.on_stop(stop);
    }

    fn keep(&self, report: tailcut::report::Report) {
        *lock(&self.report) = Some(report);
    }

    fn distances(&self) -> Option<Arc<[Vec<f64>]>> {
        self.distances.clone()
    }
}

/// Runs on threads that end with the work. Rayon's global ones would outlive it, and hang a forked child.
pub(crate) fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    Ok(pool.map_err(|error| SolverError::new_err(format!("cannot start threads: {error}")))?.install(work))
}

/// Runs a command, and returns its standard output and its report.
#[pyfunction]
pub(crate) fn run(
    py: Python<'_>,
    args: Vec<OsString>,
    distances: Option<Vec<Array<f64>>>,
    watch: &Watch,
) -> PyResult<(String, Option<Report>)> {
    let session = Arc::new(Session {
        watch: watch.clone(),
        distances: distances.map(|rows| rows.into_iter().map(|row| row.0).collect()),
        printed: Mutex::default(),
        report: Mutex::default(),
    });
    released(py, || {
        on_own_threads(|| host::within(session.clone(), || cli::run(args)))?.map_err(
            |failure| match failure {
                Failure::Input(cause) => errors::input(cause),
                Failure::Internal(cause) => SolverError::new_err(cause),
                Failure::Interrupted => PyKeyboardInterrupt::new_err(()),
            },
        )
    })?;
    let printed = String::from_utf8_lossy(&lock(&session.printed)).into_owned();
    Ok((printed, lock(&session.report).take().map(Report)))
}

/// The index of the header that the command would take for a role, if any fits.
#[pyfunction]
pub(crate) fn column_for(role: &str, headers: Vec<String>) -> PyResult<Option<usize>> {
    Ok(role.parse::<Role>().map_err(errors::input)?.best_header(&headers))
}

/// Runs a command as the whole work of the process, and returns the exit status.
#[pyfunction]
pub(crate) fn main(py: Python<'_>, args: Vec<OsString>) -> u8 {
    py.detach(|| cli::main_with(args))
}
