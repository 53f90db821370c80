//! The files of one problem, and all that the user says of them.

use std::path::PathBuf;

use super::choices::{DecimalMark, DrawFrom, HiddenRows, TotalRows, Unit};
use super::data::Input;
use super::format;
use super::law::DemandLaw;
use super::preview::Survey;
use super::role::Role;
use crate::instance::{AssignmentRule, Decimal, SiteStatus};

/// A hazard map. A path or an [`Input`] alone is one too.
///
/// Its areas each name their scenario, unless the whole file is one scenario: that is so if it is given a name or a
/// probability, or is one of several that name none.
#[derive(Clone, Debug)]
pub struct HazardFile {
    pub(super) input: Input,
    pub(super) scenario: Option<String>,
    pub(super) probability: Option<Decimal>,
}

impl<P: Into<Input>> From<P> for HazardFile {
    fn from(input: P) -> Self {
        Self { input: input.into(), scenario: None, probability: None }
    }
}

impl HazardFile {
    /// Names its scenario, which is otherwise called as the file is.
    pub fn scenario(self, name: impl Into<String>) -> Self {
        Self { scenario: Some(name.into()), ..self }
    }

    /// Gives its scenario a probability.
    pub fn probability(self, probability: Decimal) -> Self {
        Self { probability: Some(probability), ..self }
    }
}

/// The files of one problem, and how to read them.
///
/// Each may be CSV, a workbook or a map layer, whatever its name. `FILE#PART` picks a sheet, a layer, or a file in a
/// zip archive.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) places: Input,
    pub(super) radius: f64,
    pub(super) sites: Vec<Input>,
    pub(super) distances: Option<Input>,
    pub(super) hazards: Vec<HazardFile>,
    pub(super) rule: AssignmentRule,
    pub(super) district_floor: Option<Decimal>,
    pub(super) basemaps: Vec<Input>,
    pub(super) columns: Vec<(Role, String)>,
    /// `Some(None)` makes every site unlimited.
    pub(super) capacity: Option<Option<Decimal>>,
    pub(super) cost: Option<Decimal>,
    pub(super) statuses: Vec<(String, SiteStatus)>,
    pub(super) draw: Option<(usize, DemandLaw)>,
    pub(super) draw_from: Option<DrawFrom>,
    /// The drawn scenarios must be like the table's own.
    pub(super) is_fresh: bool,
    pub(super) planned_for: Option<usize>,
    pub(super) hazard_scenarios: Option<usize>,
    pub(super) probabilities: Option<Vec<Decimal>>,
    pub(super) named_probabilities: Vec<(String, Decimal)>,
    pub(super) status_words: Vec<(String, SiteStatus)>,
    pub(super) capacity_factor: Option<Decimal>,
    /// `Some(None)` is unlimited.
    pub(super) missing_capacity: Option<Option<Decimal>>,
    pub(super) missing_cost: Option<Decimal>,
    pub(super) total_rows: Option<TotalRows>,
    pub(super) unit: Option<Unit>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) encoding: Option<String>,
    pub(super) crs: Option<String>,
    pub(super) missing_demand: Option<Decimal>,
    pub(super) skips_unlocated: bool,
    pub(super) hidden_rows: Option<HiddenRows>,
    /// Present while the tables are being inspected.
    pub(super) survey: Option<Survey>,
}

impl Source {
    /// A table of places, each of which is also a site, and the furthest that a place may be from its site, in
    /// kilometres.
    pub fn new(places: impl Into<Input>, radius: f64) -> Self {
        Self {
            places: places.into(),
            radius,
            sites: Vec::new(),
            distances: None,
            hazards: Vec::new(),
            rule: AssignmentRule::default(),
            district_floor: None,
            basemaps: Vec::new(),
            columns: Vec::new(),
            capacity: None,
            cost: None,
            statuses: Vec::new(),
            draw: None,
            draw_from: None,
            is_fresh: false,
            planned_for: None,
            hazard_scenarios: None,
            probabilities: None,
            named_probabilities: Vec::new(),
            status_words: Vec::new(),
            capacity_factor: None,
            missing_capacity: None,
            missing_cost: None,
            total_rows: None,
            unit: None,
            decimal_mark: None,
            encoding: None,
            crs: None,
            missing_demand: None,
            skips_unlocated: false,
            hidden_rows: None,
            survey: None,
        }
    }

    /// Takes the sites from a table of their own, or adds another.
    ///
    /// Of several, one holds the sites that exist, unless a column or a [status](Self::status) says which do: the one
    /// whose name says so, or else the first.
    pub fn sites(mut self, input: impl Into<Input>) -> Self {
        self.sites.push(input.into());
        self
    }

    /// Says how places are assigned to sites.
    pub fn rule(self, rule: AssignmentRule) -> Self {
        Self { rule, ..self }
    }

    /// Asks that this share of each district's mean demand, from 0 to 1, have an open site in reach.
    pub fn district_floor(self, share: Decimal) -> Self {
        Self { district_floor: Some(share), ..self }
    }

    /// The same files with another radius.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Takes distances or travel times from a list of pairs or a matrix. The radius is then in that file's unit.
    pub fn distances(self, input: impl Into<Input>) -> Self {
        Self { distances: Some(input.into()), ..self }
    }

