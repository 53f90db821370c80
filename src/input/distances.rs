//! Road distances or travel times, as a list of pairs or as a matrix. A pair that is missing is out of reach.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::columns::{Columns, count_headers};
use super::error::{quoted, some_of};
use super::grid::Row;
use super::number::{self, Numbers};
use super::role::is_one_of;
use super::roster::Roster;
use super::table::Table;
use super::{Error, Role, Source};
use crate::instance::{Place, Site};

pub(super) const ROLES: [Role; 3] = [Role::Place, Role::Site, Role::Distance];
/// A matrix may have this many columns beside its ids and distances without it counting against it.
const SPARE_COLUMNS: usize = 2;
const SHEETS: &str = "distances distance matrix matrice times temps";
const UNREACHABLE: &str = "unreachable inf infinity infinite inaccessible";
/// What people, R and routing engines leave in a matrix where there is no route.
const BLANKS: [&str; 5] = ["", "-", "NA", "NULL", "null"];

/// A distance, with the row that gave it. It is infinite for a pair that is said to be out of reach.
struct Entry {
    place: u32,
    site: u32,
    distance: f64,
    row: usize,
}

struct Reader<'a> {
    table: &'a Table,
    source: &'a Source,
    places: &'a Roster<'a>,
    sites: &'a Roster<'a>,
}

/// The pairs within the radius.
pub(super) fn read(
    path: &Path,
    source: &Source,
    places: &Roster<'_>,
    sites: &Roster<'_>,
    notes: &mut Vec<String>,
) -> Result<Vec<(Place, Site)>, Error> {
    let as_list = |row: Row<'_>| count_headers(row, &ROLES, &source.columns);
    // Short ids can pass for distances, so all that counts is that much of the row is ids. Its corner tells it
    // from a row of a list.
    let as_matrix = |row: Row<'_>| {
        let is_id = |cell: &&str| sites.knows(cell) || places.knows(cell);
        let ids = row.cells().filter(is_id).count();
        let is_corner = |cell: &str| !is_id(&cell) && number::small(cell).is_none();
        let has_corner = row.cells().any(is_corner) || (row.cell(0) == "0" && ids + 1 == row.width);
        if has_corner && ids > 0 && ids * 2 + SPARE_COLUMNS >= row.filled().count() { row.width } else { 0 }
    };
    let judge = |row: Row<'_>| match as_list(row) {
        0 => as_matrix(row),
        1 if row.filled().count() < ROLES.len() => as_matrix(row).max(1),
        headers => row.width + headers,
    };
    let table = Table::read(path, source, SHEETS, &judge)?;
    table.check_alignment(&table.rows().collect::<Vec<_>>())?;
    notes.extend_from_slice(&table.notes);

    let reader = Reader { table: &table, source, places, sites };
    let is_list = as_list(table.header()) >= 2 || as_matrix(table.header()) == 0;
    let is_named = source.columns.iter().any(|(role, _)| ROLES.contains(role));
    let (mut entries, layout) = if is_list || is_named { reader.list()? } else { reader.matrix()? };
    entries.sort_by_key(|entry| (entry.place, entry.site));
    reader.check_repeats(&entries)?;

    let near = entries.iter().filter(|entry| entry.distance <= source.radius);
    let mut pairs: Vec<(Place, Site)> = near.map(|entry| (Place(entry.place), Site(entry.site))).collect();
    pairs.dedup();
    notes.push(table.remark(format!("{layout}; {} pairs are within {}", pairs.len(), source.radius)));
    if source.sites.is_none() {
        notes.extend(omissions(&entries, places.labels.len()).map(|text| table.remark(text)));
    }
    Ok(pairs)
}

