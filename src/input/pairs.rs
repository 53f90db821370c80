//! Two columns of numbers, such as the objectives of a frontier, from a table in any of the usual forms.

use super::grid::Row;
use super::number::{self, Numbers};
use super::role::{is_one_of, key};
use super::table::Table;
use super::{DecimalMark, Error, Role};

/// A table of numbers, with or without a header.
pub(crate) struct NumberTable(Table);

impl NumberTable {
    /// `headers` are those that the caller knows, in lower case and with spaces only between them.
    pub(crate) fn parse(name: &str, bytes: &[u8], headers: &str) -> Result<Self, Error> {
        let judge = |row: Row<'_>| {
            let known = row.filled().filter(|cell| is_one_of(&key(cell), headers)).count();
            known + usize::from(row.filled().count() > 1 && !row.filled().any(is_number))
        };
        let mut table = Table::parse(name.into(), bytes, (None, ""), None, &judge)?;
        if table.header().filled().any(is_number) {
            table.drop_header();
        }
        let is_data = |row: &Row<'_>| row.filled().count() > 1 && row.filled().all(is_number);
        if table.preamble().any(|row| is_data(&row)) {
            let cause = "this row is not like the numbers above it; correct it or remove it";
            return Err(table.error(cause).in_row(table.header().number));
        }
        table.check_alignment(&table.rows().collect::<Vec<_>>())?;
        Ok(Self(table))
    }

    /// The column under a header.
    pub(crate) fn find(&self, header: &str) -> Option<usize> {
        self.0.header().cells().position(|cell| key(cell) == header)
    }

    /// The two columns that hold anything, if there are just two.
    pub(crate) fn only_pair(&self) -> Option<[usize; 2]> {
        let is_used = |&column: &usize| self.0.rows().any(|row| !row.cell(column).is_empty());
        (0..self.0.width()).filter(is_used).collect::<Vec<_>>().try_into().ok()
    }

    /// Whether a column holds more than one value.
    pub(crate) fn varies(&self, column: usize) -> bool {
        let mut cells = self.0.rows().map(|row| row.cell(column));
        cells.next().is_some_and(|first| cells.any(|cell| cell != first))
    }

    /// The numbers of two columns, row by row. Those of the first may carry a currency.
    pub(crate) fn pairs(
        &self,
        columns: [usize; 2],
        mark: Option<DecimalMark>,
    ) -> Result<Vec<[f64; 2]>, Error> {
        let mut numbers = Numbers::new(&self.0, mark, &columns, &[]);
        let pair = |row| {
            Ok([numbers.real(row, columns[0], Role::Cost)?, numbers.real(row, columns[1], Role::Demand)?])
        };
        self.0.rows().map(pair).collect()
    }

    /// What was skipped or assumed, for the user.
    pub(crate) fn notes(&self) -> &[String] {
        &self.0.notes
    }
}

fn is_number(cell: &str) -> bool {
    !cell.starts_with(char::is_alphabetic) && number::loosely(cell).is_some()
}
