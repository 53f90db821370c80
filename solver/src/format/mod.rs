//! Model files (MPS, LP and MOP) and solution files.
//!
//! Nothing in a file is dropped in silence: what the engine cannot solve is refused by name and line, and
//! where solvers read a file in different ways, the reading taken is put in [`ModelFile::notes`].
//!
//! ```
//! use tailcut_solver::format::{Format, parse};
//!
//! let file = parse(b"max\n 3 x + 2 y\nst\n room: x + y <= 4\ngeneral\n x\nend", Format::Lp)?;
//! assert_eq!(file.model.vars().len(), 2);
//! assert!(file.to_text(Format::Mps)?.contains("INTORG"));
//! # Ok::<(), tailcut_solver::format::FormatError>(())
//! ```

mod draft;
mod lp;
mod mps;
mod names;
mod solution;
mod text;

use std::path::Path;

pub use solution::{parse_solution, solution_text, var_names};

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

/// Why a file could not be read or written. The caller knows the file's name, so no message has it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The file could not be opened, or its compression is damaged.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The file's name does not say what it holds.
    #[error("the name must end in .mps, .lp or .mop, with or without .gz")]
    UnknownFormat,
    /// The text breaks the format's rules.
    #[error("line {line}: {cause}")]
    Malformed {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The model is not a linear one with continuous and integer variables.
    #[error("line {line}: {feature} are not supported")]
    Unsupported {
        /// Counted from 1.
        line: usize,
        /// What the file asks for, in the plural.
        feature: &'static str,
    },
    /// The format cannot hold the model.
    #[error("{0}")]
    Unwritable(String),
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
}

impl ModelFile {
    /// A file for a model with one objective.
    pub fn new(model: Model) -> Self {
        Self { model, objective_name: "obj".into(), further_objectives: Vec::new(), notes: Vec::new() }
    }

    /// Every objective, the model's own first.
    pub fn objectives(&self) -> Vec<LinearObjective> {
        let model = &self.model;
        let terms = model.vars().map(|var| (var, model.cost(var))).filter(|term| term.1 != 0.0);
        let mut own = LinearObjective::new(&self.objective_name, model.sense(), terms);
        own.offset = model.offset();
        std::iter::once(own).chain(self.further_objectives.iter().cloned()).collect()
    }

    /// The file's text. Names that the format forbids are mended, and numbers keep every digit.
    pub fn to_text(&self, format: Format) -> Result<String, FormatError> {
        let unwritable = |cause: &str| Err(FormatError::Unwritable(cause.into()));
        if let Err(error) = self.model.validate() {
            return unwritable(&error.to_string());
        }
        for objective in &self.further_objectives {
            let known = |&(var, a): &(Var, f64)| var.index() < self.model.vars().len() && a.is_finite();
            if format != Format::Mop {
                return unwritable("only a .mop file holds several objectives");
            } else if objective.sense != self.model.sense() {
                return unwritable("the objectives of a .mop file share one sense: negate one of them");
            } else if !objective.terms.iter().all(known) || !objective.offset.is_finite() {
                return unwritable("an objective has a foreign variable or a number that is not finite");
            }
        }
        match format {
            Format::Lp => Ok(lp::write(self)),
            Format::Mps | Format::Mop => mps::write(self, mps::Layout::Free),
            Format::FixedMps => mps::write(self, mps::Layout::Fixed),
        }
    }
}

/// Reads a model in the format that the file's name stands for.
pub fn read(path: impl AsRef<Path>) -> Result<ModelFile, FormatError> {
    let bytes = std::fs::read(&path)?;
    parse(&bytes, Format::of_path(&path)?)
}

/// Reads a model from a file's bytes: UTF-8, UTF-16 or Latin-1, with or without gzip.
pub fn parse(bytes: &[u8], format: Format) -> Result<ModelFile, FormatError> {
    let text = text::decode(bytes)?;
    let mut file = match format {
        Format::Lp => lp::read(&text)?,
        Format::FixedMps => mps::read(&text, mps::Layout::Fixed)?,
        Format::Mps | Format::Mop => mps::read_either_layout(&text)?,
    };
    if format != Format::Mop && !file.further_objectives.is_empty() {
        file.notes.push(format!(
            "the objective is {}; the other N rows ({}) constrain nothing and are objectives only in a .mop file",
            file.objective_name,
            file.further_objectives.len()
        ));
        file.further_objectives.clear();
    }
    Ok(file)
}

fn malformed(line: usize, cause: impl Into<String>) -> FormatError {
    FormatError::Malformed { line, cause: cause.into() }
}
