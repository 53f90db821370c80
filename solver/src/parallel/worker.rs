//! A tree worker, and what the dispatcher knows of it, also while it is away on a thread.

use std::sync::Arc;

use crate::job::SearchState;
use crate::search::{NodeQueue, Tree};
use crate::subproblem::Subproblem;

/// The least and the most nodes that a worker is dealt at once. Its batch doubles when it has run out, and otherwise
/// shrinks by an eighth, since the best nodes should not wait in its hands.
const BATCH_SIZES: (usize, usize) = (2, 1024);

/// A serial tree that holds some of the open nodes, with a relaxation of its own.
pub(super) struct TreeWorker<'a> {
    pub tree: Tree,
    pub sub: Subproblem<'a>,
}

impl TreeWorker<'_> {
    /// Another worker for the same tree, once this one has finished the root. Their nodes are numbered in turn.
    pub fn sibling(&self, number: usize) -> Self {
        let state = SearchState {
            thread: number,
            is_quiet: true,
            partial_solutions: Vec::new(),
            clock: Arc::default(),
            ..self.sub.state.clone()
        };
        let sub = self.sub.sibling(state);
        let mut tree = self.tree.sibling(&sub, number as u64);
        (tree.nodes.next_id, tree.nodes.id_step) =
            (self.tree.nodes.next_id + number as u64, self.tree.nodes.id_step);
        TreeWorker { tree, sub }
    }
}

/// What a worker has done, and the nodes that it holds.
#[derive(Clone, Copy)]
pub(super) struct Status {
    pub work: u64,
    pub opened: u64,
    pub open_nodes: u64,
    pub bytes: usize,
    pub bound: f64,
}

impl Status {
    fn of(TreeWorker { tree, sub }: &TreeWorker) -> Self {
        Status {
            work: tree.work(sub),
            opened: tree.nodes.opened,
            open_nodes: tree.open_nodes(),
            bytes: tree.nodes.queue.bytes(),
            bound: tree.bound(),
        }
    }
}

pub(super) struct WorkerSlot<'a> {
    /// Absent until its time slice is closed.
    pub worker: Option<Box<TreeWorker<'a>>>,
    /// As it was when the worker last left.
    pub status: Status,
    batch_size: usize,
}

impl<'a> WorkerSlot<'a> {
    pub fn new(worker: TreeWorker<'a>) -> Self {
        WorkerSlot { status: Status::of(&worker), batch_size: BATCH_SIZES.0, worker: Some(Box::new(worker)) }
    }

    /// Moves the worker's waiting nodes to the shared queue. It keeps its plunge.
    pub fn hand_in(&mut self, queue: &mut NodeQueue) {
        let Some(worker) = &mut self.worker else { return };
        let has_nodes = worker.sub.needs_search(worker.tree.bound());
        let size = if has_nodes { self.batch_size * 7 / 8 } else { 2 * self.batch_size };
        self.batch_size = size.clamp(BATCH_SIZES.0, BATCH_SIZES.1);
        queue.take_waiting(&mut worker.tree.nodes.queue);
        self.status = Status::of(worker);
    }

    pub fn give_up_plunge(&mut self, queue: &mut NodeQueue) {
        if let Some(worker) = &mut self.worker {
            worker.tree.nodes.queue.end_plunge();
            queue.take_waiting(&mut worker.tree.nodes.queue);
            self.status = Status::of(worker);
        }
    }

    /// How many of the waiting nodes the worker would have to work on, up to a most.
    pub fn useful_nodes(&self, queue: &NodeQueue, most: usize) -> usize {
        let Some(worker) = &self.worker else { return 0 };
        queue.waiting_bounds().take(most).take_while(|&bound| worker.sub.needs_search(bound)).count()
    }

    /// Gives the worker its batch, as one of so many. Returns whether it then has a node to work on.
    pub fn deal(&mut self, queue: &mut NodeQueue, workers: usize) -> bool {
        let batch = self.useful_nodes(queue, workers * self.batch_size).div_ceil(workers);
        let Some(worker) = &mut self.worker else { return false };
        for place in 0..batch {
            let node = if place == 0 { queue.pop_best() } else { queue.pop_preferred() };
            node.into_iter().for_each(|node| worker.tree.nodes.queue.push(node));
        }
        self.status = Status::of(worker);
        worker.sub.needs_search(self.status.bound)
    }
}
