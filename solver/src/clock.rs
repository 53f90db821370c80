//! Counted work that other threads can watch.

use std::sync::atomic::{AtomicU64, Ordering};

/// The work of one time slice, its sub-MIPs' included. Only the thread that runs the slice moves it.
#[derive(Debug, Default)]
pub(crate) struct WorkClock {
    counted: AtomicU64,
    shown: AtomicU64,
}

impl WorkClock {
    /// The slice's work will be at least this.
    pub fn read(&self) -> u64 {
        self.shown.load(Ordering::Acquire)
    }

    pub fn advance(&self, work: u64) {
        self.counted.fetch_add(work, Ordering::Relaxed);
        self.foresee(0);
    }

    /// Shows work that is done, and that the next [`WorkClock::advance`] will count.
    pub fn foresee(&self, work: u64) {
        self.shown.store(self.counted.load(Ordering::Relaxed) + work, Ordering::Release);
    }

    pub fn reset(&self) {
        self.counted.store(0, Ordering::Relaxed);
        self.foresee(0);
    }
}
