//! Scales rows and columns so that entries lie near one. Factors are powers of two, so scaling is exact.

use std::f64::consts::SQRT_2;

use crate::problem::Problem;
use crate::sparse::Line;
use crate::tolerance::{PRIMAL, TIGHTEST};

/// Further passes save no iterations on Netlib, and cost as much as many.
const PASSES: usize = 2;
/// A factor that went further would only blow up entries that are as good as zero.
const MAX_FACTOR: f64 = (1 << 30) as f64;
/// Costs are scaled so that their geometric mean lies in this range: well above the dual tolerance, and small enough for
/// their round-off to stay under it.
const COST_RANGE: (f64, f64) = (1.0, 256.0);

pub(super) fn power_of_two(factor: f64) -> f64 {
    // Clearing the mantissa rounds down, so the root of two makes it round to the nearest exponent.
    let limited = (factor * SQRT_2).clamp(1.0 / MAX_FACTOR, MAX_FACTOR);
    f64::from_bits(limited.to_bits() & f64::INFINITY.to_bits())
}

/// The scaled violation that keeps both the scaled and the true one within tolerance.
pub(super) fn allowed_violation(unit: f64) -> f64 {
    (4.0 * PRIMAL / unit).clamp(TIGHTEST, PRIMAL)
}

fn extremes(line: Line, other: &[f64]) -> Option<(f64, f64)> {
    let sizes = line.iter().map(|(i, a)| a.abs() * other[i]);
    (!line.is_empty()).then(|| {
        sizes.fold((f64::INFINITY, 0.0), |(least, most), a| {
            (if a < least { a } else { least }, if a > most { a } else { most })
        })
    })
}

/// The factor that makes one the geometric mean of a line's least and largest entry.
fn balance(line: Line, other: &[f64]) -> f64 {
    extremes(line, other).map_or(1.0, |(least, most)| 1.0 / (least.sqrt() * most.sqrt()))
}

/// The factor for a new column, once its rows are scaled.
pub(super) fn column_factor(column: Line, rows: &[f64]) -> f64 {
    power_of_two(balance(column, rows))
}

/// The factor for each column, by passes of geometric means.
pub(super) fn column_factors(problem: &Problem) -> Vec<f64> {
    let (mut columns, mut rows) = (vec![1.0; problem.vars()], vec![1.0; problem.row_count()]);
    if (0..rows.len()).all(|row| problem.rows.line(row).value.iter().all(|a| a.abs() == 1.0)) {
        return columns;
    }
    for _ in 0..PASSES {
        for (i, factor) in rows.iter_mut().enumerate() {
            *factor = balance(problem.rows.line(i), &columns);
        }
        for (j, factor) in columns.iter_mut().enumerate() {
            *factor = balance(problem.columns.line(j), &rows);
        }
    }
    columns.into_iter().map(power_of_two).collect()
}

/// The factor that brings a row's largest entry near one, once its columns are scaled.
pub(super) fn row_factor(row: Line, columns: &[f64]) -> f64 {
    extremes(row, columns).map_or(1.0, |(_, most)| power_of_two(1.0 / most))
}

pub(super) fn cost_factor(costs: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        costs.filter(|&c| c != 0.0).fold((0.0, 0.0), |(sum, count), c| (sum + c.abs().log2(), count + 1.0));
    if count == 0.0 {
        return 1.0;
    }
    let mean = f64::exp2(sum / count);
    power_of_two(mean.clamp(COST_RANGE.0, COST_RANGE.1) / mean)
}
