//! The options that describe a facility problem, for every task that reads one.

use std::path::PathBuf;

#[cfg(feature = "cli")]
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::error::Error;
use super::keywords::{Item, Parsed, Value};
use super::options::{Member, options};
use super::session::Session;
use super::values;
use super::values::{Capacity, Probability};
use super::watch::Watch;
use crate::frontier::RiskLevel;
use crate::input::{
    DecimalMark, DemandLaw, DrawFrom, HazardFile, HiddenRows, Input, Inspection, Loaded, Role, Source,
    TotalRows, Unit,
};
use crate::instance::{AssignmentRule, Decimal, Instance, SiteStatus};
use crate::message::Setting;

#[cfg(feature = "cli")]
const FILES: &str = "Tables";
#[cfg(feature = "cli")]
const SITES: &str = "Sites";
#[cfg(feature = "cli")]
pub(super) const RULES: &str = "Rules";
#[cfg(feature = "cli")]
const SCENARIOS: &str = "Scenarios";
const DEFAULT_SEED: u64 = 1;

options! {
    /// The tables of a facility problem, and the rules that its plans keep.
    pub struct Problem {
        /// The places: CSV, a workbook, GeoJSON, a Shapefile, a GeoPackage or KML; FILE#NAME picks a sheet or a layer
        #[arg(value_name = "PLACES")]
        places: Input,
        /// The furthest that a place may be from its site: kilometres, or the unit of --distances
        #[arg(long, value_name = "KM", allow_negative_numbers = true, required = true)]
        radius: Option<f64> => values::non_negative,

        /// The candidate sites, if they are not the places themselves; given twice, the existing sites and then the candidates
        #[arg(long, value_name = "FILE", help_heading = FILES)]
        sites: Vec<Input>,
        /// Road distances or travel times, as a list of pairs or a matrix; a missing pair is out of reach
        #[arg(long, value_name = "FILE", help_heading = FILES)]
        distances: Option<Input>,
        /// A map of areas, each with a scenario, its capacity_share or capacity_loss, and its demand_factor or demand_rise;
        /// or one file for each scenario, as in --hazard flood10.shp=0.1 --hazard flood100.shp=0.01
        #[arg(long, value_name = "[SCENARIO=]FILE[=P]", help_heading = FILES)]
        #[arg(value_parser = PathBufValueParser::new().try_map(values::hazard))]
        hazard: Vec<HazardFile>,
        /// What the tables leave open.
        #[command(flatten)]
        reading: Reading,

        /// Who decides where a place goes [default: planned]
        #[arg(long, value_name = "RULE", help_heading = RULES)]
        assign: Option<AssignmentRule>,
        /// The share of each district's mean demand that must have an open site in reach
        #[arg(long, value_name = "P%", help_heading = RULES, allow_negative_numbers = true)]
        district_floor: Option<Decimal> => values::floor,

        /// The capacity of every site [default: its column, or else unlimited]
        #[arg(long, value_name = "C|unlimited", help_heading = SITES, allow_negative_numbers = true)]
        capacity: Option<Capacity>,
        /// The cost of every site [default: its column, or else 1]
        #[arg(long, value_name = "G", help_heading = SITES, allow_negative_numbers = true)]
        cost: Option<Decimal>,
        /// Sites that exist already: they stay open and cost nothing
        #[arg(long, value_name = "ID,..", value_delimiter = ',', help_heading = SITES)]
        existing: Vec<String>,
        /// Sites that are ruled out
        #[arg(long, value_name = "ID,..", value_delimiter = ',', help_heading = SITES)]
        exclude: Vec<String>,

        /// Draw this many scenarios; hazards strike them as often as they strike the table's own
        #[arg(long, value_name = "N", help_heading = SCENARIOS)]
        scenarios: Option<usize>,
        /// What the drawn demands stray from [default: the population; `evaluate` asks if the table's scenarios are unlike it]
        #[arg(long, value_name = "WHAT", help_heading = SCENARIOS)]
        #[requires(scenarios)]
        draw_from: Option<DrawFrom>,
        /// Among how many scenarios the hazards are numbered, if the table has none of its own [default: all that are drawn]
        #[arg(long, value_name = "K", help_heading = SCENARIOS)]
        #[requires(scenarios)]
        hazard_scenarios: Option<usize>,
        /// The seed of the draws
        #[arg(long, value_name = "S", help_heading = SCENARIOS)]
        seed: u64 = DEFAULT_SEED,
        /// How far a drawn demand strays: population x (U(1 - S, 1 + S) for the scenario + U(-S, S) for the place)
        #[arg(long, value_name = "S", help_heading = SCENARIOS)]
        spread: f64 = DemandLaw::DEFAULT_SPREAD => values::fraction,
        /// The probability of each scenario, in order or as NAME=P [default: those in the files, or else all equal]
        #[arg(long, value_name = "P,..", value_delimiter = ',', help_heading = SCENARIOS)]
        probabilities: Vec<Probability>,
    }
}

