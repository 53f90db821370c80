//! Relaxators: bounds that do not come from the linear relaxation, such as Lagrangian or combinatorial ones.

use std::any::Any;
use std::sync::Arc;

use dyn_clone::DynClone;

use super::node::{NodeView, check_length, extends_node_view};
use crate::Error;
use crate::callback::NodeData;
use crate::domain::Bound;
use crate::subproblem::Subproblem;
use crate::trace::Origin;

/// Bounds a node before its linear relaxation is solved. The node keeps the strongest bound known, which orders it, prunes it
/// and counts towards the solve's bound. With [`set_point`](RelaxationView::set_point) it stands in for the linear relaxation.
///
/// A bound that is too high makes the answer wrong: test yours with
/// [`Settings::debug_solution`](crate::Settings::debug_solution).
pub trait Relaxator: DynClone + Send + Sync {
    /// Called once for each node, after propagation. The view's point is still another node's. An error ends the solve.
    fn relax(&mut self, node: &mut RelaxationView) -> Result<Relaxed, Error>;
}

dyn_clone::clone_trait_object!(Relaxator);

/// A relaxator's answer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Relaxed {
    /// No solution within the node's bounds has a lower objective than this, the problem's offset included.
    Bound(f64),
    /// There is no solution within the node's bounds.
    Infeasible,
    /// It has nothing to say of this node.
    Skipped,
}

/// What one call of a relaxator has left.
pub(crate) struct Answer {
    /// Infinite if the node is empty, and `None` if it was skipped.
    pub bound: Option<f64>,
    pub point: Option<Vec<f64>>,
}

/// Calls a relaxator on the subproblem's present bounds, and checks what it says.
pub(crate) fn ask(
    relaxator: &mut dyn Relaxator,
    sub: &mut Subproblem,
    warm_start: &mut Option<NodeData>,
    is_trial: bool,
) -> Result<Answer, Error> {
    let (work, mut point) = (sub.work(), None);
    let relaxed = NodeView::show(sub, work, |node| {
        relaxator.relax(&mut RelaxationView { node, warm_start, point: &mut point, is_trial })
    })?;
    let bound = match relaxed {
        Relaxed::Bound(bound) if bound.is_nan() => {
            return Err(Error::Invalid("a relaxator gave NaN as a bound".into()));
        }
        Relaxed::Bound(bound) => bound,
        Relaxed::Infeasible => f64::INFINITY,
        Relaxed::Skipped => return Ok(Answer { bound: None, point: None }),
    };
    sub.check_bound(|| bound, "a relaxator");
    Ok(Answer { bound: Some(bound), point })
}

/// A relaxator's view of a node.
pub struct RelaxationView<'v, 'a> {
    node: NodeView<'v, 'a>,
    warm_start: &'v mut Option<NodeData>,
    point: &'v mut Option<Vec<f64>>,
    is_trial: bool,
}

extends_node_view!(RelaxationView);

impl RelaxationView<'_, '_> {
    /// Gives the relaxation's own solution, with one value for each variable. If that is fractional, the node gets no linear
    /// relaxation, cuts, heuristics or callback: it is split at this point. The pseudocosts then learn from this relaxator's
    /// bounds, and strong branching calls it for the children. It is called again for a node whose bounds have changed.
    ///
    /// A whole point goes on to the linear relaxation, so [`offer`](Self::offer) it if it is a solution.
    pub fn set_point(&mut self, point: Vec<f64>) -> Result<(), Error> {
        check_length(&point, self.problem().vars())?;
        if point.iter().any(|value| !value.is_finite()) {
            return Err(Error::Invalid("a relaxator gave a point that is not finite".into()));
        }
        *self.point = Some(point);
        Ok(())
    }

    /// Whether this is a child that strong branching only looks at. A quick bound will do, and nothing else is kept.
    pub fn is_trial(&self) -> bool {
        self.is_trial
    }

    /// Tightens a bound in this node and under it. It may rule out only solutions that are worse than the cutoff.
    pub fn tighten(&mut self, bound: Bound) {
        if !self.sub.withholds_cutoff() {
            let bound = self.sound(bound);
            self.node.sub.checked("a relaxator", |domain| domain.assume(bound));
        }
    }

    /// What a relaxator last kept with this node or the nearest one above it, if it has this type.
    pub fn warm_start<T: Any>(&self) -> Option<&T> {
        self.warm_start.as_ref()?.0.downcast_ref()
    }

    /// Keeps a value, such as multipliers, with the node and those under it.
    pub fn set_warm_start(&mut self, value: impl Any + Send + Sync) {
        *self.warm_start = Some(NodeData(Arc::new(value)));
    }

    /// Offers a point, as [a heuristic](super::ProbingView::offer) does.
    pub fn offer(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        self.node.offer_point(point, origin)
    }

    /// The same, with one value for each variable of the model.
    pub fn offer_in_model(&mut self, values: Vec<f64>, origin: Origin) -> Result<(), Error> {
        self.node.offer_model_values(values, origin)
    }

    /// Counts work of your own, about one unit for each entry of the matrix that you read.
    pub fn add_work(&mut self, work: u64) {
        self.node.sub.add_work(work);
    }
}
