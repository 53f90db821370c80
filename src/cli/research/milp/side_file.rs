//! The model, and the files that speak of it by its names: a start, a basis and priorities.

use std::path::{Path, PathBuf};

use tailcut_solver::certificate::ExactModel;
use tailcut_solver::format::{self, FormatError, ModelFile};
use tailcut_solver::{Model, Settings};

use super::args::Args;
use crate::cli::failure::Failure;

pub(super) struct Input {
    pub(super) file: ModelFile,
    /// Present for a certificate.
    pub(super) exact: Option<ExactModel>,
}

impl Input {
    pub(super) fn read(path: PathBuf) -> Result<Self, FormatError> {
        format::read(path).map(|file| Input { file, exact: None })
    }

    pub(super) fn read_exactly(path: PathBuf) -> Result<Self, FormatError> {
        ExactModel::read(path).map(|exact| Input { file: exact.file().clone(), exact: Some(exact) })
    }
}

pub(super) fn read<T>(
    path: Option<&Path>,
    parse: impl FnOnce(&[u8]) -> Result<T, FormatError>,
) -> Result<Option<T>, Failure> {
    let Some(path) = path else { return Ok(None) };
    let parsed = std::fs::read(path).map_err(Into::into).and_then(|bytes| parse(&bytes));
    parsed.map(Some).map_err(|error| Failure::in_file(path, error))
}

pub(super) fn with_priorities(args: &Args, model: &Model, settings: &Settings) -> Result<Settings, Failure> {
    let priorities = read(args.priorities.as_deref(), |bytes| format::parse_priorities(bytes, model))?;
    Ok(settings.clone().priorities(priorities.unwrap_or_default()))
}
