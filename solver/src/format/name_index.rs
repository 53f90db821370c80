//! Names, numbered in the order in which they come.
//!
//! In a large file most of the time goes to cache misses in this table, so a slot is a single word. And files tend to
//! repeat a name or to go on to the next, so those two are tried first.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

const LEAST_SLOTS: usize = 64;

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The name's number plus one, or zero if the slot is empty.
    entry: u32,
}

/// A hash table with linear probing, which is at most half full.
pub(super) struct NameIndex<'a> {
    names: Vec<&'a str>,
    slots: Vec<Slot>,
    /// The number that [`NameIndex::declare`] gave last.
    last: usize,
}

impl Default for NameIndex<'_> {
    fn default() -> Self {
        NameIndex { names: Vec::new(), slots: vec![Slot::default(); LEAST_SLOTS], last: 0 }
    }
}

impl<'a> NameIndex<'a> {
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let slot = self.slots[self.probe(name, hash(name))];
        (slot.entry as usize).checked_sub(1)
    }

    /// The name's number. A new name gets the next.
    pub(super) fn declare(&mut self, name: &'a str) -> usize {
        // The last bytes tell most neighbours apart, without a call.
        let is_at = |number: &usize| {
            self.names
                .get(*number)
                .is_some_and(|&known| known.as_bytes().last() == name.as_bytes().last() && known == name)
        };
        self.last = match [self.last, self.last + 1].into_iter().find(is_at) {
            Some(number) => number,
            None => self.find_or_add(name),
        };
        self.last
    }

    fn find_or_add(&mut self, name: &'a str) -> usize {
        if 2 * self.names.len() >= self.slots.len() {
            self.grow();
        }
        let hash = hash(name);
        let at = self.probe(name, hash);
        if self.slots[at].entry == 0 {
            self.names.push(name);
            self.slots[at] = Slot { hash, entry: self.names.len() as u32 };
        }
        self.slots[at].entry as usize - 1
    }

    /// The slot that has the name, or else the empty one where it belongs.
    #[inline]
    fn probe(&self, name: &str, hash: u32) -> usize {
        probe(&self.slots, hash, |slot| slot.hash == hash && self.names[slot.entry as usize - 1] == name)
    }

    fn grow(&mut self) {
        let mut slots = vec![Slot::default(); 2 * self.slots.len()];
        for &slot in self.slots.iter().filter(|slot| slot.entry != 0) {
            let at = probe(&slots, slot.hash, |_| false);
            slots[at] = slot;
        }
        self.slots = slots;
    }
}

#[inline]
fn hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

#[inline]
fn probe(slots: &[Slot], hash: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
    let mask = slots.len() - 1;
    let mut at = hash as usize & mask;
    while slots[at].entry != 0 && !is_wanted(slots[at]) {
        at = (at + 1) & mask;
    }
    at
}
