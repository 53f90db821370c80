//! The demands of the places: scenario columns with their probabilities, a long table, or one column.

use rustc_hash::FxHashSet;

use super::cells::Numbers;
use super::choices::DrawFrom;
use super::columns::{Columns, HIGHEST_SCORE, MOST_RIVALS};
use super::error::{Error, quoted, some_of};
use super::grid::{Kind, Row};
use super::heading::{Heading, is_year};
use super::long::Long;
use super::measure::HOUSEHOLDS;
use super::number;
use super::probabilities::Stated;
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::table::Table;
use super::units::DemandUnit;
use super::words::{has_any, is_blank, is_one_of, words};
use crate::instance::{Decimal, MAX_DEMANDS, MAX_SCENARIOS};
use crate::message::Setting;

pub(super) const ROLES: [Role; 5] =
    [Role::Population, Role::Demand, Role::Scenario, Role::ScenarioId, Role::Probability];

const PROBABILITY: &str =
    "probability probabilities probabilite probabilites proba prob weight weights poids";
/// As demands, factors and scores would be less than this share of the population.
const SMALL_SHARE: f64 = 0.05;
const DATES: &str = "year yr annee date";
/// A population with one of these words is a part of the people.
const PARTS: &str = "female females male males f women men femmes hommes girls boys children enfants infants adults elderly under";
/// A demand in one of these may well be small.
const LARGE_UNITS: &str = "t tonnes tons mt trucks pallets containers m3 thousand thousands 000";

/// Where a table keeps its demands.
pub(super) struct Layout {
    scenarios: Vec<usize>,
    /// The population, or the one demand. It need not be readable if scenario columns stand in for it.
    base: Option<(usize, Role)>,
    /// In a long table, the column that has the demand of each row's scenario.
    by_row: Option<(usize, Role)>,
}

pub(super) struct Demands {
    /// For each place, one for each scenario. Each is a number that [`number::decimal`] takes. Empty if scenarios are
    /// drawn, and the table has none or they play no part.
    pub(super) by_place: Vec<Vec<f64>>,
    /// The fault matters only where the probabilities do.
    pub(super) probabilities: Result<Option<Stated>, Error>,
    pub(super) population: Result<Vec<Decimal>, Error>,
}

