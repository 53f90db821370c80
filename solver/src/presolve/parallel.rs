//! Rows, and columns, that are multiples of each other. They are found by hashing their normal form.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::options::Infeasible;
use super::postsolve::{Range, Step, Tightened, scaled_range};
use super::workspace::{Terms, Workspace};
use crate::safe::cancel;
use crate::tolerance::{EPSILON, FEASIBILITY, ROUND_OFF};

/// A hash that ignores the order and the scale of the terms.
fn signature(terms: impl Iterator<Item = (usize, f64)> + Clone) -> u64 {
    let first = terms.clone().min_by_key(|term| term.0).map_or(1.0, |term| term.1);
    terms.fold(0, |sum: u64, (index, a)| {
        let mut hasher = FxHasher::default();
        (index, ((a / first) as f32).to_bits()).hash(&mut hasher);
        let hash = hasher.finish();
        sum.wrapping_add(hash.wrapping_mul(hash | 1))
    })
}

/// The factor that turns `kept` into `other`, if there is one.
fn ratio(mut kept: Terms, mut other: Terms) -> Option<f64> {
    kept.sort_unstable_by_key(|term| term.0);
    other.sort_unstable_by_key(|term| term.0);
    let ratio = other.first()?.1 / kept.first()?.1;
    let agree = |(a, b): (&(usize, f64), &(usize, f64))| {
        a.0 == b.0 && (a.1 * ratio - b.1).abs() <= ROUND_OFF * b.1.abs()
    };
    (kept.len() == other.len() && kept.iter().zip(&other).all(agree)).then_some(ratio)
}

impl Workspace {
    pub(super) fn merge_parallel_rows(&mut self) -> Result<(), Infeasible> {
        let mut seen = FxHashMap::default();
        seen.reserve(self.rows.iter().filter(|row| row.len > 1).count());
        for row in self.in_time(0..self.rows.len()) {
            if !self.is_usable(row) || self.rows[row].len < 2 {
                continue;
            }
            let slot = seen.entry(signature(self.row(row))).or_insert(row);
            let (mut kept, mut other) = (*slot, row);
            if kept == other {
                continue;
            }
            let Some(mut ratio) = ratio(self.row(kept).collect(), self.row(other).collect()) else {
                continue;
            };
            // Beside a large number, neither a rounded side nor a near match of the coefficients will do.
            if self.rows[kept].resolution.or(self.rows[other].resolution).is_some()
                && !self.is_copy(kept, other, ratio)
            {
                continue;
            }
            // The row with the larger coefficients is the stricter one, given an absolute tolerance.
            if ratio.abs() > 1.0 {
                (kept, other, ratio, *slot) = (other, kept, 1.0 / ratio, row);
            }
            let ends = (self.rows[other].lower / ratio, self.rows[other].upper / ratio);
            let own = (self.rows[kept].lower, self.rows[kept].upper);
            let (lower, upper) = (ends.0.min(ends.1).max(own.0), ends.0.max(ends.1).min(own.1));
            if (lower - upper) * ratio.abs() > FEASIBILITY + EPSILON * upper.abs() {
                self.conflict = vec![kept, other];
                return Err(Infeasible);
            }
            let tightened = Tightened::between(own, (lower, upper));
            self.postsolve.steps.push(Step::ParallelRow { row: other, kept, ratio, tightened });
            self.remove_row(other);
            if lower <= upper {
                self.set_sides(kept, lower, upper);
            } else {
                let side = upper.max(own.0);
                self.set_sides(kept, side, side);
            }
        }
        Ok(())
    }

    /// The bounds that two rows put on a variable, if they are parallel but for it. That is how an absolute value is
    /// written: `t >= a x` and `t >= -a x` give `t >= 0`.
    pub(super) fn bounds_from_pair(
        &self,
        var: usize,
        (row, a): (usize, f64),
        (other, b): (usize, f64),
    ) -> Option<Range> {
        let (own, data) = (&self.rows[row], &self.rows[other]);
        let rest = |row| self.row(row).filter(|term| term.0 != var);
        // Most pairs differ in their first terms, so these are compared as they come.
        if own.len != data.len || rest(row).zip(rest(other)).any(|(first, second)| first.0 != second.0) {
            return None;
        }
        // `other - ratio * row = (b - ratio * a) * var`.
        let ratio = ratio(rest(row).collect(), rest(other).collect())?;
        let (factor, (least, most)) = (cancel(b, -ratio * a), scaled_range((own.lower, own.upper), -ratio));
        (factor != 0.0)
            .then(|| scaled_range((cancel(data.lower, least), cancel(data.upper, most)), 1.0 / factor))
    }

