//! Road distances or travel times, as a list of pairs or as a matrix. A pair that is missing is out of reach.
//!
//! A row of a list that names a scenario replaces the pair's distance there.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Numbers;
use super::columns::{Columns, count_headers};
use super::disruptions::{Exception, Links};
use super::distance_list::{self, ROLES};
use super::error::{Error, quoted, some_of};
use super::grid::Row;
use super::number;
use super::role::Role;
use super::roster::Roster;
use super::scenarios::Scenarios;
use super::source::Source;
use super::table::Table;
use super::words::{is_blank, is_one_of, words};
use crate::instance::{Label, MAX_PAIRS, Place, Site};

/// A matrix may have this many columns beside its ids and distances without it counting against it.
const SPARE_COLUMNS: usize = 2;
const SHEETS: &str = "distances distance matrix matrice times temps";
const UNREACHABLE: &str = "unreachable inf infinity infinite inaccessible noroute";

/// A distance, with the row that gave it. It is infinite for a pair that is said to be out of reach.
struct Entry {
    place: u32,
    site: u32,
    /// `None` if it holds for all.
    scenario: Option<u32>,
    distance: f64,
    row: u32,
}

/// How the file was read.
struct Layout {
    notes: Vec<String>,
    /// Nothing said which column of a list has the places.
    is_unoriented: bool,
}

struct Reader<'a> {
    table: &'a Table,
    source: &'a Source,
    places: &'a Roster<'a>,
    sites: &'a Roster<'a>,
    scenarios: &'a Scenarios,
}

/// The pairs within the radius.
pub(super) fn read(
    path: &Path,
    source: &Source,
    [places, sites]: [&Roster<'_>; 2],
    scenarios: &Scenarios,
    notes: &mut Vec<String>,
) -> Result<Links, Error> {
    let as_list = |row: Row<'_>| count_headers(row, &ROLES, &source.columns);
    // Short ids can pass for distances, so all that counts is that much of the row is ids. Its corner tells it
    // from a row of a list.
    let as_matrix = |row: Row<'_>| {
        let is_id = |cell: &&str| sites.knows(cell) || places.knows(cell);
        let ids = row.filled().filter(is_id).count();
        let is_corner = |cell: &str| {
            !is_id(&cell) && number::small(cell).is_none() && !is_unreachable(cell) && !is_blank(cell)
        };
        let has_corner = row.cell(0).is_empty()
            || row.filled().any(is_corner)
            || (row.cell(0) == "0" && ids + 1 == row.width);
        if has_corner && ids > 0 && ids * 2 + SPARE_COLUMNS >= row.filled().count() { row.width } else { 0 }
    };
    let judge = |row: Row<'_>| match as_list(row) {
        0 => as_matrix(row),
        1 if row.filled().count() < ROLES.len() => as_matrix(row).max(1),
        headers => row.width + headers,
    };
    let table = Table::read(path, source, SHEETS, &judge)?;
    table.check_alignment(table.rows())?;
    notes.extend_from_slice(&table.notes);

    let reader = Reader { table: &table, source, places, sites, scenarios };
    let is_list = as_list(table.header()) >= 2 || as_matrix(table.header()) == 0;
    let is_named = source.columns.iter().any(|(role, _)| ROLES.contains(role));
    let (mut entries, mut layout) = if is_list || is_named { reader.list()? } else { reader.matrix()? };
    entries.sort_by_key(|entry| (entry.scenario.is_some(), entry.place, entry.site, entry.scenario));
    reader.check_repeats(&entries)?;
    let (entries, special) = entries.split_at(entries.partition_point(|entry| entry.scenario.is_none()));
    let exception = |entry: &Entry| Exception {
        pair: (Place(entry.place), Site(entry.site)),
        scenario: entry.scenario.unwrap_or(0) as usize,
        is_in_reach: entry.distance <= source.radius,
    };
    let mut exceptions: Vec<Exception> = special.iter().map(exception).collect();
    exceptions.dedup();

    let near = entries.iter().filter(|entry| entry.distance <= source.radius);
    let mut pairs: Vec<(Place, Site)> = near.map(|entry| (Place(entry.place), Site(entry.site))).collect();
    pairs.dedup();
    layout.notes[0] += &format!("; {} pairs are within {}", pairs.len(), source.radius);
    notes.append(&mut layout.notes);
    let find = |pair: (u32, u32)| {
        entries.binary_search_by_key(&pair, |entry| (entry.place, entry.site)).ok().map(|at| &entries[at])
    };
    let has_way_back = |own: &Exception| {
        let back = ((Place(own.pair.1.0), Site(own.pair.0.0)), own.scenario);
        let found = exceptions.binary_search_by_key(&back, |other| (other.pair, other.scenario));
        found.is_ok_and(|at| exceptions[at].is_in_reach == own.is_in_reach)
    };
    let changed_one_way =
        exceptions.iter().filter(|own| source.sites.is_none() && !has_way_back(own)).count();
    let is_one_way =
        |&(place, site): &(Place, Site)| pairs.binary_search(&(Place(site.0), Site(place.0))).is_err();
    if layout.is_unoriented && (changed_one_way > 0 || pairs.iter().any(is_one_way)) {
        return Err(table.error("the headers do not say which way the pairs run, and that matters; add --column place=HEADER and --column site=HEADER"));
    }
    let own: Vec<_> = own_sites(places.labels, sites.labels, source)
        .into_iter()
        .filter(|&pair| find(pair).is_none())
        .collect();
    if !own.is_empty() {
        notes.push(
            table.remark(format!("{} places have no distance to themselves, which is taken as 0", own.len())),
        );
        pairs.extend(own.into_iter().map(|(place, site)| (Place(place), Site(site))));
    }
    let one_way = entries
        .iter()
        .filter(|entry| source.sites.is_none() && find((entry.site, entry.place)).is_none())
        .count();
    if one_way > 0 {
        notes.push(table.remark(format!(
            "{one_way} pairs are given in one direction only, so the way back is out of reach"
        )));
    }
    let too_many =
        || table.error(format!("its scenarios cut more than {MAX_PAIRS} pairs in all, which is the limit"));
    let links = Links::new(pairs, &exceptions, scenarios.count).ok_or_else(too_many)?;
    if !exceptions.is_empty() {
        let way_back = match changed_one_way {
            0 => String::new(),
            count => format!("; {count} of those rows leave the way back as it is"),
        };
        notes.push(table.remark(format!(
            "{} rows hold for one scenario only, and over all scenarios {} pairs are cut{way_back}",
            special.len(),
            links.cuts.len()
        )));
    }
    Ok(links)
}

