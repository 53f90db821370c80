//! From the tables of a [`Source`] to an instance.

use std::mem::take;

use super::attributes::Attributes;
use super::choices::Unit;
use super::columns::Columns;
use super::data::{Contents, Input};
use super::error::{Error, some_of};
use super::fairness::{self, Standing};
use super::frame::{self, Frame};
use super::grid::Row;
use super::ground::{Ground, Scenery};
use super::hazard::{Exposed, Hazard};
use super::listing::{self, Listing, check_length, counted};
use super::long::Long;
use super::overlay::Region;
use super::preview::{Preview, Survey, TableKind};
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::Terms;
use super::table::Table;
use super::units::DemandUnit;
use super::{
    basemap, coordinates, demand, distances, hazard_files, labels, limits, matrix, number, oddities, outlook,
    sites, status, supply, totals,
};
use crate::instance::{Decimal, Instance, Label, MAX_PLACES, MAX_SCENARIOS, NewPlace, NewSite, Reach};
use crate::message::{Message, Setting};

const PLACE_SHEETS: &str = "places villages localites lieux demand demande";
/// Amounts whose total has no more digits than this are held as written.
const EXACT_DIGITS: i32 = 15;
/// Others are rounded so that their total has this many, which leaves the solver some room.
const ROUNDED_DIGITS: i32 = 12;

/// An instance, with what was learnt in reading it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem.
    pub instance: Instance,
    /// How the files were read, and what was assumed, in sentences for the user.
    pub notes: Vec<String>,
    /// The same, for a caller who names the options in other words than the command.
    pub messages: Vec<Message>,
    /// The unit of the coordinates, if there are any and it is known.
    pub unit: Option<Unit>,
    /// The areas of the hazards and the layers of the basemap for a page, and the tables' other columns for exports.
    pub ground: Ground,
    /// The population of each place, to draw scenarios from; or why it could not be read.
    pub(crate) population: Result<Vec<Decimal>, Error>,
}

/// How the tables were understood, whether or not they make an instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// Those that were opened before any fault.
    pub tables: Vec<Preview>,
    /// What [`Source::load`] gives.
    pub loaded: Result<Loaded, Error>,
}

impl Source {
    /// Reads the files, and shows the role that each column was given.
    pub fn inspect(&self) -> Inspection {
        let survey = Survey::default();
        let loaded = Self { survey: Some(survey.clone()), ..self.clone() }.load();
        let tables = take(&mut *survey.previews());
        Inspection { tables, loaded }
    }

