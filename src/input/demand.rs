//! The demands of the places: scenario columns with their probabilities, one column, or draws.

use super::columns::Columns;
use super::grid::Row;
use super::number::{self, Numbers};
use super::role::is_one_of;
use super::table::Table;
use super::{Error, Role, Source};
use crate::instance::{Decimal, MAX_DEMANDS, MAX_SCENARIOS};

const PROBABILITY: &str =
    "probability probabilities probabilite probabilites proba prob weight weights poids";
/// How far rounded probabilities, such as three of 0.33, may fall short of their sum or pass it.
const ROUNDING: f64 = 0.0101;

/// Where a table keeps its demands.
pub(super) struct Layout {
    scenarios: Vec<usize>,
    /// The population, or the one demand. It need not be readable if scenario columns stand in for it.
    base: Option<(usize, Role)>,
}

pub(super) struct Demands {
    /// For each place, one for each scenario.
    pub(super) by_place: Vec<Vec<Decimal>>,
    pub(super) probabilities: Option<Vec<Decimal>>,
    pub(super) population: Result<Vec<Decimal>, Error>,
}

impl Layout {
    pub(super) fn find(columns: &mut Columns<'_>, source: &Source) -> Result<Self, Error> {
        let replaced =
            source.draw.is_some() || (columns.is_named(Role::Demand) && !columns.is_named(Role::Scenario));
        let scenarios = if replaced { Vec::new() } else { columns.scenarios()? };
        let by_population = columns.is_named(Role::Population) || columns.candidates(Role::Demand).is_empty();
        let role =
            if by_population && !columns.is_named(Role::Demand) { Role::Population } else { Role::Demand };
        let base = if scenarios.is_empty() {
            Some(
                columns
                    .find(role)?
                    .ok_or_else(|| columns.missing("demand or the population", Role::Demand, ""))?,
            )
        } else {
            columns.peek(role).ok().flatten()
        };
        Ok(Self { scenarios, base: base.map(|column| (column, role)) })
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = usize> {
        self.scenarios.iter().copied().chain(self.base.map(|base| base.0))
    }

    /// A row that is labelled as the probabilities, and holds little else.
    pub(super) fn is_probabilities(&self, row: Row<'_>) -> bool {
        let sparse = || match (self.scenarios.len(), self.base) {
            // The scenario columns are not in use, but their row is still no place.
            (0, Some((column, _))) => row.cell(column).is_empty(),
            (count, _) => row.filled().count() <= count + 2,
        };
        row.filled().take(2).chain(row.filled().last()).any(is_label) && sparse()
    }

    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        numbers: &mut Numbers<'_>,
        source: &Source,
        notes: &mut Vec<String>,
    ) -> Result<Demands, Error> {
        let population: Result<Vec<Decimal>, Error> =
            match self.base {
                Some((column, role)) => rows.iter().map(|&row| numbers.amount(row, column, role)).collect(),
                None => Err(table
                    .error("there is no population to draw from; name it with --column population=HEADER")),
            };
        let by_place = if let Some((count, law)) = source.draw {
            if count == 0 || count > MAX_SCENARIOS || count.saturating_mul(rows.len()) > MAX_DEMANDS {
                let most = MAX_SCENARIOS.min(MAX_DEMANDS / rows.len());
                return Err(table.error(format!("cannot draw {count} scenarios; ask for 1 to {most}")));
            }
            notes.push(format!("drew {count} scenarios from the population, with {law}"));
            law.draw(population.as_ref().map_err(Error::clone)?, count)
        } else if self.scenarios.is_empty() {
            notes.push(
                "there is one scenario, so the risk is its uncovered demand; --scenarios N draws more".into(),
            );
            population.clone()?.into_iter().map(|demand| vec![demand]).collect()
        } else {
            let read_row = |&row: &Row<'_>| {
                self.scenarios.iter().map(|&column| numbers.amount(row, column, Role::Scenario)).collect()
            };
            rows.iter().map(read_row).collect::<Result<_, Error>>()?
        };
        let probabilities = self.probabilities(table, source, by_place[0].len(), notes)?;
        Ok(Demands { by_place, probabilities, population })
    }

    fn probabilities(
        &self,
        table: &Table,
        source: &Source,
        count: usize,
        notes: &mut Vec<String>,
    ) -> Result<Option<Vec<Decimal>>, Error> {
        let mut rows = table.preamble().chain(table.rows()).filter(|&row| self.is_probabilities(row));
        let (given, origin) =
            match (&source.probabilities, rows.next().filter(|_| !self.scenarios.is_empty())) {
                (Some(given), _) => (given.clone(), "--probabilities".to_owned()),
                (None, Some(row)) => {
                    if let Some(second) = rows.next() {
                        return Err(table
                            .error("this is a second row of probabilities; keep one")
                            .in_row(second.number));
                    }
                    let read = |&column: &usize| {
                        let bad = || {
                            table.bad_cell(
                                row,
                                column,
                                "is no probability; write a number such as 0.25 or 25%",
                            )
                        };
                        number::small(row.cell(column)).and_then(number::decimal).ok_or_else(bad)
                    };
                    (
                        self.scenarios.iter().map(read).collect::<Result<_, _>>()?,
                        format!("row {}", row.number),
                    )
                }
                (None, None) => return Ok(None),
            };
        if given.len() != count {
            let noun = if count == 1 { "scenario" } else { "scenarios" };
            return Err(
                table.error(format!("the table has {count} {noun}, but {origin} gives {}", given.len()))
            );
        }
        let sum = number::tidy(given.iter().map(|p| p.to_f64()).sum());
        let are_counts = sum > 0.0 && given.iter().all(|p| p.scale() == 0);
        if !are_counts && [1.0, 100.0].iter().all(|whole| (sum / whole - 1.0).abs() > ROUNDING) {
            let remedy = "make them add up to 1 or 100, or give whole weights such as 1, 2, 1";
            return Err(table.error(format!("the probabilities in {origin} add up to {sum}; {remedy}")));
        }
        let scaled = if sum == 1.0 { String::new() } else { format!(", divided by their sum of {sum}") };
        notes.push(format!("the probabilities are those in {origin}{scaled}"));
        Ok(Some(given.into_iter().map(|p| p.round(15)).collect()))
    }
}

fn is_label(cell: &str) -> bool {
    cell.starts_with(['p', 'P', 'w', 'W']) && is_one_of(cell, PROBABILITY)
}
