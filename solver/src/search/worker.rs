//! One thread's loop over nodes, and the work on each: propagate, solve, cut, and then prune or branch.

use std::sync::Arc;

use super::branching::Brancher;
use super::enforcement::Enforcement;
use super::node::{ActiveNode, Flow, Node};
use super::node_callback::{ask_for_branches, wants_every_node};
use super::separation::CutLoop;
use super::tree::Tree;
use crate::Error;
use crate::callback::RelaxationStatus;
use crate::heuristics::{Heuristics, SubMipSolver};
use crate::job::SearchState;
use crate::reformulation::Literal;
use crate::settings::{BranchingRule, Feature};
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;
use crate::trace::{Event, PruneReason};

/// Nodes that may be split after their relaxation has failed, before such nodes are given up.
const MAX_FAILURES: u32 = 2000;

/// How far the work on the root has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RootStage {
    Cutting,
    /// The cuts are over, and the search may want to restart.
    Paused,
    Branching,
}

pub(super) struct Worker<'a> {
    pub sub: Subproblem<'a>,
    pub tree: Tree,
    pub cut_loop: CutLoop,
    pub brancher: Brancher,
    pub heuristics: Heuristics,
    /// Set by a node that ended in [`Flow::Unbounded`].
    pub unbounded: Option<Vec<Literal>>,
    /// The root until it is done. It takes long, so it may be left between two steps.
    pub root: Option<(ActiveNode, RootStage)>,
    /// What the simplex took for the root and its cuts.
    pub root_work: u64,
    /// The work and the bound with which the root was done.
    pub root_end: Option<(u64, f64)>,
    failures: u32,
}

impl<'a> Worker<'a> {
    pub fn new(sub: Subproblem<'a>, solve_sub_mip: SubMipSolver) -> Self {
        Worker {
            tree: Tree::new(if sub.level == 0 { sub.job.settings.node_order } else { Default::default() }),
            cut_loop: CutLoop::default(),
            brancher: Brancher::new(&sub),
            heuristics: Heuristics::new(&sub, solve_sub_mip),
            unbounded: None,
            root: None,
            root_work: 0,
            root_end: None,
            failures: 0,
            sub,
        }
    }

    /// Another worker for the same tree, once this one has finished the root.
    pub fn colleague(&self, number: usize, solve_sub_mip: SubMipSolver) -> Self {
        let state = SearchState {
            thread: number,
            partial_solutions: Vec::new(),
            clock: Arc::default(),
            ..self.sub.state.clone()
        };
        let mut sub = Subproblem::new(self.sub.job, self.sub.reusable_root(), state, 0);
        sub.root_costs = self.sub.root_costs.clone();
        sub.catch_up();
        let mut worker =
            Worker { root_work: self.root_work, root_end: self.root_end, ..Worker::new(sub, solve_sub_mip) };
        (worker.tree.next_id, worker.tree.id_step) = (self.tree.next_id + number as u64, self.tree.id_step);
        worker.brancher.symmetry = self.brancher.symmetry.clone();
        worker.cut_loop = self.cut_loop.afresh();
        worker.heuristics.carry_on_from(&self.heuristics);
        worker
    }

    /// The least bound of its open nodes.
    pub fn bound(&self) -> f64 {
        self.root.iter().fold(self.tree.queue.bound(), |least, root| least.min(root.0.node.bound))
    }

    pub fn open_nodes(&self) -> u64 {
        self.tree.queue.len() as u64 + u64::from(self.root.is_some())
    }

    pub fn root_stage(&self) -> Option<RootStage> {
        self.root.as_ref().map(|root| root.1)
    }

    pub fn open_root(&mut self, root: Node) {
        self.root = Some((self.open(root), RootStage::Cutting));
    }

    /// Works on the root until it is done or pauses, or a step ends after this much work.
    pub fn advance_root(&mut self, work: u64) -> Result<(), Error> {
        let Some((mut active, mut stage)) = self.root.take() else { return Ok(()) };
        let last_work = self.sub.work().saturating_add(work);
        if stage == RootStage::Paused {
            self.brancher.detect_symmetry(&mut self.sub, self.heuristics.is_resting);
            self.cut_loop.revive();
            stage = RootStage::Branching;
        }
        let flow = self.advance(&mut active, last_work)?;
        if stage == RootStage::Cutting && !matches!(flow, Flow::SolveAgain) {
            self.root_work = self.sub.lp.simplex.work;
            self.sub.lp.retire_cuts(1, 1, &mut self.sub.pool);
            stage = RootStage::Paused;
        }
        match flow {
            Flow::SolveAgain | Flow::Pause => self.root = Some((active, stage)),
            _ => self.root_end = Some((self.sub.work(), active.node.bound)),
        }
        Ok(())
    }

    /// Runs the heuristics on a root that has paused. Returns whether it could then start a new tree.
    pub fn search_root(&mut self) -> Result<bool, Error> {
        let Some((active, RootStage::Paused)) = &self.root else { return Ok(false) };
        self.heuristics.after_root_cuts(&mut self.sub, active.node.bound)?;
        Ok(self.sub.domain.commit() && !self.sub.cuts_off(active.node.bound) && active.local_rows.is_empty())
    }