    /// Reads the files.
    pub fn load(&self) -> Result<Loaded, Error> {
        if !(self.radius.is_finite() && self.radius >= 0.0) {
            let cause = format!("the radius is {}, but must be zero or more", self.radius);
            return Err(Error::new(self.places.display(), cause));
        }
        if let Some(count) = self.hazard_scenarios.filter(|count| !(1..=MAX_SCENARIOS).contains(count)) {
            let cause =
                format!("{} is {count}, but must be from 1 to {MAX_SCENARIOS}", Setting::HazardScenarios);
            return Err(Error::new(self.places.display(), cause));
        }
        // Ids that only the distances show take a second reading.
        self.survey.iter().for_each(|survey| survey.previews().clear());
        let mut notes = Vec::new();
        let table = listing::open(self, &self.places, TableKind::Places, PLACE_SHEETS, &place_roles(self))?;
        check_roles(self, &table)?;
        let layers = hazard_files::open(self)?;
        let Places { listing: mut places, demands, scenarios, unit: demand_unit, mut terms, standings } =
            read_places(self, &table, hazard_files::scenarios(&layers, self), &mut notes)?;
        let site_tables = sites::open(self)?;
        let mut sites = None;
        if !site_tables.is_empty() {
            (sites, terms) = sites::read(
                self,
                &site_tables,
                &places.frame,
                (&scenarios, demand_unit.as_ref()),
                &mut notes,
            )
            .map(|(sites, terms)| (Some(sites), terms))?;
        }
        let frame = frame::align(places.located(), sites.as_mut().map(Listing::located), self, &mut notes)?;
        let mut scenery = Scenery { system: frame.projection(), ..Scenery::default() };
        scenery
            .keep_columns(take(&mut places.attributes), sites.as_mut().map(|own| take(&mut own.attributes)));
        let sites = sites.as_ref().unwrap_or(&places);
        let mut hazard = Hazard::default();
        if !layers.is_empty() {
            let region = Region::new(frame.clone(), places.labels.iter().chain(&sites.labels));
            let exposed = Exposed { places: &places.labels, sites: &sites.labels, terms: &mut terms };
            hazard = Hazard::read(&layers, self, (region, &scenarios), exposed, &mut notes)?;
        }

        let (unit, mut builder) = (frame.unit, Instance::builder());
        let (mut cuts, mut detours) = (Vec::new(), Vec::new());
        let reach = match &self.distances {
            Some(Input { path, contents: Contents::Matrix(rows), .. }) => Reach::Distances(matrix::pairs(
                path,
                rows,
                [places.labels.len(), sites.labels.len()],
                self.radius,
            )?),
            Some(input) => {
                let rosters = [&places.roster("place"), &sites.roster("site")];
                let links = distances::read(input, self, rosters, &scenarios, &mut notes)?;
                if !links.keys.is_empty() {
                    let keys = links.keys.into_iter();
                    return keys.fold(self.clone(), |source, (role, key)| source.column(role, key)).load();
                }
                (cuts, detours) = (links.cuts, links.detours);
                links.occasional.into_iter().for_each(|(place, site)| builder.occasional(place, site));
                Reach::Distances(links.pairs)
            }
            None => Reach::Radius(match unit.and_then(Unit::kilometres) {
                Some(kilometres) => number::tidy(self.radius / kilometres),
                None => self.radius,
            }),
        };
        let population = demands.population.clone();
        let own = outlook::Own { scenarios, demands, hazard, cuts, detours };
        let outlook = own.settle(&table, self, &mut terms, &mut notes)?;
        let scale = round_amounts(&outlook.demands, &mut terms, &mut notes);
        outlook.cuts.into_iter().for_each(|(place, site, scenario)| builder.cut(place, site, scenario));
        for ((place, site, scenario), distance) in outlook.detours {
            builder.detour(place, site, scenario, distance);
        }
        scenery.hazards = outlook.areas;
        for ((label, demands), standing) in places.labels.iter().zip(outlook.demands).zip(standings) {
            let demands = demands.into_iter().map(|demand| exact(demand).round(scale));
            let place = NewPlace::new(&label.id, demands).name(&label.name).position(label.position);
            builder.add_place(place.district(standing.district).required(standing.is_required));
        }
        for (label, terms) in sites.labels.iter().zip(terms) {
            builder.add_site(new_site(label, terms));
        }
        if let Some(probabilities) = outlook.probabilities {
            builder.set_probabilities(probabilities);
        }
        builder.set_rule(self.rule);
        self.district_floor.into_iter().for_each(|share| builder.set_district_floor(share));
        let instance = builder.build(reach).map_err(|cause| table.error(cause.to_string()))?;
        notes.extend(oddities::notes(&instance));
        scenery.basemap = basemap::read(self, &instance, frame, &mut notes)?;
        scenery.scenarios = outlook.titles;
        let messages: Vec<Message> = notes.iter().map(Message::new).collect();
        let notes = messages.iter().map(Message::to_string).collect();
        Ok(Loaded { instance, notes, messages, unit, ground: Ground(scenery), population })
    }
}

fn new_site(label: &Label, Terms { capacity, capacities, choice, cost, status }: Terms) -> NewSite {
    let site = NewSite::new(&label.id).name(&label.name).position(label.position);
    let site = capacity.into_iter().fold(site.cost(cost).status(status).choice(choice), NewSite::capacity);
    if capacities.is_empty() { site } else { site.capacities(capacities) }
}

