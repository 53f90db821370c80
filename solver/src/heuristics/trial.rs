//! A point with the activities of its rows, for heuristics that move one variable at a time.

use crate::plugin::Problem;
use crate::tolerance::PRIMAL;

#[derive(Clone)]
pub(super) struct Trial {
    pub point: Vec<f64>,
    /// For each row, by how much its activity may fall, and rise.
    slacks: Vec<[f64; 2]>,
    pub work: u64,
}

impl Trial {
    pub fn new(problem: &Problem, point: Vec<f64>) -> Self {
        let slacks = (0..problem.row_count()).map(|row| {
            let activity = problem.rows.line(row).dot(&point);
            [activity - problem.row_lower[row], problem.row_upper[row] - activity]
        });
        Trial { slacks: slacks.collect(), point, work: problem.rows.nonzeros() as u64 }
    }

    /// What the row's activity, after this change, must still change by to meet the row.
    #[inline]
    pub fn shortfall(&self, row: usize, change: f64) -> f64 {
        self.violation(row, change).copysign(-self.slacks[row][0] - change)
    }

    /// The size of that.
    #[inline]
    pub fn violation(&self, row: usize, change: f64) -> f64 {
        // Unlike `max`, this compiles to one instruction.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let [below, above] = self.slacks[row];
        larger(larger(-below - change, change - above), 0.0)
    }

    #[inline]
    pub fn is_violated(&self, row: usize) -> bool {
        self.violation(row, 0.0) > 4.0 * PRIMAL
    }

    /// How far the rows let a variable rise or fall.
    pub fn room(&mut self, problem: &Problem, var: usize, is_up: bool) -> f64 {
        let mut room = f64::INFINITY;
        for (row, a) in problem.columns.line(var).iter() {
            let slack = self.slacks[row][usize::from((a > 0.0) == is_up)];
            self.work += 2;
            if slack <= 0.0 {
                return 0.0;
            }
            room = room.min(slack / a.abs());
        }
        room
    }

    pub fn set(&mut self, problem: &Problem, var: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.point[var], value);
        for (row, a) in problem.columns.line(var).iter() {
            let [below, above] = &mut self.slacks[row];
            (*below, *above) = (*below + a * change, *above - a * change);
        }
        self.work += problem.columns.line(var).len() as u64;
    }
}
