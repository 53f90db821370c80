//! The order in which the workers' shifts end. It depends on counted work alone, so every run is the same.
//!
//! A shift has a start and a planned end on a clock of work, and the planned ends are staggered. It counts as ending
//! at the planned end, or later if its last node ran over. So one worker can be back from its next shift before a
//! slower one has finished this, and none waits for another's long heuristic.

use std::sync::Arc;

use crate::job::WorkClock;

struct Shift {
    start: u64,
    planned_end: u64,
    is_finished: bool,
}

pub(super) struct Timetable {
    /// Each worker's work in its shift so far.
    clocks: Vec<Arc<WorkClock>>,
    shifts: Vec<Option<Shift>>,
    /// The end of the last shift that was closed, and the latest planned end.
    now: u64,
    horizon: u64,
}

impl Timetable {
    pub fn new(clocks: Vec<Arc<WorkClock>>) -> Self {
        Timetable { shifts: clocks.iter().map(|_| None).collect(), clocks, now: 0, horizon: 0 }
    }

    /// Starts a shift that is planned to end so much work after all others. Returns its length.
    pub fn start(&mut self, worker: usize, stagger: u64) -> u64 {
        self.clocks[worker].reset();
        self.horizon = self.horizon.max(self.now) + stagger;
        self.shifts[worker] = Some(Shift { start: self.now, planned_end: self.horizon, is_finished: false });
        self.horizon - self.now
    }

    pub fn finish(&mut self, worker: usize) {
        self.shifts[worker].iter_mut().for_each(|shift| shift.is_finished = true);
    }

    pub fn is_on_shift(&self, worker: usize) -> bool {
        self.shifts[worker].is_some()
    }

    /// Closes the shift that ends first, once it is known which that is. Returns its worker.
    pub fn close_next(&mut self) -> Option<usize> {
        // A running shift ends no earlier than this.
        let end = |(worker, shift): (usize, &Option<Shift>)| {
            shift
                .as_ref()
                .map(|shift| (shift.planned_end.max(shift.start + self.clocks[worker].read()), worker))
        };
        let (end, worker) = self.shifts.iter().enumerate().filter_map(end).min()?;
        self.shifts[worker].take_if(|shift| shift.is_finished)?;
        self.now = end;
        Some(worker)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shifts_close_by_their_work_and_not_as_they_finish() {
        let clocks = vec![Arc::<WorkClock>::default(), Arc::default()];
        let mut timetable = Timetable::new(clocks.clone());
        assert_eq!([0, 1].map(|worker| timetable.start(worker, 10)), [10, 20]);
        timetable.finish(1);
        clocks[0].advance(15);
        assert_eq!(timetable.close_next(), None);
        clocks[0].advance(30);
        assert_eq!(timetable.close_next(), Some(1));
        assert_eq!(timetable.start(1, 30), 30);
        timetable.finish(1);
        timetable.finish(0);
        assert_eq!([(); 3].map(|()| timetable.close_next()), [Some(0), Some(1), None]);
    }
}
