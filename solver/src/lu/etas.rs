//! The row transformations of the updates. Each adds multiples of some entries of a vector to its pivot entry.
//!
//! A large, sparse basis takes thousands of updates, few of which meet any one vector. An index finds those.

use super::lanes::dot;
use super::lists::Lists;
use super::queue::Queue;
use crate::clock::BRANCH_WORK;
use crate::sparse::{Matrix, SparseVector};
use crate::tolerance::ROUND_OFF;

/// Round-off builds up where updates meet, so a small basis is factorised afresh after this many. So few need no index.
pub(super) const MAX_UPDATES: usize = 120;

#[derive(Clone, Debug, Default)]
pub(super) struct Etas {
    lines: Matrix,
    pivots: Vec<u32>,
    /// For each entry of a vector, the transformations that read it, and those that have it as their pivot.
    readers: Lists,
    writers: Lists,
    /// The index covers this many transformations.
    indexed: usize,
    /// Since the last `push`: the transformations that solves have had before them, and those that they passed over.
    offered: usize,
    skipped: usize,
}

impl Etas {
    pub fn len(&self) -> usize {
        self.pivots.len()
    }

    pub fn clear(&mut self) {
        self.lines.retain(|_| false);
        self.pivots.clear();
        if std::mem::take(&mut self.indexed) > 0 {
            (self.readers, self.writers) = Default::default();
        }
    }

    pub fn push(&mut self, pivot: usize, line: impl Iterator<Item = (usize, f64)>) {
        self.lines.push(line);
        self.pivots.push(pivot as u32);
        (self.offered, self.skipped) = (0, 0);
    }

    /// The share of the transformations that the solves since the last `push` have applied.
    pub fn applied_share(&self) -> f64 {
        1.0 - self.skipped as f64 / self.offered.max(1) as f64
    }

    pub fn apply(&mut self, x: &mut SparseVector, bitmap: &mut [u64]) {
        let is_indexed = self.prepare_index(x);
        let apply = |eta: usize, x: &mut SparseVector| {
            let sum = self.lines.line(eta).dot(&x.values);
            if sum != 0.0 {
                x.add(self.pivots[eta] as usize, sum);
            }
        };
        if is_indexed {
            self.skipped += self.len() - follow::<false>(&self.readers, bitmap, x, apply);
        } else {
            (0..self.len()).for_each(|eta| apply(eta, x));
        }
    }

    pub fn apply_transposed(&mut self, y: &mut SparseVector, bitmap: &mut [u64]) {
        let is_indexed = self.prepare_index(y);
        let apply = |eta: usize, y: &mut SparseVector| {
            let factor = y.values[self.pivots[eta] as usize];
            if factor.abs() > ROUND_OFF {
                y.add_line(self.lines.line(eta), factor);
            }
        };
        if is_indexed {
            self.skipped += self.len() - follow::<true>(&self.writers, bitmap, y, apply);
        } else {
            (0..self.len()).rev().for_each(|eta| apply(eta, y));
        }
    }

    pub fn apply_dense<const N: usize>(&mut self, x: &mut [[f64; N]]) {
        self.offered += N * self.len();
        for (eta, &pivot) in self.pivots.iter().enumerate() {
            let sum = dot(self.lines.line(eta), x);
            x[pivot as usize] = std::array::from_fn(|lane| x[pivot as usize][lane] + sum[lane]);
        }
    }

    pub fn apply_transposed_dense(&mut self, y: &mut [f64]) {
        self.offered += self.len();
        for (eta, &pivot) in self.pivots.iter().enumerate().rev() {
            let factor = y[pivot as usize];
            if factor.abs() > ROUND_OFF {
                self.lines.line(eta).add_to(y, factor);
            }
        }
    }

    /// Returns whether the index pays for this vector, and if so brings it up to date.
    fn prepare_index(&mut self, x: &SparseVector) -> bool {
        self.offered += self.len();
        if self.len() < MAX_UPDATES + BRANCH_WORK * x.index.len() {
            return false;
        }
        if self.indexed == 0 {
            self.readers.reset(x.values.iter().map(|_| 0));
            self.writers.reset(x.values.iter().map(|_| 0));
        }
        for eta in std::mem::replace(&mut self.indexed, self.pivots.len())..self.len() {
            self.lines.line(eta).iter().for_each(|(entry, _)| self.readers.push(entry, eta, 0.0));
            self.writers.push(self.pivots[eta] as usize, eta, 0.0);
        }
        true
    }
}

/// Applies, in order, the transformations that `index` lists for the vector's nonzeros as they appear. Returns how many.
fn follow<const FALLING: bool>(
    index: &Lists,
    bitmap: &mut [u64],
    x: &mut SparseVector,
    apply: impl Fn(usize, &mut SparseVector),
) -> usize {
    let listed = |&entry: &u32| index.get(entry as usize).index.iter().map(|&eta| eta as usize);
    let (mut queue, mut count) = (Queue::<FALLING>::new(bitmap, x.index.iter().flat_map(listed)), 0);
    while let Some(eta) = queue.pop() {
        let known = x.index.len();
        apply(eta, x);
        for other in x.index[known..].iter().flat_map(listed) {
            if if FALLING { other < eta } else { other > eta } {
                queue.push(other);
            }
        }
        count += 1;
    }
    count
}
