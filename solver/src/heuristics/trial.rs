//! A point with the activities of its rows, for heuristics that move one variable at a time.

use crate::plugin::Problem;
use crate::tolerance::PRIMAL;

pub(super) struct Trial<'a> {
    pub problem: &'a Problem,
    pub point: Vec<f64>,
    activity: Vec<f64>,
    pub work: u64,
}

impl<'a> Trial<'a> {
    pub fn new(problem: &'a Problem, point: Vec<f64>) -> Self {
        let activity = (0..problem.row_count()).map(|row| problem.rows.line(row).dot(&point)).collect();
        Trial { problem, point, activity, work: problem.rows.nonzeros() as u64 }
    }

    /// What the row's activity, after this change, must still change by to meet the row.
    #[inline]
    pub fn shortfall(&self, row: usize, change: f64) -> f64 {
        let activity = self.activity[row] + change;
        let (below, above) = (self.problem.row_lower[row] - activity, self.problem.row_upper[row] - activity);
        if below > 0.0 {
            below
        } else if above < 0.0 {
            above
        } else {
            0.0
        }
    }

    #[inline]
    pub fn is_violated(&self, row: usize) -> bool {
        self.shortfall(row, 0.0).abs() > 4.0 * PRIMAL
    }

    /// How far the rows let a variable rise or fall.
    pub fn room(&mut self, var: usize, is_up: bool) -> f64 {
        let mut room = f64::INFINITY;
        for (row, a) in self.problem.columns.line(var).iter() {
            let slack = if (a > 0.0) == is_up {
                self.problem.row_upper[row] - self.activity[row]
            } else {
                self.activity[row] - self.problem.row_lower[row]
            };
            self.work += 2;
            if slack <= 0.0 {
                return 0.0;
            }
            room = room.min(slack / a.abs());
        }
        room
    }

    pub fn set(&mut self, var: usize, value: f64) {
        let column = self.problem.columns.line(var);
        column.add_to(&mut self.activity, value - std::mem::replace(&mut self.point[var], value));
        self.work += column.len() as u64;
    }
}