impl Reader<'_> {
    fn list(&self) -> Result<(Vec<Entry>, Layout), Error> {
        let mut columns =
            Columns::new(self.table, &[&ROLES[..], &[Role::PairScenario]].concat(), &self.source.columns)?;
        let distance_list::Layout { place, site, distance, scenario, is_unoriented } =
            distance_list::Layout::find(self.table, &mut columns, [self.places, self.sites], self.source)?;
        let mut notes = columns.report("")?;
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
            let (place, site) =
                (self.identify(self.places, row, place)?, self.identify(self.sites, row, site)?);
            let named = scenario.filter(|&column| {
                !is_blank(row.cell(column)) || self.scenarios.called(row.cell(column)).is_some()
            });
            let find = |column| {
                self.scenarios
                    .find(row.cell(column))
                    .map_err(|fault| self.table.bad_cell(row, column, &fault))
            };
            let scenario = named.map(find).transpose()?.map(|index| index as u32);
            let distance = read_distance(&mut numbers, row, distance)?.or(scenario.map(|_| f64::INFINITY));
            Ok(distance.map(|distance| Entry { place, site, scenario, distance, row: row.number as u32 }))
        };
        let entries: Vec<Entry> =
            self.table.rows().map(entry).filter_map(Result::transpose).collect::<Result<_, _>>()?;
        notes[0] += &blanks(self.table.len() - entries.len());
        for (roster, column) in [(self.places, place), (self.sites, site)] {
            self.check_references(
                roster,
                self.table.column(column),
                &self.table.heading(column),
                &mut notes,
            )?;
        }
        Ok((entries, Layout { notes, is_unoriented }))
    }

    fn matrix(&self) -> Result<(Vec<Entry>, Layout), Error> {
        let (table, header) = (self.table, self.table.header());
        let is_id = |cell: &str| self.places.knows(cell) || self.sites.knows(cell);
        let widest = table.rows().map(|row| row.width).fold(table.width(), usize::max);
        let is_headed: Vec<bool> = (0..widest).map(|column| is_id(header.cell(column))).collect();
        // The ids stand in a column whose own header is no id, or else in the first.
        let (mut ids, mut has_numbers) = (vec![0_usize; widest], vec![false; widest]);
        for (column, cell) in
            table.rows().flat_map(Row::entries).filter(|cell| cell.0 == 0 || !is_headed[cell.0])
        {
            ids[column] += usize::from(is_id(cell));
            has_numbers[column] |= number::is_number(cell);
        }
        let side = (0..widest).rev().max_by_key(|&column| ids[column]).unwrap_or(0);
        let (columns, remarks): (Vec<usize>, Vec<usize>) = (0..widest)
            .filter(|&column| column != side)
            .partition(|&column| is_headed[column] || has_numbers[column]);
        let known = |across: &Roster<'_>, down: &Roster<'_>| {
            let in_header = columns.iter().filter(|&&column| across.knows(header.cell(column))).count();
            in_header + table.rows().filter(|row| down.knows(row.cell(side))).count()
        };
        let turned = known(self.places, self.sites) > known(self.sites, self.places);
        let (across, down) = if turned { (self.places, self.sites) } else { (self.sites, self.places) };

        let mut tops = vec![None; widest];
        for &column in &columns {
            tops[column] = Some(self.identify(across, header, column)?);
        }
        let mut numbers = Numbers::new(table, self.source.decimal_mark, &columns, &[]);
        let mut entries = Vec::new();
        for row in table.rows() {
            let left = self.identify(down, row, side)?;
            for (column, top) in row.entries().filter_map(|(column, _)| Some((column, tops[column]?))) {
                let (place, site) = if turned { (top, left) } else { (left, top) };
                table.check_saved(row, column)?;
                entries.extend(read_distance(&mut numbers, row, column)?.map(|distance| Entry {
                    place,
                    site,
                    scenario: None,
                    distance,
                    row: row.number as u32,
                }));
            }
        }
        let (rows, tops) = if turned { ("sites", "places") } else { ("places", "sites") };
        let empty = blanks(table.len() * columns.len() - entries.len());
        let unused = some_of(
            remarks.iter().map(|&column| header.cell(column)).filter(|cell| !cell.is_empty()).map(quoted),
        );
        let rest = if unused.is_empty() { "" } else { "; not used: " };
        let mut notes = vec![table.remark(format!(
            "a matrix with {rows} down the side and {tops} along the top{empty}{rest}{unused}"
        ))];
        let corner = header.cell(side);
        self.check_references(down, table.column(side), corner, &mut notes)?;
        self.check_references(across, columns.iter().map(|&column| header.cell(column)), corner, &mut notes)?;
        Ok((entries, Layout { notes, is_unoriented: false }))
    }

    fn check_references<'a>(
        &self,
        roster: &Roster<'_>,
        references: impl Iterator<Item = &'a str>,
        header: &str,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        let mut distinct = FxHashSet::default();
        for reference in references {
            distinct.insert(reference);
        }
        let note =
            roster.check_references(&distinct, &words(header)).map_err(|cause| self.table.error(cause))?;
        let note = note.map(|note| self.table.remark(note)).filter(|note| !notes.contains(note));
        notes.extend(note);
        Ok(())
    }

    fn identify(&self, roster: &Roster<'_>, row: Row<'_>, column: usize) -> Result<u32, Error> {
        let found =
            roster.find(row.cell(column)).map_err(|fault| self.table.bad_cell(row, column, &fault))?;
        Ok(found as u32)
    }

    fn check_repeats(&self, sorted: &[Entry]) -> Result<(), Error> {
        let clash = |pair: &&[Entry]| {
            (pair[0].place, pair[0].site, pair[0].scenario) == (pair[1].place, pair[1].site, pair[1].scenario)
                && pair[0].distance != pair[1].distance
        };
        let Some([first, second]) = sorted.windows(2).find(clash) else { return Ok(()) };
        let (place, site) =
            (&self.places.labels[first.place as usize], &self.sites.labels[first.site as usize]);
        let scenario = first.scenario.map_or(String::new(), |index| format!(" in scenario {}", index + 1));
        let pair = format!("from {} to {}{scenario}", quoted(&place.id), quoted(&site.id));
        let [here, there] = [second, first].map(|own| {
            if own.distance.is_finite() { own.distance.to_string() } else { "out of reach".into() }
        });
        let values = format!("is {here} here but {there} in row {}", first.row);
        Err(self.table.error(format!("the distance {pair} {values}; keep one")).in_row(second.row as usize))
    }
}

