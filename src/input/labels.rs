//! Ids and names: what the tables of places and of sites have in common, beside their coordinates.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::error::{Error, quoted};
use super::grid::Row;
use super::role::Role;
use super::table::Table;
use crate::instance::{Label, MAX_PLACES, Position};

/// The roles of the id and the name.
pub(super) const OF_PLACES: [Role; 2] = [Role::Id, Role::Name];
pub(super) const OF_SITES: [Role; 2] = [Role::SiteId, Role::SiteName];

/// Where a table keeps its labels.
pub(super) struct Layout {
    pub(super) id: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) id_role: Role,
    /// Whether the user said which column has the ids, or that none has.
    pub(super) is_settled: bool,
    /// Whether that column bears the role's own name.
    pub(super) is_sure: bool,
}

impl Layout {
    pub(super) fn find(columns: &mut Columns<'_>, [id_role, name]: [Role; 2]) -> Result<Self, Error> {
        let is_sure = columns.peek(id_role)?.is_some_and(|column| columns.is_sure(id_role, column));
        let is_settled = columns.is_settled(id_role);
        Ok(Self { id: columns.find(id_role)?, name: columns.find(name)?, id_role, is_settled, is_sure })
    }

    /// Reads one label from each row. A row with no id takes its number among the rows of data.
    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        mut position: impl FnMut(Row<'_>) -> Result<Option<Position>, Error>,
    ) -> Result<Vec<Label>, Error> {
        if rows.len() > MAX_PLACES {
            return Err(table.error(format!("there are more than {MAX_PLACES} rows, which is the limit")));
        }
        let mut first_rows = FxHashMap::default();
        let mut labels = Vec::with_capacity(rows.len());
        for (&row, count) in rows.iter().zip(1_usize..) {
            let given = self.id.map(|column| row.cell(column)).filter(|id| !id.is_empty());
            let id = given.map_or_else(|| count.to_string(), str::to_owned);
            if let (Some(first), Some(column)) = (first_rows.insert(id.clone(), row.number), self.id) {
                let remedy = format!(
                    "give each row its own, or name another column with --column {}=HEADER",
                    self.id_role
                );
                return Err(table.error_at(
                    row,
                    column,
                    format!("the id {} is also that of row {first}; {remedy}", quoted(&id)),
                ));
            }
            let name = self.name.map_or("", |column| row.cell(column)).to_owned();
            labels.push(Label { id, name, position: position(row)? });
        }
        Ok(labels)
    }
}
