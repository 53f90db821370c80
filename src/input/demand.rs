//! The demands of the places: scenario columns with their probabilities, a long table, one column, or draws.

use rustc_hash::FxHashSet;

use super::cells::Numbers;
use super::columns::{Columns, HIGHEST_SCORE, MOST_RIVALS};
use super::error::{Error, quoted, some_of};
use super::grid::{Kind, Row};
use super::heading::is_year;
use super::long::{Long, is_same};
use super::number;
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::table::Table;
use super::words::{has_any, is_blank, is_one_of, words};
use crate::instance::{Decimal, MAX_DEMANDS, MAX_SCENARIOS};

pub(super) const ROLES: [Role; 5] =
    [Role::Population, Role::Demand, Role::Scenario, Role::ScenarioId, Role::Probability];

const PROBABILITY: &str =
    "probability probabilities probabilite probabilites proba prob weight weights poids";
/// How far rounded probabilities, such as three of 0.33, may fall short of their sum or pass it.
const ROUNDING: f64 = 0.0101;
/// As demands, factors and scores would be less than this share of the population.
const SMALL_SHARE: f64 = 0.05;
const DATES: &str = "year yr annee date";
/// A demand in one of these may well be small.
const LARGE_UNITS: &str = "t tonnes tons mt trucks pallets containers m3 thousand thousands 000";

/// Where a table keeps its demands.
pub(super) struct Layout {
    scenarios: Vec<usize>,
    /// The population, or the one demand. It need not be readable if scenario columns stand in for it.
    base: Option<(usize, Role)>,
}

pub(super) struct Demands {
    /// For each place, one for each scenario. Each is a number that [`number::decimal`] takes.
    pub(super) by_place: Vec<Vec<f64>>,
    pub(super) probabilities: Option<Vec<Decimal>>,
    pub(super) population: Result<Vec<Decimal>, Error>,
}

