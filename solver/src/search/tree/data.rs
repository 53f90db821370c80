//! What a tree holds, what others may ask of it, and how it is divided and joined.

use std::sync::Arc;

use crate::builtin;
use crate::clock::SHORT_SEARCH;
use crate::plugin::{Heuristic, Plugins, Relaxator, SubMipSolver};
use crate::reformulation::Literal;
use crate::search::brancher::Branching;
use crate::search::cut_loop::{CutLoop, CutPolicy};
use crate::search::first_relaxation::FirstRelaxation;
use crate::search::node::{ActiveNode, Node};
use crate::search::nodes::Nodes;
use crate::search::pruning::{Reductions, report_pruned};
use crate::search::queue::NodeQueue;
use crate::search::schedule::Schedule;
use crate::subproblem::{Root, Subproblem};
use crate::trace::PruneReason;

/// How far the work on the root has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RootStage {
    Cutting,
    /// Its cuts and heuristics are over.
    Branching,
    /// It was done after so much work, with this bound.
    Done {
        work: u64,
        bound: f64,
    },
}

/// What a tree gets from the search, or from the tree before a restart.
#[derive(Clone)]
pub(crate) struct Heritage {
    /// The user's plug-ins, as they were given.
    pub plugins: Arc<Plugins>,
    pub solve_sub_mip: SubMipSolver,
    /// Whether any one optimum will do, so that dual reductions and symmetry may be used.
    pub is_whole: bool,
    pub cut_policy: CutPolicy,
    pub restarts: u64,
    /// The number of the root, and what is proven for it.
    pub root_id: u64,
    pub bound: f64,
}

pub(crate) struct Tree {
    pub nodes: Nodes,
    pub schedule: Schedule,
    /// While not set, the heuristics that follow a node's cuts are left out.
    pub runs_node_heuristics: bool,
    /// The node that was left between two steps.
    pub(super) active: Option<ActiveNode>,
    pub(super) cut_loop: CutLoop,
    pub(super) branching: Branching,
    pub(super) relaxators: Vec<Box<dyn Relaxator>>,
    pub(super) heritage: Heritage,
    pub(super) root_stage: RootStage,
    /// Present while it is paused.
    pub(super) first_relaxation: Option<FirstRelaxation>,
    /// The work from which a long root gets its next heuristics.
    pub(super) next_root_heuristics: u64,
    /// The root after its cuts, if the cutoff was withheld from them.
    pub(super) reusable_root: Option<Root>,
    /// Set by a node whose objective has no limit, from any solution in which these literals are false.
    pub(super) unbounded: Option<Vec<Literal>>,
    /// The relaxations that rounding errors have defeated.
    pub(super) failures: u32,
    /// The work of the trees that were joined to this one.
    joined_work: u64,
}

impl Tree {
    /// A tree whose only node is its root.
    pub fn new(sub: &Subproblem, heritage: Heritage) -> Self {
        let solve_sub_mip = heritage.solve_sub_mip;
        let mut tree =
            Tree::without_nodes(sub, heritage, |heuristics| Schedule::new(heuristics, sub, solve_sub_mip));
        let root = Node::root(tree.nodes.new_id(), tree.heritage.bound);
        tree.nodes.queue.push(root);
        tree
    }

    fn without_nodes(
        sub: &Subproblem,
        heritage: Heritage,
        schedule: impl FnOnce(Vec<Box<dyn Heuristic>>) -> Schedule,
    ) -> Self {
        let Plugins { separators, heuristics, branchers, relaxators, selector } =
            Plugins::clone(&heritage.plugins).before(builtin::plugins(sub.job.settings));
        let order = if sub.is_main() { sub.job.settings.node_order } else { Default::default() };
        let mut nodes = Nodes::new(NodeQueue::new(selector.unwrap_or_else(|| builtin::selector(order))));
        nodes.next_id = heritage.root_id;
        Tree {
            nodes,
            schedule: schedule(heuristics),
            runs_node_heuristics: true,
            active: None,
            cut_loop: CutLoop::new(separators, heritage.cut_policy, heritage.restarts),
            branching: Branching::new(branchers, sub, heritage.is_whole),
            relaxators,
            heritage,
            root_stage: RootStage::Cutting,
            next_root_heuristics: SHORT_SEARCH,
            first_relaxation: None,
            reusable_root: None,
            unbounded: None,
            failures: 0,
            joined_work: 0,
        }
    }

