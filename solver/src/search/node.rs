//! The work on one node: propagate, solve, cut, and then prune or branch.

use std::sync::Arc;

use super::branching::Choice;
use super::job::Ruling;
use super::separation::CutLoop;
use super::tree::{Link, Node};
use super::worker::Worker;
use crate::Error;
use crate::callback::Contexts;
use crate::cuts::Cut;
use crate::simplex::Verdict;
use crate::tolerance::{CANCELLATION, EPSILON, FEASIBILITY};
use crate::trace::{CutSource, Event, Origin, PruneReason};

/// Under the root, a cut leaves the relaxation after this many solves without being tight.
const RETIREMENT_AGE: u32 = 4;

/// A node that is being worked on.
pub(super) struct Visit {
    pub node: Node,
    /// The length of the trail when the node's own path had been applied.
    pub mark: usize,
    pub local_rows: Vec<Arc<Cut>>,
    pub cut_loop: CutLoop,
    has_run_heuristics: bool,
    is_strict: bool,
}

/// How a step of the work on a node ended.
pub(super) enum Flow {
    /// The relaxation changed.
    SolveAgain,
    Prune(PruneReason),
    /// The node has children, or went back to the queue, or was given up.
    Done,
    /// The root has finished its cuts and heuristics, and the search may want to restart.
    Pause,
}