options! {
    /// What settles the doubts that a table leaves.
    pub struct Reading {
        /// Say which column plays a role, as in demand=Households
        ///
        /// Places: id, name, lat, lon, x, y, geometry, population, demand, district, required,
        /// scenario (many times, or with a final *);
        /// and with a row for each place and scenario, scenario_id and probability.
        /// Sites: capacity, scenario_capacity (as scenario), cost, choice, status, existing, excluded, candidate; and in a
        /// table of their own, site_id, site_name, site_lat, site_lon, site_x, site_y, site_geometry.
        /// A distance list: place, site, distance, pair_scenario. A hazard map: hazard_scenario, hazard_probability,
        /// capacity_share or capacity_loss, demand_factor or demand_rise.
        /// ROLE=none says that no column plays it.
        #[arg(long, value_name = "ROLE=HEADER", value_parser = column, help_heading = FILES)]
        column: Vec<(Role, String)>,
        /// The unit of x and y columns
        #[arg(long, help_heading = FILES)]
        unit: Option<Unit>,
        /// The decimal mark, for numbers such as 1,234 that have two readings
        #[arg(long, value_name = "MARK", help_heading = FILES)]
        decimal: Option<DecimalMark>,
        /// The encoding of files that are not Unicode, such as windows-1251 or cp850 [default: detected]
        #[arg(long, value_name = "NAME", help_heading = FILES)]
        encoding: Option<String>,
        /// The coordinate system of tables that state none, such as EPSG:32630
        #[arg(long, value_name = "SYSTEM", help_heading = FILES)]
        crs: Option<String>,
        /// The demand of a place for which the table has none
        #[arg(long, value_name = "N", help_heading = FILES, allow_negative_numbers = true)]
        missing_demand: Option<Decimal>,
        /// The capacity of a site for which the table has none
        #[arg(long, value_name = "C|unlimited", help_heading = FILES, allow_negative_numbers = true)]
        missing_capacity: Option<Capacity>,
        /// The cost of a site for which the table has none
        #[arg(long, value_name = "G", help_heading = FILES, allow_negative_numbers = true)]
        missing_cost: Option<Decimal>,
        /// How much demand one unit of the table's capacities serves [default: from the units in the headers, or else 1]
        #[arg(long, value_name = "F", help_heading = FILES, allow_negative_numbers = true)]
        capacity_factor: Option<Decimal>,
        /// Say what a word in the column of statuses means: candidate, existing or excluded, as in Closed=excluded
        #[arg(long, value_name = "WORD=STATUS", value_parser = status_word, help_heading = FILES)]
        status: Vec<(String, SiteStatus)>,
        /// What becomes of rows that may hold subtotals
        #[arg(long, value_name = "CHOICE", help_heading = FILES)]
        total_rows: Option<TotalRows>,
        /// Leave out places and sites that have no position
        #[arg(long, help_heading = FILES)]
        skip_unlocated: bool,
        /// What becomes of rows that a workbook hides
        #[arg(long, value_name = "CHOICE", help_heading = FILES)]
        hidden_rows: Option<HiddenRows>,
    }
}

