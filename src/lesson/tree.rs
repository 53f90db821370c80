//! The nodes of a search as its story meets them, and what becomes of each.
//!
//! A node is known by its index here, since the engine may use a number again after a restart.

use rustc_hash::FxHashMap;
use serde::Serialize;

/// What has become of a node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Fate {
    Waiting,
    Active,
    Branched,
    /// Its relaxation gave a solution.
    Solved,
    /// Its bound cannot beat the incumbent.
    Bounded,
    /// It holds no better solution, but may hold worse ones.
    NoBetter,
    Infeasible,
    /// The callback closed it.
    Refused,
    /// It was open at a restart.
    Dropped,
    /// It was open when the search ended.
    LeftOpen,
    /// It was open when the tape ran out.
    Untold,
}

#[derive(Debug, Serialize)]
pub(super) struct Node {
    /// The engine's number for it.
    pub(super) id: u64,
    pub(super) parent: Option<usize>,
    pub(super) heading: String,
    #[serde(flatten)]
    pub(super) branch: Branch,
    #[serde(skip)]
    pub(super) fate: Fate,
    #[serde(skip)]
    pub(super) was_opened: bool,
    /// Its latest bound.
    #[serde(skip)]
    pub(super) bound: Option<f64>,
    /// Its latest relaxation, among the points of the story.
    #[serde(skip)]
    pub(super) point: Option<usize>,
}

/// What a node adds to its parent.
#[derive(Debug, Default, Serialize)]
pub(super) struct Branch {
    /// As in `y <= 1`.
    pub(super) restriction: String,
    pub(super) limits: Vec<Limit>,
    /// The sites that it opens or closes.
    pub(super) fixed: Vec<FixedSite>,
}

/// The bounds that a branch gives a variable.
#[derive(Debug, Serialize)]
pub(super) struct Limit {
    pub(super) var: usize,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FixedSite {
    pub(super) site: usize,
    pub(super) is_open: bool,
}

/// A node's new fate.
#[derive(Debug, Serialize)]
pub(super) struct Change {
    node: usize,
    fate: Fate,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    /// The index for each number since the last restart.
    indices: FxHashMap<u64, usize>,
    changes: Vec<Change>,
}

impl Tree {
    /// The node with this number. One that no branching has made is a root.
    pub(super) fn node(&mut self, id: u64) -> usize {
        match self.indices.get(&id) {
            Some(&node) => node,
            None => self.add(id, None, format!("Node {id}, the root"), Branch::default()),
        }
    }

    /// The node with this number, if it is being solved. A heuristic may work before, after and beside the nodes.
    pub(super) fn active(&self, id: u64) -> Option<usize> {
        self.indices.get(&id).copied().filter(|&node| self.nodes[node].fate == Fate::Active)
    }

    /// The `remark` follows the restriction in the heading.
    pub(super) fn add_child(&mut self, parent: usize, id: u64, branch: Branch, remark: &str) {
        let heading =
            format!("Node {id}, under node {}: {}{remark}", self.nodes[parent].id, branch.restriction);
        self.add(id, Some(parent), heading, branch);
    }

    /// The bounds of all branches from a node up to its root.
    pub(super) fn limits(&self, node: usize) -> impl Iterator<Item = &Limit> {
        let lineage = std::iter::successors(Some(node), |&node| self.nodes[node].parent);
        lineage.flat_map(|node| &self.nodes[node].branch.limits)
    }

    pub(super) fn set_fate(&mut self, node: usize, fate: Fate) {
        self.nodes[node].fate = fate;
        self.nodes[node].was_opened |= fate == Fate::Active;
        self.changes.push(Change { node, fate });
    }

    /// Gives every open node a last fate, and returns how many there were.
    pub(super) fn abandon(&mut self, fate: Fate) -> usize {
        let mut open: Vec<usize> = std::mem::take(&mut self.indices).into_values().collect();
        open.retain(|&node| matches!(self.nodes[node].fate, Fate::Waiting | Fate::Active));
        open.sort_unstable();
        open.iter().for_each(|&node| self.set_fate(node, fate));
        open.len()
    }

    /// The changes since the last call.
    pub(super) fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    fn add(&mut self, id: u64, parent: Option<usize>, heading: String, branch: Branch) -> usize {
        let (node, fate) = (self.nodes.len(), Fate::Waiting);
        self.nodes.push(Node {
            id,
            parent,
            heading,
            branch,
            fate,
            was_opened: false,
            bound: None,
            point: None,
        });
        self.indices.insert(id, node);
        self.set_fate(node, fate);
        node
    }
}
