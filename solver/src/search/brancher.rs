//! Splitting a fractional node: the user's priorities, the branching rules, and orbits of symmetric variables.

use std::sync::Arc;

use super::children::branch_on_variable;
use super::node::{ActiveNode, Flow, Node};
use super::nodes::Nodes;
use crate::Error;
use crate::clock::{BRIEF_WORK, LONG_WORK, TURN_PART};
use crate::domain::{Bound, Domain};
use crate::plugin::{Brancher, BranchingView, Choice, NodeView, Relaxator, StandIn};
use crate::settings::Feature;
use crate::subproblem::Subproblem;
use crate::symmetry::Symmetry;

pub(super) struct Branching {
    rules: Vec<Box<dyn Brancher>>,
    /// One for each variable, or none if the user gave none.
    priorities: Vec<i32>,
    /// Whether symmetry is still to be looked for. That is allowed only where any one optimum will do.
    seeks_symmetry: bool,
    symmetry: Option<Arc<Symmetry>>,
}

impl Branching {
    /// A variable that presolve has replaced by another passes its priority on.
    pub fn new(rules: Vec<Box<dyn Brancher>>, sub: &Subproblem, is_whole: bool) -> Self {
        let given = &sub.job.settings.priorities;
        let mut priorities = vec![None; if given.is_empty() { 0 } else { sub.space.problem.vars() }];
        for &(var, priority) in given {
            if let [inner] = *sub.space.mapping.terms.line(var.index()).index {
                priorities[inner as usize] = priorities[inner as usize].max(Some(priority));
            }
        }
        Branching {
            rules,
            priorities: priorities.into_iter().map(Option::unwrap_or_default).collect(),
            seeks_symmetry: is_whole && sub.is_main() && sub.uses(Feature::Symmetry),
            symmetry: None,
        }
    }

    pub fn adopt_symmetry(&mut self, other: &Branching) {
        (self.seeks_symmetry, self.symmetry) = (false, other.symmetry.clone());
    }

    pub fn uses_symmetry(&self) -> bool {
        self.symmetry.is_some()
    }

    /// Splits the node, unless its orbits or a look at its children tighten or close it. `work` is what the search has taken,
    /// and `relaxator` the one that stands in for the node's linear relaxation.
    pub fn branch(
        &mut self,
        sub: &mut Subproblem,
        nodes: &mut Nodes,
        active: &mut ActiveNode,
        work: u64,
        relaxator: Option<&mut dyn Relaxator>,
    ) -> Result<Flow, Error> {
        if active.is_root() && std::mem::take(&mut self.seeks_symmetry) {
            self.detect_symmetry(sub);
        }
        let orbits = self.orbits(sub, &active.node);
        if share_bounds(&mut sub.domain, &orbits) {
            return Ok(Flow::SolveAgain);
        }
        let candidates = self.candidates(sub);
        let (chosen, gains, only_child) = NodeView::show(sub, work, |node| {
            let stand_in = relaxator.zip(active.stand_in_bound).map(|(relaxator, bound)| StandIn {
                relaxator,
                warm_start: active.node.warm_start.clone(),
                bound,
            });
            let mut node = BranchingView::new(node, &candidates, stand_in);
            let chosen = self.rules.iter_mut().find_map(|rule| match rule.choose(&mut node) {
                Choice::Variable(var) => Some(var),
                Choice::Pass => None,
            });
            let var = chosen.unwrap_or(candidates[0]);
            (var, node.tried_gains(var), node.only_child())
        });
        let (var, only_child) = match only_child? {
            // A proof needs the pruned child as a leaf of its own.
            Some(bound) if sub.is_certified() => (bound.var as usize, None),
            only_child => (chosen, only_child),
        };
        let gains = gains.filter(|_| var == chosen);
        match only_child {
            Some(bound) => {
                sub.domain.assume(bound);
                Ok(Flow::SolveAgain)
            }
            None if sub.space.problem.integer.get(var) == Some(&true) && !sub.domain.is_fixed(var) => {
                let orbit = orbits.iter().find(|orbit| orbit.binary_search(&var).is_ok());
                Ok(branch_on_variable(sub, nodes, active, var, gains, orbit.map_or(&[], Vec::as_slice)))
            }
            None => Err(Error::Invalid(format!(
                "a branching rule chose variable {var}, which is not an open integer"
            ))),
        }
    }

    /// The fractional variables of the highest priority.
    fn candidates(&self, sub: &Subproblem) -> Vec<usize> {
        let highest = sub.fractional().iter().filter_map(|&var| self.priorities.get(var)).max();
        sub.fractional().iter().copied().filter(|&var| self.priorities.get(var) == highest).collect()
    }

    /// A detection that fails brings nothing, so it must not double a long root.
    fn detect_symmetry(&mut self, sub: &mut Subproblem) {
        let allowed = BRIEF_WORK + sub.work().min(LONG_WORK + sub.work() / TURN_PART);
        let (mut left, space) = (allowed.min(sub.work_left()), Arc::clone(&sub.space));
        let spend = |work: u64| {
            let is_allowed = work <= left && !sub.job.stop.is_due();
            if is_allowed {
                left -= work;
                sub.add_work(work);
            }
            is_allowed
        };
        self.symmetry = Symmetry::detect(&space.problem, spend).map(Arc::new);
    }

    /// The sets of variables that can still trade places at a node.
    fn orbits(&self, sub: &mut Subproblem, node: &Node) -> Vec<Vec<usize>> {
        let Some(symmetry) = &self.symmetry else { return Vec::new() };
        sub.add_work(symmetry.work());
        symmetry
            .orbits(node.links().filter(|link| link.is_decision).flat_map(|link| link.bounds.iter().copied()))
    }
}

/// Gives each variable the tightest bounds of its orbit. Returns whether any changed.
fn share_bounds(domain: &mut Domain, orbits: &[Vec<usize>]) -> bool {
    let mark = domain.mark();
    for orbit in orbits {
        let lower = orbit.iter().map(|&var| domain.lower[var]).fold(f64::NEG_INFINITY, f64::max);
        let upper = orbit.iter().map(|&var| domain.upper[var]).fold(f64::INFINITY, f64::min);
        for &var in orbit {
            domain.assume(Bound::lower(var, lower));
            domain.assume(Bound::upper(var, upper));
        }
    }
    domain.mark() > mark || domain.is_empty()
}
