//! Depth-first search through the moves of a core, with merges for bounds.
//!
//! For each of several weights, the *tests*, a merge tells the least that the later moves can add. A branch ends as soon as
//! one of them lifts it to the level. A sum that passes all is evaluated exactly, and if it fails, its worst scenarios
//! give more tests: a subset cut, in the form that this search can use.
//!
//! The nodes grow steeply with the room between the bound and the level. So the search starts with little room, and starts
//! again with more until it meets a plan (iterative deepening).

use super::core::Core;
use super::goal::Goal;
use super::moves::Move;
use super::priced::Priced;
use super::rests::Rests;
use crate::recourse::Cost;
use crate::risk::Risk;
use crate::risk::vector::{self, dot};

/// The most tests. A node takes so many at once, and so many come from the search for the best weights.
const TESTS: usize = 32;
const TESTS_AT_ONCE: usize = 16;
const FIRST_TESTS: usize = 4;
/// A cut gives tests at these shares of the way from the best weights. Those nearby end a branch while many moves are left.
const CUT_SHARES: [f64; 3] = [1.0, 0.2, 0.04];
/// Groups are ordered by `spread over the tests + REDUCED_SHARE * reduced cost`.
const REDUCED_SHARE: f64 = 0.2;
/// The first search has room for this many moves.
const FIRST_MOVES: usize = 24;
/// A search starts again with more tests once so many sums have slipped through those that it has.
const MAX_SLIPPED: u32 = 16;
/// A path with more moves than this is given up, as the stack may not hold it. A few are usual.
const MAX_DEPTH: usize = 256;
/// Nodes between two looks at the clock.
const POLL_NODES: u64 = 1 << 12;

type Values = [f64; TESTS];
const NOTHING: Values = [0.0; TESTS];

/// Why a search has not seen all sums.
enum Halt {
    /// It ran out of nodes, of memory or of time.
    Exhausted,
    WantsTests,
}

/// What lasts from one search to the next.
pub(super) struct Enumeration<'a, 'b> {
    core: &'b Core<'a>,
    pub(super) priced: Priced,
    /// The losses of the favourites.
    losses: Vec<f64>,
    tests: Vec<Vec<f64>>,
    /// The nodes that are left, and the most steps of a merge.
    pub(super) nodes: u64,
    steps: usize,
}

/// The moves within one room, in the order in which they are decided.
struct Stage {
    moves: Vec<Move>,
    values: Vec<Values>,
    rests: Rests<TESTS>,
    tests: usize,
}

impl Stage {
    /// Whether the moves from `first` on can keep the sum of two values within a budget, and within the cutoff in every test.
    #[inline(always)]
    fn passes(&self, first: usize, budget: Cost, [sums, added]: [&Values; 2], cutoff: f64) -> bool {
        let Some(rest) = self.rests.at(first, budget) else { return false };
        for first in (0..TESTS).step_by(TESTS_AT_ONCE) {
            let mut fails = false;
            for test in first..first + TESTS_AT_ONCE {
                fails |= sums[test] + added[test] + rest[test] > cutoff;
            }
            if fails || first + TESTS_AT_ONCE >= self.tests {
                return !fails;
            }
        }
        true
    }
}

/// The moves that a search has made, and the sums that have slipped through its tests.
#[derive(Default)]
struct Path {
    moves: Vec<Move>,
    slipped: u32,
}

impl<'a, 'b> Enumeration<'a, 'b> {
    /// The first of the `tests` is the best.
    pub(super) fn new(core: &'b Core<'a>, tests: &[Vec<f64>], steps: usize) -> Self {
        let priced = Priced::new(core, &tests[0]);
        let tests = tests.iter().take(FIRST_TESTS).cloned().collect();
        Self { core, losses: core.losses(&priced.favourites), priced, tests, nodes: 0, steps }
    }

    /// The move that the tests tell apart most, among those that cost next to nothing of some room.
    pub(super) fn most_lopsided(&self, room: f64) -> Option<Move> {
        let moves = self.weighed_moves(self.priced.bound + room);
        let score = |own: &(Move, Values)| self.spread(own) / (own.0.reduced + room / 2.0);
        moves.iter().max_by(|a, b| score(a).total_cmp(&score(b))).map(|own| own.0)
    }

    /// Raises a lower bound towards the goal's level, and shows the goal every sum under it. Returns how far it got. No sum
    /// is `expected` under some risk, so the search starts there.
    pub(super) fn deepen(&mut self, goal: &mut Goal<'a>, mut lower_bound: Risk, expected: Risk) -> Risk {
        let (level, bound) = (goal.level, self.priced.bound);
        let mut room =
            self.priced.room_for(FIRST_MOVES).max(1.0).max(lower_bound.max(expected) as f64 + 1.0 - bound);
        while lower_bound < goal.level {
            let nodes = self.nodes;
            goal.aim(level.min(((bound + room) as Risk).max(lower_bound + 1)));
            let (outcome, reached) = (self.search(goal), goal.level);
            goal.aim(level);
            match outcome {
                Err(Halt::Exhausted) => break,
                Err(Halt::WantsTests) => continue,
                Ok(()) => lower_bound = lower_bound.max(reached),
            }
            // The logarithm of the nodes grows like the root of the room, so this makes them some four times as many.
            room *= 1.0 + 3.0 / ((nodes - self.nodes) as f64 + 20.0).ln();
        }
        lower_bound
    }

