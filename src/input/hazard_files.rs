//! The files of a hazard, and the scenarios that they stand for.
//!
//! A file is *whole* if all its areas belong to one scenario. Where the places have no scenarios of their own, whole
//! files make them: one each, and one with no hazard for the probability that is left.

use super::columns::{Columns, named_in};
use super::error::{Error, quoted};
use super::preview::TableKind;
use super::probabilities::Stated;
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::{HazardFile, Source};
use super::table::Table;
use super::{format, number, overlay};
use crate::instance::Decimal;
use crate::message::Setting;

pub(super) const ROLES: [Role; 6] = [
    Role::HazardScenario,
    Role::HazardProbability,
    Role::CapacityShare,
    Role::CapacityLoss,
    Role::DemandFactor,
    Role::DemandRise,
];

const LAYERS: &str = "hazard hazards alea aleas flood floods inondation inondations";

/// One file of a hazard.
pub(super) struct Layer {
    pub(super) table: Table,
    /// The columns that the user named for it.
    pub(super) named: Vec<(Role, String)>,
    pub(super) whole: Option<Whole>,
}

/// The one scenario of a file.
pub(super) struct Whole {
    pub(super) name: String,
    pub(super) probability: Option<Decimal>,
    /// The column that gave that, if one did.
    pub(super) column: Option<usize>,
}

pub(super) fn open(source: &Source) -> Result<Vec<Layer>, Error> {
    let open = |file: &HazardFile| {
        let table = overlay::open(&file.input, source, LAYERS, &ROLES)?;
        Ok::<_, Error>(table.shown_as(TableKind::Hazard, &file.input, &ROLES, source))
    };
    let tables: Vec<Table> = source.hazards.iter().map(open).collect::<Result<_, _>>()?;
    let all: Vec<&Table> = tables.iter().collect();
    let named: Vec<_> = tables.iter().map(|table| named_in(table, &all, &ROLES, &source.columns)).collect();
    let layer = |((table, named), file): ((Table, Vec<_>), &HazardFile)| {
        let whole = whole(file, &table, &mut Columns::new(&table, &ROLES, &named)?, source)?;
        Ok(Layer { table, named, whole })
    };
    tables.into_iter().zip(named).zip(&source.hazards).map(layer).collect()
}

fn whole(
    file: &HazardFile,
    table: &Table,
    columns: &mut Columns<'_>,
    source: &Source,
) -> Result<Option<Whole>, Error> {
    let is_asked = file.scenario.is_some() || file.probability.is_some();
    if !is_asked && source.hazards.len() == 1 {
        return Ok(None);
    }
    let mut own = None;
    if let Some(column) = columns.peek(Role::HazardScenario)? {
        own = table.column(column).find(|cell| !cell.is_empty());
        let other = table.rows().find(|row| Some(row.cell(column)) != own && !row.cell(column).is_empty());
        match other {
            Some(row) if is_asked => {
                let fault = format!(
                    "is a second scenario, but {} gives the whole file one name or probability; give the file \
                 alone, or add {}",
                    Setting::Hazard,
                    Setting::Column.pair("hazard_scenario", "none")
                );
                return Err(table.bad_cell(row, column, &fault));
            }
            Some(_) => return Ok(None),
            None => {}
        }
    }
    let name = file.scenario.clone().or(own.map(str::to_owned)).unwrap_or_else(|| {
        let title = format::title(&file.input);
        let namesakes = source.hazards.iter().filter(|other| format::title(&other.input) == title);
        if namesakes.count() > 1 { file.input.display().to_string() } else { title }
    });
    let mut probability = file.probability;
    if let Some(given) = probability.filter(|&given| given > Decimal::ONE) {
        return Err(
            table.error(format!("its probability is {given}; give one of at most 1, as in 0.1 or 10%"))
        );
    }
    let is_given = probability.is_some() || source.has_probabilities();
    let column = if is_given { None } else { columns.find_probability(Role::HazardProbability)? };
    if let Some(column) = column {
        let rows = table.rows().map(|row| (0, row));
        probability =
            Stated::in_column(table, rows, column, 1, &Setting::Column.pair("hazard_probability", "none"))?
                .values[0];
    }
    Ok(Some(Whole { name, probability, column }))
}

/// The scenarios that the files make for places that have none, if all are whole.
pub(super) fn scenarios(layers: &[Layer], source: &Source) -> Option<Scenarios> {
    let wholes: Vec<&Whole> = layers.iter().map(|layer| layer.whole.as_ref()).collect::<Option<_>>()?;
    let are_among_draws = source.draw.is_some() && wholes.iter().all(|whole| number::is_number(&whole.name));
    if wholes.is_empty() || are_among_draws {
        return None;
    }
    let (mut names, mut given) = (Vec::new(), Vec::new());
    for Whole { name, probability, .. } in wholes {
        if !names.contains(name) {
            names.push(name.clone());
            given.extend(probability);
        }
    }
    if source.has_probabilities() {
        let named = source.named_probabilities.iter().map(|own| own.1);
        given = source.probabilities.iter().flatten().copied().chain(named).collect();
    }
    let falls_short = number::tidy(given.iter().map(|own| own.to_f64()).sum()) < 1.0;
    let has_rest = given.len() > names.len() || (given.len() == names.len() && falls_short);
    Some(if has_rest { Scenarios::with_calm(names) } else { Scenarios::named(names) })
}

impl Whole {
    /// Its index among the scenarios.
    pub(super) fn find(&self, table: &Table, scenarios: &Scenarios) -> Result<usize, Error> {
        scenarios.find(&self.name).map_err(|fault| {
            table.error(format!(
                "its name {} {fault}, before the file, as in {}; or let the files make the scenarios, with {}", quoted(&self.name), Setting::Hazard.pair("2", "FILE"), Setting::Column.pair("scenario", "none")))
        })
    }
}
