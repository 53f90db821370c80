//! Each place's district, and whether it is required.

use rustc_hash::FxHashMap;

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted};
use super::grid::Row;
use super::number;
use super::role::Role;
use super::source::Source;
use super::status::yes_or_no;
use super::table::Table;
use super::words::{is_blank, is_one_of, words};
use crate::message::Setting;

pub(super) const ROLES: [Role; 2] = [Role::District, Role::Required];

/// What a table says of one place.
pub(super) struct Standing {
    /// Empty if it has none.
    pub(super) district: String,
    pub(super) is_required: bool,
}

pub(super) struct Layout {
    district: Option<usize>,
    required: Option<usize>,
    /// The column of districts, if only its header proposes it. It may still serve as a key to the places.
    pub(super) guessed: Option<usize>,
}

impl Layout {
    pub(super) fn find(table: &Table, columns: &mut Columns<'_>, source: &Source) -> Result<Self, Error> {
        for (_, column) in columns.fits(Role::Required).into_iter().take(MOST_RIVALS) {
            columns.check_saved(column)?;
            let cells = || table.column(column).filter(|cell| !is_blank(cell));
            let has_others = cells().any(|cell| is_required(cell).is_none());
            if has_others && !cells().any(|cell| is_required(cell).is_some() && !number::is_number(cell)) {
                columns.set_aside(column, Role::Required, "it does not say yes or no");
            }
        }
        let required = columns.find(Role::Required)?;
        let district = match columns.peek(Role::District) {
            Ok(None) if source.district_floor.is_some() => {
                return Err(columns.missing(
                    &format!("districts of {}", Setting::DistrictFloor),
                    Role::District,
                    "",
                ));
            }
            // No plan depends on them, so a doubt need not stop the run.
            Err(_) if source.district_floor.is_none() && !columns.is_named(Role::District) => {
                columns.note(format!(
                    "several columns may be the district; {} chooses one",
                    Setting::Column.pair("district", "HEADER")
                ));
                None
            }
            found => found?,
        };
        district.into_iter().for_each(|column| columns.take(Role::District, column));
        Ok(Self { district, required, guessed: district.filter(|_| !columns.is_named(Role::District)) })
    }

    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        notes: &mut Vec<String>,
    ) -> Result<Vec<Standing>, Error> {
        let standing = |&row: &Row<'_>| {
            let district = self.district.map(|column| row.cell(column)).filter(|cell| !is_blank(cell));
            let is_required = match self.required.filter(|&column| !is_blank(row.cell(column))) {
                Some(column) => is_required(row.cell(column)).ok_or_else(|| {
                    let fault = format!(
                        "is neither yes nor no; write one of them, or add {}",
                        Setting::Column.pair("required", "none")
                    );
                    table.bad_cell(row, column, &fault)
                })?,
                None => false,
            };
            Ok(Standing { district: district.unwrap_or_default().into(), is_required })
        };
        let all: Vec<Standing> = rows.iter().map(standing).collect::<Result<_, Error>>()?;
        let outside = all.iter().filter(|own| own.district.is_empty()).count();
        if self.district.is_some() && outside > 0 {
            notes.push(
                table.remark(format!("{outside} of the places have no district, and count towards none")),
            );
        }
        if let Some([one, other]) = spelt_twice(&all).map(|pair| pair.map(quoted)) {
            notes.push(table.remark(format!(
                "{one} and {other} count as two districts; if they are one, spell it alike"
            )));
        }
        Ok(all)
    }
}

fn is_required(cell: &str) -> Option<bool> {
    yes_or_no(cell)
        .or_else(|| is_one_of(cell, "required requis obligatoire mandatory").then_some(true))
        .or_else(|| is_one_of(cell, "optional notrequired facultatif").then_some(false))
}

/// Two districts whose names differ only in case, accents or punctuation.
fn spelt_twice(all: &[Standing]) -> Option<[&str; 2]> {
    let mut names: Vec<&str> = all.iter().map(|own| own.district.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    let mut seen = FxHashMap::default();
    names.into_iter().find_map(|name| Some([seen.insert(words(name), name)?, name]))
}
