//! How large a table may be. A reader counts as it goes, and refuses before the memory is spent.

use super::error::Error;

/// The size of a file.
pub(super) const FILE_BYTES: u64 = 2 << 30;
/// What is unpacked from a zip or gzip file, a workbook included.
pub(super) const UNPACKED_BYTES: u64 = 1 << 30;
/// A matrix has a column for each site, and a few more.
pub(super) const COLUMNS: usize = 250_000;
/// The rows of a table with one for each place and scenario.
pub(super) const LONG_ROWS: usize = 10_000_000;
/// One feature of a map, as text. Its points take some ten times as much room while they are read.
pub(super) const FEATURE_BYTES: usize = 64 << 20;
/// How deep XML elements may nest.
pub(super) const NESTING: usize = 100;
/// How deep the brackets of WKT may nest. Real ones reach half of it, and its parsers take much stack for each.
const BRACKETS: usize = 16;

/// Room for cells that are not empty, and for their text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    pub(super) cells: usize,
    pub(super) bytes: usize,
}

impl Room {
    /// For a text file, whose own size bounds what it holds.
    pub(super) const PLAIN: Self = Self { cells: 250_000_000, bytes: FILE_BYTES as usize };
    /// For any other, in which a few bytes can stand for many cells.
    pub(super) const PACKED: Self = Self { cells: 25_000_000, bytes: 256 << 20 };

    /// Fails if so many cells with so much text do not fit.
    pub(super) fn check(self, cells: usize, bytes: usize) -> Result<(), Error> {
        if cells <= self.cells && bytes <= self.bytes {
            return Ok(());
        }
        let (whole, remedy) = match self.cells <= Self::PACKED.cells {
            true => (Self::PACKED, "save the table alone as plain CSV, which may hold more"),
            false => (Self::PLAIN, "leave out the rows and columns that are not needed"),
        };
        let what = match cells > self.cells {
            true => format!("{} million cells", whole.cells / 1_000_000),
            false => format!("{} MiB of text", whole.bytes >> 20),
        };
        Err(Error::because(format!("it holds more than {what}, which is the limit; {remedy}")))
    }
}

pub(super) fn too_many_columns() -> Error {
    Error::because(format!("there are more than {COLUMNS} columns, which is the limit"))
}

pub(super) fn unpacks_too_large() -> Error {
    Error::because(format!(
        "it unpacks to more than {} GiB, which is the limit; save the table alone as plain CSV",
        UNPACKED_BYTES >> 30
    ))
}

pub(super) fn check_feature(bytes: usize) -> Result<(), String> {
    if bytes <= FEATURE_BYTES {
        return Ok(());
    }
    let limit = FEATURE_BYTES >> 20;
    Err(format!(
        "this feature is larger than {limit} MiB, which is the limit; simplify it, or export centroids"
    ))
}

/// Whether brackets nest no deeper than a parser can follow.
pub(super) fn is_shallow(text: &str) -> bool {
    let deeper = |depth: usize, byte| match byte {
        b'(' | b'[' => (depth < BRACKETS).then_some(depth + 1),
        b')' | b']' => Some(depth.saturating_sub(1)),
        _ => Some(depth),
    };
    text.bytes().try_fold(0, deeper).is_some()
}
