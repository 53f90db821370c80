//! What reading the places and reading the sites have in common.

use super::attributes::Attributes;
use super::cells::Numbers;
use super::columns::count_headers;
use super::data::Input;
use super::error::Error;
use super::frame::{Frame, Located};
use super::grid::Row;
use super::preview::TableKind;
use super::role::Role;
use super::roster::Roster;
use super::source::Source;
use super::table::Table;
use super::{coordinates, labels};
use crate::instance::Label;

/// The places or the sites of a table, and how it was read.
pub(super) struct Listing<'a> {
    pub(super) table: &'a Table,
    pub(super) layout: labels::Layout,
    pub(super) frame: Frame,
    /// The row of each label, and the columns that could be other keys to them.
    pub(super) rows: Vec<Row<'a>>,
    pub(super) spare: Vec<usize>,
    pub(super) labels: Vec<Label>,
    pub(super) attributes: Attributes,
}

impl Listing<'_> {
    pub(super) fn roster(&self, kind: &'static str) -> Roster<'_> {
        Roster::new(kind, self.table, &self.layout, (&self.rows, &self.spare), &self.labels)
    }

    pub(super) fn located(&mut self) -> Located<'_> {
        Located { table: self.table, frame: self.frame.clone(), labels: &mut self.labels }
    }
}

pub(super) fn check_length(table: &Table, most: usize, spare: usize) -> Result<(), Error> {
    if table.len() > most + spare {
        Err(table.error(format!("there are more than {most} rows, which is the limit")))
    } else {
        Ok(())
    }
}

pub(super) fn open(
    source: &Source,
    input: &Input,
    kind: TableKind,
    sheets: &str,
    roles: &[Role],
) -> Result<Table, Error> {
    let table = Table::read(input, source, sheets, &|row| count_headers(row, roles, &source.columns))?;
    Ok(table.shown_as(kind, input, roles, source))
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}; ", if count == 1 { "" } else { "s" })
}

pub(super) fn numbers<'a>(
    source: &Source,
    table: &'a Table,
    layout: &coordinates::Layout,
    amounts: impl Iterator<Item = usize>,
) -> Numbers<'a> {
    let (angles, lengths) = layout.angles_and_lengths();
    let amounts: Vec<usize> = amounts.chain(lengths.iter().copied()).collect();
    Numbers::new(table, source.decimal_mark, &amounts, angles)
}
