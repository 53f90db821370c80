//! `tailcut generate`: a places table with seeded scenarios.

use std::path::{Path, PathBuf};

use crate::cli::problem::ReadingArgs;
use crate::cli::values::Capacity;
use crate::cli::{Failure, output, values};
use crate::input::{DemandLaw, Source, Unit};
use crate::instance::{Decimal, MAX_DEMANDS, MAX_PLACES, MAX_SCENARIOS};
use crate::research::villages::{self, Village};

/// Beyond this side, in kilometres, a square on the equator is no longer near to flat.
const WIDEST_SQUARE: f64 = 5000.0;

/// Write a places table with scenarios drawn from the population; a seed gives the same file everywhere
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut generate places.csv --scenarios 100 --seed 7 --output drawn.csv
  tailcut generate --synthetic 300 --scenarios 10 --output synthetic.csv")]
#[command(group = clap::ArgGroup::new("origin").required(true))]
pub(crate) struct Args {
    /// A table of places with their population
    #[arg(value_name = "PLACES", group = "origin")]
    places: Option<PathBuf>,
    /// Invent this many villages instead
    #[arg(long, value_name = "N", group = "origin", value_parser = clap::value_parser!(u32).range(1..=MAX_PLACES as i64))]
    #[arg(conflicts_with = "ReadingArgs")]
    synthetic: Option<u32>,
    /// Each invented village has a square of this side to itself, on average
    #[arg(long, value_name = "KM", default_value_t = 5.5, value_parser = values::non_negative, conflicts_with = "places")]
    spacing: f64,
    /// How many scenarios to draw
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=MAX_SCENARIOS as i64))]
    scenarios: u32,
    /// The seed of all draws
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// How far a demand strays: population x (U(1 - S, 1 + S) for the scenario + U(-S, S) for the place)
    #[arg(long, value_name = "S", default_value_t = DemandLaw::DEFAULT_SPREAD, value_parser = values::fraction)]
    spread: f64,
    /// The capacity of every site [default: the table's, or three times an invented population]
    #[arg(long, value_name = "C|unlimited")]
    capacity: Option<Capacity>,
    /// The cost of every site [default: the table's, or 5000 for an invented village]
    #[arg(long, value_name = "G")]
    cost: Option<Decimal>,
    /// The CSV file to write; - is standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let law = DemandLaw::new(self.seed).spread(self.spread);
        let (villages, unit) = match &self.places {
            Some(path) => self.read(path, law)?,
            None => (self.invent(law)?, None),
        };
        output::write_file(&self.output, |out| villages::write(&villages, unit, out))
    }

    fn invent(&self, law: DemandLaw) -> Result<Vec<Village>, Failure> {
        let (count, scenarios) = (self.synthetic.unwrap_or(0) as usize, self.scenarios as usize);
        if self.spacing * (count as f64).sqrt() > WIDEST_SQUARE {
            return Err(Failure::input(format_args!(
                "these villages would span over {WIDEST_SQUARE} km; lower --spacing"
            )));
        }
        if count.saturating_mul(scenarios) > MAX_DEMANDS {
            return Err(Failure::input(format_args!("places times scenarios may be at most {MAX_DEMANDS}")));
        }
        if let Some(Capacity(None)) = self.capacity {
            return Err(Failure::input(
                "invented villages have capacities; give --capacity unlimited when solving them",
            ));
        }
        let mut villages = villages::synthetic(count, self.spacing, self.seed);
        villages::equip(&mut villages, self.capacity.and_then(|capacity| capacity.0), self.cost);
        villages::draw(&mut villages, law, scenarios);
        Ok(villages)
    }

    fn read(&self, path: &Path, law: DemandLaw) -> Result<(Vec<Village>, Option<Unit>), Failure> {
        // Reach plays no part here, so any radius will do.
        let mut source = Source::new(path, 0.0).draw(self.scenarios as usize, law);
        source = self.reading.apply(source);
        source = self.capacity.into_iter().fold(source, |source, capacity| capacity.apply(source));
        source = self.cost.into_iter().fold(source, Source::cost);
        output::check_outputs([&*self.output], source.files().iter().map(PathBuf::as_path))?;
        let loaded = source.load()?;
        loaded.notes.iter().for_each(output::note);
        if loaded.instance.has_hazards() || loaded.instance.choices().next().is_some() {
            let remedy = "draw its scenarios with `tailcut solve --scenarios N`";
            return Err(Failure::in_file(
                path,
                format_args!("its choices or capacities by scenario would be lost; {remedy}"),
            ));
        }
        if !loaded.instance.requirements().is_empty() {
            output::note("note: the column of required places is not carried over");
        }
        let villages = villages::of_instance(&loaded.instance, &loaded.population?);
        Ok((villages.ok_or_else(|| Failure::in_file(path, "every place needs coordinates"))?, loaded.unit))
    }
}
