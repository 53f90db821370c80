//! What a frontier method asks of a problem, and what it is told.

use super::Frontier;

/// An objective's value, counted in its own step, so that "strictly better" is "at least 1 less".
///
/// `Steps::MAX` stands for infinity and `Steps::MIN` for minus infinity.
pub type Steps = i128;

/// One of the two objectives. Both are minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The one that budgets limit, such as the opening cost.
    First,
    /// The one that a budget buys, such as the risk.
    Second,
}

impl Objective {
    /// Its place in a pair of values or limits.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The objective that this one is traded against.
    pub fn other(self) -> Self {
        match self {
            Objective::First => Objective::Second,
            Objective::Second => Objective::First,
        }
    }
}

/// A feasible solution and its place in objective space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point<S> {
    /// The exact values of both objectives.
    pub objectives: [Steps; 2],
    /// Whatever the problem needs to describe the solution, or to start from it.
    pub solution: S,
}

impl<S> Point<S> {
    pub(super) fn is_within(&self, limits: [Steps; 2]) -> bool {
        self.objectives[0] <= limits[0] && self.objectives[1] <= limits[1]
    }
}

/// Where to search. A problem with no neighbourhoods may always search the whole.
#[derive(Debug)]
#[non_exhaustive]
pub enum Scope<'a, S> {
    /// Among all solutions.
    Whole,
    /// Among those that keep each decision on which `guide` and the query's relaxation agree.
    Rins {
        /// A solution for a neighbouring budget. It may break the query's limits.
        guide: &'a S,
    },
    /// Among those that differ from `centre` in at most `radius` binary decisions.
    LocalBranching {
        /// The middle of the Hamming ball. It may break the query's limits.
        centre: &'a S,
        /// The most decisions that may change.
        radius: usize,
    },
}

/// A single-objective sub-problem.
#[derive(Debug)]
#[non_exhaustive]
pub struct Query<'a, S> {
    /// What to minimise. Ties may fall either way.
    pub objective: Objective,
    /// The most that each objective may be: `Steps::MAX` for no limit.
    pub limits: [Steps; 2],
    /// Where to search.
    pub scope: Scope<'a, S>,
    /// The best known point within the limits. An answer need only report a better one.
    pub start: Option<&'a Point<S>>,
    /// The nodes after which to give up with [`End::NodeLimit`].
    pub node_limit: Option<u64>,
}

/// Why a search returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// It went through its scope, to the gap that the problem allows itself.
    Finished,
    /// It used up the query's nodes. The sweep goes on.
    NodeLimit,
    /// Time is up, or the user interrupted. The sweep ends with what it has.
    Stopped,
}

/// What a search found and what it proved.
#[derive(Clone, Debug)]
pub struct Answer<S> {
    /// The best solution found within the limits.
    pub best: Option<Point<S>>,
    /// No solution of the *whole* problem within the limits has a lower value of the query's objective.
    /// `Steps::MAX` says that there is none, and `Steps::MIN` says nothing. A neighbourhood's own bound does
    /// not belong here, though its relaxation's does.
    pub bound: Steps,
    /// Why the search returned.
    pub end: End,
}

/// A problem with two objectives, both bounded below, that can minimise one under limits on both.
pub trait Problem {
    /// What stands behind a point.
    type Solution: Clone;
    /// A failure that ends the sweep with no frontier.
    type Error;

    /// Solves one sub-problem. The problem keeps its own clock, and answers [`End::Stopped`] when it runs out.
    fn minimize(&mut self, query: &Query<'_, Self::Solution>) -> Result<Answer<Self::Solution>, Self::Error>;

    /// Sees the frontier after each answer, to show progress or to save it.
    fn observe(&mut self, _frontier: &Frontier<Self::Solution>) {}
}