    fn search(&mut self, goal: &mut Goal<'a>) -> Result<(), Halt> {
        let stage = self.stage(goal.cutoff()).ok_or(Halt::Exhausted)?;
        let sums = self.weigh(&self.losses);
        self.descend(&stage, goal, &mut Path::default(), 0, self.priced.left, &sums)
    }

    /// A test that is not there yet gives zero.
    fn weigh(&self, losses: &[f64]) -> Values {
        std::array::from_fn(|at| self.tests.get(at).map_or(0.0, |weights| dot(weights, losses)))
    }

    fn apply(&self, Move { group, option, .. }: Move, losses: &mut [f64]) {
        let options = &self.core.groups[group].options;
        vector::add(losses, &options[option].losses);
        vector::subtract(losses, &options[self.priced.favourites[group]].losses);
    }

    /// The moves within a cutoff, each with what it adds under the tests.
    fn weighed_moves(&self, cutoff: f64) -> Vec<(Move, Values)> {
        let mut added = self.losses.clone();
        let weigh = |own: Move| {
            added.fill(0.0);
            self.apply(own, &mut added);
            (own, self.weigh(&added))
        };
        self.priced.moves_within(cutoff).map(weigh).collect()
    }

    /// How far the tests differ from the best weights on a move, on average.
    fn spread(&self, (own, values): &(Move, Values)) -> f64 {
        values[..self.tests.len()].iter().map(|value| (value - own.value).abs()).sum::<f64>()
            / self.tests.len() as f64
    }

    /// The groups that the tests tell apart most come first. Deciding those early shows soonest that a sum is lopsided.
    fn stage(&self, cutoff: f64) -> Option<Stage> {
        let weighed = self.weighed_moves(cutoff);
        let spread = |own: &(Move, Values)| self.spread(own) + REDUCED_SHARE * own.0.reduced;
        let mut groups: Vec<_> = weighed.chunk_by(|a, b| a.0.group == b.0.group).collect();
        groups.sort_by_cached_key(|group| !group.iter().map(spread).fold(0.0, f64::max).to_bits());
        let (moves, values): (Vec<Move>, Vec<Values>) = groups.into_iter().flatten().copied().unzip();
        let rests = self.priced.rests(&moves, &values, cutoff, self.steps)?;
        Some(Stage { moves, values, rests, tests: self.tests.len() })
    }

    /// Visits the sum of the path, which leaves a budget and has these `sums`, and all that add moves from `first` on to it.
    fn descend(
        &mut self,
        stage: &Stage,
        goal: &mut Goal<'a>,
        path: &mut Path,
        first: usize,
        budget: Cost,
        sums: &Values,
    ) -> Result<(), Halt> {
        vector::vectorised(
            TESTS,
            #[inline(always)]
            || self.expand(stage, goal, path, first, budget, sums),
        )
    }

    /// The same, to be compiled for each set of vector instructions.
    #[inline(always)]
    fn expand(
        &mut self,
        stage: &Stage,
        goal: &mut Goal<'a>,
        path: &mut Path,
        first: usize,
        budget: Cost,
        sums: &Values,
    ) -> Result<(), Halt> {
        if stage.passes(stage.moves.len(), budget, [sums, &NOTHING], goal.cutoff()) {
            self.visit(stage, goal, path)?;
        }
        let bound = sums[0] - self.priced.price * budget as f64;
        for (at, own) in stage.moves.iter().enumerate().skip(first) {
            if bound + own.reduced > goal.cutoff() {
                continue;
            }
            self.nodes = self.nodes.checked_sub(1).ok_or(Halt::Exhausted)?;
            let must_stop = self.nodes.is_multiple_of(POLL_NODES) && goal.job.stop.is_due();
            if must_stop || path.moves.len() > MAX_DEPTH {
                return Err(Halt::Exhausted);
            }
            let (next, added) = (stage.rests.next[at], &stage.values[at]);
            if stage.passes(next, budget - own.cost, [sums, added], goal.cutoff()) {
                let moved = std::array::from_fn(|test| sums[test] + added[test]);
                path.moves.push(*own);
                self.descend(stage, goal, path, next, budget - own.cost, &moved)?;
                path.moves.pop();
            } else if !stage.passes(at, budget, [sums, &NOTHING], goal.cutoff()) {
                break;
            }
        }
        Ok(())
    }

    fn visit(&mut self, stage: &Stage, goal: &mut Goal<'a>, path: &mut Path) -> Result<(), Halt> {
        let (job, mut losses) = (goal.job, self.losses.clone());
        path.moves.iter().for_each(|&own| self.apply(own, &mut losses));
        goal.consider(&losses, || {
            let mut picks = self.priced.favourites.clone();
            path.moves.iter().for_each(|own| picks[own.group] = own.option);
            self.core.changes(&picks)
        });
        self.nodes = self.nodes.saturating_sub(losses.len() as u64);
        path.slipped += 1;
        if self.tests.len() + CUT_SHARES.len() <= TESTS {
            let cut = job.tail_weights(&losses);
            let towards = |share: f64| {
                cut.iter().zip(&self.tests[0]).map(|(far, best)| share * far + (1.0 - share) * best).collect()
            };
            let new = (!self.tests.contains(&cut)).then(|| CUT_SHARES.map(towards));
            self.tests.extend(new.into_iter().flatten());
        }
        if path.slipped >= MAX_SLIPPED && self.tests.len() > stage.tests {
            Err(Halt::WantsTests)
        } else {
            Ok(())
        }
    }
}
