//! What a run returns: real plans, each with a proven bound.

use super::Plan;
use crate::instance::Decimal;

/// A plan on the frontier, and how far from the best it can be.
#[derive(Clone, Debug)]
pub struct Point {
    pub(super) plan: Plan,
    pub(super) lower_bound: f64,
    pub(super) model_cvar: Option<f64>,
}

impl Point {
    /// The sites, their cost and their losses.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// No plan that costs less than the next point has a lower CVaR. For the last point, no plan in the budget.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The optimistic value that [`RiskModel::SubsetFixed`](super::RiskModel::SubsetFixed) gave this plan.
    pub fn model_cvar(&self) -> Option<f64> {
        self.model_cvar
    }
}

/// The plans that no other known plan beats in both cost and CVaR.
#[derive(Clone, Debug)]
pub struct Frontier {
    pub(super) points: Vec<Point>,
    pub(super) complete: bool,
    pub(super) gap: f64,
    pub(super) model_frontier: Vec<(Decimal, f64)>,
    pub(super) checkpoint_failure: Option<String>,
}

impl Frontier {
    /// At least one point, by rising cost and falling CVaR.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Whether it is proven that every point is the best at its cost, and that none is missing.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The certified gap: the widest `cvar - lower_bound`, as a fraction of the empty plan's CVaR.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The (cost, value) pairs that [`RiskModel::SubsetFixed`](super::RiskModel::SubsetFixed) took for the
    /// frontier, before its plans were evaluated. Empty for the exact models.
    pub fn model_frontier(&self) -> &[(Decimal, f64)] {
        &self.model_frontier
    }

    /// Why the last save of the checkpoint failed, if it did. The run goes on after such a failure, and the file keeps
    /// the last save that succeeded.
    pub fn checkpoint_failure(&self) -> Option<&str> {
        self.checkpoint_failure.as_deref()
    }
}
