//! Sparse Gaussian elimination in fractions. Any pivot is stable, so they are chosen for little fill alone (Markowitz 1957).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;

use super::numbers::quotient;
use crate::stop::Stop;

/// What an operation on short fractions costs, in the search's units of work.
const OPERATION_WORK: u64 = 100;

/// Counts the work of exact arithmetic, and says when to give up.
pub(super) struct Meter<'a> {
    pub work: u64,
    pub limit: u64,
    pub stop: &'a Stop,
}

impl Meter<'_> {
    /// Counts an operation with this result. Reducing a fraction is quadratic in its length.
    fn count(&mut self, result: &RBig) {
        let words = (result.numerator().bit_len() + result.denominator().bit_len()) as u64 / 64;
        self.work += OPERATION_WORK * (1 + 2 * words) + words * words;
    }

    /// `target -= a * b`.
    pub fn subtract(&mut self, target: &mut RBig, a: &RBig, b: &RBig) {
        if !a.is_zero() && !b.is_zero() {
            *target -= a * b;
            self.count(target);
        }
    }

    /// A sum of so many products, over a denominator.
    pub fn reduce(&mut self, sum: IBig, denominator: &IBig, products: usize) -> RBig {
        let result = quotient(sum.into(), denominator);
        self.count(&result);
        self.work += products as u64 * (10 + denominator.bit_len() as u64 / 32);
        result
    }

    pub fn goes_on(&self) -> Option<()> {
        (self.work <= self.limit && !self.stop.is_due()).then_some(())
    }
}

pub(super) struct Pivot {
    pub row: usize,
    pub column: usize,
    value: RBig,
    /// The rest of its row, by column.
    upper: BTreeMap<usize, RBig>,
    /// The multiple of its row that was taken from each later row.
    lower: Vec<(usize, RBig)>,
}

/// A singular matrix has fewer pivots than rows.
pub(super) struct Lu {
    pub pivots: Vec<Pivot>,
}

/// Rows or columns by their numbers of entries, the shortest first. An entry is stale if that number has changed since.
#[derive(Default)]
struct Shortest(BinaryHeap<Reverse<(usize, usize)>>);

impl Shortest {
    fn note(&mut self, line: usize, length: usize) {
        self.0.extend((length > 0).then_some(Reverse((length, line))));
    }

    fn first(&mut self, length_of: impl Fn(usize) -> usize) -> Option<usize> {
        loop {
            let Reverse((length, line)) = *self.0.peek()?;
            if length == length_of(line) {
                return Some(line);
            }
            self.0.pop();
        }
    }
}

impl Lu {
    /// Factorises the rows that are not empty. None if the meter runs out.
    pub fn new(mut rows: Vec<BTreeMap<usize, RBig>>, width: usize, meter: &mut Meter) -> Option<Self> {
        let (mut columns, mut pivots) = (vec![BTreeSet::new(); width], Vec::new());
        let (mut short_rows, mut short_columns) = (Shortest::default(), Shortest::default());
        for (row, entries) in rows.iter().enumerate() {
            entries.keys().for_each(|&column| _ = columns[column].insert(row));
            short_rows.note(row, entries.len());
            meter.work += OPERATION_WORK * entries.len() as u64;
        }
        columns.iter().enumerate().for_each(|(column, entries)| short_columns.note(column, entries.len()));
        while let Some(shortest_row) = short_rows.first(|row| rows[row].len()) {
            let shortest_column = short_columns.first(|column| columns[column].len())?;
            let in_row = rows[shortest_row].keys().map(|&column| (shortest_row, column));
            let in_column = columns[shortest_column].iter().map(|&row| (row, shortest_column));
            let fill = |&(row, column): &(usize, usize)| (rows[row].len() - 1) * (columns[column].len() - 1);
            let (row, column) = in_row.chain(in_column).min_by_key(fill)?;

            let mut upper = std::mem::take(&mut rows[row]);
            upper.keys().for_each(|&other| _ = columns[other].remove(&row));
            let (value, mut lower) = (upper.remove(&column)?, Vec::new());
            for target in std::mem::take(&mut columns[column]) {
                let multiple = rows[target].remove(&column)? / &value;
                for (&other, a) in &upper {
                    let entry = rows[target].entry(other).or_default();
                    meter.subtract(entry, &multiple, a);
                    if entry.is_zero() {
                        rows[target].remove(&other);
                        columns[other].remove(&target);
                    } else {
                        columns[other].insert(target);
                    }
                }
                short_rows.note(target, rows[target].len());
                lower.push((target, multiple));
                meter.goes_on()?;
            }
            upper.keys().for_each(|&other| short_columns.note(other, columns[other].len()));
            pivots.push(Pivot { row, column, value, upper, lower });
        }
        Some(Lu { pivots })
    }

    /// Solves `A x = b`, where `b` goes by row. It sets the entries of `x` whose columns have a pivot.
    pub fn solve(&self, mut b: Vec<RBig>, x: &mut [RBig], meter: &mut Meter) -> Option<()> {
        for pivot in &self.pivots {
            let own = b[pivot.row].clone();
            pivot.lower.iter().for_each(|(row, multiple)| meter.subtract(&mut b[*row], multiple, &own));
            meter.goes_on()?;
        }
        for pivot in self.pivots.iter().rev() {
            let mut rest = std::mem::take(&mut b[pivot.row]);
            pivot.upper.iter().for_each(|(column, a)| meter.subtract(&mut rest, a, &x[*column]));
            x[pivot.column] = rest / &pivot.value;
            meter.goes_on()?;
        }
        Some(())
    }

    /// Solves `y A = c`, where `c` goes by column. It sets the entries of `y` whose rows have a pivot.
    pub fn solve_transposed(&self, mut c: Vec<RBig>, y: &mut [RBig], meter: &mut Meter) -> Option<()> {
        for pivot in &self.pivots {
            y[pivot.row] = std::mem::take(&mut c[pivot.column]) / &pivot.value;
            pivot.upper.iter().for_each(|(column, a)| meter.subtract(&mut c[*column], a, &y[pivot.row]));
            meter.goes_on()?;
        }
        for pivot in self.pivots.iter().rev() {
            let mut own = std::mem::take(&mut y[pivot.row]);
            pivot.lower.iter().for_each(|(row, multiple)| meter.subtract(&mut own, multiple, &y[*row]));
            y[pivot.row] = own;
            meter.goes_on()?;
        }
        Some(())
    }
}
