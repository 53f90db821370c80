//! A node as plain data, waiting or being worked on.

use std::sync::Arc;

use crate::callback::NodeData;
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::plugin::OpenNode;
use crate::reformulation::Literal;
use crate::subproblem::Basis;
use crate::trace::PruneReason;

/// What one node adds to its parent. Nodes share the links above them.
#[derive(Debug, Default)]
pub(crate) struct Link {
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
pub(crate) struct Decision {
    pub var: usize,
    pub is_up: bool,
    pub distance: f64,
    pub parent_objective: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub id: u64,
    pub parent: Option<u64>,
    pub depth: usize,
    /// No solution in the node is better: it is at least the parent's bound, and comes from a checked dual, a
    /// relaxator or the callback.
    pub bound: f64,
    /// A guess at the best solution in the node.
    pub estimate: f64,
    pub path: Option<Arc<Link>>,
    pub basis: Option<Arc<Basis>>,
    pub decision: Option<Decision>,
    /// What the callback keeps with the node, and what the relaxators do.
    pub data: Option<NodeData>,
    pub warm_start: Option<NodeData>,
    /// What a prover holds for it.
    pub proof_bytes: usize,
}

impl Node {
    pub fn root(id: u64, bound: f64) -> Self {
        Node { id, bound, estimate: bound, ..Node::default() }
    }

    /// What a node selector sees of it.
    pub fn as_open(&self) -> OpenNode {
        OpenNode { depth: self.depth, bound: self.bound, estimate: self.estimate }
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
            + self.proof_bytes
            + self.links().take(3).map(of_link).sum::<usize>()
            + self.basis.as_ref().map_or(0, |basis| basis.bytes())
    }
}

/// The node whose bounds and rows the subproblem has.
#[derive(Default)]
pub(super) struct ActiveNode {
    pub node: Node,
    /// The length of the trail when the node's own path had been applied, and when its relaxation was last solved.
    pub mark: usize,
    pub solved_mark: usize,
    pub local_rows: Vec<Arc<Cut>>,
    /// The rounds of cuts so far.
    pub round: usize,
    /// The steps that a node takes only once.
    pub has_had_relaxators: bool,
    pub has_had_heuristics: bool,
    /// The bound of the relaxator whose point the subproblem has, in the place of a linear relaxation's.
    pub stand_in_bound: Option<f64>,
    /// Whether the simplex was set to its tightest tolerance for this node.
    pub is_strict: bool,
}

impl ActiveNode {
    pub fn is_root(&self) -> bool {
        self.node.depth == 0
    }
}

/// How a step of the work on a node ended.
pub(super) enum Flow {
    /// The next step follows.
    Continue,
    /// The bounds or the rows have changed, so the node begins again at the first step.
    SolveAgain,
    /// The same, but the caller has a decision to take first: a limit is reached, or the root has finished its cuts.
    Pause,
    Prune(PruneReason),
    /// The node has children, or was given up.
    Done,
    /// The objective has no limit from any solution in which these literals are false.
    Unbounded(Vec<Literal>),
}
