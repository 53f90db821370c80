//! The reductions of single rows and columns, repeated for those that they touch.

use super::options::Infeasible;
use super::workspace::Workspace;

/// With integers, bounds can creep towards each other for ever. Without, each pass removes something.
const MAX_PASSES: usize = 60;

impl Workspace {
    pub(super) fn exhaust_cheap_reductions(&mut self) -> Result<(), Infeasible> {
        for _ in 0..if self.is_linear { usize::MAX } else { MAX_PASSES } {
            let (rows, columns) = (self.touched_rows.take(), self.touched_columns.take());
            if (rows.is_empty() && columns.is_empty()) || !self.may_read_on() {
                break;
            }
            self.checked("single rows", |work| work.in_time(rows).try_for_each(|row| work.reduce_row(row)))?;
            self.apply("single columns", |work| {
                work.in_time(columns).for_each(|var| work.reduce_column(var))
            })?;
        }
        Ok(())
    }
}
