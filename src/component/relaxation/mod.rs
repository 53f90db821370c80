//! The bound of a node: a Lagrangian relaxation, and a first-order method that finds its multipliers.
//!
//! | [`Formulation`] | A site is worth | The multipliers are the duals of |
//! |---|---|---|
//! | `covering` | all its places | the covering LP |
//! | `flow` | its best places, the last one in part | the flow LP, with `x_ij <= y_j`, and with cuts if places are split |
//! | `columns` | its best pattern, less the cuts that it is in | the pattern LP, with cuts |
//!
//! No method is trusted. The bound is always the Lagrangian itself, at whatever multipliers they have reached.

mod columns;
mod covering;
mod flow;
mod lagrangian;
mod lanes;
mod openings;
mod tolls;

use columns::Rounds;
use covering::Covering;
use flow::PrimalDual;
use lagrangian::{Lagrangian, Subproblem};

use super::dual::{Fix, Relaxed, left_of};
use super::plans::Plans;
use super::{DualBound, Formulation, Task};
use crate::recourse::Component;

/// With fewer sites than this, a tree closes the gaps that are local sooner than more cuts would. The tests' cases are small, and
/// must get those cuts too.
const MANY_SITES: usize = if cfg!(test) { 6 } else { 80 };

/// How long an ascent goes on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Effort {
    /// The root, after so many earlier ascents.
    Root(u32),
    Node,
    /// A step of a dive, or a trial of a branch.
    Glance,
}

/// A formulation's method, with what it keeps from node to node within a turn.
pub(super) enum Relaxation {
    Covering(Covering),
    Flow(Option<PrimalDual>),
    Columns,
}

impl Relaxation {
    pub(super) fn new(formulation: &Formulation, task: &Task) -> Self {
        match formulation {
            Formulation::Covering(coverage) => Self::Covering(Covering::new(coverage.clone(), task)),
            Formulation::Flow => Self::Flow(None),
            Formulation::Columns => Self::Columns,
        }
    }

    /// The ascents after which the root gains too little, or in which its cuts are complete.
    pub(super) fn most_ascents(&self, component: &Component) -> u32 {
        match self {
            Self::Columns if component.is_monotone() => 1,
            Self::Columns => 8,
            _ => 4,
        }
    }

    /// Improves the multipliers of a node whose open sites are within the budget, until it is closed or the effort is spent.
    ///
    /// The efforts were chosen by measurement on villages with 4 to 25 places in reach.
    pub(super) fn bound(
        &mut self,
        plans: &mut Plans,
        fixes: &[Fix],
        start: Relaxed,
        effort: Effort,
    ) -> (DualBound, Relaxed) {
        let task = plans.task.clone();
        let (component, stop) = (task.component(), &task.stop);
        let is_root = matches!(effort, Effort::Root(_));
        let enough = task.weights.enough_for(if is_root { plans.goal() } else { plans.cutoff() });
        let budget = left_of(task.budget, fixes, component).unwrap_or(0);
        let node = Subproblem { fixes, budget, enough, is_thorough: is_root && fixes.len() >= MANY_SITES };
        let iterations = match effort {
            Effort::Root(ascents) => 384 << ascents,
            Effort::Node => 96,
            Effort::Glance => 48,
        };
        let mut lagrangian = match self {
            Self::Covering(covering) => return covering.ascend(component, node, start, iterations, plans),
            _ => Lagrangian::new(component, &task.weights),
        };
        let result = if let Self::Flow(flow) = self {
            let flow = flow.get_or_insert_with(|| PrimalDual::new(&lagrangian));
            let rounds = match effort {
                _ if !component.splits_places() => (1, iterations),
                Effort::Root(ascents) => (4 << ascents, 96),
                Effort::Node => (2, iterations),
                Effort::Glance => (1, iterations),
            };
            flow.ascend_with_cuts(&mut lagrangian, node, start, rounds, stop)
        } else {
            let rounds = match effort {
                Effort::Root(_) => Rounds { least: 12, most: 32, accuracy: 0.02 },
                Effort::Node => Rounds { least: 3, most: 12, accuracy: 0.15 },
                Effort::Glance => Rounds { least: 4, most: 4, accuracy: 0.0 },
            };
            columns::generate(&mut lagrangian, node, start, rounds, stop)
        };
        plans.work += lagrangian.work;
        result
    }
}
