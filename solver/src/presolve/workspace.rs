//! A problem that can be edited in place, with the few edits from which all reductions are made.

use std::cell::Cell;

use smallvec::SmallVec;

use super::options::{Infeasible, Options};
use super::postsolve::Postsolve;
use crate::clock::LOOKUP_WORK;
use crate::debug::DebugSolution;
use crate::problem::Problem;
use crate::safe::{Activity, FAR, Sum, cancel, least_size, round_off};
use crate::stop::{POLL_STEPS, Stop};
use crate::tolerance::{BIG_COEFFICIENT, EPSILON, FEASIBILITY, LARGE, MARGIN, round_down, round_up};

pub(super) type Terms = SmallVec<[(usize, f64); 16]>;

/// A longer row is not read again for each change to one of its variables.
pub(super) const LONG_ROW: usize = 32;

/// A continuous bound is worth tightening if that removes this share of its range. Less would only make rows creep.
const LEAST_SHRINK: f64 = 0.05;

/// The entries of a row or column. Most are short, and need no memory of their own.
type EntryList = SmallVec<[u32; 4]>;

/// A value of zero marks an entry that was removed.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub var: u32,
    pub value: f64,
}

/// Rows or columns that deserve another look.
pub(super) struct Worklist {
    items: Vec<usize>,
    is_listed: Vec<bool>,
}

impl Worklist {
    pub fn full(len: usize) -> Self {
        Worklist { items: (0..len).collect(), is_listed: vec![true; len] }
    }

    pub fn add(&mut self, item: usize) {
        if !std::mem::replace(&mut self.is_listed[item], true) {
            self.items.push(item);
        }
    }

    pub fn take(&mut self) -> Vec<usize> {
        self.items.iter().for_each(|&item| self.is_listed[item] = false);
        std::mem::take(&mut self.items)
    }
}

pub(super) struct RowData {
    entries: EntryList,
    pub len: usize,
    pub lower: f64,
    pub upper: f64,
    pub is_removed: bool,
    pub is_movable: bool,
    /// For a row with a big M, or with large terms or sides: the most by which one of its numbers may be rounded.
    pub resolution: Option<f64>,
    /// The least and the greatest activity, unless something changed since they were summed.
    activity: Option<(Activity, Activity)>,
}

pub(super) struct ColumnData {
    pub entries: EntryList,
    pub len: usize,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub implied: bool,
    pub is_removed: bool,
}

impl ColumnData {
    fn continuous(lower: f64, upper: f64) -> Self {
        let entries = EntryList::new();
        ColumnData {
            entries,
            len: 0,
            cost: 0.0,
            lower,
            upper,
            integer: false,
            implied: false,
            is_removed: false,
        }
    }

    pub fn is_binary(&self) -> bool {
        self.integer && (self.lower, self.upper) == (0.0, 1.0)
    }

    /// Whether a `new` bound that takes this much off the range is worth a change.
    pub fn is_gain(&self, gain: f64, new: f64) -> bool {
        let range = self.upper - self.lower;
        let scale = if range.is_finite() { range } else { new.abs() };
        let least = if self.integer && range < 1e3 { 0.5 } else { (LEAST_SHRINK * scale).max(MARGIN) };
        gain > least && new.abs() < LARGE
    }

    /// How large the variable gets, as far as its bounds tell. One that stands for no bound tells nothing.
    pub fn size(&self) -> f64 {
        if self.upper - self.lower < FAR {
            self.upper.max(-self.lower)
        } else {
            least_size(self.lower, self.upper)
        }
    }
}

/// The workspace's index of each variable and each row that is left.
pub(super) struct Origin {
    pub vars: Vec<u32>,
    pub rows: Vec<u32>,
}

pub(super) struct Workspace {
    pub entries: Vec<Entry>,
    pub rows: Vec<RowData>,
    pub columns: Vec<ColumnData>,
    pub offset: Sum,
    pub postsolve: Postsolve,
    /// Whether the way back is a postsolve of a linear program, and need not be affine.
    pub is_linear: bool,
    /// The rows that were found to have no solution, if that took no more than their sides and the bounds.
    pub conflict: Vec<usize>,
    /// How many entries were read, and how many may be before no more is begun.
    reads: Cell<usize>,
    pub read_limit: usize,
    pub touched_rows: Worklist,
    pub touched_columns: Worklist,
    /// Whether dual reductions may be made, and how many changes they have made.
    pub dual: bool,
    pub dual_changes: usize,
    pub has_integers: bool,
    /// Such bounds help cuts and propagation, but hide free columns and are no use to a pure LP.
    pub tightens_continuous: bool,
    pub changes: usize,
    /// A cost from this size on would drown the others if it were spread over a row.
    pub big_cost: f64,
    pub debug: Option<DebugSolution>,
    stop: Stop,
}

