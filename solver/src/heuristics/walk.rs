//! A point that moves towards meeting its rows: in a violated row, the variable moves that most lowers the weighted
//! violation of all rows.

use std::cmp::Ordering;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::trial::Trial;
use crate::plugin::Problem;
use crate::tolerance::{FEASIBILITY, round_down, round_up};

/// The moves that are tried for one row, or for the objective. The best of so many is nearly as good as the best of all.
pub(super) const SAMPLE: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub var: usize,
    pub value: f64,
    pub gain: f64,
}

impl Move {
    pub fn by_gain(&self, other: &Move) -> Ordering {
        self.gain.total_cmp(&other.gain)
    }
}

#[derive(Clone)]
pub(super) struct Walk {
    pub trial: Trial,
    /// One over each row's largest coefficient.
    unit: Vec<f64>,
    weight: Vec<f64>,
    /// Holds every violated row, the latest last, and some that are not any more.
    pub violated: Vec<usize>,
    is_listed: Vec<bool>,
}

impl Walk {
    pub fn new(problem: &Problem, point: Vec<f64>) -> Self {
        let (rows, mut trial) = (0..problem.row_count(), Trial::new(problem, point));
        let unit: Vec<_> =
            rows.clone().map(|row| 1.0 / problem.rows.line(row).largest().max(FEASIBILITY)).collect();
        let is_listed: Vec<_> = rows.clone().map(|row| trial.is_violated(row)).collect();
        trial.work += 10 * (problem.row_count() + problem.vars()) as u64;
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

    /// A violated row at random.
    pub fn any_violated(&mut self, rng: &mut ChaCha8Rng) -> Option<usize> {
        while !self.violated.is_empty() {
            let place = rng.random_range(0..self.violated.len());
            if self.trial.is_violated(self.violated[place]) {
                return Some(self.violated[place]);
            }
            self.unlist(place);
        }
        None
    }

    pub fn raise_weight(&mut self, row: usize) {
        // A violation far under the unit, as beside a big M, would else take very many steps to count.
        self.weight[row] += self.unit[row].max(1.0 / self.trial.shortfall(row, 0.0).abs().max(1.0));
    }

    /// Raises the weight of each violated row.
    pub fn raise_weights(&mut self) {
        self.trial.work += 4 * self.violated.len() as u64;
        for place in (0..self.violated.len()).rev() {
            match self.violated[place] {
                row if self.trial.is_violated(row) => self.raise_weight(row),
                _ => self.unlist(place),
            }
        }
    }

    pub fn set(&mut self, problem: &Problem, var: usize, value: f64) {
        self.trial.set(problem, var, value);
        for (row, _) in problem.columns.line(var).iter() {
            if self.trial.is_violated(row) && !std::mem::replace(&mut self.is_listed[row], true) {
                self.violated.push(row);
            }
        }
    }

    /// A move, with what it takes off `sum of weight * violation + price * objective`.
    #[inline]
    pub fn rate(&mut self, problem: &Problem, var: usize, value: f64, price: f64) -> Move {
        let (column, change) = (problem.columns.line(var), value - self.trial.point[var]);
        let relief = |(row, a): (usize, f64)| {
            self.weight[row] * (self.trial.violation(row, 0.0) - self.trial.violation(row, a * change))
        };
        let gain = column.iter().map(relief).sum::<f64>() - price * problem.cost[var] * change;
        self.trial.work += 10 + 2 * column.len() as u64;
        Move { var, value, gain }
    }

    /// The best of some moves that help the row. `limit(var, is_up)` is how far a variable may go that way, if at all.
    pub fn best_move(
        &mut self,
        problem: &Problem,
        row: usize,
        limit: impl Fn(usize, bool) -> Option<f64>,
        price: f64,
        rng: &mut ChaCha8Rng,
    ) -> Option<Move> {
        let (line, need) = (problem.rows.line(row), self.trial.shortfall(row, 0.0));
        let start = rng.random_range(0..line.len().max(1));
        let try_place = |place: usize| {
            let (var, a) = (line.index[place] as usize, line.value[place]);
            let (old, is_up) = (self.trial.point[var], need * a > 0.0);
            self.trial.work += 2;
            let limit = limit(var, is_up).filter(|&limit| if is_up { old < limit } else { old > limit })?;
            let exact = old + need / a;
            let value = match (problem.integer[var], is_up) {
                (true, true) => round_up(exact).max(old + 1.0),
                (true, false) => round_down(exact).min(old - 1.0),
                (false, _) => exact,
            };
            Some(self.rate(problem, var, if is_up { value.min(limit) } else { value.max(limit) }, price))
        };
        (start..line.len()).chain(0..start).filter_map(try_place).take(SAMPLE).max_by(Move::by_gain)
    }
}
