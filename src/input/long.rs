//! Long tables, which have a row for each place and scenario.
//!
//! A column that is headed as a scenario may label rows, or hold demands. It labels them if places repeat.

use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted};
use super::grid::Row;
use super::heading::{is_year, scenario_suffix};
use super::labels;
use super::number;
use super::role::Role;
use super::table::Table;
use crate::instance::{MAX_DEMANDS, MAX_SCENARIOS};
use crate::message::Setting;

pub(super) struct Long<'a> {
    /// The label of each scenario: in order if they are numbers, and otherwise as they first come.
    pub(super) scenarios: Vec<&'a str>,
    /// For each scenario, how many others first come before it in the file; or in order, if they count from 1.
    pub(super) positions: Vec<usize>,
    /// For each place, its rows, each with its scenario.
    pub(super) places: Vec<Vec<(usize, Row<'a>)>>,
    pub(super) probability: Option<usize>,
}

impl<'a> Long<'a> {
    /// `None` if each row is a place of its own. Ids that turn out to number the rows are taken from `labels`.
    pub(super) fn find(
        table: &'a Table,
        rows: &[Row<'a>],
        columns: &mut Columns<'_>,
        labels: &mut labels::Layout,
        position: &[usize],
    ) -> Result<Option<Self>, Error> {
        if columns.is_settled(Role::ScenarioId) && !columns.is_named(Role::ScenarioId) {
            return Ok(None);
        }
        let named = columns.named(Role::ScenarioId)?.pop();
        // People also say `--column scenario=year` for this.
        let only_scenario =
            <[usize; 1]>::try_from(columns.named(Role::Scenario)?).ok().map(|[column]| column);
        let headed = columns.fits(Role::ScenarioId).first().map(|fit| fit.1);

        let by_id = labels.id.map(|id| group(rows, &[id])).filter(|places| places.len() < rows.len());
        let has_ids = by_id.is_some();
        let places = by_id.unwrap_or_else(|| group(rows, &[labels.name.as_slice(), position].concat()));
        // Labels are as few as the rows of one place. Demands are not.
        let most_rows = places.iter().map(Vec::len).max().unwrap_or(0);
        let is_crossed = |&column: &usize| {
            most_rows > 1 && distinct(rows.iter().map(|row| row.cell(column))).len() == most_rows
        };
        let is_unnumbered = |header| {
            scenario_suffix(header).is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let unnumbered = table.header().entries().filter(|entry| is_unnumbered(entry.1)).map(|entry| entry.0);
        let by_values =
            || unnumbered.take(MOST_RIVALS).filter(|_| !columns.is_settled(Role::Scenario)).find(is_crossed);
        let Some(key) = named.or(only_scenario).or(headed).or_else(by_values) else {
            return check_repeats(&places, columns).map(|()| None);
        };
        columns.check_saved(key)?;
        let mut scenarios = distinct(rows.iter().map(|row| row.cell(key)));
        let has_values = columns.has(Role::Demand) || columns.has(Role::Population);
        let repeats = places.len() < rows.len() && scenarios.len() > 1;
        if named.is_none() && !(repeats && (has_values || is_numbering(&scenarios) || is_crossed(&key))) {
            return settle_column(key, &scenarios, rows.len(), columns).map(|()| None);
        }

        if scenarios.len() > MAX_SCENARIOS || scenarios.len().saturating_mul(places.len()) > MAX_DEMANDS {
            return Err(table.error(format!(
                "there are more than {MAX_SCENARIOS} scenarios or {MAX_DEMANDS} demands, which is the limit"
            )));
        }
        let in_file: FxHashMap<&str, usize> = scenarios.iter().copied().zip(0..).collect();
        if scenarios.iter().all(|label| number::small(label).is_some()) {
            scenarios
                .sort_by(|a, b| number::small(a).unwrap_or(0.0).total_cmp(&number::small(b).unwrap_or(0.0)));
        }
        if let Some(id) = labels.id.take_if(|_| !has_ids && repeats) {
            columns.release(id);
        }
        columns.take(Role::ScenarioId, key);
        let index: FxHashMap<&str, usize> = scenarios.iter().copied().zip(0..).collect();
        let places = places
            .into_iter()
            .map(|rows| by_scenario(table, &rows, key, &index))
            .collect::<Result<_, _>>()?;
        let counts_up =
            scenarios.iter().zip(1..).all(|(label, own)| number::small(label) == Some(f64::from(own)));
        let positions =
            scenarios.iter().map(|label| if counts_up { index[label] } else { in_file[label] }).collect();
        let probability = columns.find_probability(Role::Probability)?;
        Ok(Some(Self { scenarios, positions, places, probability }))
    }

    /// The first row of each place.
    pub(super) fn firsts(&self) -> Vec<Row<'a>> {
        self.places.iter().map(|rows| rows[0].1).collect()
    }

    /// The first row of a place, and a later one that says something else in a column.
    pub(super) fn change(&self, column: usize) -> Option<[Row<'a>; 2]> {
        self.places.iter().find_map(|rows| {
            let first = rows[0].1;
            let differs = |row: &Row<'_>| {
                !row.cell(column).is_empty() && !is_same(row.cell(column), first.cell(column))
            };
            rows.iter().map(|row| row.1).find(differs).map(|row| [first, row])
        })
    }

