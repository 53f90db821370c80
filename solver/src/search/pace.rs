//! When a round of the threads ends.
//!
//! A thread can stop only between nodes, and a heuristic can make one node very long. The others then go on until
//! they have done as much work. How far they go depends on counted work alone, so every run is the same.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crate::job::WorkClock;

const STILL_WORKING: u64 = u64::MAX;
const NAP: Duration = Duration::from_micros(20);

pub(super) struct Pace {
    clocks: Vec<Arc<WorkClock>>,
    /// Each thread's clock at the end of its quota.
    ends: Vec<AtomicU64>,
}

/// Marks the end of a thread's quota when dropped, so that none waits for a thread that has panicked.
pub(super) struct Quota<'a>(&'a Pace, usize);

impl Drop for Quota<'_> {
    fn drop(&mut self) {
        self.0.ends[self.1].store(self.0.clocks[self.1].read(), Ordering::SeqCst);
    }
}

impl Pace {
    /// Sets the clocks to zero.
    pub fn new(clocks: Vec<Arc<WorkClock>>) -> Self {
        clocks.iter().for_each(|clock| clock.reset());
        Pace { ends: clocks.iter().map(|_| AtomicU64::new(STILL_WORKING)).collect(), clocks }
    }

    pub fn quota(&self, thread: usize) -> Quota<'_> {
        Quota(self, thread)
    }

    /// Whether some thread's quota ends after this much work. Waits until that is known.
    pub fn lasts_beyond(&self, work: u64) -> bool {
        loop {
            let mut is_known = true;
            for (clock, end) in self.clocks.iter().zip(&self.ends) {
                // In this order, a reading counts only if it was taken within the quota.
                let (now, end) = (clock.read(), end.load(Ordering::SeqCst));
                if (if end == STILL_WORKING { now } else { end }) > work {
                    return true;
                }
                is_known &= end != STILL_WORKING;
            }
            if is_known {
                return false;
            }
            std::thread::sleep(NAP);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_lasts_as_long_as_the_longest_quota() {
        let clocks = vec![Arc::<WorkClock>::default(), Arc::default()];
        let pace = Pace::new(clocks.clone());
        drop(pace.quota(0));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let quota = pace.quota(1);
                (0..50).for_each(|_| clocks[1].advance(2));
                drop(quota);
                clocks[1].advance(1000);
            });
            assert_eq!((0..).find(|&work| !pace.lasts_beyond(work)), Some(100));
        });
    }
}
