//! What can end a solve early: a deadline, or a flag that another thread raises.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use web_time::Instant;

/// The pivots, rows or columns between two looks at the clock, each of which costs as much as a small one of them.
pub(crate) const POLL_STEPS: usize = 32;

/// A flag that stops every solve that holds a clone of it. Safe to trigger from any thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises the flag, for good.
    pub fn trigger(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag was raised.
    pub fn is_triggered(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The reasons that one solve has to stop.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    pub deadline: Option<Instant>,
    pub interrupt: Interrupt,
    /// Raised from inside the solve, by a callback or a failing thread.
    pub abort: Interrupt,
    /// Set while the only heuristics that still run are of no more use.
    pub cancel: Arc<AtomicBool>,
}

impl Stop {
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_triggered() || self.abort.is_triggered()
    }

    pub fn is_due(&self) -> bool {
        self.is_interrupted()
            || self.cancel.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
