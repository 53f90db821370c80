//! Two columns of numbers, such as the objectives of a frontier, from a table in any of the usual forms.

use super::cells::Numbers;
use super::choices::DecimalMark;
use super::data::Input;
use super::error::Error;
use super::format::{self, Request};
use super::grid::Row;
use super::heading::Heading;
use super::number::is_number;
use super::role::Role;
use super::table::Table;
use super::words::is_one_of;

/// A table of numbers, with or without a header.
pub(crate) struct NumberTable(Table);

impl NumberTable {
    /// `headers` are those that the caller knows, in lower case and with spaces only between them.
    pub(crate) fn read(input: &Input, headers: &str) -> Result<Self, Error> {
        let name = &input.display().to_string();
        let judge = |row: Row<'_>| {
            let known = row.filled().filter(|cell| is_one_of(&Heading::new(cell).key, headers)).count();
            known + usize::from(row.filled().count() > 1 && !row.filled().any(is_number))
        };
        let request =
            Request { name, part: None, usual_names: "", encoding: None, judge: &judge, keeps_shapes: false };
        let mut table = Table::new(format::read(input, request), request)?;
        if table.header().filled().any(is_number) {
            table.drop_header();
        }
        let is_data = |row: &Row<'_>| row.filled().count() > 1 && row.filled().all(is_number);
        if table.preamble().any(|row| is_data(&row)) {
            let cause = "this row is not like the numbers above it; correct it or remove it";
            return Err(table.error(cause).in_row(table.header().number));
        }
        table.check_alignment(table.rows())?;
        Ok(Self(table))
    }

    /// The column under a header.
    pub(crate) fn find(&self, header: &str) -> Option<usize> {
        self.0.header().entries().find(|entry| Heading::new(entry.1).key == header).map(|entry| entry.0)
    }

    /// The two columns that hold anything, if there are just two.
    pub(crate) fn only_pair(&self) -> Option<[usize; 2]> {
        let is_used = |&column: &usize| self.0.filled(column) > 0;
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
