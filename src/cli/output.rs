//! Standard output, standard error and result files.
//!
//! A file is either written whole or left as it was, and one that cannot be written does not cost the others. A reader
//! that closes its pipe early, as `head` does, is no error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Failure, host};
use crate::file::{self, buffered, is_stream, resolve};

/// Help is wrapped to at most this many columns.
pub(super) const TERMINAL_WIDTH: usize = 110;

/// Writes a result to standard output, adding no line break.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    write_file(Path::new("-"), |out| write!(out, "{text}"))
}

/// Writes a line to standard error.
pub(super) fn note(text: impl Display) {
    if let Some(host) = host::current() {
        return host.note(text.to_string());
    }
    // Standard error has no buffer, so the line is put together first. If it is gone, there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Whether a path is `-`, which stands for standard output.
pub(super) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

/// Writes a file whole or not at all. `-` is standard output.
pub(super) fn write_file(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let written = if let Some(host) = host::current().filter(|_| is_stdout(path)) {
        let mut bytes = Vec::new();
        contents(&mut bytes).map(|()| host.print(bytes))
    } else if is_stdout(path) {
        buffered(io::stdout().lock(), contents)
    } else {
        file::write(path, contents)
    };
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unwritable(path, error)),
        _ => Ok(()),
    }
}

/// Writes a file if its flag was given.
pub(super) fn write_asked(
    path: &Option<PathBuf>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    path.as_ref().map_or(Ok(()), |path| write_file(path, contents))
}

/// Goes through the outcomes of all of a command's outputs, and only then fails, with the cause of each that failed.
pub(super) fn attempt_all(outcomes: impl IntoIterator<Item = Result<(), Failure>>) -> Result<(), Failure> {
    outcomes.into_iter().filter_map(Result::err).reduce(Failure::and).map_or(Ok(()), Err)
}

/// Finds, before a long run, an output that cannot be written or would replace an input or another output.
pub(super) fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let inputs: Vec<PathBuf> = inputs.into_iter().map(resolve).collect();
    let mut taken = Vec::new();
    for path in outputs.into_iter().filter(|path| !is_stream(path)) {
        let target = resolve(path);
        if taken.contains(&target) {
            return Err(Failure::in_file(path, "two results would go here; give each a file of its own"));
        }
        if !is_stdout(path) {
            if inputs.contains(&target) {
                return Err(Failure::in_file(path, "this is an input; write the result to another file"));
            }
            file::check(path).map_err(|error| unwritable(path, error))?;
        }
        taken.push(target);
    }
    Ok(())
}

fn unwritable(path: &Path, error: io::Error) -> Failure {
    let name = if is_stdout(path) { Path::new("standard output") } else { path };
    Failure::in_file(name, format_args!("cannot write: {error}"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result.json");
        write_file(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_file(&path, |out| {
            out.write_all(&[b'x'; 1 << 20])?;
            Err(io::Error::other("the disk is full"))
        });
        assert!(matches!(failed, Err(Failure::Input(cause)) if cause.contains("the disk is full")));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn every_output_is_attempted_and_every_failure_named() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["no/first.csv", "kept.csv", "no/last.csv"].map(|name| folder.path().join(name));
        let outcome = attempt_all(paths.iter().map(|path| write_file(path, |out| out.write_all(b"plan"))));
        let (cause, status) = outcome.unwrap_err().verdict();
        assert!(status == 2 && cause.contains("first.csv") && cause.contains("last.csv"), "{cause}");
        assert_eq!(fs::read(&paths[1]).unwrap(), b"plan");
    }

    #[test]
    fn outputs_may_not_clash_or_replace_an_input() {
        let folder = tempfile::tempdir().unwrap();
        let [input, same, new, lost] =
            ["a.csv", "./a.csv", "b.csv", "no/b.csv"].map(|n| folder.path().join(n));
        fs::write(&input, "id").unwrap();
        assert!(check_outputs([&*new], [&*input]).is_ok());
        for outputs in [vec![&*same], vec![&*new, &*new], vec![&*lost], vec![folder.path()]] {
            assert!(check_outputs(outputs, [&*input]).is_err());
        }
    }
}
