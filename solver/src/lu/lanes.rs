//! Steps of a dense solve. Several right-hand sides can share them, each in a lane of its own.

use crate::sparse::Line;
use crate::tolerance::ROUND_OFF;

#[inline(always)]
pub(super) fn is_nonzero<const N: usize>(entry: [f64; N]) -> bool {
    entry.iter().map(|value| value.abs()).sum::<f64>() > ROUND_OFF
}

/// Returns its work.
#[inline(always)]
pub(super) fn subtract<const N: usize>(line: Line, factor: [f64; N], x: &mut [[f64; N]]) -> usize {
    for (i, a) in line.iter() {
        let entry = &mut x[i];
        *entry = std::array::from_fn(|lane| entry[lane] - a * factor[lane]);
    }
    3 + line.len() / 4
}

/// Two running sums, so that an addition need not wait for the one before.
#[inline(always)]
pub(super) fn dot<const N: usize>(line: Line, x: &[[f64; N]]) -> [f64; N] {
    let [even, odd] = line.iter().fold([[0.0; N]; 2], |[next, last], (i, a)| {
        [last, std::array::from_fn(|lane| next[lane] + a * x[i][lane])]
    });
    std::array::from_fn(|lane| even[lane] + odd[lane])
}
