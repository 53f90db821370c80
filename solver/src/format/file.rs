//! The kinds of model file, and what one holds.

use std::path::Path;

use super::error::FormatError;
use super::ledger::Ledger;
use crate::{Model, Sense, Var};

/// A kind of model file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// MPS. It is read in either layout, and written in the free one.
    Mps,
    /// MPS in fixed columns: names of up to 8 characters, which may hold spaces, and numbers of up to 12.
    FixedMps,
    /// MPS in which every `N` row is an objective.
    Mop,
    /// The CPLEX LP format.
    Lp,
}

impl Format {
    /// The format that a name ending in `.mps`, `.mop` or `.lp` stands for, with or without `.gz`.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, FormatError> {
        let name = path.as_ref().to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.') {
            Some((_, "mps")) => Ok(Format::Mps),
            Some((_, "mop")) => Ok(Format::Mop),
            Some((_, "lp")) => Ok(Format::Lp),
            _ => Err(FormatError::UnknownFormat),
        }
    }
}

/// A linear objective beside a model's own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinearObjective {
    /// Its name in files and tables.
    pub name: String,
    /// Which way it should go.
    pub sense: Sense,
    /// The variables and their coefficients.
    pub terms: Vec<(Var, f64)>,
    /// The constant term.
    pub offset: f64,
}

impl LinearObjective {
    /// An objective with no constant term.
    pub fn new(name: impl Into<String>, sense: Sense, terms: impl IntoIterator<Item = (Var, f64)>) -> Self {
        Self { name: name.into(), sense, terms: terms.into_iter().collect(), offset: 0.0 }
    }

    /// Makes this the model's objective, in place of the one it has.
    ///
    /// # Panics
    /// If a term's variable is not in the model.
    pub fn impose_on(&self, model: &mut Model) {
        model.vars().for_each(|var| model.set_cost(var, 0.0));
        for &(var, coefficient) in &self.terms {
            model.set_cost(var, model.cost(var) + coefficient);
        }
        model.set_sense(self.sense);
        model.set_offset(self.offset);
    }
}

/// What a model file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelFile {
    /// The variables, the rows and the first objective.
    pub model: Model,
    /// The first objective's name.
    pub objective_name: String,
    /// The objectives after the first. Only [`Format::Mop`] has any.
    pub further_objectives: Vec<LinearObjective>,
    /// Choices that the reader made and that a user should hear of.
    pub notes: Vec<String>,
    pub(crate) ledger: Ledger,
}

impl ModelFile {
    /// A file for a model with one objective.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            objective_name: "obj".into(),
            further_objectives: Vec::new(),
            notes: Vec::new(),
            ledger: Ledger::default(),
        }
    }

    /// Every objective, the model's own first.
    pub fn objectives(&self) -> Vec<LinearObjective> {
        let model = &self.model;
        let terms = model.vars().map(|var| (var, model.cost(var))).filter(|term| term.1 != 0.0);
        let mut own = LinearObjective::new(&self.objective_name, model.sense(), terms);
        own.offset = model.offset();
        std::iter::once(own).chain(self.further_objectives.iter().cloned()).collect()
    }
}
