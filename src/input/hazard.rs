//! A hazard map: areas in which one scenario takes capacity away and raises demand.
//!
//! A point on the edge of an area is inside it. Where areas of one scenario overlap, the worst of them counts.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::effects::{CAPACITY, DEMAND, Effect};
use super::error::Error;
use super::geometry::Shape;
use super::grid::Row;
use super::ground::{self, Drawing, HazardArea};
use super::hazard_files::{Layer, ROLES};
use super::number;
use super::overlay::{self, Exposure, Region};
use super::probabilities::Stated;
use super::role::Role;
use super::sample::Strata;
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::Terms;
use crate::instance::{Label, MAX_DEMANDS};
use crate::message::Setting;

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
    factors: Multipliers,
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

/// A multiplier for some places or sites, each in some scenario.
type Multipliers = FxHashMap<(usize, usize), f64>;

impl Hazard {
    /// Reads the maps, of which there is at least one, and takes from the sites the capacity that they lose.
    pub(super) fn read(
        layers: &[Layer],
        source: &Source,
        (region, scenarios): (Option<Region>, &Scenarios),
        exposed: Exposed<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let first = &layers[0].table;
        let is_located = exposed.places.iter().chain(exposed.sites).all(|label| label.position.is_some());
        let unlocated = || first.error("a hazard map needs the coordinates of every place and site");
        let region = region.filter(|_| is_located).ok_or_else(unlocated)?;
        let (mut areas, mut shapes, mut probabilities) = (Vec::new(), Vec::new(), None);
        let (mut factors, mut shares) = (Multipliers::default(), Multipliers::default());
        let mut strikes = false;
        for layer in layers {
            let table = &layer.table;
            let mut columns = Columns::new(table, &ROLES, &layer.named)?;
            let own_shapes = overlay::shapes(table, &mut columns, source, &region)?;
            let own_areas = read_areas(layer, &mut columns, &own_shapes, scenarios)?;
            if !source.has_probabilities() {
                let own = read_probabilities(layer, &mut columns, &own_areas, scenarios)?;
                probabilities = joined(probabilities, own, scenarios).map_err(|cause| table.error(cause))?;
            }
            notes.extend_from_slice(&table.notes);
            notes.extend(columns.report(&format!("{} areas; ", own_areas.len()))?);

            let own = (&own_areas[..], &own_shapes[..]);
            let struck = [
                worsen(&mut factors, exposed.places, own, &region, |area| area.demand_factor, f64::max),
                worsen(&mut shares, exposed.sites, own, &region, |area| area.capacity_share, f64::min),
            ];
            if struck.into_iter().sum::<Result<usize, _>>().map_err(|cause| table.error(cause))? == 0 {
                notes.push(table.remark("it changes no place and no site; is its coordinate system right?"));
            } else {
                strikes = true;
            }
            areas.extend(own_areas);
            shapes.extend(own_shapes);
        }
        for multipliers in [&mut factors, &mut shares] {
            multipliers.retain(|_, multiplier| *multiplier != 1.0);
        }
        let unlimited = reduce_capacities(exposed.terms, &shares, scenarios.count).ok_or_else(|| {
            first
                .error(format!("it gives more than {MAX_DEMANDS} capacities by scenario, which is the limit"))
        })?;
        let remark = |text: String| if layers.len() == 1 { first.remark(text) } else { text };
        let lost = shares.values().filter(|&&share| share == 0.0).count();
        let rises = factors.values().filter(|&&factor| factor > 1.0).count();
        if strikes {
            notes.push(remark(format!(
                "over all scenarios, {lost} sites are lost, {} keep a part of their capacity, {rises} demands rise and {} fall",
                shares.len() - lost - unlimited,
                factors.len() - rises
            )));
        }
        if unlimited > 0 {
            notes.push(remark(format!(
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
    Layer { table, whole, .. }: &Layer,
    columns: &mut Columns<'_>,
    shapes: &[Shape],
    scenarios: &Scenarios,
) -> Result<Vec<Area>, Error> {
    let column = columns.find(Role::HazardScenario)?;
    let of_all = whole.as_ref().map(|whole| whole.find(table, scenarios)).transpose()?;
    let or_whole = format!(
        ", or if the whole file is one scenario, give its probability, as in {}",
        Setting::Hazard.pair("FILE", "0.1")
    );
    let missing = columns.missing("scenario", Role::HazardScenario, &or_whole);
    let scenario_of = |row: Row<'_>| match (of_all, column) {
        (Some(scenario), _) => Ok(scenario),
        (None, Some(column)) => {
            scenarios.find(row.cell(column)).map_err(|fault| table.bad_cell(row, column, &fault))
        }
        (None, None) => Err(missing.clone()),
    };
    if let Some(scenario) = of_all {
        columns.note(format!("it is the scenario {}", scenarios.title(scenario)));
    } else if column.is_none() {
        return Err(missing);
    }
    let effects = [CAPACITY.find(table, columns)?, DEMAND.find(table, columns)?];
    let is_bare = effects.iter().all(Option::is_none);
    if is_bare && whole.is_some() {
        columns.note("no column says what its areas do, so every site inside one is lost");
    } else if is_bare {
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
        let capacity_share = capacity_share.or(is_bare.then_some(0.0));
        areas.push(Area { scenario: scenario_of(row)?, capacity_share, demand_factor });
    }
    Ok(areas)
}

fn read_probabilities(
    Layer { table, whole, .. }: &Layer,
    columns: &mut Columns<'_>,
    areas: &[Area],
    scenarios: &Scenarios,
) -> Result<Option<Stated>, Error> {
    if let Some(whole) = whole {
        whole.column.into_iter().for_each(|column| columns.take(Role::HazardProbability, column));
        let mut values = vec![None; scenarios.count];
        values[whole.find(table, scenarios)?] = whole.probability;
        return Ok(whole.probability.map(|_| Stated { values, origin: Setting::Hazard.to_string() }));
    }
    let Some(column) = columns.find_probability(Role::HazardProbability)? else { return Ok(None) };
    let rows = areas.iter().map(|area| area.scenario).zip(table.rows());
    let stated = Stated::in_column(
        table,
        rows,
        column,
        scenarios.count,
        &Setting::Column.pair("hazard_probability", "none"),
    )?;
    Ok(Some(Stated { origin: format!("{} of the hazard map", stated.origin), ..stated }))
}

/// What two maps say of the probabilities together.
fn joined(
    known: Option<Stated>,
    more: Option<Stated>,
    scenarios: &Scenarios,
) -> Result<Option<Stated>, String> {
    let (mut known, more) = match (known, more) {
        (Some(known), Some(more)) => (known, more),
        (known, more) => return Ok(known.or(more)),
    };
    for (scenario, (own, other)) in known.values.iter_mut().zip(more.values).enumerate() {
        if own.zip(other).is_some_and(|(own, other)| own != other) {
            let title = scenarios.title(scenario);
            return Err(format!(
                "an earlier hazard map gives the scenario {title} another probability; correct one"
            ));
        }
        *own = own.or(other);
    }
    Ok(Some(known))
}

/// Keeps, for each label and scenario, the worst value of any area over it. Returns how often one lay over a label.
fn worsen(
    found: &mut Multipliers,
    labels: &[Label],
    (areas, shapes): (&[Area], &[Shape]),
    region: &Region,
    value: impl Fn(&Area) -> Option<f64>,
    worse: fn(f64, f64) -> f64,
) -> Result<usize, String> {
    let valued = areas.iter().zip(shapes).filter_map(|(area, shape)| Some((area, shape, value(area)?)));
    let mut exposure = Exposure::new(labels, region, valued.clone().map(|own| own.1))?;
    let mut count = 0;
    for (area, shape, value) in valued {
        for label in exposure.inside(shape) {
            let own = found.entry((label, area.scenario)).or_insert(value);
            *own = worse(*own, value);
            count += 1;
        }
    }
    Ok(count)
}

/// Returns how many capacities stay unlimited, or `None` if there would be too many to hold.
fn reduce_capacities(terms: &mut [Terms], shares: &Multipliers, scenarios: usize) -> Option<usize> {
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