    /// Processes at most this many nodes, while one is left within the gap and less than this work is done.
    /// While the root is open, it works on that alone.
    pub fn explore(&mut self, nodes: u64, work: u64) -> Result<(), Error> {
        if self.root.is_some() {
            self.advance_root(work)?;
            self.search_root()?;
            self.sub.count_work();
            return Ok(());
        }
        let (job, first_work, last_node) =
            (self.sub.job, self.sub.work(), self.tree.opened.saturating_add(nodes));
        while self.tree.opened < last_node
            && self.unbounded.is_none()
            && !self.sub.must_stop()
            && self.sub.work() - first_work < work
        {
            let goal = job.goal(&self.sub.state);
            if self.sub.space.objective.round_bound(self.tree.queue.bound()) >= goal {
                break;
            }
            let Some(node) = self.tree.queue.next(goal.min(self.sub.cutoff)) else { break };
            if self.sub.cuts_off(node.bound) {
                self.report_pruned(&node, PruneReason::Bound);
            } else {
                let mut active = self.open(node);
                while matches!(self.advance(&mut active, u64::MAX)?, Flow::Pause) {}
            }
        }
        self.sub.count_work();
        Ok(())
    }

    fn open(&mut self, node: Node) -> ActiveNode {
        self.cut_loop.begin_node();
        self.heuristics.begin_node();
        self.tree.open(&mut self.sub, node)
    }

    /// Works on the node until it is done or pauses, or a step ends past `last_work`.
    fn advance(&mut self, active: &mut ActiveNode, last_work: u64) -> Result<Flow, Error> {
        let flow = loop {
            match self.step(active)? {
                Flow::SolveAgain if self.sub.work() >= last_work => return Ok(Flow::SolveAgain),
                Flow::SolveAgain => {}
                flow => break flow,
            }
        };
        if std::mem::take(&mut active.is_strict) {
            self.sub.lp.simplex.set_strict(false);
        }
        match &flow {
            Flow::Prune(reason) => {
                if let Some(decision) = active.node.decision {
                    self.sub.pseudocosts.note_visit(decision.var, decision.is_up, 0, true);
                }
                self.report_pruned(&active.node, *reason);
            }
            Flow::Unbounded(literals) => self.unbounded = Some(literals.clone()),
            Flow::SolveAgain | Flow::Done | Flow::Pause => {}
        }
        Ok(flow)
    }

    /// One pass of branch-and-cut over the node.
    fn step(&mut self, active: &mut ActiveNode) -> Result<Flow, Error> {
        let (is_root, closed) = (active.node.depth == 0, Ok(Flow::Prune(PruneReason::Bound)));
        self.heuristics.complete_posted(&mut self.sub)?;
        if !(if is_root { self.sub.domain.commit() } else { self.sub.propagate() }) {
            return Ok(Flow::Prune(PruneReason::Infeasible));
        }
        if let Some(flow) = self.solve_relaxation(active)? {
            return Ok(flow);
        }
        let Worker { sub, tree, cut_loop, brancher, heuristics, .. } = self;
        let is_integral = sub.fractional.is_empty();
        if is_integral && !wants_every_node(sub) {
            return Enforcement { sub, tree, active }.settle_integral();
        }
        let has_moved = heuristics.after_relaxation(sub, is_root)?;
        if sub.cuts_off(active.node.bound) {
            return closed;
        }
        if is_root && sub.space.objective.round_bound(active.node.bound) >= sub.job.goal(&sub.state) {
            // The gap is met, so further cuts would be wasted.
            return Ok(tree.postpone(active));
        }
        if has_moved {
            return Ok(Flow::SolveAgain);
        }
        let mark = sub.domain.mark();
        sub.fix_by_reduced_costs();
        if !sub.propagate() {
            return Ok(Flow::Prune(PruneReason::Infeasible));
        }
        let has_cuts = cut_loop.separate(sub, tree, active)?;
        if sub.cuts_off(active.node.bound) {
            return closed;
        }
        if has_cuts || !sub.point_is_inside(mark) {
            return Ok(Flow::SolveAgain);
        }
        if !is_integral && heuristics.take_turn() {
            if is_root {
                return Ok(Flow::Pause);
            }
            if heuristics.after_cuts(sub, active.node.bound)? {
                return Ok(Flow::SolveAgain);
            }
        }
        match ask_for_branches(sub, tree, active, RelaxationStatus::Optimal)? {
            Some(flow) => Ok(flow),
            None if is_integral => Enforcement { sub, tree, active }.settle_integral(),
            None => Ok(brancher.branch(sub, tree, active)),
        }
    }

