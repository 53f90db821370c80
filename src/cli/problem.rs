//! The flags that describe a facility problem, for every subcommand that reads one.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};

use super::interrupt::Watch;
use super::values::{Capacity, Probability};
use super::{Failure, host, output, values};
use crate::frontier::RiskLevel;
use crate::input::{
    DecimalMark, DemandLaw, DrawFrom, HazardFile, HiddenRows, Loaded, Role, Source, TotalRows, Unit,
};
use crate::instance::{AssignmentRule, Decimal, Instance, SiteStatus};

const FILES: &str = "Tables";
const SITES: &str = "Sites";
pub(super) const RULES: &str = "Rules";
const SCENARIOS: &str = "Scenarios";
const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Debug, clap::Args)]
pub(super) struct ProblemArgs {
    /// The places: CSV, a workbook, GeoJSON, a Shapefile, a GeoPackage or KML; FILE#NAME picks a sheet or a layer
    #[arg(value_name = "PLACES")]
    places: PathBuf,
    /// The furthest that a place may be from its site: kilometres, or the unit of --distances
    #[arg(long, value_name = "KM", value_parser = values::non_negative, allow_negative_numbers = true)]
    pub(super) radius: f64,

    /// The candidate sites, if they are not the places themselves; given twice, the existing sites and then the candidates
    #[arg(long, value_name = "FILE", help_heading = FILES)]
    sites: Vec<PathBuf>,
    /// Road distances or travel times, as a list of pairs or a matrix; a missing pair is out of reach
    #[arg(long, value_name = "FILE", help_heading = FILES)]
    distances: Option<PathBuf>,
    /// A map of areas, each with a scenario, its capacity_share or capacity_loss, and its demand_factor or demand_rise;
    /// or one file for each scenario, as in --hazard flood10.shp=0.1 --hazard flood100.shp=0.01
    #[arg(long, value_name = "[SCENARIO=]FILE[=P]", help_heading = FILES)]
    #[arg(value_parser = PathBufValueParser::new().try_map(values::hazard))]
    hazard: Vec<HazardFile>,
    #[command(flatten)]
    reading: ReadingArgs,

    /// Who decides where a place goes [default: planned]
    #[arg(long, value_name = "RULE", help_heading = RULES)]
    assign: Option<AssignmentRule>,
    /// The share of each district's mean demand that must have an open site in reach
    #[arg(long, value_name = "P%", value_parser = values::floor, help_heading = RULES, allow_negative_numbers = true)]
    district_floor: Option<Decimal>,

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
    pub(super) scenarios: Option<usize>,
    /// What the drawn demands stray from [default: the population; `evaluate` asks if the table's scenarios are unlike it]
    #[arg(long, value_name = "WHAT", requires = "scenarios", help_heading = SCENARIOS)]
    draw_from: Option<DrawFrom>,
    /// Among how many scenarios the hazards are numbered, if the table has none of its own [default: all that are drawn]
    #[arg(long, value_name = "K", requires = "scenarios", help_heading = SCENARIOS)]
    hazard_scenarios: Option<usize>,
    /// The seed of the draws
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SEED, help_heading = SCENARIOS)]
    seed: u64,
    /// How far a drawn demand strays: population x (U(1 - S, 1 + S) for the scenario + U(-S, S) for the place)
    #[arg(long, value_name = "S", default_value_t = DemandLaw::DEFAULT_SPREAD, help_heading = SCENARIOS)]
    #[arg(value_parser = values::fraction)]
    spread: f64,
    /// The probability of each scenario, in order or as NAME=P [default: those in the files, or else all equal]
    #[arg(long, value_name = "P,..", value_delimiter = ',', help_heading = SCENARIOS)]
    probabilities: Vec<Probability>,
}

