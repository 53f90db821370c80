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
        watchers.retain_mut(|watcher| {
            let ends = [&self.lower[..], &self.upper[..]];
            // How far the variable's bound of the same kind, or else its other one, lies outside the given bound.
            let beyond = |bound: &Bound, is_same: bool| {
                let end = ends[usize::from(bound.is_upper == is_same)][bound.var as usize];
                (end - bound.value) * [-1.0, 1.0][usize::from(bound.is_upper)]
            };
            let (is_open, is_ruled_out) =
                (|bound: &Bound| beyond(bound, true) > 0.0, |bound: &Bound| beyond(bound, false) > 0.0);
            if self.failure.is_some() || is_ruled_out(&watcher.blocker) {
                return true;
            }
            let bounds = &mut self.conflicts.list[watcher.conflict as usize].bounds;
            bounds.swap(0, usize::from(bounds[0].slot() == slot));
            watcher.blocker = bounds[0];
            if is_open(&bounds[1]) || is_ruled_out(&bounds[0]) {
                return true;
            }
            let Some(open) = (2..bounds.len()).find(|&at| is_open(&bounds[at])) else {
                self.fire(watcher.conflict, watcher.blocker);
                return true;
            };
            if is_ruled_out(&bounds[open]) {
                watcher.blocker = bounds[open];
                return true;
            }
            bounds.swap(1, open);
            self.conflicts.watchers[bounds[1].slot()].push(*watcher);
            false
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
