//! Reading tables of places, sites and distances as planners keep them.
//!
//! Every file becomes a grid of text, the grid a table with a header, and the columns take roles. Nothing is
//! guessed in silence: what was decided is in [`Loaded::notes`], and what cannot be is an [`Error`].
//!
//! ```no_run
//! use tailcut::input::{Role, Source};
//!
//! let loaded = Source::new("villages.xlsx", 4.0).column(Role::Demand, "Households").load()?;
//! println!("{} places", loaded.instance.places().len());
//! # Ok::<(), tailcut::input::Error>(())
//! ```

mod columns;
mod delimited;
mod demand;
mod distances;
mod encoding;
mod error;
mod grid;
mod labels;
mod law;
mod layer;
mod load;
mod matrix;
mod number;
mod oddities;
mod pairs;
mod role;
mod roster;
mod supply;
mod table;
mod workbook;

use std::path::PathBuf;
use std::sync::Arc;

pub use error::Error;
pub use law::DemandLaw;
pub(crate) use pairs::NumberTable;
pub use role::Role;

use crate::instance::{Decimal, Instance, SiteStatus};

/// The unit of `x` and `y` columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Metres, as in UTM
    #[value(name = "m")]
    Metres,
    /// Kilometres
    #[value(name = "km")]
    Kilometres,
    /// Feet
    #[value(name = "ft")]
    Feet,
    /// Miles
    #[value(name = "mi")]
    Miles,
    /// Longitude and latitude
    Degrees,
}

impl Unit {
    /// The length of one, unless it is an angle.
    pub(crate) fn kilometres(self) -> Option<f64> {
        match self {
            Self::Metres => Some(0.001),
            Self::Kilometres => Some(1.0),
            Self::Feet => Some(0.000_304_8),
            Self::Miles => Some(1.609_344),
            Self::Degrees => None,
        }
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1.234 is little more than one, and 1,234 is over a thousand
    Point,
    /// 1,234 is little more than one, and 1.234 is over a thousand
    Comma,
}

/// The files of one problem, and how to read them.
///
/// Each may be CSV, TSV, xlsx, xls, ods or GeoJSON, whatever its name. `FILE#SHEET` picks a sheet of a workbook.
#[derive(Clone, Debug)]
pub struct Source {
    places: PathBuf,
    /// The text of the places, if they are no file.
    embedded: Option<&'static str>,
    radius: f64,
    sites: Option<PathBuf>,
    distances: Option<PathBuf>,
    /// The contents of `distances`, if they are no file.
    matrix: Option<Arc<[Vec<f64>]>>,
    columns: Vec<(Role, String)>,
    capacity: Option<Decimal>,
    cost: Option<Decimal>,
    statuses: Vec<(String, SiteStatus)>,
    draw: Option<(usize, DemandLaw)>,
    probabilities: Option<Vec<Decimal>>,
    unit: Option<Unit>,
    decimal_mark: Option<DecimalMark>,
    encoding: Option<String>,
}

/// An instance, with what was learnt in reading it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem.
    pub instance: Instance,
    /// How the files were read, and what was assumed, in sentences for the user.
    pub notes: Vec<String>,
    /// The unit of the coordinates, if there are any and it is known.
    pub unit: Option<Unit>,
    /// The population of each place, to draw scenarios from; or why it could not be read.
    pub(crate) population: Result<Vec<Decimal>, Error>,
}

impl Source {
    /// A table of places, each of which is also a site, and the furthest that a place may be from its site, in
    /// kilometres.
    pub fn new(places: impl Into<PathBuf>, radius: f64) -> Self {
        Self {
            places: places.into(),
            embedded: None,
            radius,
            sites: None,
            distances: None,
            matrix: None,
            columns: Vec::new(),
            capacity: None,
            cost: None,
            statuses: Vec::new(),
            draw: None,
            probabilities: None,
            unit: None,
            decimal_mark: None,
            encoding: None,
        }
    }

    /// Takes the sites from a table of their own.
    pub fn sites(self, path: impl Into<PathBuf>) -> Self {
        Self { sites: Some(path.into()), ..self }
    }

    /// Takes distances or travel times from a list of pairs or a matrix. The radius is then in that file's unit.
    pub fn distances(self, path: impl Into<PathBuf>) -> Self {
        Self { distances: Some(path.into()), ..self }
    }

    /// Says which column plays a role. `#3` is the third column, if it has no header.
    pub fn column(mut self, role: Role, header: impl Into<String>) -> Self {
        self.columns.push((role, header.into()));
        self
    }

    /// Gives every site this capacity, whatever its table says.
    pub fn capacity(self, capacity: Decimal) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Gives every site this cost, whatever its table says.
    pub fn cost(self, cost: Decimal) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// Keeps the site with this id open, or rules it out, whatever its table says.
    pub fn status(mut self, id: impl Into<String>, status: SiteStatus) -> Self {
        self.statuses.push((id.into(), status));
        self
    }

    /// Draws the scenarios from the population, in place of any scenario columns.
    pub fn draw(self, scenarios: usize, law: DemandLaw) -> Self {
        Self { draw: Some((scenarios, law)), ..self }
    }

    /// Gives each scenario a probability. They must add up to 1 or 100, or all be whole weights.
    pub fn probabilities(self, probabilities: Vec<Decimal>) -> Self {
        Self { probabilities: Some(probabilities), ..self }
    }

    /// States the unit of `x` and `y` columns.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Settles numbers such as `1,234`, which have two readings.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Names the encoding of text files that are not Unicode, by a WHATWG label such as `windows-1251`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Reads the files.
    pub fn load(&self) -> Result<Loaded, Error> {
        if self.radius.is_finite() && self.radius >= 0.0 {
            load::load(self)
        } else {
            Err(Error::new(
                self.places.display(),
                format!("the radius is {}, but must be zero or more", self.radius),
            ))
        }
    }

    /// Takes the places from a text in the program. Their path is then only a name.
    pub(crate) fn embedded(self, text: &'static str) -> Self {
        Self { embedded: Some(text), ..self }
    }

    /// Takes the distances from a row for each place and a column for each site. Their path is then only a name.
    pub(crate) fn matrix(self, rows: Arc<[Vec<f64>]>) -> Self {
        Self { matrix: Some(rows), ..self }
    }

    /// The files that are read.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let paths = [Some(&self.places), self.sites.as_ref(), self.distances.as_ref()];
        paths.into_iter().flatten().map(|path| table::split_sheet(path).0).collect()
    }
}
