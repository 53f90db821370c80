//! Rows of text cells: what a CSV file, a sheet and a GeoJSON layer all become.
//!
//! Cells are trimmed and in Unicode's composed form, so that an id matches however it was typed. They share
//! one buffer, since a distance list has millions.

use bitvec::vec::BitVec;
use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// The cells that the file stored as numbers, whose point is therefore a decimal point.
    typed: BitVec,
    /// Each row's number in the file, and its first cell. No row is wholly empty.
    rows: Vec<(usize, usize)>,
    /// What separated the fields, if the file was text.
    pub(super) separator: Option<u8>,
    /// The name of the sheet, if the file was a workbook.
    pub(super) sheet: Option<String>,
    /// What the file says of its coordinates, outside the rows.
    pub(super) projection: Option<String>,
}

/// One row of a [`Grid`].
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    grid: &'a Grid,
    first: usize,
    /// The number of fields, empty ones included.
    pub(super) width: usize,
    /// As an editor or a spreadsheet shows it.
    pub(super) number: usize,
}

impl Grid {
    /// Adds a row of cells, each with whether it was stored as a number. An empty row is left out.
    pub(super) fn push(&mut self, number: usize, cells: impl IntoIterator<Item = (impl AsRef<str>, bool)>) {
        let (first, length) = (self.ends.len(), self.text.len());
        for (cell, typed) in cells {
            let invisible =
                |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}');
            let cell = cell.as_ref().trim_matches(invisible);
            if cell.is_ascii() {
                self.text.push_str(cell);
            } else {
                self.text.extend(cell.nfc());
            }
            self.ends.push(self.text.len());
            self.typed.push(typed);
        }
        if self.text.len() > length {
            self.rows.push((number, first));
        } else {
            self.ends.truncate(first);
            self.typed.truncate(first);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn row(&self, index: usize) -> Row<'_> {
        let (number, first) = self.rows[index];
        let end = self.rows.get(index + 1).map_or(self.ends.len(), |next| next.1);
        Row { grid: self, first, width: end - first, number }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    /// Empty beyond the end of the row.
    pub(super) fn cell(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let index = self.first + column;
        let start = index.checked_sub(1).map_or(0, |before| self.grid.ends[before]);
        &self.grid.text[start..self.grid.ends[index]]
    }

    pub(super) fn is_typed(self, column: usize) -> bool {
        column < self.width && self.grid.typed[self.first + column]
    }

    pub(super) fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub(super) fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }
}
