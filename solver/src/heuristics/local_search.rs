//! A local search on the problem itself, with no relaxation (after Lin, Zou and Cai 2024).
//!
//! It hovers just under the cutoff, where rows are violated, and looks for a point at which none is. A move lowers
//! `sum of weight * violation + price * objective`. Where none does, the violated rows get heavier, and the objective gets
//! dearer unless it is low enough. A move may not be taken back at once.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::momentum::Momentum;
use super::shares;
use super::walk::{Move, SAMPLE, Walk};
use crate::Error;
use crate::clock::{LOOKUP_WORK, SHORT_SEARCH, TURN_PART};
use crate::plugin::{Heuristic, NodeView, ProbingView, Problem, Timing};
use crate::stop::POLL_STEPS;
use crate::tolerance::{FEASIBILITY, round_down};
use crate::trace::Origin;

/// A step looks at the moves for so many violated rows. With a choice it walks straighter, and with more it is too slow.
const ROW_SAMPLE: usize = 2;
/// The steps for which a move stands. The range is the paper's.
const TENURE: std::ops::Range<u64> = 3..13;
/// A solution counts if it gains this share of the objective, so that continuous variables do not creep.
const LEAST_GAIN: f64 = 1e-4;
/// At first, a variable of the usual cost weighs half as much as a row that it violates.
const FIRST_PRICE: f64 = 0.5;
/// It suits a model very well or not at all, so its share falls steeply after so many turns that fail, to a small one.
const PATIENCE: u64 = 2;

#[derive(Clone, Default)]
pub(crate) struct LocalSearch {
    /// Where the last turn ended, and the count of incumbents then.
    paused: Option<(Box<Search>, u64)>,
    momentum: Momentum,
}

/// The least work of a turn, beside which it does not matter that each new incumbent sets the search up again.
fn turn_work(node: &NodeView) -> u64 {
    2 * shares::setup_work(node)
}

impl Heuristic for LocalSearch {
    fn repeats(&self) -> bool {
        true
    }

    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        let is_wanted = node.incumbent_objective().is_some()
            && node.sub_mip_depth() == 0
            && node.search_work() >= SHORT_SEARCH
            && matches!(timing, Timing::AfterCuts | Timing::BeforeRelaxation);
        if is_wanted { shares::MINOR + self.momentum.share(node, PATIENCE * turn_work(node)) } else { 0.0 }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (work, before) = (node.work(), node.incumbent_objective().unwrap_or(f64::INFINITY));
        let mut search = match (self.paused.take(), node.incumbent()) {
            (Some((search, seen)), _) if seen == node.solutions() => search,
            (_, Some(incumbent)) => Box::new(Search::new(node, incumbent)),
            (_, None) => return Ok(()),
        };
        node.within(turn_work(node).max(self.momentum.work() / TURN_PART), |node| {
            search.run(node, Origin::LocalSearch)
        })?;
        self.paused = Some((search, node.solutions()));
        self.momentum.note(node, before, node.work() - work);
        Ok(())
    }
}

/// Walks from `start` until it must stop, or has the first solution of all.
pub(super) fn walk_from(node: &mut ProbingView, start: Vec<f64>, origin: Origin) -> Result<(), Error> {
    Search::new(node, start).run(node, origin)
}

#[derive(Clone)]
struct Search {
    walk: Walk,
    objective: f64,
    /// The objective's weight, and what that rises by.
    price: f64,
    price_step: f64,
    /// Holds each variable that could lower the objective, and some that cannot any more.
    payers: Vec<usize>,
    is_payer: Vec<bool>,
    steps: u64,
    /// For each variable, the first steps at which it may fall, and rise.
    tabu: Vec<[u64; 2]>,
    rng: ChaCha8Rng,
}

/// The problem within its global bounds.
#[derive(Clone, Copy)]
struct Region<'a> {
    problem: &'a Problem,
    lower: &'a [f64],
    upper: &'a [f64],
}

impl Search {
    fn new(node: &mut ProbingView, mut start: Vec<f64>) -> Self {
        let problem = node.problem();
        node.integers().iter().for_each(|&var| start[var] = start[var].round());
        for (var, value) in start.iter_mut().enumerate() {
            *value = value.max(node.global_lower()[var]).min(node.global_upper()[var]);
        }
        let is_payer: Vec<bool> = problem.cost.iter().map(|&cost| cost != 0.0).collect();
        let payers: Vec<usize> = (0..problem.vars()).filter(|&var| is_payer[var]).collect();
        let sizes: f64 = payers.iter().map(|&var| problem.cost[var].abs().ln()).sum();
        let is_priced = node.cutoff().is_finite() && !payers.is_empty();
        let price_step = if is_priced { FIRST_PRICE * (-sizes / payers.len() as f64).exp() } else { 0.0 };
        Search {
            objective: problem.objective(&start),
            walk: Walk::new(problem, start),
            price: price_step,
            price_step,
            payers,
            is_payer,
            steps: 0,
            tabu: vec![[0; 2]; problem.vars()],
            rng: ChaCha8Rng::seed_from_u64(node.seed()),
        }
    }

