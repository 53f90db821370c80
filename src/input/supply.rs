//! What each site can hand out, what it costs, and whether it may be chosen.

use unicode_normalization::UnicodeNormalization;

use super::columns::Columns;
use super::error::quoted;
use super::grid::Row;
use super::number::Numbers;
use super::role::is_one_of;
use super::roster::Roster;
use super::table::Table;
use super::{Error, Role, Source};
use crate::instance::{Decimal, SiteStatus};

pub(super) const ROLES: [Role; 6] =
    [Role::Capacity, Role::Cost, Role::Status, Role::Existing, Role::Excluded, Role::Candidate];

const UNLIMITED: &str = "unlimited inf infinite infinity illimite illimitee infini";
const YES: &str = "yes y true x oui o vrai";
const NO: &str = "no n false non faux";
const STATUSES: [(SiteStatus, &str); 3] = [
    (SiteStatus::Candidate, "candidate candidat new nouveau possible potential potentiel"),
    (SiteStatus::Existing, "existing exists existant existante existe open ouvert"),
    (SiteStatus::Excluded, "excluded exclude exclu exclue ruledout forbidden interdit"),
];

/// Where a table keeps the terms of its sites.
pub(super) struct Layout {
    capacity: Option<usize>,
    cost: Option<usize>,
    statuses: Vec<(Role, usize)>,
}

pub(super) struct Terms {
    pub(super) capacity: Option<Decimal>,
    pub(super) cost: Decimal,
    pub(super) status: SiteStatus,
}

impl Layout {
    pub(super) fn find(table: &Table, columns: &mut Columns<'_>, source: &Source) -> Result<Self, Error> {
        let capacity = if source.capacity.is_some() { None } else { columns.find(Role::Capacity)? };
        let cost = if source.cost.is_some() { None } else { columns.find(Role::Cost)? };
        let mut statuses = Vec::new();
        for role in [Role::Status, Role::Existing, Role::Excluded, Role::Candidate] {
            // A status may be of another kind altogether, such as rural or urban.
            let is_ours = |&column: &usize| table.rows().any(|row| named_status(row.cell(column)).is_some());
            if role != Role::Status || columns.is_named(role) || columns.candidates(role).iter().any(is_ours)
            {
                statuses.extend(columns.find(role)?.map(|column| (role, column)));
            }
        }
        Ok(Self { capacity, cost, statuses })
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = usize> {
        self.capacity.into_iter().chain(self.cost)
    }

    /// What stands in for the columns that are not read.
    pub(super) fn defaults(&self, source: &Source) -> impl Iterator<Item = String> {
        let capacity = match source.capacity {
            Some(capacity) => format!("every site has a capacity of {capacity}"),
            None => "no capacity is given, so every site is unlimited (--capacity sets one)".into(),
        };
        let cost = match source.cost {
            Some(cost) => format!("every site costs {cost}"),
            None => "no cost is given, so every site costs 1 (--cost sets another)".into(),
        };
        [(self.capacity, capacity), (self.cost, cost)]
            .into_iter()
            .filter(|pair| pair.0.is_none())
            .map(|pair| pair.1)
    }

    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        numbers: &mut Numbers<'_>,
        source: &Source,
        roster: &Roster<'_>,
    ) -> Result<Vec<Terms>, Error> {
        let ordered = ordered_statuses(table, source, roster)?;
        let mut all = Vec::with_capacity(rows.len());
        for (&row, ordered) in rows.iter().zip(ordered) {
            let status = ordered.map_or_else(|| self.status(table, row), Ok)?;
            let is_moot = |column: usize, needed: bool| !needed && row.cell(column).is_empty();
            let capacity = match self.capacity {
                Some(column) if is_moot(column, status != SiteStatus::Excluded) => None,
                Some(column) if row.cell(column) == "∞" || is_word(row.cell(column), UNLIMITED) => None,
                Some(column) => Some(numbers.amount(row, column, Role::Capacity)?),
                None => source.capacity,
            };
            let cost = match self.cost {
                Some(column) if is_moot(column, status == SiteStatus::Candidate) => Decimal::ZERO,
                Some(column) => numbers.amount(row, column, Role::Cost)?,
                None => source.cost.unwrap_or(Decimal::ONE),
            };
            all.push(Terms { capacity, cost, status });
        }
        Ok(all)
    }

    fn status(&self, table: &Table, row: Row<'_>) -> Result<SiteStatus, Error> {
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

/// The statuses that flags give, which overrule the table.
fn ordered_statuses(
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
    Ok(statuses)
}

fn is_word(cell: &str, choices: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && is_one_of(cell, choices)
}

fn named_status(cell: &str) -> Option<SiteStatus> {
    STATUSES.iter().find(|status| is_word(cell, status.1)).map(|status| status.0)
}

fn yes_or_no(cell: &str) -> Option<bool> {
    let value = super::number::small(cell);
    [(true, 1.0, YES), (false, 0.0, NO)]
        .iter()
        .find(|a| value == Some(a.1) || is_word(cell, a.2))
        .map(|a| a.0)
}
