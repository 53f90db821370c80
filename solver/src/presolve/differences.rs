//! Continuous variables that rows only hold whole distances apart, as they do the times of a schedule.
//!
//! Once the integer variables are fixed, each such row reads `x - y <= d` or `x <= d` for a whole `d`. That matrix is
//! totally unimodular, so some optimum is whole (Hoffman and Kruskal 1956). It is a dual reduction, and it pays where the
//! variables have costs: the objective then moves in steps, and every bound on it can be rounded.

use super::options::Infeasible;
use super::rows::is_multiple;
use super::workspace::Workspace;

impl Workspace {
    pub(super) fn find_whole_differences(&mut self) -> Result<(), Infeasible> {
        if !self.has_integers || !self.dual {
            return Ok(());
        }
        let (mut has_var, mut has_row) = (vec![false; self.columns.len()], vec![false; self.rows.len()]);
        for first in self.in_time(0..self.columns.len()) {
            let column = &self.columns[first];
            if column.is_removed || column.integer || column.cost == 0.0 || has_var[first] {
                continue;
            }
            // All continuous variables that rows connect with the first.
            let (mut group, mut next, mut is_whole) = (vec![first], 0, true);
            has_var[first] = true;
            while let Some(&var) = group.get(next) {
                let bounds = [self.columns[var].lower, self.columns[var].upper];
                is_whole &= bounds.iter().all(|&bound| bound.is_infinite() || is_multiple(bound, 1.0));
                for (row, a) in
                    self.column(var).filter(|entry| !std::mem::replace(&mut has_row[entry.0], true))
                {
                    is_whole = is_whole && self.is_whole_difference(row, var, a);
                    let continuous =
                        self.row(row).map(|term| term.0).filter(|&var| !self.columns[var].integer);
                    group.extend(continuous.filter(|&var| !std::mem::replace(&mut has_var[var], true)));
                }
                next += 1;
            }
            if is_whole && group.len() > 1 {
                self.dual_changes += 1;
                group.into_iter().try_for_each(|var| self.make_implied_integer(var))?;
            }
        }
        Ok(())
    }

    /// Whether the row is `a * (var - y + whole terms)` between multiples of `a`, for at most one other continuous `y`.
    fn is_whole_difference(&self, row: usize, var: usize, a: f64) -> bool {
        let data = &self.rows[row];
        let mut others = self.row(row).filter(|term| term.0 != var && !self.columns[term.0].integer);
        self.is_usable(row)
            && data.resolution.is_none()
            && others.next().is_none_or(|term| term.1 == -a)
            && others.next().is_none()
            && [data.lower, data.upper].iter().all(|&side| side.is_infinite() || is_multiple(side, a))
            && self.row(row).all(|term| is_multiple(term.1, a))
    }
}
