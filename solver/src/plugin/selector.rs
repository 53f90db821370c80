//! Node selectors: the order in which open nodes are taken.

/// Orders the open nodes. Any order leaves the answer right.
///
/// After a branching the search may *plunge*: it takes a child, then a child of that, and at a dead end the nearest sibling.
/// That is cheap, since the relaxation changes little. A node that the plunge passes over waits in a queue.
pub trait NodeSelector: Send + Sync {
    /// A node's place in the queue. The least is taken first, and among equals the best bound.
    fn priority(&self, node: &OpenNode) -> f64 {
        node.bound
    }

    /// Whether the plunge goes on with this child or sibling.
    fn plunges(&self, node: &OpenNode, plunge: &Plunge) -> bool;
}

/// A node that is not solved yet. Objectives are minimised.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OpenNode {
    /// The number of branchings above it.
    pub depth: usize,
    /// No solution in it is better than this.
    pub bound: f64,
    /// What the pseudocosts expect of its best solution.
    pub estimate: f64,
}

/// How the search stands during a plunge.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plunge {
    /// The least bound of an open node.
    pub best_bound: f64,
    /// A node with this bound needs no search. It is infinite until there is a solution.
    pub cutoff: f64,
    /// How often the plunge has gone back up to a sibling, this step included.
    pub backtracks: usize,
}
