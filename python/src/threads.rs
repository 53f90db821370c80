//! Threads that end with their work. Rayon's global ones would outlive it, and hang a forked child.

use pyo3::prelude::*;

use crate::errors::SolverError;

/// As much as the main thread of a process has, on which the command runs.
const STACK_BYTES: usize = 8 << 20;

pub(crate) fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    Ok(pool.map_err(|error| SolverError::new_err(format!("cannot start threads: {error}")))?.install(work))
}
