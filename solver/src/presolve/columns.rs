//! Reductions that look at one column.

use super::options::Infeasible;
use super::rows::{MAX_PIVOT_RATIO, is_multiple};
use super::workspace::{Terms, Workspace};
use crate::tolerance::{EPSILON, NEARLY_ZERO};

/// A free column is substituted if that adds at most this many entries.
const MAX_FILL: usize = 4;
/// Its pivot must be at least this share of the largest entry in its row and in its column.
const PIVOT_SHARE: f64 = 0.01;

impl Workspace {
    pub(super) fn reduce_column(&mut self, var: usize) {
        let column = &self.columns[var];
        if column.is_removed {
            return;
        }
        let range = column.upper - column.lower;
        if range == 0.0
            || (range <= NEARLY_ZERO && self.column(var).all(|(_, a)| a.abs() * range <= EPSILON / 100.0))
        {
            return self.fix(var, column.lower);
        }
        self.dual_reduction(|work| work.fix_unlocked(var));
        if self.columns[var].len == 1 && self.columns[var].lower < self.columns[var].upper {
            self.reduce_singleton(var);
        }
    }

    /// A variable that no row and no cost keeps from moving one way goes all the way. A dual reduction.
    fn fix_unlocked(&mut self, var: usize) {
        let (mut may_fall, mut may_rise) = (self.columns[var].cost >= 0.0, self.columns[var].cost <= 0.0);
        for (row, a) in self.column(var) {
            let (has_lower, has_upper) = (self.rows[row].lower.is_finite(), self.rows[row].upper.is_finite());
            may_fall &= !if a > 0.0 { has_lower } else { has_upper };
            may_rise &= !if a > 0.0 { has_upper } else { has_lower };
            if !may_fall && !may_rise {
                return;
            }
        }
        let column = &self.columns[var];
        let value = match (may_fall, may_rise) {
            (true, true) => 0f64.clamp(column.lower, column.upper),
            (true, false) => column.lower,
            (false, true) => column.upper,
            (false, false) => return,
        };
        if value.is_finite() {
            self.fix_at_best(var, value);
        }
    }

    fn reduce_singleton(&mut self, var: usize) {
        let Some((row, a)) = self.column(var).next().filter(|entry| self.is_usable(entry.0)) else { return };
        let (data, column) = (&self.rows[row], &self.columns[var]);
        if data.len < 2 {
            return;
        }
        if data.lower == data.upper {
            // The variable is the row's slack. With a cost it would spread that cost over the row.
            let spreads = column.cost != 0.0 && self.has_integers;
            if self.can_solve_for(var, row, a, 1.0 / MAX_PIVOT_RATIO)
                && (!spreads || self.is_implied_free(var))
            {
                self.eliminate(var, row, true);
            }
            return;
        }
        // The cost pushes the variable against one side of the row. If its own bound never comes first,
        // that side is met with equality in some optimal solution.
        if !self.dual || column.integer || column.cost == 0.0 {
            return;
        }
        let rises = column.cost < 0.0;
        let side = if rises == (a > 0.0) { data.upper } else { data.lower };
        let (lower, upper) = self.implied_bounds(row, var, a);
        let column = &self.columns[var];
        if side.is_finite() && if rises { upper <= column.upper } else { lower >= column.lower } {
            let is_safe = self.row(row).all(|(_, b)| b.abs() <= MAX_PIVOT_RATIO * a.abs());
            if is_safe
                && self.can_eliminate(var, row, side)
                && (!self.has_integers || self.is_implied_free(var))
            {
                self.dual_reduction(|work| work.set_sides(row, side, side));
                self.eliminate(var, row, true);
            }
        }
    }

    /// Whether the equation gives `var` stably, and gives it a whole value if it needs one.
    fn can_solve_for(&self, var: usize, row: usize, a: f64, share: f64) -> bool {
        let column = &self.columns[var];
        let keeps_whole = |(other, b): (usize, f64)| {
            self.columns[other].integer
                && is_multiple(b, a)
                && (column.implied || !self.columns[other].implied)
        };
        self.row(row).all(|(_, b)| a.abs() >= share * b.abs())
            && (!column.integer || (is_multiple(self.rows[row].upper, a) && self.row(row).all(keeps_whole)))
            && self.can_eliminate(var, row, self.rows[row].upper)
    }

