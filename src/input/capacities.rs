//! The columns that give a site's capacity scenario by scenario: `capacity_1` to `capacity_N`, or by name.

use super::columns::Columns;
use super::error::{Error, some_of};
use super::heading::{Heading, is_year};
use super::role::Role;
use super::scenarios::Scenarios;
use super::table::Table;
use crate::message::Setting;

const ROLE: Role = Role::ScenarioCapacity;

/// One column for each scenario, in order, or none.
pub(super) fn find(
    table: &Table,
    columns: &mut Columns<'_>,
    scenarios: &Scenarios,
) -> Result<Vec<usize>, Error> {
    let found =
        if columns.is_settled(ROLE) { columns.named(ROLE)? } else { headed(table, columns, scenarios)? };
    check_count(&found, columns, scenarios)?;
    found.iter().for_each(|&column| columns.take(ROLE, column));
    Ok(found)
}

/// What follows the word for a capacity in a header, and the word "scenario" after that.
fn suffix(header: &str) -> Option<String> {
    let Heading { key, is_ratio: false, .. } = Heading::new(header) else { return None };
    let rest = ["capacity", "capacite"].iter().find_map(|word| key.strip_prefix(word))?;
    let is_number = |rest: &&str| rest.parse::<usize>().is_ok();
    let abbreviated =
        || ["scen", "sc", "s"].iter().find_map(|word| rest.strip_prefix(word).filter(is_number));
    Some(rest.strip_prefix("scenario").or_else(abbreviated).unwrap_or(rest).into())
}

fn headed(table: &Table, columns: &Columns<'_>, scenarios: &Scenarios) -> Result<Vec<usize>, Error> {
    let free = table.header().entries().filter(|entry| columns.is_free(entry.0));
    let mut found: Vec<(usize, String)> =
        free.filter_map(|(column, header)| Some((column, suffix(header)?))).collect();
    let count = found.len();
    let is_number =
        |suffix: &str| suffix.parse().is_ok_and(|number: usize| !is_year(suffix) || number <= count);
    found.retain(|(_, suffix)| is_number(suffix) || scenarios.called(suffix).is_some());
    // A lone `capacity_2020` is the capacity of that year, whatever the scenarios are called.
    if matches!(&found[..], [(_, suffix)] if is_year(suffix)) {
        return Ok(Vec::new());
    }
    let all: Vec<usize> = found.iter().map(|own| own.0).collect();
    check_count(&all, columns, scenarios)?;
    let order = |index_of: &dyn Fn(&str) -> Option<usize>| {
        let mut order = vec![None; found.len()];
        found.iter().try_for_each(|(column, suffix)| {
            order.get_mut(index_of(suffix)?).map(|own| *own = Some(*column))
        })?;
        order.into_iter().collect::<Option<Vec<usize>>>()
    };
    let is_in_order = scenarios.file_order.is_empty();
    order(&|suffix| scenarios.called(suffix))
        .or_else(|| order(&|suffix| suffix.parse::<usize>().ok()?.checked_sub(1)).filter(|_| is_in_order))
        .ok_or_else(|| {
            let titles = some_of(all.iter().map(|&column| columns.title(column)));
            let remedy = if is_in_order {
                format!("number them from 1 to {}", scenarios.count)
            } else {
                format!("end each header as that of its scenario does, such as {}", scenarios.title(0))
            };
            columns.at_header(format!("the columns {titles} are not one for each scenario; {remedy}"))
        })
}

fn check_count(found: &[usize], columns: &Columns<'_>, scenarios: &Scenarios) -> Result<(), Error> {
    if found.is_empty() || found.len() == scenarios.count {
        return Ok(());
    }
    let (titles, count) = (some_of(found.iter().map(|&column| columns.title(column))), scenarios.count);
    let [own, theirs] =
        [found.len(), count].map(|count| format!("{count} scenario{}", if count == 1 { "" } else { "s" }));
    let or_draw = match (scenarios.names.is_empty(), count) {
        (false, _) => String::new(),
        (true, 1) => format!(
            ", make so many with {} {}",
            Setting::Scenarios.with(found.len()),
            Setting::Spread.with("0")
        ),
        (true, _) => {
            format!(
                ", let the drawn ones stand for so many with {}",
                Setting::HazardScenarios.with(found.len())
            )
        }
    };
    Err(columns.at_header(format!(
        "there are capacity columns for {own} ({titles}), but the places have {theirs}; give one \
         for each, from capacity_1 to capacity_{count}{or_draw}, or add {}",
        Setting::Column.pair(ROLE, "none")
    )))
}
