//! The pattern formulation, where a site reaches few places.
//!
//! Its relaxation knows that a place cannot be split, and is far tighter there than the flow model. So the work goes
//! into branching, and descents from the nodes' relaxations give the plans.

use tailcut_solver::Error;

use super::lagrangian::{Method, Schedule, Tree};
use super::local_search::{History, Improver};
use super::plans::Plans;
use super::{Findings, Multipliers, Search, Task};

/// Chosen by measurement on villages with 4 to 12 places in reach.
const ROOT: Schedule = Schedule { iterations: 120, first_step: 0.1, last_step: 0.003, steady: true };
const NODE: Schedule = Schedule { iterations: 24, first_step: 0.1, last_step: 0.003, steady: false };

pub(super) struct PatternSearch {
    tree: Tree,
    history: History,
    has_begun: bool,
}

impl PatternSearch {
    pub(super) fn new(multipliers: Multipliers) -> Self {
        Self {
            tree: Tree::new(multipliers, [ROOT, NODE].map(Method::Patterns)),
            history: History::default(),
            has_begun: false,
        }
    }
}

impl Search for PatternSearch {
    fn advance(&mut self, task: &Task<'_>) -> Result<Findings, Error> {
        let mut plans = Plans::new(task);
        let mut improver = Improver::new(&plans, &mut self.history);
        // A new search rounds its root first, which tends to give a better start.
        if std::mem::replace(&mut self.has_begun, true) {
            improver.descend_from_neighbours(&mut plans);
        }
        improver.polish(&mut plans);
        let root =
            self.tree.grow(&mut plans, task.work, &mut |plans, open| improver.descend(plans, &open, &[]))?;
        Ok(plans.into_findings(self.tree.lower_bound(), root))
    }

    fn is_exhausted(&self) -> bool {
        self.tree.is_exhausted()
    }

    fn multipliers(&self) -> &Multipliers {
        &self.tree.multipliers
    }
}
