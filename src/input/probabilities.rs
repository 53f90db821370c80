//! The probabilities of the scenarios: from the user, from the table of places, or from a hazard map.
//!
//! What the user gives stands. Where two files give them, they must agree.

use super::error::{Error, quoted, some_of};
use super::grid::Row;
use super::long::is_same;
use super::number;
use super::scenarios::Scenarios;
use super::source::Source;
use super::table::Table;
use crate::instance::Decimal;
use crate::message::Setting;

/// How far rounded probabilities, such as three of 0.33, may fall short of their sum or pass it.
const ROUNDING: f64 = 0.0101;
const DECIMALS: u32 = 15;
const OPTION: Setting = Setting::Probabilities;

/// Probabilities as they were written.
#[derive(Clone)]
pub(super) struct Stated {
    /// One for each scenario, unless nothing is said of it.
    pub(super) values: Vec<Option<Decimal>>,
    /// Where they stand, such as `row 2`.
    pub(super) origin: String,
}

impl Stated {
    /// From a row, with a column for each scenario.
    pub(super) fn in_row(table: &Table, row: Row<'_>, columns: &[usize]) -> Result<Self, Error> {
        let values = columns.iter().map(|&column| read(table, row, column).map(Some));
        Ok(Self { values: values.collect::<Result<_, _>>()?, origin: format!("row {}", row.number) })
    }

    /// From a column, in rows that each belong to one of `count` scenarios. `or_else` is the flag that ignores it.
    pub(super) fn in_column<'a>(
        table: &Table,
        rows: impl Iterator<Item = (usize, Row<'a>)>,
        column: usize,
        count: usize,
        or_else: &str,
    ) -> Result<Self, Error> {
        let mut firsts: Vec<Option<Row<'_>>> = vec![None; count];
        for (scenario, row) in rows.filter(|(_, row)| !row.cell(column).is_empty()) {
            let first = firsts[scenario].get_or_insert(row);
            if !is_same(row.cell(column), first.cell(column)) {
                let fault = format!(
                    "differs from row {}, of the same scenario; give a scenario one probability, or add {or_else}",
                    first.number
                );
                return Err(table.bad_cell(row, column, &fault));
            }
        }
        let values = firsts.into_iter().map(|row| row.map(|row| read(table, row, column)).transpose());
        let origin = format!("column {}", quoted(&table.heading(column)));
        Ok(Self { values: values.collect::<Result<_, _>>()?, origin })
    }

    /// Gives all the probability that is left to the first scenario that has none, and nothing to the others.
    pub(super) fn pool_the_rest(&mut self) {
        self.values
            .iter_mut()
            .filter(|value| value.is_none())
            .skip(1)
            .for_each(|own| *own = Some(Decimal::ZERO));
    }

    /// One for each scenario. Those that have none share what is left.
    fn complete(&self, scenarios: &Scenarios) -> Result<Vec<Decimal>, String> {
        let Self { values, origin } = self;
        if values.len() != scenarios.count {
            let (count, noun) =
                (scenarios.count, if scenarios.count == 1 { "scenario" } else { "scenarios" });
            return Err(format!("the table has {count} {noun}, but {origin} gives {}", values.len()));
        }
        let given = || values.iter().flatten();
        let (sum, missing) = (total(given()), values.len() - given().count());
        let is_whole = [1.0, 100.0].iter().any(|whole| (sum / whole - 1.0).abs() <= ROUNDING);
        let are_counts = sum > 0.0 && given().all(|p| p.scale() == 0);
        let remedy = match missing {
            0 if is_whole || are_counts => None,
            0 if sum < 1.0 && scenarios.names.is_empty() && *origin != OPTION.to_string() => Some(format!(
                "make them add up to 1, or give the rest to a scenario in which nothing happens, with {} {}",
                Setting::Scenarios.with(scenarios.count + 1),
                Setting::Spread.with("0")
            )),
            0 => Some("make them add up to 1 or 100, or give whole weights such as 1, 2, 1".into()),
            _ if sum <= 1.0 + ROUNDING => None,
            _ => Some("write each as in 0.25 or 25%, so that the other scenarios can share the rest".into()),
        };
        if let Some(remedy) = remedy {
            return Err(format!("the probabilities in {origin} add up to {sum}; {remedy}"));
        }
        let rest = number::decimal((1.0 - sum).max(0.0) / missing.max(1) as f64).unwrap_or_default();
        Ok(values.iter().map(|value| value.unwrap_or(rest).round(DECIMALS)).collect())
    }
}

