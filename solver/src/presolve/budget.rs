//! How long a reduction may look at pairs of rows or columns, of which there are far too many to try all.

use crate::clock::SETUP_WORK_PER_ENTRY;

/// An entry that is removed is spared in every later pivot, so it earns this many more reads.
const READS_PER_SAVING: usize = 1000;

pub(super) struct Budget {
    reads: usize,
}

impl Budget {
    /// At first it may take about as long as the cheap reductions do.
    pub fn for_entries(entries: usize) -> Self {
        Budget { reads: SETUP_WORK_PER_ENTRY as usize * entries }
    }

    pub fn reward(&mut self, saved_entries: usize) {
        self.reads += READS_PER_SAVING * saved_entries;
    }

    pub fn covers(&self, reads: usize) -> bool {
        reads <= self.reads
    }
}
