//! Objective space.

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
