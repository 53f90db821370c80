//! The witnesses of a saved result. Neighbouring plans share most of theirs, so each is written once.
//!
//! They are only hints to a reader: an evaluation takes one over if it is a valid assignment and a better one.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Entry;
use crate::recourse::{NOWHERE, Witness};

#[derive(Serialize, Deserialize)]
pub(super) struct Hint {
    component: usize,
    scenario: usize,
    /// For each place of the component, its site there.
    sites: Vec<Option<u32>>,
}

impl Hint {
    pub(super) fn into_witness(self) -> (usize, Arc<Witness>) {
        let sites = self.sites.into_iter().map(|site| site.unwrap_or(NOWHERE)).collect();
        (self.component, Arc::new(Witness { scenario: self.scenario, sites }))
    }
}

/// The distinct witnesses of some entries, and the index of each among them.
pub(super) struct Hints<'a>(FxHashMap<Key<'a>, usize>);

type Key<'a> = (usize, usize, &'a [u32]);

fn keys(entry: &Entry) -> impl Iterator<Item = Key<'_>> {
    entry.witnesses.iter().map(|(component, witness)| (*component, witness.scenario, &witness.sites[..]))
}

impl<'a> Hints<'a> {
    /// Also returns the list to be written.
    pub(super) fn gather(entries: impl Iterator<Item = &'a Entry>) -> (Self, Vec<Hint>) {
        let (mut indices, mut list) = (FxHashMap::default(), Vec::new());
        for key @ (component, scenario, sites) in entries.flat_map(keys) {
            indices.entry(key).or_insert_with(|| {
                let sites = sites.iter().map(|&site| (site != NOWHERE).then_some(site)).collect();
                list.push(Hint { component, scenario, sites });
                list.len() - 1
            });
        }
        (Self(indices), list)
    }

    /// Where the witnesses of one of the entries stand in the list.
    pub(super) fn of(&self, entry: &'a Entry) -> Vec<usize> {
        keys(entry).map(|key| self.0[&key]).collect()
    }
}
