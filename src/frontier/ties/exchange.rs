//! Exchanges: a few components take other plans, so that cost and risk stay and the mean loss falls.
//!
//! In a tie the changes of cost sum to zero, and those of the loss in the solution's tail to zero at most. So the
//! last move of an exchange is looked up by what the others leave. Exchanges of one or two moves that keep the loss
//! in the tail are always tried. The others are, for as long as some steps last.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::master::{Job, Solution};
use crate::recourse::{Choice, Cost};
use crate::risk::Risk;
use crate::risk::vector::{self, dot};

/// Exchanges of so many moves take no steps, and try so many last moves.
const FREE_MOVES: usize = 2;
const FREE_TRIES: usize = 4;

/// A plan that a component might take.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) component: usize,
    pub(super) choice: &'a Arc<Choice>,
}

/// What some moves add to the cost, to the weighted loss in the tail, and to the mean loss.
#[derive(Clone, Copy, Default)]
struct Change {
    cost: Cost,
    tail: Risk,
    mean: f64,
}

#[derive(Clone, Copy)]
struct Move<'a> {
    to: Candidate<'a>,
    change: Change,
}

/// A solution on its way down.
pub(super) struct Exchanges<'a> {
    job: &'a Job<'a>,
    probabilities: &'a [f64],
    solution: Solution,
    risk: Risk,
    /// The plan of each component at the start, and those that have been taken since.
    first: &'a [Arc<Choice>],
    taken: FxHashMap<usize, Arc<Choice>>,
}

/// The moves from one solution, in which each component moves once at most.
struct Round<'a> {
    /// By rising mean loss.
    moves: Vec<Move<'a>>,
    /// Their positions by the change of cost and tail, the best last.
    by_change: BTreeMap<(Cost, Risk), Vec<usize>>,
    moved: FxHashSet<usize>,
    /// The moves of the exchange that is being put together.
    chosen: Vec<Move<'a>>,
    steps: usize,
}

impl<'a> Exchanges<'a> {
    /// `first` has the plan of each component in the solution.
    pub(super) fn new(
        job: &'a Job<'a>,
        probabilities: &'a [f64],
        solution: Solution,
        first: &'a [Arc<Choice>],
    ) -> Self {
        let risk = job.risk(&solution.losses);
        Self { job, probabilities, solution, risk, first, taken: FxHashMap::default() }
    }

    pub(super) fn into_solution(self) -> Solution {
        self.solution
    }

    pub(super) fn choice(&self, component: usize) -> &Arc<Choice> {
        self.taken.get(&component).unwrap_or(&self.first[component])
    }

    pub(super) fn losses(&self) -> &[f64] {
        &self.solution.losses
    }

    pub(super) fn worst_scenario(&self) -> usize {
        self.job.worst_subset(&self.solution.losses)[0].0
    }

