//! The part of the proof's tree that is still open.
//!
//! A node inherits its parent's conclusion, so the tree can be closed at any time. When both children of a node are closed,
//! their conclusions are joined in one step and they are forgotten.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Scope, Tightening};
use super::objective::{Conclusion, Level, Objective};
use super::stream::{Case, Reason, Step, Stream};

/// The search numbers its root so.
const ROOT: u64 = 0;

/// How a node hangs under its parent.
#[derive(Clone, Copy)]
struct Edge {
    parent: u64,
    assumption: Step,
}

#[derive(Default)]
struct Node {
    edge: Option<Edge>,
    depth: usize,
    /// Its branching, and once it is split what was found in it.
    tightenings: Vec<Arc<Tightening>>,
    conclusion: Option<Conclusion>,
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Leaf,
    Split,
    /// One child is closed, under this assumption.
    HalfClosed(Option<Conclusion>, Step),
}

/// A node on the path to the current one, and the length of the trail before it.
struct PathEntry {
    node: u64,
    mark: usize,
}

pub(super) struct Child {
    pub id: u64,
    pub assumption: Step,
    pub branching: Arc<Tightening>,
}

pub(super) struct Tree {
    nodes: FxHashMap<u64, Node>,
    path: Vec<PathEntry>,
    /// That of the root, once it is closed.
    conclusion: Option<Conclusion>,
}

impl Tree {
    pub fn new() -> Self {
        let nodes = FxHashMap::from_iter([(ROOT, Node::default())]);
        Tree { nodes, path: vec![PathEntry { node: ROOT, mark: 0 }], conclusion: None }
    }

    fn current(&self) -> &PathEntry {
        &self.path[self.path.len() - 1]
    }

    /// That of what is found in the current node.
    pub fn scope(&self) -> Scope {
        if self.path.len() == 1 { Scope::Global } else { Scope::Local }
    }

    pub fn conclusion(&self) -> Option<&Conclusion> {
        self.nodes.get(&self.current().node)?.conclusion.as_ref()
    }

    /// Keeps the current node's conclusion, if it is stronger than the last.
    pub fn conclude(&mut self, conclusion: Conclusion) {
        let id = self.current().node;
        if let Some(node) = self.nodes.get_mut(&id) {
            node.conclusion =
                node.conclusion.take().filter(|old| old.level >= conclusion.level).or(Some(conclusion));
        }
    }

    /// Moves the bounds to those of a node.
    pub fn enter(&mut self, mut id: u64, bounds: &mut Bounds) {
        let mut descent = Vec::new();
        while let Node { edge: Some(edge), depth, .. } = &self.nodes[&id]
            && self.path.get(*depth).is_none_or(|entry| entry.node != id)
        {
            descent.push(std::mem::replace(&mut id, edge.parent));
        }
        let shared = self.nodes[&id].depth + 1;
        self.path.get(shared).inspect(|entry| bounds.backtrack(entry.mark));
        self.path.truncate(shared);
        for node in descent.into_iter().rev() {
            self.path.push(PathEntry { node, mark: bounds.trail().len() });
            self.nodes[&node].tightenings.iter().for_each(|tightening| bounds.push(Arc::clone(tightening)));
        }
    }

    /// Returns how many tightenings the node keeps for them.
    pub fn split(&mut self, children: [Child; 2], bounds: &Bounds) -> usize {
        let (&PathEntry { node: parent, mark }, depth) = (self.current(), self.path.len());
        let conclusion = self.conclusion().cloned();
        self.nodes.entry(parent).and_modify(|node| {
            (node.state, node.tightenings) = (State::Split, bounds.trail()[mark..].to_vec())
        });
        for Child { id, assumption, branching } in children {
            let (edge, conclusion) = (Some(Edge { parent, assumption }), conclusion.clone());
            self.nodes.insert(
                id,
                Node { edge, depth, tightenings: vec![branching], conclusion, state: State::Leaf },
            );
        }
        bounds.trail().len() - mark
    }

    /// Closes a leaf with what is proven for it, and each node above it that then has no open child. A node whose own
    /// conclusion is `enough`, or settles it by now, needs no join, and its subtree drops out of the proof.
    pub fn close(&mut self, mut id: u64, enough: &Level, objective: &Objective, stream: &mut Stream) {
        while let Some(Node { edge, conclusion, .. }) = self.nodes.remove(&id) {
            let Some(Edge { parent, assumption }) = edge else { return self.conclusion = conclusion };
            let Some(node) = self.nodes.get_mut(&parent) else { return };
            let State::HalfClosed(other, other_assumption) = &node.state else {
                return node.state = State::HalfClosed(conclusion, assumption);
            };
            if let (Some(first), Some(second)) = (other, conclusion)
                && !objective.is_settled_by(node.conclusion.as_ref())
                && let level = (&first.level).min(&second.level)
                && node.conclusion.as_ref().is_none_or(|own| own.level < *level.min(enough))
            {
                let cases = [
                    Case { step: first.step, assumption: *other_assumption },
                    Case { step: second.step, assumption },
                ];
                node.conclusion =
                    Some(objective.conclude("join", level.clone(), Reason::Unsplit(cases), stream));
            }
            id = parent;
        }
    }

    /// Closes all leaves, and returns the root's conclusion. That can be no stronger than the least of theirs.
    pub fn finish(mut self, objective: &Objective, stream: &mut Stream) -> Option<Conclusion> {
        let leaves = self.nodes.iter().filter(|entry| matches!(entry.1.state, State::Leaf));
        let least = leaves.clone().map(|entry| entry.1.conclusion.as_ref().map(|own| &own.level)).min();
        let least = least.unwrap_or(Some(&Level::Empty))?.clone();
        let mut leaves: Vec<u64> = leaves.map(|entry| *entry.0).collect();
        leaves.sort_unstable();
        leaves.into_iter().for_each(|leaf| self.close(leaf, &least, objective, stream));
        self.conclusion
    }
}
