//! The bound of one node, by any way of finding multipliers.

use super::ascent::{Schedule, Subproblem, ascend};
use super::columns::{Rounds, generate};
use super::primal_dual::PrimalDual;
use super::relaxation::Lagrangian;
use crate::component::dual::Relaxed;
use crate::component::{DualBound, Task};

#[derive(Clone, Copy, Debug)]
pub(in crate::component) enum Method {
    /// Subgradient steps, which approach the bound of the pattern LP.
    Patterns(Schedule),
    /// So many iterations on the flow LP. Each is some twenty times cheaper where a site reaches many places.
    Flow(u32),
    /// Column generation on the pattern LP, with cuts.
    Columns(Rounds),
}

/// The rounds of column generation for a step of a dive, or for a trial of a branch.
const GLANCE: Rounds = Rounds { least: 4, most: 4, accuracy: 0.0 };

impl Method {
    /// The least work that a node takes if it is not cut off at once.
    pub(super) fn least_work(self, task: &Task<'_>) -> u64 {
        let iterations = match self {
            Self::Patterns(Schedule { iterations, .. }) | Self::Flow(iterations) => iterations,
            Self::Columns(rounds) => rounds.least_iterations(),
        };
        u64::from(iterations) * (task.component.places.len() * task.weights.support().len()) as u64
    }

    /// A short form of it, if that is exact enough to dive with and to try branches.
    pub(super) fn glance(self) -> Option<Self> {
        matches!(self, Self::Columns(_)).then_some(Self::Columns(GLANCE))
    }
}

pub(super) struct Bounder<'a> {
    task: &'a Task<'a>,
    relaxation: Lagrangian<'a>,
    primal_dual: Option<PrimalDual>,
}

impl<'a> Bounder<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Self {
        Self { task, relaxation: Lagrangian::new(task.component, task.weights), primal_dual: None }
    }

    pub(super) fn work(&self) -> u64 {
        self.relaxation.work
    }

    pub(super) fn bound(
        &mut self,
        node: Subproblem<'_>,
        mut relaxed: Relaxed,
        method: Method,
    ) -> (DualBound, Relaxed) {
        let stop = self.task.stop;
        match method {
            Method::Patterns(schedule) => {
                let (bound, openness) =
                    ascend(&mut self.relaxation, node, &mut relaxed.multipliers, schedule, stop);
                (bound, Relaxed { openness, restricted: Vec::new(), ..relaxed })
            }
            Method::Flow(iterations) => {
                let primal_dual = self.primal_dual.get_or_insert_with(|| PrimalDual::new(&self.relaxation));
                primal_dual.ascend(&mut self.relaxation, node, relaxed, iterations, stop)
            }
            Method::Columns(rounds) => generate(&mut self.relaxation, node, relaxed, rounds, stop),
        }
    }
}
