//! The columns that play no role. They are kept as text, so that the exports can carry them.

use serde::{Deserialize, Serialize};

use super::columns::Columns;
use super::grid::Row;
use super::heading::Heading;
use super::long::Long;
use super::role::Role;
use super::table::Table;

/// An export has a cell for each column in each row, however few are filled.
const MOST_COLUMNS: usize = 200;

/// The other columns of the places, or of the sites.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attributes {
    /// No two are the same.
    pub(crate) headers: Vec<String>,
    /// For each place or site, its cells that are not empty, each with the index of its header.
    pub(crate) rows: Vec<Vec<(usize, String)>>,
}

impl Attributes {
    /// Leaves out what a workbook hides, shapes, and what differs between the rows of a place in a long table.
    pub(super) fn read(
        table: &Table,
        rows: &[Row<'_>],
        columns: &mut Columns<'_>,
        long: Option<&Long<'_>>,
    ) -> Self {
        let is_kept = |&column: &usize| {
            table.filled(column) > 0
                && !table.is_hidden(column)
                && Heading::new(table.header().cell(column)).fit(Role::Geometry).is_none()
                && long.is_none_or(|long| long.change(column).is_none())
        };
        let mut kept: Vec<usize> =
            columns.unused().into_iter().filter(is_kept).take(MOST_COLUMNS + 1).collect();
        if kept.len() > MOST_COLUMNS {
            kept.pop();
            columns.note(format!(
                "exports carry only the first {MOST_COLUMNS} of the columns that are not used"
            ));
        }
        let mut headers: Vec<String> = Vec::new();
        for &column in &kept {
            let header = table.heading(column);
            headers.push(if headers.contains(&header) {
                format!("{header} #{}", column + 1)
            } else {
                header
            });
        }
        let cells = |row: &Row<'_>| {
            let all = kept.iter().map(|&column| row.cell(column)).enumerate();
            all.filter(|cell| !cell.1.is_empty()).map(|(at, cell)| (at, cell.to_owned())).collect()
        };
        Self { headers, rows: rows.iter().map(cells).collect() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.headers.is_empty()
    }

    /// Adds the rows of another table. Columns with the same header become one.
    pub(super) fn append(&mut self, other: Self) {
        let mut index_of = |header: String| {
            self.headers.iter().position(|own| *own == header).unwrap_or_else(|| {
                self.headers.push(header);
                self.headers.len() - 1
            })
        };
        let indices: Vec<usize> = other.headers.into_iter().map(&mut index_of).collect();
        let moved =
            |row: Vec<(usize, String)>| row.into_iter().map(|(at, cell)| (indices[at], cell)).collect();
        self.rows.extend(other.rows.into_iter().map(moved));
    }

    /// The header and the text of each cell of a row that is not empty.
    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = (&str, &str)> {
        let cells = self.rows.get(row).into_iter().flatten();
        cells.filter_map(|(at, cell)| Some((self.headers.get(*at)?.as_str(), cell.as_str())))
    }
}
