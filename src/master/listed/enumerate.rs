//! Depth-first search through a core, with merges for bounds.
//!
//! For each of several weights, a merge tells the least that the undecided groups can add. A branch ends as soon as
//! one of them lifts it to the level. A sum that passes all is evaluated exactly, and if it fails, its worst
//! scenarios become one more set of weights: a subset cut, in the form that this search can use.

use super::core::{Core, Priced};
use super::goal::Goal;
use crate::master::staircase::Chain;
use crate::recourse::Cost;

/// The most weights to test a branch against.
const MAX_TESTS: usize = 48;
/// Nodes between two looks at the clock.
const POLL_NODES: u64 = 1024;
/// The sums that must slip through before another test is built, which costs as much as many nodes.
const LEAVES_PER_TEST: u64 = 2;

/// The most nodes of a search, and the most steps of each merge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) nodes: u64,
    pub(super) steps: usize,
}

/// The search ran out of nodes, of memory or of time.
pub(super) struct Unfinished;

/// One set of weights, ready to bound branches.
struct Test {
    /// The weighted loss of each option of each group.
    values: Vec<f64>,
    chain: Chain,
    /// The weighted loss of the picks above each depth.
    sums: Vec<f64>,
}

pub(super) struct Enumeration<'a, 'b, 'c> {
    core: &'b Core<'c>,
    goal: &'b mut Goal<'a>,
    /// Where each group's options start.
    offsets: Vec<usize>,
    tests: Vec<Test>,
    picks: Vec<usize>,
    max_steps: usize,
    nodes_left: u64,
    slipped: u64,
}

impl<'a, 'b, 'c> Enumeration<'a, 'b, 'c> {
    /// Shows the goal every sum of the core whose risk is under its level.
    pub(super) fn run(
        core: &'b Core<'c>,
        goal: &'b mut Goal<'a>,
        weights: &[Vec<f64>],
        Limits { nodes, steps: max_steps }: Limits,
    ) -> Result<(), Unfinished> {
        let starts = core
            .groups
            .iter()
            .scan(0, |next, group| Some(std::mem::replace(next, *next + group.options.len())));
        let mut search = Self {
            offsets: starts.collect(),
            tests: Vec::new(),
            picks: Vec::new(),
            nodes_left: nodes,
            slipped: 0,
            core,
            goal,
            max_steps,
        };
        weights.iter().take(MAX_TESTS).for_each(|weights| search.add_test(weights));
        if search.tests.is_empty() { Err(Unfinished) } else { search.descend(core.budget) }
    }

    /// Does nothing if the merge is too large.
    fn add_test(&mut self, weights: &[f64]) {
        let (core, priced) = (self.core, Priced::new(self.core, weights));
        if let Some(chain) =
            priced.chain(&priced.classes(core), core.budget, self.goal.cutoff(), self.max_steps)
        {
            let values = priced.values;
            let mut sums = vec![priced.base; self.offsets.len() + 1];
            for (depth, pick) in self.picks.iter().enumerate() {
                sums[depth + 1] = sums[depth] + values[self.offsets[depth] + pick];
            }
            self.tests.push(Test { values, chain, sums });
        }
    }

    fn descend(&mut self, budget: Cost) -> Result<(), Unfinished> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Unfinished)?;
        if self.nodes_left.is_multiple_of(POLL_NODES) && self.goal.job.stop.is_due() {
            return Err(Unfinished);
        }
        let (core, depth) = (self.core, self.picks.len());
        let Some(group) = core.groups.get(depth) else {
            self.visit();
            return Ok(());
        };
        for (pick, choice) in group.options.iter().enumerate() {
            if self.passes(depth, pick, budget - choice.cost) {
                self.picks.push(pick);
                self.descend(budget - choice.cost)?;
                self.picks.pop();
            }
        }
        Ok(())
    }

    /// A test that fails moves forward, as it is likely to fail again.
    fn passes(&mut self, depth: usize, pick: usize, budget: Cost) -> bool {
        let (option, cutoff) = (self.offsets[depth] + pick, self.goal.cutoff());
        let fails = |test: &mut Test| {
            test.sums[depth + 1] = test.sums[depth] + test.values[option];
            test.sums[depth + 1] + test.chain.rests[depth + 1].at(budget) > cutoff
        };
        let failed = self.tests.iter_mut().position(fails);
        failed.map(|at| self.tests.swap(at, at / 2)).is_none()
    }

    fn visit(&mut self) {
        let losses = self.goal.consider(self.core, &self.picks);
        self.nodes_left = self.nodes_left.saturating_sub(losses.len() as u64 / 8);
        self.slipped += 1;
        if self.slipped.is_multiple_of(LEAVES_PER_TEST) && self.tests.len() < MAX_TESTS {
            self.add_test(&self.goal.job.tail_weights(&losses));
        }
    }
}