impl Layout {
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        long: Option<&Long<'_>>,
        source: &Source,
    ) -> Result<Self, Error> {
        let replaced = long.is_some()
            || source.draw.is_some()
            || (columns.is_named(Role::Demand) && !columns.is_named(Role::Scenario));
        let scenarios = if replaced { Vec::new() } else { columns.scenarios()? };
        if !scenarios.is_empty() {
            if !columns.is_named(Role::Scenario) {
                check_magnitude(table, columns, &scenarios, Role::Scenario)?;
            }
            let role = base_role(columns, false);
            return Ok(Self {
                scenarios,
                base: columns.peek(role).ok().flatten().map(|column| (column, role)),
            });
        }
        columns.note_ratios(Role::Demand);
        for role in [Role::Demand, Role::Population] {
            for (_, column) in columns.fits(role).into_iter().take(MOST_RIVALS) {
                if has_any(&words(&table.heading(column)), DATES) && table.column(column).all(is_year) {
                    columns.set_aside(column, role, "it holds years");
                }
            }
        }
        for (_, column) in columns.fits(Role::Demand).into_iter().take(MOST_RIVALS) {
            columns.check_saved(column)?;
            if columns.has(Role::Population) && !table.column(column).any(number::is_number) {
                columns.set_aside(column, Role::Demand, "it holds no numbers");
            }
        }
        let role = base_role(columns, long.is_some() && source.draw.is_some());
        if let Some(column) = columns.peek(role)?.filter(|_| role == Role::Demand && !columns.is_named(role))
        {
            check_magnitude(table, columns, &[column], role)?;
        }
        let base = columns.find(role)?;
        Ok(Self { scenarios, base: base.map(|column| (column, role)) })
    }

    /// Fails if a column that has no role could be the demand, where the table seems to have none that varies.
    /// Call it when all other roles are given out.
    pub(super) fn check_spare(
        &self,
        columns: &Columns<'_>,
        long: Option<&Long<'_>>,
        source: &Source,
    ) -> Result<(), Error> {
        let quantities = || columns.spare().into_iter().filter(|&column| columns.is_quantity(column));
        match (self.base, long) {
            (None, _) if self.scenarios.is_empty() && source.missing_demand.is_none() => {
                let titles = some_of(quantities().map(|column| columns.title(column)));
                if titles.is_empty() {
                    return long.map_or(Ok(()), |_| Err(columns.missing("demand", Role::Demand, "")));
                }
                Err(columns.at_header(format!(
                    "found no column for the demand or the population, though there are numbers under {titles}; name it \
                     with --column demand=HEADER, or count each place as 1 with --missing-demand 1"
                )))
            }
            (Some((base, role)), Some(long))
                if source.draw.is_none() && !columns.is_named(role) && long.change(base).is_none() =>
            {
                let varying = quantities().find(|&column| long.change(column).is_some());
                varying.map_or(Ok(()), |column| Err(columns.undecided(Role::Demand, column, base)))
            }
            _ => Ok(()),
        }
    }

    /// Fails if one demand is merged over several places, since it may be that of each or their sum.
    pub(super) fn check_merges(&self, table: &Table, rows: &[Row<'_>]) -> Result<(), Error> {
        let used: FxHashSet<usize> = self
            .base
            .iter()
            .filter(|_| self.scenarios.is_empty())
            .map(|base| base.0)
            .chain(self.scenarios.iter().copied())
            .collect();
        for &row in rows.iter().take_while(|_| table.separator().is_none()) {
            let is_merged = |&(column, _): &(usize, &str)| {
                used.contains(&column) && matches!(row.kind(column), Kind::MergedNumber | Kind::MergedText)
            };
            if let Some((column, _)) = row.entries().find(is_merged) {
                let fault = "is merged over several places, so it may be the demand of each or of all; give each its own";
                return Err(table.bad_cell(row, column, fault));
            }
        }
        Ok(())
    }

    /// The scenarios that [`Layout::read`] will give.
    pub(super) fn scenarios(&self, table: &Table, long: Option<&Long<'_>>, source: &Source) -> Scenarios {
        match (source.draw, long.zip(self.base)) {
            (Some((count, _)), _) => Scenarios::numbered(count),
            (None, Some((long, _))) => {
                Scenarios::named(long.scenarios.iter().map(|&label| label.into()).collect())
            }
            (None, None) if self.scenarios.is_empty() => Scenarios::numbered(1),
            (None, None) => {
                Scenarios::named(self.scenarios.iter().map(|&column| table.heading(column)).collect())
            }
        }
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = usize> {
        self.scenarios.iter().copied().chain(self.base.map(|base| base.0))
    }

    /// A row that is labelled as the probabilities, and holds little else.
    pub(super) fn is_probabilities(&self, row: Row<'_>) -> bool {
        let is_sparse = || match (self.scenarios.len(), self.base) {
            // The scenario columns are not in use, but their row is still no place.
            (0, base) => base.is_some_and(|(column, _)| row.cell(column).is_empty()),
            (count, _) => row.filled().len() <= count + 2,
        };
        row.filled().take(2).chain(row.filled().next_back()).any(is_label) && is_sparse()
    }

    /// `rows` has one row for each place.
    pub(super) fn read(
        &self,
        table: &Table,
        (rows, long): (&[Row<'_>], Option<&Long<'_>>),
        numbers: &mut Numbers<'_>,
        source: &Source,
        notes: &mut Vec<String>,
    ) -> Result<Demands, Error> {
        let most = MAX_SCENARIOS.min(MAX_DEMANDS / rows.len());
        let mut reader =
            Reader { table, numbers, stand_in: source.missing_demand.map(Decimal::to_f64), missing: 0 };
        let population: Result<Vec<f64>, Error> =
            match self.base {
                Some((column, role)) => rows.iter().map(|&row| reader.demand(row, column, role)).collect(),
                None if self.scenarios.is_empty() => {
                    let each = source.missing_demand.unwrap_or(Decimal::ONE);
                    notes.push(table.remark(format!(
                        "there is no column for the demand or the population, so each place counts as {each}"
                    )));
                    Ok(vec![each.to_f64(); rows.len()])
                }
                None => Err(table
                    .error("there is no population to draw from; name it with --column population=HEADER")),
            };
        let exact =
            population.clone().map(|all| all.into_iter().filter_map(number::decimal).collect::<Vec<_>>());
        let by_place = if let Some((count, law)) = source.draw {
            if count == 0 || count > most {
                return Err(table.error(format!("cannot draw {count} scenarios; ask for 1 to {most}")));
            }
            long.zip(self.base)
                .map_or(Ok(()), |(long, (column, role))| long.check_constant(table, role, column))?;
            notes.push(format!("drew {count} scenarios from the population, with {law}"));
            law.draw_as(exact.as_ref().map_err(Error::clone)?, count, |units, scale| {
                units / 10_f64.powi(scale as i32)
            })
        } else if let Some((long, base)) = long.zip(self.base) {
            let labels = some_of(long.scenarios.iter().map(|label| quoted(label)));
            notes.push(table.remark(format!(
                "each place has a row for each of {} scenarios: {labels}",
                long.scenarios.len()
            )));
            reader.missing = 0;
            long.places
                .iter()
                .map(|rows| reader.of_place(rows, &long.scenarios, base))
                .collect::<Result<_, _>>()?
        } else if self.scenarios.is_empty() {
            notes.push(
                "there is one scenario, so the risk is its uncovered demand; --scenarios N draws more".into(),
            );
            population?.into_iter().map(|demand| vec![demand]).collect()
        } else if self.scenarios.len() > most {
            return Err(table.error(format!("with so many places, the limit is {most} scenarios")));
        } else {
            reader.missing = 0;
            let read_row = |&row: &Row<'_>| {
                self.scenarios.iter().map(|&column| reader.demand(row, column, Role::Scenario)).collect()
            };
            rows.iter().map(read_row).collect::<Result<_, Error>>()?
        };
        if let Some(each) = source.missing_demand.filter(|_| reader.missing > 0) {
            notes.push(table.remark(format!("{} missing demands count as {each}", reader.missing)));
        }
        let given = match (&source.probabilities, long.filter(|_| source.draw.is_none())) {
            (Some(given), _) => Some((given.clone(), "--probabilities".to_owned())),
            (None, Some(long)) => column_of_probabilities(table, long)?,
            (None, None) => self.row_of_probabilities(table)?,
        };
        let probabilities =
            given.map(|given| check_probabilities(table, given, by_place[0].len(), notes)).transpose()?;
        Ok(Demands { by_place, probabilities, population: exact })
    }

    fn row_of_probabilities(&self, table: &Table) -> Result<Option<(Vec<Decimal>, String)>, Error> {
        let mut rows = table.preamble().chain(table.rows()).filter(|&row| self.is_probabilities(row));
        let Some(row) = rows.next().filter(|_| !self.scenarios.is_empty()) else { return Ok(None) };
        if let Some(second) = rows.next() {
            return Err(table.error("this is a second row of probabilities; keep one").in_row(second.number));
        }
        let given =
            self.scenarios.iter().map(|&column| probability(table, row, column)).collect::<Result<_, _>>()?;
        Ok(Some((given, format!("row {}", row.number))))
    }
}

/// A demand goes before a population, unless the user or the need to draw from it says otherwise.
fn base_role(columns: &Columns<'_>, prefers_population: bool) -> Role {
    let by_population = columns.is_named(Role::Population)
        || !columns.has(Role::Demand)
        || (prefers_population && columns.has(Role::Population));
    if by_population && !columns.is_named(Role::Demand) { Role::Population } else { Role::Demand }
}

/// Fails if columns that are headed as demands look like factors or scores beside the population.
fn check_magnitude(table: &Table, columns: &Columns<'_>, found: &[usize], role: Role) -> Result<(), Error> {
    let beside = |role| columns.peek(role).ok().flatten().filter(|column| !found.contains(column));
    let Some(population) = beside(Role::Population).or_else(|| beside(Role::Demand)) else { return Ok(()) };
    let places = || table.rows().filter(|row| !row.cell(population).is_empty());
    let values = |column| places().filter_map(move |row| number::loosely(row.cell(column)));
    // `1.250` may be over a thousand.
    let is_low = |row: Row<'_>, column| {
        let is_grouped = !row.is_typed(column)
            && row.cell(column).rsplit_once(['.', ',']).is_some_and(|parts| parts.1.len() == 3);
        !is_grouped && number::loosely(row.cell(column)).is_none_or(|value| value <= HIGHEST_SCORE)
    };
    let first = found[0];
    let is_small = found.len().saturating_mul(table.len()) <= MAX_DEMANDS
        && places().all(|row| found.iter().all(|&column| is_low(row, column)))
        && values(first).sum::<f64>() < SMALL_SHARE * values(population).sum::<f64>();
    // Under the role's own name, whole numbers are believed.
    let is_believed = || {
        let is_own = role == Role::Scenario || columns.is_sure(role, first);
        let is_whole = found.iter().all(|&column| values(column).all(|value| value.fract() == 0.0));
        (is_own && is_whole) || has_any(&words(&table.heading(first)), LARGE_UNITS)
    };
    if !is_small || is_believed() {
        return Ok(());
    }
    let [title, other] = [first, population].map(|column| columns.title(column));
    let own = if role == Role::Scenario {
        "name each with --column scenario=HEADER".into()
    } else {
        format!("add --column demand={title}")
    };
    Err(columns.at_header(format!(
        "beside {other}, the numbers under {title} look like factors or scores; if they are demands, {own}, and if not, \
         add --column demand={other}"
    )))
}

