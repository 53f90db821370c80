//! What the dispatcher knows of one worker, also while that is on a shift.

use super::queue::NodeQueue;
use super::worker::Worker;
use crate::subproblem::Subproblem;

/// The least and the most nodes that a worker is dealt: more after it has run out, and otherwise fewer, since the best
/// nodes should not wait in its hands.
const DEALT_NODES: (usize, usize) = (2, 1024);

pub(super) struct Seat<'a> {
    /// Absent until its shift is closed.
    pub worker: Option<Box<Worker<'a>>>,
    /// As the worker last left: the least bound and the number of its nodes, and what it had done.
    pub bound: f64,
    pub open_nodes: u64,
    pub work: u64,
    pub strong_work: u64,
    opened: u64,
    appetite: usize,
}

/// Whether a node with this bound has to be worked on.
pub(super) fn is_wanted(sub: &Subproblem, bound: f64) -> bool {
    !sub.cuts_off(bound) && sub.space.objective.round_bound(bound) < sub.job.goal(&sub.state)
}

impl<'a> Seat<'a> {
    pub fn new(worker: Worker<'a>) -> Self {
        Seat {
            bound: worker.bound(),
            open_nodes: worker.open_nodes(),
            work: worker.sub.work(),
            strong_work: worker.brancher.strong_work,
            opened: worker.tree.opened,
            appetite: DEALT_NODES.0,
            worker: Some(Box::new(worker)),
        }
    }

    /// Moves the worker's waiting nodes to the queue. Returns the work and the nodes of its last shift.
    pub fn hand_in(&mut self, queue: &mut NodeQueue) -> (u64, u64) {
        let Some(worker) = &mut self.worker else { return (0, 0) };
        let has_nodes = is_wanted(&worker.sub, worker.bound());
        let appetite = if has_nodes { self.appetite * 7 / 8 } else { 2 * self.appetite };
        self.appetite = appetite.clamp(DEALT_NODES.0, DEALT_NODES.1);
        queue.take_waiting(&mut worker.tree.queue);
        let done = (worker.sub.work() - self.work, worker.tree.opened - self.opened);
        (self.work, self.opened, self.strong_work) =
            (worker.sub.work(), worker.tree.opened, worker.brancher.strong_work);
        self.count_nodes();
        done
    }

    pub fn give_up_plunge(&mut self, queue: &mut NodeQueue) {
        if let Some(worker) = &mut self.worker {
            worker.tree.queue.end_plunge();
            queue.take_waiting(&mut worker.tree.queue);
            self.count_nodes();
        }
    }

    /// How many of the waiting nodes the worker would have to work on, up to a most.
    pub fn wanted_nodes(&self, queue: &NodeQueue, most: usize) -> usize {
        let Some(worker) = &self.worker else { return 0 };
        queue.waiting_bounds().take(most).take_while(|&bound| is_wanted(&worker.sub, bound)).count()
    }

    /// Gives the worker its share, as one of so many. Returns whether it then has a node to work on.
    pub fn deal(&mut self, queue: &mut NodeQueue, workers: usize) -> bool {
        let share = self.wanted_nodes(queue, workers * self.appetite).div_ceil(workers);
        let Some(worker) = &mut self.worker else { return false };
        for place in 0..share {
            let node = if place == 0 { queue.pop_best() } else { queue.pop_preferred() };
            node.into_iter().for_each(|node| worker.tree.queue.push(node));
        }
        let has_node = is_wanted(&worker.sub, worker.bound());
        self.count_nodes();
        has_node
    }

    fn count_nodes(&mut self) {
        if let Some(worker) = &self.worker {
            (self.bound, self.open_nodes) = (worker.bound(), worker.open_nodes());
        }
    }
}
