//! The exact search of one core: depth first through its moves, with the best weights of each node for a bound.
//!
//! The nodes grow steeply with the room between the bound and the level. So the search starts with little room, and starts
//! again with more until it meets a plan (iterative deepening).

use std::cmp::Ordering;

use super::core::Core;
use super::goal::Goal;
use super::node::{Node, Plan};
use super::priced::room_for;
use super::simplex::Simplex;
use crate::risk::Risk;

/// The first search has room for this many moves.
const FIRST_MOVES: usize = 32;
/// The next has `1 + GROWTH / ln(work)` times the room. The logarithm of the work grows like the root of the room, so each search
/// takes several times as long as the one before.
const GROWTH: f64 = 10.0;
/// A longer path is given up, as each step holds a copy of the moves. A few dozen are usual.
const MAX_DEPTH: usize = 1024;
/// The work between two looks at the clock.
const POLL_WORK: u64 = 1 << 14;

pub(super) struct Search<'a, 'b> {
    simplex: Simplex<'a>,
    root: Node<'b>,
    /// The option of each group that is its key at the root.
    picks: Vec<usize>,
    /// No sum has a lower weighted loss under the root's weights.
    pub(super) bound: f64,
}

impl<'a, 'b> Search<'a, 'b> {
    /// Finds the best weights for all of a core's `plans`, starting from others. It stops at any that meet the goal.
    pub(super) fn new(core: &Core<'_>, plans: &'b [Plan<'b>], goal: &Goal<'a>, start: Vec<f64>) -> Self {
        let (mut root, mut simplex) = (Node::root(core, plans, goal.budget, start), Simplex::new(goal.job));
        let (bound, mut picks) = (simplex.solve(&mut root, goal.cutoff()), vec![0; core.groups.len()]);
        root.write_picks(&mut picks);
        // Every node is a copy of the root, and need only hold its own changes.
        root.new_keys.clear();
        Self { simplex, root, picks, bound }
    }

    pub(super) fn weights(&self) -> Vec<f64> {
        self.simplex.valid_weights(&self.root)
    }

    /// Raises a lower bound towards the goal's level with some `work`, and shows the goal the best sum under it. Returns how far
    /// it got. No sum is `expected` under some risk, so the search starts there.
    pub(super) fn deepen(
        &mut self,
        goal: &mut Goal<'a>,
        mut lower_bound: Risk,
        expected: Risk,
        work: u64,
    ) -> Risk {
        let (level, last_work) = (goal.level, self.simplex.work.saturating_add(work));
        let first = room_for(self.root.moves.iter().map(|own| own.reduced), FIRST_MOVES);
        let mut room = first.max(1.0).max(lower_bound.max(expected) as f64 + 1.0 - self.bound);
        while lower_bound < goal.level {
            let before = self.simplex.work;
            goal.aim(level.min(((self.bound + room) as Risk).max(lower_bound + 1)));
            let reached = self.search(goal, lower_bound, last_work).map(|()| goal.level);
            goal.aim(level);
            let Some(reached) = reached else { break };
            lower_bound = lower_bound.max(reached);
            room *= 1.0 + GROWTH / ((self.simplex.work - before + 2) as f64).ln();
        }
        lower_bound
    }

    /// Visits all sums that may be under the goal's level, or until one meets the `lower_bound`. `None` if it runs out of work,
    /// of memory or of time.
    fn search(&mut self, goal: &mut Goal<'a>, lower_bound: Risk, last_work: u64) -> Option<()> {
        let (mut stack, mut next_poll) = (vec![self.root.clone()], self.simplex.work + POLL_WORK);
        fix(&mut stack[0], goal.cutoff() - self.bound);
        while let Some(mut node) = stack.pop().filter(|_| lower_bound < goal.level) {
            (self.simplex.work < last_work && stack.len() < MAX_DEPTH).then_some(())?;
            if self.simplex.work >= next_poll {
                (!goal.job.stop.is_due()).then_some(())?;
                next_poll = self.simplex.work + POLL_WORK;
            }
            let bound = self.simplex.solve(&mut node, goal.cutoff());
            if bound > goal.cutoff() {
                continue;
            }
            self.show(goal, &node);
            if bound > goal.cutoff() || node.moves.is_empty() {
                continue;
            }
            // Where the bound's rounding keeps a whole point from closing its node, any move will do.
            let (at, share) = self.simplex.most_lopsided(&node).unwrap_or((0, 0.0));
            let mut likelier = node.clone();
            for (child, is_made) in [(&mut node, share <= 0.5), (&mut likelier, share > 0.5)] {
                child.branch(at, is_made);
                fix(child, goal.cutoff() - bound);
            }
            stack.extend([node, likelier]);
        }
        Some(())
    }

    /// Offers the sum of a node's keys.
    fn show(&self, goal: &mut Goal<'a>, node: &Node<'_>) {
        if let Some(losses) = node.affordable_losses() {
            goal.consider(losses, || {
                let mut picks = self.picks.clone();
                node.write_picks(&mut picks);
                picks
            });
        }
    }
}

/// Drops the moves whose reduced costs alone exceed the room.
fn fix(node: &mut Node<'_>, room: f64) {
    node.moves.retain(|own| own.reduced.partial_cmp(&room) != Some(Ordering::Greater));
}
