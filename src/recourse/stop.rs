//! The clock and the interrupt, which every long loop of a run looks at.

use std::time::{Duration, Instant};

use tailcut_solver::{Interrupt, Settings};

/// When a run must return.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    deadline: Option<Instant>,
    interrupt: Option<Interrupt>,
}

impl Stop {
    pub(crate) fn new(time_limit: Option<Duration>, interrupt: Interrupt) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, interrupt: Some(interrupt) }
    }

    pub(crate) fn never() -> Self {
        Self { deadline: None, interrupt: None }
    }

    /// The same, with the deadline so much later.
    pub(crate) fn extended(&self, by: Duration) -> Self {
        Self { deadline: self.deadline.and_then(|deadline| deadline.checked_add(by)), ..self.clone() }
    }

    pub(crate) fn is_due(&self) -> bool {
        self.interrupt.as_ref().is_some_and(Interrupt::is_triggered)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Settings that stop the solver at the same moment.
    pub(crate) fn settings(&self) -> Settings {
        let settings = Settings::default().interrupt(self.interrupt.clone().unwrap_or_default());
        match self.deadline {
            Some(deadline) => settings.deadline(deadline),
            None => settings,
        }
    }
}
