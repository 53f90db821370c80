//! What a run shares with the Python thread that waits for it: its notes, its progress, and a way to stop it.
//!
//! The run never takes the GIL to report. The waiting thread looks when it likes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::Message;
use tailcut::solver::Interrupt;
use tailcut::task::{Host, Progress};

use crate::wording::in_python;

pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct State {
    notes: Vec<String>,
    progress: Vec<(&'static str, f64)>,
}

#[pyclass(frozen, module = "tailcut._core")]
#[derive(Clone, Default)]
pub(crate) struct Watch {
    pub(crate) interrupt: Interrupt,
    state: Arc<Mutex<State>>,
}

impl Watch {
    pub(crate) fn add_note(&self, line: String) {
        lock(&self.state).notes.push(line);
    }

    pub(crate) fn show(&self, figures: &[(&'static str, f64)]) {
        figures.clone_into(&mut lock(&self.state).progress);
    }
}

impl Host for Watch {
    fn note(&self, note: Message) {
        self.add_note(in_python(&note));
    }

    fn log(&self, line: Message) {
        self.note(line);
    }

    fn progress(&self, progress: Progress) {
        if let Progress::Frontier(outline) = progress {
            let own = outline.progress;
            self.show(&[("plans", own.points as f64), ("proven", own.proven as f64), ("gap", own.gap)]);
        }
    }

    fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }
}

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn stop(&self) {
        self.interrupt.trigger();
    }

    fn notes(&self) -> Vec<String> {
        lock(&self.state).notes.clone()
    }

    fn progress<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let figures = lock(&self.state).progress.clone();
        pyo3::types::IntoPyDict::into_py_dict(figures, py)
    }
}