    /// Makes the exchanges that it finds among the candidates. Returns whether there was one.
    pub(super) fn round<'b>(
        &mut self,
        candidates: impl Iterator<Item = Candidate<'b>>,
        steps: usize,
    ) -> bool {
        let mut moves = self.moves(candidates);
        if moves.iter().all(|own| own.change.mean >= 0.0) {
            return false;
        }
        moves.sort_by(|a, b| a.change.mean.total_cmp(&b.change.mean));
        let mut by_change = BTreeMap::<_, Vec<usize>>::new();
        for (at, Move { change, .. }) in moves.iter().enumerate().rev() {
            by_change.entry((change.cost, change.tail)).or_default().push(at);
        }
        let components = moves.iter().map(|own| own.to.component).collect::<FxHashSet<_>>().len();
        let mut round = Round { moves, by_change, moved: FxHashSet::default(), chosen: Vec::new(), steps };
        for size in 1..=components {
            if size > FREE_MOVES && round.steps == 0 {
                break;
            }
            self.extend(&mut round, 0, size, Change::default());
        }
        !round.moved.is_empty()
    }

    fn moves<'b>(&self, candidates: impl Iterator<Item = Candidate<'b>>) -> Vec<Move<'b>> {
        let tail = self.job.tail_weights(&self.solution.losses);
        let mut added = vec![0.0; tail.len()];
        let as_move = |to: Candidate<'b>| {
            let from = self.choice(to.component);
            (!Arc::ptr_eq(from, to.choice)).then_some(())?;
            added.copy_from_slice(&to.choice.losses);
            vector::subtract(&mut added, &from.losses);
            let (tail, mean) = (dot(&tail, &added) as Risk, dot(self.probabilities, &added));
            Some(Move { to, change: Change { cost: to.choice.cost - from.cost, tail, mean } })
        };
        candidates.filter_map(as_move).collect()
    }

    /// Adds `missing` moves, from `first` on, to the chosen ones, which make the change `sum`.
    fn extend(&mut self, round: &mut Round<'_>, first: usize, missing: usize, sum: Change) {
        if missing == 1 {
            while self.close(round, sum) && round.chosen.is_empty() {}
            return;
        }
        for at in first..round.moves.len() {
            let next @ Move { change, .. } = round.moves[at];
            let is_spent = round.chosen.len() + missing > FREE_MOVES && round.steps == 0;
            let is_void = round.chosen.iter().any(|own| round.moved.contains(&own.to.component));
            // Later moves gain no more than this one.
            if is_spent || is_void || sum.mean + missing as f64 * change.mean >= 0.0 {
                return;
            }
            round.steps = round.steps.saturating_sub(1);
            if round.is_free(next.to.component) {
                let sum = Change {
                    cost: sum.cost + change.cost,
                    tail: sum.tail + change.tail,
                    mean: sum.mean + change.mean,
                };
                round.chosen.push(next);
                self.extend(round, at + 1, missing - 1, sum);
                round.chosen.pop();
            }
        }
    }

    /// Looks for a last move that makes an exchange of the chosen ones, and makes it. Returns whether it did.
    fn close(&mut self, round: &mut Round<'_>, sum: Change) -> bool {
        let exact = (-sum.cost, -sum.tail);
        if let Some(equals) = round.by_change.get_mut(&exact) {
            while equals.pop_if(|at| round.moved.contains(&round.moves[*at].to.component)).is_some() {}
        }
        let (lowest, mut steps) = (if round.steps > 0 { (exact.0, Risk::MIN) } else { exact }, round.steps);
        let mut found = None;
        'search: for (&key, positions) in round.by_change.range(lowest..=exact).rev() {
            let lasts = positions.iter().rev().map(|&at| round.moves[at]);
            let gains = lasts.take_while(|last| sum.mean + last.change.mean < 0.0);
            steps = steps.saturating_sub(1);
            for (tried, last) in gains.filter(|last| round.is_free(last.to.component)).enumerate() {
                if steps == 0 && (key != exact || tried >= FREE_TRIES) {
                    break 'search;
                }
                steps = steps.saturating_sub(1);
                if self.ties(round.chosen.iter().chain([&last])) {
                    found = Some(last);
                    break 'search;
                }
            }
        }
        round.steps = steps;
        let Some(last) = found else { return false };
        for &Move { to: Candidate { component, choice }, .. } in round.chosen.iter().chain([&last]) {
            let from = self.choice(component).clone();
            self.solution.replace(&self.job.network, component, &from, choice);
            self.taken.insert(component, choice.clone());
            round.moved.insert(component);
        }
        true
    }

    /// Whether some moves keep the risk exactly, and lower the mean loss.
    fn ties<'b>(&self, moves: impl Iterator<Item = &'b Move<'b>>) -> bool {
        let mut losses = self.solution.losses.clone();
        for Move { to, .. } in moves {
            vector::subtract(&mut losses, &self.choice(to.component).losses);
            vector::add(&mut losses, &to.choice.losses);
        }
        self.job.risk(&losses) == self.risk
            && dot(self.probabilities, &losses) < dot(self.probabilities, &self.solution.losses)
    }
}

impl Round<'_> {
    /// Whether a component may still move.
    fn is_free(&self, component: usize) -> bool {
        !self.moved.contains(&component) && self.chosen.iter().all(|own| own.to.component != component)
    }
}
