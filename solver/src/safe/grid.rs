//! The evenly spaced values that a sum of integer terms can take, and so a variable that an equation ties to one.

use super::lattice::{LARGEST_MULTIPLE, common_step};
use super::rounding::outward_bound;
use super::sum::{Sum, few_roundings};
use crate::tolerance::{DISTINCT, floor};

/// The values within `error` of `offset + step * z`, for whole `z`. The step is positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub step: f64,
    offset: f64,
    error: f64,
}

impl Grid {
    pub const WHOLE: Grid = Grid { step: 1.0, offset: 0.0, error: 0.0 };

    /// Of a sum of terms. Each is a coefficient, the grid of its variable, and that variable's size.
    pub fn of_sum(terms: impl Iterator<Item = (f64, Grid, f64)> + Clone) -> Option<Grid> {
        let step = common_step(terms.clone().map(|(a, grid, _)| a * grid.step))?;
        let (mut offset, mut error) = (Sum::default(), 0.0);
        for (a, grid, size) in terms {
            let miss = Sum::of(0.0, [(a, grid.step), (-(a * grid.step / step).round(), step)]).value();
            offset.add(a, grid.offset);
            error += a.abs() * grid.error + miss.abs() * (size / grid.step + 1.0);
        }
        Some(Grid { step, offset: offset.value(), error: error + offset.doubt() })
    }

    /// Of `y` in the equation `this + a * y = side`, where `y` has this size.
    pub fn solved_for(self, a: f64, side: f64, size: f64) -> Grid {
        let (step, value) = (self.step / a.abs(), (side - self.offset) / a);
        let error = (self.error + few_roundings(side.abs() + self.offset.abs())) / a.abs();
        let division = step.mul_add(a.abs(), -self.step).abs() / self.step * size;
        Grid { step, offset: value % step, error: error + division }
    }

    /// Of the negated values.
    pub fn mirrored(self) -> Grid {
        Grid { offset: -self.offset, ..self }
    }

    /// The `z` of the first value above `limit`, and by how much that value exceeds it at least. None if the limit is
    /// infinite, or may be on the grid.
    pub fn next_above(self, mut limit: Sum) -> Option<(f64, f64)> {
        limit.add(-1.0, self.offset);
        let z = floor(limit.value() / self.step) + 1.0;
        let error = self.error + limit.doubt() + few_roundings(limit.value().abs());
        limit.add(-z, self.step);
        let excess = -limit.value();
        let is_clear = excess.min(self.step - excess) >= DISTINCT + error && z.abs() <= LARGEST_MULTIPLE;
        is_clear.then(|| (z, outward_bound(excess, error, false)))
    }
}
