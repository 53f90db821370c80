//! The parts of a model as Python's tuples, and back. Every index from Python is checked here, as the solver's own
//! methods would panic.

use pyo3::prelude::*;
use tailcut::solver::format::{LinearObjective, ModelFile};
use tailcut::solver::{Constraint, Sense, Sos, SosKind, Var};

use crate::errors;

/// Indices of variables, with a number for each.
pub(crate) type Terms = Vec<(usize, f64)>;
/// The lower side, the terms and the upper side.
pub(crate) type RawRow = (f64, Terms, f64);
/// The name, whether it is maximised, the terms and the constant.
pub(crate) type RawObjective = (String, bool, Terms, f64);

/// The variables of a model, by index.
#[derive(Clone)]
pub(crate) struct Vars(pub(crate) Vec<Var>);

impl Vars {
    pub(crate) fn get(&self, index: usize) -> PyResult<Var> {
        self.0
            .get(index)
            .copied()
            .ok_or_else(|| errors::input(format!("variable {index} is not in this model")))
    }

    pub(crate) fn terms<T>(&self, terms: Vec<(usize, T)>) -> PyResult<Vec<(Var, T)>> {
        terms.into_iter().map(|(index, number)| Ok((self.get(index)?, number))).collect()
    }

    pub(crate) fn row(&self, (lower, terms, upper): RawRow) -> PyResult<Constraint> {
        Ok(Constraint::between(lower, self.terms(terms)?, upper))
    }

    /// A set of type 2 if its members that are not zero must be `adjacent`, and else of type 1.
    pub(crate) fn sos(&self, adjacent: bool, members: Terms) -> PyResult<Sos> {
        Ok(Sos::new(if adjacent { SosKind::Two } else { SosKind::One }, self.terms(members)?))
    }

    pub(crate) fn objective(
        &self,
        (name, maximize, terms, offset): RawObjective,
    ) -> PyResult<LinearObjective> {
        let mut objective = LinearObjective::new(name, sense(maximize), self.terms(terms)?);
        objective.offset = offset;
        Ok(objective)
    }
}

pub(crate) fn sense(maximize: bool) -> Sense {
    if maximize { Sense::Maximize } else { Sense::Minimize }
}

pub(crate) fn terms(terms: &[(Var, f64)]) -> Terms {
    terms.iter().map(|&(var, number)| (var.index(), number)).collect()
}

pub(crate) fn row(row: &Constraint) -> RawRow {
    (row.lower(), terms(row.terms()), row.upper())
}

pub(crate) fn objectives(file: &ModelFile) -> Vec<RawObjective> {
    let raw = |it: LinearObjective| (it.name, it.sense == Sense::Maximize, terms(&it.terms), it.offset);
    file.objectives().into_iter().map(raw).collect()
}
