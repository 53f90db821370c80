//! Choosing how to split a node: reliability branching (Achterberg, Koch and Martin 2005).
//!
//! Candidates are ranked by pseudocosts. Those with little history are tried for real, by a few dual
//! iterations on each child, until several in a row fail to beat the best.

use std::sync::Arc;

use super::children::branch_on_variable;
use super::node::{ActiveNode, Flow, Node};
use super::tree::Tree;
use crate::domain::{Bound, Domain};
use crate::settings::{BranchingRule, Feature};
use crate::simplex::{Simplex, Verdict};
use crate::subproblem::Subproblem;
use crate::symmetry::Symmetry;
use crate::tolerance::{INTEGRALITY, floor, fractionality};
use crate::trace::PruneReason;

/// A pseudocost is trusted after this many trials in each direction.
const RELIABILITY: f64 = 4.0;
/// Trials in a row that may fail to find a better candidate.
const LOOKAHEAD: usize = 8;
const MAX_TRIALS: usize = 60;
const TRIAL_ITERATIONS: u64 = 60;
/// Strong branching may take this share of the work, after a first allowance.
const WORK_SHARE: f64 = 0.4;
const WORK_ALLOWANCE: u64 = 20_000_000;
/// Detecting symmetry may take as much work as the root has, and this much more.
const DETECTION_WORK: u64 = 2_000_000;
/// A range that is too wide to be searched unit by unit, and the least amount that can make a sum fractional.
const WIDE_RANGE: f64 = 100.0;
const LEAST_LEAK: f64 = 1e-3;

pub(super) struct Brancher {
    /// One for each variable, or none if the user gave none.
    priorities: Vec<i32>,
    /// Whether any one optimum will do, so that symmetry may be used.
    pub may_use_symmetry: bool,
    pub symmetry: Option<Arc<Symmetry>>,
    /// What strong branching has cost this worker, and the others when it last met them.
    pub strong_work: u64,
    pub others_strong_work: u64,
}

impl Brancher {
    /// A variable that presolve has replaced by another passes its priority on.
    pub fn new(sub: &Subproblem) -> Self {
        let given = &sub.job.settings.priorities;
        let mut priorities = vec![None; if given.is_empty() { 0 } else { sub.space.problem.vars() }];
        for &(var, priority) in given {
            if let [inner] = *sub.space.mapping.terms.line(var.index()).index {
                priorities[inner as usize] = priorities[inner as usize].max(Some(priority));
            }
        }
        let priorities = priorities.into_iter().map(Option::unwrap_or_default).collect();
        Brancher {
            priorities,
            may_use_symmetry: false,
            symmetry: None,
            strong_work: 0,
            others_strong_work: 0,
        }
    }

    /// A root whose heuristics went to scouts has taken about half its usual work, and so it counts twice.
    pub fn detect_symmetry(&mut self, sub: &mut Subproblem, has_scouts: bool) {
        if self.may_use_symmetry && sub.uses(Feature::Symmetry) {
            let root_work = sub.work() * if has_scouts { 2 } else { 1 };
            let (mut left, space) =
                ((root_work + DETECTION_WORK).min(sub.work_left()), Arc::clone(&sub.space));
            let spend = |work: u64| {
                let is_allowed = work <= left && !sub.job.stop.is_due();
                if is_allowed {
                    left -= work;
                    sub.extra_work += work;
                    sub.count_work();
                }
                is_allowed
            };
            self.symmetry = Symmetry::detect(&space.problem, spend).map(Arc::new);
        }
    }

    /// Splits a fractional node, unless the look at its children tightens or closes it.
    pub fn branch(&mut self, sub: &mut Subproblem, tree: &mut Tree, active: &mut ActiveNode) -> Flow {
        let orbits = self.orbits(sub, &active.node);
        if share_bounds(&mut sub.domain, &orbits) {
            return Flow::SolveAgain;
        }
        let before = sub.work();
        let choice = self.choose(sub);
        self.strong_work += sub.work() - before;
        match choice {
            Choice::Variable(var, gains) => {
                let orbit = orbits.iter().find(|orbit| orbit.binary_search(&var).is_ok());
                branch_on_variable(sub, tree, active, var, gains, orbit.map_or(&[], Vec::as_slice))
            }
            Choice::OnlyChild(bound) => {
                sub.domain.assume(bound);
                Flow::SolveAgain
            }
            Choice::NoChild => Flow::Prune(PruneReason::Infeasible),
        }
    }

    /// The fractional variables of the highest priority with their scores, the best first.
    fn candidates(&self, sub: &Subproblem) -> Vec<(f64, usize)> {
        let score = |var: usize| match sub.job.settings.branching {
            // Of two that are as far from a half, the higher goes first, whatever their round-off.
            BranchingRule::MostFractional => {
                -(sub.point[var] - floor(sub.point[var]) - 0.5 - INTEGRALITY).abs()
            }
            _ => {
                sub.pseudocosts.score(var, sub.pseudocosts.gains(var, sub.point[var] - floor(sub.point[var])))
            }
        };
        let highest = sub.fractional.iter().filter_map(|&var| self.priorities.get(var)).max();
        let urgent = sub.fractional.iter().filter(|&&var| self.priorities.get(var) == highest);
        let mut ranked: Vec<_> = urgent.map(|&var| (score(var), var)).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        ranked
    }

