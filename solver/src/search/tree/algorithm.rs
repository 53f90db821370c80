//! The loop of branch-and-cut: select a node, propagate, solve, separate, and then prune or branch.

use super::data::{RootStage, Tree};
use crate::Error;
use crate::callback::RelaxationStatus;
use crate::clock::TURN_WORK;
use crate::plugin::{Timing, ask};
use crate::search::completion::complete_posted;
use crate::search::enforcement::Enforcement;
use crate::search::first_relaxation::FirstRelaxation;
use crate::search::node::{ActiveNode, Flow, Node};
use crate::search::node_callback::{ask_for_branches, wants_every_node};
use crate::search::proving;
use crate::search::rounds::Rounds;
use crate::search::schedule::costly_timing;
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;
use crate::trace::{Event, PruneReason};

/// Nodes that may be split after their relaxation has failed, before such nodes are given up.
const MAX_FAILURES: u32 = 2000;

type Step = fn(&mut Tree, &mut Subproblem, &mut ActiveNode) -> Result<Flow, Error>;

/// One pass over a node. Each step lets the next follow, or ends the pass.
const STEPS: [Step; 9] = [
    Tree::propagate,
    Tree::call_relaxators,
    Tree::solve_relaxation,
    Tree::settle_if_integral,
    Tree::round,
    Tree::fix_by_reduced_costs,
    Tree::separate,
    Tree::run_heuristics,
    Tree::settle_if_tied,
];

impl Tree {
    /// Opens at most so many nodes, until none is left outside the gap, a step pauses, or this much work is done. The work
    /// is looked at between nodes, and between two passes over the root.
    pub fn explore(&mut self, sub: &mut Subproblem, nodes: u64, work: u64) -> Result<(), Error> {
        let (last_node, last_work) =
            (self.nodes.opened.saturating_add(nodes), sub.work().saturating_add(work));
        while let Some(mut active) = self.active.take().or_else(|| self.select(sub, last_node, last_work)) {
            let flow = match self.pass(sub, &mut active)? {
                Flow::Prune(reason) if sub.is_certified() => {
                    proving::confirm(sub, &mut self.nodes, &mut active, &mut self.cut_loop.rounds, reason)?
                }
                flow => flow,
            };
            match flow {
                Flow::Continue | Flow::SolveAgain if !active.is_root() || sub.work() < last_work => {
                    self.active = Some(active);
                }
                Flow::Continue | Flow::SolveAgain | Flow::Pause => {
                    self.active = Some(active);
                    break;
                }
                flow => self.close(sub, active, flow),
            }
        }
        sub.count_work();
        Ok(())
    }

    fn pass(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        for step in STEPS {
            match step(self, sub, active)? {
                Flow::Continue if sub.cuts_off(active.node.bound) => {
                    return Ok(Flow::Prune(PruneReason::Bound));
                }
                Flow::Continue => {}
                flow => return Ok(flow),
            }
        }
        self.branch(sub, active)
    }

    /// Opens the selector's next node, and prunes those before it that the incumbent has overtaken.
    fn select(&mut self, sub: &mut Subproblem, last_node: u64, last_work: u64) -> Option<ActiveNode> {
        let is_over = self.nodes.opened >= last_node || sub.work() >= last_work || self.is_unbounded();
        if is_over || sub.must_stop() {
            return None;
        }
        while !sub.meets_gap(self.nodes.queue.bound()) {
            let cutoff = sub.job.goal(&sub.state).min(sub.cutoff());
            let node = self.nodes.queue.next(cutoff, self.nodes.bound_of_rest)?;
            if !sub.cuts_off(node.bound) {
                self.cut_loop.rounds = Rounds::default();
                return Some(self.nodes.open(sub, node));
            }
            self.report_pruned(sub, &node, PruneReason::Bound);
        }
        None
    }

    /// Tightens the bounds from the rows. What holds at the root holds everywhere.
    fn propagate(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        if sub.is_main() {
            complete_posted(sub, self.heritage.solve_sub_mip)?;
        }
        let is_consistent = if active.is_root() { sub.domain.commit() } else { sub.propagate() };
        Ok(if is_consistent { Flow::Continue } else { Flow::Prune(PruneReason::Infeasible) })
    }

    /// A relaxator with a fractional point of its own takes the place of all later steps.
    fn call_relaxators(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        if self.relaxators.is_empty() || std::mem::replace(&mut active.has_had_relaxators, true) {
            return Ok(Flow::Continue);
        }
        for number in 0..self.relaxators.len() {
            let mark = sub.domain.mark();
            let answer = ask(&mut *self.relaxators[number], sub, &mut active.node.warm_start, false)?;
            let Some(bound) = answer.bound else { continue };
            active.node.bound = active.node.bound.max(bound);
            if sub.cuts_off(active.node.bound) {
                return Ok(Flow::Prune(PruneReason::Bound));
            }
            self.nodes.publish_bound(sub, &active.node);
            let Some(point) = answer.point else { continue };
            self.learn_gain(sub, &mut active.node, bound);
            if !sub.propagate() {
                return Ok(Flow::Prune(PruneReason::Infeasible));
            }
            let is_outdated = sub.take_point(&point) && sub.domain.mark() > mark;
            if sub.fractional().is_empty() {
                active.has_had_relaxators = !is_outdated;
                continue;
            }
            (active.stand_in_bound, active.has_had_relaxators) = (Some(bound), false);
            let relaxator = &mut *self.relaxators[number];
            let flow = self.branching.branch(sub, &mut self.nodes, active, sub.work(), Some(relaxator));
            active.stand_in_bound = None;
            return flow;
        }
        Ok(Flow::SolveAgain)
    }

