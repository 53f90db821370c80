//! The units that headers give to demands and to capacities, which are compared in the unit of the demands.

use super::columns::Columns;
use super::error::Error;
use super::measure::{KITS, Measure, PEOPLE};
use super::role::Role;
use super::source::Source;
use super::table::Table;
use crate::instance::Decimal;
use crate::message::Setting;

/// The unit of the demands.
pub(super) struct DemandUnit {
    measure: Measure,
    /// They are a population, and so people unless the header says otherwise.
    is_population: bool,
    /// The header that says so.
    title: String,
}

impl DemandUnit {
    /// From the columns that hold the demands, if there are any. Fails if they disagree.
    pub(super) fn of(
        table: &Table,
        columns: &Columns<'_>,
        found: &[usize],
        role: Role,
    ) -> Result<Option<Self>, Error> {
        let measure = |column| {
            let mut caption = table.caption(column);
            if role != Role::Scenario {
                return Measure::of(&caption);
            }
            // In the header of a scenario, a lone letter, a number or a period is a part of its name.
            if !table.heading(column).contains(['(', '[']) {
                caption.retain(|word| word.len() > 1 && !word.starts_with('0'));
            }
            Measure { period: None, ..Measure::of(&caption) }
        };
        let mut telling = found.iter().copied().filter(|&column| !measure(column).is_silent());
        let Some(first) = telling.next().or(found.first().copied()) else { return Ok(None) };
        if let Some(other) = telling.find(|&column| measure(column) != measure(first)) {
            let [one, other] = [first, other].map(|column| columns.title(column));
            return Err(
                columns.at_header(format!("{one} and {other} are in different units; use one throughout"))
            );
        }
        Ok(Some(Self {
            measure: measure(first),
            is_population: role == Role::Population,
            title: columns.title(first),
        }))
    }

    /// How much demand one unit of a column of capacities serves, if that can be known.
    fn factor(&self, capacity: Measure) -> Option<f64> {
        let demand = self.measure;
        if demand.period.zip(capacity.period).is_some_and(|(one, other)| one != other) {
            return None;
        }
        let multiple = capacity.multiple / demand.multiple;
        match (demand.kind, capacity.kind) {
            (Some(one), Some(other)) => (one == other).then(|| multiple * capacity.size / demand.size),
            (None, Some(other)) if self.is_population && other != PEOPLE && other != KITS => None,
            // A capacity with no unit is in that of the demand, but may or may not be in its thousands.
            _ if capacity.is_silent() && demand.multiple != 1.0 => None,
            _ => Some(multiple),
        }
    }
}

/// What the numbers of a column of capacities are multiplied by. `usual` is the column whose unit it has otherwise.
pub(super) fn capacity_factor(
    table: &Table,
    columns: &mut Columns<'_>,
    source: &Source,
    demand: Option<&DemandUnit>,
    [column, usual]: [usize; 2],
) -> Result<f64, Error> {
    let (Some(demand), None) = (demand, source.capacity_factor) else {
        return Ok(source.capacity_factor.map_or(1.0, Decimal::to_f64));
    };
    let measure = |column| Measure::of(&table.caption(column));
    let telling = if measure(column).is_silent() { usual } else { column };
    let (title, other) = (columns.title(telling), &demand.title);
    let factor = demand.factor(measure(telling)).ok_or_else(|| {
        columns.at_header(format!(
            "the capacity {title} and the demand {other} are in different units; say how much demand \
             one unit of capacity serves, with {}, where 1 compares them as they stand",
            Setting::CapacityFactor.with("F")
        ))
    })?;
    if factor != 1.0 && column == usual {
        columns.note(format!(
            "the capacities are multiplied by {factor}, from the unit of {title} to that of {other}"
        ));
    }
    Ok(factor)
}
