//! The basis as a product of sparse triangular factors, kept current as columns are swapped.
//!
//! After a factorisation the basis is reordered so that the column at position `i` was pivoted in row
//! `i`; solves then need no permutation. A swap replaces one column of U and adds one row transformation
//! (Forrest and Tomlin 1972). A sparse solve visits only the pivots that its nonzeros reach, which it
//! finds in a bitmap ordered like the pivots.

mod dense;
mod elimination;
mod etas;
mod factorize;
mod flat;
mod kernel;
mod lanes;
mod lists;
mod queue;

use etas::{Etas, MAX_UPDATES};
pub(crate) use factorize::{Factorizer, NO_COLUMN};
use lists::Lists;
use queue::Queue;

use crate::sparse::{Buffer, SparseVector};
use crate::tolerance::ROUND_OFF;

/// A solve that is expected to fill more than this share of its result walks all the pivots: to find one through the bitmap
/// costs about as much as to pass eight.
const DENSE_SOLVE: f64 = 0.12;
/// The weight of the last solve in a buffer's running density, which so follows a change within some ten pivots.
const DENSITY_MEMORY: f64 = 0.1;
/// In a large basis few updates meet, so it may have `max(MAX_UPDATES, rows / ROWS_PER_UPDATE)`.
const ROWS_PER_UPDATE: usize = 10;
/// Marks the place in the pivot order that an updated column has left.
const MOVED: u32 = u32::MAX;

/// A triangular matrix without its diagonal, stored both ways, with the order that makes it triangular.
#[derive(Clone, Debug, Default)]
struct Triangle {
    columns: Lists,
    rows: Lists,
    order: Vec<u32>,
    /// The inverse of `order`.
    rank: Vec<u32>,
}

/// The factors `L R^-1 U` of a basis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lu {
    lower: Triangle,
    /// The pivots whose column of L is not empty, in order; likewise for rows.
    lower_columns: Vec<u32>,
    lower_rows: Vec<u32>,
    upper: Triangle,
    /// The order begins with this many logicals, whose columns of U are unit vectors.
    logicals: usize,
    inverse_diagonal: Vec<f64>,
    etas: Etas,
    flat: flat::FlatFactors,
    /// The entering column after L and R, which becomes a column of U.
    spike: Buffer<(u32, f64)>,
    /// The leaving unit row after U, which becomes a row transformation.
    unit_row: Vec<(u32, f64)>,
    /// The bitmap of a [`Queue`].
    pending: Vec<u64>,
    /// The work of the last factorisation, the entries that updates have added, and what those have cost the solves.
    build_work: usize,
    update_entries: usize,
    update_work: usize,
    /// The work that [`Lu::take_work`] has not given out yet.
    work: usize,
}

/// The second result of [`Lu::solve_both`], and the room for finding it.
#[derive(Clone, Debug, Default)]
pub(crate) struct SecondSolve {
    /// One for each nonzero of the first result, in its order.
    pub entries: Vec<f64>,
    vector: SparseVector,
    /// All zero between solves.
    lanes: Vec<[f64; 2]>,
}

impl Lu {
    pub fn updates(&self) -> usize {
        self.etas.len()
    }

