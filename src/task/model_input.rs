//! Reading a model from a file, or from memory, in the format that its name stands for.

use tailcut_solver::certificate::ExactModel;
use tailcut_solver::format::{self, Format, FormatError, ModelFile};

use crate::input::Input;

pub(super) fn read(input: &Input) -> Result<ModelFile, FormatError> {
    match input.to_open() {
        Some(path) => format::read(path),
        None => format::parse(&input.read()?, Format::of_path(input.name())?),
    }
}

/// The same with its decimals as they are written.
pub(super) fn read_exactly(input: &Input) -> Result<ExactModel, FormatError> {
    match input.to_open() {
        Some(path) => ExactModel::read(path),
        None => ExactModel::parse(&input.read()?, Format::of_path(input.name())?),
    }
}
