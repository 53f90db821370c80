//! Propagation of conflicts.
//!
//! A conflict watches two of its bounds that do not hold yet, and sleeps until one of them does
//! (Moskewicz et al. 2001). When a single bound is left, its opposite must hold.

use super::{Bound, Domain, Reason};

impl Domain {
    /// The bound that holds if `bound` does not. For a continuous variable the two share their end.
    pub fn opposite(&self, bound: Bound) -> Bound {
        let step = f64::from(self.network.integer[bound.var as usize]);
        Bound {
            is_upper: !bound.is_upper,
            value: bound.value + if bound.is_upper { step } else { -step },
            ..bound
        }
    }

    pub(super) fn check_new_conflicts(&mut self) {
        while self.conflicts.unchecked < self.conflicts.list.len() && self.failure.is_none() {
            let conflict = self.conflicts.unchecked as u32;
            self.conflicts.unchecked += 1;
            let bounds = self.conflicts.bounds(conflict);
            let mut open = bounds.iter().filter(|&&bound| !self.implies(bound));
            if let (last, None) = (open.next().copied(), open.next()) {
                self.fire(conflict, last.unwrap_or(bounds[0]));
            }
        }
    }

    pub(super) fn wake_conflicts(&mut self, changed: Bound) {
        let slot = changed.slot();
        let Some(watchers) = self.conflicts.watchers.get_mut(slot).filter(|watchers| !watchers.is_empty())
        else {
            return;
        };
        let mut watchers = std::mem::take(watchers);
        self.work += 4 * watchers.len() as u64;
        watchers.retain(|&conflict| {
            let (lower, upper) = (&self.lower, &self.upper);
            let holds = |b: &Bound| {
                if b.is_upper { upper[b.var as usize] <= b.value } else { lower[b.var as usize] >= b.value }
            };
            let is_ruled_out = |b: &Bound| {
                if b.is_upper { lower[b.var as usize] > b.value } else { upper[b.var as usize] < b.value }
            };
            let bounds = &mut self.conflicts.list[conflict as usize].bounds;
            if bounds[0].slot() == slot {
                bounds.swap(0, 1);
            }
            if self.failure.is_some() || !holds(&bounds[1]) || is_ruled_out(&bounds[0]) {
                return true;
            }
            if let Some(open) = bounds[2..].iter().position(|bound| !holds(bound)) {
                bounds.swap(1, 2 + open);
                self.conflicts.watchers[bounds[1].slot()].push(conflict);
                return false;
            }
            let last = bounds[0];
            self.fire(conflict, last);
            true
        });
        self.conflicts.watchers[slot] = watchers;
    }

    /// All bounds of the conflict hold, except perhaps `last`.
    fn fire(&mut self, conflict: u32, last: Bound) {
        self.conflicts.list[conflict as usize].last_used = self.conflicts.clock;
        if self.implies(last) {
            self.failure = Some(Reason::Conflict(conflict));
        } else {
            self.tighten(self.opposite(last), Reason::Conflict(conflict));
        }
    }
}