impl Workspace {
    pub fn new(problem: &Problem, options: Options, stop: &Stop) -> Self {
        let least_cost = problem
            .cost
            .iter()
            .filter(|&&cost| cost != 0.0)
            .fold(f64::INFINITY, |least, cost| cost.abs().min(least));
        let column = |var: usize| ColumnData {
            cost: problem.cost[var],
            integer: problem.integer[var],
            implied: problem.implied[var],
            ..ColumnData::continuous(problem.lower[var], problem.upper[var])
        };
        let mut work = Workspace {
            entries: Vec::with_capacity(problem.rows.nonzeros()),
            rows: Vec::with_capacity(problem.row_count()),
            columns: (0..problem.vars()).map(column).collect(),
            offset: Sum::of(problem.offset, []),
            postsolve: Postsolve::default(),
            is_linear: false,
            conflict: Vec::new(),
            reads: Cell::new(problem.rows.nonzeros()),
            read_limit: usize::MAX,
            touched_rows: Worklist::full(0),
            touched_columns: Worklist::full(problem.vars()),
            dual: options.dual,
            dual_changes: 0,
            has_integers: problem.integer.contains(&true),
            tightens_continuous: false,
            changes: 0,
            big_cost: BIG_COEFFICIENT * least_cost.max(1.0),
            debug: problem.debug.clone(),
            stop: stop.clone(),
        };
        for row in 0..problem.row_count() {
            work.add_row(problem.rows.line(row).iter(), problem.row_lower[row], problem.row_upper[row]);
            work.rows[row].is_movable = row + options.movable_rows >= problem.row_count();
        }
        work
    }

    pub fn add_row(&mut self, terms: impl Iterator<Item = (usize, f64)>, lower: f64, upper: f64) {
        let (row, entries) = (self.rows.len(), EntryList::with_capacity(terms.size_hint().0));
        self.rows.push(RowData {
            entries,
            len: 0,
            lower,
            upper,
            is_removed: false,
            is_movable: false,
            resolution: None,
            activity: None,
        });
        self.touched_rows.is_listed.push(false);
        self.touched_rows.add(row);
        let (mut smallest, mut largest) = (f64::INFINITY, 0.0);
        let mut size =
            [lower, upper].into_iter().map(f64::abs).filter(|&side| side.is_finite()).fold(0.0, f64::max);
        for (var, value) in terms {
            size = size.max(value.abs() * self.columns[var].size());
            (smallest, largest) = (value.abs().min(smallest), value.abs().max(largest));
            self.insert(row, var, value);
        }
        self.rows[row].resolution =
            (largest >= BIG_COEFFICIENT || size >= LARGE).then_some(EPSILON * smallest.max(1.0));
    }

    /// Adds a continuous variable with no cost.
    pub fn add_column(&mut self, lower: f64, upper: f64) -> usize {
        self.columns.push(ColumnData::continuous(lower, upper));
        self.touched_columns.is_listed.push(false);
        self.columns.len() - 1
    }

    pub fn may_read_on(&self) -> bool {
        self.reads.get() <= self.read_limit
    }

    pub fn reads(&self) -> usize {
        self.reads.get()
    }

    pub fn counted_work(&self) -> u64 {
        LOOKUP_WORK * self.reads.get() as u64
    }

    /// The entries of a list that were not removed.
    fn read<'a>(&'a self, list: &'a [u32]) -> impl Iterator<Item = (u32, Entry)> + Clone + 'a {
        let counted = list.iter().inspect(|_| self.reads.set(self.reads.get() + 1));
        counted.map(|&index| (index, self.entries[index as usize])).filter(|entry| entry.1.value != 0.0)
    }

    /// The items, until the solve must stop.
    pub fn in_time<I: IntoIterator<Item = usize>>(&self, items: I) -> impl Iterator<Item = usize> + use<I> {
        let stop = self.stop.clone();
        let goes_on = move |&(count, _): &(usize, usize)| count % POLL_STEPS != 0 || !stop.is_due();
        items.into_iter().enumerate().take_while(goes_on).map(|entry| entry.1)
    }

