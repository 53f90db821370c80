//! Feasibility jump: a local search that needs no relaxation (Luteberget and Sartor 2023).
//!
//! Take a violated row, and move the one of its variables that most lowers the weighted violation of all
//! rows. Where no move helps, the violated rows get heavier.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::view::NodeView;
use crate::Error;
use crate::problem::Problem;
use crate::tolerance::{FEASIBILITY, round_down, round_up};
use crate::trace::Origin;

/// The search may read this many entries for each entry of the matrix, and in all.
const WORK_PER_ENTRY: u64 = 100;
const MAX_WORK: u64 = 5_000_000;
/// Variables tried in one violated row.
const SAMPLE: usize = 20;

struct Walk<'a> {
    problem: &'a Problem,
    point: Vec<f64>,
    activity: Vec<f64>,
    /// Starts at one over the row's largest coefficient, and grows by that much at a time.
    weight: Vec<f64>,
    /// Holds every violated row, and some that are not any more.
    violated: Vec<usize>,
    is_listed: Vec<bool>,
    work: u64,
}

impl<'a> Walk<'a> {
    fn new(problem: &'a Problem, point: Vec<f64>) -> Self {
        let rows = 0..problem.row_count();
        Walk {
            problem,
            activity: rows.clone().map(|row| problem.rows.line(row).dot(&point)).collect(),
            weight: rows.clone().map(|row| 1.0 / problem.rows.line(row).largest().max(FEASIBILITY)).collect(),
            violated: rows.collect(),
            is_listed: vec![true; problem.row_count()],
            point,
            work: 0,
        }
    }

    /// What the activity must change by to meet the row.
    fn shortfall(&self, row: usize, activity: f64) -> f64 {
        activity.clamp(self.problem.row_lower[row], self.problem.row_upper[row]) - activity
    }

    fn pick_violated(&mut self, rng: &mut ChaCha8Rng) -> Option<usize> {
        while !self.violated.is_empty() {
            let place = rng.random_range(0..self.violated.len());
            let row = self.violated[place];
            if self.shortfall(row, self.activity[row]).abs() > FEASIBILITY / 10.0 {
                return Some(row);
            }
            self.is_listed[self.violated.swap_remove(place)] = false;
        }
        None
    }

    fn improve(&mut self, row: usize, (lower, upper): (&[f64], &[f64]), rng: &mut ChaCha8Rng) {
        let (line, need) = (self.problem.rows.line(row), self.shortfall(row, self.activity[row]));
        let (start, mut best) = (rng.random_range(0..line.len().max(1)), (FEASIBILITY, None));
        for (var, a) in line.iter().skip(start).chain(line.iter().take(start)).take(SAMPLE) {
            let exact = self.point[var] + need / a;
            let value = if !self.problem.integer[var] {
                exact
            } else if need / a > 0.0 {
                round_up(exact)
            } else {
                round_down(exact)
            };
            let step = value.clamp(lower[var], upper[var]) - self.point[var];
            let column = self.problem.columns.line(var);
            let relief = |(row, a): (usize, f64)| {
                self.weight[row]
                    * (self.shortfall(row, self.activity[row]).abs()
                        - self.shortfall(row, self.activity[row] + a * step).abs())
            };
            let gain: f64 = if step == 0.0 { 0.0 } else { column.iter().map(relief).sum() };
            self.work += 3 * column.len() as u64;
            if gain > best.0 {
                best = (gain, Some((var, step)));
            }
        }
        self.work += 20;
        let Some((var, step)) = best.1 else {
            self.weight[row] += 1.0 / line.largest().max(FEASIBILITY);
            return;
        };
        self.point[var] += step;
        for (row, a) in self.problem.columns.line(var).iter() {
            self.activity[row] += a * step;
            if !std::mem::replace(&mut self.is_listed[row], true) {
                self.violated.push(row);
            }
        }
    }
}

/// Starts from the rounded relaxation. A point that it finds gets the best continuous values.
pub(super) fn jump(view: &mut NodeView) -> Result<(), Error> {
    let (space, mut start) = (std::sync::Arc::clone(view.space()), view.point().to_vec());
    let (lower, upper) = (view.domain().lower.clone(), view.domain().upper.clone());
    space.integers.iter().for_each(|&var| start[var] = start[var].round());
    let mut walk = Walk::new(&space.problem, start);
    let allowed = MAX_WORK.min(WORK_PER_ENTRY * space.problem.rows.nonzeros() as u64);
    while let Some(row) = walk.pick_violated(view.rng) {
        if walk.work > allowed {
            view.add_work(walk.work);
            return Ok(());
        }
        walk.improve(row, (&lower, &upper), view.rng);
    }
    view.add_work(walk.work);
    if space.integers.iter().all(|&var| view.try_fixing(var, walk.point[var])) {
        view.complete(Origin::FeasibilityJump)?;
    }
    Ok(())
}
