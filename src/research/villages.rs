//! Places tables for experiments: the study's own, a user's, or a wholly synthetic one.
//!
//! Draws use ChaCha8 and only the arithmetic that IEEE 754 defines exactly, so a seed gives the same file on
//! every platform.

use std::io;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::input::format::guard::guarded;
use crate::input::{DemandLaw, Unit};
use crate::instance::{Decimal, Instance, Position, SiteStatus};

/// 500 villages of Lacs, Cote d'Ivoire (GeoNames, CC BY 4.0). The first `n` are the instance of size `n`.
#[cfg(feature = "cli")]
const LACS: &str = include_str!("../../instances/lacs-500-s10.csv");
/// A synthetic site holds this many times its population and costs this much, as in the shipped villages.
const CAPACITY_FACTOR: u32 = 3;
const COST: u32 = 5000;
/// Synthetic populations run over this range, with most near its lower end.
const POPULATIONS: (f64, f64) = (100.0, 10_000.0);
const KM_PER_DEGREE: f64 = 111.195;
/// Coordinates are rounded to this many parts of a degree: about a metre.
const GRID: f64 = 1e5;
/// The stream of the generator that places villages. Demands are drawn from stream 0.
const LAYOUT_STREAM: u64 = 1;

/// A place that is also a site.
#[derive(Clone, Debug)]
pub(crate) struct Village {
    id: String,
    name: String,
    position: Position,
    population: Decimal,
    capacity: Option<Decimal>,
    cost: Decimal,
    status: SiteStatus,
    demands: Vec<Decimal>,
}

/// The study's villages, with their ten scenarios.
#[cfg(feature = "cli")]
pub(crate) fn lacs() -> Option<Vec<Village>> {
    let village = |record: csv::StringRecord| {
        let number = |column: usize| record.get(column)?.parse::<Decimal>().ok();
        Some(Village {
            id: record.get(0)?.into(),
            name: record.get(1)?.into(),
            position: Position::Geographic {
                lat: record.get(2)?.parse().ok()?,
                lon: record.get(3)?.parse().ok()?,
            },
            population: number(4)?,
            capacity: Some(number(5)?),
            cost: number(6)?,
            status: SiteStatus::Candidate,
            demands: (7..record.len()).map(number).collect::<Option<_>>()?,
        })
    };
    csv::Reader::from_reader(LACS.as_bytes()).into_records().map(|record| village(record.ok()?)).collect()
}

/// The places of an instance in which each is also a site. `None` if one has no position.
pub(crate) fn of_instance(instance: &Instance, population: &[Decimal]) -> Option<Vec<Village>> {
    let village = |((place, site), &population)| {
        let label = instance.site(site);
        Some(Village {
            id: label.id.clone(),
            name: label.name.clone(),
            position: label.position?,
            population,
            capacity: instance.capacity(site),
            cost: instance.cost(site),
            status: instance.status(site),
            demands: (0..instance.scenarios()).map(|scenario| instance.demand(place, scenario)).collect(),
        })
    };
    instance.places().zip(instance.sites()).zip(population).map(village).collect()
}

/// Villages scattered evenly over a square on the equator, with `spacing` squared kilometres to each.
pub(crate) fn synthetic(count: usize, spacing: f64, seed: u64) -> Vec<Village> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(LAYOUT_STREAM);
    let side = spacing * (count as f64).sqrt() / KM_PER_DEGREE;
    let village = |number: usize| {
        let [north, east, size] = [(); 3].map(|()| random.random::<f64>());
        let [lat, lon] = [north, east].map(|share| ((share - 0.5) * side * GRID).round() / GRID + 0.0);
        let population = (POPULATIONS.0 + (POPULATIONS.1 - POPULATIONS.0) * size * size * size * size) as u32;
        Village {
            id: number.to_string(),
            name: format!("Village {number}"),
            position: Position::Geographic { lat, lon },
            population: population.into(),
            capacity: Some((CAPACITY_FACTOR * population).into()),
            cost: COST.into(),
            status: SiteStatus::Candidate,
            demands: Vec::new(),
        }
    };
    (1..=count).map(village).collect()
}

/// Gives every site this capacity, or this cost.
pub(crate) fn equip(villages: &mut [Village], capacity: Option<Decimal>, cost: Option<Decimal>) {
    for village in villages {
        village.capacity = capacity.or(village.capacity);
        village.cost = cost.unwrap_or(village.cost);
    }
}

/// Replaces the scenarios by draws from the population.
pub(crate) fn draw(villages: &mut [Village], law: DemandLaw, scenarios: usize) {
    let population: Vec<Decimal> = villages.iter().map(|village| village.population).collect();
    for (village, demands) in villages.iter_mut().zip(law.draw(&population, scenarios)) {
        village.demands = demands;
    }
}

#[cfg(feature = "cli")]
pub(crate) fn instance(villages: &[Village], radius: f64) -> Result<Instance, crate::instance::Error> {
    use crate::instance::{NewPlace, NewSite, Reach};

    let mut builder = Instance::builder();
    for Village { id, position, capacity, cost, status, demands, .. } in villages {
        builder.add_place(NewPlace::new(id, demands.iter().copied()).position(*position));
        let site = NewSite::new(id).position(*position).cost(*cost).status(*status);
        builder.add_site(capacity.iter().copied().fold(site, NewSite::capacity));
    }
    builder.build(Reach::Radius(radius))
}

/// Writes a places table that `solve` reads. `unit` is that of planar coordinates.
pub(crate) fn write(villages: &[Village], unit: Option<Unit>, out: &mut dyn io::Write) -> io::Result<()> {
    let any_capacity = villages.iter().any(|village| village.capacity.is_some());
    let any_status = villages.iter().any(|village| village.status != SiteStatus::Candidate);
    let [east, north] = ["x", "y"].map(|axis| format!("{axis} ({})", unit.map_or("km", Unit::symbol)));
    let mut writer = csv::Writer::from_writer(out);
    for (row, village) in villages.iter().enumerate() {
        let coordinates = match village.position {
            Position::Geographic { lat, lon } => [("lat", lat), ("lon", lon)],
            Position::Planar { x, y } => [(east.as_str(), x), (north.as_str(), y)],
        };
        let capacity = village.capacity.map_or_else(|| "unlimited".into(), |capacity| capacity.to_string());
        let mut cells = vec![("id", guarded(&village.id)), ("name", guarded(&village.name))];
        cells.extend(coordinates.map(|(header, value)| (header, value.to_string())));
        cells.push(("population", village.population.to_string()));
        cells.extend(any_capacity.then_some(("capacity", capacity)));
        cells.push(("cost", village.cost.to_string()));
        cells.extend(any_status.then(|| ("status", format!("{:?}", village.status).to_lowercase())));
        if row == 0 {
            let scenarios = (1..=village.demands.len()).map(|number| format!("scenario_{number}"));
            writer.write_record(cells.iter().map(|cell| cell.0.to_owned()).chain(scenarios))?;
        }
        let demands = village.demands.iter().map(Decimal::to_string);
        writer.write_record(cells.into_iter().map(|cell| cell.1).chain(demands))?;
    }
    writer.flush()
}
