//! A task's way to its host: notes, results and files.
//!
//! A file is either written whole or left as it was, and one that cannot be written does not cost the others. A reader
//! that closes its pipe early, as `head` does, is no error.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::Error;
use super::host::Host;
use crate::file::{is_stream, resolve};
use crate::message::Message;

/// What a task runs in. The default shows nothing, and writes files to the disk.
#[derive(Clone)]
pub struct Session {
    pub(super) host: Arc<dyn Host>,
}

impl Default for Session {
    fn default() -> Self {
        struct Quiet;
        impl Host for Quiet {}
        Self::new(Arc::new(Quiet))
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Session")
    }
}

impl Session {
    /// A session with a host of your own.
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self { host }
    }

    pub(crate) fn note(&self, text: impl Display) {
        self.host.note(Message::new(text));
    }

    pub(crate) fn log(&self, text: impl Display) {
        self.host.log(Message::new(text));
    }

    /// Gives the result for people, adding no line break.
    pub(crate) fn print(&self, text: impl Display) -> Result<(), Error> {
        self.write_file(Path::new("-"), |out| write!(out, "{text}"))
    }

    /// Writes a file whole or not at all. `-` is printed.
    pub(crate) fn write_file(
        &self,
        path: &Path,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let contents = Box::new(contents);
        match if is_stdout(path) { self.host.print(contents) } else { self.host.write(path, contents) } {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unwritable(path, error)),
            _ => Ok(()),
        }
    }

    /// Writes a file if its option was given.
    pub(super) fn write_asked(
        &self,
        path: &Option<PathBuf>,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        path.as_ref().map_or(Ok(()), |path| self.write_file(path, contents))
    }

    /// Finds, before a long run, an output that cannot be written or would replace an input or another output.
    pub(crate) fn check_outputs<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a Path>,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Error> {
        let inputs: Vec<PathBuf> = inputs.into_iter().map(resolve).collect();
        let mut taken = Vec::new();
        for path in outputs.into_iter().filter(|path| !is_stream(path)) {
            let target = resolve(path);
            if taken.contains(&target) {
                return Err(Error::in_file(path, "two results would go here; give each a file of its own"));
            }
            if !is_stdout(path) {
                if inputs.contains(&target) {
                    return Err(Error::in_file(path, "this is an input; write the result to another file"));
                }
                self.host.check(path).map_err(|error| unwritable(path, error))?;
            }
            taken.push(target);
        }
        Ok(())
    }
}

/// Whether a path is `-`, which stands for standard output.
pub(super) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

/// Goes through the outcomes of all of a task's outputs, and only then fails, with the cause of each that failed.
pub(crate) fn attempt_all(outcomes: impl IntoIterator<Item = Result<(), Error>>) -> Result<(), Error> {
    outcomes.into_iter().filter_map(Result::err).reduce(Error::and).map_or(Ok(()), Err)
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    let name = if is_stdout(path) { Path::new("standard output") } else { path };
    Error::in_file(name, format_args!("cannot write: {error}"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result.json");
        Session::default().write_file(&path, |out| out.write_all(b"old")).unwrap();
        let failed = Session::default().write_file(&path, |out| {
            out.write_all(&[b'x'; 1 << 20])?;
            Err(io::Error::other("the disk is full"))
        });
        assert!(matches!(failed, Err(Error::Input(cause)) if cause.to_string().contains("the disk is full")));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn every_output_is_attempted_and_every_failure_named() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["no/first.csv", "kept.csv", "no/last.csv"].map(|name| folder.path().join(name));
        let outcome = attempt_all(
            paths.iter().map(|path| Session::default().write_file(path, |out| out.write_all(b"plan"))),
        );
        let Err(Error::Input(cause)) = outcome else { panic!("{outcome:?}") };
        let cause = cause.to_string();
        assert!(cause.contains("first.csv") && cause.contains("last.csv"), "{cause}");
        assert_eq!(fs::read(&paths[1]).unwrap(), b"plan");
    }

    #[test]
    fn outputs_may_not_clash_or_replace_an_input() {
        let folder = tempfile::tempdir().unwrap();
        let [input, same, new, lost] =
            ["a.csv", "./a.csv", "b.csv", "no/b.csv"].map(|n| folder.path().join(n));
        fs::write(&input, "id").unwrap();
        assert!(Session::default().check_outputs([&*new], [&*input]).is_ok());
        for outputs in [vec![&*same], vec![&*new, &*new], vec![&*lost], vec![folder.path()]] {
            assert!(Session::default().check_outputs(outputs, [&*input]).is_err());
        }
    }
}