impl Reading {
    pub(super) fn apply(&self, mut source: Source) -> Source {
        source = self.column.iter().fold(source, |source, (role, header)| source.column(*role, header));
        source = self.unit.into_iter().fold(source, Source::unit);
        source = self.decimal.into_iter().fold(source, Source::decimal_mark);
        source = self.encoding.iter().fold(source, Source::encoding);
        source = self.crs.iter().fold(source, Source::crs);
        source = self.missing_demand.into_iter().fold(source, Source::missing_demand);
        source =
            self.missing_capacity.into_iter().fold(source, |source, given| source.missing_capacity(given.0));
        source = self.missing_cost.into_iter().fold(source, Source::missing_cost);
        source = self.capacity_factor.into_iter().fold(source, Source::capacity_factor);
        source = self.status.iter().fold(source, |source, (word, status)| source.status_word(word, *status));
        source = self.total_rows.into_iter().fold(source, Source::total_rows);
        source = self.hidden_rows.into_iter().fold(source, Source::hidden_rows);
        if self.skip_unlocated { source.skip_unlocated() } else { source }
    }
}

impl Problem {
    /// A table of places, each of which is also a site, and the furthest that a place may be from its site.
    pub fn new(places: impl Into<Input>, radius: f64) -> Self {
        Self { places: places.into(), radius: Some(radius), ..Self::default() }
    }

    /// Reads the tables, and shows how they were understood.
    pub fn inspect(&self) -> Result<Inspection, Error> {
        self.check()?;
        Ok(self.source()?.inspect())
    }

    /// Reads the tables, and notes how they were read.
    pub(super) fn load(&self, session: &Session) -> Result<Loaded, Error> {
        Ok(self.tell(session, self.source()?.load()?))
    }

    /// The same with the layers of a basemap. It gives up if the run must stop first.
    pub(super) fn load_within(
        &self,
        session: &Session,
        watch: &Watch,
        basemaps: &[Input],
    ) -> Result<Loaded, Error> {
        let source = basemaps.iter().cloned().fold(self.source()?, Source::basemap);
        Ok(self.tell(session, watch.read(move || source.load())??))
    }

    /// The same for trying a plan: any scenarios that are drawn must be like the table's own. `planned` is the
    /// instance that the plan was made for, if that is known. Its rule holds unless another is given.
    pub(super) fn load_fresh(
        &self,
        session: &Session,
        watch: &Watch,
        planned: Option<&Instance>,
    ) -> Result<Loaded, Error> {
        let mut source =
            self.scenarios.into_iter().fold(self.source()?, |source, count| source.fresh(count, self.law()));
        if let Some(planned) = planned {
            source = source.planned_for(planned.scenarios()).rule(self.assign.unwrap_or(planned.rule()));
        }
        Ok(self.tell(session, watch.read(move || source.load())??))
    }

    fn law(&self) -> DemandLaw {
        DemandLaw::new(self.seed).spread(self.spread)
    }

    fn tell(&self, session: &Session, loaded: Loaded) -> Loaded {
        loaded.messages.iter().for_each(|note| session.note(note.marked()));
        if self.scenarios.is_none() && (self.seed, self.spread) != (DEFAULT_SEED, DemandLaw::DEFAULT_SPREAD) {
            session.note(format_args!(
                "{} and {} do nothing without {}",
                Setting::Seed,
                Setting::Spread,
                Setting::Scenarios.with("N")
            ));
        }
        loaded
    }

    /// The files that are read, which no output may replace.
    pub(super) fn files(&self) -> Result<Vec<PathBuf>, Error> {
        Ok(self.source()?.files())
    }

