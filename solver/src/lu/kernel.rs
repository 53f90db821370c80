//! Gaussian elimination of what the singletons leave.
//!
//! Each pivot is large within its column and has few neighbours, which limits fill (Markowitz 1957, with
//! the short search of Suhl and Suhl 1990). Once the rest is dense, a dense LU finishes it.

use faer::Mat;

use super::elimination::{Elimination, UNPIVOTED, refill};
use super::lists::Lists;
use crate::sparse::Line;
use crate::tolerance::{ROUND_OFF, STABLE_SHARE};

/// The search settles for the best pivot in this many rows and columns, as in Suhl and Suhl. More save hardly any fill.
const SEARCH_LIMIT: usize = 4;
/// The dense LU takes over from this size, which repays its setting up, and from this density, at which the rest would fill
/// anyway.
const DENSE_SIZE: usize = 32;
const DENSE_SHARE: f64 = 0.6;
const NONE: u32 = u32::MAX;

/// Rows or columns in doubly linked lists, one for each count of entries.
#[derive(Clone, Debug, Default)]
struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    fn reset(&mut self, items: usize, counts: usize) {
        refill(&mut self.first, counts + 1, NONE);
        self.next.resize(items, NONE);
        self.previous.resize(items, NONE);
    }

    fn insert(&mut self, item: usize, count: usize) {
        let head = std::mem::replace(&mut self.first[count], item as u32);
        (self.previous[item], self.next[item]) = (NONE, head);
        if head != NONE {
            self.previous[head as usize] = item as u32;
        }
    }

    fn remove(&mut self, item: usize, count: usize) {
        let (previous, next) = (self.previous[item], self.next[item]);
        if previous == NONE {
            self.first[count] = next;
        } else {
            self.next[previous as usize] = next;
        }
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let link = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(link(self.first[count]), move |&item| link(self.next[item]))
    }
}

/// The active submatrix: values by column, and only the pattern by row.
#[derive(Clone, Debug, Default)]
pub(super) struct Kernel {
    columns: Lists,
    rows: Lists,
    column_buckets: Buckets,
    row_buckets: Buckets,
    largest: Vec<f64>,
    /// The pivot column's multipliers by row; zero elsewhere.
    multiplier: Vec<f64>,
    /// For each row, the last column update that met it.
    seen: Vec<usize>,
    pivot_column: Vec<u32>,
    pivot_row: Vec<u32>,
    /// The columns that the last pivot has left with nothing but round-off.
    dependent: Vec<usize>,
    size: usize,
    entries: usize,
}

