//! What each site can hand out, what it costs, and whether it may be chosen.

use rustc_hash::FxHashMap;

use super::capacities;
use super::cells::Numbers;
use super::columns::Columns;
use super::error::Error;
use super::grid::Row;
use super::number;
use super::role::Role;
use super::scenarios::Scenarios;
use super::source::Source;
use super::status::{self, is_word};
use super::table::Table;
use super::units::{self, DemandUnit};
use super::words::is_blank;
use crate::instance::{Decimal, SiteStatus};
use crate::message::Setting;

pub(super) const ROLES: [Role; 8] = [
    Role::Capacity,
    Role::ScenarioCapacity,
    Role::Choice,
    Role::Cost,
    Role::Status,
    Role::Existing,
    Role::Excluded,
    Role::Candidate,
];

const UNLIMITED: &str = "unlimited inf infinite infinity illimite illimitee infini";

/// Where a table keeps the terms of its sites.
pub(super) struct Layout {
    capacity: Option<usize>,
    /// One for each scenario, or none.
    capacities: Vec<usize>,
    /// For each column of capacities, what brings it into the unit of the demands.
    factors: FxHashMap<usize, f64>,
    choice: Option<usize>,
    cost: Option<usize>,
    pub(super) statuses: status::Layout,
}

pub(super) struct Terms {
    pub(super) capacity: Option<Decimal>,
    /// One for each scenario, or none.
    pub(super) capacities: Vec<Option<Decimal>>,
    /// Empty if the site has no alternatives.
    pub(super) choice: String,
    pub(super) cost: Decimal,
    pub(super) status: SiteStatus,
}

impl Terms {
    /// The usual capacity and those of the scenarios, but for those that have no limit.
    pub(super) fn limits(&mut self) -> impl Iterator<Item = &mut Decimal> {
        self.capacities.iter_mut().chain([&mut self.capacity]).flatten()
    }
}

