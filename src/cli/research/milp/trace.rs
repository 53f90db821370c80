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
use crate::lesson::Tape;

struct Listeners {
    lines: Option<JsonLines<BufWriter<File>>>,
    tape: Option<Tape>,
}

impl Observer for Listeners {
    fn observe(&self, event: &Event) {
        self.lines.iter().for_each(|lines| lines.observe(event));
        self.tape.iter().for_each(|tape| tape.observe(event));
    }
}

/// Runs `solve` with the listeners that the flags ask for.
pub(super) fn record<T>(
    args: &Args,
    settings: Settings,
    solve: impl FnOnce(Settings, Option<&Tape>) -> Result<T, Failure>,
) -> Result<T, Failure> {
    if args.trace.is_none() && args.report.is_none() {
        return solve(settings, None);
    }
    let scratch = |path: &Path| tempfile::tempfile().map_err(|error| Failure::in_file(path, error));
    let lines = args.trace.as_deref().map(scratch).transpose()?.map(BufWriter::new).map(JsonLines::new);
    let listeners = Arc::new(Listeners { lines, tape: args.report.is_some().then(Tape::default) });
    let solved = solve(settings.observer(listeners.clone()), listeners.tape.as_ref())?;
    let listeners =
        Arc::into_inner(listeners).ok_or_else(|| Failure::internal("the trace is still being written"))?;
    if let Some((path, lines)) = args.trace.as_deref().zip(listeners.lines) {
        output::write_file(path, |out| {
            let mut scratch = lines.finish()?.into_inner()?;
            scratch.rewind()?;
            io::copy(&mut scratch, out).map(drop)
        })?;
    }
    Ok(solved)
}
