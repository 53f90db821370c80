//! Reductions that look at one row. All of them are primal.

use super::options::Infeasible;
use super::postsolve::{Range, Step, Tightened};
use super::workspace::{Terms, Workspace};
use crate::basis::BasisStatus;
use crate::safe::{
    Activity, common_step, few_roundings, is_whole, outward_bound, round_off, steps_within, whole_quotient,
};
use crate::tolerance::{BIG_COEFFICIENT, DISTINCT, EPSILON, FEASIBILITY, LARGE, MARGIN};

/// A substitution multiplies errors by the ratio of two coefficients, which must stay under this.
pub(super) const MAX_PIVOT_RATIO: f64 = 1e3;
/// How many roundings, each within its resolution, a row with large numbers is taken to have met.
const ROUNDINGS: f64 = 100.0;

/// Whether `value` is a whole multiple of `unit`. A large quotient can look whole by rounding, so it must be exact.
pub(super) fn is_multiple(value: f64, unit: f64) -> bool {
    if (value / unit).abs() < BIG_COEFFICIENT { is_whole(value / unit) } else { value % unit == 0.0 }
}

impl Workspace {
    pub(super) fn reduce_row(&mut self, row: usize) -> Result<(), Infeasible> {
        if !self.is_usable(row) || !self.drop_idle_sides(row)? {
            return Ok(());
        }
        if self.rows[row].len == 1
            && let Some((var, a)) = { self.row(row).next() }
        {
            return self.singleton(row, var, a);
        }
        let is_doubleton = self.rows[row].len == 2 && self.rows[row].lower == self.rows[row].upper;
        if self.force(row) || !(is_doubleton || self.has_integers) {
            return Ok(());
        }
        let terms: Terms = self.row(row).collect();
        if is_doubleton
            && (self.doubleton(row, terms[1], terms[0])? || self.doubleton(row, terms[0], terms[1])?)
        {
            return Ok(());
        }
        self.split_loose_range(row, &terms);
        if self.has_integers && !self.round_sides(row, &terms)? && !self.tighten_coefficients(row) {
            self.tighten_bounds(row, &terms)?;
        }
        Ok(())
    }

    /// By how much a side may be missed: the tolerance, and the rounding that the row has met.
    /// One with large numbers has met next to none.
    fn allowance(&self, row: usize, side: f64, activity: Activity) -> f64 {
        let rounding = match self.rows[row].resolution {
            Some(resolution) => ROUNDINGS * resolution.min(EPSILON * side.abs()) + few_roundings(side.abs()),
            None => EPSILON * side.abs(),
        };
        FEASIBILITY + rounding + 2.0 * activity.margin()
    }

    /// Removes the sides that the bounds already ensure. Returns whether the row is left.
    fn drop_idle_sides(&mut self, row: usize) -> Result<bool, Infeasible> {
        let (least, most) = self.activity(row);
        let (lower, upper) = (self.rows[row].lower, self.rows[row].upper);
        if least.short_of(upper).is_some_and(|room| room < -self.allowance(row, upper, least))
            || most.short_of(lower).is_some_and(|room| room > self.allowance(row, lower, most))
        {
            self.conflict = vec![row];
            return Err(Infeasible);
        }
        let lower_is_idle = lower.is_infinite() || least.short_of(lower).is_some_and(|room| room <= EPSILON);
        let upper_is_idle = upper.is_infinite() || most.short_of(upper).is_some_and(|room| room >= -EPSILON);
        if self.rows[row].len == 0 || (lower_is_idle && upper_is_idle) {
            self.remove_row(row);
        } else if lower < upper && lower_is_idle && lower.is_finite() {
            self.set_sides(row, f64::NEG_INFINITY, upper);
        } else if lower < upper && upper_is_idle && upper.is_finite() {
            self.set_sides(row, lower, f64::INFINITY);
        }
        Ok(!self.rows[row].is_removed)
    }

    fn singleton(&mut self, row: usize, var: usize, a: f64) -> Result<(), Infeasible> {
        let (lower, upper) = if self.columns[var].integer && a.abs() > 1.0 {
            // A large coefficient turns a value that is nearly whole into a violation, so round with care.
            let Some((lower, upper)) = steps_within(self.rows[row].lower, self.rows[row].upper, a.abs(), 0.0)
            else {
                return Ok(());
            };
            if a > 0.0 { (lower, upper) } else { (0.0 - upper, 0.0 - lower) }
        } else {
            self.implied_bounds(row, var, a)
        };
        self.take_bounds(row, var, a, (lower, upper))?;
        self.remove_row(row);
        Ok(())
    }

