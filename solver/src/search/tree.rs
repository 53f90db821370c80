//! Open nodes, and the order in which they are taken: plunge down from the node with the best bound.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cut_lp::Basis;
use crate::callback::NodeData;
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::settings::NodeOrder;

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
    /// No solution in the node is better: it is at least the parent's bound, and comes from a checked dual or
    /// from the callback.
    pub bound: f64,
    /// A guess at the best solution in the node.
    pub estimate: f64,
    pub path: Option<Arc<Link>>,
    pub basis: Option<Arc<Basis>>,
    pub origin: Option<Origin>,
    pub data: Option<NodeData>,
}

impl Node {
    pub fn root(id: u64, bound: f64) -> Self {
        Node {
            id,
            parent: None,
            depth: 0,
            bound,
            estimate: bound,
            path: None,
            basis: None,
            origin: None,
            data: None,
        }
    }

    pub fn rank(&self) -> Rank {
        Rank { bound: sortable(self.bound), estimate: sortable(self.estimate), age: Reverse(self.id) }
    }
}

/// A node's place in the queue. The least comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    bound: i64,
    estimate: i64,
    age: Reverse<u64>,
}

/// An integer that sorts as the number does.
fn sortable(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// A plunge goes on while a node's bound is within this share of the way from the best bound to the cutoff.
const PLUNGE_SHARE: f64 = 0.5;
/// A plunge ends after this many steps back up.
const MAX_BACKTRACKS: usize = 10;

#[derive(Debug, Default)]
pub(super) struct Tree {
    order: NodeOrder,
    /// The nodes that wait, the best bound first.
    queue: BTreeMap<Rank, Node>,
    /// The same nodes by their estimates, if the order asks for that.
    by_estimate: BTreeSet<(i64, Rank)>,
    /// The children and siblings along the current plunge, the next to take last.
    plunge: Vec<Node>,
    backtracks: usize,
    last_taken: Option<u64>,
}

impl Tree {
    pub fn new(order: NodeOrder) -> Self {
        Tree { order, ..Tree::default() }
    }

    pub fn clear(&mut self) {
        *self = Tree::new(self.order);
    }

    pub fn len(&self) -> usize {
        self.queue.len() + self.plunge.len()
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        let nodes = self.plunge.iter().chain(self.queue.values().next());
        nodes.fold(f64::INFINITY, |least, node| node.bound.min(least))
    }

    /// Adds a child of the last node. The one added last is taken first.
    pub fn push_child(&mut self, node: Node) {
        if self.order == NodeOrder::BestBound { self.push(node) } else { self.plunge.push(node) }
    }

    pub fn push(&mut self, node: Node) {
        let rank = node.rank();
        if self.order == NodeOrder::BestEstimate {
            self.by_estimate.insert((rank.estimate, rank));
        }
        self.queue.insert(rank, node);
    }

    pub fn pop_best(&mut self) -> Option<Node> {
        let (rank, node) = self.queue.pop_first()?;
        self.by_estimate.remove(&(rank.estimate, rank));
        Some(node)
    }

    pub fn end_plunge(&mut self) {
        while let Some(node) = self.plunge.pop() {
            self.push(node);
        }
        self.backtracks = 0;
    }

    /// The next node to work on. A node whose bound is past `goal` is plunged into only depth first.
    pub fn next(&mut self, goal: f64) -> Option<Node> {
        let best = self.bound();
        let limit = if best.is_finite() { best + PLUNGE_SHARE * (goal - best).max(0.0) } else { goal };
        let node = loop {
            let Some(node) = self.plunge.pop() else {
                self.backtracks = 0;
                break match self.by_estimate.pop_first() {
                    Some((_, rank)) => self.queue.remove(&rank)?,
                    None => self.pop_best()?,
                };
            };
            self.backtracks += usize::from(node.parent != self.last_taken);
            if self.order == NodeOrder::DepthFirst
                || (node.bound <= limit && self.backtracks <= MAX_BACKTRACKS)
            {
                break node;
            }
            self.push(node);
        };
        self.last_taken = Some(node.id);
        Some(node)
    }
}
