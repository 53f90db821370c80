//! Factorises a basis: logicals and singletons first, which cause no fill, then the kernel.

use super::elimination::{Elimination, UNPIVOTED, refill};
use super::kernel::Kernel;
use super::lists::Lists;
use super::{Lu, Triangle, queue};
use crate::clock::LOOKUP_WORK;
use crate::sparse::{Line, Matrix};

/// Marks a position of a basis that is left for a logical to fill.
pub(crate) const NO_COLUMN: u32 = u32::MAX;

/// The working memory of a factorisation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factorizer {
    steps: Elimination,
    kernel: Kernel,
    /// The structural columns by row, in the rows that no logical covers.
    by_row: Lists,
    row_count: Vec<u32>,
    column_count: Vec<u32>,
    stack: Vec<u32>,
    structurals: Vec<u32>,
}

impl Factorizer {
    /// Factorises the columns `basis` of `[columns, I]` and reorders `basis` by pivot row.
    ///
    /// A column that offers no pivot above `least_pivot` depends on the others, and is replaced by a logical. Those
    /// columns are returned.
    pub fn factorize(
        &mut self,
        columns: &Matrix,
        basis: &mut [u32],
        least_pivot: f64,
        lu: &mut Lu,
    ) -> Vec<u32> {
        let (rows, first_logical) = (basis.len(), columns.lines());
        let steps = &mut self.steps;
        steps.least_pivot = least_pivot;
        steps.pivots.clear();
        steps.lower.clear();
        steps.upper.clear();
        refill(&mut steps.row_of, rows, UNPIVOTED);
        refill(&mut steps.position_of, rows, UNPIVOTED);
        self.structurals.clear();
        for (position, &var) in basis.iter().enumerate() {
            match (var as usize).checked_sub(first_logical) {
                Some(row) if var != NO_COLUMN => steps.pivot(row, position, 1.0),
                _ => self.structurals.push(position as u32),
            }
        }
        lu.logicals = steps.pivots.len();
        self.take_singletons(columns, basis);
        let kernel_work = self.eliminate_kernel(columns, basis);
        let dropped = self.repair(first_logical, basis);
        self.store(basis, lu);
        let entries = self.steps.lower.len() + self.steps.upper.len();
        lu.build_work = LOOKUP_WORK as usize * (rows + entries) + 2 * kernel_work;
        lu.work += lu.build_work;
        dropped
    }

    fn take_singletons(&mut self, columns: &Matrix, basis: &[u32]) {
        let Self { steps, by_row, row_count, column_count, stack, structurals, .. } = self;
        let column = |position: usize| column_of(columns, basis[position]);
        refill(row_count, basis.len(), 0);
        refill(column_count, basis.len(), 0);
        for &position in structurals.iter() {
            for (row, value) in column(position as usize).iter() {
                if steps.position_of[row] == UNPIVOTED {
                    row_count[row] += 1;
                    column_count[position as usize] += 1;
                } else {
                    steps.upper.push((row as u32, position, value));
                }
            }
        }
        by_row.reset(row_count.iter().copied());
        for &position in structurals.iter() {
            for (row, value) in column(position as usize).iter().filter(|entry| row_count[entry.0] > 0) {
                by_row.push(row, position as usize, value);
            }
        }

        stack.extend(structurals.iter().filter(|&&position| column_count[position as usize] == 1));
        while let Some(position) = stack.pop() {
            let live = column(position as usize).iter().find(|entry| steps.position_of[entry.0] == UNPIVOTED);
            let Some((row, pivot)) = live.filter(|entry| entry.1.abs() > steps.least_pivot) else { continue };
            steps.pivot(row, position as usize, pivot);
            for (other, value) in by_row.get(row).iter().filter(|entry| steps.row_of[entry.0] == UNPIVOTED) {
                steps.upper.push((row as u32, other as u32, value));
                column_count[other] -= 1;
                if column_count[other] == 1 {
                    stack.push(other as u32);
                }
            }
        }

        let is_singleton =
            |&row: &u32| row_count[row as usize] == 1 && steps.position_of[row as usize] == UNPIVOTED;
        stack.extend((0..basis.len() as u32).filter(is_singleton));
        while let Some(row) = stack.pop() {
            let live = by_row.get(row as usize).iter().find(|entry| steps.row_of[entry.0] == UNPIVOTED);
            let Some((position, pivot)) = live.filter(|entry| entry.1.abs() > steps.least_pivot) else {
                continue;
            };
            steps.pivot(row as usize, position, pivot);
            for (other, value) in
                column(position).iter().filter(|entry| steps.position_of[entry.0] == UNPIVOTED)
            {
                steps.lower.push((other as u32, position as u32, value / pivot));
                row_count[other] -= 1;
                if row_count[other] == 1 {
                    stack.push(other as u32);
                }
            }
        }
    }

