//! Road distances or travel times, as a list of pairs or as a matrix. A pair that is missing is out of reach.
//!
//! A row of a list that names a scenario replaces the pair's distance there.

mod ends;
mod entry;
mod links;
mod list;
mod matrix;
mod statement;

use rustc_hash::FxHashMap;

use self::ends::{End, Vocabulary};
use self::entry::{Entries, Entry, Reader};
use self::links::{Exception, Link, Links};
use super::columns::count_headers;
use super::data::Input;
use super::error::{Error, quoted};
use super::grid::Row;
use super::number;
use super::preview::TableKind;
use super::role::Role;
use super::roster::Roster;
use super::scenarios::Scenarios;
use super::source::Source;
use super::table::Table;
use crate::instance::{Label, MAX_PAIRS, Place, Site};

pub(super) const ROLES: [Role; 3] = [Role::Place, Role::Site, Role::Distance];

const SHEETS: &str = "distances distance matrix matrice times temps";

/// The pairs within the radius.
pub(super) fn read(
    input: &Input,
    source: &Source,
    rosters @ [places, sites]: [&Roster<'_>; 2],
    scenarios: &Scenarios,
    notes: &mut Vec<String>,
) -> Result<Links, Error> {
    let judge = |row: Row<'_>| {
        let as_matrix = || match matrix::is_header(row, rosters) {
            true => row.width,
            false => usize::from(matrix::is_header_without_corner(row, rosters)),
        };
        match count_headers(row, &ROLES, &source.columns) {
            0 => as_matrix(),
            1 if row.filled().count() < ROLES.len() => as_matrix().max(1),
            headers => row.width + headers,
        }
    };
    let roles = [&ROLES[..], &[Role::PairScenario]].concat();
    let table =
        Table::read(input, source, SHEETS, &judge)?.shown_as(TableKind::Distances, input, &roles, source);
    let reader =
        Reader { table: &table, source, places, sites, vocabulary: Vocabulary::new(source, rosters) };
    let mut keys: Vec<_> = End::BOTH.into_iter().filter_map(|end| reader.key(end)).collect();
    keys.dedup_by_key(|key| key.0);
    if !keys.is_empty() {
        return Ok(Links { keys, ..Links::default() });
    }
    notes.extend_from_slice(&table.notes);
    link(&reader, entries(&reader, scenarios)?, scenarios, notes)
}

fn entries(reader: &Reader<'_>, scenarios: &Scenarios) -> Result<Entries, Error> {
    let Reader { table, source, places, sites, .. } = *reader;
    if reader.is_shifted_matrix() {
        return reader.matrix();
    }
    table.check_alignment(table.rows())?;
    if count_headers(table.header(), &ROLES, &source.columns) >= 2 {
        reader.list(reader.list_layout()?, scenarios)
    } else if matrix::is_header(table.header(), [places, sites]) {
        reader.matrix()
    } else {
        reader
            .list(reader.list_layout().map_err(|fault| reader.fault_as_matrix().unwrap_or(fault))?, scenarios)
    }
}

