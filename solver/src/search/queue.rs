//! Open nodes, and the order in which they are taken.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::node::Node;
use crate::plugin::{NodeSelector, Plunge};

/// A node's place among the bounds. The least comes first.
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

pub(crate) struct NodeQueue {
    selector: Arc<dyn NodeSelector>,
    /// The nodes that wait, the best bound first, each with the selector's priority.
    waiting: BTreeMap<Rank, (Node, i64)>,
    by_priority: BTreeSet<(i64, Rank)>,
    waiting_bytes: usize,
    /// The children and siblings along the current plunge, the next to take last.
    plunge: Vec<Node>,
    backtracks: usize,
    last_taken: Option<u64>,
    /// While set, every plunge goes on, so that the tree hardly grows.
    pub saves_memory: bool,
}

impl NodeQueue {
    pub fn new(selector: Arc<dyn NodeSelector>) -> Self {
        NodeQueue {
            selector,
            waiting: BTreeMap::new(),
            by_priority: BTreeSet::new(),
            waiting_bytes: 0,
            plunge: Vec::new(),
            backtracks: 0,
            last_taken: None,
            saves_memory: false,
        }
    }

    /// An empty queue with the same order.
    pub fn empty_like(&self) -> Self {
        NodeQueue::new(Arc::clone(&self.selector))
    }

    pub fn len(&self) -> usize {
        self.waiting.len() + self.plunge.len()
    }

    pub fn bytes(&self) -> usize {
        self.waiting_bytes + self.plunge.iter().map(Node::bytes).sum::<usize>()
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        let bounds = self.plunge.iter().map(|node| node.bound).chain(self.waiting_bounds().next());
        bounds.fold(f64::INFINITY, f64::min)
    }

    /// The bounds of the nodes outside the plunge, the least first.
    pub fn waiting_bounds(&self) -> impl Iterator<Item = f64> {
        self.waiting.values().map(|entry| entry.0.bound)
    }

    /// Adds a child of the last node. The one added last is offered to the selector first.
    pub fn push_child(&mut self, node: Node) {
        self.plunge.push(node);
    }

    pub fn push(&mut self, node: Node) {
        let (rank, priority) = (Rank::of(&node), sortable(self.selector.priority(&node.as_open())));
        self.by_priority.insert((priority, rank));
        self.waiting_bytes += node.bytes();
        self.waiting.insert(rank, (node, priority));
    }

    /// The waiting node with the least bound.
    pub fn pop_best(&mut self) -> Option<Node> {
        self.take(*self.waiting.keys().next()?)
    }

    /// The waiting node that the selector puts first.
    pub fn pop_preferred(&mut self) -> Option<Node> {
        self.take(self.by_priority.first()?.1)
    }

    fn take(&mut self, rank: Rank) -> Option<Node> {
        let (node, priority) = self.waiting.remove(&rank)?;
        self.by_priority.remove(&(priority, rank));
        self.waiting_bytes -= node.bytes();
        Some(node)
    }

    /// Takes over all of another queue's nodes but its plunge.
    pub fn take_waiting(&mut self, other: &mut NodeQueue) {
        if self.waiting.len() < other.waiting.len() {
            std::mem::swap(&mut self.waiting, &mut other.waiting);
            std::mem::swap(&mut self.by_priority, &mut other.by_priority);
            std::mem::swap(&mut self.waiting_bytes, &mut other.waiting_bytes);
        }
        while let Some(node) = other.pop_best() {
            self.push(node);
        }
    }

    pub fn end_plunge(&mut self) {
        while let Some(node) = self.plunge.pop() {
            self.push(node);
        }
        self.backtracks = 0;
    }

    /// The next node to work on, where one with the bound `cutoff` needs no search. The open nodes that are not in this queue
    /// have `bound_of_rest`.
    pub fn next(&mut self, cutoff: f64, bound_of_rest: f64) -> Option<Node> {
        let best_bound = self.bound().min(bound_of_rest);
        let node = loop {
            let Some(node) = self.plunge.pop() else {
                self.backtracks = 0;
                break self.pop_preferred()?;
            };
            self.backtracks += usize::from(node.parent != self.last_taken);
            let plunge = Plunge { best_bound, cutoff, backtracks: self.backtracks };
            if self.saves_memory || self.selector.plunges(&node.as_open(), &plunge) {
                break node;
            }
            self.push(node);
        };
        self.last_taken = Some(node.id);
        Some(node)
    }
}