fn place_roles(source: &Source) -> Vec<Role> {
    let offers = if source.sites.is_empty() { &supply::ROLES[..] } else { &[] };
    [&labels::OF_PLACES[..], &coordinates::OF_PLACES, &demand::ROLES, &fairness::ROLES, offers].concat()
}

/// What the table of places holds.
struct Places<'a> {
    listing: Listing<'a>,
    demands: demand::Demands,
    scenarios: Scenarios,
    unit: Option<DemandUnit>,
    /// Empty unless they are the sites too.
    terms: Vec<Terms>,
    standings: Vec<Standing>,
}

/// `of_hazards` are the scenarios that stand in if the table has none.
fn read_places<'a>(
    source: &Source,
    table: &'a Table,
    of_hazards: Option<Scenarios>,
    notes: &mut Vec<String>,
) -> Result<Places<'a>, Error> {
    let mut columns = Columns::new(table, &place_roles(source), &source.columns)?;
    let mut layout = labels::Layout::find(table, &mut columns, labels::OF_PLACES)?;
    let mut position =
        coordinates::Layout::find(table, &mut columns, coordinates::OF_PLACES, source, &Frame::default())?;
    let may_be_long = columns.has(Role::ScenarioId) || columns.is_named(Role::Scenario);
    // One row more may hold the probabilities.
    check_length(table, if may_be_long { limits::LONG_ROWS } else { MAX_PLACES }, 1)?;
    let mut rows: Vec<Row<'_>> = table.rows().collect();
    let mut long = Long::find(table, &rows, &mut columns, &mut layout, position.columns())?;
    let needs = demand::Layout::find(table, &mut columns, long.as_ref(), source)?;
    let own = needs.scenarios(table, &columns, long.as_ref(), source);
    let of_hazards = of_hazards.filter(|_| own.names.len() <= 1);
    let copies = of_hazards.as_ref().filter(|_| source.draw.is_none()).map(|scenarios| scenarios.count);
    if let Some(made) = &of_hazards {
        notes.push(format!(
            "the files of {} make the scenarios, equally likely unless given as FILE=PROBABILITY: {}",
            Setting::Hazard,
            some_of((0..made.count).map(|scenario| made.title(scenario)))
        ));
    }
    let scenarios = of_hazards.unwrap_or(own);
    let unit = needs.unit(table, &columns, source)?;
    let offers = source
        .sites
        .is_empty()
        .then(|| supply::Layout::find(table, &mut columns, (&scenarios, unit.as_ref()), source))
        .transpose()?;
    let fairness = fairness::Layout::find(table, &mut columns, source)?;
    needs.check_spare(table, &columns, long.as_ref(), source)?;
    rows.retain(|&row| !needs.is_probabilities(row));
    if rows.is_empty() {
        return Err(table.error("there are probabilities, but no places"));
    }
    table.check_alignment(rows.iter().copied())?;
    if let Some(long) = &long {
        let mut of_places = columns.used().iter().filter(|used| !demand::ROLES.contains(&used.0));
        of_places.try_for_each(|&(role, column)| long.check_constant(table, role, column))?;
        rows = long.firsts();
    }
    let amounts: Vec<usize> =
        needs.amounts().chain(offers.iter().flat_map(supply::Layout::amounts)).collect();
    let totals = totals::Layout { labels: &layout, position: position.columns(), amounts: &amounts };
    totals.remove(table, &mut rows, &mut columns, source)?;
    position.settle_unlocated(table, &mut rows, &mut columns, source)?;
    if let Some(long) = &mut long {
        long.places.retain(|place| rows.binary_search_by_key(&place[0].1.number, |row| row.number).is_ok());
    }
    needs.check_merges(table, &rows)?;
    let attributes = Attributes::read(table, &rows, &mut columns, long.as_ref());
    notes.extend_from_slice(&table.notes);
    notes.extend(columns.report(&counted(rows.len(), "place"))?);

    let mut numbers = listing::numbers(source, table, &position, amounts.into_iter());
    let labels = layout.read(table, &rows, |row| position.position(table, row, &mut numbers))?;
    let mut demands = needs.read(table, (&rows, long.as_ref()), &mut numbers, source, notes)?;
    if let Some(count) = copies {
        demands.by_place.iter_mut().for_each(|own| *own = own.repeat(count));
    }
    let standings = fairness.read(table, &rows, notes)?;
    let spare = columns.spare().into_iter().chain(fairness.guessed).collect();
    let listing = Listing { table, layout, frame: position.frame, rows, spare, labels, attributes };
    let mut terms = Vec::new();
    if let Some(offers) = offers {
        notes.extend(offers.defaults(source).map(|default| default.1));
        let ordered = status::ordered(table, source, &listing.roster("place"))?;
        terms = offers.read(table, &listing.rows, &mut numbers, source, &ordered, notes)?;
    }
    Ok(Places { listing, demands, scenarios, unit, terms, standings })
}

