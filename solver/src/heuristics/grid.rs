//! A problem whose variables are held to the points of a grid, so that a search over integers can take it.

use crate::cdcl::LARGEST_BOUND;
use crate::plugin::Problem;
use crate::sparse::Matrix;
use crate::tolerance::{DISTINCT, round_down, round_up};

/// A continuous variable moves in whole steps, or in tenths of those until it has this many.
const LEAST_STEPS: f64 = 20.0;

#[derive(Clone, Debug)]
pub(super) struct Grid {
    steps: Vec<f64>,
    /// Whether every solution of the problem lies on the grid.
    pub is_complete: bool,
}

impl Grid {
    pub fn new(problem: &Problem) -> Self {
        let step = |var: usize| {
            let (mut step, range) = (1.0, problem.upper[var] - problem.lower[var]);
            while !problem.integer[var] && range < LEAST_STEPS * step && step / 10.0 >= DISTINCT {
                step /= 10.0;
            }
            step
        };
        let is_covered = |var: usize| {
            problem.integer[var] && problem.lower[var].abs().max(problem.upper[var].abs()) <= LARGEST_BOUND
        };
        Grid {
            steps: (0..problem.vars()).map(step).collect(),
            is_complete: (0..problem.vars()).all(is_covered),
        }
    }

    /// The problem whose variables count steps, within these bounds.
    pub fn problem(&self, problem: &Problem, lower: &[f64], upper: &[f64]) -> Problem {
        let mut rows = Matrix::default();
        for row in 0..problem.row_count() {
            rows.push(problem.rows.line(row).iter().map(|(var, a)| (var, a * self.steps[var])));
        }
        let (lower, upper) = self.bounds(lower, upper);
        Problem {
            cost: self.values(&problem.cost),
            lower,
            upper,
            integer: vec![true; problem.vars()],
            rows,
            row_lower: problem.row_lower.clone(),
            row_upper: problem.row_upper.clone(),
            ..Problem::default()
        }
    }

    /// Where a range holds no point of the grid, one that is near stands in.
    pub fn bounds(&self, lower: &[f64], upper: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let range = |(lower, upper): (f64, f64)| {
            let lower = round_up(lower).clamp(-LARGEST_BOUND, LARGEST_BOUND);
            (lower, round_down(upper).clamp(lower, LARGEST_BOUND))
        };
        self.counts(lower).into_iter().zip(self.counts(upper)).map(range).unzip()
    }

    pub fn counts(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.steps).map(|(value, step)| value / step).collect()
    }

    pub fn values(&self, counts: &[f64]) -> Vec<f64> {
        counts.iter().zip(&self.steps).map(|(count, step)| count * step).collect()
    }
}