    fn solve_relaxation(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        let verdict = if sub.must_stop() {
            Verdict::Stopped
        } else if active.is_root() && sub.point().is_empty() {
            self.solve_first_relaxation(sub, active)?
        } else {
            sub.solve_lp(u64::MAX)
        };
        active.solved_mark = sub.domain.mark();
        match verdict {
            Verdict::Optimal => {
                self.note_bound(sub, &mut active.node);
                self.note_optimum(sub, &active.node);
                Ok(Flow::Continue)
            }
            Verdict::Cutoff => {
                self.note_bound(sub, &mut active.node);
                Ok(Flow::Prune(PruneReason::Bound))
            }
            Verdict::Infeasible => Ok(Flow::Prune(PruneReason::Infeasible)),
            Verdict::Stopped => Ok(Flow::Pause),
            Verdict::Unbounded => self.go_on_unsolved(sub, active, RelaxationStatus::Unbounded),
            Verdict::Failed | Verdict::IterationLimit => {
                self.go_on_unsolved(sub, active, RelaxationStatus::Failed)
            }
        }
    }

    /// One turn of it. If more are needed, its bound so far is published, the heuristics get their turn, and the node pauses.
    fn solve_first_relaxation(
        &mut self,
        sub: &mut Subproblem,
        active: &mut ActiveNode,
    ) -> Result<Verdict, Error> {
        let begin = || FirstRelaxation::new(sub, !self.schedule.is_empty());
        let mut solve = self.first_relaxation.take().unwrap_or_else(begin);
        let verdict = solve.take_turn(sub);
        if verdict == Verdict::Stopped {
            self.first_relaxation = Some(solve);
            if sub.is_main() && !sub.is_certified() {
                active.node.bound = active.node.bound.max(sub.interim_bound());
                self.nodes.publish_bound(sub, &active.node);
            }
            self.run_costly_heuristics(sub, active)?;
            self.schedule.improve(sub)?;
        }
        Ok(verdict)
    }

    /// A whole point is a candidate, unless the callback wants to cut or branch there first.
    fn settle_if_integral(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        if sub.fractional().is_empty() && sub.is_certified() {
            return proving::offer_integral(sub);
        }
        if sub.fractional().is_empty() && !wants_every_node(sub) {
            return Enforcement { sub, nodes: &mut self.nodes, active }.settle_integral();
        }
        Ok(Flow::Continue)
    }

    /// Runs the cheap heuristics. A long root also gets the others, between its rounds of cuts.
    fn round(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        let (bound, is_fractional) = (active.node.bound, !sub.fractional().is_empty());
        if is_fractional {
            self.schedule.run_due(sub, Timing::AfterRelaxation, sub.work(), |sub| !sub.cuts_off(bound))?;
        }
        self.schedule.improve(sub)?;
        if !active.is_root() || sub.cuts_off(bound) {
            Ok(Flow::Continue)
        } else if sub.meets_gap(bound) {
            Ok(Flow::Pause)
        } else if is_fractional && sub.is_main() && sub.work() >= self.next_root_heuristics {
            let has_run = self.run_node_heuristics(sub, active)?;
            self.next_root_heuristics = sub.work() + TURN_WORK;
            Ok(if has_run { Flow::SolveAgain } else { Flow::Continue })
        } else {
            Ok(Flow::Continue)
        }
    }

    fn fix_by_reduced_costs(&mut self, sub: &mut Subproblem, _: &mut ActiveNode) -> Result<Flow, Error> {
        if proving::trusts_duals(sub) {
            sub.fix_by_reduced_costs();
        }
        Ok(if sub.propagate() { Flow::Continue } else { Flow::Prune(PruneReason::Infeasible) })
    }

    /// One round of cuts. The node is solved again if those, or the bounds since the last solve, cut its point off.
    fn separate(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        let has_cuts = self.cut_loop.run_round(sub, &self.nodes, active)?;
        let is_solved = !has_cuts && sub.point_is_inside(active.solved_mark);
        Ok(if is_solved || sub.cuts_off(active.node.bound) { Flow::Continue } else { Flow::SolveAgain })
    }

    /// Once for each node. The root then pauses, since what its heuristics have fixed may call for a restart.
    fn run_heuristics(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        if sub.fractional().is_empty() || std::mem::replace(&mut active.has_had_heuristics, true) {
            return Ok(Flow::Continue);
        }
        if !active.is_root() {
            return Ok(if self.run_node_heuristics(sub, active)? {
                Flow::SolveAgain
            } else {
                Flow::Continue
            });
        }
        self.end_root_cuts(sub);
        self.run_node_heuristics(sub, active)?;
        Ok(if sub.domain.commit() { Flow::Pause } else { Flow::SolveAgain })
    }

