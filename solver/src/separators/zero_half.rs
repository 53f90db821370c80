//! Zero-half cuts: integer rows whose sum has even coefficients and an odd side can be halved and rounded.
//!
//! Such sums are found by elimination modulo two, over the variables that are not at a bound (Koster,
//! Zymolka and Kutschka 2009).

use bitvec::vec::BitVec;

use super::clique::{MAX_BITS, MAX_CUTS};
use crate::Error;
use crate::cuts::DEEP_VIOLATION;
use crate::plugin::{SeparationView, Separator};
use crate::tolerance::FEASIBILITY;
use crate::trace::CutSource;

/// A sum of rows, modulo two.
struct Parity {
    odd_columns: BitVec,
    rows: BitVec,
    is_odd: bool,
}

fn toggle(bits: &mut BitVec, other: &BitVec) {
    bits.as_raw_mut_slice().iter_mut().zip(other.as_raw_slice()).for_each(|(word, other)| *word ^= other);
}

#[derive(Clone)]
pub(crate) struct ZeroHalf;

impl Separator for ZeroHalf {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        if !view.is_root {
            return Ok(());
        }
        let nearest = |var: usize| {
            let (lower, upper, value) = (view.lower[var], view.upper[var], view.point[var]);
            if upper - value < value - lower { upper } else { lower }
        };
        let distance = |var: usize| (view.point[var] - nearest(var)).abs();
        let mut columns: Vec<usize> = (0..view.point.len())
            .filter(|&var| view.problem.integer[var] && distance(var) > FEASIBILITY)
            .collect();
        columns.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        let mut column_of = vec![usize::MAX; view.point.len()];
        columns.iter().enumerate().for_each(|(column, &var)| column_of[var] = column);
        let is_usable = |&row: &usize| {
            let row = &view.rows[row];
            row.is_integral && row.is_tight() && row.line.iter().any(|(var, _)| column_of[var] != usize::MAX)
        };
        let mut rows: Vec<usize> = (0..view.rows.len()).filter(is_usable).collect();
        if rows.len() < 2 || columns.len() > MAX_BITS {
            return Ok(());
        }
        rows.sort_by_key(|&row| view.rows[row].line.len());
        rows.truncate(MAX_BITS);

        let is_odd = |value: f64| (value as i64) & 1 == 1;
        let parity = |(place, &row): (usize, &usize)| {
            let row = &view.rows[row];
            let mut parity = Parity {
                odd_columns: BitVec::repeat(false, columns.len()),
                rows: BitVec::repeat(false, rows.len()),
                is_odd: is_odd(row.activity.round()),
            };
            parity.rows.set(place, true);
            for (var, _) in row.line.iter().filter(|term| is_odd(term.1)) {
                parity.is_odd ^= is_odd(nearest(var));
                if column_of[var] != usize::MAX {
                    parity.odd_columns.set(column_of[var], true);
                }
            }
            parity
        };
        let mut sums: Vec<Parity> = rows.iter().enumerate().map(parity).collect();

        let mut promising = Vec::new();
        for column in 0..columns.len() {
            let Some(place) = sums.iter().position(|sum| sum.odd_columns[column]) else { continue };
            let pivot = sums.remove(place);
            for sum in sums[place..].iter_mut().filter(|sum| sum.odd_columns[column]) {
                toggle(&mut sum.odd_columns, &pivot.odd_columns);
                toggle(&mut sum.rows, &pivot.rows);
                sum.is_odd ^= pivot.is_odd;
                generator.work += (rows.len() + columns.len()) as u64 / 64;
            }
            generator.work += sums.len() as u64;
            promising.push(pivot);
        }
        promising.append(&mut sums);
        // The cut is violated by `(1 - distance of its odd variables from their bounds) / 2`.
        promising.retain(|sum| {
            sum.is_odd
                && sum.odd_columns.iter_ones().map(|column| distance(columns[column])).sum::<f64>()
                    < 1.0 - 2.0 * DEEP_VIOLATION
        });
        promising.sort_by_key(|sum| sum.rows.count_ones());
        for sum in promising.iter().take(MAX_CUTS) {
            generator.clear_sum();
            for row in sum.rows.iter_ones().map(|place| rows[place]) {
                let is_upper = view.rows[row].upper - view.rows[row].activity <= FEASIBILITY;
                generator.add_row(row, if is_upper { 0.5 } else { -0.5 });
            }
            generator.generate(1.0, CutSource::ZeroHalf);
        }
        Ok(())
    }
}
