//! The clock and the interrupt, which every long loop of a run looks at.

use std::time::Duration;

use tailcut_solver::{Interrupt, Settings};
use web_time::Instant;

/// When a run must return.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    deadline: Option<Instant>,
    interrupt: Option<Interrupt>,
    /// A plan's evaluation is not dropped when this is due, but finished in haste.
    finishes: bool,
}

impl Stop {
    pub(crate) fn new(time_limit: Option<Duration>, interrupt: Interrupt) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, interrupt: Some(interrupt), finishes: false }
    }

    pub(crate) fn never() -> Self {
        Self { deadline: None, interrupt: None, finishes: false }
    }

    /// The same, with the deadline so much later.
    pub(crate) fn extended(&self, by: Duration) -> Self {
        Self { deadline: self.deadline.and_then(|deadline| deadline.checked_add(by)), ..self.clone() }
    }

    /// The same for a run that has no result without the plan that it evaluates.
    pub(crate) fn finishing(self) -> Self {
        Self { finishes: true, ..self }
    }

    pub(crate) fn drops_evaluation(&self) -> bool {
        !self.finishes && self.is_due()
    }

    pub(crate) fn hurries_evaluation(&self) -> bool {
        self.finishes && self.is_due()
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
