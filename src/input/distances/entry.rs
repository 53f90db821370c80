//! One distance of a file, and what a list and a matrix share in reading it.

use rustc_hash::FxHashSet;

use super::ends::Vocabulary;
use crate::input::cells::Numbers;
use crate::input::error::Error;
use crate::input::grid::Row;
use crate::input::role::Role;
use crate::input::roster::Roster;
use crate::input::source::Source;
use crate::input::table::Table;
use crate::input::words::{is_blank, is_one_of, words};

const UNREACHABLE: &str = "unreachable inf infinity infinite inaccessible noroute";

/// A distance, with the row that gave it. It is infinite for a pair that is said to be out of reach.
pub(super) struct Entry {
    pub(super) place: u32,
    pub(super) site: u32,
    /// `None` if it holds for all.
    pub(super) scenario: Option<u32>,
    pub(super) distance: f64,
    pub(super) row: u32,
}

/// The distances of a file, and how it was read.
pub(super) struct Entries {
    pub(super) all: Vec<Entry>,
    pub(super) notes: Vec<String>,
    /// What to ask, if nothing said which end has the places and that turns out to matter.
    pub(super) doubt: Option<Error>,
}

/// A table of distances, with the places and the sites that it refers to.
pub(super) struct Reader<'a> {
    pub(super) table: &'a Table,
    pub(super) source: &'a Source,
    pub(super) places: &'a Roster<'a>,
    pub(super) sites: &'a Roster<'a>,
    pub(super) vocabulary: Vocabulary,
}

impl Reader<'_> {
    pub(super) fn check_references<'a>(
        &self,
        roster: &Roster<'_>,
        references: impl Iterator<Item = &'a str>,
        header: &str,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        let note = roster
            .check_references(&distinct(references), &words(header))
            .map_err(|cause| self.table.error(cause))?;
        let note = note.map(|note| self.table.remark(note)).filter(|note| !notes.contains(note));
        notes.extend(note);
        Ok(())
    }
}

/// Sets no room aside for each cell, as collecting would: millions of cells hold a few thousand ids.
pub(super) fn distinct<'a>(cells: impl Iterator<Item = &'a str>) -> FxHashSet<&'a str> {
    let mut distinct = FxHashSet::default();
    for cell in cells {
        distinct.insert(cell);
    }
    distinct
}

pub(super) fn is_unreachable(cell: &str) -> bool {
    cell == "∞" || (cell.starts_with(char::is_alphabetic) && is_one_of(cell, UNREACHABLE))
}

/// `None` if the cell gives none.
pub(super) fn read_distance(
    numbers: &mut Numbers<'_>,
    row: Row<'_>,
    column: usize,
) -> Result<Option<f64>, Error> {
    match row.cell(column) {
        cell if is_blank(cell) => Ok(None),
        cell if is_unreachable(cell) => Ok(Some(f64::INFINITY)),
        _ => numbers.non_negative(row, column, Role::Distance).map(Some),
    }
}

pub(super) fn blanks(count: usize) -> String {
    if count == 0 { String::new() } else { format!("; {count} cells with no distance count as out of reach") }
}
