//! Two staircases: the points found, above, and the bounds proven, below.
//!
//! Both are kept by rising first objective and strictly falling second, so no point is even weakly dominated.

use std::ops::RangeInclusive;

use super::{Objective, Point, Steps};

/// No solution whose first objective is at most `budget` has a second objective below `bound`.
#[derive(Clone, Copy, Debug)]
struct LowerBound {
    budget: Steps,
    bound: Steps,
}

/// The best known point for each budget in a range, and what is proven about it.
#[derive(Clone, Debug)]
pub struct Frontier<S> {
    budgets: RangeInclusive<Steps>,
    points: Vec<Point<S>>,
    lower_bounds: Vec<LowerBound>,
    /// False once the problem has failed to [confirm](super::Problem::confirm) the proof in steps.
    is_confirmed: bool,
}

impl<S> Frontier<S> {
    pub(crate) fn new(budgets: RangeInclusive<Steps>) -> Self {
        Self { budgets, points: Vec::new(), lower_bounds: Vec::new(), is_confirmed: true }
    }

    /// The points, by rising first objective. Only the first may cost less than the lowest budget.
    pub fn points(&self) -> &[Point<S>] {
        &self.points
    }

    /// A proven bound on the second objective of every solution whose first is at most `budget`.
    /// It is `Steps::MAX` if there is no such solution, and `Steps::MIN` if nothing is proven.
    pub fn lower_bound(&self, budget: Steps) -> Steps {
        let at = self.lower_bounds.partition_point(|known| known.budget < budget);
        self.lower_bounds.get(at).map_or(Steps::MIN, |known| known.bound)
    }

    /// Whether the bounds prove that every point is non-dominated, and that none is missing.
    pub fn is_complete(&self) -> bool {
        self.is_confirmed && self.bounds_meet_points()
    }

    /// Whether it is whole in steps, but the problem could not rule out points between the steps.
    pub fn may_lack_points_between_steps(&self) -> bool {
        !self.is_confirmed
    }

    pub(super) fn set_confirmed(&mut self, is_confirmed: bool) {
        self.is_confirmed = is_confirmed;
    }

    /// Whether it is whole in steps.
    pub(super) fn bounds_meet_points(&self) -> bool {
        let (mut least, highest) = (Steps::MAX, *self.budgets.end());
        for point in &self.points {
            let [first, second] = point.objectives;
            let needed = if first <= *self.budgets.start() { second + 1 } else { least };
            if self.lower_bound(first - 1) < needed {
                return false;
            }
            least = second;
        }
        self.lower_bound(highest) >= least
    }

    pub(crate) fn budgets(&self) -> &RangeInclusive<Steps> {
        &self.budgets
    }

    /// Each budget at which [`lower_bound`](Self::lower_bound) is about to fall, and the bound there.
    pub(crate) fn lower_bounds(&self) -> impl Iterator<Item = (Steps, Steps)> {
        self.lower_bounds.iter().map(|known| (known.budget, known.bound))
    }

    /// The known point within the limits that is best in one objective.
    pub(crate) fn best(&self, objective: Objective, limits: [Steps; 2]) -> Option<&Point<S>> {
        let at = match objective {
            Objective::First => self.points.partition_point(|point| point.objectives[1] > limits[1]),
            Objective::Second => {
                self.points.partition_point(|point| point.objectives[0] <= limits[0]).checked_sub(1)?
            }
        };
        self.points.get(at).filter(|point| point.is_within(limits))
    }

    /// Adds a point, unless one as good is known or it is the best for no budget in the range.
    pub(crate) fn insert(&mut self, point: Point<S>) {
        let (lowest, highest) = (*self.budgets.start(), *self.budgets.end());
        if point.objectives[0] > highest || self.best(Objective::Second, point.objectives).is_some() {
            return;
        }
        let from = self.points.partition_point(|other| other.objectives[0] < point.objectives[0]);
        let to = self.points.partition_point(|other| other.objectives[1] >= point.objectives[1]);
        self.points.splice(from..to, [point]);
        let affordable = self.points.partition_point(|other| other.objectives[0] <= lowest);
        self.points.drain(..affordable.saturating_sub(1));
    }

    /// Records that no solution within the limits has `objective` below `bound`.
    pub(crate) fn prove(&mut self, objective: Objective, mut limits: [Steps; 2], bound: Steps) {
        if bound == Steps::MIN {
            return;
        }
        if bound < Steps::MAX {
            limits[objective.index()] = limits[objective.index()].min(bound - 1);
        }
        let new = LowerBound { budget: limits[0], bound: limits[1].saturating_add(1) };
        if self.lower_bound(new.budget) < new.bound {
            let from = self.lower_bounds.partition_point(|known| known.bound > new.bound);
            let to = self.lower_bounds.partition_point(|known| known.budget <= new.budget);
            self.lower_bounds.splice(from..to, [new]);
        }
    }

    /// Whether the bounds prove that no solution lies within the limits.
    pub(super) fn excludes(&self, limits: [Steps; 2]) -> bool {
        let bound = self.lower_bound(limits[0]);
        bound == Steps::MAX || bound > limits[1]
    }
}
