//! From the tables of a [`Source`] to an instance.

use std::path::Path;

use super::columns::{Columns, count_headers};
use super::grid::Row;
use super::number::{self, Numbers};
use super::roster::Roster;
use super::supply::Terms;
use super::table::Table;
use super::{Error, Loaded, Role, Source, Unit, demand, distances, labels, matrix, oddities, supply};
use crate::instance::{Decimal, Instance, Label, NewPlace, NewSite, Reach};

const PLACE_SHEETS: &str = "places villages localites lieux demand demande";
const SITE_SHEETS: &str = "sites candidates candidats centres centers depots";
/// Amounts whose total has no more digits than this are held as written.
const EXACT_DIGITS: i32 = 15;
/// Others are rounded so that their total has this many, which leaves the solver some room.
const ROUNDED_DIGITS: i32 = 12;

/// The sites, with the table that they came from if it is their own.
struct Sites {
    own: Option<(Table, labels::Layout)>,
    labels: Vec<Label>,
    terms: Vec<Terms>,
}

pub(super) fn load(source: &Source) -> Result<Loaded, Error> {
    let mut roles = [&labels::OF_PLACES[..], &[Role::Population, Role::Demand, Role::Scenario]].concat();
    if source.sites.is_none() {
        roles.extend(supply::ROLES);
    }
    let table = open(source, &source.places, PLACE_SHEETS, &roles)?;
    check_roles(source, &table)?;
    let mut notes = table.notes.clone();

    let mut columns = Columns::new(&table, &roles, &source.columns)?;
    let layout = labels::Layout::find(&table, &mut columns, labels::OF_PLACES, source, None)?;
    let needs = demand::Layout::find(&mut columns, source)?;
    let offers =
        source.sites.is_none().then(|| supply::Layout::find(&table, &mut columns, source)).transpose()?;
    let rows: Vec<Row<'_>> = table.rows().filter(|&row| !needs.is_probabilities(row)).collect();
    if rows.is_empty() {
        return Err(table.error("there are probabilities, but no places"));
    }
    table.check_alignment(&rows)?;
    notes.push(table.remark(summary("place", &rows, &columns)));

    let amounts = needs.amounts().chain(offers.iter().flat_map(supply::Layout::amounts));
    let mut numbers = numbers(source, &table, &layout, amounts);
    let places = layout.read(&table, &rows, &mut numbers)?;
    let mut demands = needs.read(&table, &rows, &mut numbers, source, &mut notes)?;
    let roster = Roster::new("place", &table, &layout, &places);
    let mut sites = match (&offers, &source.sites) {
        (Some(offers), _) => {
            notes.extend(offers.defaults(source));
            let terms = offers.read(&table, &rows, &mut numbers, source, &roster)?;
            Sites { own: None, labels: places.clone(), terms }
        }
        (None, path) => read_sites(source, path.as_ref().unwrap_or(&source.places), layout.unit, &mut notes)?,
    };
    round_amounts(&mut demands.by_place, &mut sites.terms, &mut notes);

    let reach = match &source.distances {
        Some(path) if source.matrix.is_some() => {
            let rows = source.matrix.as_deref().unwrap_or_default();
            Reach::Pairs(matrix::pairs(path, rows, [places.len(), sites.labels.len()], source.radius)?)
        }
        Some(path) => {
            let (table, layout) =
                sites.own.as_ref().map_or((&table, &layout), |(table, layout)| (table, layout));
            let sites = Roster::new("site", table, layout, &sites.labels);
            Reach::Pairs(distances::read(path, source, &roster, &sites, &mut notes)?)
        }
        None => Reach::Radius(match layout.unit.and_then(Unit::kilometres) {
            Some(kilometres) => number::tidy(source.radius / kilometres),
            None => source.radius,
        }),
    };
    let instance = build(&places, demands.by_place, demands.probabilities, sites, reach);
    let instance = instance.map_err(|cause| table.error(cause.to_string()))?;
    notes.extend(oddities::notes(&instance));
    Ok(Loaded { instance, notes, unit: layout.unit, population: demands.population })
}

fn open(source: &Source, path: &Path, sheets: &str, roles: &[Role]) -> Result<Table, Error> {
    Table::read(path, source, sheets, &|row| count_headers(row, roles, &source.columns))
}

