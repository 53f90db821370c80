//! The chosen plan in one scenario, as the records that CSV and GeoJSON both list.

use std::io;

use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::Report;
use super::allocation::{Allocation, Trip, main_trip, trips_from};
use super::appraisal::Coverage;
use super::number::Number;
use crate::input::{Attributes, Unit};
use crate::instance::{District, Label, Place, Position, Site, SiteStatus};

/// The columns before the coordinates, and those that may follow them.
pub(super) const FIRST_COLUMNS: [&str; 12] = [
    "kind",
    "id",
    "name",
    "scenario",
    "demand",
    "served",
    "site",
    "site_name",
    "places",
    "capacity",
    "cost",
    "existing",
];
const LATER_COLUMNS: [&str; 5] = ["distance", "district", "required", "in_reach", "covered"];
const COORDINATES: [&str; 5] = ["lon", "lat", "x", "y", "geometry"];
/// A longer number may be a code, of which a float would lose digits.
const LONGEST_NUMBER: usize = 15;

/// A site, a place, a trip or a district, with a value for some of the columns.
pub(super) struct Record {
    pub(super) position: Option<Position>,
    /// Where a trip ends.
    pub(super) end: Option<Position>,
    pub(super) fields: Map<String, Value>,
}

/// How the input's other columns are given.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cells {
    AsText,
    /// As numbers, where a whole column has plain ones.
    Typed,
}

pub(super) struct Records<'a> {
    report: &'a Report,
    open: Vec<Site>,
    allocation: Allocation<'a>,
    coverages: &'a [Coverage],
    /// The headers of the other columns that are given as numbers.
    numeric: FxHashSet<&'a str>,
}

impl<'a> Records<'a> {
    pub(super) fn new(report: &'a Report, cells: Cells) -> io::Result<Self> {
        let entry = report.chosen_entry()?;
        let mut numeric = FxHashSet::default();
        if cells == Cells::Typed {
            numeric.extend(tables(report).into_iter().flat_map(|table| &table.headers).map(String::as_str));
            let all =
                tables(report).into_iter().flat_map(|own| (0..own.rows.len()).flat_map(|row| own.cells(row)));
            for (header, _) in all.filter(|(_, cell)| plain_number(cell).is_none()) {
                numeric.remove(header);
            }
        }
        let appraisal = if report.instance.districts().is_empty() { None } else { report.appraisal()? };
        Ok(Self {
            report,
            open: entry.open.iter().collect(),
            allocation: report.allocation(entry, &report.plan(entry)?),
            coverages: appraisal.map_or(&[], |appraisal| &appraisal.districts),
            numeric,
        })
    }

    /// The columns after the coordinates: those of ours that apply, and then the input's other ones.
    pub(super) fn later_columns(&self) -> Vec<String> {
        let instance = &self.report.instance;
        let applies = |column: &&str| match *column {
            "distance" => true,
            "required" => instance.places().any(|place| instance.is_required(place)),
            _ => !instance.districts().is_empty(),
        };
        let others =
            tables(self.report).into_iter().flat_map(|table| &table.headers).map(|own| exported(own));
        let mut seen = FxHashSet::default();
        let all = LATER_COLUMNS.into_iter().filter(applies).map(String::from).chain(others);
        all.filter(|column| seen.insert(column.clone())).collect()
    }

    /// The open sites, and then every place.
    pub(super) fn points(&self) -> impl Iterator<Item = Record> {
        let places = self.report.instance.places().map(|place| self.place(place));
        self.open.iter().map(|&site| self.site(site)).chain(places)
    }

    pub(super) fn trips(&self) -> impl Iterator<Item = Record> {
        self.allocation.trips.iter().map(|trip| {
            let mut record = self.place_with("trip", trip.place, Some(trip), self.allocation.brought(trip));
            record.end = self.report.instance.site(trip.site).position;
            record
        })
    }

    pub(super) fn districts(&self) -> impl Iterator<Item = Record> {
        let (instance, allocation) = (&self.report.instance, &self.allocation);
        instance.districts().iter().zip(self.coverages).map(move |(District { name, places }, coverage)| {
            let demands = instance.demand_units(allocation.scenario);
            let demand = instance.amount(places.iter().map(|place| demands[place.index()]).sum());
            let fields = [
                ("demand", json!(Number(demand))),
                ("served", rounded(places.iter().map(|&place| allocation.served(place)).sum())),
                ("places", json!(places.len())),
                ("district", json!(name)),
                ("in_reach", rounded(coverage.in_reach)),
                ("covered", rounded(coverage.covered)),
            ];
            self.record("district", &Label { id: name.clone(), name: name.clone(), position: None }, fields)
        })
    }

