//! Model and solution files: what is read, what is refused, and that what is written reads back.

mod disjunctions;
mod fuzz;
mod lp;
mod mps;
mod round_trip;
mod solution;

use tailcut_solver::Model;
use tailcut_solver::format::{Format, ModelFile, parse};

const INF: f64 = f64::INFINITY;

fn read(text: &str, format: Format) -> ModelFile {
    parse(text.as_bytes(), format).unwrap()
}

fn refusal(text: &str, format: Format) -> String {
    parse(text.as_bytes(), format).unwrap_err().to_string()
}

/// Each variable's name, cost, bounds and integrality.
fn columns(model: &Model) -> Vec<(&str, f64, (f64, f64), bool)> {
    model
        .vars()
        .map(|v| (model.var_name(v).unwrap(), model.cost(v), model.bounds(v), model.is_integer(v)))
        .collect()
}

/// Each row's lower side, dense coefficients and upper side.
fn rows(model: &Model) -> Vec<(f64, Vec<f64>, f64)> {
    let dense = |row| {
        let constraint = model.constraint(row);
        let mut coefficients = vec![0.0; model.vars().len()];
        constraint.terms().iter().for_each(|&(var, a)| coefficients[var.index()] = a);
        (constraint.lower(), coefficients, constraint.upper())
    };
    model.rows().map(dense).collect()
}