    /// In a certified search, only exact arithmetic can tell whether a bound has reached the incumbent.
    fn settle_if_tied(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        if sub.is_certified() {
            proving::settle_if_tied(sub, active, &mut self.cut_loop.rounds)
        } else {
            Ok(Flow::Continue)
        }
    }

    fn branch(&mut self, sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Flow, Error> {
        let (nodes, work) = (&mut self.nodes, sub.work().saturating_sub(self.schedule.background_work()));
        match ask_for_branches(sub, nodes, active, RelaxationStatus::Optimal)? {
            Some(flow) => Ok(flow),
            None if sub.fractional().is_empty() => Enforcement { sub, nodes, active }.settle_integral(),
            None => self.branching.branch(sub, nodes, active, work, None),
        }
    }

    /// Leaves a node for good.
    fn close(&mut self, sub: &mut Subproblem, active: ActiveNode, flow: Flow) {
        if active.is_strict {
            sub.lp.simplex.set_strict(false);
        }
        if let Flow::Prune(reason) = flow {
            if let Some(decision) = active.node.decision {
                sub.pseudocosts.note_visit(decision.var, decision.is_up, 0, true);
            }
            self.report_pruned(sub, &active.node, reason);
        } else if let Flow::Unbounded(literals) = flow {
            self.unbounded = Some(literals);
        }
        if active.is_root() {
            self.end_root_cuts(sub);
            self.root_stage = RootStage::Done { work: sub.work(), bound: active.node.bound };
        }
    }

    /// For a node that has been solved in this pass. Returns whether it has to be solved again.
    fn run_node_heuristics(&mut self, sub: &mut Subproblem, active: &ActiveNode) -> Result<bool, Error> {
        Ok(self.run_costly_heuristics(sub, active)? || !sub.point_is_inside(active.solved_mark))
    }

    /// Returns whether any was due.
    fn run_costly_heuristics(&mut self, sub: &mut Subproblem, active: &ActiveNode) -> Result<bool, Error> {
        let goes_on = |sub: &Subproblem| sub.needs_search(active.node.bound) && !sub.must_stop();
        Ok(self.runs_node_heuristics
            && self.schedule.run_due(sub, costly_timing(sub), sub.work(), goes_on)?)
    }

    fn end_root_cuts(&mut self, sub: &mut Subproblem) {
        if self.root_stage == RootStage::Cutting {
            sub.lp.retire_cuts(1, 1, &mut sub.pool);
            self.root_stage = RootStage::Branching;
            self.reusable_root = sub.release_cutoff();
        }
    }

    fn go_on_unsolved(
        &mut self,
        sub: &mut Subproblem,
        active: &mut ActiveNode,
        status: RelaxationStatus,
    ) -> Result<Flow, Error> {
        let nodes = &mut self.nodes;
        sub.invent_point();
        if sub.is_certified() {
            return Ok(Flow::Prune(PruneReason::Bound));
        }
        if wants_every_node(sub)
            && let Some(flow) = ask_for_branches(sub, nodes, active, status)?
        {
            return Ok(flow);
        }
        if status == RelaxationStatus::Unbounded {
            return Enforcement { sub, nodes, active }.follow_ray();
        }
        self.failures += 1;
        if self.failures > MAX_FAILURES {
            return Ok(nodes.give_up(active));
        }
        Enforcement { sub, nodes, active }.split_or_solve_leaf(false)
    }

    fn note_bound(&self, sub: &mut Subproblem, node: &mut Node) {
        let bound = sub.solved_bound();
        node.bound = node.bound.max(proving::proven_bound(sub, bound));
        self.learn_gain(sub, node, bound);
    }

    /// Tells the pseudocosts what the branching above the node has brought.
    fn learn_gain(&self, sub: &mut Subproblem, node: &mut Node, bound: f64) {
        if let Some(decision) = node.decision.take() {
            let gain = bound.max(decision.parent_objective) - decision.parent_objective;
            sub.pseudocosts.note_gain(decision.var, decision.is_up, gain / decision.distance);
            let deductions =
                self.nodes.path.last().map_or(0, |link| sub.domain.mark().saturating_sub(link.1));
            let is_pruned = bound > sub.cutoff();
            sub.pseudocosts.note_visit(decision.var, decision.is_up, deductions, is_pruned);
        }
    }

    fn note_optimum(&self, sub: &mut Subproblem, node: &Node) {
        sub.lp.age_cuts();
        if node.depth == 0 && proving::trusts_duals(sub) {
            sub.note_root_costs();
        }
        self.nodes.publish_bound(sub, node);
        sub.emit(|| Event::RelaxationSolved {
            node: node.id,
            objective: sub.job.signed(sub.lp.simplex.objective()),
            point: sub.model_point(),
            global_bound: sub.job.signed(sub.state.bound),
        });
    }
}