    fn eliminate_kernel(&mut self, columns: &Matrix, basis: &[u32]) -> usize {
        let steps = &mut self.steps;
        if steps.pivots.len() == basis.len() {
            return 0;
        }
        self.structurals.retain(|&position| steps.row_of[position as usize] == UNPIVOTED);
        let column = |position: u32| column_of(columns, basis[position as usize]);
        self.kernel.load(&self.structurals, column, &self.row_count, &self.column_count, steps);
        self.kernel.eliminate(steps)
    }

    fn repair(&mut self, first_logical: usize, basis: &mut [u32]) -> Vec<u32> {
        let steps = &mut self.steps;
        if steps.pivots.len() == basis.len() {
            return Vec::new();
        }
        steps.upper.retain(|entry| steps.row_of[entry.1 as usize] != UNPIVOTED);
        let unpivoted = |of: &[u32]| (0..of.len()).filter(|&i| of[i] == UNPIVOTED).collect::<Vec<_>>();
        let pairs = unpivoted(&steps.position_of).into_iter().zip(unpivoted(&steps.row_of));
        pairs
            .map(|(row, position)| {
                steps.pivot(row, position, 1.0);
                std::mem::replace(&mut basis[position], (first_logical + row) as u32)
            })
            .filter(|&var| var != NO_COLUMN)
            .collect()
    }

    fn store(&mut self, basis: &mut [u32], lu: &mut Lu) {
        let rows = basis.len();
        self.stack.extend_from_slice(basis);
        for (var, &position) in basis.iter_mut().zip(&self.steps.position_of) {
            *var = self.stack[position as usize];
        }
        self.stack.clear();
        lu.inverse_diagonal.resize(rows, 1.0);
        for &(row, value) in &self.steps.pivots {
            lu.inverse_diagonal[row as usize] = 1.0 / value;
        }
        let counts = (&mut self.row_count, &mut self.column_count);
        fill(&mut lu.lower, &self.steps, &self.steps.lower, counts, 0);
        let counts = (&mut self.row_count, &mut self.column_count);
        fill(&mut lu.upper, &self.steps, &self.steps.upper, counts, 2);
        let lower = &lu.lower;
        lu.lower_columns.clear();
        lu.lower_columns.extend(lower.order.iter().filter(|&&i| lower.columns.len(i as usize) > 0));
        lu.lower_rows.clear();
        lu.lower_rows.extend(lower.order.iter().filter(|&&i| lower.rows.len(i as usize) > 0));
        lu.etas.clear();
        lu.flat.clear();
        refill(&mut lu.pending, queue::words_for(rows), 0);
        (lu.update_entries, lu.update_work) = (0, 0);
    }
}

#[inline]
fn column_of(columns: &Matrix, var: u32) -> Line<'_> {
    if var == NO_COLUMN { Line { index: &[], value: &[] } } else { columns.line(var as usize) }
}

/// Sorts `entries` into a triangle, with `spare` room in each row for updates.
fn fill(
    triangle: &mut Triangle,
    steps: &Elimination,
    entries: &[(u32, u32, f64)],
    (row_count, column_count): (&mut Vec<u32>, &mut Vec<u32>),
    spare: u32,
) {
    let rows = steps.pivots.len();
    refill(row_count, rows, spare);
    refill(column_count, rows, 0);
    for &(row, position, _) in entries {
        row_count[row as usize] += 1;
        column_count[steps.row_of[position as usize] as usize] += 1;
    }
    triangle.rows.reset(row_count.iter().copied());
    triangle.columns.reset(column_count.iter().copied());
    for &(row, position, value) in entries {
        let column = steps.row_of[position as usize] as usize;
        triangle.rows.push(row as usize, column, value);
        triangle.columns.push(column, row as usize, value);
    }
    triangle.order.clear();
    triangle.order.extend(steps.pivots.iter().map(|pivot| pivot.0));
    triangle.rank.resize(rows, 0);
    for (rank, &row) in triangle.order.iter().enumerate() {
        triangle.rank[row as usize] = rank as u32;
    }
}