    /// Makes a reduction that keeps only some optimal solution, if that is allowed.
    pub fn dual_reduction(&mut self, reduce: impl FnOnce(&mut Self)) {
        if self.dual {
            let before = self.changes;
            reduce(self);
            self.dual_changes += self.changes - before;
        }
    }

    pub fn add_equation(&mut self, terms: &[(usize, f64)], value: f64) {
        self.add_row(terms.iter().copied(), value, value);
    }

    fn insert(&mut self, row: usize, var: usize, value: f64) {
        let entry = self.entries.len() as u32;
        self.entries.push(Entry { row: row as u32, var: var as u32, value });
        self.rows[row].entries.push(entry);
        self.rows[row].len += 1;
        self.columns[var].entries.push(entry);
        self.columns[var].len += 1;
    }

    /// Whether conclusions may be drawn from the row.
    pub fn is_usable(&self, row: usize) -> bool {
        !self.rows[row].is_removed && !self.rows[row].is_movable
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.read(&self.rows[row].entries).map(|(_, entry)| (entry.var as usize, entry.value))
    }

    pub fn column(&self, var: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.read(&self.columns[var].entries).map(|(_, entry)| (entry.row as usize, entry.value))
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.len).sum()
    }

    pub fn activity(&mut self, row: usize) -> (Activity, Activity) {
        if let Some(activity) = self.rows[row].activity {
            return activity;
        }
        let entries = &self.entries;
        self.rows[row].entries.retain(|entry| entries[*entry as usize].value != 0.0);
        let (mut least, mut most) = (Activity::default(), Activity::default());
        for (var, a) in self.row(row) {
            let (low, high) = self.ends(var, a);
            least.add(a, low);
            most.add(a, high);
        }
        *self.rows[row].activity.insert((least, most))
    }

    /// The bounds of a variable at which `a` times it is least and greatest.
    pub fn ends(&self, var: usize, a: f64) -> (f64, f64) {
        let column = &self.columns[var];
        if a > 0.0 { (column.lower, column.upper) } else { (column.upper, column.lower) }
    }

    /// The bounds that one row puts on one of its variables.
    pub fn implied_bounds(&mut self, row: usize, var: usize, a: f64) -> (f64, f64) {
        let ((least, most), (low, high)) = (self.activity(row), self.ends(var, a));
        let (least, most) = (least.without(a, low), most.without(a, high));
        let top = least.short_of(self.rows[row].upper).unwrap_or(f64::INFINITY) + least.margin();
        let bottom = most.short_of(self.rows[row].lower).unwrap_or(f64::NEG_INFINITY) - most.margin();
        if a > 0.0 { (bottom / a, top / a) } else { (top / a, bottom / a) }
    }

    pub fn touch_all_rows(&mut self) {
        (0..self.rows.len()).for_each(|row| self.touched_rows.add(row));
    }

    fn touch_row(&mut self, row: usize) {
        self.rows[row].activity = None;
        self.touched_rows.add(row);
    }

    /// Takes a term out of its row's activities, before the term changes.
    fn withdraw_term(&mut self, Entry { row, var, value: a }: Entry) {
        let ((low, high), data) = (self.ends(var as usize, a), &mut self.rows[row as usize]);
        // A large term would leave its round-off behind.
        let is_small = |bound: f64| bound.is_infinite() || (a * bound).abs() < LARGE;
        let is_kept = data.len > LONG_ROW && is_small(low) && is_small(high);
        let sums = data.activity.filter(|_| is_kept);
        data.activity = sums.map(|(least, most)| (least.without(a, low), most.without(a, high)));
        self.touched_rows.add(row as usize);
    }

    /// Puts a new or changed term into its row's activities.
    fn count_term(&mut self, Entry { row, var, value: a }: Entry) {
        let (low, high) = self.ends(var as usize, a);
        if let Some((least, most)) = &mut self.rows[row as usize].activity {
            least.add(a, low);
            most.add(a, high);
        }
    }

    /// Intersects a variable's bounds with these.
    pub fn tighten(&mut self, var: usize, lower: f64, upper: f64) -> Result<(), Infeasible> {
        let column = &self.columns[var];
        let (lower, upper) =
            if column.integer { (round_up(lower), round_down(upper)) } else { (lower, upper) };
        let (mut lower, mut upper) = (lower.max(column.lower), upper.min(column.upper));
        if lower > upper {
            if lower - upper > FEASIBILITY + if column.integer { 0.0 } else { round_off(0, upper.abs()) } {
                return Err(Infeasible);
            }
            lower = upper.max(column.lower);
            upper = lower;
        }
        self.set_bounds(var, lower, upper);
        Ok(())
    }

    pub fn set_bounds(&mut self, var: usize, lower: f64, upper: f64) {
        if (lower, upper) != (self.columns[var].lower, self.columns[var].upper) {
            let column: SmallVec<[Entry; 16]> =
                self.read(&self.columns[var].entries).map(|entry| entry.1).collect();
            column.iter().for_each(|&entry| self.withdraw_term(entry));
            (self.columns[var].lower, self.columns[var].upper) = (lower, upper);
            column.iter().for_each(|&entry| self.count_term(entry));
            self.touched_columns.add(var);
            self.changes += 1;
        }
    }

    pub fn set_sides(&mut self, row: usize, lower: f64, upper: f64) {
        if lower == f64::NEG_INFINITY && upper == f64::INFINITY {
            return self.remove_row(row);
        }
        (self.rows[row].lower, self.rows[row].upper) = (lower, upper);
        self.touched_rows.add(row);
        for &entry in &self.rows[row].entries {
            self.touched_columns.add(self.entries[entry as usize].var as usize);
        }
        self.changes += 1;
    }

    pub fn remove_entry(&mut self, entry: u32) {
        let Entry { row, var, value } = self.entries[entry as usize];
        if value != 0.0 {
            self.withdraw_term(self.entries[entry as usize]);
            self.entries[entry as usize].value = 0.0;
            self.rows[row as usize].len -= 1;
            self.columns[var as usize].len -= 1;
            self.touched_columns.add(var as usize);
        }
    }

    pub fn remove_row(&mut self, row: usize) {
        self.rows[row].activity = None;
        std::mem::take(&mut self.rows[row].entries).into_iter().for_each(|entry| self.remove_entry(entry));
        self.rows[row].is_removed = true;
        self.changes += 1;
    }

    /// Replaces each coefficient of a row by what `change` makes of it, which must not be zero.
    pub fn rewrite_row(&mut self, row: usize, mut change: impl FnMut(&ColumnData, f64) -> f64) {
        for &entry in &self.rows[row].entries {
            let entry = &mut self.entries[entry as usize];
            if entry.value != 0.0 {
                entry.value = change(&self.columns[entry.var as usize], entry.value);
            }
        }
        self.touch_row(row);
    }

    pub fn find_entry(&self, row: usize, var: usize) -> Option<u32> {
        let (by_row, by_column) = (&self.rows[row].entries, &self.columns[var].entries);
        let mut entries = self.read(if by_row.len() < by_column.len() { by_row } else { by_column });
        entries.find(|(_, entry)| (entry.row as usize, entry.var as usize) == (row, var)).map(|entry| entry.0)
    }

    pub fn coefficient(&self, row: usize, var: usize) -> f64 {
        self.find_entry(row, var).map_or(0.0, |entry| self.entries[entry as usize].value)
    }

    /// Adds a multiple of the equation `source` to a row.
    pub fn add_multiple(&mut self, row: usize, source: usize, factor: f64) {
        self.row(source)
            .collect::<Terms>()
            .into_iter()
            .for_each(|(var, a)| self.add_to_entry(row, var, factor * a));
        let (data, shift) = (&self.rows[row], factor * self.rows[source].upper);
        self.set_sides(row, cancel(data.lower, shift), cancel(data.upper, shift));
        self.touch_row(row);
    }

    pub fn add_to_entry(&mut self, row: usize, var: usize, amount: f64) {
        match self.find_entry(row, var) {
            // The product of two tiny numbers.
            None if amount == 0.0 => {}
            None => {
                self.insert(row, var, amount);
                self.count_term(Entry { row: row as u32, var: var as u32, value: amount });
            }
            Some(entry) => match cancel(self.entries[entry as usize].value, amount) {
                0.0 => self.remove_entry(entry),
                sum => {
                    self.withdraw_term(self.entries[entry as usize]);
                    self.entries[entry as usize].value = sum;
                    self.count_term(self.entries[entry as usize]);
                }
            },
        }
    }
}