    fn site(&self, site: Site) -> Record {
        let Self { report: Report { instance, scenery, .. }, allocation, .. } = self;
        let fields = [
            ("demand", json!(Number(allocation.asked(site)))),
            ("served", json!(Number(allocation.handed_out(site)))),
            ("places", json!(allocation.places_at(site))),
            ("capacity", json!(allocation.capacity(site).map(Number))),
            ("cost", json!(Number(instance.cost(site)))),
            ("existing", json!(instance.status(site) == SiteStatus::Existing)),
        ];
        let mut record = self.record("site", instance.site(site), fields);
        record.fields.extend(self.other_cells(scenery.site_columns(), site.index()));
        record
    }

    fn place(&self, place: Place) -> Record {
        let trip = main_trip(trips_from(&self.allocation.trips, place));
        self.place_with("place", place, trip, self.allocation.served(place))
    }

    fn place_with(&self, kind: &str, place: Place, trip: Option<&Trip>, served: f64) -> Record {
        let Report { instance, scenery, .. } = self.report;
        let site = trip.map(|trip| instance.site(trip.site));
        let demand = instance.demand(place, self.allocation.scenario);
        let fields = [
            ("demand", json!(Number(demand))),
            ("served", if served == demand.to_f64() { json!(served) } else { rounded(served) }),
            ("site", json!(site.map(|site| &site.id))),
            ("site_name", json!(site.map(|site| &site.name))),
            (
                "distance",
                json!(trip.and_then(|trip| self.report.length(trip, self.allocation.scenario)).map(rounded)),
            ),
        ];
        let district = instance.district(place).map(|district| ("district", json!(district.name)));
        let required = instance.is_required(place).then_some(("required", json!(true)));
        let mut record =
            self.record(kind, instance.place(place), fields.into_iter().chain(district).chain(required));
        record.fields.extend(self.other_cells(&scenery.place_columns, place.index()));
        record
    }

    fn record(
        &self,
        kind: &str,
        label: &Label,
        rest: impl IntoIterator<Item = (&'static str, Value)>,
    ) -> Record {
        let first = [
            ("kind", json!(kind)),
            ("id", json!(label.id)),
            ("name", json!(label.name)),
            ("scenario", json!(self.allocation.scenario + 1)),
        ];
        let fields = first.into_iter().chain(rest).map(|(name, value)| (name.to_owned(), value)).collect();
        Record { position: label.position, end: None, fields }
    }

    fn other_cells(&self, table: &Attributes, row: usize) -> impl Iterator<Item = (String, Value)> {
        table.cells(row).map(|(header, cell)| {
            let number = self.numeric.contains(header).then(|| plain_number(cell)).flatten();
            (exported(header), number.map_or_else(|| cell.into(), Value::Number))
        })
    }
}

impl Report {
    /// How long a trip is, in the unit of the radius. `None` if reach came from bare pairs.
    pub(crate) fn length(&self, trip: &Trip, scenario: usize) -> Option<f64> {
        let kilometres = self.instance.radius().and(self.about.unit).and_then(Unit::kilometres);
        Some(self.instance.distance(trip.place, trip.site, scenario)? * kilometres.unwrap_or(1.0))
    }
}

fn tables(report: &Report) -> [&Attributes; 2] {
    [&report.scenery.place_columns, report.scenery.site_columns()]
}

/// The header of one of the input's columns, kept apart from ours.
fn exported(header: &str) -> String {
    let mut ours = FIRST_COLUMNS.iter().chain(&LATER_COLUMNS).chain(&COORDINATES);
    if ours.any(|own| own.eq_ignore_ascii_case(header)) { format!("input_{header}") } else { header.into() }
}

fn plain_number(cell: &str) -> Option<serde_json::Number> {
    let is_plain = !cell.contains(['e', 'E']) && (cell.len() <= LONGEST_NUMBER || cell.contains('.'));
    cell.parse().ok().filter(|_| is_plain)
}

/// A computed share or mean, without the noise in its last digits.
pub(super) fn rounded(value: f64) -> Value {
    json!((value * 1e6).round() / 1e6)
}
