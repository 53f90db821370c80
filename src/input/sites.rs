//! Sites in tables of their own: one, or one for those that exist and others for the candidates.
//!
//! Each table has its own headers and coordinates. Their sites are joined in the order in which they were given.

use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::cells::Numbers;
use super::columns::{Columns, named_in};
use super::error::{Error, quoted};
use super::frame::{self, Frame};
use super::grid::Row;
use super::listing::{self, Listing, check_length, counted};
use super::preview::TableKind;
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::{self, Terms};
use super::table::Table;
use super::units::DemandUnit;
use super::words::{has_any, words};
use super::{coordinates, format, labels, status, totals};
use crate::instance::{MAX_PLACES, SiteStatus};
use crate::message::Setting;

const SHEETS: &str = "sites candidates candidats centres centers depots";
/// What the name of a table may say of its sites.
const EXISTING: &str = "existing exist existant existants existantes current actuel actuels today";
const CANDIDATES: &str =
    "candidate candidates candidat candidats new nouveaux proposed potential planned options";

/// The scenarios of the demands, and their unit.
type OfDemands<'a> = (&'a Scenarios, Option<&'a DemandUnit>);

/// What is needed to read the terms of one table's sites.
struct Offers<'a> {
    table: &'a Table,
    /// With the flags as they hold for this table.
    source: Source,
    layout: supply::Layout,
    rows: Vec<Row<'a>>,
    numbers: Numbers<'a>,
}

fn roles() -> Vec<Role> {
    [&labels::OF_SITES[..], &coordinates::OF_SITES, &supply::ROLES].concat()
}

pub(super) fn open(source: &Source) -> Result<Vec<Table>, Error> {
    source
        .sites
        .iter()
        .map(|input| listing::open(source, input, TableKind::Sites, SHEETS, &roles()))
        .collect()
}

/// The sites of some tables, of which there is at least one. `usual` is the frame of the places.
pub(super) fn read<'a>(
    source: &Source,
    tables: &'a [Table],
    usual: &Frame,
    of_demands: OfDemands<'_>,
    notes: &mut Vec<String>,
) -> Result<(Listing<'a>, Vec<Terms>), Error> {
    let (mut sites, first) =
        read_labels(narrowed(source, &tables[0], tables), &tables[0], usual, of_demands, notes)?;
    let mut parts = vec![first];
    for (table, input) in tables.iter().zip(&source.sites).skip(1) {
        let (mut more, offers) =
            read_labels(narrowed(source, table, tables), table, usual, of_demands, notes)?;
        sites.frame = frame::align(sites.located(), Some(more.located()), source, notes)?;
        settle_ids(&sites, &mut more, &format::title(input), source, notes)?;
        join(&mut sites, more);
        parts.push(offers);
    }
    let ordered = status::ordered(sites.table, source, &sites.roster("site"))?;
    let existing = table_of_existing(source, &parts);
    let mut terms = Vec::new();
    for (index, Offers { table, mut source, layout, rows, mut numbers }) in parts.into_iter().enumerate() {
        let mut ordered = ordered[terms.len()..][..rows.len()].to_vec();
        let exists = existing == Some(index);
        if exists {
            ordered.iter_mut().for_each(|status| *status = status.or(Some(SiteStatus::Existing)));
            notes.push(table.remark(format!(
                "its sites are taken to exist already; if not, give them a column status, or add {}",
                Setting::Column.pair("status", "none")
            )));
        }
        if tables.len() > 1 {
            layout.fill_missing_columns(&mut source);
        }
        for (_, default) in layout.defaults(&source).filter(|default| !(exists && default.0 == Role::Cost)) {
            notes.push(if tables.len() > 1 { table.remark(default) } else { default });
        }
        terms.extend(layout.read(table, &rows, &mut numbers, &source, &ordered, notes)?);
    }
    Ok((sites, terms))
}

/// The flags without those that are about the columns of the other tables.
fn narrowed(source: &Source, table: &Table, tables: &[Table]) -> Source {
    let all: Vec<&Table> = tables.iter().collect();
    let named = |table: &Table| named_in(table, &all, &roles(), &source.columns);
    let has_status =
        |table: &Table| Columns::new(table, &roles(), &named(table)).is_ok_and(|own| own.has(Role::Status));
    let mut own = Source { columns: named(table), ..source.clone() };
    if !own.status_words.is_empty() && !has_status(table) && tables.iter().any(has_status) {
        own.status_words.clear();
    }
    own
}