impl Layout {
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        (scenarios, unit): (&Scenarios, Option<&DemandUnit>),
        source: &Source,
    ) -> Result<Self, Error> {
        let capacities = capacities::find(table, columns, scenarios)?;
        let capacity = if source.capacity.is_some() { None } else { columns.find(Role::Capacity)? };
        let cost = if source.cost.is_some() { None } else { columns.find(Role::Cost)? };
        let choice = columns.find(Role::Choice)?;
        let (mut factors, usual) =
            (FxHashMap::default(), capacity.or(capacities.first().copied()).unwrap_or(0));
        for column in capacity.into_iter().chain(capacities.iter().copied()) {
            factors.insert(column, units::capacity_factor(table, columns, source, unit, [column, usual])?);
        }
        Ok(Self {
            capacity,
            capacities,
            factors,
            choice,
            cost,
            statuses: status::Layout::find(table, columns, source)?,
        })
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = usize> {
        self.capacities.iter().copied().chain(self.capacity).chain(self.cost)
    }

    /// Lets what stands in for missing cells stand in for a missing column too.
    pub(super) fn fill_missing_columns(&self, source: &mut Source) {
        if self.capacity.is_none() && self.capacities.is_empty() {
            source.capacity = source.capacity.or(source.missing_capacity);
        }
        if self.cost.is_none() {
            source.cost = source.cost.or(source.missing_cost);
        }
    }

    /// What stands in for the columns that are not read, each with its role.
    pub(super) fn defaults(&self, source: &Source) -> impl Iterator<Item = (Role, String)> {
        // Among several tables, `--capacity` would overrule the others too.
        let [sets_capacity, sets_cost] = match source.sites.len() {
            0 | 1 => [Setting::Capacity, Setting::Cost],
            _ => [Setting::MissingCapacity, Setting::MissingCost],
        };
        let capacity = match source.capacity {
            given if !self.capacities.is_empty() => {
                let usual = given.flatten().map_or("unlimited".into(), |capacity| capacity.to_string());
                format!(
                    "each scenario has its own capacities, and an empty cell among them counts as {usual}"
                )
            }
            Some(None) => "every site is unlimited".into(),
            Some(Some(capacity)) => format!("every site has a capacity of {capacity}"),
            None => format!("no capacity is given, so every site is unlimited ({sets_capacity} sets one)"),
        };
        let cost = match source.cost {
            Some(cost) => format!("every site costs {cost}"),
            None => format!("no cost is given, so every site costs 1 ({sets_cost} sets another)"),
        };
        [(self.capacity, (Role::Capacity, capacity)), (self.cost, (Role::Cost, cost))]
            .into_iter()
            .filter(|pair| pair.0.is_none())
            .map(|pair| pair.1)
    }

    /// A capacity in the unit of the demands.
    fn convert(
        &self,
        table: &Table,
        row: Row<'_>,
        column: usize,
        capacity: Decimal,
    ) -> Result<Decimal, Error> {
        match self.factors[&column] {
            1.0 => Ok(capacity),
            factor => number::decimal(capacity.to_f64() * factor)
                .ok_or_else(|| table.bad_cell(row, column, "is too large in the unit of the demand")),
        }
    }

    /// `ordered` has the status of each row, where that is not left to the table.
    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        numbers: &mut Numbers<'_>,
        source: &Source,
        ordered: &[Option<SiteStatus>],
        notes: &mut Vec<String>,
    ) -> Result<Vec<Terms>, Error> {
        let mut all = Vec::with_capacity(rows.len());
        let [mut no_capacity, mut no_cost] = [0, 0];
        let unknown = |row: Row<'_>, column: usize, remedy: &str| {
            let fault = if row.cell(column).is_empty() { "is empty" } else { "is not a number" };
            let count = rows.iter().filter(|row| is_blank(row.cell(column))).count();
            let fault =
                format!("{fault} (missing in {count} of {} rows); fill it in, or say {remedy}", rows.len());
            table.bad_cell(row, column, &fault)
        };
        for (&row, ordered) in rows.iter().zip(ordered) {
            let status = ordered.map_or_else(|| self.statuses.status(table, row), Ok)?;
            let is_moot = |column: usize, needed: bool| !needed && is_blank(row.cell(column));
            let is_replaced = !self.capacities.is_empty()
                && self.capacities.iter().all(|&column| !row.cell(column).is_empty());
            let capacity = match self.capacity {
                Some(column) if is_moot(column, status != SiteStatus::Excluded && !is_replaced) => None,
                Some(column) if is_unlimited(row.cell(column)) => None,
                Some(column) if is_blank(row.cell(column)) => {
                    no_capacity += 1;
                    let remedy = format!(
                        "what a missing capacity counts as, with {} and a number or `unlimited`",
                        Setting::MissingCapacity
                    );
                    let given = source.missing_capacity.ok_or_else(|| unknown(row, column, &remedy))?;
                    given.map(|given| self.convert(table, row, column, given)).transpose()?
                }
                Some(column) => {
                    Some(self.convert(table, row, column, numbers.amount(row, column, Role::Capacity)?)?)
                }
                None => source.capacity.flatten(),
            };
            let in_scenario = |&column: &usize| match row.cell(column) {
                "" => Ok(capacity),
                cell if is_unlimited(cell) => Ok(None),
                _ => self.convert(table, row, column, numbers.amount(row, column, Role::Capacity)?).map(Some),
            };
            let capacities: Vec<_> = self.capacities.iter().map(in_scenario).collect::<Result<_, _>>()?;
            // With no word on the usual capacity, it is that of the best scenario.
            let is_given = source.capacity.is_some()
                || self.capacity.is_some_and(|column| !is_replaced || !is_blank(row.cell(column)));
            let capacity = if is_given || capacities.contains(&None) {
                capacity
            } else {
                capacities.iter().flatten().max().copied()
            };
            let choice = self
                .choice
                .map(|column| row.cell(column))
                .filter(|cell| !is_blank(cell))
                .unwrap_or("")
                .into();
            let cost = match self.cost {
                Some(column) if is_moot(column, status == SiteStatus::Candidate) => Decimal::ZERO,
                Some(column) if is_blank(row.cell(column)) => {
                    no_cost += 1;
                    let remedy =
                        format!("what a missing cost counts as, with {} and a number", Setting::MissingCost);
                    source.missing_cost.ok_or_else(|| unknown(row, column, &remedy))?
                }
                Some(column) => numbers.amount(row, column, Role::Cost)?,
                None => source.cost.unwrap_or(Decimal::ONE),
            };
            all.push(Terms { capacity, capacities, choice, cost, status });
        }
        if let Some(given) = source.missing_capacity.filter(|_| no_capacity > 0) {
            let each = given.map_or("unlimited".into(), |capacity| capacity.to_string());
            notes.push(table.remark(format!("{no_capacity} missing capacities count as {each}")));
        }
        if let Some(each) = source.missing_cost.filter(|_| no_cost > 0) {
            notes.push(table.remark(format!("{no_cost} missing costs count as {each}")));
        }
        Ok(all)
    }
}

/// Whether a capacity is a word for having no limit.
pub(crate) fn is_unlimited(capacity: &str) -> bool {
    capacity == "∞" || is_word(capacity, UNLIMITED)
}
