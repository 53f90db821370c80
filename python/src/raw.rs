//! The parts of a model as Python's tuples, and back. Every index from Python is checked here, as the solver's own
//! methods would panic.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use tailcut::solver::format::{LinearObjective, ModelFile};
use tailcut::solver::{Basis, BasisStatus, Constraint, Model, Sense, Sos, SosKind, Var};

use crate::arrays::bytes;
use crate::errors;

/// Indices of variables, with a number for each.
pub(crate) type Terms = Vec<(usize, f64)>;
/// The lower side, the terms and the upper side.
pub(crate) type RawRow = (f64, Terms, f64);
/// The name, whether it is maximised, the terms and the constant.
pub(crate) type RawObjective = (String, bool, Terms, f64);
/// The code of each variable's status, and of each row's.
pub(crate) type RawBasis<'py> = [Bound<'py, PyByteArray>; 2];

/// The statuses by their codes, which are those of HiGHS.
const STATUSES: [BasisStatus; 3] = [BasisStatus::AtLower, BasisStatus::Basic, BasisStatus::AtUpper];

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

    pub(crate) fn objective(
        &self,
        (name, maximize, terms, offset): RawObjective,
    ) -> PyResult<LinearObjective> {
        let mut objective = LinearObjective::new(name, sense(maximize), self.terms(terms)?);
        objective.offset = offset;
        Ok(objective)
    }
}

/// A set of type 2 if its members that are not zero must be `adjacent`, and else of type 1.
pub(crate) fn sos(adjacent: bool, members: Vec<(Var, f64)>) -> Sos {
    Sos::new(if adjacent { SosKind::Two } else { SosKind::One }, members)
}

pub(crate) fn basis<'py>(py: Python<'py>, basis: &Basis) -> RawBasis<'py> {
    let code = |status: &BasisStatus| [STATUSES.iter().take_while(|&other| other != status).count() as u8];
    [basis.vars(), basis.rows()].map(|statuses| bytes(py, statuses.iter().map(code)))
}

pub(crate) fn to_basis(vars: &[u8], rows: &[u8]) -> PyResult<Basis> {
    let statuses = |codes: &[u8]| {
        let known: Option<Vec<_>> =
            codes.iter().map(|&code| STATUSES.get(usize::from(code)).copied()).collect();
        known.ok_or_else(|| errors::input("a status in a basis is 0, 1 or 2"))
    };
    Ok(Basis::new(statuses(vars)?, statuses(rows)?))
}

/// The indices of the variables and of the rows that were removed.
pub(crate) fn removed(model: &Model) -> (Vec<usize>, Vec<usize>) {
    (
        (0..model.vars().len()).filter(|&index| model.var(index).is_none()).collect(),
        (0..model.rows().len()).filter(|&index| model.row(index).is_none()).collect(),
    )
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
