//! Sparse containers: a matrix stored line by line, and a vector that knows its nonzeros.

use std::ops::{Deref, DerefMut};

use sprs::CsMatViewI;

use crate::tolerance::ROUND_OFF;

/// One row or column: indices, in rising order unless its owner says otherwise, and their values.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// Where the nonzeros are.
    pub index: &'a [u32],
    /// The nonzeros.
    pub value: &'a [f64],
}

impl<'a> Line<'a> {
    /// Each nonzero, with its index.
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone + 'a {
        self.index.iter().zip(self.value).map(|(&i, &a)| (i as usize, a))
    }

    /// The number of nonzeros.
    #[inline]
    pub fn len(self) -> usize {
        self.index.len()
    }

    /// Whether it has no nonzero.
    pub fn is_empty(self) -> bool {
        self.index.is_empty()
    }

    /// The product with a dense vector.
    #[inline(always)]
    pub fn dot(self, dense: &[f64]) -> f64 {
        let mut sums = [0.0; 2];
        let (pairs, rest) = (self.index.as_chunks::<2>(), self.value.as_chunks::<2>());
        for (i, a) in pairs.0.iter().zip(rest.0) {
            sums[0] += a[0] * dense[i[0] as usize];
            sums[1] += a[1] * dense[i[1] as usize];
        }
        sums[0] + sums[1] + pairs.1.first().map_or(0.0, |&i| rest.1[0] * dense[i as usize])
    }

    /// The least and the greatest product with a vector within these bounds, in plain arithmetic.
    #[inline]
    pub(crate) fn range(self, lower: &[f64], upper: &[f64]) -> (f64, f64) {
        self.iter().fold((0.0, 0.0), |(least, most), (i, a)| {
            let (low, high) = (a * lower[i], a * upper[i]);
            (least + if low < high { low } else { high }, most + if low < high { high } else { low })
        })
    }

    /// `dense += factor * self`.
    #[inline]
    pub(crate) fn add_to(self, dense: &mut [f64], factor: f64) {
        for (i, a) in self.iter() {
            dense[i] += factor * a;
        }
    }

    /// The greatest size of a nonzero.
    pub fn largest(self) -> f64 {
        largest(self.value)
    }
}

/// The greatest size among the numbers, or zero if there are none.
pub(crate) fn largest(numbers: &[f64]) -> f64 {
    // Four running maxima do not wait for each other.
    let ((chunks, rest), larger) =
        (numbers.as_chunks::<4>(), |a: f64, b: f64| if b.abs() > a { b.abs() } else { a });
    let lanes = chunks
        .iter()
        .fold([0.0; 4], |lanes, chunk| std::array::from_fn(|lane| larger(lanes[lane], chunk[lane])));
    lanes.iter().chain(rest).copied().fold(0.0, larger)
}

/// The product of two dense vectors of one length, in four running sums that do not wait for each other.
pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let lanes = first
        .iter()
        .zip(second)
        .fold([0.0; 4], |lanes, (a, b)| std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]));
    lanes.into_iter().chain(first_rest.iter().zip(second_rest).map(|(a, b)| a * b)).sum()
}

/// A compressed sparse matrix. Its lines are rows or columns, as the owner decides.
#[derive(Clone, Debug)]
pub struct Matrix {
    start: Vec<u32>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self { start: vec![0], index: Vec::new(), value: Vec::new() }
    }
}

impl Matrix {
    /// The number of lines.
    pub fn lines(&self) -> usize {
        self.start.len() - 1
    }

    /// The number of nonzeros.
    pub fn nonzeros(&self) -> usize {
        self.index.len()
    }

    /// One row or column.
    #[inline]
    pub fn line(&self, line: usize) -> Line<'_> {
        let range = self.start[line] as usize..self.start[line + 1] as usize;
        Line { index: &self.index[range.clone()], value: &self.value[range] }
    }

    #[inline]
    pub(crate) fn line_len(&self, line: usize) -> usize {
        (self.start[line + 1] - self.start[line]) as usize
    }

    /// Appends a line. Its indices must rise if the matrix is to be transposed.
    pub(crate) fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (i, a) in entries {
            self.index.push(i as u32);
            self.value.push(a);
        }
        self.start.push(self.index.len() as u32);
    }

    /// Keeps the lines that `keep` accepts, in order.
    pub(crate) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let (mut lines, mut end, mut from) = (0, 0, 0);
        for line in 0..self.lines() {
            let to = self.start[line + 1] as usize;
            if keep(line) {
                self.index.copy_within(from..to, end);
                self.value.copy_within(from..to, end);
                end += to - from;
                lines += 1;
                self.start[lines] = end as u32;
            }
            from = to;
        }
        self.start.truncate(lines + 1);
        self.index.truncate(end);
        self.value.truncate(end);
    }

    /// The same matrix stored the other way. `width` is the length of a line.
    pub(crate) fn transposed(&self, width: usize) -> Matrix {
        let view = CsMatViewI::new((self.lines(), width), &self.start[..], &self.index[..], &self.value[..]);
        let (start, index, value) = view.to_other_storage().into_raw_storage();
        Matrix { start, index, value }
    }
}

