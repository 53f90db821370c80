//! Solves that walk every pivot.

use super::lanes::{is_nonzero, subtract};
use super::{Lu, MOVED};
use crate::sparse::SparseVector;
use crate::tolerance::ROUND_OFF;

impl Lu {
    /// Solves `B x = b` in each lane. The spike is that of the first.
    pub(super) fn forward_dense<const N: usize>(&mut self, x: &mut [[f64; N]], keep_spike: bool) {
        self.flatten();
        let mut work = 2 * x.len() + self.flat.lower.run(&self.lower.columns, x);
        self.etas.apply_dense(x);
        if keep_spike {
            self.spike.clear();
            self.spike.extend_if(
                x.len(),
                (0..).zip(&*x).map(|(i, entry)| ((i, entry[0]), entry[0].abs() > ROUND_OFF)),
            );
        }
        // The columns that came since the flattening go first. The flat steps still write to their rows, which they have left.
        let (late, mut solved) =
            (&self.upper.order[self.flat.ranks..], std::mem::take(&mut self.flat.solved));
        for &pivot in late.iter().rev().filter(|&&pivot| pivot != MOVED) {
            let factor = x[pivot as usize].map(|value| value * self.inverse_diagonal[pivot as usize]);
            solved.extend(factor);
            if is_nonzero(factor) {
                work += subtract(self.upper.columns.get(pivot as usize), factor, x);
            }
        }
        work += self.flat.upper.run(&self.upper.columns, x);
        for (entry, scale) in x.iter_mut().zip(&self.inverse_diagonal) {
            *entry = entry.map(|value| value * scale);
        }
        for (&pivot, value) in late.iter().rev().filter(|&&pivot| pivot != MOVED).zip(solved.as_chunks().0) {
            x[pivot as usize] = *value;
        }
        solved.clear();
        self.flat.solved = solved;
        self.work += work;
    }

    /// Lays the factors out for these solves, unless that is done. Sparse solves never need it.
    pub(super) fn flatten(&mut self) {
        let Lu { flat, lower, upper, inverse_diagonal, .. } = self;
        if flat.ranks == 0 {
            let unit = |&pivot: &u32| (pivot, 1.0);
            flat.lower.fill(&lower.columns, self.lower_columns.iter().map(unit));
            flat.lower_transposed.fill(&lower.rows, self.lower_rows.iter().rev().map(unit));
            let pivots = upper.order[self.logicals..].iter().rev().filter(|&&pivot| pivot != MOVED);
            flat.upper.fill(&upper.columns, pivots.map(|&pivot| (pivot, inverse_diagonal[pivot as usize])));
            flat.rank.clone_from(&upper.rank);
            flat.ranks = upper.order.len();
        }
    }

    /// Solves `y U = b`, and lists the nonzeros.
    pub(super) fn transposed_upper_dense(&mut self, y: &mut SparseVector) {
        let (upper, values) = (&self.upper, y.values.as_chunks_mut::<1>().0);
        let mut work = values.len();
        let rank = |i: u32| upper.rank[i as usize] as usize;
        let first = y.index.iter().map(|&i| rank(i)).min().unwrap_or(upper.order.len()).max(self.logicals);
        y.index.retain(|&i| rank(i) < first);
        for &i in &y.index {
            work += subtract(upper.rows.get(i as usize), values[i as usize], values);
        }
        for &pivot in upper.order[first..].iter().filter(|&&pivot| pivot != MOVED) {
            let i = pivot as usize;
            if is_nonzero(values[i]) {
                values[i][0] *= self.inverse_diagonal[i];
                y.index.push(pivot);
                work += subtract(upper.rows.get(i), values[i], values);
            } else {
                values[i] = [0.0];
            }
        }
        self.work += work;
    }
}