fn read_labels<'a>(
    source: Source,
    table: &'a Table,
    usual: &Frame,
    of_demands: OfDemands<'_>,
    notes: &mut Vec<String>,
) -> Result<(Listing<'a>, Offers<'a>), Error> {
    let mut columns = Columns::new(table, &roles(), &source.columns)?;
    let layout = labels::Layout::find(table, &mut columns, labels::OF_SITES)?;
    let mut position = coordinates::Layout::find(table, &mut columns, coordinates::OF_SITES, &source, usual)?;
    let offers = supply::Layout::find(table, &mut columns, of_demands, &source)?;
    check_length(table, MAX_PLACES, 0)?;
    let mut rows: Vec<Row<'_>> = table.rows().collect();
    table.check_alignment(table.rows())?;
    let amounts: Vec<usize> = offers.amounts().collect();
    let totals = totals::Layout { labels: &layout, position: position.columns(), amounts: &amounts };
    totals.remove(table, &mut rows, &mut columns, &source)?;
    position.settle_unlocated(table, &mut rows, &mut columns, &source)?;
    let attributes = Attributes::read(table, &rows, &mut columns, None);
    notes.extend_from_slice(&table.notes);
    notes.extend(columns.report(&counted(rows.len(), "site"))?);

    let mut numbers = listing::numbers(&source, table, &position, offers.amounts());
    let labels = layout.read(table, &rows, |row| position.position(table, row, &mut numbers))?;
    let (frame, spare) = (position.frame, columns.spare());
    let sites = Listing { table, layout, frame, rows: rows.clone(), spare, labels, attributes };
    Ok((sites, Offers { table, source, layout: offers, rows, numbers }))
}

/// Keeps the ids of a further table apart from those before it. `title` is what that table is called.
fn settle_ids(
    known: &Listing<'_>,
    more: &mut Listing<'_>,
    title: &str,
    source: &Source,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let table = more.table;
    if more.layout.id.is_none() {
        let first = known.labels.len() + 1;
        more.labels.iter_mut().zip(first..).for_each(|(label, number)| label.id = number.to_string());
        notes.push(table.remark(format!("its sites have no ids, and are numbered from {first}")));
    }
    let positions: FxHashMap<&str, _> =
        known.labels.iter().map(|label| (&*label.id, label.position)).collect();
    let shared = || more.labels.iter().filter(|label| positions.contains_key(&*label.id));
    if let Some(twice) =
        shared().find(|label| label.position.is_some() && positions[&*label.id] == label.position)
    {
        let site = twice.mention();
        return Err(
            table.error(format!("the site {site} is in an earlier table of sites too; keep it in one"))
        );
    }
    let Some(id) = shared().next().map(|label| quoted(&label.id)) else { return Ok(()) };
    let fact = format!("the id {id} is also that of a site in an earlier table");
    if source.distances.is_some() {
        return Err(table.error(format!("{fact}, so the distances may mean either; give each site its own")));
    }
    more.labels.iter_mut().for_each(|label| label.id = format!("{title}-{}", label.id));
    notes.push(table.remark(format!("{fact}, so its ids now begin with {}", quoted(&format!("{title}-")))));
    Ok(())
}

/// No one column holds the ids of several tables, so no other can take their place.
fn join(sites: &mut Listing<'_>, more: Listing<'_>) {
    sites.labels.extend(more.labels);
    sites.attributes.append(more.attributes);
    sites.layout.id = sites.layout.id.filter(|_| more.layout.id.is_some());
    sites.layout.is_settled = true;
    sites.rows.clear();
    sites.spare.clear();
}

/// Which of several tables holds the existing sites, where nothing else says that any site exists.
fn table_of_existing(source: &Source, parts: &[Offers<'_>]) -> Option<usize> {
    let has_existing = |part: &Offers<'_>| {
        part.rows.iter().any(|&row| part.layout.statuses.status(part.table, row) == Ok(SiteStatus::Existing))
    };
    let is_denied =
        |(role, header): &(Role, String)| matches!(role, Role::Status | Role::Existing) && header == "none";
    let is_said = || {
        source.statuses.iter().any(|given| given.1 == SiteStatus::Existing)
            || source.columns.iter().any(is_denied)
            || parts.iter().any(has_existing)
    };
    if parts.len() == 1 || is_said() {
        return None;
    }
    let is_called = |index: usize, names| has_any(&words(&format::title(&source.sites[index])), names);
    let mut silent = (0..parts.len()).filter(|&index| parts[index].layout.statuses.is_empty());
    let named = silent.clone().find(|&index| is_called(index, EXISTING));
    named.or_else(|| silent.find(|&index| !is_called(index, CANDIDATES)))
}
