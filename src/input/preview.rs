//! How each table was understood, for a user to look at and correct. It is noted as the reading goes, so it is there
//! after a fault too.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use super::role::Role;

/// The rows of data that a preview shows.
pub(super) const ROWS: usize = 8;
/// A matrix has thousands of columns, and a preview shows this many.
pub(super) const COLUMNS: usize = 2000;
/// The characters of a cell that it shows.
const LONGEST_CELL: usize = 80;

/// What a table is given as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TableKind {
    /// The places.
    Places,
    /// Sites of their own.
    Sites,
    /// A list of pairs, or a matrix.
    Distances,
    /// A map of a hazard.
    Hazard,
}

/// The top of a table, with the role of each column.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Preview {
    /// What it was given as.
    pub kind: TableKind,
    /// The name of its file.
    pub file: String,
    /// The sheet, the layer or the file in an archive that was read.
    pub sheet: Option<String>,
    /// All those that the file has.
    pub sheets: Vec<String>,
    /// From left to right.
    pub columns: Vec<PreviewColumn>,
    /// The roles that a column of it can play.
    pub roles: Vec<Role>,
    /// Its first rows of data.
    pub preview: Vec<PreviewRow>,
    /// How many rows of data it has.
    pub rows: usize,
}

/// A column of a [`Preview`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PreviewColumn {
    /// What [`Source::column`](super::Source::column) takes for it.
    pub header: String,
    /// What it was read as, if anything.
    pub role: Option<Role>,
}

/// A row of a [`Preview`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PreviewRow {
    /// Its number in messages.
    pub row: usize,
    /// One for each column. A long one is cut short.
    pub cells: Vec<String>,
}

impl PreviewRow {
    pub(super) fn new<'a>(row: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let short = |cell: &str| match cell.char_indices().nth(LONGEST_CELL) {
            Some((end, _)) => format!("{}...", &cell[..end]),
            None => cell.to_owned(),
        };
        Self { row, cells: cells.map(short).collect() }
    }
}

/// The previews of one reading. Its clones share them.
#[derive(Clone, Debug, Default)]
pub(super) struct Survey(Arc<Mutex<Vec<Preview>>>);

/// One table's place in a [`Survey`].
pub(super) struct Entry {
    survey: Survey,
    index: usize,
}

impl Survey {
    pub(super) fn previews(&self) -> MutexGuard<'_, Vec<Preview>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, preview: Preview) -> Entry {
        let mut previews = self.previews();
        previews.push(preview);
        Entry { survey: self.clone(), index: previews.len() - 1 }
    }
}

impl Entry {
    pub(super) fn set_role(&self, column: usize, role: Option<Role>) {
        let mut previews = self.survey.previews();
        if let Some(own) = previews.get_mut(self.index).and_then(|preview| preview.columns.get_mut(column)) {
            own.role = role;
        }
    }
}