/// Applies the radius, and adds each place's way to the site that stands in it.
fn link(
    reader: &Reader<'_>,
    Entries { all: mut entries, notes: mut remarks, doubt }: Entries,
    scenarios: &Scenarios,
    notes: &mut Vec<String>,
) -> Result<Links, Error> {
    let Reader { table, source, places, sites, .. } = *reader;
    entries.sort_by_key(|entry| (entry.scenario.is_some(), entry.place, entry.site, entry.scenario));
    check_repeats(reader, &entries)?;
    let (entries, special) = entries.split_at(entries.partition_point(|entry| entry.scenario.is_none()));
    let pair = |entry: &Entry| (Place(entry.place), Site(entry.site));
    let in_reach = |entry: &Entry| Some(entry.distance).filter(|&distance| distance <= source.radius);
    let exception = |entry: &Entry| Exception {
        pair: pair(entry),
        scenario: entry.scenario.unwrap_or(0) as usize,
        distance: in_reach(entry),
    };
    let mut exceptions: Vec<Exception> = special.iter().map(exception).collect();
    exceptions.dedup();
    let near = |entry: &Entry| Some(Link { pair: pair(entry), distance: in_reach(entry)? });
    let mut links: Vec<Link> = entries.iter().filter_map(near).collect();
    links.dedup();
    remarks[0] += &format!("; {} pairs are within {}", links.len(), source.radius);
    notes.append(&mut remarks);

    let are_places = source.sites.is_empty();
    let back = |(place, site): (Place, Site)| (Place(site.0), Site(place.0));
    let has_way_back = |own: &Exception| {
        let found = exceptions
            .binary_search_by_key(&(back(own.pair), own.scenario), |other| (other.pair, other.scenario));
        found.is_ok_and(|at| exceptions[at].distance.is_some() == own.distance.is_some())
    };
    let changed_one_way = exceptions.iter().filter(|own| are_places && !has_way_back(own)).count();
    let is_one_way = |link: &Link| links.binary_search_by_key(&back(link.pair), |other| other.pair).is_err();
    if let Some(doubt) = doubt.filter(|_| !are_places || changed_one_way > 0 || links.iter().any(is_one_way))
    {
        return Err(doubt);
    }
    let is_missing = |wanted: &(Place, Site)| entries.binary_search_by_key(wanted, pair).is_err();
    let own = own_sites(places.labels, sites.labels, source).into_iter().filter(is_missing);
    let mut own: Vec<Link> = own.map(|pair| Link { pair, distance: 0.0 }).collect();
    if !own.is_empty() {
        notes.push(
            table.remark(format!("{} places have no distance to themselves, which is taken as 0", own.len())),
        );
        links.append(&mut own);
    }
    let one_way = entries.iter().filter(|entry| are_places && is_missing(&back(pair(entry)))).count();
    if one_way > 0 {
        notes.push(table.remark(format!(
            "{one_way} pairs are given in one direction only, so the way back is out of reach"
        )));
    }
    let too_many =
        || table.error(format!("its scenarios cut more than {MAX_PAIRS} pairs in all, which is the limit"));
    let links = Links::new(links, &exceptions, scenarios.count).ok_or_else(too_many)?;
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

fn check_repeats(reader: &Reader<'_>, sorted: &[Entry]) -> Result<(), Error> {
    let clash = |pair: &&[Entry]| {
        (pair[0].place, pair[0].site, pair[0].scenario) == (pair[1].place, pair[1].site, pair[1].scenario)
            && pair[0].distance != pair[1].distance
    };
    let Some([first, second]) = sorted.windows(2).find(clash) else { return Ok(()) };
    let (place, site) =
        (&reader.places.labels[first.place as usize], &reader.sites.labels[first.site as usize]);
    let scenario = first.scenario.map_or(String::new(), |index| format!(" in scenario {}", index + 1));
    let pair = format!("from {} to {}{scenario}", quoted(&place.id), quoted(&site.id));
    let [here, there] = [second, first]
        .map(|own| if own.distance.is_finite() { own.distance.to_string() } else { "out of reach".into() });
    let values = format!("is {here} here but {there} in row {}", first.row);
    Err(reader.table.error(format!("the distance {pair} {values}; keep one")).in_row(second.row as usize))
}

/// Each place with the site that stands in it. In a table of their own, sites may be numbered from 1 as the places
/// are, so the same id shows it only beside the same position or name, or if every site has the code of a place.
fn own_sites(places: &[Label], sites: &[Label], source: &Source) -> Vec<(Place, Site)> {
    let index: FxHashMap<&str, u32> = places.iter().map(|place| place.id.as_str()).zip(0..).collect();
    let is_code = |site: &Label| index.contains_key(site.id.as_str()) && !number::is_number(&site.id);
    let are_places = source.sites.is_empty() || sites.iter().all(is_code);
    let own = |(site, at): (&Label, u32)| {
        let found = *index.get(site.id.as_str())?;
        let place = &places[found as usize];
        let is_same = match place.position.zip(site.position) {
            Some((one, other)) => one == other,
            None if !place.name.is_empty() && !site.name.is_empty() => place.name == site.name,
            None => are_places,
        };
        is_same.then_some((Place(found), Site(at)))
    };
    sites.iter().zip(0..).filter_map(own).collect()
}
