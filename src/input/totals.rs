//! Rows of subtotals and totals among the places or the sites, which would count their amounts twice.
//!
//! A row that is labelled as a total, and has the sum of the rows next to it, is left out. With only the label or only
//! the sums, the user is asked. A row with a position of its own is a place unless it has both.

use rustc_hash::FxHashSet;

use super::cells::Numbers;
use super::choices::TotalRows;
use super::columns::Columns;
use super::error::{Error, some_of};
use super::grid::Row;
use super::labels;
use super::role::Role;
use super::source::Source;
use super::supply::is_unlimited;
use super::table::Table;
use super::words::{is_blank, mentions_total};
use crate::message::Setting;

/// Sums agree to this share, which is more than adding floats loses.
const CLOSE: f64 = 1e-9;
/// With no label, smaller sums fit too often by chance.
const LEAST_UNLABELLED: f64 = 30.0;

/// The columns in which a total shows.
pub(super) struct Layout<'a> {
    pub(super) labels: &'a labels::Layout,
    pub(super) position: &'a [usize],
    pub(super) amounts: &'a [usize],
}

impl Layout<'_> {
    /// Takes the totals out of the rows.
    pub(super) fn remove(
        &self,
        table: &Table,
        rows: &mut Vec<Row<'_>>,
        columns: &mut Columns<'_>,
        source: &Source,
    ) -> Result<(), Error> {
        if source.total_rows == Some(TotalRows::Keep) {
            return Ok(());
        }
        let texts = self.text_columns(table, rows);
        let label = |row: Row<'_>| {
            row.entries()
                .find(|(column, cell)| mentions_total(cell) && texts.contains(column))
                .map(|entry| entry.0)
        };
        let is_labelled: Vec<bool> = rows.iter().map(|&row| label(row).is_some()).collect();
        if !is_labelled.contains(&true) && rows.iter().all(|&row| self.is_located(row)) {
            return Ok(());
        }
        let amounts = &self.amounts[..self.amounts.len().min(3)];
        let mut numbers = Numbers::new(table, source.decimal_mark, amounts, &[]);
        let (mut sums, mut fault) = (Vec::new(), None);
        for &column in amounts {
            let role =
                columns.used().iter().find(|used| used.1 == column).map_or(Role::Demand, |used| used.0);
            let value = |&row: &Row<'_>| {
                numbers.non_negative(row, column, role).unwrap_or_else(|error| {
                    let is_amount = !is_blank(row.cell(column)) && !is_unlimited(row.cell(column));
                    if is_amount && column == amounts[0] && label(row).is_none() {
                        fault.get_or_insert(error);
                    }
                    0.0
                })
            };
            sums.push(Sums::new(rows.iter().map(value).collect(), &is_labelled));
        }

        let mut totals = FxHashSet::default();
        let mut doubts = Vec::new();
        for (index, &row) in rows.iter().enumerate() {
            let Some(column) = label(row) else { continue };
            let least = if self.is_located(row) { 2 } else { 1 };
            let own = [self.labels.id, self.labels.name].into_iter().flatten();
            let is_its_name =
                own.clone().any(|own| own == column) || own.clone().any(|own| row.cell(own).is_empty());
            if sums.iter().any(|sums| sums.is_sum(index, least)) {
                totals.insert(row.number);
            } else if !self.is_located(row) && (is_its_name || own.count() == 0) {
                doubts.push((row, "is labelled as a total, but is not the sum of the rows next to it"));
            }
        }
        if let Some(sums) = sums.first().filter(|_| totals.is_empty()) {
            let heads = sums.heads().into_iter().map(|index| rows[index]);
            if heads.clone().all(|row| !self.is_located(row)) {
                doubts.extend(heads.map(|row| (row, "is the sum of the rows next to it, as a subtotal is")));
            }
        }
        if let Some((row, fact)) = doubts.first().filter(|_| source.total_rows.is_none()) {
            // A number that cannot be read may be why the sums are off.
            fault.map_or(Ok(()), Err)?;
            let all = some_of(doubts.iter().map(|doubt| doubt.0.number.to_string()));
            let remedy = format!(
                "say whether they count, with {} or {}",
                Setting::TotalRows.with("skip"),
                Setting::TotalRows.with("keep")
            );
            return Err(table
                .error(format!("this row {fact}; of such rows ({all}), {remedy}"))
                .in_row(row.number));
        }
        totals.extend(doubts.iter().map(|doubt| doubt.0.number));
        if !totals.is_empty() {
            let numbers = rows.iter().map(|row| row.number).filter(|number| totals.contains(number));
            columns.note(format!(
                "skipped the rows that hold totals: {}",
                some_of(numbers.map(|n| n.to_string()))
            ));
            rows.retain(|row| !totals.contains(&row.number));
        }
        if rows.is_empty() {
            Err(table.error(format!("every row holds totals; add {}", Setting::TotalRows.with("keep"))))
        } else {
            Ok(())
        }
    }

    fn is_located(&self, row: Row<'_>) -> bool {
        !self.position.is_empty() && self.position.iter().all(|&column| !is_blank(row.cell(column)))
    }

    /// The columns that could label a total. One that says "total" in every row is about something else.
    fn text_columns(&self, table: &Table, rows: &[Row<'_>]) -> FxHashSet<usize> {
        let numeric: FxHashSet<usize> = self.amounts.iter().copied().collect();
        let varies = |&column: &usize| !rows.iter().all(|row| mentions_total(row.cell(column)));
        (0..table.width())
            .filter(|column| !numeric.contains(column) && table.filled(*column) > 0)
            .filter(varies)
            .collect()
    }
}

