//! Writing a model in the format that a file's name asks for.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use tailcut_solver::format::{Format, ModelFile};

use super::options::options;
use crate::message::Setting;
use crate::task::error::Error;
use crate::task::session::{Session, is_stdout};

options! {
    /// How a model is written.
    pub struct Layout {
        /// Write an .mps file in fixed columns, for old readers; names longer than 8 characters are replaced
        #[arg(long)]
        fixed_mps: bool,
    }
}

impl Layout {
    /// Standard output gets the LP format, which is the easiest to read.
    pub(super) fn format(&self, path: &Path) -> Result<Format, Error> {
        let format = if is_stdout(path) { Ok(Format::Lp) } else { Format::of_path(path) };
        match (format.map_err(|error| Error::in_file(path, error))?, self.fixed_mps) {
            (format, false) => Ok(format),
            (Format::Mps, true) => Ok(Format::FixedMps),
            (_, true) => Err(Error::in_file(
                path,
                format_args!("{} needs a name that ends in .mps", Setting::FixedMps),
            )),
        }
    }

    pub(super) fn write(&self, session: &Session, path: &Path, file: &ModelFile) -> Result<(), Error> {
        let text = file.to_text(self.format(path)?).map_err(|error| Error::in_file(path, error))?;
        write_zipped_if_named(session, path, |out| out.write_all(text.as_bytes()))
    }
}

/// Writes a file, with gzip if its name ends in `.gz`.
pub(super) fn write_zipped_if_named(
    session: &Session,
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    session.write_file(path, |out| {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            let mut zipped = GzEncoder::new(out, Compression::default());
            contents(&mut zipped)?;
            zipped.try_finish()
        } else {
            contents(out)
        }
    })
}
