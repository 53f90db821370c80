//! What one family of heuristics has cost and brought.

use super::view::NodeView;
use crate::Error;

/// What a call costs beside its counted work, so that one which does nothing is not due for ever.
const CALL_WORK: u64 = 1000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record {
    pub work: u64,
    /// Work on a thread that had nothing else to do. It is not charged to the family's share.
    pub spare_work: u64,
    pub calls: u32,
    successes: u32,
    pub has_just_succeeded: bool,
}

impl Record {
    pub fn is_due(&self, share: f64, total_work: u64) -> bool {
        let luck = 1.0 + 4.0 * f64::from(self.successes + 1) / f64::from(self.calls + 1);
        (self.work as f64) < share * luck / 2.0 * total_work as f64
    }

    /// The same calls and successes, on a new account.
    pub fn afresh(&self) -> Self {
        Record { calls: self.calls, successes: self.successes, ..Record::default() }
    }

    /// Runs a heuristic on this account, and tells it the number of the call.
    pub fn run(
        &mut self,
        view: &mut NodeView,
        heuristic: impl FnOnce(&mut NodeView, u32) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (work, solutions) = (view.work(), view.solutions());
        heuristic(view, self.calls)?;
        self.work += view.work() - work + CALL_WORK;
        self.calls += 1;
        self.has_just_succeeded = view.solutions() > solutions;
        self.successes += u32::from(self.has_just_succeeded);
        Ok(())
    }
}
