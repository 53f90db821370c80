//! The model, and the files that speak of it by its names: a start, a basis and priorities.

use tailcut_solver::certificate::ExactModel;
use tailcut_solver::format::{self, FormatError, ModelFile};
use tailcut_solver::{Model, Settings};

use super::options::Milp;
use crate::input::Input;
use crate::task::error::Error;
use crate::task::model_input;

pub(super) struct Parsed {
    pub(super) file: ModelFile,
    /// Present for a certificate.
    pub(super) exact: Option<ExactModel>,
}

impl Parsed {
    pub(super) fn read(input: &Input) -> Result<Self, FormatError> {
        model_input::read(input).map(|file| Self { file, exact: None })
    }

    pub(super) fn read_exactly(input: &Input) -> Result<Self, FormatError> {
        model_input::read_exactly(input).map(|exact| Self { file: exact.file().clone(), exact: Some(exact) })
    }
}

pub(super) fn read<T>(
    input: Option<&Input>,
    parse: impl FnOnce(&[u8]) -> Result<T, FormatError>,
) -> Result<Option<T>, Error> {
    let Some(input) = input else { return Ok(None) };
    let parsed = input.read().map_err(Into::into).and_then(|bytes| parse(&bytes));
    parsed.map(Some).map_err(|error| Error::in_file(input.name(), error))
}

pub(super) fn with_priorities(task: &Milp, model: &Model, settings: &Settings) -> Result<Settings, Error> {
    let priorities = read(task.priorities.as_ref(), |bytes| format::parse_priorities(bytes, model))?;
    Ok(settings.clone().priorities(priorities.unwrap_or_default()))
}
