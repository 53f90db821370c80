//! Counted work, which stands in for time wherever the search decides something, so that every run is the same.

use super::current::Subproblem;

impl Subproblem<'_> {
    pub fn work(&self) -> u64 {
        let meter = &self.own.meter;
        self.lp.simplex.work + self.domain.work + self.pool.work + meter.polishing + meter.other
    }

    pub fn add_work(&mut self, work: u64) {
        self.own.meter.other += work;
        self.count_work();
    }

    /// Takes on the work of a sub-MIP, which has advanced the clock itself.
    pub fn add_sub_mip_work(&mut self, work: u64) {
        self.own.meter.other += work;
        self.own.meter.on_clock += work;
    }

    /// Brings the clock and the counters up to date.
    pub fn count_work(&mut self) {
        let (work, is_main) = (self.work(), self.is_main());
        let meter = &mut self.own.meter;
        self.state.clock.advance(work - std::mem::replace(&mut meter.on_clock, work));
        if is_main {
            self.state.counters.work += work - std::mem::replace(&mut meter.in_counters, work);
        }
    }

    /// Makes relaxations and heuristics stop after this much more work.
    pub fn allow_work(&mut self, work: u64) {
        self.own.meter.limit = self.work().saturating_add(work);
    }

    pub fn work_left(&self) -> u64 {
        self.own.meter.limit.saturating_sub(self.work())
    }

    pub fn must_stop(&self) -> bool {
        self.work_left() == 0 || self.job.stop.is_due()
    }

    /// Allows at most this much more work. Returns the old limit, for [`Subproblem::restore_work_limit`].
    pub fn lower_work_limit(&mut self, work: u64) -> u64 {
        let limit = self.own.meter.limit.min(self.work().saturating_add(work));
        std::mem::replace(&mut self.own.meter.limit, limit)
    }

    pub fn restore_work_limit(&mut self, limit: u64) {
        self.own.meter.limit = limit;
    }
}