fn is_unreachable(cell: &str) -> bool {
    cell == "∞" || (cell.starts_with(char::is_alphabetic) && is_one_of(cell, UNREACHABLE))
}

/// `None` if the cell gives none.
fn read_distance(numbers: &mut Numbers<'_>, row: Row<'_>, column: usize) -> Result<Option<f64>, Error> {
    match row.cell(column) {
        cell if is_blank(cell) => Ok(None),
        cell if is_unreachable(cell) => Ok(Some(f64::INFINITY)),
        _ => numbers.non_negative(row, column, Role::Distance).map(Some),
    }
}

fn blanks(count: usize) -> String {
    if count == 0 { String::new() } else { format!("; {count} cells with no distance count as out of reach") }
}

/// Each place with the site that stands in it. In a table of their own, sites may be numbered from 1 as the places
/// are, so the same id shows it only beside the same position or name, or if every site has the code of a place.
fn own_sites(places: &[Label], sites: &[Label], source: &Source) -> Vec<(u32, u32)> {
    let index: FxHashMap<&str, u32> = places.iter().map(|place| place.id.as_str()).zip(0..).collect();
    let is_code = |site: &Label| index.contains_key(site.id.as_str()) && !number::is_number(&site.id);
    let are_places = source.sites.is_none() || sites.iter().all(is_code);
    let own = |(site, at): (&Label, u32)| {
        let found = *index.get(site.id.as_str())?;
        let place = &places[found as usize];
        let is_same = match place.position.zip(site.position) {
            Some((one, other)) => one == other,
            None if !place.name.is_empty() && !site.name.is_empty() => place.name == site.name,
            None => are_places,
        };
        is_same.then_some((found, at))
    };
    sites.iter().zip(0..).filter_map(own).collect()
}
