//! Model files (MPS, LP and MOP), and files of solutions, bases and branching priorities.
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

mod basis;
mod decode;
mod draft;
mod error;
mod file;
mod ledger;
mod lp;
mod mps;
mod name_index;
mod names;
mod plain;
mod priorities;
mod solution;
mod text;

use std::path::Path;

pub use basis::{basis_text, parse_basis};
pub use decode::{encoding_of, read_text};
pub use error::FormatError;
pub use file::{Format, LinearObjective, ModelFile};
pub(crate) use ledger::{Ledger, Place, decimal};
pub(crate) use names::distinct;
pub use priorities::parse_priorities;
pub use solution::{parse_solution, row_names, solution_text, var_names};
pub use text::parse_number;

use crate::Var;

impl ModelFile {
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
    read_into(path.as_ref(), Ledger::default())
}

pub(crate) fn read_into(path: &Path, ledger: Ledger) -> Result<ModelFile, FormatError> {
    let file = std::fs::File::open(path)?;
    let format = Format::of_path(path)?;
    parse_into(&decode::read_bytes(file)?, format, ledger)
}

/// Reads a model from a file's bytes: UTF-8, UTF-16 or a Windows code page, with or without gzip.
///
/// The text may have 2 GiB. Past its first 64 MiB, a zipped file may grow 250-fold as it is unpacked.
pub fn parse(bytes: &[u8], format: Format) -> Result<ModelFile, FormatError> {
    parse_into(bytes, format, Ledger::default())
}

pub(crate) fn parse_into(bytes: &[u8], format: Format, ledger: Ledger) -> Result<ModelFile, FormatError> {
    let text = decode::decode(bytes)?;
    let mut file = match format {
        Format::Lp => lp::read(&text, ledger)?,
        Format::FixedMps => mps::read(&text, mps::Layout::Fixed, ledger)?,
        Format::Mps | Format::Mop => mps::read_either_layout(&text, ledger)?,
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
