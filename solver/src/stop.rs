//! What can end a solve early: a deadline, or a flag that another thread raises.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use web_time::Instant;

/// The pivots, rows or columns between two looks at the clock, each of which costs as much as a small one of them.
pub(crate) const POLL_STEPS: usize = 32;

/// A flag that stops every solve that holds a clone of it. Safe to trigger from any thread.
#[derive(Clone, Default)]
pub struct Interrupt {
    raised: Arc<AtomicBool>,
    poll: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that is also raised once `poll` says so, for a program with no second thread, as in a browser. A solve asks
    /// very often, so `poll` must be quick.
    pub fn polling(poll: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { poll: Some(Arc::new(poll)), ..Self::default() }
    }

    /// Raises the flag, for good.
    pub fn trigger(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    /// Whether the flag was raised.
    pub fn is_triggered(&self) -> bool {
        if self.poll.as_ref().is_some_and(|poll| poll()) {
            self.trigger();
        }
        self.raised.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Interrupt").field(&self.raised).finish()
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
