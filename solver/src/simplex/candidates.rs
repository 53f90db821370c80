//! The search for the greatest `violation^2 / weight`, among rows in the dual method and columns in the primal.
//!
//! Those that have moved lately are on a list, which each search reads whole. The rest wait in a heap, under the merit
//! that they had. That stays right, since a merit changes only when its owner moves, which lists it again.

use std::collections::BinaryHeap;

use crate::clock::LOOKUP_WORK;
use crate::sparse::Buffer;

/// The list goes into the heap once reading it, but for this many, costs more than the heap would for what a step has lately
/// moved. Before that it would not pay, since the next step would list as many again.
const SHORT_LIST: usize = 100;

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates {
    list: Buffer<u32>,
    is_listed: Vec<bool>,
    /// Merits as bits, which order positive numbers rightly. Some entries are out of date, and do no harm.
    heap: BinaryHeap<(u64, u32)>,
    /// A fading maximum of how many a step has moved.
    lately_moved: usize,
}

impl Candidates {
    /// Starts again, from whether each is violated.
    pub fn reset(&mut self, are_violated: impl Iterator<Item = bool>) {
        self.is_listed.clear();
        self.is_listed.extend(are_violated);
        self.list.clear();
        self.list.extend_if(self.is_listed.len(), (0..).zip(self.is_listed.iter().copied()));
        self.heap.clear();
    }

    /// Whether none was violated at the last `reset`, if nothing has happened since.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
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
        self.lately_moved = count.max(self.lately_moved * 15 / 16);
    }

    /// The best of those whose violation is positive.
    #[inline(always)]
    pub fn best(
        &mut self,
        violation: impl Fn(usize) -> f64,
        weights: &[f64],
        work: &mut u64,
    ) -> Option<usize> {
        let merit = |index: usize| violation(index).powi(2) / weights[index];
        *work += 2 * self.list.len() as u64;
        let (mut best, mut most) = self.best_listed(&violation, weights);
        if 2 * self.list.len().saturating_sub(SHORT_LIST) > LOOKUP_WORK as usize * self.lately_moved {
            *work += LOOKUP_WORK * self.list.len() as u64;
            self.list.iter().for_each(|&index| self.is_listed[index as usize] = false);
            self.heap.extend(self.list.iter().map(|&index| (merit(index as usize).to_bits(), index)));
            self.list.clear();
            (best, most) = (None, 0.0);
        }
        while let Some(&(bits, index)) = self.heap.peek()
            && (best.is_none() || f64::from_bits(bits) > most)
        {
            self.heap.pop();
            *work += LOOKUP_WORK;
            let index = index as usize;
            if violation(index) > 0.0 {
                let is_new = !std::mem::replace(&mut self.is_listed[index], true);
                self.list.extend_if(1, std::iter::once((index as u32, is_new)));
                if merit(index) >= most {
                    (best, most) = (Some(index), merit(index));
                }
            }
        }
        best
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
}
