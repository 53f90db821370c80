//! A sheet while it is read, and what can only be settled at its end: merged cells and formulas saved as 0.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::input::error::Error;
use crate::input::grid::{Grid, Kind};

/// No spreadsheet program has more.
pub(super) const MOST_COLUMNS: usize = 1 << 14;

/// What a cell holds.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Text(&'a str),
    Number(f64),
    /// With the text or the serial number that stands for it.
    Date(&'a str),
    /// A formula with no value.
    Unsaved,
}

/// Cells that are shown as one. Rows count from 1 and columns from 0.
pub(super) struct Merge {
    pub(super) rows: [usize; 2],
    pub(super) columns: [usize; 2],
}

pub(super) struct Sheet {
    pub(super) grid: Grid,
    merges: Vec<Merge>,
    /// The columns in which some formula has a value other than 0.
    calculated: FxHashSet<usize>,
}

impl Sheet {
    pub(super) fn new(grid: Grid) -> Self {
        Self { grid, merges: Vec::new(), calculated: FxHashSet::default() }
    }

    pub(super) fn put(&mut self, column: usize, value: Value<'_>, is_formula: bool) -> Result<(), Error> {
        if column >= MOST_COLUMNS && !matches!(value, Value::Text("")) {
            let cause = format!("a cell lies beyond the last column; the limit is {MOST_COLUMNS} columns");
            return Err(Error::because(cause));
        }
        match value {
            Value::Unsaved => return self.grid.put(column, "=", Kind::Unsaved),
            Value::Number(0.0) if is_formula => return self.grid.put(column, "0", Kind::ZeroFormula),
            _ if is_formula => drop(self.calculated.insert(column)),
            _ => {}
        }
        match value {
            Value::Number(number) => self.grid.put(column, &number.to_string(), Kind::Number),
            // Its serial number would pass for a demand.
            Value::Date(text) => self.grid.put(column, &format!("date or time {text}"), Kind::Text),
            Value::Text(text) => self.grid.put(column, text, Kind::Text),
            Value::Unsaved => Ok(()),
        }
    }

    pub(super) fn end_row(&mut self, number: usize, is_hidden: bool) {
        if self.grid.end_row(number, 0) && is_hidden {
            self.grid.about.hidden_rows.push(number);
        }
    }

    pub(super) fn merge(&mut self, merge: Merge) -> Result<(), Error> {
        self.merges.push(merge);
        self.grid.check_room(self.merges.len(), 0)
    }

    /// A workbook `is_stale` if it asks to be calculated when it is opened. Programs that write formulas without
    /// calculating them do so, and save each as 0.
    pub(super) fn finish(mut self, is_stale: bool) -> Result<Grid, Error> {
        self.grid.sort();
        self.grid.about.hidden_rows.sort_unstable();
        self.grid.reclassify(|column, kind| match kind {
            Kind::ZeroFormula if self.calculated.contains(&column) => Kind::Number,
            Kind::ZeroFormula if is_stale => Kind::Unsaved,
            kind => kind,
        });
        if self.merges.is_empty() { Ok(self.grid) } else { spread(&self.grid, self.merges) }
    }
}

/// Repeats a merged cell in the rows below it that hold anything. A number is also repeated to the right; text is
/// not, since that is how titles are laid out.
fn spread(grid: &Grid, mut merges: Vec<Merge>) -> Result<Grid, Error> {
    merges.sort_by_key(|merge| merge.rows[0]);
    let mut merges = merges.into_iter().peekable();
    let mut spread = Grid::new(grid.room);
    spread.about = grid.about.clone();
    // By column: the first and last row, and the cell.
    let mut covering: BTreeMap<usize, ([usize; 2], &str, Kind)> = BTreeMap::new();
    for row in grid.rows() {
        covering.retain(|_, cover| cover.0[1] >= row.number);
        while let Some(Merge { rows, columns: [left, right] }) =
            merges.next_if(|merge| merge.rows[0] <= row.number)
        {
            let right = if row.is_typed(left) { right.min(MOST_COLUMNS - 1) } else { left };
            for column in (left..=right).filter(|_| rows[0] == row.number && !row.cell(left).is_empty()) {
                if covering.insert(column, (rows, row.cell(left), row.kind(left))).is_some() {
                    break;
                }
            }
        }
        let mut cells: BTreeMap<usize, (&str, Kind)> =
            row.entries().map(|(column, text)| (column, (text, row.kind(column)))).collect();
        for (&column, &(rows, text, kind)) in &covering {
            let kind = match kind {
                Kind::Text if rows[0] < row.number => Kind::MergedText,
                Kind::Number if rows[0] < row.number => Kind::MergedNumber,
                kind => kind,
            };
            cells.insert(column, (text, kind));
        }
        cells.into_iter().try_for_each(|(column, (text, kind))| spread.put(column, text, kind))?;
        spread.end_row(row.number, 0);
    }
    Ok(spread)
}
