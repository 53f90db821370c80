//! Whether each site exists already, is ruled out, or may be chosen.
//!
//! A status may be about something else: a camp or a school is "open" too. So a guessed column must say it in words
//! that can only be about a centre, and must leave something to decide.

use unicode_normalization::UnicodeNormalization;

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted};
use super::grid::Row;
use super::number;
use super::role::Role;
use super::roster::Roster;
use super::source::Source;
use super::table::Table;
use super::words::{is_one_of, words};
use crate::instance::SiteStatus;

const YES: &str = "yes y true x oui o vrai";
const NO: &str = "no n false non faux";
const STATUSES: [(SiteStatus, &str); 3] = [
    (SiteStatus::Candidate, "candidate candidat new nouveau possible potential potentiel"),
    (SiteStatus::Existing, "existing exists existant existante existe open ouvert ouverte"),
    (SiteStatus::Excluded, "excluded exclude exclu exclue ruledout forbidden interdit"),
];
/// Those of the words that are as often said of a place, or of a building that is no centre yet.
const VAGUE: &str = "open ouvert ouverte new nouveau possible";

const LEGEND: &str = "or ou if si blank empty vide optional site centre center facility depot";

/// The columns that say it.
pub(super) struct Layout {
    statuses: Vec<(Role, usize)>,
}

impl Layout {
    pub(super) fn find(table: &Table, columns: &mut Columns<'_>, source: &Source) -> Result<Self, Error> {
        for (_, column) in columns.fits(Role::Status).into_iter().take(MOST_RIVALS) {
            columns.check_saved(column)?;
            let tells = |cell: &str| {
                named_status(cell)
                    .is_some_and(|status| status != SiteStatus::Candidate || !is_word(cell, VAGUE))
            };
            if table.filled(column) > 0 && !table.column(column).any(tells) {
                columns.set_aside(
                    column,
                    Role::Status,
                    "it says nowhere that a site is a candidate, existing or excluded",
                );
            }
        }
        let mut statuses = Vec::new();
        for role in [Role::Status, Role::Existing, Role::Excluded, Role::Candidate] {
            let Some(column) = columns.find(role)? else { continue };
            columns.check_saved(column)?;
            if !columns.is_named(role) {
                check_guess(table, role, column, source.sites.is_none())?;
            }
            statuses.push((role, column));
        }
        Ok(Self { statuses })
    }

    pub(super) fn status(&self, table: &Table, row: Row<'_>) -> Result<SiteStatus, Error> {
        let (mut existing, mut excluded, mut barred) = (None, None, false);
        for &(role, column) in &self.statuses {
            let cell = row.cell(column);
            let said = match role {
                Role::Candidate if cell.is_empty() => {
                    return Err(table.error_at(row, column, "the cell is empty; write yes or no"));
                }
                _ if cell.is_empty() => continue,
                Role::Status => {
                    let unknown =
                        || table.bad_cell(row, column, "is no status; write candidate, existing or excluded");
                    named_status(cell).ok_or_else(unknown)?
                }
                _ => match (role, yes_or_no(cell)) {
                    (_, None) => {
                        return Err(table.bad_cell(row, column, "is neither yes nor no; write one of them"));
                    }
                    (Role::Existing, Some(true)) => SiteStatus::Existing,
                    (Role::Excluded, Some(true)) => SiteStatus::Excluded,
                    (_, Some(yes)) => {
                        barred |= role == Role::Candidate && !yes;
                        continue;
                    }
                },
            };
            existing = existing.or((said == SiteStatus::Existing).then_some(column));
            excluded = excluded.or((said == SiteStatus::Excluded).then_some(column));
        }
        match (existing, excluded) {
            (Some(_), Some(column)) => {
                Err(table.error_at(row, column, "the site is both existing and excluded; choose one"))
            }
            (Some(_), None) => Ok(SiteStatus::Existing),
            (None, None) if !barred => Ok(SiteStatus::Candidate),
            (None, _) => Ok(SiteStatus::Excluded),
        }
    }
}

/// Fails if a column that was not named may be about something else.
fn check_guess(table: &Table, role: Role, column: usize, is_of_places: bool) -> Result<(), Error> {
    let title = quoted(&table.heading(column));
    let cells = || table.rows().map(|row| (row, row.cell(column))).filter(|cell| !cell.1.is_empty());
    let Some((row, cell)) = cells().find(|cell| role != Role::Status || named_status(cell.1).is_some())
    else {
        return Ok(());
    };
    let or_not = format!("if the column is about something else, add --column {role}=none");
    if let Some((odd, _)) = cells().find(|cell| role == Role::Status && named_status(cell.1).is_none()) {
        let fault = format!(
            "is no status, though {} is; write candidate, existing or excluded, or {or_not}",
            quoted(cell)
        );
        return Err(table.bad_cell(odd, column, &fault));
    }
    let exists = |cell: &str| match role {
        Role::Status => named_status(cell) == Some(SiteStatus::Existing),
        _ => role == Role::Existing && yes_or_no(cell) == Some(true),
    };
    let (row, meaning) = if role == Role::Status && cells().all(|cell| is_word(cell.1, VAGUE)) {
        (cells().find(|cell| exists(cell.1)).map_or(row, |cell| cell.0), "that a centre stands here already")
    } else if is_of_places && table.len() > 1 && table.column(column).all(exists) {
        (row, "that a centre stands in every place already")
    } else if is_qualified(&title) || (is_of_places && is_one_of(&title, "eligible")) {
        (row, "whether a centre may stand here")
    } else {
        return Ok(());
    };
    Err(table.bad_cell(
        row,
        column,
        &format!("may say {meaning}; if so, add --column {role}={title}, and {or_not}"),
    ))
}

/// Whether the brackets of a header say more than how the cells are written, as in `Existing (water point)`.
fn is_qualified(header: &str) -> bool {
    let is_legend =
        |word: &String| yes_or_no(word).is_some() || named_status(word).is_some() || is_one_of(word, LEGEND);
    header.split_once(['(', '[']).is_some_and(|(_, inside)| !words(inside).iter().all(is_legend))
}

/// The statuses that flags give, which overrule the table.
pub(super) fn ordered(
    table: &Table,
    source: &Source,
    roster: &Roster<'_>,
) -> Result<Vec<Option<SiteStatus>>, Error> {
    let mut statuses = vec![None; roster.labels.len()];
    for (id, status) in &source.statuses {
        let flag = if *status == SiteStatus::Existing { "--existing" } else { "--exclude" };
        let refuse = |fault: &str| table.error(format!("{flag} {} {fault}", quoted(id)));
        let site = roster.find(&id.trim().nfc().collect::<String>()).map_err(|fault| refuse(&fault))?;
        if statuses[site].replace(*status).is_some_and(|earlier| earlier != *status) {
            return Err(refuse("is both existing and excluded; choose one"));
        }
    }
    let ids = source.statuses.iter().map(|status| status.0.trim()).collect();
    roster.check_references(&ids, &[]).map_err(|cause| table.error(cause))?;
    Ok(statuses)
}

pub(super) fn is_word(cell: &str, choices: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && is_one_of(cell, choices)
}

fn named_status(cell: &str) -> Option<SiteStatus> {
    STATUSES.iter().find(|status| is_word(cell, status.1)).map(|status| status.0)
}

fn yes_or_no(cell: &str) -> Option<bool> {
    let value = number::small(cell);
    [(true, 1.0, YES), (false, 0.0, NO)]
        .iter()
        .find(|a| value == Some(a.1) || is_word(cell, a.2))
        .map(|a| a.0)
}
