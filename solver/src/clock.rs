//! Counted work: the amounts that all parts go by, and a clock of it that other threads can watch.
//!
//! A unit is the reading of one entry of a matrix, which takes a nanosecond or two.

use std::sync::atomic::{AtomicU64, Ordering};

/// A branch that the processor cannot foresee, such as the end of a short line.
pub(crate) const BRANCH_WORK: usize = 4;
/// A step through an index, a heap or a linked list, with the misses of cache and branch that it brings.
pub(crate) const LOOKUP_WORK: u64 = 12;
/// A few milliseconds. Nobody waits for so little, so it is not worth saving by a second method or a second thread.
pub(crate) const BRIEF_WORK: u64 = 2_000_000;
/// The least turn of a search, beside which setting it up, pausing it or sharing its results costs little.
pub(crate) const TURN_WORK: u64 = 5_000_000;
/// A search that is over before so much work has no use for anything that takes long to get going.
pub(crate) const SHORT_SEARCH: u64 = 2 * TURN_WORK;
/// A tenth of a second: the least wait that a user notices.
pub(crate) const NOTICEABLE_WORK: u64 = LONG_WORK / 10;
/// About a second: the longest that a user should wait for a report, or for a step that cannot be interrupted.
pub(crate) const LONG_WORK: u64 = 500_000_000;

/// Building another structure from a matrix takes about this much for each entry.
pub(crate) const SETUP_WORK_PER_ENTRY: u64 = 30;
/// And presolving it takes this much. Any other step before the search may have as much, and is then not missed.
pub(crate) const PRESOLVE_WORK_PER_ENTRY: u64 = 100;

/// The share of the work for a part that helps the search but proves nothing itself. A handful of them leave most to the proof.
pub(crate) const USUAL_SHARE: f64 = 0.05;
/// A turn that is an eighth of the work so far makes pauses ever rarer, and wastes little if it was not needed.
pub(crate) const TURN_PART: u64 = 8;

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