fn read(table: &Table, row: Row<'_>, column: usize) -> Result<Decimal, Error> {
    table.check_saved(row, column)?;
    let cell = row.cell(column);
    let divisor = if table.is_in_percent(column) && !cell.contains('%') { 100.0 } else { 1.0 };
    let bad = || table.bad_cell(row, column, "is no probability; write a number such as 0.25 or 25%");
    number::small(cell).and_then(|value| number::decimal(value / divisor)).ok_or_else(bad)
}

fn total<'a>(values: impl Iterator<Item = &'a Decimal>) -> f64 {
    number::tidy(values.map(|p| p.to_f64()).sum())
}

/// The same divided by their sum.
pub(super) fn shares(weights: &[Decimal]) -> Vec<f64> {
    let sum = total(weights.iter());
    weights.iter().map(|weight| weight.to_f64() / sum).collect()
}

/// The probabilities that count, unless nothing gives any; or the reason why they cannot be known.
pub(super) fn settle(
    source: &Source,
    scenarios: &Scenarios,
    in_files: Vec<Stated>,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<Decimal>>, String> {
    let all = of_user(source, scenarios)?.map_or(in_files, |given| vec![given]);
    let Some((first, others)) = all.split_first() else { return Ok(None) };
    let weights = first.complete(scenarios)?;
    let own = shares(&weights);
    for other in others {
        let theirs = shares(&other.complete(scenarios)?);
        let differs =
            |&at: &usize| other.values[at].is_some() && (own[at] - theirs[at]).abs() > ROUNDING * own[at];
        if let Some(scenario) = (0..scenarios.count).find(differs) {
            return Err(format!(
                "{} and {} give scenario {} different probabilities; correct one, or overrule both with {OPTION}",
                first.origin,
                other.origin,
                scenarios.title(scenario)
            ));
        }
    }
    let pair =
        |(scenario, share): (usize, &f64)| format!("{}: {}", scenarios.title(scenario), rounded(*share));
    notes.push(format!(
        "the probabilities are those in {}{}; by scenario, {}",
        first.origin,
        if first.values.contains(&None) { ", and the other scenarios share the rest" } else { "" },
        some_of(own.iter().enumerate().filter(|entry| *entry.1 > 0.0).map(pair))
    ));
    Ok(Some(weights))
}

fn rounded(share: f64) -> f64 {
    format!("{share:.3e}").parse().unwrap_or(share)
}

fn of_user(source: &Source, scenarios: &Scenarios) -> Result<Option<Stated>, String> {
    let stated = |values| Ok(Some(Stated { values, origin: OPTION.to_string() }));
    match (&source.probabilities, &source.named_probabilities[..]) {
        (None, []) => Ok(None),
        (Some(list), []) => {
            check_order(list, scenarios)?;
            let rest = (scenarios.ends_calm && list.len() + 1 == scenarios.count).then_some(None);
            stated(list.iter().copied().map(Some).chain(rest).collect())
        }
        (None, named) => {
            let mut values = vec![None; scenarios.count];
            for (name, value) in named {
                let refuse = |fault: &str| format!("{OPTION}: {} {fault}", quoted(name));
                let scenario = scenarios.find(name.trim()).map_err(|fault| refuse(&fault))?;
                if values[scenario].replace(*value).is_some() {
                    return Err(refuse("is given twice; keep one"));
                }
            }
            stated(values)
        }
        (Some(_), _) => Err(format!("{OPTION}: name the scenario of every value, or of none")),
    }
}

/// Fails if a list reads otherwise in the order of the file than in that of the scenarios' numbers.
fn check_order(list: &[Decimal], scenarios: &Scenarios) -> Result<(), String> {
    let in_file = || scenarios.file_order.iter().zip(list);
    if list.len() != scenarios.count || in_file().all(|(&scenario, value)| list[scenario] == *value) {
        return Ok(());
    }
    let pairs: Vec<String> =
        in_file().map(|(&at, value)| format!("{}={value}", scenarios.names[at])).collect();
    Err(format!(
        "the scenarios do not stand in the order of their numbers, so it is not clear which scenario each of {OPTION} \
         is for; name them, as in {}",
        OPTION.with(format_args!("\"{}\"", pairs.join(",")))
    ))
}
