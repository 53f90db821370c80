//! What the clusters of a component serve, remembered for the plans that share them.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Open sites, in order, that hang together by the places that they share.
pub(super) type Cluster = SmallVec<[u32; 8]>;

/// A component's cache is emptied when it holds about this many bytes.
const CACHE_BYTES: usize = 16 << 20;
/// What an entry takes beside its results.
const ENTRY_BYTES: usize = 128;

/// The demand that an assignment serves, and the most that any could.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Served {
    pub(super) found: i64,
    pub(super) most: i64,
}

impl Served {
    pub(super) fn is_open(self) -> bool {
        self.found < self.most
    }
}

/// What the clusters seen so far serve in each scenario, at the first effort.
#[derive(Debug, Default)]
pub(super) struct Cache(Mutex<FxHashMap<Cluster, Arc<[Served]>>>);

impl Cache {
    pub(super) fn entries(&self) -> std::sync::MutexGuard<'_, FxHashMap<Cluster, Arc<[Served]>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn keep(&self, cluster: Cluster, served: Arc<[Served]>) {
        let mut entries = self.entries();
        if entries.len() * (ENTRY_BYTES + size_of_val(&*served)) > CACHE_BYTES {
            entries.clear();
        }
        entries.insert(cluster, served);
    }
}
