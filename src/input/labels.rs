//! Ids and names: what the tables of places and of sites have in common, beside their coordinates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted};
use super::grid::Row;
use super::role::Role;
use super::table::Table;
use super::words::{has_any, has_stem, words};
use crate::instance::{Label, MAX_PLACES, Position};
use crate::message::Setting;

/// The roles of the id and the name.
pub(super) const OF_PLACES: [Role; 2] = [Role::Id, Role::Name];
pub(super) const OF_SITES: [Role; 2] = [Role::SiteId, Role::SiteName];

/// How the words begin that say what has the name, in a header such as `Facility Name`.
const PLACE_NOUNS: &str =
    "place village settlement localit town city camp site communit hamlet neighbo quartier";
const SITE_NOUNS: &str = "site fac hf shelter cent school ecole hospital hopital clinic warehouse entrepot depot store hub \
                          structure etablissement building venue hall";
/// A name with one of these is that of someone or something else.
const OTHERS: &str = "contact manager owner director head chief enumerator focal responsable user first last scenario file \
                      layer type category agency partner";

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
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        [id_role, name]: [Role; 2],
    ) -> Result<Self, Error> {
        let is_sure = columns.peek(id_role)?.is_some_and(|column| columns.is_sure(id_role, column));
        let is_settled = columns.is_settled(id_role);
        Ok(Self {
            id: columns.find(id_role)?,
            name: find_name(table, columns, name)?,
            id_role,
            is_settled,
            is_sure,
        })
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
                    "give each row its own, name another column with {}, or number the rows with {}",
                    Setting::Column.pair(self.id_role, "HEADER"),
                    Setting::Column.pair(self.id_role, "none")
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

/// The column with a usual header for a name, unless another says in so many words that it has the names.
///
/// Of those, one that names the right kind of thing is best, and then the one that tells most rows apart.
fn find_name(table: &Table, columns: &mut Columns<'_>, role: Role) -> Result<Option<usize>, Error> {
    let header = |column: usize| words(table.header().cell(column));
    let says_name = |&column: &usize| {
        let is_name =
            |word: &String| word.ends_with("name") || has_any(std::slice::from_ref(word), "nom nam");
        header(column).iter().any(is_name) && !has_any(&header(column), OTHERS)
    };
    let usual = columns.peek(role)?;
    if columns.is_settled(role) || usual.is_some_and(|column| says_name(&column)) {
        return columns.find(role);
    }
    let nouns = if role == Role::Name { PLACE_NOUNS } else { SITE_NOUNS };
    let has_noun = |column: usize| header(column).iter().any(|word| has_stem(word, nouns));
    // A Shapefile cuts `Facility Name` to `Facility N`.
    let is_stump = |&column: &usize| {
        has_noun(column) && header(column).last().is_some_and(|word| word == "n" || word == "na")
    };
    let is_kind = |&column: &usize| {
        role == Role::SiteName
            && matches!(&header(column)[..], [last] | [_, last] if has_stem(last, nouns))
            && !columns.is_numeric(column)
    };
    let free = (0..table.width()).filter(|&column| columns.is_free(column));
    let others =
        free.filter(|column| says_name(column) || is_stump(column) || is_kind(column)).take(MOST_RIVALS);
    let merit = |column: usize| {
        let distinct = table.column(column).filter(|cell| !cell.is_empty()).collect::<FxHashSet<_>>().len();
        let is_telling = has_noun(column) && (says_name(&column) || is_stump(&column));
        (distinct > 0 && (is_telling || Some(column) == usual || 2 * distinct > table.len())).then_some((
            is_telling,
            distinct,
            Some(column) == usual,
            std::cmp::Reverse(column),
        ))
    };
    let best = usual.into_iter().chain(others).filter_map(merit).max().map(|merit| merit.3.0);
    best.into_iter().for_each(|column| columns.take(role, column));
    Ok(best)
}