fn summary(noun: &str, rows: &[Row<'_>], columns: &Columns<'_>) -> String {
    format!("{} {noun}{}; {}", rows.len(), if rows.len() == 1 { "" } else { "s" }, columns.describe())
}

/// A column that is named for a table that is not given would be ignored.
fn check_roles(source: &Source, table: &Table) -> Result<(), Error> {
    for (role, _) in &source.columns {
        let flag = match role {
            _ if source.sites.is_none() && labels::OF_SITES.contains(role) => "--sites",
            _ if source.distances.is_none() && distances::ROLES.contains(role) => "--distances",
            _ => continue,
        };
        return Err(table.error(format!("--column {role} is for the table of {flag}, but there is none")));
    }
    Ok(())
}

fn numbers<'a>(
    source: &Source,
    table: &'a Table,
    layout: &labels::Layout,
    amounts: impl Iterator<Item = usize>,
) -> Numbers<'a> {
    let (angles, lengths) = layout.angles_and_lengths();
    let amounts: Vec<usize> = amounts.chain(lengths.iter().copied()).collect();
    Numbers::new(table, source.decimal_mark, &amounts, angles)
}

fn read_sites(
    source: &Source,
    path: &Path,
    unit: Option<Unit>,
    notes: &mut Vec<String>,
) -> Result<Sites, Error> {
    let roles = [labels::OF_SITES, supply::ROLES].concat();
    let table = open(source, path, SITE_SHEETS, &roles)?;
    let mut columns = Columns::new(&table, &roles, &source.columns)?;
    let usual = unit.filter(|&unit| unit != Unit::Degrees);
    let layout = labels::Layout::find(&table, &mut columns, labels::OF_SITES, source, usual)?;
    if layout.unit != unit && source.distances.is_none() {
        return Err(table.error(
            "its coordinates are not of the same kind and unit as those of the places; convert one table",
        ));
    }
    let offers = supply::Layout::find(&table, &mut columns, source)?;
    let rows: Vec<Row<'_>> = table.rows().collect();
    table.check_alignment(&rows)?;
    notes.extend_from_slice(&table.notes);
    notes.push(table.remark(summary("site", &rows, &columns)));
    notes.extend(offers.defaults(source));

    let mut numbers = numbers(source, &table, &layout, offers.amounts());
    let mut labels = layout.read(&table, &rows, &mut numbers)?;
    let terms =
        offers.read(&table, &rows, &mut numbers, source, &Roster::new("site", &table, &layout, &labels))?;
    if layout.unit != unit && labels.iter().any(|label| label.position.is_some()) {
        notes.push(
            table.remark("its coordinates are not like those of the places, so the map leaves them out"),
        );
        labels.iter_mut().for_each(|label| label.position = None);
    }
    Ok(Sites { own: Some((table, layout)), labels, terms })
}

/// Rounds what a formula left with more decimals than an instance can hold.
fn round_amounts(demands: &mut [Vec<Decimal>], terms: &mut [Terms], notes: &mut Vec<String>) {
    let capacities = terms.iter().filter_map(|terms| terms.capacity);
    let finest = demands.iter().flatten().copied().chain(capacities).map(Decimal::scale).max().unwrap_or(0);
    let total = || demands.iter().filter_map(|place| place.iter().max()).map(|most| most.to_f64()).sum();
    if let Some(scale) = (finest > 0).then(total).and_then(|total| coarser_scale(finest, total)) {
        let capacities = terms.iter_mut().filter_map(|terms| terms.capacity.as_mut());
        demands.iter_mut().flatten().chain(capacities).for_each(|amount| *amount = amount.round(scale));
        notes.push(format!("demands and capacities are rounded to {scale} decimals"));
    }
    let finest = terms.iter().map(|terms| terms.cost.scale()).max().unwrap_or(0);
    if let Some(scale) = coarser_scale(finest, terms.iter().map(|terms| terms.cost.to_f64()).sum()) {
        terms.iter_mut().for_each(|terms| terms.cost = terms.cost.round(scale));
        notes.push(format!("costs are rounded to {scale} decimals"));
    }
}

fn coarser_scale(finest: u32, total: f64) -> Option<u32> {
    let digits = total.max(1.0).log10().floor() as i32 + 1;
    (finest > 0 && digits + finest as i32 > EXACT_DIGITS).then(|| (ROUNDED_DIGITS - digits).max(0) as u32)
}

fn build(
    places: &[Label],
    demands: Vec<Vec<Decimal>>,
    probabilities: Option<Vec<Decimal>>,
    sites: Sites,
    reach: Reach,
) -> Result<Instance, crate::instance::Error> {
    let mut builder = Instance::builder();
    for (label, demands) in places.iter().zip(demands) {
        builder.add_place(NewPlace::new(&label.id, demands).name(&label.name).position(label.position));
    }
    for (label, terms) in sites.labels.into_iter().zip(sites.terms) {
        let site = NewSite::new(label.id)
            .name(label.name)
            .position(label.position)
            .cost(terms.cost)
            .status(terms.status);
        builder.add_site(terms.capacity.into_iter().fold(site, NewSite::capacity));
    }
    if let Some(probabilities) = probabilities {
        builder.set_probabilities(probabilities);
    }
    builder.build(reach)
}