impl Layout {
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        long: Option<&Long<'_>>,
        source: &Source,
    ) -> Result<Self, Error> {
        let replaced =
            long.is_some() || (columns.is_named(Role::Demand) && !columns.is_named(Role::Scenario));
        let scenarios = if replaced { Vec::new() } else { columns.scenarios()? };
        let draws_from_population = source.draw.is_some() && source.draw_from != Some(DrawFrom::Scenarios);
        if !scenarios.is_empty() && source.reads_scenarios() && !columns.is_named(Role::Scenario) {
            check_magnitude(table, columns, &scenarios, Role::Scenario)?;
        }
        if !scenarios.is_empty() && !draws_from_population {
            let role = base_role(columns, false);
            return Ok(Self {
                scenarios,
                base: columns.peek(role).ok().flatten().map(|column| (column, role)),
                by_row: None,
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
        let (role, own) =
            (base_role(columns, long.is_some() && draws_from_population), base_role(columns, false));
        if let Some(column) = columns.peek(role)?.filter(|_| role == Role::Demand && !columns.is_named(role))
        {
            check_magnitude(table, columns, &[column], role)?;
        }
        let base = columns.find(role)?.map(|column| (column, role));
        let by_row = match long.filter(|_| source.reads_scenarios()) {
            Some(_) if own != role => columns.find(own)?.map(|column| (column, own)),
            Some(_) => base,
            None => None,
        };
        Ok(Self { scenarios, base, by_row })
    }

    /// Fails if a column that has no role could be the demand, where the table seems to have none that varies.
    /// Call it when all other roles are given out.
    pub(super) fn check_spare(
        &self,
        table: &Table,
        columns: &Columns<'_>,
        long: Option<&Long<'_>>,
        source: &Source,
    ) -> Result<(), Error> {
        let quantities = || columns.spare().into_iter().filter(|&column| columns.is_quantity(column));
        if let Some((base, _)) =
            self.base.filter(|base| self.scenarios.is_empty() && !columns.is_named(base.1))
        {
            let is_part = [PARTS, HOUSEHOLDS].iter().any(|parts| has_any(&table.caption(base), parts));
            // A demand may well be that of a part, but only its header can say so, and not its tag.
            let is_meant = Heading::new(&table.heading(base)).fit(Role::Demand).is_some();
            if let Some(other) = quantities().next().filter(|_| is_part && !is_meant) {
                return Err(columns.undecided(Role::Demand, other, base));
            }
        }
        match (self.base, long) {
            (None, _) if self.scenarios.is_empty() && source.missing_demand.is_none() => {
                let titles = some_of(quantities().map(|column| columns.title(column)));
                if titles.is_empty() {
                    return long.map_or(Ok(()), |_| Err(columns.missing("demand", Role::Demand, "")));
                }
                Err(columns.at_header(format!(
                    "found no column for the demand or the population, though there are numbers under \
                     {titles}; name it with {}, or count each place as 1 with {}",
                    Setting::Column.pair("demand", "HEADER"),
                    Setting::MissingDemand.with("1")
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

    /// The scenarios that hazards and probabilities refer to: the table's own, or else those that are drawn.
    pub(super) fn scenarios(
        &self,
        table: &Table,
        columns: &Columns<'_>,
        long: Option<&Long<'_>>,
        source: &Source,
    ) -> Scenarios {
        let own = match long.filter(|_| self.base.is_some()) {
            Some(long) => Scenarios::named(long.scenarios.iter().map(|&label| label.into()).collect())
                .standing_at(&long.positions),
            None if self.scenarios.is_empty() => Scenarios::numbered(1),
            None => {
                let own =
                    Scenarios::named(self.scenarios.iter().map(|&column| table.heading(column)).collect());
                if columns.is_named(Role::Scenario) { own } else { own.standing_at(&self.scenarios) }
            }
        };
        match source.draw {
            Some((count, _)) if own.count == 1 => {
                Scenarios::numbered(source.hazard_scenarios.unwrap_or(count))
            }
            _ => own,
        }
    }

    pub(super) fn unit(
        &self,
        table: &Table,
        columns: &Columns<'_>,
        source: &Source,
    ) -> Result<Option<DemandUnit>, Error> {
        match self.by_row.or(self.base).filter(|_| self.scenarios.is_empty() || !source.reads_scenarios()) {
            Some((column, role)) => DemandUnit::of(table, columns, &[column], role),
            None => DemandUnit::of(table, columns, &self.scenarios, Role::Scenario),
        }
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = usize> {
        self.scenarios.iter().copied().chain(self.base.into_iter().chain(self.by_row).map(|own| own.0))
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
        let population: Result<Vec<f64>, Error> = match self.base {
            Some((column, role)) => rows.iter().map(|&row| reader.demand(row, column, role)).collect(),
            None if self.scenarios.is_empty() => {
                let each = source.missing_demand.unwrap_or(Decimal::ONE);
                notes.push(table.remark(format!(
                    "there is no column for the demand or the population, so each place counts as {each}"
                )));
                Ok(vec![each.to_f64(); rows.len()])
            }
            None => Err(table.error(format!(
                "there is no population to draw from; name it with {}, or draw around the table's own \
                     scenarios with {}",
                Setting::Column.pair("population", "HEADER"),
                Setting::DrawFrom.with("scenarios")
            ))),
        };
        let mut exact =
            population.clone().map(|all| all.into_iter().filter_map(number::decimal).collect::<Vec<_>>());
        if let Some(([_, row], column)) =
            long.zip(self.base).and_then(|(long, base)| Some((long.change(base.0)?, base.0)))
        {
            let remedy = format!(
                "name one with {}, or draw around the table's own scenarios with {}",
                Setting::Column.pair("population", "HEADER"),
                Setting::DrawFrom.with("scenarios")
            );
            let fault = format!(
                "differs between the scenarios of a place, so there is no population to draw from; {remedy}"
            );
            exact = Err(table.bad_cell(row, column, &fault));
        }
        if let Some((count, _)) = source.draw.filter(|draw| !(1..=most).contains(&draw.0)) {
            return Err(table.error(format!("cannot draw {count} scenarios; ask for 1 to {most}")));
        }
        let by_place = if let Some((long, base)) = long.zip(self.by_row) {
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
        } else if source.draw.is_some() && (self.scenarios.is_empty() || !source.reads_scenarios()) {
            Vec::new()
        } else if self.scenarios.is_empty() {
            let note = format!(
                "there is one scenario, so the risk is its uncovered demand; {} draws more",
                Setting::Scenarios.with("N")
            );
            notes.extend(source.hazards.is_empty().then_some(note));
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
        let probabilities = match long {
            Some(long) => column_of_probabilities(table, long),
            None => self.row_of_probabilities(table),
        };
        Ok(Demands { by_place, probabilities, population: exact })
    }

    fn row_of_probabilities(&self, table: &Table) -> Result<Option<Stated>, Error> {
        let mut rows = table.preamble().chain(table.rows()).filter(|&row| self.is_probabilities(row));
        let Some(row) = rows.next().filter(|_| !self.scenarios.is_empty()) else { return Ok(None) };
        if let Some(second) = rows.next() {
            return Err(table.error("this is a second row of probabilities; keep one").in_row(second.number));
        }
        Stated::in_row(table, row, &self.scenarios).map(Some)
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
        format!("name each with {}", Setting::Column.pair("scenario", "HEADER"))
    } else {
        format!("add {}", Setting::Column.pair("demand", &title))
    };
    Err(columns.at_header(format!(
        "beside {other}, the numbers under {title} look like factors or scores; if they are \
         demands, {own}, and if not, add {}",
        Setting::Column.pair("demand", &other)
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
    fn remedy() -> String {
        format!(
            "fill it in, or say what a missing demand counts as, such as {}",
            Setting::MissingDemand.with("0")
        )
    }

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
                    &format!("{fault} (missing in {count} of {} rows); {}", table.len(), Self::remedy()),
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
                format!("this place lacks a row for the scenario {}; {}", quoted(label), Self::remedy());
            self.table.error(cause).in_row(rows[0].1.number)
        };
        demands.into_iter().zip(scenarios).map(|(demand, label)| demand.ok_or_else(|| lacks(label))).collect()
    }
}

fn column_of_probabilities(table: &Table, long: &Long<'_>) -> Result<Option<Stated>, Error> {
    let rows = long.places.iter().flatten().copied();
    let read = |column| {
        Stated::in_column(
            table,
            rows,
            column,
            long.scenarios.len(),
            &Setting::Column.pair("probability", "none"),
        )
    };
    long.probability.map(read).transpose()
}

fn is_label(cell: &str) -> bool {
    cell.starts_with(['p', 'P', 'w', 'W']) && is_one_of(cell, PROBABILITY)
}
