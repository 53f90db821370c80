//! Branching rules: which variable splits a node.

use dyn_clone::DynClone;

use super::node::{NodeView, extends_node_view};
use crate::domain::Bound;
use crate::simplex::{Simplex, State, Verdict};
use crate::tolerance::INTEGRALITY;

/// Chooses the variable to branch on. Any choice leaves the answer right. For other splits, see
/// [`Contexts::BRANCHING`](crate::Contexts::BRANCHING).
pub trait Brancher: DynClone + Send + Sync {
    /// Called for a node whose relaxation is fractional, once its cuts and heuristics are over.
    fn choose(&mut self, node: &mut BranchingView) -> Choice;
}

dyn_clone::clone_trait_object!(Brancher);

/// A branching rule's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Split at this variable's value in the point. It must be integer and not fixed, but need not be a candidate.
    Variable(usize),
    /// Ask the next rule. The last is that of the settings.
    Pass,
}

/// What strong branching saw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trial {
    /// The objective rose by this much in the lower child, and in the upper.
    Gains([f64; 2]),
    /// A child is of no use. The engine tightens or closes the node, whatever the rule goes on to answer.
    Pruned,
}

/// What follows from a trial in which a child was pruned.
#[derive(Clone, Copy)]
pub(crate) enum Deduction {
    OnlyChild(Bound),
    NoChild,
}

/// A branching rule's view of a node.
pub struct BranchingView<'v, 'a> {
    node: NodeView<'v, 'a>,
    candidates: &'v [usize],
    /// The solved relaxation, from the first trial on.
    snapshot: Option<State>,
    tried: Vec<(usize, [f64; 2])>,
    deduction: Option<Deduction>,
}

extends_node_view!(BranchingView);

impl<'v, 'a> BranchingView<'v, 'a> {
    pub(crate) fn new(node: NodeView<'v, 'a>, candidates: &'v [usize]) -> Self {
        BranchingView { node, candidates, snapshot: None, tried: Vec::new(), deduction: None }
    }

    pub(crate) fn deduction(&self) -> Option<Deduction> {
        self.deduction
    }

    /// The gains that a trial of this variable has seen.
    pub(crate) fn tried_gains(&self, var: usize) -> Option<[f64; 2]> {
        self.tried.iter().find(|entry| entry.0 == var).map(|entry| entry.1)
    }

    /// The fractional variables of the highest [priority](crate::Settings::priorities). There is at least one.
    pub fn candidates(&self) -> &'v [usize] {
        self.candidates
    }

    /// The first of the candidates with the highest score.
    pub fn best_candidate(&self, score: impl Fn(usize) -> f64) -> Choice {
        let scored = self.candidates.iter().rev().map(|&var| (score(var), var));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Choice::Pass, |best| Choice::Variable(best.1))
    }

    /// The merit of a branching whose children gain this much: in essence, the product of the two gains.
    pub fn score(&self, var: usize, gains: [f64; 2]) -> f64 {
        self.sub.pseudocosts.score(var, gains)
    }

    /// The merit of a branching with the [`expected_gains`](NodeView::expected_gains).
    pub fn pseudocost_score(&self, var: usize) -> f64 {
        self.score(var, self.expected_gains(var))
    }

    /// How many branchings and trials the variable's pseudocosts rest on, in the less known direction.
    pub fn observations(&self, var: usize) -> f64 {
        self.sub.pseudocosts.experience(var)
    }

    /// Strong branching: solves both children of a candidate for at most so many iterations. The pseudocosts learn from it.
    pub fn try_children(&mut self, var: usize, iterations: u64) -> Trial {
        if self.deduction.is_some() {
            return Trial::Pruned;
        }
        if !self.problem().integer[var] || self.is_fixed(var) {
            return Trial::Gains([0.0; 2]);
        }
        self.deduction = Some(match [false, true].map(|is_up| self.try_child(var, is_up, iterations)) {
            [Some(down), Some(up)] => {
                self.tried.push((var, [down, up]));
                return Trial::Gains([down, up]);
            }
            [None, None] => Deduction::NoChild,
            [down, _] => Deduction::OnlyChild(self.sub.child_bound(var, down.is_none())),
        });
        Trial::Pruned
    }

    /// How much a child's relaxation gains, or nothing if the child is proven to be of no use.
    fn try_child(&mut self, var: usize, is_up: bool, iterations: u64) -> Option<f64> {
        let sub = &mut *self.node.sub;
        let snapshot = self.snapshot.get_or_insert_with(|| {
            sub.lp.load_bounds(&mut sub.domain);
            sub.lp.simplex.snapshot()
        });
        let (mark, bound, objective) =
            (sub.domain.mark(), sub.child_bound(var, is_up), sub.lp.simplex.objective());
        sub.domain.decide(bound);
        let verdict =
            if sub.propagate() { sub.run_simplex(iterations, Simplex::probe) } else { Verdict::Infeasible };
        let gain = (sub.lp.simplex.objective() - objective).max(0.0);
        let deductions = sub.domain.mark() - mark;
        sub.domain.backtrack(mark);
        sub.lp.simplex.restore(snapshot);
        if matches!(verdict, Verdict::Optimal | Verdict::IterationLimit | Verdict::Cutoff) {
            let distance = (bound.value - sub.point()[var]).abs().max(INTEGRALITY);
            sub.pseudocosts.note_gain(var, is_up, gain / distance);
        }
        let is_pruned = matches!(verdict, Verdict::Infeasible | Verdict::Cutoff);
        sub.pseudocosts.note_visit(var, is_up, deductions, is_pruned);
        (!is_pruned).then_some(gain)
    }
}