/// The flags that settle what a table leaves open.
#[derive(Clone, Debug, clap::Args)]
pub(super) struct ReadingArgs {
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
    #[arg(long = "column", value_name = "ROLE=HEADER", value_parser = column, help_heading = FILES)]
    columns: Vec<(Role, String)>,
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
    #[arg(long = "status", value_name = "WORD=STATUS", value_parser = status_word, help_heading = FILES)]
    status_words: Vec<(String, SiteStatus)>,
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

impl ReadingArgs {
    pub(super) fn apply(&self, mut source: Source) -> Source {
        source = self.columns.iter().fold(source, |source, (role, header)| source.column(*role, header));
        source = self.unit.into_iter().fold(source, Source::unit);
        source = self.decimal.into_iter().fold(source, Source::decimal_mark);
        source = self.encoding.iter().fold(source, Source::encoding);
        source = self.crs.iter().fold(source, Source::crs);
        source = self.missing_demand.into_iter().fold(source, Source::missing_demand);
        source =
            self.missing_capacity.into_iter().fold(source, |source, given| source.missing_capacity(given.0));
        source = self.missing_cost.into_iter().fold(source, Source::missing_cost);
        source = self.capacity_factor.into_iter().fold(source, Source::capacity_factor);
        source =
            self.status_words.iter().fold(source, |source, (word, status)| source.status_word(word, *status));
        source = self.total_rows.into_iter().fold(source, Source::total_rows);
        source = self.hidden_rows.into_iter().fold(source, Source::hidden_rows);
        if self.skip_unlocated { source.skip_unlocated() } else { source }
    }
}

impl ProblemArgs {
    /// Reads the tables, and says on standard error how they were read.
    pub(super) fn load(&self) -> Result<Loaded, Failure> {
        Ok(self.tell(self.source().load()?))
    }

    /// The same with the layers of a basemap. It gives up if the run must stop first.
    pub(super) fn load_within(&self, watch: &Watch, basemaps: &[PathBuf]) -> Result<Loaded, Failure> {
        let source = basemaps.iter().fold(self.source(), Source::basemap);
        Ok(self.tell(watch.read(move || source.load())??))
    }

    /// The same for trying a plan: any scenarios that are drawn must be like the table's own. `planned` is the
    /// instance that the plan was made for, if that is known. Its rule holds unless another is given.
    pub(super) fn load_fresh(&self, watch: &Watch, planned: Option<&Instance>) -> Result<Loaded, Failure> {
        let mut source =
            self.scenarios.into_iter().fold(self.source(), |source, count| source.fresh(count, self.law()));
        if let Some(planned) = planned {
            source = source.planned_for(planned.scenarios()).rule(self.assign.unwrap_or(planned.rule()));
        }
        Ok(self.tell(watch.read(move || source.load())??))
    }

    fn law(&self) -> DemandLaw {
        DemandLaw::new(self.seed).spread(self.spread)
    }

    fn tell(&self, loaded: Loaded) -> Loaded {
        loaded.notes.iter().for_each(output::note);
        if self.scenarios.is_none() && (self.seed, self.spread) != (DEFAULT_SEED, DemandLaw::DEFAULT_SPREAD) {
            output::note("--seed and --spread do nothing without --scenarios N");
        }
        loaded
    }

    /// The files that are read, which no output may replace.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.source().files()
    }

    /// What a page calls the problem.
    pub(super) fn title(&self) -> String {
        self.places.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn source(&self) -> Source {
        let mut source = Source::new(&self.places, self.radius).rule(self.assign.unwrap_or_default());
        source = self.district_floor.into_iter().fold(source, Source::district_floor);
        source = self.sites.iter().fold(source, Source::sites);
        source = self.distances.iter().fold(source, Source::distances);
        source = self.hazard.iter().cloned().fold(source, Source::hazard);
        source = host::current().and_then(|host| host.distances()).into_iter().fold(source, Source::matrix);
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
        if in_order.is_empty() { source } else { source.probabilities(in_order) }
    }
}

fn status_word(text: &str) -> Result<(String, SiteStatus), &'static str> {
    let remedy = "write WORD=candidate, WORD=existing or WORD=excluded";
    let (word, status) = text.rsplit_once('=').ok_or(remedy)?;
    let status = match status.trim().to_lowercase().as_str() {
        "candidate" => SiteStatus::Candidate,
        "existing" => SiteStatus::Existing,
        "excluded" => SiteStatus::Excluded,
        _ => return Err(remedy),
    };
    Ok((word.trim().to_owned(), status))
}

fn column(text: &str) -> Result<(Role, String), String> {
    let (role, header) = text.split_once('=').ok_or("write ROLE=HEADER, as in demand=Households")?;
    Ok((role.parse()?, header.to_owned()))
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub(super) struct RiskArgs {
    /// The risk is the mean loss over the worst 1 - A of the scenarios; 0 is the plain mean [default: 0.7]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    alpha: Option<Decimal>,
    /// The risk is the mean loss over the K worst scenarios; 1 is the worst case
    #[arg(long, value_name = "K", conflicts_with = "alpha", allow_negative_numbers = true)]
    tail: Option<Decimal>,
}

impl RiskArgs {
    pub(super) fn level(self) -> RiskLevel {
        self.tail.map(RiskLevel::Tail).or(self.alpha.map(RiskLevel::Alpha)).unwrap_or_default()
    }
}