    /// Gives a variable the bounds of a row that is, or is about to be, `a * var` alone.
    fn take_bounds(
        &mut self,
        row: usize,
        var: usize,
        a: f64,
        (lower, upper): Range,
    ) -> Result<(), Infeasible> {
        let old = (self.columns[var].lower, self.columns[var].upper);
        // The row is met within its tolerance, or it would have been found infeasible.
        self.tighten(var, lower.min(old.1), upper.max(old.0))?;
        let tightened = Tightened::between(old, (self.columns[var].lower, self.columns[var].upper));
        self.postsolve.steps.push(Step::SingletonRow { row, var, a, tightened });
        Ok(())
    }

    /// A side that can only just be reached fixes every variable of its row.
    fn force(&mut self, row: usize) -> bool {
        let ((least, most), data) = (self.activity(row), &self.rows[row]);
        let above = least.short_of(data.upper).unwrap_or(f64::INFINITY);
        let below = most.short_of(data.lower).map_or(f64::INFINITY, |room| -room);
        if above.min(below) > EPSILON {
            return false;
        }
        let terms: Terms = self.row(row).collect();
        let negligible = EPSILON * terms.iter().fold(1.0, |smallest, term| term.1.abs().min(smallest));
        let side = match (above <= negligible, below <= negligible) {
            (true, _) => BasisStatus::AtUpper,
            (false, true) => BasisStatus::AtLower,
            (false, false) => return false,
        };
        let saved = self.postsolve.save(terms.iter().copied());
        self.postsolve.steps.push(Step::ForcingRow { row, side, terms: saved });
        self.remove_row(row);
        for (var, a) in terms {
            let (low, high) = self.ends(var, a);
            self.fix(var, if side == BasisStatus::AtUpper { low } else { high });
        }
        true
    }

    /// Tries to express `var` by `other`, in an equation of the two.
    fn doubleton(
        &mut self,
        row: usize,
        (var, a): (usize, f64),
        (other, b): (usize, f64),
    ) -> Result<bool, Infeasible> {
        let (own, kept) = (&self.columns[var], &self.columns[other]);
        let allowed = match (own.integer, kept.integer) {
            (true, true) => is_multiple(b, a) && is_multiple(self.rows[row].upper, a),
            (true, false) => false,
            (false, true) => true,
            (false, false) if (a / b).abs().max((b / a).abs()) <= 2.0 => own.len <= kept.len,
            (false, false) => a.abs() > b.abs(),
        };
        if !allowed
            || b.abs() > MAX_PIVOT_RATIO * a.abs()
            || a.abs() > MAX_PIVOT_RATIO * MAX_PIVOT_RATIO * b.abs()
            || !self.can_eliminate(var, row, self.rows[row].upper)
        {
            return Ok(false);
        }
        self.columns[other].implied &= self.columns[var].implied || !self.columns[var].integer;
        let bounds = self.implied_bounds(row, other, b);
        self.eliminate(var, row, false);
        self.take_bounds(row, other, b, bounds)?;
        Ok(true)
    }

    /// A sum of integers moves in steps, so its sides can be rounded to the step. Returns whether they were.
    fn round_sides(&mut self, row: usize, terms: &Terms) -> Result<bool, Infeasible> {
        if !terms.iter().all(|term| self.columns[term.0].integer) {
            return Ok(false);
        }
        let Some(step) = common_step(terms.iter().map(|term| term.1)) else { return Ok(false) };
        if step < DISTINCT || terms.iter().any(|term| term.1.abs() > BIG_COEFFICIENT * step) {
            return Ok(false);
        }
        let old = (self.rows[row].lower, self.rows[row].upper);
        let (least, most) = self.activity(row);
        let doubt = 2.0 * least.margin().max(most.margin());
        let Some((lower, upper)) = steps_within(old.0, old.1, step, doubt) else { return Ok(false) };
        if lower > upper {
            return Err(Infeasible);
        }
        if step == 1.0 && (lower, upper) == old {
            return Ok(false);
        }
        self.rewrite_row(row, |_, a| (a / step).round());
        self.set_sides(row, lower, upper);
        Ok(true)
    }

