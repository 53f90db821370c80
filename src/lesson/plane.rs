//! A model with two variables as half-planes, for the page to draw its polytope.

use serde::Serialize;
use tailcut_solver::{Constraint, Model, Var, format};

/// The page tests each whole point against each row.
const MOST_ROWS: usize = 500;

#[derive(Serialize)]
pub(super) struct Plane {
    axes: [Axis; 2],
    rows: Vec<NamedRow>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Axis {
    name: String,
    is_integer: bool,
    lower: f64,
    upper: f64,
    /// By how much a step along it improves the objective.
    gain: f64,
}

#[derive(Serialize)]
struct NamedRow {
    name: String,
    sides: Vec<HalfPlane>,
}

/// `normal . point <= limit`.
#[derive(Debug, Serialize)]
pub(super) struct HalfPlane {
    normal: [f64; 2],
    limit: f64,
}

impl Plane {
    /// `None` unless two variables, their bounds and some rows are all that the relaxation has.
    pub(super) fn of(model: &Model) -> Option<Self> {
        if model.vars().len() != 2 || model.has_disjunctions() || model.rows().len() > MOST_ROWS {
            return None;
        }
        let names = format::var_names(model);
        let axis = |var: Var| Axis {
            name: names[var.index()].clone(),
            is_integer: model.is_integer(var),
            lower: model.bounds(var).0,
            upper: model.bounds(var).1,
            gain: -model.sense().sign() * model.cost(var),
        };
        let rows = model.rows().zip(format::row_names(model));
        Some(Self {
            axes: [axis(model.var(0)?), axis(model.var(1)?)],
            rows: rows.map(|(row, name)| NamedRow { name, sides: sides_of(model.constraint(row)) }).collect(),
        })
    }
}

/// One for each finite side of a row, and none if it has any but the first two variables.
pub(super) fn sides_of(row: &Constraint) -> Vec<HalfPlane> {
    let mut normal = [0.0; 2];
    for &(var, coefficient) in row.terms() {
        let Some(entry) = normal.get_mut(var.index()) else { return Vec::new() };
        *entry += coefficient;
    }
    let upper = HalfPlane { normal, limit: row.upper() };
    let lower = HalfPlane { normal: normal.map(|entry| -entry), limit: -row.lower() };
    [upper, lower].into_iter().filter(|side| side.limit.is_finite()).collect()
}
