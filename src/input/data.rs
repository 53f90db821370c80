//! Where a table or a model comes from: a file, bytes in memory, or columns of values.

use std::borrow::Cow;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

/// Whether this platform has files.
const HAS_DISK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// A file on disk, or its like in memory. Any path is one.
///
/// What is in memory is read by the same rules as a file, and its name serves only messages and the format of a model.
/// A clone shares its contents.
///
/// ```
/// use tailcut::input::{Cell, Column, Input, Source};
///
/// let villages = Input::columns("villages", vec![
///     Column::new("name", ["Akpessekro", "Bonzi"]),
///     Column::new("population", [1250.0, 830.0]),
///     Column::new("capacity", [Cell::Number(2000.0), Cell::Text("unlimited".into())]),
/// ]);
/// let minutes = Input::matrix("minutes", vec![vec![0.0, 25.0], vec![25.0, 0.0]]);
/// let loaded = Source::new(villages, 30.0).distances(minutes).load()?;
/// assert_eq!(loaded.instance.sites().len(), 2);
/// # Ok::<(), tailcut::input::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Input {
    pub(super) path: PathBuf,
    pub(super) part: Option<String>,
    pub(super) contents: Contents,
    /// The other files of a Shapefile in memory.
    pub(super) beside: Vec<Input>,
}

#[derive(Clone, Default)]
pub(super) enum Contents {
    #[default]
    OnDisk,
    Bytes(Arc<Vec<u8>>),
    Columns(Arc<[Column]>),
    Matrix(Arc<[Vec<f64>]>),
}

/// A column of a table in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub(super) header: String,
    pub(super) cells: Vec<Cell>,
}

/// A value in a [`Column`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// It is read as that of a CSV file is, so it may be a number too.
    Text(String),
    /// NaN is an empty cell.
    Number(f64),
    /// No value.
    Empty,
}

impl Column {
    /// A header with a cell for each row.
    pub fn new(header: impl Into<String>, cells: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        Self { header: header.into(), cells: cells.into_iter().map(Into::into).collect() }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<P: Into<PathBuf>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}

impl Input {
    /// The contents of a file, in any format that is read.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { contents: Contents::Bytes(Arc::new(bytes.into())), ..Self::from(name) }
    }

    /// A table by its columns, which are equally long. In messages, the header is row 1.
    pub fn columns(name: impl Into<PathBuf>, columns: Vec<Column>) -> Self {
        Self { contents: Contents::Columns(columns.into()), ..Self::from(name) }
    }

    /// Distances with a row for each place and a column for each site, in the order of their tables. NaN and infinity are
    /// out of reach.
    pub fn matrix(name: impl Into<PathBuf>, rows: Vec<Vec<f64>>) -> Self {
        Self { contents: Contents::Matrix(rows.into()), ..Self::from(name) }
    }

    /// Picks a sheet, a layer, or a file in a zip archive, as `FILE#PART` does in a path.
    pub fn part(self, name: impl Into<String>) -> Self {
        Self { part: Some(name.into()), ..self }
    }

    /// Adds another file of a Shapefile in memory, such as its `.dbf`.
    pub fn beside(mut self, file: Self) -> Self {
        self.beside.push(file);
        self
    }

    /// Its path, or its name if it is in memory.
    pub fn name(&self) -> &Path {
        &self.path
    }

    /// Its path, unless it is in memory.
    pub fn on_disk(&self) -> Option<&Path> {
        matches!(self.contents, Contents::OnDisk).then_some(&self.path)
    }

    /// Its path, if it is read from there and not through [`read`](Self::read).
    pub(crate) fn to_open(&self) -> Option<&Path> {
        self.on_disk().filter(|_| HAS_DISK)
    }

    pub(crate) fn display(&self) -> path::Display<'_> {
        self.path.display()
    }

    /// Whether it has values, and no bytes.
    pub(crate) fn is_table(&self) -> bool {
        matches!(self.contents, Contents::Columns(_) | Contents::Matrix(_))
    }

    /// How many bytes it has, unless it is no plain file.
    pub(crate) fn size(&self) -> Option<u64> {
        match &self.contents {
            Contents::OnDisk => {
                self.path.metadata().ok().filter(fs::Metadata::is_file).map(|file| file.len())
            }
            Contents::Bytes(bytes) => Some(bytes.len() as u64),
            _ => None,
        }
    }

    pub(crate) fn read(&self) -> io::Result<Cow<'_, [u8]>> {
        match &self.contents {
            Contents::OnDisk if !HAS_DISK => {
                Err(io::Error::other("there is no disk here, so give its name and its bytes"))
            }
            Contents::OnDisk => fs::read(&self.path).map(Cow::Owned),
            Contents::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            _ => Err(io::Error::other("a file is needed here, and not a table of values")),
        }
    }

    /// The same for a file that need not fit into memory.
    pub(crate) fn open(&self) -> io::Result<Box<dyn io::Read + '_>> {
        Ok(match self.to_open() {
            Some(path) => Box::new(fs::File::open(path)?),
            None => Box::new(io::Cursor::new(self.read()?)),
        })
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Input")
            .field("name", &self.path)
            .field("part", &self.part)
            .finish_non_exhaustive()
    }
}