    /// A big M can be tightened only on a single side, so a range that has a loose one becomes two rows.
    fn split_loose_range(&mut self, row: usize, terms: &Terms) {
        let (lower, upper) = (self.rows[row].lower, self.rows[row].upper);
        if self.rows[row].resolution.is_none() || lower == upper || (upper - lower).is_infinite() {
            return;
        }
        let (least, most) = self.activity(row);
        let integers = terms.iter().filter(|term| self.columns[term.0].integer);
        let big_m = integers.fold(0.0, |largest, term| term.1.abs().max(largest));
        let is_loose = |excess: f64| MAX_PIVOT_RATIO * excess.abs() < big_m;
        if [most.short_of(upper), least.short_of(lower)].into_iter().flatten().any(is_loose) {
            self.add_row(terms.iter().copied(), lower, f64::INFINITY);
            self.set_sides(row, f64::NEG_INFINITY, upper);
        }
    }

    /// If one step of an integer variable makes the row idle, its coefficient need be no larger than that takes.
    fn tighten_coefficients(&mut self, row: usize) -> bool {
        let ((least, most), data) = (self.activity(row), &self.rows[row]);
        let (sign, side, extreme) = match (data.lower.is_finite(), data.upper.is_finite()) {
            (false, true) => (1.0, data.upper, most),
            (true, false) => (-1.0, data.lower, least),
            _ => return false,
        };
        let Some(excess) = extreme.short_of(side).map(|room| -sign * room) else { return false };
        let is_loose =
            |integer: bool, a: f64| integer && a.abs() > excess * (1.0 + FEASIBILITY) + FEASIBILITY;
        if excess < MARGIN
            || extreme.margin() > FEASIBILITY / 10.0
            || !self.row(row).any(|(var, a)| is_loose(self.columns[var].integer, a))
        {
            return false;
        }
        let mut lost = Activity::default();
        self.rewrite_row(row, |column, a| {
            if !is_loose(column.integer, a) {
                return a;
            }
            let tight = excess.copysign(a);
            let bound = if sign * a > 0.0 { column.upper } else { column.lower };
            lost.add(a, bound);
            lost.add(-tight, bound);
            tight
        });
        let side = lost.short_of(side).unwrap_or(sign * f64::INFINITY);
        let (lower, upper) = if sign > 0.0 { (f64::NEG_INFINITY, side) } else { (side, f64::INFINITY) };
        self.set_sides(row, lower, upper);
        true
    }

    fn tighten_bounds(&mut self, row: usize, terms: &Terms) -> Result<(), Infeasible> {
        // All bounds come from one sum of the activity, and only then change it.
        let mut found: Vec<(usize, f64, f64)> = Vec::new();
        let largest = |var: usize| {
            [self.columns[var].lower, self.columns[var].upper]
                .into_iter()
                .filter(|bound| bound.is_finite())
                .fold(0.0, |most, bound| bound.abs().max(most))
        };
        let size: f64 = terms.iter().map(|&(var, a)| a.abs() * largest(var)).sum();
        for &(var, a) in terms {
            let (lower, upper) = self.implied_bounds(row, var, a);
            let column = &self.columns[var];
            let (lower, upper) = if column.integer {
                let most = |bound: f64| whole_quotient(bound * a.abs() + round_off(0, size), a.abs());
                (0.0 - most(-lower), most(upper))
            } else if self.tightens_continuous && a.abs() >= EPSILON * size.max(1e3) {
                let widen = |bound: f64, is_upper| {
                    outward_bound(bound, round_off(0, size / a.abs() + bound.abs().min(LARGE)), is_upper)
                };
                (widen(lower, false).min(column.upper), widen(upper, true).max(column.lower))
            } else {
                continue;
            };
            let (raises, lowers) =
                (column.is_gain(lower - column.lower, lower), column.is_gain(column.upper - upper, upper));
            if raises || lowers {
                found.push((
                    var,
                    if raises { lower } else { column.lower },
                    if lowers { upper } else { column.upper },
                ));
            }
        }
        found.into_iter().try_for_each(|(var, lower, upper)| self.tighten(var, lower, upper))
    }
}
