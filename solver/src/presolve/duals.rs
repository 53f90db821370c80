//! Dominated columns: bounds on the row duals show that a reduced cost cannot change its sign.
//!
//! With the integer variables held fixed the rest is an LP, so the duals are bounded through continuous
//! columns only, and only continuous columns are fixed. All of this is a dual reduction.

use super::workspace::Workspace;
use crate::safe::Activity;
use crate::tolerance::FEASIBILITY;

/// The longest column that each pass takes bounds from. A long column seldom has all its other duals bounded.
const PASSES: [usize; 2] = [1, 3];

impl Workspace {
    pub(super) fn fix_by_dual_bounds(&mut self) {
        let sign_range = |row: &super::workspace::RowData| {
            (
                if row.upper.is_finite() { f64::NEG_INFINITY } else { 0.0 },
                if row.lower.is_finite() { f64::INFINITY } else { 0.0 },
            )
        };
        let mut duals: Vec<(f64, f64)> = self.rows.iter().map(sign_range).collect();
        let candidates: Vec<usize> = (0..self.columns.len())
            .filter(|&var| !self.columns[var].is_removed && !self.columns[var].integer)
            .collect();
        // A column that a bound rests on must stay: it takes up the slack when a dominated one is fixed.
        let mut is_premise = vec![false; self.columns.len()];
        for longest in PASSES {
            for var in
                self.in_time(candidates.iter().copied().filter(|&var| self.columns[var].len <= longest))
            {
                is_premise[var] |= self.bound_duals(var, &mut duals);
            }
        }
        // Bounds that cross mean that there is no optimum. Then no conclusion is safe.
        if duals.iter().any(|dual| dual.0 > dual.1 + FEASIBILITY) {
            return;
        }
        let mut fixings = Vec::new();
        for var in self.in_time(candidates.iter().copied().filter(|&var| !is_premise[var])) {
            let (column, (least, most)) = (&self.columns[var], self.dual_activity(var, &duals));
            let margin = FEASIBILITY * (1.0 + column.cost.abs()) + least.margin() + most.margin();
            if most.short_of(column.cost).is_some_and(|reduced| reduced > margin) {
                fixings.push((var, column.lower));
            } else if least.short_of(column.cost).is_some_and(|reduced| reduced < -margin) {
                fixings.push((var, column.upper));
            }
        }
        if fixings.iter().all(|fixing| fixing.1.is_finite()) {
            fixings.into_iter().for_each(|(var, value)| self.fix_at_best(var, value));
        }
    }

    /// The least and the greatest value of the column times the duals.
    fn dual_activity(&self, var: usize, duals: &[(f64, f64)]) -> (Activity, Activity) {
        let (mut least, mut most) = (Activity::default(), Activity::default());
        for (row, a) in self.column(var) {
            least.add(a, if a > 0.0 { duals[row].0 } else { duals[row].1 });
            most.add(a, if a > 0.0 { duals[row].1 } else { duals[row].0 });
        }
        (least, most)
    }

    /// A variable with no upper bound cannot have a negative reduced cost, and the other way round.
    /// Returns whether that tightened a bound.
    fn bound_duals(&self, var: usize, duals: &mut [(f64, f64)]) -> bool {
        let (column, mut has_tightened) = (&self.columns[var], false);
        for (sign, bound) in [(1.0, column.upper), (-1.0, column.lower)] {
            if bound.is_finite() {
                continue;
            }
            let (least, most) = self.dual_activity(var, duals);
            let extreme = if sign > 0.0 { least } else { most };
            for (row, a) in self.column(var) {
                let dual = &mut duals[row];
                let caps = sign * a > 0.0;
                if let Some(room) =
                    extreme.without(a, if caps { dual.0 } else { dual.1 }).short_of(column.cost)
                {
                    let limit = room / a;
                    let tighter =
                        if caps { (dual.0, dual.1.min(limit)) } else { (dual.0.max(limit), dual.1) };
                    has_tightened |= std::mem::replace(dual, tighter) != tighter;
                }
            }
        }
        has_tightened
    }
}