    /// Whether the rows keep the variable above its lower bound, and under its upper bound.
    pub(super) fn implied_sides(&mut self, var: usize) -> (bool, bool) {
        let (own_lower, own_upper) = (self.columns[var].lower, self.columns[var].upper);
        let (mut below, mut above) = (own_lower == f64::NEG_INFINITY, own_upper == f64::INFINITY);
        for (row, a) in self.column(var).collect::<Terms>() {
            if !(below && above) && self.is_usable(row) {
                let (lower, upper) = self.implied_bounds(row, var, a);
                below |= lower >= own_lower - EPSILON;
                above |= upper <= own_upper + EPSILON;
            }
        }
        (below, above)
    }

    fn is_implied_free(&mut self, var: usize) -> bool {
        self.implied_sides(var) == (true, true)
    }

    /// A variable whose bounds the rows imply can be replaced through any equation that it is in.
    pub(super) fn substitute_free_columns(&mut self) {
        for var in self.in_time(0..self.columns.len()) {
            let len = self.columns[var].len;
            if self.columns[var].is_removed || len == 0 {
                continue;
            }
            let largest = self.column(var).fold(0.0, |largest, entry| entry.1.abs().max(largest));
            let is_pivot = |&(row, a): &(usize, f64)| {
                let data = &self.rows[row];
                self.is_usable(row)
                    && data.lower == data.upper
                    && (len - 1) * (data.len - 1) < len + data.len + MAX_FILL
                    && a.abs() >= PIVOT_SHARE * largest
                    && self.can_solve_for(var, row, a, PIVOT_SHARE)
            };
            let pivot = self.column(var).filter(is_pivot).min_by_key(|entry| self.rows[entry.0].len);
            if let Some((row, _)) = pivot
                && self.is_implied_free(var)
            {
                self.eliminate(var, row, false);
            }
        }
    }

    /// Marks the continuous variables that take a whole value whenever the integer ones do.
    pub(super) fn find_implied_integers(&mut self) -> Result<(), Infeasible> {
        if !self.has_integers {
            return Ok(());
        }
        let count_continuous = |row| self.row(row).filter(|term| !self.columns[term.0].integer).count();
        let mut continuous: Vec<usize> = (0..self.rows.len()).map(count_continuous).collect();
        for var in self.in_time(0..self.columns.len()) {
            let column = &self.columns[var];
            if column.is_removed || column.integer || column.len == 0 {
                continue;
            }
            let is_integral = |(row, a): (usize, f64)| {
                let is_whole_side = |side: f64| side.is_infinite() || is_multiple(side, a);
                self.is_usable(row)
                    && continuous[row] == 1
                    && is_whole_side(self.rows[row].lower)
                    && is_whole_side(self.rows[row].upper)
                    && self.row(row).all(|(_, b)| is_multiple(b, a))
            };
            let by_equation = self
                .column(var)
                .any(|entry| self.rows[entry.0].lower == self.rows[entry.0].upper && is_integral(entry));
            // If every limit on the variable is whole, then so is one of its best values: a dual argument.
            let has_whole_bounds = [column.lower, column.upper]
                .iter()
                .all(|&bound| bound.is_infinite() || is_multiple(bound, 1.0));
            if by_equation || (self.dual && has_whole_bounds && self.column(var).all(is_integral)) {
                self.dual_changes += usize::from(!by_equation);
                self.column(var).for_each(|(row, _)| continuous[row] -= 1);
                let column = &mut self.columns[var];
                (column.integer, column.implied) = (true, true);
                let (lower, upper) = (column.lower, column.upper);
                // Bounds that are whole within tolerance must become exactly so, even if that widens them.
                (column.lower, column.upper) = (lower.floor() - 1.0, upper.ceil() + 1.0);
                self.tighten(var, lower, upper)?;
            }
        }
        Ok(())
    }
}
