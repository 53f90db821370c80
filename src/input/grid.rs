//! Rows of text cells: what a CSV file, a sheet and a map layer all become.
//!
//! Cells are trimmed and in Unicode's composed form, so that an id matches however it was typed. They share
//! one buffer, since a distance list has millions. Empty cells take no room, however far apart the others lie.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

use super::error::Error;
use super::limits::{self, Room};

/// How the file stored a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    /// Its point is therefore a decimal point.
    Number,
    /// A formula that was saved as 0, as were all the others in its column.
    ZeroFormula,
    /// A formula that was never calculated.
    Unsaved,
    /// A number from a row above, with which the cell is merged.
    MergedNumber,
    /// Text from a row above, likewise.
    MergedText,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Where its text ends.
    end: u32,
    /// Its column in the upper 24 bits, and its kind in the lowest.
    place: u32,
}

impl Cell {
    const KINDS: [Kind; 6] =
        [Kind::Text, Kind::Number, Kind::ZeroFormula, Kind::Unsaved, Kind::MergedNumber, Kind::MergedText];

    fn new(end: usize, column: usize, kind: Kind) -> Self {
        Self { end: end as u32, place: (column as u32) << 8 | kind as u32 }
    }

    fn column(self) -> usize {
        (self.place >> 8) as usize
    }

    fn kind(self) -> Kind {
        Self::KINDS[(self.place & 0xff) as usize]
    }
}

#[derive(Clone, Copy, Debug)]
struct Span {
    number: u32,
    first: u32,
    count: u32,
    width: u32,
}

/// What a file says of a table, beside its cells.
#[derive(Clone, Debug, Default)]
pub(super) struct About {
    /// What separated the fields, if the file was text.
    pub(super) separator: Option<u8>,
    /// Which part of the file it is, such as `sheet "Villages"`.
    pub(super) part: Option<String>,
    /// The name by which that part is picked, and those of all the file's parts.
    pub(super) sheet: Option<String>,
    pub(super) sheets: Vec<String>,
    /// The format gives the header, as row 0, and every other row is data.
    pub(super) is_records: bool,
    /// The column that holds the features of a map layer.
    pub(super) geometry: Option<usize>,
    /// The coordinate system of that column.
    pub(super) system: Option<String>,
    /// The numbers of the rows that a workbook hides, in order.
    pub(super) hidden_rows: Vec<usize>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
    /// What the reader decided, for the user.
    pub(super) remarks: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Grid {
    text: String,
    cells: Vec<Cell>,
    /// None is wholly empty.
    rows: Vec<Span>,
    /// The first cell of the row that is being filled.
    open: usize,
    pub(super) room: Room,
    pub(super) about: About,
}

/// One row of a [`Grid`].
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    grid: &'a Grid,
    first: u32,
    count: u32,
    /// The number of fields, empty ones included.
    pub(super) width: usize,
    /// As an editor or a spreadsheet shows it.
    pub(super) number: usize,
}

impl Grid {
    pub(super) fn new(room: Room) -> Self {
        Self {
            text: String::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            open: 0,
            room,
            about: About::default(),
        }
    }

    /// Adds a cell to the open row, to the right of those that it has.
    pub(super) fn put(&mut self, column: usize, cell: &str, kind: Kind) -> Result<(), Error> {
        let invisible = |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}');
        let cell = cell.trim_matches(invisible);
        if cell.is_empty() {
            return Ok(());
        } else if column >= limits::COLUMNS {
            return Err(limits::too_many_columns());
        } else if self.cells[self.open..].last().is_some_and(|last| last.column() >= column) {
            return Err(Error::because("the file is damaged: the cells of a row are out of order"));
        }
        self.check_room(1, cell.len())?;
        if cell.is_ascii() {
            self.text.push_str(cell);
        } else {
            self.text.extend(cell.nfc());
            self.check_room(1, 0)?;
        }
        self.cells.push(Cell::new(self.text.len(), column, kind));
        Ok(())
    }

    /// Fails if so many more cells, with so much text, would not fit.
    pub(super) fn check_room(&self, cells: usize, bytes: usize) -> Result<(), Error> {
        self.room.check(self.cells.len().saturating_add(cells), self.text.len().saturating_add(bytes))
    }

    pub(super) fn room_left(&self) -> Room {
        Room { cells: self.room.cells - self.cells.len(), bytes: self.room.bytes - self.text.len() }
    }

    /// Closes the open row, which has at least so many fields. An empty row is left out, and gives `false`.
    pub(super) fn end_row(&mut self, number: usize, fields: usize) -> bool {
        let Some(last) = self.cells[self.open..].last() else { return false };
        self.rows.push(Span {
            number: u32::try_from(number).unwrap_or(u32::MAX),
            first: self.open as u32,
            count: (self.cells.len() - self.open) as u32,
            width: fields.clamp(last.column() + 1, limits::COLUMNS) as u32,
        });
        self.open = self.cells.len();
        true
    }

    /// Adds a whole row of text.
    pub(super) fn push<'a>(
        &mut self,
        number: usize,
        cells: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), Error> {
        let mut fields = 0;
        for cell in cells {
            self.put(fields, cell, Kind::Text).map_err(|error| error.in_row(number))?;
            fields += 1;
        }
        self.end_row(number, fields);
        Ok(())
    }

    /// Puts the rows in the order of their numbers.
    pub(super) fn sort(&mut self) {
        self.rows.sort_by_key(|row| row.number);
    }

    /// Keeps the rows whose numbers are wanted.
    pub(super) fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        self.rows.retain(|row| wanted(row.number as usize));
    }

    /// Gives each cell a kind by its column and the kind that it has.
    pub(super) fn reclassify(&mut self, kind: impl Fn(usize, Kind) -> Kind) {
        for cell in &mut self.cells {
            *cell = Cell::new(cell.end as usize, cell.column(), kind(cell.column(), cell.kind()));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn row(&self, index: usize) -> Row<'_> {
        let Span { number, first, count, width } = self.rows[index];
        Row { grid: self, first, count, width: width as usize, number: number as usize }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    fn text(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.cells[before].end);
        &self.text[start as usize..self.cells[index].end as usize]
    }
}

impl<'a> Row<'a> {
    fn find(self, column: usize) -> Option<usize> {
        let cells = &self.grid.cells[self.first as usize..][..self.count as usize];
        let offset = match cells.get(column) {
            Some(cell) if cell.column() == column => column,
            _ => cells.binary_search_by_key(&column, |cell| cell.column()).ok()?,
        };
        Some(self.first as usize + offset)
    }

    /// Empty beyond the end of the row.
    pub(super) fn cell(self, column: usize) -> &'a str {
        self.find(column).map_or("", |index| self.grid.text(index))
    }

    pub(super) fn kind(self, column: usize) -> Kind {
        self.find(column).map_or(Kind::Text, |index| self.grid.cells[index].kind())
    }

    pub(super) fn is_typed(self, column: usize) -> bool {
        matches!(self.kind(column), Kind::Number | Kind::ZeroFormula | Kind::MergedNumber)
    }

    /// The cells that are not empty, with their columns.
    pub(super) fn entries(
        self,
    ) -> impl DoubleEndedIterator<Item = (usize, &'a str)> + ExactSizeIterator + Clone {
        let indices = self.first as usize..(self.first + self.count) as usize;
        indices.map(move |index| (self.grid.cells[index].column(), self.grid.text(index)))
    }

    pub(super) fn filled(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        self.entries().map(|entry| entry.1)
    }
}
