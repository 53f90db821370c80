//! How long a reduction may look at pairs of rows or columns, of which there are far too many to try all.

/// It may read this many entries for each of its own, which costs about as much as the cheap reductions do.
const READS_PER_ENTRY: usize = 30;
/// An entry that is removed is spared in every later pivot, so it earns this many more.
const READS_PER_SAVING: usize = 1000;

pub(super) struct Budget {
    reads: usize,
}

impl Budget {
    pub fn for_entries(entries: usize) -> Self {
        Budget { reads: READS_PER_ENTRY * entries }
    }

    pub fn reward(&mut self, saved_entries: usize) {
        self.reads += READS_PER_SAVING * saved_entries;
    }

    pub fn covers(&self, reads: usize) -> bool {
        reads <= self.reads
    }
}
