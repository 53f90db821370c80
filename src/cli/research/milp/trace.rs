//! `--trace`: the events go to a scratch file as they happen, and to the user's file once the solve has ended.

use std::io::{self, BufWriter, Seek};
use std::path::Path;
use std::sync::Arc;

use tailcut_solver::{JsonLines, Settings};

use crate::cli::{Failure, output};

pub(super) fn record<T>(
    path: Option<&Path>,
    settings: Settings,
    solve: impl FnOnce(Settings) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let Some(path) = path else {
        return solve(settings);
    };
    let scratch = tempfile::tempfile().map_err(|error| Failure::in_file(path, error))?;
    let lines = Arc::new(JsonLines::new(BufWriter::new(scratch)));
    let solved = solve(settings.observer(lines.clone()))?;
    let lines =
        Arc::into_inner(lines).ok_or_else(|| Failure::internal("the trace is still being written"))?;
    output::write_file(path, |out| {
        let mut scratch = lines.finish()?.into_inner()?;
        scratch.rewind()?;
        io::copy(&mut scratch, out).map(drop)
    })?;
    Ok(solved)
}