impl Reader<'_> {
    fn list(&self) -> Result<(Vec<Entry>, String), Error> {
        let mut columns = Columns::new(self.table, &ROLES, &self.source.columns)?;
        let or_else = ", or if this is a matrix, head its columns with the ids of the sites";
        let place =
            columns.find(Role::Place)?.ok_or_else(|| columns.missing("place", Role::Place, or_else))?;
        let site = columns.require(Role::Site)?;
        let distance = columns.require(Role::Distance)?;
        let mut numbers = Numbers::new(self.table, self.source.decimal_mark, &[distance], &[]);
        let entry = |row: Row<'_>| {
            if !self.places.knows(row.cell(place))
                && self.places.knows(row.cell(site))
                && self.sites.knows(row.cell(place))
            {
                let [a, b] = [site, place].map(|column| quoted(&self.table.heading(column)));
                let remedy = format!(
                    "is a site; if the list runs from sites, add --column place={a} --column site={b}"
                );
                return Err(self.table.bad_cell(row, place, &remedy));
            }
            Ok(Entry {
                place: self.identify(self.places, row, place)?,
                site: self.identify(self.sites, row, site)?,
                distance: read_distance(&mut numbers, row, distance)?,
                row: row.number,
            })
        };
        Ok((self.table.rows().map(entry).collect::<Result<_, _>>()?, columns.describe()))
    }

    fn matrix(&self) -> Result<(Vec<Entry>, String), Error> {
        let (table, header) = (self.table, self.table.header());
        let is_id = |cell: &str| self.places.knows(cell) || self.sites.knows(cell);
        let widest = table.rows().map(|row| row.width).fold(table.width(), usize::max);
        let count = |column, wanted: &dyn Fn(&str) -> bool| {
            table.rows().filter(|row| wanted(row.cell(column))).count()
        };
        // The ids stand in a column whose own header is no id, or else in the first.
        let plain = (0..widest).rev().filter(|&column| column == 0 || !is_id(header.cell(column)));
        let side = plain.max_by_key(|&column| count(column, &is_id)).unwrap_or(0);
        let is_data = |c: &usize| {
            is_id(header.cell(*c))
                || count(*c, &|cell| {
                    number::loosely(cell).is_some() && !cell.starts_with(char::is_alphabetic)
                }) > 0
        };
        let (columns, remarks): (Vec<usize>, Vec<usize>) =
            (0..widest).filter(|&column| column != side).partition(is_data);
        let known = |across: &Roster<'_>, down: &Roster<'_>| {
            let in_header = columns.iter().filter(|&&column| across.knows(header.cell(column))).count();
            in_header + table.rows().filter(|row| down.knows(row.cell(side))).count()
        };
        let turned = known(self.places, self.sites) > known(self.sites, self.places);
        let (across, down) = if turned { (self.places, self.sites) } else { (self.sites, self.places) };

        let tops = columns
            .iter()
            .map(|&column| self.identify(across, header, column))
            .collect::<Result<Vec<_>, _>>()?;
        let mut numbers = Numbers::new(table, self.source.decimal_mark, &columns, &[]);
        let mut entries = Vec::new();
        for row in table.rows() {
            let left = self.identify(down, row, side)?;
            for (&column, &top) in columns.iter().zip(&tops).filter(|(c, _)| !BLANKS.contains(&row.cell(**c)))
            {
                let (place, site) = if turned { (top, left) } else { (left, top) };
                entries.push(Entry {
                    place,
                    site,
                    distance: read_distance(&mut numbers, row, column)?,
                    row: row.number,
                });
            }
        }
        let (rows, tops) = if turned { ("sites", "places") } else { ("places", "sites") };
        let empty = match table.rows().count() * columns.len() - entries.len() {
            0 => String::new(),
            count => format!(", and {count} cells with no distance that count as out of reach"),
        };
        let unused = some_of(
            remarks.iter().map(|&column| header.cell(column)).filter(|cell| !cell.is_empty()).map(quoted),
        );
        let rest = if unused.is_empty() { "" } else { "; not used: " };
        Ok((
            entries,
            format!("a matrix with {rows} down the side and {tops} along the top{empty}{rest}{unused}"),
        ))
    }

    fn identify(&self, roster: &Roster<'_>, row: Row<'_>, column: usize) -> Result<u32, Error> {
        let found =
            roster.find(row.cell(column)).map_err(|fault| self.table.bad_cell(row, column, &fault))?;
        Ok(found as u32)
    }

    fn check_repeats(&self, sorted: &[Entry]) -> Result<(), Error> {
        let clash = |pair: &&[Entry]| {
            (pair[0].place, pair[0].site) == (pair[1].place, pair[1].site)
                && pair[0].distance != pair[1].distance
        };
        let Some([first, second]) = sorted.windows(2).find(clash) else { return Ok(()) };
        let (place, site) =
            (&self.places.labels[first.place as usize], &self.sites.labels[first.site as usize]);
        let pair = format!("from {} to {}", quoted(&place.id), quoted(&site.id));
        let values = format!("is {} here but {} in row {}", second.distance, first.distance, first.row);
        Err(self.table.error(format!("the distance {pair} {values}; keep one")).in_row(second.row))
    }
}

fn read_distance(numbers: &mut Numbers<'_>, row: Row<'_>, column: usize) -> Result<f64, Error> {
    let cell = row.cell(column);
    if cell == "∞" || (cell.starts_with(char::is_alphabetic) && is_one_of(cell, UNREACHABLE)) {
        return Ok(f64::INFINITY);
    }
    numbers.non_negative(row, column, Role::Distance)
}

/// Where the places are the sites, people often leave out pairs that they take for granted.
fn omissions(entries: &[Entry], places: usize) -> impl Iterator<Item = String> {
    let given: FxHashSet<(u32, u32)> = entries.iter().map(|entry| (entry.place, entry.site)).collect();
    let selfless = (0..places as u32).filter(|&place| !given.contains(&(place, place))).count();
    let one_way = given.iter().filter(|&&(place, site)| !given.contains(&(site, place))).count();
    let remarks = [
        (
            selfless,
            "places have no distance to themselves, so they cannot use a centre of their own; 0 allows it",
        ),
        (one_way, "pairs are given in one direction only, so the way back is out of reach"),
    ];
    remarks.into_iter().filter(|remark| remark.0 > 0).map(|(count, text)| format!("{count} {text}"))
}
