//! The basis as a product of sparse triangular factors, kept current as columns are swapped.
//!
//! After a factorisation the basis is reordered so that the column at position `i` was pivoted in row
//! `i`; solves then need no permutation. A swap replaces one column of U and adds one row transformation
//! (Forrest and Tomlin 1972). A sparse solve visits only the pivots that its nonzeros reach, which it
//! finds in a bitmap ordered like the pivots.

mod dense;
mod elimination;
mod factorize;
mod kernel;
mod lanes;
mod lists;

pub(crate) use factorize::Factorizer;
use lists::Lists;

use crate::sparse::{Buffer, Matrix, SparseVector};
use crate::tolerance::NOISE;

/// A solve that is expected to fill more than this share of its result walks all the pivots.
const DENSE_SOLVE: f64 = 0.12;
/// The weight of the last solve in a buffer's running density.
const DENSITY_MEMORY: f64 = 0.1;
/// Round-off builds up with each update, so this many force a fresh factorisation.
const MAX_UPDATES: usize = 120;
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
    /// One line for each update: what is added to the entry `eta_pivots[line]`.
    etas: Matrix,
    eta_pivots: Vec<u32>,
    /// The entering column after L and R, which becomes a column of U.
    spike: Buffer<(u32, f64)>,
    /// The leaving unit row after U, which becomes a row transformation.
    unit_row: Vec<(u32, f64)>,
    /// All zero between solves.
    pending: Vec<u64>,
    /// What a factorisation costs, and what the updates have added to the solves since, in entries.
    build_cost: usize,
    factor_entries: usize,
    update_entries: usize,
    update_cost: usize,
}

impl Lu {
    pub fn updates(&self) -> usize {
        self.eta_pivots.len()
    }

    /// The entries that a solve with a dense result reads.
    pub fn entries(&self) -> usize {
        self.factor_entries + self.update_entries
    }

    /// Whether the updates have cost more than a fresh factorisation would.
    pub fn is_worn(&self) -> bool {
        self.updates() >= MAX_UPDATES || self.update_cost > self.build_cost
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

    /// [`Lu::solve_entering`] for `x` and [`Lu::solve`] for `other`, in one walk if either is dense.
    pub fn solve_both(&mut self, x: &mut SparseVector, other: &mut SparseVector, lanes: &mut Vec<[f64; 2]>) {
        if !(expects_dense(x) || expects_dense(other)) {
            self.forward(x, true);
            return self.forward(other, false);
        }
        lanes.clear();
        lanes.extend(x.values.iter().zip(&other.values).map(|(&a, &b)| [a, b]));
        self.forward_dense(lanes, true);
        for ((a, b), entry) in x.values.iter_mut().zip(&mut other.values).zip(lanes) {
            [*a, *b] = *entry;
        }
        for solved in [x, other] {
            solved.reindex();
            record_density(solved);
        }
    }

    fn forward(&mut self, x: &mut SparseVector, keep_spike: bool) {
        if expects_dense(x) {
            self.forward_dense(x.values.as_chunks_mut::<1>().0, keep_spike);
            x.reindex();
            return record_density(x);
        }
        if !self.lower_columns.is_empty() {
            sweep::<false>(&self.lower.columns, &self.lower, |_| 1.0, &mut self.pending, x);
        }
        for (eta, &pivot) in self.eta_pivots.iter().enumerate() {
            let sum = self.etas.line(eta).dot(&x.values);
            if sum != 0.0 {
                x.add(pivot as usize, sum);
            }
        }
        if keep_spike {
            self.spike.clear();
            self.spike.extend_if(x.index.len(), x.iter().map(|(i, a)| ((i as u32, a), a.abs() > NOISE)));
        }
        let diagonal = &self.inverse_diagonal;
        sweep::<true>(&self.upper.columns, &self.upper, |i| diagonal[i], &mut self.pending, x);
        record_density(x);
    }

    fn backward(&mut self, y: &mut SparseVector, keep_row: bool) {
        let dense = expects_dense(y);
        let diagonal = &self.inverse_diagonal;
        if dense {
            self.transposed_upper_dense(y);
        } else {
            sweep::<false>(&self.upper.rows, &self.upper, |i| diagonal[i], &mut self.pending, y);
        }
        if keep_row {
            self.unit_row.clear();
            self.unit_row.extend(y.iter().map(|(i, a)| (i as u32, a)));
        }
        for (eta, &pivot) in self.eta_pivots.iter().enumerate().rev() {
            let factor = y.values[pivot as usize];
            if factor.abs() > NOISE {
                if dense {
                    self.etas.line(eta).add_to(&mut y.values, factor);
                } else {
                    y.add_line(self.etas.line(eta), factor);
                }
            }
        }
        if dense {
            lanes::eliminate(&self.lower.rows, self.lower_rows.iter().rev(), y.values.as_chunks_mut::<1>().0);
            y.reindex();
        } else {
            sweep::<true>(&self.lower.rows, &self.lower, |_| 1.0, &mut self.pending, y);
        }
        record_density(y);
    }

    /// Replaces the column at `position`. `pivot` is that entry of the solved entering column.
    pub fn update(&mut self, position: usize, pivot: f64) {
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
        self.pending.resize(upper.order.len().div_ceil(64), 0);

        let diagonal = 1.0 / self.inverse_diagonal[position];
        let others = self.unit_row.iter().filter(|entry| entry.0 as usize != position);
        self.etas.push(others.map(|&(i, value)| (i as usize, value * diagonal)));
        self.eta_pivots.push(position as u32);
        self.inverse_diagonal[position] /= pivot;
        self.update_entries += self.unit_row.len() + self.spike.len() / 2 + 2;
        self.update_cost += self.update_entries;
    }
}

fn expects_dense(x: &SparseVector) -> bool {
    x.density > DENSE_SOLVE || x.index.len() as f64 > DENSE_SOLVE * x.values.len() as f64
}

fn record_density(x: &mut SparseVector) {
    x.density += DENSITY_MEMORY * (x.index.len() as f64 / x.values.len().max(1) as f64 - x.density);
}

/// A triangular solve whose work is proportional to the entries that it touches.
fn sweep<const DESCENDING: bool>(
    lists: &Lists,
    triangle: &Triangle,
    inverse: impl Fn(usize) -> f64,
    pending: &mut [u64],
    x: &mut SparseVector,
) {
    let (rank, values) = (&triangle.rank[..], &mut x.values[..]);
    let mark = |pending: &mut [u64], i: usize| pending[rank[i] as usize / 64] |= 1 << (rank[i] % 64);
    for i in x.index.drain(..) {
        mark(pending, i as usize);
    }
    for step in 0..pending.len() {
        let word = if DESCENDING { pending.len() - 1 - step } else { step };
        while pending[word] != 0 {
            let bit =
                if DESCENDING { 63 - pending[word].leading_zeros() } else { pending[word].trailing_zeros() };
            pending[word] ^= 1 << bit;
            let i = triangle.order[word * 64 + bit as usize] as usize;
            if values[i].abs() <= NOISE {
                values[i] = 0.0;
                continue;
            }
            let value = values[i] * inverse(i);
            values[i] = value;
            x.index.push(i as u32);
            for (j, a) in lists.get(i).iter() {
                values[j] -= a * value;
                mark(pending, j);
            }
        }
    }
}

#[cfg(test)]
mod tests;
