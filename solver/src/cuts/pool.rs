//! The globally valid cuts that are not in the relaxation, and the choice of which to bring in.
//!
//! A cut ages each time that it is looked at and not violated, and is dropped when old. Dropping a lazy
//! row is safe too: every candidate is checked against all of them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Cut;
use crate::tolerance::FEASIBILITY;

/// The cuts that one round adds, at the root and at another node. Further ones gain less than they slow the relaxation.
pub(crate) const ROOT_CUTS: usize = 200;
pub(crate) const NODE_CUTS: usize = 20;
/// A cut that is violated by less, at a scale of one, is not worth a search for it, nor a row under the root.
pub(crate) const DEEP_VIOLATION: f64 = 0.02;
/// A cut goes back to the pool after this many solves without being tight. One or two are often followed by a use.
pub(crate) const RETIREMENT_AGE: u32 = 3;
/// A cut whose cosine with a better one is above this adds too little.
const MAX_PARALLELISM: f64 = 0.9;
/// A cut that so many looks have not found violated costs more to check than to find again.
const MAX_AGE: u32 = 60;
/// A callback's rows are dearer to find again.
const MAX_CALLBACK_AGE: u32 = 1000;
/// In a pool with more entries than this, cuts age faster.
const SOFT_CAPACITY: usize = 40_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct CutPool {
    cuts: Vec<(Arc<Cut>, u32)>,
    keys: FxHashSet<u64>,
    entries: usize,
    pub work: u64,
}

/// A cut that left the pool, and whether this was the first look at it.
pub(crate) struct Selected {
    pub cut: Arc<Cut>,
    pub is_new: bool,
}

impl CutPool {
    pub fn add(&mut self, cut: Arc<Cut>) {
        self.insert(cut, 0);
    }

    /// Takes a cut that was not just made. Returns whether the pool lacked it.
    pub fn put_back(&mut self, cut: Arc<Cut>) -> bool {
        self.insert(cut, 1)
    }

    fn insert(&mut self, cut: Arc<Cut>, age: u32) -> bool {
        let is_new = self.keys.insert(cut.key);
        if is_new {
            self.entries += cut.line().len();
            self.cuts.push((cut, age));
        }
        is_new
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Arc<Cut>> {
        self.cuts.iter().map(|entry| &entry.0)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Cut, &mut u32) -> bool) {
        self.cuts.retain_mut(|(cut, age)| {
            let is_kept = keep(cut, age);
            if !is_kept {
                self.keys.remove(&cut.key);
                self.entries -= cut.line().len();
            }
            is_kept
        });
    }

    /// Takes out up to `limit` cuts that the point violates: deep ones, and no two nearly parallel.
    /// The engine's own cuts are taken only from the depth `efficacy`, if one is given.
    /// Depth is measured among the variables that `can_move` marks as not held by a bound.
    pub fn select(
        &mut self,
        point: &[f64],
        can_move: impl Fn(usize, f64) -> bool,
        limit: usize,
        efficacy: Option<f64>,
    ) -> Vec<Selected> {
        let mut violated = Vec::new();
        for (place, (cut, _)) in self.cuts.iter().enumerate() {
            let depth = if cut.is_from_callback() { Some(0.0) } else { efficacy };
            let Some(least) = depth.map(|depth| depth * cut.norm) else { continue };
            let violation = cut.violation(point);
            self.work += cut.line().len() as u64;
            if violation > least.max(FEASIBILITY) {
                let active: f64 =
                    cut.line().iter().filter(|&(var, a)| can_move(var, a)).map(|term| term.1 * term.1).sum();
                let length = (cut.line().len() as f64 + 10.0).sqrt().sqrt();
                violated.push((violation / (0.5 * active.sqrt() + 0.5 * cut.norm) / length, place));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));

        let mut selected: Vec<Selected> = Vec::new();
        let mut dense = vec![0.0; if violated.len() > 1 { point.len() } else { 0 }];
        for (_, place) in violated.into_iter().take(8 * limit) {
            let (cut, age) = &mut self.cuts[place];
            if !selected.is_empty() {
                cut.line().iter().for_each(|(var, a)| dense[var] = a / cut.norm);
                let most = if cut.is_from_callback() { 1.0 - FEASIBILITY } else { MAX_PARALLELISM };
                let is_parallel =
                    selected.iter().any(|other| other.cut.line().dot(&dense) > most * other.cut.norm);
                cut.line().iter().for_each(|(var, _)| dense[var] = 0.0);
                if is_parallel {
                    continue;
                }
            }
            selected.push(Selected { cut: Arc::clone(cut), is_new: std::mem::replace(age, u32::MAX) == 0 });
            if selected.len() == limit {
                break;
            }
        }
        let pace = 1 + (self.entries / SOFT_CAPACITY) as u32;
        self.retain(|cut, age| {
            *age = age.saturating_add(if cut.is_from_callback() || efficacy.is_some() { pace } else { 0 });
            *age <= if cut.is_from_callback() { MAX_CALLBACK_AGE } else { MAX_AGE }
        });
        selected
    }
}
