//! A point that moves towards meeting its rows: in a violated row, the variable moves that most lowers the weighted
//! violation of all rows.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::trial::Trial;
use crate::plugin::Problem;
use crate::tolerance::{FEASIBILITY, round_down, round_up};

/// Variables tried in one violated row. The best of so many is nearly as good as the best of all.
const SAMPLE: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub var: usize,
    pub value: f64,
    pub gain: f64,
}

pub(super) struct Walk<'a> {
    pub trial: Trial<'a>,
    /// One over each row's largest coefficient.
    unit: Vec<f64>,
    weight: Vec<f64>,
    /// Holds every violated row, the latest last, and some that are not any more.
    pub violated: Vec<usize>,
    is_listed: Vec<bool>,
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a Problem, point: Vec<f64>) -> Self {
        let (rows, trial) = (0..problem.row_count(), Trial::new(problem, point));
        let unit: Vec<_> =
            rows.clone().map(|row| 1.0 / problem.rows.line(row).largest().max(FEASIBILITY)).collect();
        let is_listed: Vec<_> = rows.clone().map(|row| trial.is_violated(row)).collect();
        Walk {
            trial,
            weight: unit.clone(),
            unit,
            violated: rows.filter(|&row| is_listed[row]).collect(),
            is_listed,
        }
    }

    /// Takes a row off the list, until one of its variables moves and leaves it violated.
    pub fn unlist(&mut self, place: usize) {
        self.is_listed[self.violated.swap_remove(place)] = false;
    }

    pub fn raise_weight(&mut self, row: usize) {
        // A violation far under the unit, as beside a big M, would else take very many steps to count.
        self.weight[row] += self.unit[row].max(1.0 / self.trial.shortfall(row, 0.0).abs().max(1.0));
    }

    pub fn set(&mut self, var: usize, value: f64) {
        self.trial.set(var, value);
        for (row, _) in self.trial.problem.columns.line(var).iter() {
            if !self.is_listed[row] && self.trial.is_violated(row) {
                self.is_listed[row] = true;
                self.violated.push(row);
            }
        }
    }

    /// The best of some moves that help the row, within each variable's `range`.
    pub fn best_move(
        &mut self,
        row: usize,
        range: impl Fn(usize) -> (f64, f64),
        rng: &mut ChaCha8Rng,
    ) -> Option<Move> {
        let (trial, problem) = (&self.trial, self.trial.problem);
        let (line, need) = (problem.rows.line(row), trial.shortfall(row, 0.0));
        let (start, mut work) = (rng.random_range(0..line.len().max(1)), 20);
        let try_place = |place: usize| {
            let (var, a) = (line.index[place] as usize, line.value[place]);
            let (old, (lower, upper), is_up) = (trial.point[var], range(var), need * a > 0.0);
            work += 2;
            if if is_up { old >= upper } else { old <= lower } {
                return None;
            }
            let exact = old + need / a;
            let whole = if is_up { round_up(exact).max(old + 1.0) } else { round_down(exact).min(old - 1.0) };
            let value = if problem.integer[var] { whole } else { exact }.clamp(lower, upper);
            let relief = |(row, a): (usize, f64)| {
                self.weight[row]
                    * (trial.shortfall(row, 0.0).abs() - trial.shortfall(row, a * (value - old)).abs())
            };
            work += 3 * problem.columns.line(var).len() as u64;
            Some(Move { var, value, gain: problem.columns.line(var).iter().map(relief).sum() })
        };
        let moves = (start..line.len()).chain(0..start).filter_map(try_place);
        let best = moves.take(SAMPLE).max_by(|a, b| a.gain.total_cmp(&b.gain));
        self.trial.work += work;
        best
    }
}
