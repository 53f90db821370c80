//! One round of cuts at a node: the separators, the pool and the callback.

use super::callback_cuts::with_callback_cuts;
use super::node::ActiveNode;
use super::nodes::Nodes;
use super::rounds::{Rounds, TRIAL_ROUNDS};
use super::shrinking::awaits_restart;
use crate::Error;
use crate::clock::USUAL_SHARE;
use crate::cuts::{Cut, DEEP_VIOLATION, NODE_CUTS, RETIREMENT_AGE, ROOT_CUTS};
use crate::plugin::{SeparationView, Separator};
use crate::subproblem::Subproblem;
use crate::tolerance::LEAST_EFFICACY;

/// Rounds of the separators at the main root, which stalling ends first as a rule.
const ROOT_ROUNDS: usize = 150;
/// On a plateau, a round adds `min(1 + its rounds, MAX_BATCHES)` times the usual cuts, so that it ends sooner.
const MAX_BATCHES: usize = 5;
/// Under the root a cut slows many nodes. So cuts are sought only at every so many levels.
const CUT_INTERVAL: usize = 5;

/// What a tree has learnt about cuts, and hands on at a restart.
#[derive(Clone, Copy, Default)]
pub(crate) struct CutPolicy {
    /// Whether the separators have cost more than they brought.
    pub has_given_up: bool,
    /// What each of the root's rounds may spend on long sums of rows.
    pub deep_work: u64,
    /// The objective of the first root before its cuts. A later root begins with cuts, whose gain must count too.
    pub uncut_objective: Option<f64>,
}

pub(super) struct CutLoop {
    separators: Vec<Box<dyn Separator>>,
    pub policy: CutPolicy,
    /// Those of the current node.
    pub rounds: Rounds,
    /// What the separators have cost under the root.
    node_work: u64,
    /// Those of the search before this tree.
    restarts: u64,
}

impl CutLoop {
    pub fn new(separators: Vec<Box<dyn Separator>>, policy: CutPolicy, restarts: u64) -> Self {
        CutLoop { separators, policy, rounds: Rounds::default(), node_work: 0, restarts }
    }

    /// Returns whether the relaxation's rows have changed.
    pub fn run_round(
        &mut self,
        sub: &mut Subproblem,
        nodes: &Nodes,
        active: &mut ActiveNode,
    ) -> Result<bool, Error> {
        if self.rounds.were_left {
            return Ok(false);
        }
        self.rounds.note_progress(sub, active.round);
        let is_root = active.is_root();
        if is_root && active.round == 0 {
            self.rounds.first_objective =
                *self.policy.uncut_objective.get_or_insert(self.rounds.first_objective);
        }
        if is_root {
            sub.report_progress()?;
        }
        if is_root && !self.policy.has_given_up && self.rounds.are_poor_bargain(sub, active.round) {
            self.policy.has_given_up = true;
            sub.pool.retain(|cut, _| cut.is_from_callback());
            sub.lp.retain_cuts(Cut::is_from_callback);
            return Ok(true);
        }
        let (most_rounds, batch, efficacy) = match (is_root, sub.is_main()) {
            (true, true) => (ROOT_ROUNDS, ROOT_CUTS, LEAST_EFFICACY),
            (true, false) => (TRIAL_ROUNDS, ROOT_CUTS, LEAST_EFFICACY),
            (false, _) => (1, NODE_CUTS, DEEP_VIOLATION),
        };
        let mut own = Vec::new();
        let is_over = active.round >= most_rounds
            || self.rounds.have_stalled()
            || (is_root && awaits_restart(sub, self.restarts));
        if !is_over && !sub.fractional().is_empty() {
            let is_due = active.node.depth.is_multiple_of(CUT_INTERVAL);
            if is_due {
                self.call_separators(sub, is_root)?;
            }
            if is_due || !sub.state.callback_rows.is_empty() {
                own = sub.select_cuts(
                    batch * MAX_BATCHES.min(1 + self.rounds.plateau),
                    is_due.then_some(efficacy),
                );
            }
        }
        if let Some(mut prover) = sub.prover() {
            prover.follow(&mut sub.domain);
            own = own.into_iter().filter_map(|cut| prover.derive_cut(cut)).collect();
        }
        if is_root && sub.is_main() {
            self.rounds.note_cuts(sub, &own);
        }
        let cuts = with_callback_cuts(sub, nodes, active, &mut self.rounds, own)?;
        if is_root && !cuts.is_empty() && self.rounds.plateau == 0 {
            sub.lp.retire_cuts(RETIREMENT_AGE, 1, &mut sub.pool);
        }
        Ok((sub.lp.add_cuts(cuts) > 0) | sub.load_permanent_cuts())
    }

    fn call_separators(&mut self, sub: &mut Subproblem, is_root: bool) -> Result<(), Error> {
        let before = sub.work();
        if self.separators.is_empty() || self.policy.has_given_up {
            return Ok(());
        }
        if is_root {
            SeparationView::run_round(sub, &mut self.separators, self.policy.deep_work)?;
        } else if sub.is_main() && (self.node_work as f64) < USUAL_SHARE * before as f64 {
            SeparationView::run_round(sub, &mut self.separators, 0)?;
            self.node_work += sub.work() - before;
        }
        Ok(())
    }
}
