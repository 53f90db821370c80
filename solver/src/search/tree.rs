//! Open nodes, and the order in which they are taken: plunge down from the node with the best bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::cut_lp::Basis;
use crate::cuts::Cut;
use crate::domain::Bound;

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
pub(super) struct Origin {
    pub var: usize,
    pub is_up: bool,
    pub distance: f64,
    pub parent_objective: f64,
}

#[derive(Debug)]
pub(super) struct Node {
    pub id: u64,
    pub parent: Option<u64>,
    pub depth: usize,
    /// No solution in the node is better: it is at least the parent's bound, and comes from a checked dual.
    pub bound: f64,
    /// A guess at the best solution in the node.
    pub estimate: f64,
    pub path: Option<Arc<Link>>,
    pub basis: Option<Arc<Basis>>,
    pub origin: Option<Origin>,
}

impl Node {
    pub fn root(id: u64, bound: f64) -> Self {
        Node { id, parent: None, depth: 0, bound, estimate: bound, path: None, basis: None, origin: None }
    }
}

impl Ord for Node {
    /// The greater node is the one to take first.
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .bound
            .total_cmp(&self.bound)
            .then(other.estimate.total_cmp(&self.estimate))
            .then(self.id.cmp(&other.id))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Node {}

/// A plunge goes on while a node's bound is within this share of the way from the best bound to the cutoff.
const PLUNGE_SHARE: f64 = 0.5;
/// A plunge ends after this many steps back up.
const MAX_BACKTRACKS: usize = 10;

#[derive(Debug, Default)]
pub(super) struct Tree {
    queue: BinaryHeap<Node>,
    /// The children and siblings along the current plunge, the next to take last.
    plunge: Vec<Node>,
    backtracks: usize,
    last_taken: Option<u64>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.queue.len() + self.plunge.len()
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        self.plunge.iter().chain(self.queue.peek()).fold(f64::INFINITY, |least, node| node.bound.min(least))
    }

    /// Adds a child of the last node. The one added last is taken first.
    pub fn push_child(&mut self, node: Node) {
        self.plunge.push(node);
    }

    pub fn push(&mut self, node: Node) {
        self.queue.push(node);
    }

    pub fn pop_best(&mut self) -> Option<Node> {
        self.queue.pop()
    }

    pub fn end_plunge(&mut self) {
        self.queue.extend(self.plunge.drain(..));
        self.backtracks = 0;
    }

    /// The next node to work on. A node whose bound is past `goal` is never plunged into.
    pub fn next(&mut self, goal: f64) -> Option<Node> {
        let best = self.bound();
        let limit = if best.is_finite() { best + PLUNGE_SHARE * (goal - best).max(0.0) } else { goal };
        let node = loop {
            let Some(node) = self.plunge.pop() else {
                self.backtracks = 0;
                break self.queue.pop()?;
            };
            self.backtracks += usize::from(node.parent != self.last_taken);
            if node.bound <= limit && self.backtracks <= MAX_BACKTRACKS {
                break node;
            }
            self.queue.push(node);
        };
        self.last_taken = Some(node.id);
        Some(node)
    }
}
