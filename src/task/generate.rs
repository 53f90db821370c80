//! `tailcut generate`: a places table with seeded scenarios.

use std::path::PathBuf;

use super::error::Error;
use super::options::{Member, options};
use super::session::Session;
use super::values;
use super::values::Destination;
use crate::input::{DemandLaw, Input, Source, Unit};
use crate::instance::{Decimal, MAX_DEMANDS, MAX_PLACES, MAX_SCENARIOS};
use crate::message::Setting;
use crate::research::villages::{self, Village};
use crate::task::problem::Reading;
use crate::task::values::Capacity;

/// Beyond this side, in kilometres, a square on the equator is no longer near to flat.
const WIDEST_SQUARE: f64 = 5000.0;

options! {
    /// Write a places table with scenarios drawn from the population; a seed gives the same file everywhere
    #[command(after_help = "Examples:
  tailcut generate places.csv --scenarios 100 --seed 7 --output drawn.csv
  tailcut generate --synthetic 300 --scenarios 10 --output synthetic.csv")]
    #[command(group = clap::ArgGroup::new("origin").required(true))]
    pub struct Generate {
        /// A table of places with their population
        #[arg(value_name = "PLACES", group = "origin")]
        places: Option<Input>,
        /// Invent this many villages instead
        #[arg(long, value_name = "N", group = "origin", value_parser = clap::value_parser!(u32).range(1..=MAX_PLACES as i64))]
        #[arg(conflicts_with = "Reading")]
        synthetic: Option<u32>,
        /// Each invented village has a square of this side to itself, on average
        #[arg(long, value_name = "KM", conflicts_with = "places")]
        spacing: f64 = 5.5 => values::non_negative,
        /// How many scenarios to draw
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_SCENARIOS as i64))]
        scenarios: u32 = 10,
        /// The seed of all draws
        #[arg(long, value_name = "S")]
        seed: u64 = 1,
        /// How far a demand strays: population x (U(1 - S, 1 + S) for the scenario + U(-S, S) for the place)
        #[arg(long, value_name = "S")]
        spread: f64 = DemandLaw::DEFAULT_SPREAD => values::fraction,
        /// The capacity of every site [default: the table's, or three times an invented population]
        #[arg(long, value_name = "C|unlimited")]
        capacity: Option<Capacity>,
        /// The cost of every site [default: the table's, or 5000 for an invented village]
        #[arg(long, value_name = "G")]
        cost: Option<Decimal>,
        /// The CSV file to write; - is standard output
        #[arg(long, short, value_name = "FILE")]
        output: Destination = Destination::default(),
        /// What the tables leave open.
        #[command(flatten)]
        reading: Reading,
    }
}

impl Generate {
    /// Draws the scenarios, and writes the table.
    pub fn run(&self, session: &Session) -> Result<(), Error> {
        self.check()?;
        let law = DemandLaw::new(self.seed).spread(self.spread);
        let (villages, unit) = match &self.places {
            Some(places) => self.read(session, places, law)?,
            None => (self.invent(law)?, None),
        };
        session.write_file(&self.output.0, |out| villages::write(&villages, unit, out))
    }

    fn invent(&self, law: DemandLaw) -> Result<Vec<Village>, Error> {
        let (count, scenarios) = (self.synthetic.unwrap_or(0) as usize, self.scenarios as usize);
        if !(1..=MAX_PLACES).contains(&count) || !(1..=MAX_SCENARIOS).contains(&scenarios) {
            let range = format!("1 to {MAX_PLACES} villages and 1 to {MAX_SCENARIOS} scenarios");
            return Err(Error::input(format_args!(
                "give a table of places, or {} with {range}",
                Setting::Synthetic
            )));
        }
        if self.spacing * (count as f64).sqrt() > WIDEST_SQUARE {
            return Err(Error::input(format_args!(
                "these villages would span over {WIDEST_SQUARE} km; lower {}",
                Setting::Spacing
            )));
        }
        if count.saturating_mul(scenarios) > MAX_DEMANDS {
            return Err(Error::input(format_args!("places times scenarios may be at most {MAX_DEMANDS}")));
        }
        if let Some(Capacity(None)) = self.capacity {
            return Err(Error::input(format_args!(
                "invented villages have capacities; give {} when solving them",
                Setting::Capacity.with("unlimited")
            )));
        }
        let mut villages = villages::synthetic(count, self.spacing, self.seed);
        villages::equip(&mut villages, self.capacity.and_then(|capacity| capacity.0), self.cost);
        villages::draw(&mut villages, law, scenarios);
        Ok(villages)
    }

    fn read(
        &self,
        session: &Session,
        places: &Input,
        law: DemandLaw,
    ) -> Result<(Vec<Village>, Option<Unit>), Error> {
        // Reach plays no part here, so any radius will do.
        let mut source = Source::new(places.clone(), 0.0).draw(self.scenarios as usize, law);
        source = self.reading.apply(source);
        source = self.capacity.into_iter().fold(source, |source, capacity| capacity.apply(source));
        source = self.cost.into_iter().fold(source, Source::cost);
        session.check_outputs([self.output.0.as_path()], source.files().iter().map(PathBuf::as_path))?;
        let (loaded, path) = (source.load()?, places.name());
        loaded.messages.iter().for_each(|note| session.note(note.marked()));
        if loaded.instance.has_hazards() || loaded.instance.choices().next().is_some() {
            let remedy = "draw its scenarios with `tailcut solve --scenarios N`";
            return Err(Error::in_file(
                path,
                format_args!("its choices or capacities by scenario would be lost; {remedy}"),
            ));
        }
        if !loaded.instance.requirements().is_empty() {
            session.note("note: the column of required places is not carried over");
        }
        let villages = villages::of_instance(&loaded.instance, &loaded.population?);
        Ok((villages.ok_or_else(|| Error::in_file(path, "every place needs coordinates"))?, loaded.unit))
    }
}
