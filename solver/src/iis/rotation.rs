//! Recursive model rotation (Belov and Marques-Silva 2011), for linear rows and bounds.
//!
//! A point that breaks just one member of an infeasible set shows that this member is needed. Move one variable until
//! the member holds: if just one other breaks, that is needed too, and the walk goes on from there. It follows a chain of
//! periods or the arcs of a network at the cost of one column for each step. Whole values stay whole.

use super::subset::{Requirement, loose_bounds, variables};
use crate::tolerance::{EPSILON, FEASIBILITY};
use crate::{Constraint, Model, Var};

/// The members that are shown to be needed by a walk from `point`, which meets all of them but one.
pub(super) fn needed(model: &Model, members: &[Requirement], point: Vec<f64>) -> Vec<Requirement> {
    let (mut linear, mut rows, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for &member in members {
        match as_row(model, member) {
            Some(row) => {
                linear.push(member);
                rows.push(row);
            }
            None => others.push(member),
        }
    }
    let mut columns = vec![Vec::new(); point.len()];
    for (at, row) in rows.iter().enumerate() {
        row.terms().iter().for_each(|&(var, a)| columns[var.index()].push((at, a)));
    }
    // Sets, indicator rows and ranges go on holding, as their variables are not moved.
    variables(model, &others).iter().for_each(|var| columns[var.index()].clear());
    let activities = rows.iter().map(|row| row.activity(&point)).collect();
    let visited = Walk { model, rows: &rows, columns, point, activities }.run();
    linear.into_iter().zip(visited).filter(|entry| entry.1).map(|entry| entry.0).collect()
}

fn as_row(model: &Model, requirement: Requirement) -> Option<Constraint> {
    match requirement {
        Requirement::Row(row) => Some(model.constraint(row).clone()),
        Requirement::LowerBound(var) => Some(Constraint::at_least([(var, 1.0)], model.bounds(var).0)),
        Requirement::UpperBound(var) => Some(Constraint::at_most([(var, 1.0)], model.bounds(var).1)),
        _ => None,
    }
}

struct Walk<'a> {
    model: &'a Model,
    rows: &'a [Constraint],
    /// For each variable that may move, its rows and its coefficients there.
    columns: Vec<Vec<(usize, f64)>>,
    point: Vec<f64>,
    activities: Vec<f64>,
}

/// A change of one variable.
#[derive(Clone, Copy)]
struct Move {
    var: Var,
    by: f64,
}

/// A row that alone is broken.
struct Stop {
    row: usize,
    /// How many of its variables have been tried.
    tried: usize,
    /// The move that led here.
    arrival: Option<Move>,
}

impl Walk<'_> {
    /// Goes depth first, and returns for each row whether it was ever the only broken one.
    fn run(mut self) -> Vec<bool> {
        let mut visited = vec![false; self.rows.len()];
        let broken: Vec<usize> = (0..self.rows.len()).filter(|&row| self.is_broken(row, 0.0)).collect();
        let [first] = broken[..] else { return visited };
        visited[first] = true;
        let mut path = vec![Stop { row: first, tried: 0, arrival: None }];
        while let Some(stop) = path.last_mut() {
            let Some(&(var, a)) = self.rows[stop.row].terms().get(stop.tried) else {
                stop.arrival.into_iter().for_each(|arrival| self.make(Move { by: -arrival.by, ..arrival }));
                path.pop();
                continue;
            };
            stop.tried += 1;
            let Some(step) = self.mending(stop.row, var, a) else { continue };
            if let Some(row) = self.only_broken_after(step).filter(|&row| !visited[row]) {
                visited[row] = true;
                self.make(step);
                path.push(Stop { row, tried: 0, arrival: Some(step) });
            }
        }
        visited
    }

    fn is_broken(&self, row: usize, change: f64) -> bool {
        let activity = self.activities[row] + change;
        !(self.rows[row].lower() - FEASIBILITY..=self.rows[row].upper() + FEASIBILITY).contains(&activity)
    }

    /// The least move of a variable that takes a row to the side that it breaks, or for an integer, past it.
    fn mending(&self, row: usize, var: Var, a: f64) -> Option<Move> {
        let activity = self.activities[row];
        let exact = (activity.max(self.rows[row].lower()).min(self.rows[row].upper()) - activity) / a;
        let by =
            if self.model.is_integer(var) { (exact.abs() - EPSILON).ceil().copysign(exact) } else { exact };
        let (lower, upper) = loose_bounds(self.model, var);
        let is_allowed = by.is_finite() && (lower..=upper).contains(&(self.point[var.index()] + by));
        (is_allowed && !self.is_broken(row, a * by)).then_some(Move { var, by })
    }

    fn only_broken_after(&self, step: Move) -> Option<usize> {
        let column = self.columns[step.var.index()].iter();
        let mut broken = column.filter(|&&(row, a)| self.is_broken(row, a * step.by)).map(|entry| entry.0);
        broken.next().filter(|_| broken.next().is_none())
    }

    fn make(&mut self, step: Move) {
        self.point[step.var.index()] += step.by;
        for &(row, a) in &self.columns[step.var.index()] {
            self.activities[row] += a * step.by;
        }
    }
}