struct Reader<'a, 'b> {
    table: &'a Table,
    numbers: &'a mut Numbers<'b>,
    /// What a missing demand counts as, and how many have been.
    stand_in: Option<f64>,
    missing: usize,
}

impl Reader<'_, '_> {
    const REMEDY: &'static str =
        "fill it in, or say what a missing demand counts as, such as --missing-demand 0";

    fn demand(&mut self, row: Row<'_>, column: usize, role: Role) -> Result<f64, Error> {
        let (table, cell) = (self.table, row.cell(column));
        if is_blank(cell) {
            self.missing += 1;
            return self.stand_in.ok_or_else(|| {
                let fault = if cell.is_empty() { "is empty" } else { "is not a number" };
                let count = table.column(column).filter(|cell| is_blank(cell)).count();
                table.bad_cell(
                    row,
                    column,
                    &format!("{fault} (missing in {count} of {} rows); {}", table.len(), Self::REMEDY),
                )
            });
        }
        let value = self.numbers.non_negative(row, column, role)?;
        match number::decimal(value) {
            None => Err(table.bad_cell(row, column, "is too large; use a larger unit")),
            Some(_) => Ok(value),
        }
    }

    fn of_place(
        &mut self,
        rows: &[(usize, Row<'_>)],
        scenarios: &[&str],
        (column, role): (usize, Role),
    ) -> Result<Vec<f64>, Error> {
        let mut demands = vec![self.stand_in; scenarios.len()];
        for &(scenario, row) in rows {
            demands[scenario] = Some(self.demand(row, column, role)?);
        }
        self.missing += scenarios.len() - rows.len();
        let lacks = |label: &str| {
            let cause =
                format!("this place lacks a row for the scenario {}; {}", quoted(label), Self::REMEDY);
            self.table.error(cause).in_row(rows[0].1.number)
        };
        demands.into_iter().zip(scenarios).map(|(demand, label)| demand.ok_or_else(|| lacks(label))).collect()
    }
}

fn probability(table: &Table, row: Row<'_>, column: usize) -> Result<Decimal, Error> {
    let bad = || table.bad_cell(row, column, "is no probability; write a number such as 0.25 or 25%");
    table.check_saved(row, column)?;
    number::small(row.cell(column)).and_then(number::decimal).ok_or_else(bad)
}

fn column_of_probabilities(table: &Table, long: &Long<'_>) -> Result<Option<(Vec<Decimal>, String)>, Error> {
    let Some(column) = long.probability else { return Ok(None) };
    let mut firsts: Vec<Option<Row<'_>>> = vec![None; long.scenarios.len()];
    for &(scenario, row) in long.places.iter().flatten() {
        let first = firsts[scenario].get_or_insert(row);
        if first.cell(column).is_empty() {
            *first = row;
        } else if !row.cell(column).is_empty() && !is_same(row.cell(column), first.cell(column)) {
            let remedy = "give a scenario one probability, or add --column probability=none";
            return Err(table.bad_cell(
                row,
                column,
                &format!("differs from row {}, of the same scenario; {remedy}", first.number),
            ));
        }
    }
    let given =
        firsts.into_iter().flatten().map(|row| probability(table, row, column)).collect::<Result<_, _>>()?;
    Ok(Some((given, format!("column {}", quoted(&table.heading(column))))))
}

fn check_probabilities(
    table: &Table,
    (given, origin): (Vec<Decimal>, String),
    count: usize,
    notes: &mut Vec<String>,
) -> Result<Vec<Decimal>, Error> {
    if given.len() != count {
        let noun = if count == 1 { "scenario" } else { "scenarios" };
        return Err(table.error(format!("the table has {count} {noun}, but {origin} gives {}", given.len())));
    }
    let sum = number::tidy(given.iter().map(|p| p.to_f64()).sum());
    let are_counts = sum > 0.0 && given.iter().all(|p| p.scale() == 0);
    if !are_counts && [1.0, 100.0].iter().all(|whole| (sum / whole - 1.0).abs() > ROUNDING) {
        let remedy = "make them add up to 1 or 100, or give whole weights such as 1, 2, 1";
        return Err(table.error(format!("the probabilities in {origin} add up to {sum}; {remedy}")));
    }
    let scaled = if sum == 1.0 { String::new() } else { format!(", divided by their sum of {sum}") };
    notes.push(format!("the probabilities are those in {origin}{scaled}"));
    Ok(given.into_iter().map(|p| p.round(15)).collect())
}

fn is_label(cell: &str) -> bool {
    cell.starts_with(['p', 'P', 'w', 'W']) && is_one_of(cell, PROBABILITY)
}