impl Worker<'_> {
    pub(super) fn process(&mut self, node: Node) -> Result<(), Error> {
        if self.is_cut_off(&node) {
            self.report_pruned(&node, PruneReason::Bound);
            return Ok(());
        }
        let mut visit = self.open(node);
        while let Flow::Pause = self.advance(&mut visit)? {}
        Ok(())
    }

    pub(super) fn open(&mut self, node: Node) -> Visit {
        self.nodes += 1;
        if self.level == 0 {
            self.ledger.counters.nodes += 1;
            self.ledger.node = node.id;
        }
        self.emit(|| Event::NodeOpened {
            node: node.id,
            parent: node.parent,
            depth: node.depth,
            bound: self.job.signed(node.bound),
        });
        let mark = self.activate(&node);
        let cut_loop = CutLoop::new(node.depth == 0);
        Visit { node, mark, local_rows: Vec::new(), cut_loop, has_run_heuristics: false, is_strict: false }
    }

    /// Works on the node until it is done, or pauses.
    pub(super) fn advance(&mut self, visit: &mut Visit) -> Result<Flow, Error> {
        let flow = loop {
            match self.step(visit)? {
                Flow::SolveAgain => {}
                flow => break flow,
            }
        };
        if std::mem::take(&mut visit.is_strict) {
            self.lp.simplex.set_strict(false);
        }
        if let Flow::Prune(reason) = flow {
            if let Some(origin) = visit.node.origin {
                self.pseudocosts.note_visit(origin.var, origin.is_up, 0, true);
            }
            self.report_pruned(&visit.node, reason);
        }
        Ok(flow)
    }

    fn step(&mut self, visit: &mut Visit) -> Result<Flow, Error> {
        if self.job.stop.is_due() {
            return Ok(self.postpone(visit));
        }
        let is_consistent = if visit.node.depth == 0 { self.domain.commit() } else { self.propagate() };
        if !is_consistent {
            return Ok(Flow::Prune(PruneReason::Infeasible));
        }
        match self.solve_lp(u64::MAX) {
            Verdict::Optimal => self.note_solved(visit),
            Verdict::Infeasible => return Ok(Flow::Prune(PruneReason::Infeasible)),
            Verdict::Cutoff => {
                self.note_bound(&mut visit.node);
                return Ok(Flow::Prune(PruneReason::Bound));
            }
            Verdict::Unbounded => return self.follow_ray(visit),
            Verdict::Stopped => return Ok(self.postpone(visit)),
            Verdict::Failed | Verdict::IterationLimit => return Ok(self.branch_blindly(visit)),
        }
        if visit.node.bound > self.cutoff {
            return Ok(Flow::Prune(PruneReason::Bound));
        }
        if self.fractional.is_empty() {
            if self.level == 0 && self.job.contexts.contains(Contexts::EVERY_NODE) {
                let mark = self.domain.mark();
                let has_cuts = self.separate(visit)?;
                if self.is_cut_off(&visit.node) {
                    return Ok(Flow::Prune(PruneReason::Bound));
                }
                if has_cuts || !self.propagate() || !self.point_is_inside(mark) {
                    return Ok(Flow::SolveAgain);
                }
                match self.ask_for_branches(visit)? {
                    Some(Choice::Prune(reason)) => return Ok(Flow::Prune(reason)),
                    Some(_) => return Ok(Flow::Done),
                    None => {}
                }
            }
            return self.settle_integral(visit);
        }
        self.round_by_locks()?;
        if visit.node.bound > self.cutoff {
            return Ok(Flow::Prune(PruneReason::Bound));
        }
        let mark = self.domain.mark();
        self.fix_by_reduced_costs();
        if !self.propagate() {
            return Ok(Flow::Prune(PruneReason::Infeasible));
        }
        let has_cuts = self.separate(visit)?;
        if self.is_cut_off(&visit.node) {
            return Ok(Flow::Prune(PruneReason::Bound));
        }
        if has_cuts || self.domain.is_empty() || !self.point_is_inside(mark) {
            return Ok(Flow::SolveAgain);
        }
        if !std::mem::replace(&mut visit.has_run_heuristics, true) {
            if visit.node.depth == 0 {
                return Ok(Flow::Pause);
            }
            if self.run_heuristics(visit.node.bound)? {
                return Ok(Flow::SolveAgain);
            }
        }
        match self.choose_branching(visit)? {
            Choice::Tightened => Ok(Flow::SolveAgain),
            Choice::Prune(reason) => Ok(Flow::Prune(reason)),
            Choice::Made => Ok(Flow::Done),
        }
    }

    pub(super) fn is_cut_off(&self, node: &Node) -> bool {
        node.bound > self.cutoff || node.bound == f64::INFINITY
    }

    /// Raises the bound of the whole search as far as this node and the open ones allow.
    pub(super) fn publish_bound(&mut self, node: &Node) {
        if self.level == 0 {
            let bound = node.bound.min(self.tree.bound()).min(self.foreign_bound).min(self.lost_bound);
            self.ledger.bound =
                self.ledger.bound.max(self.space.round_bound(bound).min(self.job.best(&self.ledger)));
        }
    }

    fn note_bound(&mut self, node: &mut Node) {
        let bound = self.lp.simplex.bound();
        node.bound = node.bound.max(bound);
        if let Some(origin) = node.origin.take() {
            self.pseudocosts.note_gain(
                origin.var,
                origin.is_up,
                (bound.max(origin.parent_objective) - origin.parent_objective) / origin.distance,
            );
            let deductions = self.active.last().map_or(0, |link| self.domain.mark().saturating_sub(link.1));
            self.pseudocosts.note_visit(origin.var, origin.is_up, deductions, bound > self.cutoff);
        }
    }

    fn note_solved(&mut self, visit: &mut Visit) {
        self.note_bound(&mut visit.node);
        self.lp.age_cuts();
        if visit.node.depth == 0 {
            self.root_duals = self.duals(f64::NEG_INFINITY);
        }
        self.publish_bound(&visit.node);
        self.emit(|| Event::RelaxationSolved {
            node: visit.node.id,
            objective: self.job.signed(self.lp.simplex.objective()),
            point: self.space.mapping.expand(&self.point),
            global_bound: self.job.signed(self.ledger.bound),
        });
    }

    /// The relaxation's solution is whole. That closes the node only if the solution, rounded and checked,
    /// is as good as the bound says.
    fn settle_integral(&mut self, visit: &mut Visit) -> Result<Flow, Error> {
        let ruling = self.offer(&self.point.clone(), Origin::Relaxation)?;
        let is_valid = matches!(ruling, Ruling::Accepted | Ruling::Useless);
        if let Ruling::Rejected(rows) = &ruling
            && self.enforce(rows)
        {
            return Ok(Flow::SolveAgain);
        }
        let best = self.job.best(&self.ledger);

        if visit.node.bound > self.cutoff {
            return Ok(Flow::Prune(if matches!(ruling, Ruling::Accepted) {
                PruneReason::Integral
            } else {
                PruneReason::Bound
            }));
        }
        if let Ruling::Refused = ruling {
            let open = self.space.integers.iter().copied().find(|&var| !self.domain.is_fixed(var));
            let Some(var) = open else { return Ok(Flow::Prune(PruneReason::Callback)) };
            self.point[var] = self.point[var].round();
            self.branch_on(visit, var, None, &[]);
            return Ok(Flow::Done);
        }
        // Rounding lost something. A variable that is nearly whole may be to blame, or a loose tolerance.
        let off = |var: usize| (self.point[var] - self.point[var].round()).abs();
        let open = self.space.integers.iter().copied().filter(|&var| !self.domain.is_fixed(var));
        if let Some(var) =
            open.filter(|&var| off(var) > EPSILON / 1000.0).max_by(|&a, &b| off(a).total_cmp(&off(b)))
        {
            self.branch_on(visit, var, None, &[]);
            return Ok(Flow::Done);
        }
        let costs = self.job.model.vars().map(|var| self.job.model.cost(var));
        let size: f64 =
            costs.zip(self.space.mapping.expand(&self.point)).map(|(cost, x)| (cost * x).abs()).sum();
        let noise = FEASIBILITY + EPSILON * best.abs() + CANCELLATION * size;
        if is_valid && self.lp.simplex.objective() >= best - noise {
            return Ok(Flow::Prune(PruneReason::Integral));
        }
        if !std::mem::replace(&mut visit.is_strict, true) {
            self.lp.simplex.set_strict(true);
            return Ok(Flow::SolveAgain);
        }
        Ok(self.branch_blindly(visit))
    }

    /// Brings lazy rows into the relaxation. Returns whether any was not there yet.
    pub(crate) fn enforce(&mut self, rows: &[usize]) -> bool {
        let cuts = rows
            .iter()
            .flat_map(|&row| self.space.cuts_of(&self.ledger.lazy_rows[row], CutSource::Lazy, false));
        self.lp.add_cuts(cuts) > 0
    }

    /// Offers the relaxation's ray. Returns nothing if it passes, or else whether new rows now stand in its way.
    pub(super) fn block_ray(&mut self) -> Result<Option<bool>, Error> {
        let ray = self.space.mapping.expand_ray(self.lp.simplex.ray());
        let ruling = self.job.offer_ray(&mut self.ledger, ray)?;
        self.catch_up();
        Ok(if let Ruling::Rejected(rows) = ruling { Some(self.enforce(&rows)) } else { None })
    }

    fn follow_ray(&mut self, visit: &mut Visit) -> Result<Flow, Error> {
        match self.block_ray()? {
            Some(true) => return Ok(Flow::SolveAgain),
            // Under a finite bound a ray can only be an artefact of rounding.
            None if visit.node.bound == f64::NEG_INFINITY => self.is_unbounded = true,
            _ => self.lost_bound = self.lost_bound.min(visit.node.bound),
        }
        Ok(Flow::Done)
    }

    /// With no relaxation to trust, splits some bounded variable, or else gives the node up.
    fn branch_blindly(&mut self, visit: &mut Visit) -> Flow {
        let range = |var: usize| self.domain.upper[var] - self.domain.lower[var];
        let open =
            self.space.integers.iter().copied().find(|&var| range(var) > 0.0 && range(var).is_finite());
        match open.filter(|_| self.schedule.allows_blind_branching()) {
            Some(var) => {
                self.point.resize(self.space.problem.vars(), 0.0);
                self.point[var] = (self.domain.lower[var] + self.domain.upper[var]) / 2.0;
                self.branch_on(visit, var, None, &[]);
            }
            None => self.lost_bound = self.lost_bound.min(visit.node.bound),
        }
        Flow::Done
    }

    fn postpone(&mut self, visit: &mut Visit) -> Flow {
        self.tree.push(std::mem::replace(&mut visit.node, Node::root(0, 0.0)));
        Flow::Done
    }

    pub(super) fn report_pruned(&self, node: &Node, reason: PruneReason) {
        let (bound, cutoff) = (self.job.signed(node.bound), self.job.signed(self.cutoff));
        self.emit(|| Event::Pruned { node: node.id, reason, bound, cutoff });
    }

    /// Moves the bounds, the local rows and the basis to those of the node. Returns the trail's length.
    fn activate(&mut self, node: &Node) -> usize {
        let mut path: Vec<&Arc<Link>> =
            std::iter::successors(node.path.as_ref(), |link| link.parent.as_ref()).collect();
        path.reverse();
        let is_child = node.parent.is_some() && node.parent == self.last_solved.take();
        let mut shared =
            self.active.iter().zip(&path).take_while(|(active, link)| Arc::ptr_eq(&active.0, link)).count();
        if !is_child && self.domain.wants_reset() {
            shared = 0;
        }
        let had_rows = self.lp.cuts().any(|cut| cut.is_local);
        if let Some(&(_, mark)) = self.active.get(shared) {
            self.domain.backtrack(mark);
        }
        self.active.truncate(shared);
        if shared == 0 {
            self.domain.reset();
        }
        for link in &path[shared..] {
            self.domain.propagate();
            if self.domain.is_empty() {
                break;
            }
            self.active.push((Arc::clone(link), self.domain.mark()));
            for (place, &bound) in link.bounds.iter().enumerate() {
                if place == 0 && link.is_decision {
                    self.domain.decide(bound)
                } else {
                    self.domain.assume(bound)
                }
            }
        }
        let rows = || path.iter().flat_map(|link| &link.rows);
        if had_rows {
            self.lp.retain_cuts(|cut| !cut.is_local || rows().any(|row| row.key == cut.key));
        }
        self.lp.add_cuts(rows().cloned());
        if let Some(basis) = node.basis.as_ref().filter(|_| !is_child && !self.domain.is_empty()) {
            self.lp.install(basis);
            let batch = 1 + self.lp.cuts().len() / 8;
            self.lp.retire_cuts(RETIREMENT_AGE, batch, &mut self.pool);
        }
        self.domain.mark()
    }
}