    /// Whether two rows have the very same terms, but for the sign, and sides that do not cross.
    fn is_copy(&self, kept: usize, other: usize, ratio: f64) -> bool {
        let sorted = |row: usize, factor: f64| {
            let mut terms: Terms = self.row(row).map(|(var, a)| (var, factor * a)).collect();
            terms.sort_unstable_by_key(|term| term.0);
            terms
        };
        let (own, ends) =
            (&self.rows[kept], [self.rows[other].lower * ratio, self.rows[other].upper * ratio]);
        ratio.abs() == 1.0
            && ends[0].min(ends[1]) <= own.upper
            && ends[0].max(ends[1]) >= own.lower
            && sorted(kept, ratio) == sorted(other, 1.0)
    }

    /// Of two equal columns, the dearer one stays at its lower bound if the cheaper can always take its
    /// share. A dual reduction. In a linear program, two that cost the same become one.
    pub(super) fn reduce_parallel_columns(&mut self) {
        // A fixing would make the rows sum their activities again, so all are made at the end.
        let (mut seen, mut fixings) = (FxHashMap::default(), Vec::new());
        seen.reserve(self.columns.iter().filter(|column| column.len > 0).count());
        for var in self.in_time(0..self.columns.len()) {
            if self.columns[var].is_removed || self.columns[var].len == 0 {
                continue;
            }
            let slot = seen.entry(signature(self.column(var))).or_insert(var);
            let other = *slot;
            if other == var {
                continue;
            }
            let Some(ratio) = ratio(self.column(other).collect(), self.column(var).collect()) else {
                continue;
            };
            if let Some(value) = self.give_way(other, var, 1.0 / ratio) {
                *slot = var;
                fixings.push((other, value));
            } else if let Some(value) = self.give_way(var, other, ratio) {
                fixings.push((var, value));
            } else if self.is_linear
                && cancel(self.columns[var].cost, -ratio * self.columns[other].cost) == 0.0
            {
                self.merge_columns(var, other, ratio);
            }
        }
        fixings.into_iter().for_each(|(var, value)| self.fix_at_best(var, value));
    }

    /// Lets `kept` stand for `kept + ratio * var`.
    fn merge_columns(&mut self, var: usize, kept: usize, ratio: f64) {
        let [bounds, kept_bounds] = [var, kept].map(|var| (self.columns[var].lower, self.columns[var].upper));
        self.postsolve.steps.push(Step::ParallelColumn { var, kept, ratio, bounds, kept_bounds });
        self.remove_column(var, 0.0);
        let (least, most) = scaled_range(bounds, ratio);
        self.set_bounds(kept, kept_bounds.0 + least, kept_bounds.1 + most);
    }

    /// The bound at which `var` can stay, if one unit of it does what `ratio` units of `other` do.
    fn give_way(&mut self, var: usize, other: usize, ratio: f64) -> Option<f64> {
        let (own, rival) = (&self.columns[var], &self.columns[other]);
        if rival.integer && !(own.integer && ratio.fract() == 0.0) {
            return None;
        }
        let saving = own.cost - ratio * rival.cost;
        for (falls, end) in [(true, own.lower), (false, own.upper)] {
            if end.is_finite()
                && if falls { saving >= 0.0 } else { saving <= 0.0 }
                && self.can_absorb(other, var, ratio, falls)
            {
                return Some(end);
            }
        }
        None
    }

    /// Whether `other` stays within its bounds when it makes up for `var` going to one of its own.
    fn can_absorb(&mut self, other: usize, var: usize, ratio: f64, falls: bool) -> bool {
        let rival = &self.columns[other];
        if if falls == (ratio > 0.0) { rival.upper } else { rival.lower }.is_infinite() {
            return true;
        }
        if !(falls && ratio == 1.0 && self.columns[var].is_binary() && rival.is_binary()) {
            return false;
        }
        // Two binaries in one packing row are never both one.
        self.column(var).collect::<Terms>().into_iter().any(|(row, a)| {
            let room = self.activity(row).0.short_of(self.rows[row].upper);
            self.is_usable(row) && a > 0.0 && room.is_some_and(|room| room < 2.0 * a - FEASIBILITY)
        })
    }
}