    /// What a page calls the problem.
    pub(super) fn title(&self) -> String {
        self.places.name().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn radius(&self) -> Result<f64, Error> {
        self.radius.ok_or_else(|| Error::input(format_args!("{} is required", Setting::Radius)))
    }

    pub(super) fn source(&self) -> Result<Source, Error> {
        let mut source =
            Source::new(self.places.clone(), self.radius()?).rule(self.assign.unwrap_or_default());
        source = self.district_floor.into_iter().fold(source, Source::district_floor);
        source = self.sites.iter().cloned().fold(source, Source::sites);
        source = self.distances.iter().cloned().fold(source, Source::distances);
        source = self.hazard.iter().cloned().fold(source, Source::hazard);
        source = self.reading.apply(source);
        source = self.capacity.into_iter().fold(source, |source, capacity| capacity.apply(source));
        source = self.cost.into_iter().fold(source, Source::cost);
        for (ids, status) in [(&self.existing, SiteStatus::Existing), (&self.exclude, SiteStatus::Excluded)] {
            source = ids.iter().fold(source, |source, id| source.status(id, status));
        }
        source = self.scenarios.into_iter().fold(source, |source, count| source.draw(count, self.law()));
        source = self.draw_from.into_iter().fold(source, Source::draw_from);
        source = self.hazard_scenarios.into_iter().fold(source, Source::hazard_scenarios);
        let mut in_order = Vec::new();
        for Probability { scenario, value } in &self.probabilities {
            match scenario {
                Some(name) => source = source.probability(name, *value),
                None => in_order.push(*value),
            }
        }
        Ok(if in_order.is_empty() { source } else { source.probabilities(in_order) })
    }
}

const STATUS_REMEDY: &str = "write WORD=candidate, WORD=existing or WORD=excluded";

fn status_word(text: &str) -> Result<(String, SiteStatus), &'static str> {
    let (word, status) = text.rsplit_once('=').ok_or(STATUS_REMEDY)?;
    Ok((word.trim().to_owned(), site_status(status)?))
}

fn site_status(name: &str) -> Result<SiteStatus, &'static str> {
    match name.trim().to_lowercase().as_str() {
        "candidate" => Ok(SiteStatus::Candidate),
        "existing" => Ok(SiteStatus::Existing),
        "excluded" => Ok(SiteStatus::Excluded),
        _ => Err(STATUS_REMEDY),
    }
}

impl Item for (String, SiteStatus) {
    fn parse(value: Value) -> Parsed<Self> {
        match value.into_pair() {
            Ok((word, status)) => Ok((word.trim().to_owned(), status.parse_with(site_status)?)),
            Err(other) => other.parse_with(status_word),
        }
    }

    fn several(value: Value) -> Vec<Value> {
        value.items()
    }
}

impl Item for (Role, String) {
    fn parse(value: Value) -> Parsed<Self> {
        match value.into_pair() {
            Ok((role, Value::Nothing)) => Ok((role.parse()?, "none".into())),
            Ok((role, header)) => Ok((role.parse()?, header.text()?)),
            Err(other) => other.parse_with(column),
        }
    }

    fn several(value: Value) -> Vec<Value> {
        value.items()
    }
}

fn column(text: &str) -> Result<(Role, String), String> {
    let (role, header) = text.split_once('=').ok_or("write ROLE=HEADER, as in demand=Households")?;
    Ok((role.parse()?, header.to_owned()))
}

options! {
    /// The size of the tail, in one of two ways.
    pub struct Risk {
        /// The risk is the mean loss over the worst 1 - A of the scenarios; 0 is the plain mean [default: 0.7]
        #[arg(long, value_name = "A", allow_negative_numbers = true)]
        alpha: Option<Decimal>,
        /// The risk is the mean loss over the K worst scenarios; 1 is the worst case
        #[arg(long, value_name = "K", allow_negative_numbers = true)]
        #[excludes(alpha)]
        tail: Option<Decimal>,
    }
}

impl Risk {
    pub(super) fn chosen(&self) -> Option<RiskLevel> {
        self.tail.map(RiskLevel::Tail).or(self.alpha.map(RiskLevel::Alpha))
    }

    pub(super) fn level(&self) -> RiskLevel {
        self.chosen().unwrap_or_default()
    }
}