impl Kernel {
    pub fn load<'a>(
        &mut self,
        positions: &[u32],
        column: impl Fn(u32) -> Line<'a>,
        row_count: &[u32],
        column_count: &[u32],
        steps: &Elimination,
    ) {
        let all = row_count.len();
        let room = |(&count, &pivot): (&u32, &u32)| if pivot == UNPIVOTED { 2 * count + 2 } else { 0 };
        self.rows.reset(row_count.iter().zip(&steps.position_of).map(room));
        self.columns.reset(column_count.iter().zip(&steps.row_of).map(room));
        (self.size, self.entries) = (positions.len(), 0);
        self.column_buckets.reset(all, self.size);
        self.row_buckets.reset(all, self.size);
        self.largest.resize(all, 0.0);
        self.multiplier.resize(all, 0.0);
        refill(&mut self.seen, all, 0);
        for &position in positions {
            let at = position as usize;
            for (row, value) in
                column(position).iter().filter(|entry| steps.position_of[entry.0] == UNPIVOTED)
            {
                self.columns.push(at, row, value);
                self.rows.push(row, at, 0.0);
            }
            self.entries += self.columns.len(at);
            self.largest[at] = self.columns.get(at).largest();
            self.column_buckets.insert(at, self.columns.len(at));
        }
        for row in (0..all).filter(|&row| steps.position_of[row] == UNPIVOTED) {
            self.row_buckets.insert(row, self.rows.len(row));
        }
    }

    /// Pivots until nothing or only dependent columns are left. Returns the work done, in entries.
    pub fn eliminate(&mut self, steps: &mut Elimination) -> usize {
        let (mut work, mut may_go_dense) = (0, true);
        while self.size > 0 {
            let is_dense = self.entries as f64 > DENSE_SHARE * (self.size * self.size) as f64;
            if may_go_dense && self.size >= DENSE_SIZE && is_dense {
                if self.finish_dense(steps) {
                    return work + self.size.pow(3) / 8;
                }
                may_go_dense = false;
            }
            let Some((row, position)) = self.choose_pivot(steps.least_pivot) else { break };
            self.pivot(row, position, steps, &mut work);
        }
        2 * work
    }

    fn choose_pivot(&self, least: f64) -> Option<(usize, usize)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        let is_stable =
            |position: usize, value: f64| value.abs() >= (STABLE_SHARE * self.largest[position]).max(least);
        for count in 1..=self.size {
            let unbeatable = (count - 1) * (count - 1);
            for position in self.column_buckets.with_count(count) {
                for (row, value) in self.columns.get(position).iter() {
                    let fill = (count - 1) * (self.rows.len(row) - 1);
                    if fill < least_fill && is_stable(position, value) {
                        (best, least_fill) = (Some((row, position)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= unbeatable) {
                    return best;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for (position, _) in self.rows.get(row).iter() {
                    let fill = (count - 1) * (self.columns.len(position) - 1);
                    let is_pivot = |(i, value)| i == row && is_stable(position, value);
                    if fill < least_fill && self.columns.get(position).iter().any(is_pivot) {
                        (best, least_fill) = (Some((row, position)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= unbeatable) {
                    return best;
                }
            }
        }
        best
    }

    /// `work` rises with every column that is updated, so it also serves as the stamp in `seen`.
    fn pivot(&mut self, row: usize, position: usize, steps: &mut Elimination, work: &mut usize) {
        self.column_buckets.remove(position, self.columns.len(position));
        self.row_buckets.remove(row, self.rows.len(row));
        self.entries -= self.columns.len(position) + self.rows.len(row) - 1;
        self.size -= 1;
        let pivot = self.columns.remove(position, row);
        self.rows.remove(row, position);
        steps.pivot(row, position, pivot);

        self.pivot_column.clear();
        for (other, value) in self.columns.get(position).iter() {
            self.row_buckets.remove(other, self.rows.len(other));
            self.rows.remove(other, position);
            self.pivot_column.push(other as u32);
            if value.abs() > ROUND_OFF {
                self.multiplier[other] = value / pivot;
                steps.lower.push((other as u32, position as u32, value / pivot));
            }
        }
        self.pivot_row.clear();
        self.pivot_row.extend_from_slice(self.rows.get(row).index);
        for &column in &self.pivot_row {
            let column = column as usize;
            self.column_buckets.remove(column, self.columns.len(column));
            let factor = self.columns.remove(column, row);
            *work += 1 + self.columns.len(column) + self.pivot_column.len();
            if factor.abs() > ROUND_OFF {
                steps.upper.push((row as u32, column as u32, factor));
                let (index, values) = self.columns.get_mut(column);
                for (&i, value) in index.iter().zip(values) {
                    *value -= factor * self.multiplier[i as usize];
                    self.seen[i as usize] = *work;
                }
                for i in self.pivot_column.iter().map(|&i| i as usize) {
                    if self.seen[i] != *work && self.multiplier[i] != 0.0 {
                        self.columns.push(column, i, -factor * self.multiplier[i]);
                        self.rows.push(i, column, 0.0);
                        self.entries += 1;
                    }
                }
            }
            self.largest[column] = self.columns.get(column).largest();
            self.column_buckets.insert(column, self.columns.len(column));
            if self.largest[column] < steps.least_pivot {
                self.dependent.push(column);
            }
        }
        for other in self.pivot_column.iter().map(|&i| i as usize) {
            self.multiplier[other] = 0.0;
            self.row_buckets.insert(other, self.rows.len(other));
        }
        while let Some(position) = self.dependent.pop() {
            self.discard(position);
        }
    }

    /// Empties a column that offers no pivot, so that the search does not meet it again and again.
    fn discard(&mut self, position: usize) {
        for (row, _) in self.columns.get(position).iter() {
            self.row_buckets.remove(row, self.rows.len(row));
            self.rows.remove(row, position);
            self.row_buckets.insert(row, self.rows.len(row));
        }
        self.column_buckets.remove(position, self.columns.len(position));
        self.entries -= self.columns.len(position);
        self.columns.clear(position);
    }

    /// Returns false, having changed nothing, if the rest is singular: the sparse search then finds out where.
    fn finish_dense(&self, steps: &mut Elimination) -> bool {
        let active = |of: &[u32]| (0..of.len()).filter(|&i| of[i] == UNPIVOTED).collect::<Vec<_>>();
        let (rows, mut positions) = (active(&steps.position_of), active(&steps.row_of));
        positions.sort_by_key(|&position| self.columns.len(position));
        let mut place = vec![0; steps.row_of.len()];
        for (i, &row) in rows.iter().enumerate() {
            place[row] = i;
        }
        let mut dense = Mat::<f64>::zeros(self.size, self.size);
        for (j, &position) in positions.iter().enumerate() {
            for (row, value) in self.columns.get(position).iter() {
                dense[(place[row], j)] = value;
            }
        }
        let factors = dense.partial_piv_lu();
        let (lower, upper, order) = (factors.L(), factors.U(), factors.P().arrays().0);
        if !(0..self.size).all(|j| upper[(j, j)].abs() > steps.least_pivot) {
            return false;
        }
        for (j, &position) in positions.iter().enumerate() {
            steps.pivot(rows[order[j]], position, upper[(j, j)]);
            let entry = |i: usize, value: f64| {
                (value.abs() > ROUND_OFF).then(|| (rows[order[i]] as u32, position as u32, value))
            };
            steps.upper.extend((0..j).filter_map(|i| entry(i, upper[(i, j)])));
            steps.lower.extend((j + 1..self.size).filter_map(|i| entry(i, lower[(i, j)])));
        }
        true
    }
}
