//! A child as the callback describes it.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::model::{Constraint, Var};

/// What a callback keeps with a node. The engine only hands it on.
#[derive(Clone, Debug)]
pub(crate) struct NodeData(pub Arc<dyn Any + Send + Sync>);

impl UnwindSafe for NodeData {}
impl RefUnwindSafe for NodeData {}

/// What one child adds to its parent.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Branch {
    pub(crate) rows: Vec<Constraint>,
    pub(crate) bound: Option<f64>,
    pub(crate) estimate: Option<f64>,
    pub(crate) data: Option<NodeData>,
}

impl Branch {
    /// A child with no restriction yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps a variable between two bounds. Either may be infinite.
    pub fn bounds(self, var: Var, lower: f64, upper: f64) -> Self {
        self.row(Constraint::between(lower, [(var, 1.0)], upper))
    }

    /// Adds a row.
    pub fn row(mut self, row: Constraint) -> Self {
        self.rows.push(row);
        self
    }

    /// Promises that no solution in the child is better than this. The parent's bound holds in any case.
    pub fn bound(self, objective: f64) -> Self {
        Self { bound: Some(objective), ..self }
    }

    /// Guesses the best objective in the child. Of nodes with equal bounds, the better guess is taken first.
    pub fn estimate(self, objective: f64) -> Self {
        Self { estimate: Some(objective), ..self }
    }

    /// Gives the child data in place of its parent's. It may stand for a restriction that only the callback knows.
    pub fn data(self, data: impl Any + Send + Sync) -> Self {
        Self { data: Some(NodeData(Arc::new(data))), ..self }
    }
}
