//! A node as plain data, waiting or being worked on.

use std::sync::Arc;

use crate::callback::NodeData;
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::reformulation::Literal;
use crate::subproblem::Basis;
use crate::trace::PruneReason;

/// What one node adds to its parent. Nodes share the links above them.
#[derive(Debug, Default)]
pub(super) struct Link {
    pub parent: Option<Arc<Link>>,
    /// Whether the first bound is a branching, not a deduction.
    pub is_decision: bool,
    pub bounds: Vec<Bound>,
    pub rows: Vec<Arc<Cut>>,
}

impl Drop for Link {
    /// Frees a long chain in a loop, where recursion would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.parent.take();
        }
    }
}

/// The branching that made a node, from which the pseudocosts learn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub var: usize,
    pub is_up: bool,
    pub distance: f64,
    pub parent_objective: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub id: u64,
    pub parent: Option<u64>,
    pub depth: usize,
    /// No solution in the node is better: it is at least the parent's bound, and comes from a checked dual or
    /// from the callback.
    pub bound: f64,
    /// A guess at the best solution in the node.
    pub estimate: f64,
    pub path: Option<Arc<Link>>,
    pub basis: Option<Arc<Basis>>,
    pub decision: Option<Decision>,
    pub data: Option<NodeData>,
}

impl Node {
    pub fn root(id: u64, bound: f64) -> Self {
        Node { id, bound, estimate: bound, ..Node::default() }
    }

    /// The links from the node's own up to the root's.
    pub fn links(&self) -> impl Iterator<Item = &Arc<Link>> {
        std::iter::successors(self.path.as_ref(), |link| link.parent.as_ref())
    }

    /// About the memory that the node holds. A tree has as many inner nodes as open ones, so its parent's links count.
    pub fn bytes(&self) -> usize {
        let of_link = |link: &Arc<Link>| {
            let entries: usize = link.rows.iter().map(|row| row.line().len()).sum();
            size_of::<Link>() + size_of::<Bound>() * (link.bounds.capacity() + entries)
        };
        2 * size_of::<Node>()
            + self.links().take(3).map(of_link).sum::<usize>()
            + self.basis.as_ref().map_or(0, |basis| basis.bytes())
    }
}

/// The node whose bounds and rows the subproblem has.
pub(super) struct ActiveNode {
    pub node: Node,
    /// The length of the trail when the node's own path had been applied.
    pub mark: usize,
    pub local_rows: Vec<Arc<Cut>>,
    /// The rounds of cuts so far.
    pub round: usize,
    /// Whether the simplex was set to its tightest tolerance for this node.
    pub is_strict: bool,
}

/// How a step of the work on a node ended.
pub(super) enum Flow {
    /// The relaxation changed.
    SolveAgain,
    Prune(PruneReason),
    /// The node has children, or went back to the queue, or was given up.
    Done,
    /// The root has finished its cuts, and the search may want to restart.
    Pause,
    /// The objective has no limit from any solution in which these literals are false.
    Unbounded(Vec<Literal>),
}
