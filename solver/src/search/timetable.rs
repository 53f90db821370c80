//! The order in which the workers' shifts end. It depends on counted work alone, so every run is the same.
//!
//! The timetable plays the threads on a clock of work. A shift starts there when a thread is free, and counts as ending
//! at its planned end, or later if its last node ran over. The planned ends are staggered. So one worker can be back
//! from its next shift before a slower one has finished this, and none waits for another's long heuristic.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::clock::WorkClock;

/// A scout's work past its planned end counts for this part more, so that the workers seldom wait for a slow one.
const SCOUT_SURPLUS_PART: u64 = 2;

/// Who takes a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Member {
    Worker(usize),
    Scout(usize),
}

struct Shift {
    member: Member,
    clock: Arc<WorkClock>,
    length: u64,
    is_finished: bool,
}

pub(super) struct Timetable {
    threads: usize,
    /// The shifts that have a thread, each with its start, and those that wait for one.
    running: Vec<(u64, Shift)>,
    waiting: VecDeque<Shift>,
    /// The end of the last shift that was closed.
    now: u64,
}

impl Timetable {
    pub fn new(threads: usize) -> Self {
        Timetable { threads, running: Vec::new(), waiting: VecDeque::new(), now: 0 }
    }

    /// Adds a shift that is planned to end so much work after all others. Returns its length.
    pub fn start(&mut self, member: Member, clock: &Arc<WorkClock>, stagger: u64) -> u64 {
        clock.reset();
        let ends = || self.running.iter().map(|(start, shift)| start + shift.length);
        let start = ends().min().filter(|_| !self.has_free_thread()).unwrap_or(0).max(self.now);
        let lead = ends().max().unwrap_or(0).saturating_sub(start);
        let length = (lead + stagger).min(self.threads as u64 * stagger);
        self.waiting.push_back(Shift { member, clock: Arc::clone(clock), length, is_finished: false });
        self.fill_threads();
        length
    }

    pub fn has_free_thread(&self) -> bool {
        self.running.len() < self.threads
    }

    fn fill_threads(&mut self) {
        while self.has_free_thread()
            && let Some(shift) = self.waiting.pop_front()
        {
            self.running.push((self.now, shift));
        }
    }

    pub fn finish(&mut self, member: Member) {
        let shifts = self.running.iter_mut().map(|entry| &mut entry.1).chain(&mut self.waiting);
        shifts.filter(|shift| shift.member == member).for_each(|shift| shift.is_finished = true);
    }

    /// Those whose shift is not closed.
    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.running.iter().map(|entry| &entry.1).chain(&self.waiting).map(|shift| shift.member)
    }

    /// Closes the shift that ends first, once it is known which that is.
    pub fn close_next(&mut self) -> Option<Member> {
        // A shift that is not finished ends no earlier than this.
        let end = |(start, shift): &(u64, Shift)| {
            let overrun = shift.clock.read().saturating_sub(shift.length);
            let surplus =
                if matches!(shift.member, Member::Scout(_)) { overrun / SCOUT_SURPLUS_PART } else { 0 };
            start + shift.length + overrun + surplus
        };
        let (end, place) = self.running.iter().map(end).zip(0..).min()?;
        if !self.running[place].1.is_finished {
            return None;
        }
        self.now = end;
        let member = self.running.remove(place).1.member;
        self.fill_threads();
        Some(member)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use Member::{Scout, Worker};

    fn clocks() -> [Arc<WorkClock>; 3] {
        Default::default()
    }

    #[test]
    fn shifts_close_by_their_work_and_not_as_they_finish() {
        let (clocks, mut timetable) = (clocks(), Timetable::new(2));
        assert_eq!([0, 1].map(|number| timetable.start(Worker(number), &clocks[number], 10)), [10, 20]);
        timetable.finish(Worker(1));
        clocks[0].advance(15);
        assert_eq!(timetable.close_next(), None);
        clocks[0].foresee(30);
        assert_eq!(timetable.close_next(), Some(Worker(1)));
        clocks[0].advance(30);
        assert_eq!(timetable.start(Worker(1), &clocks[1], 30), 30);
        timetable.finish(Worker(1));
        timetable.finish(Worker(0));
        assert_eq!([(); 3].map(|()| timetable.close_next()), [Some(Worker(0)), Some(Worker(1)), None]);
    }

    #[test]
    fn a_shift_that_waits_for_a_thread_starts_when_another_ends() {
        let (clocks, mut timetable) = (clocks(), Timetable::new(2));
        assert_eq!(
            [0, 1, 2].map(|number| timetable.start(Worker(number), &clocks[number], 10)),
            [10, 20, 20]
        );
        clocks[0].advance(100);
        clocks[1].advance(90);
        (0..3).for_each(|number| timetable.finish(Worker(number)));
        assert_eq!([(); 3].map(|()| timetable.close_next()), [1, 0, 2].map(|number| Some(Worker(number))));
    }

    #[test]
    fn shifts_keep_their_length_beside_a_long_errand() {
        let (clocks, mut timetable) = (clocks(), Timetable::new(2));
        timetable.start(Scout(0), &clocks[2], 10);
        clocks[2].advance(1_000_000);
        timetable.start(Worker(0), &clocks[0], 10);
        for number in [1, 0].into_iter().cycle().take(50) {
            assert!((10..=20).contains(&timetable.start(Worker(number), &clocks[number], 10)));
            timetable.finish(Worker(1 - number));
            assert_eq!(timetable.close_next(), Some(Worker(1 - number)));
        }
    }
}
