//! Continuous variables that are whole at some optimum: the times of a schedule, and the flows of an assignment.
//!
//! Once the integer variables are fixed, the rows of the first read `x - y <= d` or `x <= d` for a whole `d`. Those of the
//! second are the nodes of a network, with whole supplies. Both matrices are totally unimodular, so some optimum is whole
//! (Hoffman and Kruskal 1956). It is a dual reduction, and it pays where the variables have costs: the objective may then move
//! in steps, and a reduced cost can fix a variable.

use super::options::Infeasible;
use super::rows::is_multiple;
use super::workspace::Workspace;

impl Workspace {
    pub(super) fn find_whole_differences(&mut self) -> Result<(), Infeasible> {
        if !self.has_integers || !self.dual {
            return Ok(());
        }
        let (mut has_var, mut has_row) = (vec![false; self.columns.len()], vec![false; self.rows.len()]);
        let mut signs = vec![0.0; self.rows.len()];
        for first in self.in_time(0..self.columns.len()) {
            let column = &self.columns[first];
            if column.is_removed || column.integer || column.cost == 0.0 || has_var[first] {
                continue;
            }
            // All continuous variables that rows connect with the first.
            let (mut group, mut next) = (vec![first], 0);
            let (mut has_whole_bounds, mut are_differences) = (true, true);
            has_var[first] = true;
            while let Some(&var) = group.get(next) {
                let bounds = [self.columns[var].lower, self.columns[var].upper];
                has_whole_bounds &=
                    bounds.iter().all(|&bound| bound.is_infinite() || is_multiple(bound, 1.0));
                for (row, a) in
                    self.column(var).filter(|entry| !std::mem::replace(&mut has_row[entry.0], true))
                {
                    are_differences = are_differences && self.is_whole_difference(row, var, a);
                    let continuous =
                        self.row(row).map(|term| term.0).filter(|&var| !self.columns[var].integer);
                    group.extend(continuous.filter(|&var| !std::mem::replace(&mut has_var[var], true)));
                }
                next += 1;
            }
            if group.len() > 1
                && has_whole_bounds
                && (are_differences || self.is_unit_flow(&group, &mut signs))
            {
                self.dual_changes += 1;
                group.into_iter().try_for_each(|var| self.make_implied_integer(var))?;
            }
        }
        Ok(())
    }

    /// Whether the row is `a * (var - y + whole terms)` between multiples of `a`, for at most one other continuous `y`.
    fn is_whole_difference(&self, row: usize, var: usize, a: f64) -> bool {
        let mut others = self.row(row).filter(|term| term.0 != var && !self.columns[term.0].integer);
        others.next().is_none_or(|term| term.1 == -a)
            && others.next().is_none()
            && self.moves_in_steps(row, a)
    }

    /// Whether all the numbers of a row are multiples of `a`.
    fn moves_in_steps(&self, row: usize, a: f64) -> bool {
        let data = &self.rows[row];
        self.is_usable(row)
            && data.resolution.is_none()
            && [data.lower, data.upper].iter().all(|&side| side.is_infinite() || is_multiple(side, a))
            && self.row(row).all(|term| is_multiple(term.1, a))
    }

    /// Whether the group's variables are arcs. A row with one of them only bounds it. The others are nodes, and get `signs`
    /// under which each arc enters at most one and leaves at most one. An arc that carries more than a unit is seldom fixed,
    /// and gives better cuts while it counts as continuous.
    fn is_unit_flow(&self, group: &[usize], signs: &mut [f64]) -> bool {
        if group.iter().any(|&var| self.columns[var].upper - self.columns[var].lower > 1.0) {
            return false;
        }
        let arcs = |row: usize| self.row(row).filter(|term| !self.columns[term.0].integer);
        let mut rows: Vec<usize> =
            group.iter().flat_map(|&var| self.column(var)).map(|entry| entry.0).collect();
        rows.sort_unstable();
        rows.dedup();
        let is_even = |&row: &usize| {
            arcs(row).next().is_some_and(|(_, a)| {
                arcs(row).all(|term| term.1.abs() == a.abs()) && self.moves_in_steps(row, a)
            })
        };
        if !rows.iter().all(is_even) {
            return false;
        }
        rows.retain(|&row| arcs(row).nth(1).is_some());
        let mut waiting = rows.first().copied().into_iter().collect::<Vec<_>>();
        waiting.iter().for_each(|&row| signs[row] = 1.0);
        while let Some(row) = waiting.pop() {
            for (var, a) in arcs(row) {
                let mut ends =
                    self.column(var).filter(|entry| entry.0 != row && rows.binary_search(&entry.0).is_ok());
                let Some((other, b)) = ends.next() else { continue };
                let sign = -signs[row] * (a * b).signum();
                if ends.next().is_some() || signs[other] == -sign {
                    return false;
                }
                if std::mem::replace(&mut signs[other], sign) == 0.0 {
                    waiting.push(other);
                }
            }
        }
        true
    }
}
