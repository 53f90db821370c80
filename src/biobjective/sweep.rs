//! The choice of method, and the state that all methods share while they run.

use std::ops::RangeInclusive;

use super::{End, Frontier, Objective, Point, Problem, Query, Scope, Steps};
use super::{balanced_box, epsilon, matheuristic};

/// A way to walk the frontier.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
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

    /// Runs until the method is done or the problem says [`End::Stopped`].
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

/// Why a method returns early.
pub(super) enum Halt<E> {
    Stopped,
    Failed(E),
}

/// The result of one step of a method on the problem `P`.
pub(super) type Step<T, P> = Result<T, Halt<<P as Problem>::Error>>;

/// The best point known within a query's limits, if there is one.
pub(super) type Best<P> = Option<Point<<P as Problem>::Solution>>;

/// A problem and all that its answers have shown so far.
pub(super) struct Run<'a, P: Problem> {
    problem: &'a mut P,
    pub(super) frontier: Frontier<P::Solution>,
}

impl<P: Problem> Run<'_, P> {
    /// Asks one question, unless the bounds already answer it. The point returned is always within the limits,
    /// whatever the problem says, so a method that tightens them cannot loop.
    pub(super) fn search(
        &mut self,
        objective: Objective,
        limits: [Steps; 2],
        scope: Scope<'_, P::Solution>,
        node_limit: Option<u64>,
    ) -> Step<(Best<P>, End), P> {
        let start = self.frontier.best(objective, limits);
        let mut better = limits;
        if let Some(start) = start {
            better[objective.index()] = start.objectives[objective.index()] - 1;
        }
        let mut end = End::Finished;
        if !self.frontier.excludes(better) {
            let query = Query { objective, limits, scope, start, node_limit };
            let answer = self.problem.minimize(&query).map_err(Halt::Failed)?;
            if let Some(point) = answer.best {
                self.frontier.insert(point);
            }
            self.frontier.prove(objective, limits, answer.bound);
            self.problem.observe(&self.frontier);
            end = answer.end;
        }
        match end {
            End::Stopped => Err(Halt::Stopped),
            _ => Ok((self.frontier.best(objective, limits).cloned(), end)),
        }
    }

    /// The best of all solutions in one objective.
    pub(super) fn minimize(&mut self, objective: Objective, limits: [Steps; 2]) -> Step<Best<P>, P> {
        Ok(self.search(objective, limits, Scope::Whole, None)?.0)
    }

    /// The best in one objective and, among those, in the other: a non-dominated point.
    pub(super) fn lexicographic(&mut self, objective: Objective, limits: [Steps; 2]) -> Step<Best<P>, P> {
        match self.minimize(objective, limits)? {
            Some(point) => self.minimize(objective.other(), point.objectives),
            None => Ok(None),
        }
    }
}
