//! Relaxators: bounds that do not come from the linear relaxation, such as Lagrangian or combinatorial ones.

use std::any::Any;
use std::sync::Arc;

use dyn_clone::DynClone;

use super::node::{NodeView, extends_node_view};
use crate::Error;
use crate::callback::NodeData;
use crate::domain::Bound;
use crate::trace::Origin;

/// Bounds a node before its linear relaxation is solved. The node keeps the strongest bound known, which orders it, prunes it
/// and counts towards the solve's bound.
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

/// A relaxator's view of a node.
pub struct RelaxationView<'v, 'a> {
    node: NodeView<'v, 'a>,
    warm_start: &'v mut Option<NodeData>,
}

extends_node_view!(RelaxationView);

impl<'v, 'a> RelaxationView<'v, 'a> {
    pub(crate) fn new(node: NodeView<'v, 'a>, warm_start: &'v mut Option<NodeData>) -> Self {
        RelaxationView { node, warm_start }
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
