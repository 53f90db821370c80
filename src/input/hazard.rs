//! A hazard map: areas in which one scenario takes capacity away and raises demand.
//!
//! A point on the edge of an area is inside it. Where areas of one scenario overlap, the worst of them counts.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::error::Error;
use super::geometry::Shape;
use super::grid::Row;
use super::ground::{self, Drawing, HazardArea};
use super::number;
use super::overlay::{self, Exposure, Region};
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::Terms;
use super::table::Table;
use super::words::{has_any, words};
use crate::instance::{Label, MAX_DEMANDS};

pub(super) const ROLES: [Role; 3] = [Role::HazardScenario, Role::CapacityShare, Role::DemandFactor];

const LAYERS: &str = "hazard hazards alea aleas flood floods inondation inondations";
/// A greater number is a demand, and no factor.
const MOST_FACTOR: f64 = 100.0;

/// What a hazard map changes.
pub(super) struct Exposed<'a> {
    pub(super) places: &'a [Label],
    pub(super) sites: &'a [Label],
    pub(super) demands: &'a mut [Vec<f64>],
    pub(super) terms: &'a mut [Terms],
}

/// Applies the map, and returns its areas as a page draws them.
pub(super) fn apply(
    path: &Path,
    source: &Source,
    (region, scenarios): (Option<Region>, &Scenarios),
    exposed: Exposed<'_>,
    notes: &mut Vec<String>,
) -> Result<Vec<HazardArea>, Error> {
    let is_located = exposed.places.iter().chain(exposed.sites).all(|label| label.position.is_some());
    let unlocated =
        || Error::new(path.display(), "a hazard map needs the coordinates of every place and site");
    let region = region.filter(|_| is_located).ok_or_else(unlocated)?;
    let table = overlay::open(path, source, LAYERS, &ROLES)?;
    let mut columns = Columns::new(&table, &ROLES, &source.columns)?;
    let shapes = overlay::shapes(&table, &mut columns, source, &region)?;
    let areas = read_areas(&table, &mut columns, &shapes, scenarios)?;
    notes.extend_from_slice(&table.notes);
    notes.extend(columns.report(&format!("{} areas; ", areas.len()))?);

    let factors = worst(exposed.places, (&areas, &shapes), &region, |area| area.demand_factor, f64::max)
        .map_err(|cause| table.error(cause))?;
    let shares = worst(exposed.sites, (&areas, &shapes), &region, |area| area.capacity_share, f64::min)
        .map_err(|cause| table.error(cause))?;
    for (&(place, scenario), factor) in &factors {
        let demand = &mut exposed.demands[place][scenario];
        *demand = number::tidy(*demand * factor);
    }
    let unlimited = reduce_capacities(exposed.terms, &shares, scenarios.count).ok_or_else(|| {
        table.error(format!("it gives more than {MAX_DEMANDS} capacities by scenario, which is the limit"))
    })?;
    let lost = shares.values().filter(|&&share| share == 0.0).count();
    notes.push(table.remark(match factors.len() + shares.len() {
        0 => "it changes no place and no site; is its coordinate system right?".into(),
        _ => format!(
            "over all scenarios, {lost} sites are lost, {} keep a part of their capacity, and {} demands change",
            shares.len() - lost - unlimited,
            factors.len()
        ),
    }));
    if unlimited > 0 {
        notes.push(table.remark(format!(
            "{unlimited} sites keep a share of an unlimited capacity, which is still unlimited"
        )));
    }
    Ok(ground::draw_hazards(areas, &shapes, &region))
}

fn read_areas(
    table: &Table,
    columns: &mut Columns<'_>,
    shapes: &[Shape],
    scenarios: &Scenarios,
) -> Result<Vec<HazardArea>, Error> {
    let scenario = columns
        .find(Role::HazardScenario)?
        .ok_or_else(|| columns.missing("scenario", Role::HazardScenario, ""))?;
    let (share, factor) = (columns.find(Role::CapacityShare)?, columns.find(Role::DemandFactor)?);
    if share.is_none() && factor.is_none() {
        let or_else = ", or a factor on the demand with --column demand_factor=HEADER";
        return Err(columns.missing("share of capacity that survives", Role::CapacityShare, or_else));
    }
    for column in share.into_iter().chain(factor).filter(|&column| table.filled(column) < table.len()) {
        let count = table.len() - table.filled(column);
        columns.note(format!(
            "{count} empty cells under {} count as 1, which changes nothing",
            columns.title(column)
        ));
    }
    let area = |(row, shape): (Row<'_>, &Shape)| {
        if shape.rings.iter().all(|ring| ring.len() < 3) {
            return Err(table
                .error("this feature is no area; give a polygon, such as a buffer around it")
                .in_row(row.number));
        }
        Ok(HazardArea {
            scenario: scenarios
                .find(row.cell(scenario))
                .map_err(|fault| table.bad_cell(row, scenario, &fault))?,
            capacity_share: ratio(
                table,
                row,
                share,
                1.0,
                "is no share; write what survives, from 0 to 1, or as in 40%",
            )?,
            demand_factor: ratio(
                table,
                row,
                factor,
                MOST_FACTOR,
                "is no factor; write a number such as 1.5, or 1 for no change",
            )?,
            drawing: Drawing::default(),
        })
    };
    table.rows().zip(shapes).map(area).collect()
}

/// It is 1 where nothing is said.
fn ratio(table: &Table, row: Row<'_>, column: Option<usize>, most: f64, fault: &str) -> Result<f64, Error> {
    let Some(column) = column.filter(|&column| !row.cell(column).is_empty()) else { return Ok(1.0) };
    let (cell, header) = (row.cell(column), table.heading(column));
    let is_percent = !cell.contains('%') && (header.contains('%') || has_any(&words(&header), "percent pct"));
    let value = number::small(cell).map(|value| if is_percent { value / 100.0 } else { value });
    value.filter(|value| (0.0..=most).contains(value)).ok_or_else(|| table.bad_cell(row, column, fault))
}

/// For each label and scenario that an area changes, the worst value among the areas that do.
fn worst(
    labels: &[Label],
    (areas, shapes): (&[HazardArea], &[Shape]),
    region: &Region,
    value: impl Fn(&HazardArea) -> f64,
    worse: fn(f64, f64) -> f64,
) -> Result<FxHashMap<(usize, usize), f64>, String> {
    let (mut exposure, mut found) = (Exposure::new(labels, region), FxHashMap::default());
    for (area, shape) in areas.iter().zip(shapes).filter(|(area, _)| value(area) != 1.0) {
        for label in exposure.inside(shape)? {
            let own = found.entry((label, area.scenario)).or_insert(value(area));
            *own = worse(*own, value(area));
        }
    }
    Ok(found)
}

/// Returns how many capacities stay unlimited, or `None` if there would be too many to hold.
fn reduce_capacities(
    terms: &mut [Terms],
    shares: &FxHashMap<(usize, usize), f64>,
    scenarios: usize,
) -> Option<usize> {
    let (mut unlimited, mut room) = (0, MAX_DEMANDS);
    for (&(site, scenario), &share) in shares {
        let Terms { capacity, capacities, .. } = &mut terms[site];
        room = room.checked_sub(scenarios - capacities.len())?;
        capacities.resize(scenarios, *capacity);
        match capacities[scenario] {
            None if share > 0.0 => unlimited += 1,
            own => capacities[scenario] = number::decimal(share * own.unwrap_or_default().to_f64()),
        }
    }
    Some(unlimited)
}
