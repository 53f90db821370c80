//! Holds each reduction against the debug solution.

use super::options::Infeasible;
use super::workspace::Workspace;
use crate::debug::DebugSolution;
use crate::tolerance::{INTEGRALITY, fractionality};

impl Workspace {
    /// Takes a step that must keep the debug solution, unless it makes a dual reduction.
    pub(super) fn checked(
        &mut self,
        name: &str,
        step: impl FnOnce(&mut Self) -> Result<(), Infeasible>,
    ) -> Result<(), Infeasible> {
        let dual_changes = self.dual_changes;
        let result = step(self);
        if let Some(debug) = self.debug.take() {
            let is_kept = result.is_ok() && self.holds(&debug);
            debug.ensure(is_kept || self.dual_changes > dual_changes, format_args!("presolve ({name})"));
            self.debug = is_kept.then_some(debug);
        }
        result
    }

    /// As [`checked`](Self::checked), for a step that never finds the problem infeasible.
    pub(super) fn apply(&mut self, name: &str, step: impl FnOnce(&mut Self)) -> Result<(), Infeasible> {
        self.checked(name, |work| {
            step(work);
            Ok(())
        })
    }

    fn holds(&self, point: &DebugSolution) -> bool {
        let mut columns = self.columns.iter().enumerate().filter(|entry| !entry.1.is_removed);
        let mut rows = self.rows.iter().enumerate().filter(|entry| self.is_usable(entry.0));
        columns.all(|(var, column)| {
            point.meets_bounds(var, column.lower, column.upper)
                && (!column.integer || fractionality(point.value(var)) <= INTEGRALITY)
        }) && rows.all(|(row, data)| point.meets_row(self.row(row), data.lower, data.upper))
            && self.postsolve.definitions().all(|(var, constant, terms)| {
                point.meets_row(terms.iter().chain([(var, -1.0)]), -constant, -constant)
            })
    }
}
