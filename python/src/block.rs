//! Rows as they came from a sparse matrix.
//!
//! The solver needs a model of its own. Making its rows from these arrays costs no more than copying rows that were
//! made before, and needs no GIL. Every index in a block is in range.

use pyo3::prelude::*;
use tailcut::solver::{Constraint, Var};

use crate::arrays::Array;
use crate::errors;

/// A matrix that is compressed by rows or by columns, with the sides of its rows.
#[derive(FromPyObject)]
pub(crate) struct Block {
    by_columns: bool,
    starts: Array<i64>,
    indices: Array<i32>,
    values: Array<f64>,
    lower: Array<f64>,
    upper: Array<f64>,
}

impl Block {
    pub(crate) fn height(&self) -> usize {
        self.lower.0.len()
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.values.0.len()
    }

    /// The column of each entry.
    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        let lines = self.lines().enumerate();
        lines.flat_map(move |(at, line)| line.map(move |entry| if self.by_columns { at } else { entry.0 }))
    }

    pub(crate) fn checked(self, width: usize) -> PyResult<Self> {
        let (lines, length) = if self.by_columns { (width, self.height()) } else { (self.height(), width) };
        let (starts, entries) = (&self.starts.0, self.indices.0.len().min(self.values.0.len()));
        let highest = self.indices.0.iter().map(|index| index.cast_unsigned()).fold(0, u32::max);
        let is_sound = starts.len() == lines + 1
            && starts[0] == 0
            && starts.is_sorted()
            && starts[lines] as usize <= entries
            && (entries == 0 || (highest as usize) < length);
        if is_sound {
            Ok(self)
        } else {
            Err(errors::input("the sparse matrix has an index that is out of range"))
        }
    }

    /// The entries of each row, or of each column.
    pub(crate) fn lines(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        self.starts.0.windows(2).map(|ends| {
            let range = ends[0] as usize..ends[1] as usize;
            let entries = self.indices.0[range.clone()].iter().zip(&self.values.0[range]);
            entries.map(|(&index, &value)| (index as usize, value))
        })
    }

    pub(crate) fn for_each_row(&self, vars: &[Var], mut take: impl FnMut(Constraint)) {
        let sides = self.lower.0.iter().zip(&self.upper.0);
        if !self.by_columns {
            for (line, (&lower, &upper)) in self.lines().zip(sides) {
                take(Constraint::between(lower, line.map(|(at, value)| (vars[at], value)), upper));
            }
            return;
        }
        // A counting sort by row. `next` holds the start of each row at first, and its end at last.
        let mut next = vec![0; self.height() + 1];
        self.lines().flatten().for_each(|(row, _)| next[row + 1] += 1);
        (0..self.height()).for_each(|row| next[row + 1] += next[row]);
        let mut terms = vec![(0, 0.0); next[self.height()]];
        for (column, line) in self.lines().enumerate() {
            for (row, value) in line {
                terms[next[row]] = (column, value);
                next[row] += 1;
            }
        }
        let mut start = 0;
        for (end, (&lower, &upper)) in next.into_iter().zip(sides) {
            let line = terms[start..end].iter().map(|&(at, value)| (vars[at], value));
            take(Constraint::between(lower, line, upper));
            start = end;
        }
    }
}
