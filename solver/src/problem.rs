//! The form in which the engine works on a model: minimise, with the matrix stored both ways.

use crate::debug::DebugSolution;
use crate::model::{Model, Row};
use crate::safe::{common_step, steps_within};
use crate::sparse::Matrix;
use crate::tolerance::{DISTINCT, round_down, round_up};

/// Minimise `offset + cost x`, where `row_lower <= A x <= row_upper` and `lower <= x <= upper`.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Each variable's coefficient in the objective.
    pub cost: Vec<f64>,
    /// The objective's constant.
    pub offset: f64,
    /// Each variable's lower bound, which may be infinite.
    pub lower: Vec<f64>,
    /// Each variable's upper bound.
    pub upper: Vec<f64>,
    /// Marks the integer variables.
    pub integer: Vec<bool>,
    /// Marks the integer variables that will be whole anyway once the others are.
    pub implied: Vec<bool>,
    /// The matrix `A`, row by row.
    pub rows: Matrix,
    /// The same, column by column.
    pub columns: Matrix,
    /// Each row's lower side, which may be infinite.
    pub row_lower: Vec<f64>,
    /// Each row's upper side.
    pub row_upper: Vec<f64>,
    pub(crate) debug: Option<DebugSolution>,
}

impl Problem {
    pub(crate) fn new(model: &Model) -> Self {
        let mut problem = Self::with_rows(model, model.rows());
        problem.index_columns();
        problem
    }

    /// Takes these rows in this order, and leaves the columns stale.
    pub(crate) fn with_rows(model: &Model, rows: impl Iterator<Item = Row>) -> Self {
        let sign = model.sense().sign();
        let mut problem = Problem {
            cost: model.vars().map(|var| sign * model.cost(var)).collect(),
            offset: sign * model.offset(),
            lower: model.vars().map(|var| model.bounds(var).0).collect(),
            upper: model.vars().map(|var| model.bounds(var).1).collect(),
            integer: model.vars().map(|var| model.is_integer(var)).collect(),
            implied: vec![false; model.vars().len()],
            ..Problem::default()
        };
        for constraint in rows.map(|row| model.constraint(row)) {
            let terms = constraint.terms().iter().map(|&(var, a)| (var.index(), a));
            problem.push_row(terms, constraint.lower(), constraint.upper());
        }
        problem
    }

    /// The number of variables.
    pub fn vars(&self) -> usize {
        self.cost.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.row_lower.len()
    }

    /// Whether a variable is integer, with the bounds 0 and 1.
    pub fn is_binary(&self, var: usize) -> bool {
        self.integer[var] && self.lower[var] == 0.0 && self.upper[var] == 1.0
    }

    pub(crate) fn push_var(&mut self, cost: f64, lower: f64, upper: f64, integer: bool) -> usize {
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.integer.push(integer);
        self.implied.push(false);
        self.cost.len() - 1
    }

    /// Makes the bounds of integer variables whole.
    pub(crate) fn round_bounds(&mut self) {
        for var in (0..self.cost.len()).filter(|&var| self.integer[var]) {
            (self.lower[var], self.upper[var]) = (round_up(self.lower[var]), round_down(self.upper[var]));
        }
    }

    /// Moves the sides of a row of integers inwards, to values that the row can take.
    pub(crate) fn round_sides(&mut self, row: usize) {
        let line = self.rows.line(row);
        if line.iter().all(|(var, _)| self.integer[var])
            && let Some(step) = common_step(line.value.iter().copied()).filter(|&step| step >= DISTINCT)
            && let Some((lower, upper)) = steps_within(self.row_lower[row], self.row_upper[row], step, 0.0)
        {
            (self.row_lower[row], self.row_upper[row]) = (lower * step, upper * step);
        }
    }

    /// Leaves the columns stale, until [`Problem::index_columns`].
    pub(crate) fn push_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, lower: f64, upper: f64) {
        self.rows.push(terms);
        self.row_lower.push(lower);
        self.row_upper.push(upper);
    }

    /// Drops the rows that `keep` does not mark, and leaves the columns stale.
    pub(crate) fn retain_rows(&mut self, keep: &[bool]) {
        self.rows.retain(|row| keep[row]);
        retain(&mut self.row_lower, keep);
        retain(&mut self.row_upper, keep);
    }

    /// Drops the variables that `keep` does not mark, and leaves the columns stale.
    pub(crate) fn retain_vars(&mut self, keep: &[bool]) {
        let kept_before = |count: &mut usize, &is_kept: &bool| {
            Some(std::mem::replace(count, *count + usize::from(is_kept)))
        };
        let renumbered: Vec<usize> = keep.iter().scan(0, kept_before).collect();
        let rows = std::mem::take(&mut self.rows);
        for row in 0..rows.lines() {
            let terms = rows.line(row).iter().filter(|term| keep[term.0]);
            self.rows.push(terms.map(|(var, a)| (renumbered[var], a)));
        }
        [&mut self.cost, &mut self.lower, &mut self.upper].into_iter().for_each(|items| retain(items, keep));
        [&mut self.integer, &mut self.implied].into_iter().for_each(|items| retain(items, keep));
    }

    pub(crate) fn index_columns(&mut self) {
        self.columns = self.rows.transposed(self.vars());
    }

    pub(crate) fn has_crossed_bounds(&self) -> bool {
        self.lower
            .iter()
            .zip(&self.upper)
            .chain(self.row_lower.iter().zip(&self.row_upper))
            .any(|(lower, upper)| lower > upper)
    }

    /// Whether a point meets the bounds and the first `rows` rows.
    pub(crate) fn holds(&self, point: &DebugSolution, rows: usize) -> bool {
        let meets =
            |row| point.meets_row(self.rows.line(row).iter(), self.row_lower[row], self.row_upper[row]);
        point.is_within(&self.lower, &self.upper) && (0..rows).all(meets)
    }

    /// A point's objective.
    pub fn objective(&self, point: &[f64]) -> f64 {
        self.offset + self.cost.iter().zip(point).map(|(c, x)| c * x).sum::<f64>()
    }
}

fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

#[cfg(test)]
impl Problem {
    /// Every solution of a problem of a few bounded integers.
    pub(crate) fn enumerate(&self) -> Vec<Vec<f64>> {
        let meets = |point: &[f64], row: usize| {
            (self.row_lower[row] - 1e-9..=self.row_upper[row] + 1e-9)
                .contains(&self.rows.line(row).dot(point))
        };
        let (mut point, mut solutions) = (self.lower.clone(), Vec::new());
        while (0..self.vars()).all(|var| point[var] <= self.upper[var]) {
            if (0..self.row_count()).all(|row| meets(&point, row)) {
                solutions.push(point.clone());
            }
            let Some(var) = (0..self.vars()).find(|&var| point[var] < self.upper[var]) else { break };
            point[..var].copy_from_slice(&self.lower[..var]);
            point[var] += 1.0;
        }
        solutions
    }
}
