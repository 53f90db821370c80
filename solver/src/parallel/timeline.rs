//! The order in which time slices end. It depends on counted work alone, so every run is the same.
//!
//! This is a discrete-event simulation of the threads, on a clock of work. A slice starts there when a thread is free, and
//! ends at its planned end, or later if its last node ran over. The planned ends are staggered. So one worker can be back
//! from its next slice before a slower one has finished this, and none waits for another's long heuristic.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::clock::WorkClock;

/// A heuristic worker's work past its planned end counts for this part more, so that the tree workers seldom wait for a slow one.
const HEURISTIC_SURPLUS_PART: u64 = 8;

/// Who takes a slice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum WorkerId {
    Tree(usize),
    Heuristics(usize),
}

struct Slice {
    worker: WorkerId,
    clock: Arc<WorkClock>,
    length: u64,
    is_finished: bool,
}

pub(super) struct Timeline {
    threads: usize,
    /// The slices that have a thread, each with its start, and those that wait for one.
    running: Vec<(u64, Slice)>,
    waiting: VecDeque<Slice>,
    /// The end of the last slice that was closed.
    now: u64,
}

impl Timeline {
    pub fn new(threads: usize) -> Self {
        Timeline { threads, running: Vec::new(), waiting: VecDeque::new(), now: 0 }
    }

    /// Adds a slice that is planned to end so much work after all others. Returns its length. A heuristic worker's goes before
    /// those that wait, so that it can keep its thread.
    pub fn start(&mut self, worker: WorkerId, clock: &Arc<WorkClock>, stagger: u64) -> u64 {
        clock.reset();
        let ends = || self.running.iter().map(|(start, slice)| start + slice.length);
        let start = ends().min().filter(|_| self.running.len() == self.threads).unwrap_or(0).max(self.now);
        let lead = ends().max().unwrap_or(0).saturating_sub(start);
        let length = (lead + stagger).min(self.threads as u64 * stagger);
        let slice = Slice { worker, clock: Arc::clone(clock), length, is_finished: false };
        match worker {
            WorkerId::Tree(_) => self.waiting.push_back(slice),
            WorkerId::Heuristics(_) => self.waiting.push_front(slice),
        }
        self.fill_threads();
        length
    }

    pub fn has_free_thread(&self) -> bool {
        self.running.len() + self.waiting.len() < self.threads
    }

    fn fill_threads(&mut self) {
        while self.running.len() < self.threads
            && let Some(slice) = self.waiting.pop_front()
        {
            self.running.push((self.now, slice));
        }
    }

    pub fn finish(&mut self, worker: WorkerId) {
        let slices = self.running.iter_mut().map(|entry| &mut entry.1).chain(&mut self.waiting);
        slices.filter(|slice| slice.worker == worker).for_each(|slice| slice.is_finished = true);
    }

    /// Those whose slice is not closed.
    pub fn workers(&self) -> impl Iterator<Item = WorkerId> {
        self.running.iter().map(|entry| &entry.1).chain(&self.waiting).map(|slice| slice.worker)
    }

    /// Closes the slice that ends first, once it is known which that is.
    pub fn close_next(&mut self) -> Option<WorkerId> {
        self.fill_threads();
        // A slice that is not finished ends no earlier than this.
        let end = |(start, slice): &(u64, Slice)| {
            let overrun = slice.clock.read().saturating_sub(slice.length);
            let surplus = if matches!(slice.worker, WorkerId::Heuristics(_)) {
                overrun / HEURISTIC_SURPLUS_PART
            } else {
                0
            };
            start + slice.length + overrun + surplus
        };
        let (end, place) = self.running.iter().map(end).zip(0..).min()?;
        if !self.running[place].1.is_finished {
            return None;
        }
        self.now = end;
        let worker = self.running.remove(place).1.worker;
        if matches!(worker, WorkerId::Tree(_)) {
            self.fill_threads();
        }
        Some(worker)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use WorkerId::{Heuristics, Tree};

    fn clocks() -> [Arc<WorkClock>; 3] {
        Default::default()
    }

    #[test]
    fn slices_close_by_their_work_and_not_as_they_finish() {
        let (clocks, mut timeline) = (clocks(), Timeline::new(2));
        assert_eq!([0, 1].map(|number| timeline.start(Tree(number), &clocks[number], 10)), [10, 20]);
        timeline.finish(Tree(1));
        clocks[0].advance(15);
        assert_eq!(timeline.close_next(), None);
        clocks[0].foresee(30);
        assert_eq!(timeline.close_next(), Some(Tree(1)));
        clocks[0].advance(30);
        assert_eq!(timeline.start(Tree(1), &clocks[1], 30), 30);
        timeline.finish(Tree(1));
        timeline.finish(Tree(0));
        assert_eq!([(); 3].map(|()| timeline.close_next()), [Some(Tree(0)), Some(Tree(1)), None]);
    }

    #[test]
    fn a_slice_that_waits_for_a_thread_starts_when_another_ends() {
        let (clocks, mut timeline) = (clocks(), Timeline::new(2));
        assert_eq!([0, 1, 2].map(|number| timeline.start(Tree(number), &clocks[number], 10)), [10, 20, 20]);
        clocks[0].advance(100);
        clocks[1].advance(90);
        (0..3).for_each(|number| timeline.finish(Tree(number)));
        assert_eq!([(); 3].map(|()| timeline.close_next()), [1, 0, 2].map(|number| Some(Tree(number))));
    }

    #[test]
    fn slices_keep_their_length_beside_a_long_heuristic() {
        let (clocks, mut timeline) = (clocks(), Timeline::new(2));
        timeline.start(Heuristics(0), &clocks[2], 10);
        clocks[2].advance(1_000_000);
        timeline.start(Tree(0), &clocks[0], 10);
        for number in [1, 0].into_iter().cycle().take(50) {
            assert!((10..=20).contains(&timeline.start(Tree(number), &clocks[number], 10)));
            timeline.finish(Tree(1 - number));
            assert_eq!(timeline.close_next(), Some(Tree(1 - number)));
        }
    }
}
