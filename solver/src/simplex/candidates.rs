//! The search for the greatest `violation^2 / weight`, among rows in the dual method and columns in the primal.
//!
//! When many are violated, only the best are listed. A merit changes only when its owner moves, which lists it again.
//! So the best on the list is the best of all, for as long as it is no worse than those that were left out.

use crate::sparse::Buffer;

/// The list is cut to `SHORT_LIST + sqrt(all)` members once it is `OVERGROWTH` times as long.
const SHORT_LIST: usize = 50;
const OVERGROWTH: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates {
    /// Holds all whose merit is above `unlisted_merit`.
    list: Buffer<u32>,
    is_listed: Vec<bool>,
    unlisted_merit: f64,
    /// How many the last `add` was given.
    last_moved: usize,
}

impl Candidates {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && self.unlisted_merit == 0.0
    }

    /// Starts again, from whether each is violated.
    pub fn reset(&mut self, are_violated: impl Iterator<Item = bool>) {
        self.is_listed.clear();
        self.is_listed.extend(are_violated);
        self.list.clear();
        self.list.extend_if(self.is_listed.len(), (0..).zip(self.is_listed.iter().copied()));
        self.unlisted_merit = 0.0;
    }

    /// Takes note of `count` that have moved, each with whether it is now violated.
    #[inline(always)]
    pub fn add(&mut self, count: usize, moved: impl Iterator<Item = (usize, bool)>) {
        let is_listed = &mut self.is_listed[..];
        let note = |(index, is_violated): (usize, bool)| {
            let is_new = is_violated & !is_listed[index];
            is_listed[index] |= is_violated;
            (index as u32, is_new)
        };
        self.list.extend_if(count, moved.map(note));
        self.last_moved = count;
    }

    /// The best of those whose violation is positive.
    #[inline(always)]
    pub fn best(
        &mut self,
        violation: impl Fn(usize) -> f64,
        weights: &[f64],
        work: &mut u64,
    ) -> Option<usize> {
        loop {
            *work += 2 * self.list.len() as u64;
            let (best, merit) = self.best_listed(&violation, weights);
            if merit >= self.unlisted_merit {
                // After a dense step it would not pay, since the next lists them all again.
                if self.list.len() > OVERGROWTH * self.last_moved.max(SHORT_LIST) {
                    self.shorten(|index| violation(index).powi(2) / weights[index]);
                }
                return best;
            }
            self.reset((0..weights.len()).map(|index| violation(index) > 0.0));
            *work += weights.len() as u64;
        }
    }

    /// Drops those that are no longer violated on the way.
    #[inline(always)]
    fn best_listed(&mut self, violation: impl Fn(usize) -> f64, weights: &[f64]) -> (Option<usize>, f64) {
        let (mut best, mut merit, is_listed) = (None, 0.0, &mut self.is_listed[..]);
        self.list.retain(|index| {
            let (index, amount) = (index as usize, violation(index as usize));
            if amount * amount.abs() >= merit * weights[index] && amount > 0.0 {
                (best, merit) = (Some(index), amount * amount / weights[index]);
            }
            is_listed[index] = amount > 0.0;
            amount > 0.0
        });
        (best, merit)
    }

    fn shorten(&mut self, merit: impl Fn(usize) -> f64) {
        let kept = SHORT_LIST + self.is_listed.len().isqrt();
        if self.list.len() > OVERGROWTH * kept {
            let mut merits: Vec<(f64, u32)> =
                self.list.iter().map(|&index| (merit(index as usize), index)).collect();
            let best_dropped = merits.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0)).1.0;
            self.unlisted_merit = self.unlisted_merit.max(best_dropped).max(f64::MIN_POSITIVE);
            merits[kept..].iter().for_each(|&(_, index)| self.is_listed[index as usize] = false);
            self.list.retain(|index| self.is_listed[index as usize]);
        }
    }
}