    fn choose(&self, sub: &mut Subproblem) -> Choice {
        let allowance = WORK_SHARE * sub.tree_work() as f64 + (WORK_ALLOWANCE >> (4 * sub.level)) as f64;
        let (reliability, lookahead, most_trials) = match sub.job.settings.branching {
            BranchingRule::Strong => (f64::INFINITY, usize::MAX, usize::MAX),
            BranchingRule::Reliability
                if ((self.strong_work + self.others_strong_work) as f64) < allowance =>
            {
                (if sub.level == 0 { RELIABILITY } else { 1.0 }, LOOKAHEAD, MAX_TRIALS)
            }
            _ => (0.0, 0, 0),
        };
        let candidates = self.candidates(sub);
        if let Some(var) = leaking_switch(sub, candidates[0].1) {
            return Choice::Variable(var, None);
        }
        let (mut best_score, mut best) = (f64::NEG_INFINITY, Choice::Variable(candidates[0].1, None));
        let (mut misses, mut trials, mut snapshot) = (0, 0, None);
        for (mut score, var) in candidates {
            let mut gains = None;
            if sub.pseudocosts.experience(var) < reliability && misses < lookahead && trials < most_trials {
                let snapshot = snapshot.get_or_insert_with(|| {
                    sub.lp.load_bounds(&mut sub.domain);
                    sub.lp.simplex.snapshot()
                });
                let tried = [false, true].map(|is_up| {
                    let gain = try_child(sub, var, is_up);
                    sub.lp.simplex.restore(snapshot);
                    gain
                });
                match tried {
                    [Some(down), Some(up)] => {
                        (score, gains) = (sub.pseudocosts.score(var, [down, up]), Some([down, up]))
                    }
                    [None, None] => return Choice::NoChild,
                    [down, _] => return Choice::OnlyChild(sub.child_bound(var, down.is_none())),
                }
                (misses, trials) = (misses + 1, trials + 1);
            }
            if score > best_score {
                (best_score, best, misses) = (score, Choice::Variable(var, gains), 0);
            }
        }
        best
    }

    /// The sets of variables that can still trade places at a node.
    fn orbits(&self, sub: &mut Subproblem, node: &Node) -> Vec<Vec<usize>> {
        let Some(symmetry) = &self.symmetry else { return Vec::new() };
        sub.extra_work += symmetry.work();
        symmetry
            .orbits(node.links().filter(|link| link.is_decision).flat_map(|link| link.bounds.iter().copied()))
    }
}

/// A variable that counts as whole, but lets a real amount through a big M. Splitting a `candidate` with a wide range
/// would only move that amount about, one unit at a time.
fn leaking_switch(sub: &Subproblem, candidate: usize) -> Option<usize> {
    let leaks = |&var: &usize| {
        let part = fractionality(sub.point[var]);
        part > 0.0
            && part <= sub.job.settings.integrality()
            && part * sub.space.problem.columns.line(var).largest() > LEAST_LEAK
    };
    let is_wide = sub.domain.upper[candidate] - sub.domain.lower[candidate] > WIDE_RANGE;
    is_wide.then(|| sub.space.integers.iter().copied().find(leaks)).flatten()
}

enum Choice {
    /// With the gains that strong branching saw, down and up.
    Variable(usize, Option<[f64; 2]>),
    /// The other child of some variable is empty.
    OnlyChild(Bound),
    NoChild,
}

/// How much a child's relaxation gains, or nothing if the child is proven to be of no use.
fn try_child(sub: &mut Subproblem, var: usize, is_up: bool) -> Option<f64> {
    let (mark, bound, objective) =
        (sub.domain.mark(), sub.child_bound(var, is_up), sub.lp.simplex.objective());
    sub.domain.decide(bound);
    let verdict =
        if sub.propagate() { sub.run_simplex(TRIAL_ITERATIONS, Simplex::probe) } else { Verdict::Infeasible };
    let deductions = sub.domain.mark() - mark;
    sub.domain.backtrack(mark);
    let gain = (sub.lp.simplex.objective() - objective).max(0.0);
    if matches!(verdict, Verdict::Optimal | Verdict::IterationLimit | Verdict::Cutoff) {
        sub.pseudocosts.note_gain(var, is_up, gain / (bound.value - sub.point[var]).abs().max(INTEGRALITY));
    }
    let is_pruned = matches!(verdict, Verdict::Infeasible | Verdict::Cutoff);
    sub.pseudocosts.note_visit(var, is_up, deductions, is_pruned);
    (!is_pruned).then_some(gain)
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