/// The running sums of a column, over the rows that are not labelled as totals.
struct Sums {
    values: Vec<f64>,
    /// For each row, how many such rows are above it.
    above: Vec<usize>,
    /// The sum of the first so many of them.
    running: Vec<f64>,
}

impl Sums {
    fn new(values: Vec<f64>, is_labelled: &[bool]) -> Self {
        let (mut above, mut running) = (Vec::new(), vec![0.0]);
        for (value, &is_labelled) in values.iter().zip(is_labelled) {
            above.push(running.len() - 1);
            if !is_labelled {
                running.push(running[running.len() - 1] + value);
            }
        }
        Self { values, above, running }
    }

    /// How many rows it takes to add up to `sum`, if some number does.
    fn count_for(&self, sum: f64) -> Option<usize> {
        let slack = CLOSE * self.running[self.running.len() - 1];
        let count = self.running.partition_point(|&own| own <= sum + slack).checked_sub(1)?;
        (self.running[count] >= sum - slack).then_some(count)
    }

    /// Whether a labelled row has the sum of at least so many rows right above it, or right below it.
    fn is_sum(&self, index: usize, least: usize) -> bool {
        let (value, at) = (self.values[index], self.above[index]);
        let ends = [-value, value].map(|step| self.count_for(self.running[at] + step));
        value > 0.0 && ends.into_iter().flatten().any(|end| end.abs_diff(at) >= least)
    }

    /// If the rows fall into two or more groups that each start, or each end, with their sum: the rows of those sums.
    /// The sum of all may stand first or last.
    fn heads(&self) -> Vec<usize> {
        let count = self.values.len();
        let whole: f64 = self.values.iter().sum();
        let is_grand = |index: &usize| (3.0 * self.values[*index] - whole).abs() <= CLOSE * whole;
        let forwards: Vec<usize> = (0..count).collect();
        let backwards: Vec<usize> = (0..count).rev().collect();
        for grand in [None, Some(0).filter(is_grand), Some(count - 1).filter(is_grand)] {
            for order in [&forwards, &backwards] {
                let (mut heads, mut left, mut members) = (Vec::new(), 0.0, 0);
                for &index in order.iter().filter(|&&index| Some(index) != grand) {
                    if left < -CLOSE * whole {
                        break;
                    } else if left <= CLOSE * whole {
                        heads.push(index);
                        left = self.values[index];
                    } else {
                        left -= self.values[index];
                        members += 1;
                    }
                }
                let are_large = heads.iter().all(|&index| self.values[index] >= LEAST_UNLABELLED);
                if left.abs() <= CLOSE * whole
                    && heads.len() > 1
                    && 2 * members > 3 * heads.len()
                    && are_large
                {
                    heads.extend(grand);
                    heads.sort_unstable();
                    return heads;
                }
            }
        }
        Vec::new()
    }
}
