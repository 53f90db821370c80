//! Branch-cut-and-price, for a budget that the patterns or the flow have not closed quickly.
//!
//! Its nodes cost many times theirs. But its cuts raise the bound all over a component at once, where a branching
//! raises it in one spot, and its LP is exact enough to dive on.

use rustc_hash::FxHashSet;
use tailcut_solver::Error;

use super::lagrangian::{Method, Rounds, Tree};
use super::local_search::{History, Improver, pack};
use super::plans::Plans;
use super::{Findings, Multipliers, Search, Task};

/// Chosen by measurement on villages with 9 to 18 places in reach.
const ROOT: Rounds = Rounds { least: 16, most: 64, accuracy: 0.02 };
const NODE: Rounds = Rounds { least: 4, most: 12, accuracy: 0.15 };
/// The effort that the assignments of a dive's sites get.
const EFFORT: u32 = 2;

pub(super) struct BranchAndPrice {
    tree: Tree,
    history: History,
    /// The plans that dives have ended in.
    dived: FxHashSet<Vec<u32>>,
}

impl BranchAndPrice {
    pub(super) fn new(multipliers: Multipliers) -> Self {
        let tree = Tree::new(multipliers, [ROOT, NODE].map(Method::Columns));
        Self { tree, history: History::default(), dived: FxHashSet::default() }
    }
}

impl Search for BranchAndPrice {
    fn advance(&mut self, task: &Task<'_>) -> Result<Findings, Error> {
        let mut plans = Plans::new(task);
        let mut improver = Improver::new(&plans, &mut self.history);
        improver.descend_from_neighbours(&mut plans);
        improver.polish(&mut plans);
        let root = self.tree.grow(&mut plans, task.work, &mut |plans, open| {
            self.dived.insert(open.clone()).then_some(())?;
            let mut choice = plans.evaluate(open)?;
            pack(plans, &mut choice, EFFORT);
            improver.adopt(plans, choice)
        })?;
        Ok(plans.into_findings(self.tree.lower_bound(), root))
    }

    fn is_exhausted(&self) -> bool {
        self.tree.is_exhausted()
    }

    fn multipliers(&self) -> &Multipliers {
        &self.tree.multipliers
    }
}