/// A list that is filled without a branch for each item, which pays where it is hard to foresee which are kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffer<T> {
    /// Never shrinks, so that it need not be initialised again.
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Buffer<T> {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Appends the items that are marked, out of at most so many.
    #[inline(always)]
    pub fn extend_if(&mut self, most: usize, items: impl Iterator<Item = (T, bool)>) {
        if self.items.len() < self.len + most {
            self.items.resize(self.len + most, T::default());
        }
        let (room, mut len) = (&mut self.items[..], self.len);
        for (item, is_kept) in items {
            room[len] = item;
            len += usize::from(is_kept);
        }
        self.len = len;
    }

    #[inline(always)]
    pub fn retain(&mut self, mut keeps: impl FnMut(T) -> bool) {
        let (items, mut len) = (&mut self.items[..self.len], 0);
        for at in 0..items.len() {
            items[len] = items[at];
            len += usize::from(keeps(items[at]));
        }
        self.len = len;
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

/// Stands in for an entry that cancelled, so that it is not listed twice.
const PLACEHOLDER: f64 = 1e-100;

/// A dense array with the list of its nonzeros. Every nonzero is listed exactly once.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseVector {
    pub values: Vec<f64>,
    pub index: Vec<u32>,
    /// The running share of nonzeros in the solves that this buffer served, which predicts the next.
    pub density: f64,
}

impl SparseVector {
    pub fn new(len: usize) -> Self {
        Self { values: vec![0.0; len], index: Vec::new(), density: 0.0 }
    }

    pub fn resize(&mut self, len: usize) {
        self.clear();
        self.values.resize(len, 0.0);
    }

    pub fn clear(&mut self) {
        if self.index.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            for &i in &self.index {
                self.values[i as usize] = 0.0;
            }
        }
        self.index.clear();
    }

    #[inline]
    pub fn add(&mut self, i: usize, amount: f64) {
        let old = self.values[i];
        if old == 0.0 {
            self.index.push(i as u32);
        }
        let new = old + amount;
        self.values[i] = if new == 0.0 { PLACEHOLDER } else { new };
    }

    #[inline]
    pub fn add_line(&mut self, line: Line, factor: f64) {
        for (i, a) in line.iter() {
            self.add(i, factor * a);
        }
    }

    /// Lists the nonzeros again after `values` was written directly.
    pub fn reindex(&mut self) {
        self.reindex_above(ROUND_OFF);
    }

    /// The same, where an entry that is no larger than `noise` counts as zero.
    #[inline(always)]
    pub fn reindex_above(&mut self, noise: f64) {
        self.values.iter_mut().for_each(|value| *value = if value.abs() > noise { *value } else { 0.0 });
        self.index.resize(self.values.len(), 0);
        let (index, mut count) = (&mut self.index[..], 0);
        for (i, value) in (0..).zip(&self.values) {
            index[count] = i;
            count += usize::from(value.to_bits() != 0);
        }
        self.index.truncate(count);
    }

    /// Drops the entries that are no larger than `threshold`.
    pub fn prune(&mut self, threshold: f64) {
        let values = &mut self.values;
        self.index.retain(|&i| {
            let kept = values[i as usize].abs() > threshold;
            if !kept {
                values[i as usize] = 0.0;
            }
            kept
        });
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.index.iter().map(|&i| (i as usize, self.values[i as usize]))
    }

    pub fn copy_from(&mut self, other: &SparseVector) {
        self.clear();
        self.index.extend_from_slice(&other.index);
        for (i, value) in other.iter() {
            self.values[i] = value;
        }
    }

    pub fn squared_norm(&self) -> f64 {
        self.iter().map(|(_, value)| value * value).sum()
    }
}
