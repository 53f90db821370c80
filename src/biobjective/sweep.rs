//! The choice of method, and its options.

use std::ops::RangeInclusive;

use super::run::{Halt, Run};
use super::{Frontier, Problem, Steps, balanced_box, epsilon, matheuristic};

/// A way to walk the frontier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Exact: the best under a budget, which then falls to one step under the point found.
    #[default]
    Epsilon,
    /// Exact: both ends first, then the largest unexplored box, so a run cut short is evenly spread.
    BalancedBox,
    /// Heuristic: the epsilon sweep, searching near the last point with RINS and local branching.
    Matheuristic,
}

/// A frontier method with its options.
#[derive(Clone, Debug)]
pub struct Sweep {
    method: Method,
    budgets: RangeInclusive<Steps>,
    effort: matheuristic::Effort,
}

impl Sweep {
    /// A sweep of the whole frontier.
    pub fn new(method: Method) -> Self {
        Self { method, budgets: Steps::MIN..=Steps::MAX, effort: matheuristic::Effort::default() }
    }

    /// Finds only the points that are best for some limit on the first objective in this range.
    #[must_use]
    pub fn budgets(mut self, budgets: RangeInclusive<Steps>) -> Self {
        self.budgets = budgets;
        self
    }

    /// The nodes that the matheuristic spends on one neighbourhood.
    #[must_use]
    pub fn neighbourhood_nodes(mut self, nodes: u64) -> Self {
        self.effort.nodes = nodes;
        self
    }

    /// How many binary decisions the matheuristic's local branching may change.
    #[must_use]
    pub fn neighbourhood_radius(mut self, radius: usize) -> Self {
        self.effort.radius = radius;
        self
    }

    /// Runs until the method is done or the problem says [`End::Stopped`](super::End::Stopped).
    pub fn run<P: Problem>(&self, problem: &mut P) -> Result<Frontier<P::Solution>, P::Error> {
        let mut run = Run { problem, frontier: Frontier::new(self.budgets.clone()) };
        let ended = match self.method {
            Method::Epsilon => epsilon::sweep(&mut run),
            Method::BalancedBox => balanced_box::sweep(&mut run),
            Method::Matheuristic => matheuristic::sweep(&mut run, self.effort),
        };
        match ended {
            Ok(()) | Err(Halt::Stopped) => Ok(run.frontier),
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}
