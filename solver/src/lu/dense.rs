//! Solves that walk every pivot.

use super::lanes::{eliminate, is_nonzero, subtract};
use super::{Lu, MOVED};
use crate::sparse::SparseVector;
use crate::tolerance::NOISE;

impl Lu {
    /// Solves `B x = b` in each lane. The spike is that of the first.
    pub(super) fn forward_dense<const N: usize>(&mut self, x: &mut [[f64; N]], keep_spike: bool) {
        let mut work = 2 * x.len() + eliminate(&self.lower.columns, self.lower_columns.iter(), x);
        self.etas.apply_dense(x);
        if keep_spike {
            self.spike.clear();
            self.spike
                .extend_if(x.len(), (0..).zip(&*x).map(|(i, entry)| ((i, entry[0]), entry[0].abs() > NOISE)));
        }
        for &pivot in self.upper.order[self.logicals..].iter().rev() {
            // A moved pivot is out of range.
            let Some(entry) = x.get_mut(pivot as usize) else { continue };
            if is_nonzero(*entry) {
                *entry = entry.map(|value| value * self.inverse_diagonal[pivot as usize]);
                let factor = *entry;
                work += subtract(self.upper.columns.get(pivot as usize), factor, x);
            } else {
                *entry = [0.0; N];
            }
        }
        self.work += work;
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