    /// Offers the best point that it has met by the time that it must stop.
    fn run(&mut self, node: &mut ProbingView, origin: Origin) -> Result<(), Error> {
        let (lower, upper) = (node.global_lower().to_vec(), node.global_upper().to_vec());
        let region = Region { problem: node.problem(), lower: &lower, upper: &upper };
        let beyond = |objective: f64| objective - (LEAST_GAIN * objective.abs()).max(FEASIBILITY);
        let mut limit = node.cutoff().min(node.incumbent_objective().map_or(f64::INFINITY, beyond));
        let (mut best, mut moved, mut has_best) = (self.walk.trial.point.clone(), Vec::new(), false);
        while !(self.steps.is_multiple_of(POLL_STEPS as u64) && node.must_stop()) {
            if self.objective <= limit && self.walk.any_violated(&mut self.rng).is_none() {
                moved.drain(..).for_each(|var: usize| best[var] = self.walk.trial.point[var]);
                (limit, has_best) = (beyond(self.objective), true);
                if self.price == 0.0 {
                    break;
                }
            }
            moved.extend(self.step(region, limit));
            node.add_work(std::mem::take(&mut self.walk.trial.work));
        }
        if has_best { node.offer_with_best_rest(&best, origin) } else { Ok(()) }
    }

    /// Returns the variable that has moved.
    fn step(&mut self, region: Region, limit: f64) -> Option<usize> {
        self.steps += 1;
        self.walk.trial.work += 4 * LOOKUP_WORK;
        let repairs = (0..ROW_SAMPLE.min(self.walk.violated.len())).filter_map(|_| self.best_repair(region));
        let repair = repairs.max_by(Move::by_gain);
        let is_dear = self.objective > limit;
        let saving = if is_dear || repair.is_none_or(|best| best.gain <= FEASIBILITY) {
            self.best_saving(region, limit)
        } else {
            None
        };
        let best =
            repair.into_iter().chain(saving).max_by(Move::by_gain).filter(|best| best.gain > FEASIBILITY);
        let Move { var, value, .. } = best.or_else(|| {
            self.walk.raise_weights();
            self.price += if is_dear { self.price_step } else { 0.0 };
            if self.walk.violated.is_empty() { saving } else { repair }
        })?;
        let (old, cost) = (self.walk.trial.point[var], region.problem.cost[var]);
        self.walk.set(region.problem, var, value);
        self.objective += cost * (value - old);
        self.tabu[var][usize::from(value < old)] = self.steps + self.rng.random_range(TENURE);
        if cost != 0.0 && !std::mem::replace(&mut self.is_payer[var], true) {
            self.payers.push(var);
        }
        Some(var)
    }

    /// The best move for a violated row, drawn at random.
    fn best_repair(&mut self, Region { problem, lower, upper }: Region) -> Option<Move> {
        let row = self.walk.any_violated(&mut self.rng)?;
        let limit = |var: usize, is_up: bool| {
            (self.steps >= self.tabu[var][usize::from(is_up)])
                .then(|| if is_up { upper[var] } else { lower[var] })
        };
        self.walk.best_move(problem, row, limit, self.price, &mut self.rng)
    }

    /// The best of some moves that lower the objective. A variable goes as far as its rows allow, or else past them: an
    /// integer one by a step, and a continuous one to the limit.
    fn best_saving(&mut self, Region { problem, lower, upper }: Region, limit: f64) -> Option<Move> {
        let (mut best, mut place) = (None, 0);
        while self.price > 0.0 && place < SAMPLE.min(self.payers.len()) {
            let drawn = self.rng.random_range(place..self.payers.len());
            self.payers.swap(place, drawn);
            self.walk.trial.work += LOOKUP_WORK;
            let (var, trial) = (self.payers[place], &mut self.walk.trial);
            let (cost, old) = (problem.cost[var], trial.point[var]);
            let range = if cost < 0.0 { upper[var] - old } else { old - lower[var] };
            if range <= 0.0 {
                self.is_payer[self.payers.swap_remove(place)] = false;
                continue;
            }
            place += 1;
            let length = match problem.integer[var] {
                true if range < 1.5 => range,
                true => round_down(trial.room(problem, var, cost < 0.0)).max(1.0),
                false => trial.room(problem, var, cost < 0.0).max((self.objective - limit) / cost.abs()),
            };
            let value = old - cost.signum() * length.min(range);
            if value.is_finite() && self.steps >= self.tabu[var][usize::from(cost < 0.0)] {
                let saving = self.walk.rate(problem, var, value, self.price);
                best = best.into_iter().chain([saving]).max_by(Move::by_gain);
            }
        }
        best
    }
}
