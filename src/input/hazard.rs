//! A hazard map: areas in which one scenario takes capacity away and raises demand.
//!
//! A point on the edge of an area is inside it. Where areas of one scenario overlap, the worst of them counts.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::effects::{CAPACITY, DEMAND, Effect};
use super::error::Error;
use super::geometry::Shape;
use super::ground::{self, Drawing, HazardArea};
use super::number;
use super::overlay::{self, Exposure, Region};
use super::probabilities::Stated;
use super::role::Role;
use super::sample::Strata;
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::Terms;
use super::table::Table;
use crate::instance::{Label, MAX_DEMANDS};

pub(super) const ROLES: [Role; 6] = [
    Role::HazardScenario,
    Role::HazardProbability,
    Role::CapacityShare,
    Role::CapacityLoss,
    Role::DemandFactor,
    Role::DemandRise,
];

const LAYERS: &str = "hazard hazards alea aleas flood floods inondation inondations";
/// The areas of drawn scenarios are repeated on a page until they have so many points.
const MOST_REPEATED_POINTS: usize = 200_000;

/// What lies under a hazard map.
pub(super) struct Exposed<'a> {
    pub(super) places: &'a [Label],
    pub(super) sites: &'a [Label],
    pub(super) terms: &'a mut [Terms],
}

/// What a hazard map does, beside taking capacity away.
#[derive(Default)]
pub(super) struct Hazard {
    /// By place and scenario.
    factors: FxHashMap<(usize, usize), f64>,
    /// As a page draws them.
    areas: Vec<HazardArea>,
    /// The highest number, from 1, of a scenario that it names.
    pub(super) last_scenario: usize,
    pub(super) probabilities: Option<Stated>,
}

/// What one feature says. An effect that it leaves empty is `None`.
struct Area {
    scenario: usize,
    capacity_share: Option<f64>,
    demand_factor: Option<f64>,
}

impl Hazard {
    /// Reads the map, and takes from the sites the capacity that they lose.
    pub(super) fn read(
        path: &Path,
        source: &Source,
        (region, scenarios): (Option<Region>, &Scenarios),
        exposed: Exposed<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let is_located = exposed.places.iter().chain(exposed.sites).all(|label| label.position.is_some());
        let unlocated =
            || Error::new(path.display(), "a hazard map needs the coordinates of every place and site");
        let region = region.filter(|_| is_located).ok_or_else(unlocated)?;
        let table = overlay::open(path, source, LAYERS, &ROLES)?;
        let mut columns = Columns::new(&table, &ROLES, &source.columns)?;
        let shapes = overlay::shapes(&table, &mut columns, source, &region)?;
        let areas = read_areas(&table, &mut columns, &shapes, scenarios)?;
        let probabilities = if source.has_probabilities() {
            None
        } else {
            read_probabilities(&table, &mut columns, &areas, scenarios)?
        };
        notes.extend_from_slice(&table.notes);
        notes.extend(columns.report(&format!("{} areas; ", areas.len()))?);

        let mut factors =
            worst(exposed.places, (&areas, &shapes), &region, |area| area.demand_factor, f64::max)
                .map_err(|cause| table.error(cause))?;
        let mut shares =
            worst(exposed.sites, (&areas, &shapes), &region, |area| area.capacity_share, f64::min)
                .map_err(|cause| table.error(cause))?;
        let is_beside = factors.is_empty() && shares.is_empty();
        for multipliers in [&mut factors, &mut shares] {
            multipliers.retain(|_, multiplier| *multiplier != 1.0);
        }
        let unlimited = reduce_capacities(exposed.terms, &shares, scenarios.count).ok_or_else(|| {
            table
                .error(format!("it gives more than {MAX_DEMANDS} capacities by scenario, which is the limit"))
        })?;
        let lost = shares.values().filter(|&&share| share == 0.0).count();
        let rises = factors.values().filter(|&&factor| factor > 1.0).count();
        notes.push(table.remark(if is_beside {
            "it changes no place and no site; is its coordinate system right?".into()
        } else {
            format!(
                "over all scenarios, {lost} sites are lost, {} keep a part of their capacity, {rises} demands rise and {} fall",
                shares.len() - lost - unlimited,
                factors.len() - rises
            )
        }));
        if unlimited > 0 {
            notes.push(table.remark(format!(
                "{unlimited} sites keep a share of an unlimited capacity, which is still unlimited"
            )));
        }
        let drawn = areas.iter().map(|area| HazardArea {
            scenario: area.scenario,
            capacity_share: area.capacity_share.unwrap_or(1.0),
            demand_factor: area.demand_factor.unwrap_or(1.0),
            drawing: Drawing::default(),
        });
        let last_scenario = areas.iter().map(|area| area.scenario + 1).max().unwrap_or(0);
        let areas = ground::draw_hazards(drawn.collect(), &shapes, &region);
        Ok(Self { factors, areas, last_scenario, probabilities })
    }