/// A column that is named for a table that is not given would be ignored.
fn check_roles(source: &Source, table: &Table) -> Result<(), Error> {
    for (role, _) in &source.columns {
        let needed = match role {
            _ if source.sites.is_empty()
                && (labels::OF_SITES.contains(role) || coordinates::OF_SITES.contains(role)) =>
            {
                Setting::Sites
            }
            _ if source.distances.is_none()
                && (distances::ROLES.contains(role) || *role == Role::PairScenario) =>
            {
                Setting::Distances
            }
            _ if source.hazards.is_empty() && hazard_files::ROLES.contains(role) => Setting::Hazard,
            _ => continue,
        };
        return Err(table
            .error(format!("{} is for the table of {needed}, but there is none", Setting::Column.of(role))));
    }
    Ok(())
}

/// The decimal that a demand was checked to be when it was read. A drawn one can only be too large.
fn exact(demand: f64) -> Decimal {
    number::decimal(demand).unwrap_or_else(|| Decimal::from_units(i64::MAX, 0))
}

/// Rounds what a formula left with more decimals than an instance can hold. Returns the decimals for the demands.
fn round_amounts(demands: &[Vec<f64>], terms: &mut [Terms], notes: &mut Vec<String>) -> u32 {
    let fractions = demands
        .iter()
        .flatten()
        .filter(|&&demand| demand != demand as u64 as f64)
        .map(|&demand| exact(demand));
    let mut scale = fractions
        .chain(terms.iter_mut().flat_map(Terms::limits).map(|limit| *limit))
        .map(Decimal::scale)
        .max()
        .unwrap_or(0);
    let total = || demands.iter().map(|place| place.iter().copied().fold(0.0, f64::max)).sum();
    if let Some(coarser) = (scale > 0).then(total).and_then(|total| coarser_scale(scale, total)) {
        scale = coarser;
        terms.iter_mut().flat_map(Terms::limits).for_each(|amount| *amount = amount.round(scale));
        notes.push(format!("demands and capacities are rounded to {scale} decimals"));
    }
    let finest = terms.iter().map(|terms| terms.cost.scale()).max().unwrap_or(0);
    if let Some(scale) = coarser_scale(finest, terms.iter().map(|terms| terms.cost.to_f64()).sum()) {
        terms.iter_mut().for_each(|terms| terms.cost = terms.cost.round(scale));
        notes.push(format!("costs are rounded to {scale} decimals"));
    }
    scale
}

fn coarser_scale(finest: u32, total: f64) -> Option<u32> {
    let digits = total.max(1.0).log10().floor() as i32 + 1;
    (finest > 0 && digits + finest as i32 > EXACT_DIGITS).then(|| (ROUNDED_DIGITS - digits).max(0) as u32)
}