    /// The counted work of factorisations and solves since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) as u64
    }

    /// Whether the updates have cost more than a fresh factorisation would, with `overhead` added to its work.
    pub fn is_worn(&self, overhead: usize) -> bool {
        self.updates() >= MAX_UPDATES.max(self.inverse_diagonal.len() / ROWS_PER_UPDATE)
            || self.update_work > self.build_work + overhead
    }

    /// Solves `B x = b` in place.
    pub fn solve(&mut self, x: &mut SparseVector) {
        self.forward(x, false);
    }

    /// Like [`Lu::solve`], for the column that the next [`Lu::update`] brings in.
    pub fn solve_entering(&mut self, x: &mut SparseVector) {
        self.forward(x, true);
    }

    /// Solves `y B = b` in place.
    pub fn solve_transposed(&mut self, y: &mut SparseVector) {
        self.backward(y, false);
    }

    /// Sets `y` to a row of the inverse, at the position that the next [`Lu::update`] replaces.
    pub fn solve_leaving(&mut self, position: usize, y: &mut SparseVector) {
        y.clear();
        y.add(position, 1.0);
        self.backward(y, true);
    }

    /// [`Lu::solve_entering`] for `x`, and [`Lu::solve`] for `other` as far as `x` has nonzeros. One walk does both if
    /// either is dense.
    pub fn solve_both(&mut self, x: &mut SparseVector, other: &SparseVector, second: &mut SecondSolve) {
        let SecondSolve { entries, vector, lanes } = second;
        entries.clear();
        vector.resize(x.values.len());
        if !(expects_dense(x) || expects_dense(other) || expects_dense(vector)) {
            vector.copy_from(other);
            self.forward(x, true);
            self.forward(vector, false);
            return entries.extend(x.index.iter().map(|&i| vector.values[i as usize]));
        }
        lanes.resize(x.values.len(), [0.0; 2]);
        x.iter().for_each(|(i, a)| lanes[i][0] = a);
        other.iter().for_each(|(i, b)| lanes[i][1] = b);
        self.forward_dense(lanes, true);
        x.values.iter_mut().zip(&*lanes).for_each(|(value, lane)| *value = lane[0]);
        x.reindex();
        entries.extend(x.index.iter().map(|&i| lanes[i as usize][1]));
        let second_count = lanes.iter().filter(|lane| lane[1].abs() > ROUND_OFF).count();
        lanes.fill([0.0; 2]);
        record_density(x);
        record_nonzeros(vector, second_count);
    }

    fn forward(&mut self, x: &mut SparseVector, keep_spike: bool) {
        if expects_dense(x) {
            self.forward_dense(x.values.as_chunks_mut::<1>().0, keep_spike);
            x.reindex();
            return record_density(x);
        }
        if !self.lower_columns.is_empty() {
            self.work += sweep::<false>(&self.lower.columns, &self.lower, |_| 1.0, &mut self.pending, x);
        }
        self.etas.apply(x, &mut self.pending);
        if keep_spike {
            self.spike.clear();
            self.spike.extend_if(x.index.len(), x.iter().map(|(i, a)| ((i as u32, a), a.abs() > ROUND_OFF)));
        }
        let diagonal = &self.inverse_diagonal;
        self.work += sweep::<true>(&self.upper.columns, &self.upper, |i| diagonal[i], &mut self.pending, x);
        record_density(x);
    }

    fn backward(&mut self, y: &mut SparseVector, keep_row: bool) {
        let dense = expects_dense(y);
        if dense {
            self.transposed_upper_dense(y);
        } else {
            let diagonal = &self.inverse_diagonal;
            self.work += sweep::<false>(&self.upper.rows, &self.upper, |i| diagonal[i], &mut self.pending, y);
        }
        if keep_row {
            self.unit_row.clear();
            self.unit_row.extend(y.iter().map(|(i, a)| (i as u32, a)));
        }
        if dense {
            self.etas.apply_transposed_dense(&mut y.values);
            self.flatten();
            self.work += self.flat.lower_transposed.run(&self.lower.rows, y.values.as_chunks_mut::<1>().0);
            y.reindex();
        } else {
            self.etas.apply_transposed(y, &mut self.pending);
            self.work += sweep::<true>(&self.lower.rows, &self.lower, |_| 1.0, &mut self.pending, y);
        }
        record_density(y);
    }

    /// Replaces the column at `position`. `pivot` is that entry of the solved entering column.
    pub fn update(&mut self, position: usize, pivot: f64) {
        self.flat.remove_column(position);
        let upper = &mut self.upper;
        for &row in upper.columns.get(position).index {
            upper.rows.remove(row as usize, position);
        }
        for &column in upper.rows.get(position).index {
            upper.columns.remove(column as usize, position);
        }
        upper.rows.clear(position);
        upper.columns.clear(position);
        upper.columns.grow(position, self.spike.len());
        for &(row, value) in self.spike.iter().filter(|entry| entry.0 as usize != position) {
            upper.columns.push(position, row as usize, value);
            upper.rows.push(row as usize, position, value);
        }
        upper.order[upper.rank[position] as usize] = MOVED;
        upper.rank[position] = upper.order.len() as u32;
        upper.order.push(position as u32);
        self.pending.resize(queue::words_for(upper.order.len()), 0);

        self.update_entries += self.unit_row.len() + self.spike.len() / 2 + 2;
        self.update_work += (self.update_entries as f64 * self.etas.applied_share()) as usize;
        let diagonal = 1.0 / self.inverse_diagonal[position];
        let others = self.unit_row.iter().filter(|entry| entry.0 as usize != position);
        self.etas.push(position, others.map(|&(i, value)| (i as usize, value * diagonal)));
        self.inverse_diagonal[position] /= pivot;
    }
}

fn expects_dense(x: &SparseVector) -> bool {
    x.density > DENSE_SOLVE || x.index.len() as f64 > DENSE_SOLVE * x.values.len() as f64
}

fn record_density(x: &mut SparseVector) {
    record_nonzeros(x, x.index.len());
}

fn record_nonzeros(x: &mut SparseVector, count: usize) {
    x.density += DENSITY_MEMORY * (count as f64 / x.values.len().max(1) as f64 - x.density);
}

/// A triangular solve that visits only what the nonzeros reach. Returns its work.
fn sweep<const FALLING: bool>(
    lists: &Lists,
    triangle: &Triangle,
    inverse: impl Fn(usize) -> f64,
    pending: &mut [u64],
    x: &mut SparseVector,
) -> usize {
    let mut entries = 0;
    let (rank, values) = (&triangle.rank[..], &mut x.values[..]);
    let mut queue = Queue::<FALLING>::new(pending, x.index.iter().map(|&i| rank[i as usize] as usize));
    x.index.clear();
    while let Some(next) = queue.pop() {
        let i = triangle.order[next] as usize;
        if values[i].abs() <= ROUND_OFF {
            values[i] = 0.0;
            continue;
        }
        let value = values[i] * inverse(i);
        values[i] = value;
        x.index.push(i as u32);
        for (j, a) in lists.get(i).iter() {
            values[j] -= a * value;
            queue.push(rank[j] as usize);
        }
        entries += lists.len(i);
    }
    10 * x.index.len() + entries
}

#[cfg(test)]
mod tests;