    /// Changes the demands of each place, and returns the areas as a page draws them.
    pub(super) fn strike(self, demands: &mut [Vec<f64>], strata: &Strata) -> Vec<HazardArea> {
        for (&(place, stratum), factor) in &self.factors {
            for &scenario in &strata.members[stratum] {
                demands[place][scenario] = number::tidy(demands[place][scenario] * factor);
            }
        }
        let (mut areas, mut room) = (Vec::new(), MOST_REPEATED_POINTS);
        for area in &self.areas {
            for &scenario in &strata.members[area.scenario] {
                if scenario != area.scenario {
                    let Some(left) = room.checked_sub(area.drawing.points()) else { break };
                    room = left;
                }
                areas.push(HazardArea { scenario, ..area.clone() });
            }
        }
        areas
    }
}

fn read_areas(
    table: &Table,
    columns: &mut Columns<'_>,
    shapes: &[Shape],
    scenarios: &Scenarios,
) -> Result<Vec<Area>, Error> {
    let scenario = columns
        .find(Role::HazardScenario)?
        .ok_or_else(|| columns.missing("scenario", Role::HazardScenario, ""))?;
    let effects = [CAPACITY.find(table, columns)?, DEMAND.find(table, columns)?];
    if effects.iter().all(Option::is_none) {
        let or_else =
            ", or else the column of capacity_loss=HEADER, demand_factor=HEADER or demand_rise=HEADER";
        return Err(columns.missing("share of capacity that survives", Role::CapacityShare, or_else));
    }
    for &Effect { column, .. } in
        effects.iter().flatten().filter(|own| table.filled(own.column) < table.len())
    {
        let count = table.len() - table.filled(column);
        columns.note(format!("{count} empty cells under {} change nothing", columns.title(column)));
    }
    let [shares, factors] = effects.map(|own| own.map_or(Ok(vec![None; table.len()]), |own| own.read(table)));
    let mut areas = Vec::with_capacity(table.len());
    for ((row, shape), (capacity_share, demand_factor)) in
        table.rows().zip(shapes).zip(shares?.into_iter().zip(factors?))
    {
        if shape.rings.iter().all(|ring| ring.len() < 3) {
            return Err(table
                .error("this feature is no area; give a polygon, such as a buffer around it")
                .in_row(row.number));
        }
        let scenario =
            scenarios.find(row.cell(scenario)).map_err(|fault| table.bad_cell(row, scenario, &fault))?;
        areas.push(Area { scenario, capacity_share, demand_factor });
    }
    Ok(areas)
}

fn read_probabilities(
    table: &Table,
    columns: &mut Columns<'_>,
    areas: &[Area],
    scenarios: &Scenarios,
) -> Result<Option<Stated>, Error> {
    let Some(column) = columns.find_probability(Role::HazardProbability)? else { return Ok(None) };
    let rows = areas.iter().map(|area| area.scenario).zip(table.rows());
    let stated = Stated::in_column(table, rows, column, scenarios.count, "--column hazard_probability=none")?;
    Ok(Some(Stated { origin: format!("{} of the hazard map", stated.origin), ..stated }))
}

/// For each label and scenario that an area has a value for, the worst of those values.
fn worst(
    labels: &[Label],
    (areas, shapes): (&[Area], &[Shape]),
    region: &Region,
    value: impl Fn(&Area) -> Option<f64>,
    worse: fn(f64, f64) -> f64,
) -> Result<FxHashMap<(usize, usize), f64>, String> {
    let valued = areas.iter().zip(shapes).filter_map(|(area, shape)| Some((area, shape, value(area)?)));
    let mut exposure = Exposure::new(labels, region, valued.clone().map(|own| own.1))?;
    let mut found = FxHashMap::default();
    for (area, shape, value) in valued {
        for label in exposure.inside(shape) {
            let own = found.entry((label, area.scenario)).or_insert(value);
            *own = worse(*own, value);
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
