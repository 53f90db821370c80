//! What a run shares with the Python thread that waits for it: its notes, its progress, and a way to stop it.
//!
//! The run never takes the GIL to report. The waiting thread looks when it likes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::Interrupt;

pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct State {
    notes: Vec<String>,
    /// The folder of the tables that came from memory, which notes leave out.
    hidden: String,
    progress: Vec<(&'static str, f64)>,
    stops: Vec<Box<dyn Fn() + Send>>,
}

#[pyclass(frozen, module = "tailcut._core")]
#[derive(Clone, Default)]
pub(crate) struct Watch {
    pub(crate) interrupt: Interrupt,
    state: Arc<Mutex<State>>,
}

impl Watch {
    pub(crate) fn note(&self, line: String) {
        lock(&self.state).notes.push(line);
    }

    pub(crate) fn show(&self, figures: &[(&'static str, f64)]) {
        figures.clone_into(&mut lock(&self.state).progress);
    }

    /// A run that was stopped before it could be is stopped now.
    pub(crate) fn on_stop(&self, stop: Box<dyn Fn() + Send>) {
        let mut state = lock(&self.state);
        if self.interrupt.is_triggered() {
            stop();
        }
        state.stops.push(stop);
    }
}

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn hide(&self, text: String) {
        lock(&self.state).hidden = text;
    }

    fn stop(&self) {
        self.interrupt.trigger();
        lock(&self.state).stops.iter().for_each(|stop| stop());
    }

    fn notes(&self) -> Vec<String> {
        let state = lock(&self.state);
        state.notes.iter().map(|note| note.replace(&state.hidden, "")).collect()
    }

    fn progress<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let figures = lock(&self.state).progress.clone();
        pyo3::types::IntoPyDict::into_py_dict(figures, py)
    }
}
