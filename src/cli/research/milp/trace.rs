//! Who hears the search's events. For `--trace` they go to a scratch file as they happen, and to the user's
//! file once the solve has ended. For `--report` they go to a tape.

use std::fs::File;
use std::io::{self, BufWriter, Seek};
use std::path::Path;
use std::sync::Arc;

use tailcut_solver::{Event, JsonLines, Observer, Settings};

use super::args::Args;
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::file::resolve;
use crate::lesson::Tape;

type Lines = JsonLines<BufWriter<File>>;

struct Listeners {
    lines: Option<Lines>,
    tape: Option<Tape>,
}

impl Observer for Listeners {
    fn observe(&self, event: &Event) {
        self.lines.iter().for_each(|lines| lines.observe(event));
        self.tape.iter().for_each(|tape| tape.observe(event));
    }
}

/// Runs `solve` with the listeners that the flags ask for. A trace that fails does not stop the solve, and a solve
/// that fails keeps its trace.
pub(super) fn record(
    args: &Args,
    settings: Settings,
    solve: impl FnOnce(Settings, Option<&Tape>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if args.trace.is_none() && args.report.is_none() {
        return solve(settings, None);
    }
    let (lines, opened) = match args.trace.as_deref().map(open_scratch).transpose() {
        Ok(lines) => (lines, Ok(())),
        Err(failure) => (None, Err(failure)),
    };
    let listeners = Arc::new(Listeners { lines, tape: args.report.is_some().then(Tape::default) });
    let solved = solve(settings.observer(listeners.clone()), listeners.tape.as_ref());
    let saved = match Arc::into_inner(listeners) {
        Some(Listeners { lines, .. }) => {
            args.trace.as_deref().zip(lines).map_or(Ok(()), |(path, lines)| save(path, lines))
        }
        None => Err(Failure::internal("the trace is still being written")),
    };
    output::attempt_all([solved, opened, saved])
}

/// In the folder for temporary files, or else in that of the trace.
fn open_scratch(path: &Path) -> Result<Lines, Failure> {
    let beside = |error| resolve(path).parent().ok_or(error).and_then(tempfile::tempfile_in);
    let scratch = tempfile::tempfile().or_else(beside).map_err(|error| scratch_failure(path, error))?;
    Ok(JsonLines::new(BufWriter::new(scratch)))
}

/// A run that was refused before its search began leaves an older trace alone.
fn save(path: &Path, lines: Lines) -> Result<(), Failure> {
    let close = || {
        let mut scratch = lines.finish()?.into_inner()?;
        scratch.rewind()?;
        Ok((scratch.metadata()?.len(), scratch))
    };
    match close().map_err(|error| scratch_failure(path, error))? {
        (0, _) => Ok(()),
        (_, mut scratch) => output::write_file(path, |out| io::copy(&mut scratch, out).map(drop)),
    }
}

fn scratch_failure(path: &Path, error: io::Error) -> Failure {
    Failure::in_file(path, format_args!("cannot write its temporary file: {error}"))
}
