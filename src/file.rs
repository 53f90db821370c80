//! Writing a file in one step, so that a failure or a kill leaves the old one or the new.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The file that a path leads to, through any links, whether or not it exists yet.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match (fs::canonicalize(folder(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path.to_owned(),
    })
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A pipe or a device, which must be written to rather than replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Finds out, without touching it, whether a file can be made at a path.
pub(crate) fn check(path: &Path) -> io::Result<()> {
    if is_stream(path) { Ok(()) } else { draft(&resolve(path)).map(drop) }
}

/// An empty file beside the target, with the permissions that the target has or would get.
fn draft(target: &Path) -> io::Result<NamedTempFile> {
    let existing = fs::metadata(target).ok();
    if existing.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::Error::other("it is a folder"));
    }
    if !folder(target).is_dir() {
        return Err(io::Error::other("its folder does not exist"));
    }
    let draft = tempfile::Builder::new()
        .prefix(".tailcut-")
        .make_in(folder(target), |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

/// A file with no name, for data as large as a file at this path. It is on the same disk if it can be, since the folder for
/// temporary files may be in memory.
pub(crate) fn scratch_beside(path: &Path) -> io::Result<fs::File> {
    if is_stream(path) {
        tempfile::tempfile()
    } else {
        tempfile::tempfile_in(folder(&resolve(path))).or_else(|_| tempfile::tempfile())
    }
}

/// Writes to a stream, or to a file, which holds its old contents until all the new are on the disk.
pub(crate) fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if is_stream(path) {
        return buffered(fs::OpenOptions::new().write(true).open(path)?, contents);
    }
    let target = resolve(path);
    let draft = draft(&target)?;
    buffered(draft.as_file(), contents)?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

pub(crate) fn buffered(
    sink: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    contents(&mut sink)?;
    sink.flush()
}
