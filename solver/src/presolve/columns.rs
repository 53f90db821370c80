//! Reductions that look at one column.

use super::options::Infeasible;
use super::postsolve::Step;
use super::rows::{MAX_PIVOT_RATIO, is_multiple};
use super::workspace::{Terms, Workspace};
use crate::basis::BasisStatus;
use crate::safe::FAR;
use crate::tolerance::{EPSILON, NEARLY_ZERO};

/// A free column is substituted if that adds at most this many entries. More would save iterations, but make each dearer.
const MAX_FILL: usize = 4;
/// Its pivot must be at least this share of the largest entry in its row and in its column, so that entries grow little.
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
        let (lower, upper) = (column.lower, column.upper);
        let nearer = if lower.abs() <= upper.abs() { lower } else { upper };
        let value = match (may_fall, may_rise) {
            // A basis has no place for a value between the bounds.
            (true, true) if self.is_linear && nearer.abs() < FAR => nearer,
            (true, true) => 0f64.clamp(lower, upper),
            (true, false) => lower,
            (false, true) => upper,
            (false, false) => return,
        };
        if value.is_finite() {
            self.fix_at_best(var, value);
        } else if self.is_linear && column.cost == 0.0 {
            self.drop_forced_rows(var, value.signum());
            self.fix_unlocked(var);
        }
    }

    fn reduce_singleton(&mut self, var: usize) {
        let Some((row, a)) = self.column(var).next().filter(|entry| self.is_usable(entry.0)) else { return };
        let (data, column) = (&self.rows[row], &self.columns[var]);
        if data.len < 2 {
            return;
        }
        if data.lower == data.upper {
            // The variable is the row's slack. With a cost it would spread that cost over the row, and a start from the
            // bounds, which is dual feasible in most models, would no longer be. Only a whole row is worth that.
            // A variable that only names a sum of costs hands them on unmixed, whatever their size.
            let names_costs = column.cost != 0.0
                && self.row(row).all(|(other, _)| other == var || self.columns[other].cost == 0.0);
            if (column.cost == 0.0 || self.is_implied_free(var))
                && self.can_solve_for(var, row, a, if names_costs { 0.0 } else { 1.0 / MAX_PIVOT_RATIO })
            {
                self.eliminate(var, row, true);
            }
            return;
        }
        if self.is_linear && column.cost == 0.0 {
            return self.absorb_slack(var, row, a);
        }
        // The cost pushes the variable against one side of the row. If its own bound never comes first,
        // that side is met with equality in some optimal solution.
        if !self.dual || column.integer || column.cost == 0.0 {
            return;
        }
        let rises = column.cost < 0.0;
        let (side, status) = if rises == (a > 0.0) {
            (data.upper, BasisStatus::AtUpper)
        } else {
            (data.lower, BasisStatus::AtLower)
        };
        let (lower, upper) = self.implied_bounds(row, var, a);
        let column = &self.columns[var];
        if side.is_finite()
            && (if rises { upper <= column.upper } else { lower >= column.lower })
            && self.is_implied_free(var)
            && self.can_eliminate(var, row, side)
            && self.row(row).all(|(_, b)| b.abs() <= MAX_PIVOT_RATIO * a.abs())
        {
            self.dual_reduction(|work| work.set_sides(row, side, side));
            self.postsolve.steps.push(Step::HeldRow { row, status });
            self.eliminate(var, row, true);
        }
    }

    /// Whether the equation gives `var` stably, and gives it a whole value if it needs one.
    fn can_solve_for(&self, var: usize, row: usize, a: f64, share: f64) -> bool {
        let (column, is_equation) = (&self.columns[var], self.rows[row].lower == self.rows[row].upper);
        let keeps_whole = |(other, b): (usize, f64)| {
            self.columns[other].integer
                && is_multiple(b, a)
                && (column.implied || !self.columns[other].implied)
        };
        self.may_read_on()
            && self.row(row).all(|(_, b)| a.abs() >= share * b.abs())
            && (!column.integer || (is_multiple(self.rows[row].upper, a) && self.row(row).all(keeps_whole)))
            && self.can_eliminate(var, row, if is_equation { self.rows[row].upper } else { 0.0 })
    }

    /// Whether the rows keep the variable above its lower bound, and under its upper bound.
    pub(super) fn implied_sides(&mut self, var: usize) -> (bool, bool) {
        let (own_lower, own_upper) = (self.columns[var].lower, self.columns[var].upper);
        let (mut below, mut above) = (own_lower == f64::NEG_INFINITY, own_upper == f64::INFINITY);
        let implies =
            |(lower, upper): (f64, f64)| (lower >= own_lower - EPSILON, upper <= own_upper + EPSILON);
        let column: Terms = self.column(var).collect();
        for &(row, a) in &column {
            if !(below && above) && self.is_usable(row) {
                let by_row = implies(self.implied_bounds(row, var, a));
                (below, above) = (below || by_row.0, above || by_row.1);
            }
        }
        if let ([first, second], true) = (&column[..], self.is_linear && below != above) {
            let by_pair = self.bounds_from_pair(var, *first, *second).map_or((false, false), implies);
            (below, above) = (below || by_pair.0, above || by_pair.1);
        }
        (below, above)
    }

    fn is_implied_free(&mut self, var: usize) -> bool {
        self.implied_sides(var) == (true, true)
    }

    /// A variable whose bounds the rows imply can be replaced through any equation that it is in. In a linear program
    /// an inequality will do too, whose slack then takes the variable's place.
    pub(super) fn substitute_free_columns(&mut self) {
        for var in self.in_time(0..self.columns.len()) {
            let len = self.columns[var].len;
            let is_sparse = |work: &Self, row: usize| {
                let data = &work.rows[row];
                let slacks = usize::from(data.lower < data.upper);
                work.is_usable(row)
                    && (slacks == 0 || work.is_linear)
                    && (len - 1) * (data.len + slacks - 1) < len + data.len + MAX_FILL
            };
            if !self.column(var).any(|entry| is_sparse(self, entry.0)) || !self.is_implied_free(var) {
                continue;
            }
            let largest = self.column(var).fold(0.0, |largest, entry| entry.1.abs().max(largest));
            let is_pivot = |&(row, a): &(usize, f64)| {
                is_sparse(self, row)
                    && a.abs() >= PIVOT_SHARE * largest
                    && self.can_solve_for(var, row, a, PIVOT_SHARE)
            };
            let mut pivots: Terms = self.column(var).collect();
            pivots.sort_by_key(|&(row, _)| (self.rows[row].lower < self.rows[row].upper, self.rows[row].len));
            if let Some((row, _)) = pivots.into_iter().find(is_pivot) {
                if self.rows[row].lower < self.rows[row].upper {
                    self.add_slack(row);
                }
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
                self.make_implied_integer(var)?;
            }
        }
        Ok(())
    }

    pub(super) fn make_implied_integer(&mut self, var: usize) -> Result<(), Infeasible> {
        let column = &mut self.columns[var];
        (column.integer, column.implied) = (true, true);
        let (lower, upper) = (column.lower, column.upper);
        // Bounds that are whole within tolerance must become exactly so, even if that widens them.
        self.set_bounds(var, lower.floor() - 1.0, upper.ceil() + 1.0);
        self.tighten(var, lower, upper)
    }
}