    /// A tree with no nodes, that can take on some of this one's. `stream` sets its random choices apart.
    pub fn sibling(&self, sub: &Subproblem, stream: u64) -> Self {
        let heritage = Heritage { cut_policy: self.cut_loop.policy, ..self.heritage.clone() };
        let mut tree = Tree::without_nodes(sub, heritage, |_| self.schedule.sibling(stream));
        tree.branching.adopt_symmetry(&self.branching);
        tree.root_stage = self.root_stage;
        tree
    }

    /// Takes over a sibling's nodes, and its counts.
    pub fn join(&mut self, mut sibling: Tree) {
        sibling.nodes.queue.end_plunge();
        sibling.active.into_iter().for_each(|active| self.nodes.queue.push(active.node));
        self.nodes.queue.take_waiting(&mut sibling.nodes.queue);
        self.nodes.next_id = self.nodes.next_id.max(sibling.nodes.next_id);
        self.nodes.lost_bound = self.nodes.lost_bound.min(sibling.nodes.lost_bound);
        self.nodes.opened += sibling.nodes.opened;
        self.unbounded = self.unbounded.take().or(sibling.unbounded);
    }

    /// Counts work that was done for this tree on other subproblems.
    pub fn add_joined_work(&mut self, work: u64) {
        self.joined_work += work;
    }

    pub fn work(&self, sub: &Subproblem) -> u64 {
        sub.work() + self.joined_work
    }

    /// What the tree after a restart gets.
    pub fn heritage(&self) -> Heritage {
        Heritage {
            cut_policy: self.cut_loop.policy,
            restarts: self.heritage.restarts + 1,
            root_id: self.nodes.next_id,
            bound: self.bound(),
            ..self.heritage.clone()
        }
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> f64 {
        self.active.iter().fold(self.nodes.queue.bound(), |least, active| least.min(active.node.bound))
    }

    pub fn open_nodes(&self) -> u64 {
        self.nodes.queue.len() as u64 + u64::from(self.has_active_node())
    }

    pub fn has_active_node(&self) -> bool {
        self.active.is_some()
    }

    /// Whether the subproblem stands at a node that is still open, or has just been split.
    pub fn stands_at_open_node(&self) -> bool {
        self.has_active_node() || self.nodes.last_solved.is_some()
    }

    /// The work with which the root was done, if it is.
    pub fn root_work(&self) -> Option<u64> {
        if let RootStage::Done { work, .. } = self.root_stage { Some(work) } else { None }
    }

    pub fn is_unbounded(&self) -> bool {
        self.unbounded.is_some()
    }

    pub fn take_unbounded(&mut self) -> Option<Vec<Literal>> {
        self.unbounded.take()
    }

    pub fn take_reusable_root(&mut self, sub: &mut Subproblem) -> Option<Root> {
        self.reusable_root.take().or_else(|| sub.release_cutoff())
    }

    pub fn root_stage(&self) -> RootStage {
        self.root_stage
    }

    pub fn restarts(&self) -> u64 {
        self.heritage.restarts
    }

    pub fn has_deep_cuts(&self) -> bool {
        self.cut_loop.policy.deep_work > 0
    }

    /// A restart would forget the nodes that were lost to rounding errors, and the root's local rows.
    pub fn can_restart(&self) -> bool {
        self.root_stage != RootStage::Cutting
            && self.nodes.lost_bound == f64::INFINITY
            && self.active.as_ref().is_none_or(|active| active.is_root() && active.local_rows.is_empty())
    }

    pub(super) fn report_pruned(&self, sub: &Subproblem, node: &Node, reason: PruneReason) {
        sub.prover().iter_mut().for_each(|prover| prover.close(node.id));
        let by_plugins = !self.heritage.plugins.is_empty();
        report_pruned(
            sub,
            node,
            reason,
            Reductions { by_symmetry: self.branching.uses_symmetry(), by_plugins },
        );
    }

    /// Closes every open node, as none can beat the cutoff.
    pub fn prune_all(&mut self, sub: &Subproblem) {
        if sub.job.settings.observer.is_some() && self.nodes.opened > 0 {
            self.active.take().into_iter().for_each(|active| self.nodes.queue.push(active.node));
            self.nodes.queue.end_plunge();
            while let Some(node) = self.nodes.queue.pop_best() {
                self.report_pruned(sub, &node, PruneReason::Bound);
            }
        }
        self.clear();
    }

    /// Drops every open node without a report.
    pub fn clear(&mut self) {
        (self.active, self.nodes.queue) = (None, self.nodes.queue.empty_like());
    }
}
