//! The open nodes of a tree, and the path to the node that the subproblem stands at.

use std::sync::Arc;

use super::node::{ActiveNode, Flow, Link, Node};
use super::queue::NodeQueue;
use crate::cuts::RETIREMENT_AGE;
use crate::subproblem::Subproblem;
use crate::trace::Event;

pub(crate) struct Nodes {
    pub queue: NodeQueue,
    /// The links whose bounds are on the trail, each with the trail's length before it.
    pub(super) path: Vec<(Arc<Link>, usize)>,
    /// The node whose final basis the simplex still has.
    pub(super) last_solved: Option<u64>,
    /// New nodes are numbered `next_id`, `next_id + id_step`, and so on.
    pub next_id: u64,
    pub id_step: u64,
    /// The least bound of a node that rounding errors made impossible to solve.
    pub lost_bound: f64,
    /// If these are only a part of the open nodes, the least bound of the rest.
    pub bound_of_rest: f64,
    pub opened: u64,
}

impl Nodes {
    pub(super) fn new(queue: NodeQueue) -> Self {
        Nodes {
            queue,
            path: Vec::new(),
            last_solved: None,
            next_id: 0,
            id_step: 1,
            lost_bound: f64::INFINITY,
            bound_of_rest: f64::INFINITY,
            opened: 0,
        }
    }

    pub(super) fn new_id(&mut self) -> u64 {
        self.next_id += self.id_step;
        self.next_id - self.id_step
    }

    pub(super) fn open(&mut self, sub: &mut Subproblem, node: Node) -> ActiveNode {
        let Node { id, parent, depth, bound, .. } = node;
        self.opened += 1;
        sub.enter_node(id, depth);
        sub.emit(|| Event::NodeOpened { node: id, parent, depth, bound: sub.job.signed(bound) });
        self.move_to(sub, &node);
        sub.prover().iter_mut().for_each(|prover| prover.enter(id));
        sub.load_permanent_cuts();
        ActiveNode { node, mark: sub.domain.mark(), ..ActiveNode::default() }
    }

    /// Raises the bound of the whole search as far as this node and the open ones allow.
    pub(super) fn publish_bound(&self, sub: &mut Subproblem, node: &Node) {
        if sub.is_main() {
            let bound = node.bound.min(self.queue.bound()).min(self.bound_of_rest).min(self.lost_bound);
            sub.state.bound =
                sub.state.bound.max(sub.space.objective.round_bound(bound).min(sub.job.best(&sub.state)));
        }
    }

    pub(super) fn give_up(&mut self, active: &ActiveNode) -> Flow {
        self.lost_bound = self.lost_bound.min(active.node.bound);
        Flow::Done
    }

    /// Goes back to the global bounds, so that those which were learnt under a node take effect.
    pub(super) fn leave(&mut self, sub: &mut Subproblem) {
        (self.path, self.last_solved) = (Vec::new(), None);
        sub.domain.reset();
    }

    /// Moves the bounds, the local rows and the basis to those of the node.
    fn move_to(&mut self, sub: &mut Subproblem, node: &Node) {
        let (domain, lp) = (&mut sub.domain, &mut sub.lp);
        let mut links: Vec<&Arc<Link>> = node.links().collect();
        links.reverse();
        let is_child = node.parent.is_some() && node.parent == self.last_solved.take();
        let mut shared =
            self.path.iter().zip(&links).take_while(|(own, link)| Arc::ptr_eq(&own.0, link)).count();
        if !is_child && domain.wants_reset() {
            shared = 0;
        }
        if let Some(&(_, mark)) = self.path.get(shared) {
            domain.backtrack(mark);
        }
        self.path.truncate(shared);
        if shared == 0 {
            domain.reset();
        }
        for link in &links[shared..] {
            if !domain.propagate() {
                break;
            }
            self.path.push((Arc::clone(link), domain.mark()));
            for (place, &bound) in link.bounds.iter().enumerate() {
                if place == 0 && link.is_decision { domain.decide(bound) } else { domain.assume(bound) }
            }
        }
        let rows = || links.iter().flat_map(|link| &link.rows);
        if lp.cuts().any(|cut| cut.is_local) {
            lp.retain_cuts(|cut| !cut.is_local || rows().any(|row| row.key == cut.key));
        }
        lp.add_cuts(rows().cloned());
        if let Some(basis) = node.basis.as_ref().filter(|_| !is_child && !domain.is_empty()) {
            lp.install(basis);
            let batch = 1 + lp.cuts().len() / 8;
            lp.retire_cuts(RETIREMENT_AGE, batch, &mut sub.pool);
        }
    }
}
