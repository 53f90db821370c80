//! Branching rules: which variable splits a node.

use dyn_clone::DynClone;

use super::node::{NodeView, extends_node_view};
use super::relaxator::{Relaxator, ask};
use crate::Error;
use crate::callback::NodeData;
use crate::domain::Bound;
use crate::simplex::{Simplex, State, Verdict};
use crate::tolerance::{INTEGRALITY, floor};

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

/// The relaxator that stands in for a node's linear relaxation, with the warm start and the bound that it left there.
pub(crate) struct StandIn<'r> {
    pub relaxator: &'r mut dyn Relaxator,
    pub warm_start: Option<NodeData>,
    pub bound: f64,
}

/// What a trial has shown of one child.
enum Child {
    Pruned { gain: Option<f64> },
    Open { gain: f64, is_measured: bool },
}

/// A branching rule's view of a node.
pub struct BranchingView<'v, 'a> {
    node: NodeView<'v, 'a>,
    candidates: &'v [usize],
    /// The solved relaxation, from the first trial on.
    snapshot: Option<State>,
    tried: Vec<(usize, [f64; 2])>,
    /// The child that is left, once a trial has pruned the other.
    only_child: Option<Bound>,
    stand_in: Option<StandIn<'v>>,
    /// The first error of that relaxator.
    error: Option<Error>,
}

extends_node_view!(BranchingView);

impl<'v, 'a> BranchingView<'v, 'a> {
    pub(crate) fn new(
        node: NodeView<'v, 'a>,
        candidates: &'v [usize],
        stand_in: Option<StandIn<'v>>,
    ) -> Self {
        let (snapshot, only_child, error) = (None, None, None);
        BranchingView { node, candidates, snapshot, tried: Vec::new(), only_child, stand_in, error }
    }

    pub(crate) fn only_child(&mut self) -> Result<Option<Bound>, Error> {
        self.error.take().map_or(Ok(self.only_child), Err)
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
    /// Where a relaxator stands in for the linear relaxation, that bounds the children instead.
    pub fn try_children(&mut self, var: usize, iterations: u64) -> Trial {
        if self.only_child.is_some() {
            return Trial::Pruned;
        }
        if !self.problem().integer[var] || self.is_fixed(var) {
            return Trial::Gains([0.0; 2]);
        }
        // The upper child is the likelier to be pruned, and then the node is solved again as the lower one anyway.
        let Some(up) = self.try_child(var, true, iterations) else { return self.keep_only(var, false) };
        let Some(down) = self.try_child(var, false, iterations) else { return self.keep_only(var, true) };
        // A relaxator's trial may be rough, so the children's own bounds still teach the pseudocosts.
        self.tried.extend(self.stand_in.is_none().then_some((var, [down, up])));
        Trial::Gains([down, up])
    }

    fn keep_only(&mut self, var: usize, is_up: bool) -> Trial {
        self.only_child = Some(self.sub.child_bound(var, is_up));
        Trial::Pruned
    }

    /// How much a child's relaxation gains, or nothing if the child is proven to be of no use.
    fn try_child(&mut self, var: usize, is_up: bool, iterations: u64) -> Option<f64> {
        let sub = &mut *self.node.sub;
        if self.stand_in.is_none() && self.snapshot.is_none() {
            sub.lp.load_bounds(&mut sub.domain);
            self.snapshot = Some(sub.lp.simplex.snapshot());
        }
        let (mark, bound) = (sub.domain.mark(), sub.child_bound(var, is_up));
        sub.domain.decide(bound);
        let child = if !sub.propagate() {
            Child::Pruned { gain: None }
        } else if let Some(stand_in) = &mut self.stand_in {
            let expected = sub.pseudocosts.gains(var, sub.point()[var] - floor(sub.point()[var]));
            let answer = ask(stand_in.relaxator, sub, &mut stand_in.warm_start.clone(), true);
            match answer.map_err(|error| _ = self.error.get_or_insert(error)).ok().and_then(|own| own.bound) {
                Some(own) if sub.cuts_off(own) => Child::Pruned { gain: None },
                Some(own) => Child::Open { gain: (own - stand_in.bound).max(0.0), is_measured: true },
                None => Child::Open { gain: expected[usize::from(is_up)], is_measured: false },
            }
        } else {
            let objective = sub.lp.simplex.objective();
            let verdict = sub.run_simplex(iterations, Simplex::probe);
            let gain = (sub.lp.simplex.objective() - objective).max(0.0);
            match verdict {
                Verdict::Infeasible => Child::Pruned { gain: None },
                Verdict::Cutoff => Child::Pruned { gain: Some(gain) },
                _ => Child::Open {
                    gain,
                    is_measured: matches!(verdict, Verdict::Optimal | Verdict::IterationLimit),
                },
            }
        };
        let deductions = sub.domain.mark() - mark;
        sub.domain.backtrack(mark);
        self.snapshot.iter().for_each(|snapshot| sub.lp.simplex.restore(snapshot));
        if let Child::Pruned { gain: Some(gain) } | Child::Open { gain, is_measured: true } = child {
            let distance = (bound.value - sub.point()[var]).abs().max(INTEGRALITY);
            sub.pseudocosts.note_gain(var, is_up, gain / distance);
        }
        sub.pseudocosts.note_visit(var, is_up, deductions, matches!(child, Child::Pruned { .. }));
        if let Child::Open { gain, .. } = child { Some(gain) } else { None }
    }
}
