//! Learnt conflicts: sets of bounds that no improving solution meets all at once.

use super::bound::Bound;

/// With more than `min(MAX_CONFLICTS, CONFLICTS_PER_SLOT * slots)`, watching them costs more than they prune. The half that has
/// been idle longest is dropped.
const MAX_CONFLICTS: usize = 3000;
const CONFLICTS_PER_SLOT: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Conflict {
    /// The first two are watched.
    pub bounds: Box<[Bound]>,
    pub last_used: u64,
    /// The clock when it was added.
    added: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Watcher {
    pub conflict: u32,
    /// Another of its bounds. While that is ruled out, the conflict need not be read.
    pub blocker: Bound,
}

#[derive(Clone, Debug)]
pub(super) struct Conflicts {
    pub list: Vec<Conflict>,
    /// For each slot, the conflicts that watch a bound on it. Empty until the first conflict.
    pub watchers: Vec<Vec<Watcher>>,
    slots: usize,
    /// The conflicts from here on have not been looked at since the backtrack that followed them.
    pub unchecked: usize,
    pub clock: u64,
    /// The clock when conflicts were last traded.
    traded: u64,
}

impl Conflicts {
    pub fn new(vars: usize) -> Self {
        Conflicts {
            list: Vec::new(),
            watchers: Vec::new(),
            slots: 2 * vars,
            unchecked: 0,
            clock: 0,
            traded: 0,
        }
    }

    pub fn bounds(&self, conflict: u32) -> &[Bound] {
        &self.list[conflict as usize].bounds
    }

    /// Takes two or more bounds on different slots, the latest first.
    pub fn add(&mut self, bounds: Box<[Bound]>) {
        self.insert(bounds, self.clock + 1);
    }

    fn insert(&mut self, bounds: Box<[Bound]>, added: u64) {
        self.watchers.resize(self.slots, Vec::new());
        for (watched, blocker) in [(bounds[0], bounds[1]), (bounds[1], bounds[0])] {
            self.watchers[watched.slot()].push(Watcher { conflict: self.list.len() as u32, blocker });
        }
        self.clock += 1;
        self.list.push(Conflict { bounds, last_used: self.clock, added });
    }

    /// Takes in conflicts from elsewhere. Returns those of its own that are new since the last trade, up to a length.
    pub fn trade(
        &mut self,
        foreign: impl Iterator<Item = Box<[Bound]>>,
        longest: usize,
    ) -> Vec<Box<[Bound]>> {
        let new = self.list.iter().filter(|own| own.added > self.traded && own.bounds.len() <= longest);
        let new = new.map(|own| own.bounds.clone()).collect();
        foreign.for_each(|bounds| self.add(bounds));
        self.traded = self.clock;
        new
    }

    fn capacity(&self) -> usize {
        MAX_CONFLICTS.min(CONFLICTS_PER_SLOT * self.slots)
    }

    pub fn is_crowded(&self) -> bool {
        self.list.len() > self.capacity()
    }

    /// Renumbers the conflicts, so the trail must be empty.
    pub fn thin_out(&mut self) {
        if self.is_crowded() {
            let mut kept = std::mem::take(&mut self.list);
            kept.sort_by_key(|conflict| conflict.last_used);
            self.watchers.iter_mut().for_each(Vec::clear);
            kept.drain(kept.len() - self.capacity() / 2..)
                .for_each(|conflict| self.insert(conflict.bounds, conflict.added));
            self.unchecked = self.list.len();
        }
    }
}