    /// Adds a map of the areas in which a scenario destroys capacity and raises demand.
    pub fn hazard(mut self, file: impl Into<HazardFile>) -> Self {
        self.hazards.push(file.into());
        self
    }

    /// Adds a layer of boundaries, rivers or roads to the [ground](super::Loaded::ground) of a page.
    pub fn basemap(mut self, input: impl Into<Input>) -> Self {
        self.basemaps.push(input.into());
        self
    }

    /// Says which column plays a role. `#3` is the third column, if it has no header, and `none` says that no
    /// column does.
    pub fn column(mut self, role: Role, header: impl Into<String>) -> Self {
        self.columns.push((role, header.into()));
        self
    }

    /// Gives every site this capacity, whatever its table says. Capacities by scenario still replace it.
    pub fn capacity(self, capacity: Decimal) -> Self {
        Self { capacity: Some(Some(capacity)), ..self }
    }

    /// Lets every site hand out any amount, whatever its table says.
    pub fn unlimited_capacity(self) -> Self {
        Self { capacity: Some(None), ..self }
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

    /// Says what a word in the column of statuses means.
    pub fn status_word(mut self, word: impl Into<String>, status: SiteStatus) -> Self {
        self.status_words.push((word.into(), status));
        self
    }

    /// Says how much demand one unit of the table's capacities serves.
    pub fn capacity_factor(self, factor: Decimal) -> Self {
        Self { capacity_factor: Some(factor), ..self }
    }

    /// Gives this capacity, in the unit of its column, to a site for which the table has none. `None` is unlimited.
    pub fn missing_capacity(self, capacity: Option<Decimal>) -> Self {
        Self { missing_capacity: Some(capacity), ..self }
    }

    /// Gives this cost to a site for which the table has none.
    pub fn missing_cost(self, cost: Decimal) -> Self {
        Self { missing_cost: Some(cost), ..self }
    }

    /// Settles what becomes of rows that may hold subtotals.
    pub fn total_rows(self, choice: TotalRows) -> Self {
        Self { total_rows: Some(choice), ..self }
    }

    /// Draws the scenarios from the population, in place of any scenario columns. The hazards of those strike the
    /// drawn ones as often as they strike the table's.
    pub fn draw(self, scenarios: usize, law: DemandLaw) -> Self {
        Self { draw: Some((scenarios, law)), ..self }
    }

    /// Draws scenarios that are like the table's own, to try a plan on. Loading fails where they cannot be known.
    pub fn fresh(self, scenarios: usize, law: DemandLaw) -> Self {
        Self { is_fresh: true, ..self.draw(scenarios, law) }
    }

    /// Says what drawn demands stray from.
    pub fn draw_from(self, origin: DrawFrom) -> Self {
        Self { draw_from: Some(origin), ..self }
    }

    /// Says among how many scenarios the hazards are numbered, where all scenarios are drawn and the table has none.
    pub fn hazard_scenarios(self, count: usize) -> Self {
        Self { hazard_scenarios: Some(count), ..self }
    }

    /// Gives a probability to the scenario with this name or number. Those that get none share the rest.
    pub fn probability(mut self, scenario: impl Into<String>, probability: Decimal) -> Self {
        self.named_probabilities.push((scenario.into(), probability));
        self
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

    /// Names the coordinate system of tables that state none, or one that is not known: by a code such as
    /// `EPSG:32630`, a PROJ line or WKT.
    pub fn crs(self, system: impl Into<String>) -> Self {
        Self { crs: Some(system.into()), ..self }
    }

    /// Gives this demand to a place for which the table has none.
    pub fn missing_demand(self, demand: Decimal) -> Self {
        Self { missing_demand: Some(demand), ..self }
    }

    /// Leaves out the places and sites that have no position, where the radius needs one.
    pub fn skip_unlocated(self) -> Self {
        Self { skips_unlocated: true, ..self }
    }

    /// Settles what becomes of rows that a workbook hides.
    pub fn hidden_rows(self, choice: HiddenRows) -> Self {
        Self { hidden_rows: Some(choice), ..self }
    }

    /// Says how many scenarios a plan was made for, which is to be tried on [fresh](Self::fresh) ones.
    pub(crate) fn planned_for(self, scenarios: usize) -> Self {
        Self { planned_for: Some(scenarios), ..self }
    }

    /// Whether the demands of the table's own scenarios play a part.
    pub(super) fn reads_scenarios(&self) -> bool {
        self.draw.is_none() || self.draw_from.map_or(self.is_fresh, |origin| origin == DrawFrom::Scenarios)
    }

    /// Whether the user gave probabilities.
    pub(super) fn has_probabilities(&self) -> bool {
        self.probabilities.is_some() || !self.named_probabilities.is_empty()
    }

    /// The files on disk that are read.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let tables = [&self.places].into_iter().chain(&self.sites).chain(&self.distances);
        let layers = self.hazards.iter().map(|file| &file.input).chain(&self.basemaps);
        tables.chain(layers).flat_map(format::files).collect()
    }
}