    /// Returns nothing if the relaxation has an optimum that is worth going on with.
    fn solve_relaxation(&mut self, active: &mut ActiveNode) -> Result<Option<Flow>, Error> {
        let verdict = if self.sub.must_stop() {
            Verdict::Stopped
        } else if self.sub.level == 0 && active.node.depth == 0 && self.sub.point.is_empty() {
            self.heuristics.beside_first_relaxation(&mut self.sub)?
        } else {
            self.sub.solve_lp(u64::MAX)
        };
        Ok(match verdict {
            Verdict::Optimal => {
                self.note_bound(&mut active.node);
                self.note_optimum(&active.node);
                self.sub.cuts_off(active.node.bound).then_some(Flow::Prune(PruneReason::Bound))
            }
            Verdict::Cutoff => {
                self.note_bound(&mut active.node);
                Some(Flow::Prune(PruneReason::Bound))
            }
            Verdict::Infeasible => Some(Flow::Prune(PruneReason::Infeasible)),
            Verdict::Stopped => Some(self.tree.postpone(active)),
            Verdict::Unbounded => Some(self.go_on_unsolved(active, RelaxationStatus::Unbounded)?),
            Verdict::Failed | Verdict::IterationLimit => {
                Some(self.go_on_unsolved(active, RelaxationStatus::Failed)?)
            }
        })
    }

    fn go_on_unsolved(&mut self, active: &mut ActiveNode, status: RelaxationStatus) -> Result<Flow, Error> {
        let Worker { sub, tree, failures, .. } = self;
        sub.invent_point();
        if wants_every_node(sub)
            && let Some(flow) = ask_for_branches(sub, tree, active, status)?
        {
            return Ok(flow);
        }
        if status == RelaxationStatus::Unbounded {
            return Enforcement { sub, tree, active }.follow_ray();
        }
        *failures += 1;
        if *failures > MAX_FAILURES {
            return Ok(tree.give_up(active));
        }
        Enforcement { sub, tree, active }.split_or_solve_leaf(false)
    }

    /// Takes the relaxation's bound, and tells the pseudocosts what the branching above the node has brought.
    fn note_bound(&mut self, node: &mut Node) {
        let (bound, sub) = (self.sub.lp_bound(), &mut self.sub);
        node.bound = node.bound.max(bound);
        if let Some(decision) = node.decision.take() {
            let gain = bound.max(decision.parent_objective) - decision.parent_objective;
            sub.pseudocosts.note_gain(decision.var, decision.is_up, gain / decision.distance);
            let deductions = self.tree.path.last().map_or(0, |link| sub.domain.mark().saturating_sub(link.1));
            sub.pseudocosts.note_visit(decision.var, decision.is_up, deductions, bound > sub.cutoff);
        }
    }

    fn note_optimum(&mut self, node: &Node) {
        let sub = &mut self.sub;
        sub.lp.age_cuts();
        if node.depth == 0 {
            sub.note_root_costs();
        }
        self.tree.publish_bound(sub, node);
        sub.emit(|| Event::RelaxationSolved {
            node: node.id,
            objective: sub.job.signed(sub.lp.simplex.objective()),
            point: sub.space.mapping.expand(&sub.point)[..sub.job.user_vars()].to_vec(),
            global_bound: sub.job.signed(sub.state.bound),
        });
    }

    /// Closes every open node, as none can beat the cutoff.
    pub fn prune_all(&mut self) {
        self.root.take().into_iter().for_each(|root| self.tree.queue.push(root.0.node));
        if self.sub.job.settings.observer.is_some() {
            self.tree.queue.end_plunge();
            while let Some(node) = self.tree.queue.pop_best() {
                self.report_pruned(&node, PruneReason::Bound);
            }
        }
        self.clear();
    }

    /// Drops every open node without a report.
    pub fn clear(&mut self) {
        self.root = None;
        self.tree.queue.clear();
    }

    /// What may be said of a pruned node. An empty one is called infeasible only if no solution can have been
    /// taken out of it for being no better than another.
    fn true_reason(&self, node: &Node, reason: PruneReason) -> PruneReason {
        let sub = &self.sub;
        let is_empty = reason == PruneReason::Infeasible
            || (reason == PruneReason::Bound && !(sub.cutoff < node.bound && node.bound.is_finite()));
        let uses_cutoff = [Feature::Propagation, Feature::ReducedCostFixing, Feature::Conflicts]
            .into_iter()
            .any(|feature| sub.uses(feature))
            || matches!(sub.job.settings.branching, BranchingRule::Reliability | BranchingRule::Strong)
            || sub.state.is_closed;
        let uses_dominance = sub.space.has_dual_reductions || self.brancher.symmetry.is_some();
        if !is_empty {
            reason
        } else if (uses_cutoff && sub.cutoff.is_finite()) || (uses_dominance && node.depth > 0) {
            PruneReason::NoImprovement
        } else {
            PruneReason::Infeasible
        }
    }

    fn report_pruned(&self, node: &Node, reason: PruneReason) {
        let sub = &self.sub;
        sub.emit(|| Event::Pruned {
            node: node.id,
            reason: self.true_reason(node, reason),
            bound: sub.job.signed(node.bound),
            rounded_bound: sub.job.signed(sub.space.objective.round_bound(node.bound)),
            objective_step: sub.space.objective.step(node.bound.min(sub.cutoff)),
            cutoff: sub.job.signed(sub.cutoff),
        });
    }
}
