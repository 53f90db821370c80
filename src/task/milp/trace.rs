//! Who hears the search's events. For `--trace` they go to a scratch file as they happen, and to the user's
//! file once the solve has ended. For `--report` they go to a tape.

use std::io::{self, BufWriter, Seek};
use std::path::Path;
use std::sync::Arc;

use tailcut_solver::certificate::Scratch;
use tailcut_solver::{Event, JsonLines, Observer, Settings};

use super::options::Milp;
use crate::lesson::Tape;
use crate::task::error::Error;
use crate::task::session::{Session, attempt_all};

type Lines = JsonLines<BufWriter<Box<dyn Scratch>>>;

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

/// Runs `solve` with the listeners that the options ask for. Returns its answer, and what became of the trace. A trace
/// that fails does not stop the solve, and a solve that fails keeps its trace.
pub(super) fn record<T>(
    task: &Milp,
    session: &Session,
    settings: Settings,
    solve: impl FnOnce(Settings, Option<&Tape>) -> T,
) -> (T, Result<(), Error>) {
    if task.trace.is_none() && task.report.is_none() {
        return (solve(settings, None), Ok(()));
    }
    let open = |path| session.host.scratch(path).map_err(|error| scratch_failure(path, error));
    let (lines, opened) = match task.trace.as_deref().map(open).transpose() {
        Ok(scratch) => (scratch.map(|scratch| JsonLines::new(BufWriter::new(scratch))), Ok(())),
        Err(error) => (None, Err(error)),
    };
    let listeners = Arc::new(Listeners { lines, tape: task.report.is_some().then(Tape::default) });
    let answer = solve(settings.observer(listeners.clone()), listeners.tape.as_ref());
    let saved = match Arc::into_inner(listeners) {
        Some(Listeners { lines, .. }) => {
            task.trace.as_deref().zip(lines).map_or(Ok(()), |(path, lines)| save(session, path, lines))
        }
        None => Err(Error::internal("the trace is still being written")),
    };
    (answer, attempt_all([opened, saved]))
}

/// A run that was refused before its search began leaves an older trace alone.
fn save(session: &Session, path: &Path, lines: Lines) -> Result<(), Error> {
    let close = || {
        let mut scratch = lines.finish()?.into_inner().map_err(io::IntoInnerError::into_error)?;
        let length = scratch.stream_position()?;
        scratch.rewind()?;
        Ok((length, scratch))
    };
    match close().map_err(|error| scratch_failure(path, error))? {
        (0, _) => Ok(()),
        (_, mut scratch) => session.write_file(path, |out| io::copy(&mut scratch, out).map(drop)),
    }
}

fn scratch_failure(path: &Path, error: io::Error) -> Error {
    Error::in_file(path, format_args!("cannot write its temporary file: {error}"))
}
