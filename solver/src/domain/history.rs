//! The tightenings of a domain with the rows that they came from, for a prover that has to derive them again.

use super::{Deduction, Domain, Reason, Side};

impl Domain {
    fn side(&self, reason: Reason) -> Option<Side> {
        let Reason::Row(row, is_upper) = reason else { return None };
        Some(if row as usize + 1 == self.rows.len() {
            Side::Cutoff
        } else {
            Side::Row { row: row as usize, is_upper }
        })
    }

    /// Those on the trail, in order.
    pub fn deductions(&self) -> impl Iterator<Item = Deduction> {
        self.trail.iter().map(|step| Deduction { bound: step.bound, side: self.side(step.reason) })
    }

    /// The side that the bounds cannot meet, if that is why they are empty.
    pub fn broken_side(&self) -> Option<Side> {
        self.side(self.failure?)
    }

    /// From now on, keeps the deductions that become global and so leave the trail.
    pub fn keep_history(&mut self) {
        self.history = Some(Vec::new());
    }

    pub(super) fn record_trail(&mut self) {
        self.history = self.history.take().map(|mut history| {
            history.extend(self.deductions());
            history
        });
    }

    /// Those that have become global since the last call.
    pub fn take_history(&mut self) -> Vec<Deduction> {
        self.history.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
