//! What a frontier method asks of a problem, and what it is told.

use super::{Frontier, Objective, Point, Steps};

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

    /// Asked once the bounds prove a frontier whole in steps: whether that proof holds for the true objectives too.
    /// A problem that rounds its objectives to steps must look between the steps here.
    fn confirm(&mut self, _frontier: &Frontier<Self::Solution>) -> Result<bool, Self::Error> {
        Ok(true)
    }

    /// Sees the frontier after each answer, to show progress or to save it.
    fn observe(&mut self, _frontier: &Frontier<Self::Solution>) {}
}
