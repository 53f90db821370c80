//! The files that speak of a model by its names: a start, a basis and priorities.

use std::path::Path;

use tailcut_solver::format::{self, FormatError};
use tailcut_solver::{Model, Settings};

use super::args::Args;
use crate::cli::failure::Failure;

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