    /// Fails if a place has two values for what it can have only one of.
    pub(super) fn check_constant(&self, table: &Table, role: Role, column: usize) -> Result<(), Error> {
        let Some([first, row]) = self.change(column) else { return Ok(()) };
        let fault = format!(
            "differs from row {}, of the same place; its {role} must be the same in each scenario",
            first.number
        );
        Err(table.bad_cell(row, column, &fault))
    }
}

pub(super) fn is_same(one: &str, other: &str) -> bool {
    one == other || number::small(one).is_some_and(|value| number::small(other) == Some(value))
}

fn distinct<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = FxHashSet::default();
    cells.filter(|&cell| seen.insert(cell)).collect()
}

/// The rows that agree in some columns. One that has nothing in them stands alone.
fn group<'a>(rows: &[Row<'a>], columns: &[usize]) -> Vec<Vec<Row<'a>>> {
    let (mut index, mut groups) = (FxHashMap::default(), Vec::<Vec<_>>::new());
    for &row in rows {
        let key: [&str; 3] = std::array::from_fn(|at| columns.get(at).map_or("", |&column| row.cell(column)));
        match if key == [""; 3] { groups.len() } else { *index.entry(key).or_insert(groups.len()) } {
            known if known < groups.len() => groups[known].push(row),
            _ => groups.push(vec![row]),
        }
    }
    groups
}

fn by_scenario<'a>(
    table: &Table,
    rows: &[Row<'a>],
    key: usize,
    index: &FxHashMap<&str, usize>,
) -> Result<Vec<(usize, Row<'a>)>, Error> {
    let mut seen = FxHashMap::default();
    let scenario = |&row: &Row<'a>| match (row.cell(key), seen.insert(row.cell(key), row.number)) {
        ("", _) => Err(table.bad_cell(row, key, "is empty; write the scenario that the row is about")),
        (_, Some(first)) => Err(table.bad_cell(
            row,
            key,
            &format!("is also the scenario of row {first}, of the same place; keep one"),
        )),
        (label, None) => Ok((index[label], row)),
    };
    rows.iter().map(scenario).collect()
}

/// Whether labels are words, years, or numbers that count up from 0 or 1.
fn is_numbering(labels: &[&str]) -> bool {
    let counts = |label: &&str| label.parse::<usize>().is_ok_and(|number| number <= labels.len());
    labels.iter().all(counts)
        || labels.iter().all(|label| is_year(label))
        || !labels.iter().any(|label| number::is_number(label))
}

/// What a column that is headed as a scenario is, if each place has one row.
fn settle_column(
    column: usize,
    labels: &[&str],
    rows: usize,
    columns: &mut Columns<'_>,
) -> Result<(), Error> {
    let is_demand = !is_numbering(labels) && !columns.has(Role::Demand);
    if columns.is_named(Role::Scenario) || (is_demand && !columns.is_named(Role::Demand)) {
        return Ok(());
    }
    if columns.is_named(Role::Demand) || (labels.len() == 1 && (rows > 1 || is_numbering(labels))) {
        columns.set_aside(column, Role::Scenario, "it labels the rows");
        return Ok(());
    }
    let title = columns.title(column);
    Err(columns.at_header(format!(
        "{title} may label the rows, with values such as {}, but no place has two rows; if it \
         holds demands, add {}, and if not, name them with {}",
        quoted(labels[0]),
        Setting::Column.pair("scenario", &title),
        Setting::Column.pair("demand", "HEADER")
    )))
}

/// Fails if every place comes once for each value of some column, which may then be the scenario.
fn check_repeats(places: &[Vec<Row<'_>>], columns: &Columns<'_>) -> Result<(), Error> {
    let count = places[0].len();
    if count == 1 || places.len() == 1 || places.iter().any(|rows| rows.len() != count) {
        return Ok(());
    }
    let crosses = |&column: &usize| {
        let labels = |rows: &[Row<'_>]| distinct(rows.iter().map(|row| row.cell(column))).len();
        places.iter().all(|rows| labels(rows) == count) && labels(&places.concat()) == count
    };
    let Some(title) = columns.spare().into_iter().find(crosses).map(|column| columns.title(column)) else {
        return Ok(());
    };
    Err(columns.at_header(format!(
        "each place has {count} rows, one for each {title}; if those are scenarios, add {}, and \
         if each row is a place of its own, add {}",
        Setting::Column.pair("scenario_id", &title),
        Setting::Column.pair("scenario_id", "none")
    )))
}
