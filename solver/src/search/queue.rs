//! Open nodes, and the order in which they are taken.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::node::Node;
use crate::settings::NodeOrder;

/// A node's place in the queue. The least comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    bound: i64,
    estimate: i64,
    age: Reverse<u64>,
}

impl Rank {
    fn of(node: &Node) -> Self {
        Rank { bound: sortable(node.bound), estimate: sortable(node.estimate), age: Reverse(node.id) }
    }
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
pub(super) struct NodeQueue {
    order: NodeOrder,
    /// The nodes that wait, the best bound first.
    waiting: BTreeMap<Rank, Node>,
    /// The same nodes by their estimates, if the order asks for that.
    by_estimate: BTreeSet<(i64, Rank)>,
    /// The children and siblings along the current plunge, the next to take last.
    plunge: Vec<Node>,
    backtracks: usize,
    last_taken: Option<u64>,
    waiting_bytes: usize,
    /// While set, the order is depth first.
    pub saves_memory: bool,
}

impl NodeQueue {
    pub fn new(order: NodeOrder) -> Self {
        NodeQueue { order, ..NodeQueue::default() }
    }

    pub fn clear(&mut self) {
        *self = NodeQueue::new(self.order);
    }

    pub fn len(&self) -> usize {
        self.waiting.len() + self.plunge.len()
    }

    pub fn bytes(&self) -> usize {
        self.waiting_bytes + self.plunge.iter().map(Node::bytes).sum::<usize>()
    }

    fn order(&self) -> NodeOrder {
        if self.saves_memory { NodeOrder::DepthFirst } else { self.order }
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        let nodes = self.plunge.iter().chain(self.waiting.values().next());
        nodes.fold(f64::INFINITY, |least, node| node.bound.min(least))
    }

    /// The bounds of the nodes outside the plunge, the least first.
    pub fn waiting_bounds(&self) -> impl Iterator<Item = f64> {
        self.waiting.values().map(|node| node.bound)
    }

    /// Adds a child of the last node. The one added last is taken first.
    pub fn push_child(&mut self, node: Node) {
        if self.order() == NodeOrder::BestBound { self.push(node) } else { self.plunge.push(node) }
    }

    pub fn push(&mut self, node: Node) {
        let rank = Rank::of(&node);
        if self.order == NodeOrder::BestEstimate {
            self.by_estimate.insert((rank.estimate, rank));
        }
        self.waiting_bytes += node.bytes();
        self.waiting.insert(rank, node);
    }

    pub fn pop_best(&mut self) -> Option<Node> {
        self.take(*self.waiting.keys().next()?)
    }

    /// The waiting node that the order takes next.
    pub fn pop_preferred(&mut self) -> Option<Node> {
        match self.by_estimate.first() {
            Some(&(_, rank)) => self.take(rank),
            None => self.pop_best(),
        }
    }

    /// Takes over all of another queue's nodes but its plunge.
    pub fn take_waiting(&mut self, other: &mut NodeQueue) {
        if self.waiting.len() < other.waiting.len() {
            std::mem::swap(&mut self.waiting, &mut other.waiting);
            std::mem::swap(&mut self.by_estimate, &mut other.by_estimate);
            std::mem::swap(&mut self.waiting_bytes, &mut other.waiting_bytes);
        }
        while let Some(node) = other.pop_best() {
            self.push(node);
        }
    }

    fn take(&mut self, rank: Rank) -> Option<Node> {
        let node = self.waiting.remove(&rank)?;
        self.by_estimate.remove(&(rank.estimate, rank));
        self.waiting_bytes -= node.bytes();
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
                break self.pop_preferred()?;
            };
            self.backtracks += usize::from(node.parent != self.last_taken);
            if self.order() == NodeOrder::DepthFirst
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
