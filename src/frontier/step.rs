//! What to do next for one budget. Nothing here changes anything but a budget's own record.
//!
//! A weighting's *shortfall* is how far its best sum of listed plans lies below the budget's level. The components'
//! searches can close the rest of the gap by proving their best plans. The shortfall takes other means.

use crate::component::CoverRows;
use crate::master::listed::{MAX_ATTEMPT, Verdict};
use crate::master::{Attempt, Decomposition, Job, OpenBudget, Request};
use crate::risk::Risk;

/// The most weightings. Each has searches of its own, so more would spread the work too thin.
const MAX_WEIGHTINGS: usize = 64;
/// New weights must shrink a shortfall to this share. Older ones, whose bounds are paid for, are preferred unless they do.
pub(super) const NEW_SHORTFALL: f64 = 0.6;
/// A shortfall does not matter while it is at most this share of the budget's gap. The share has halved after so many
/// rounds on that budget, since searches gain less and less.
const MINOR_SHORTFALL: f64 = 0.4;
const PATIENCE: f64 = 8.0;
/// The solver's first attempt gets the work of this many first LPs, and some 40 ms at least. It starts anew each time,
/// so each further attempt gets this many times more, and the earlier ones waste little.
const SOLVER_GROWTH: u64 = 4;
const MIN_SOLVER_WORK: u64 = 1 << 22;
/// The solver may go first with a tight model, if that takes at most this much work: about half a second.
const MAX_FIRST_SOLVER_WORK: u64 = 1 << 26;
/// It does so once the searches have had a turn, or have brought the gap under this share of the empty plan's risk.
const NEAR: f64 = 0.002;
/// Otherwise it gets an attempt whenever the searches have had this many times the work of that attempt.
const SEARCH_PARTS: u64 = 3;
/// Weights that fall short by this share of the level mislead the searches, whose plan is then seldom the best.
const MISLEADING_SHORTFALL: f64 = 0.05;

pub(super) enum Step {
    /// The sums of listed plans hold the bound down. The next round gives them more work.
    ListAgain,
    /// Let large components raise the bounds on their unlisted plans.
    Search(Vec<Request>),
    /// Give the whole budget to the solver.
    BranchAndCut { work: u64 },
    /// Look for weights with less shortfall.
    Reweigh(Proposal),
    /// Nothing is left to try until a better plan turns up.
    GiveUp,
}

/// A budget that wants other weights, and the shortfall of those that it has.
pub(super) struct Proposal {
    pub(super) aim: OpenBudget,
    pub(super) shortfall: f64,
    /// The best weights on its core.
    pub(super) near: Vec<f64>,
}

/// What earlier rounds have tried on a budget.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record {
    pub(super) rounds: u32,
    /// The attempts at the listed plans that fell short.
    pub(super) listed_attempts: u32,
    /// Its share of the work of the searches.
    pub(super) search_work: u64,
    /// The work that the solver's last attempt was given.
    solver_work: u64,
    /// The levels at which the solver came to an end, no better weights were found, and nothing was left to try.
    solved_at: Option<Risk>,
    pub(super) reweighed_at: Option<Risk>,
    pub(super) stuck_at: Option<Risk>,
}

impl Record {
    pub(super) fn note_listed(&mut self, level: Risk, is_closed: bool) {
        self.listed_attempts += u32::from(!is_closed);
        self.stuck_at = (self.listed_attempts > MAX_ATTEMPT).then_some(level);
    }

    pub(super) fn note_stuck(&mut self, level: Risk, is_closed: bool) {
        self.listed_attempts += u32::from(!is_closed);
        self.stuck_at = Some(level);
    }

    pub(super) fn note_solver(&mut self, attempt: &Attempt, level: Risk, work: u64) {
        (self.solver_work, self.solved_at) = (work, attempt.has_ended.then_some(level));
    }

    fn minor_shortfall(self, gap: Risk) -> f64 {
        MINOR_SHORTFALL / (1.0 + f64::from(self.rounds) / PATIENCE) * gap as f64
    }
}

pub(super) struct BudgetState<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) decomposition: &'a Decomposition<'a>,
    pub(super) open_budget: &'a OpenBudget,
    pub(super) record: Record,
}

impl BudgetState<'_> {
    pub(super) fn shortfall(&self, weighting: usize, level: Risk) -> f64 {
        let listed = self.decomposition.weightings[weighting].on_listed(self.job, self.open_budget.budget);
        (level - listed.min(level)) as f64
    }

    /// The oldest weighting that is good enough. Each is judged against the plan itself, whatever gap is allowed.
    pub(super) fn weighting(&self) -> usize {
        let aim = self.open_budget.aiming_at(self.open_budget.level + self.job.tolerance);
        let mut shortfalls = (0..self.decomposition.weightings.len()).map(|at| self.shortfall(at, aim.level));
        let least = shortfalls.clone().fold(f64::INFINITY, f64::min);
        let enough = (least / NEW_SHORTFALL).max(self.record.minor_shortfall(aim.gap()));
        shortfalls.position(|shortfall| shortfall == 0.0 || shortfall < enough).unwrap_or(0)
    }

    /// `verdict` is on the sums of listed plans, and `unlisted` the weighting's bound on all others.
    pub(super) fn next_step(&self, weighting: usize, verdict: &Verdict, unlisted: Risk) -> Step {
        let (&OpenBudget { budget, lower_bound, .. }, listed) = (self.open_budget, verdict.lower_bound);
        if unlisted >= listed || listed <= lower_bound {
            return Step::ListAgain;
        }
        let aim = self.open_budget.aiming_at(listed + self.job.tolerance);
        let shortfall = self.shortfall(weighting, aim.level);
        let is_minor = shortfall <= self.record.minor_shortfall(aim.level - unlisted);
        let proofs = self.decomposition.requests(weighting, budget, listed, false);

        let is_near = self.job.fraction(self.open_budget.gap()) < NEAR
            || proofs.iter().all(|request| request.spent > 0);
        if let Some(work) = self.solver_work(is_near) {
            return Step::BranchAndCut { work };
        }
        if is_minor && !proofs.is_empty() {
            return Step::Search(proofs);
        }
        let is_promising = listed as f64 - verdict.dual < NEW_SHORTFALL * shortfall
            && self.record.reweighed_at != Some(aim.level)
            && self.decomposition.weightings.len() < MAX_WEIGHTINGS;
        // New weights need new searches. Where the solver is about to get its first try, that is the cheaper way.
        let awaits_solver =
            !proofs.is_empty() && self.record.solver_work == 0 && self.solver_work(true).is_some();
        if is_promising && !awaits_solver {
            let near =
                verdict.weights.clone().unwrap_or_else(|| self.job.tail_weights(&aim.incumbent.losses));
            return Step::Reweigh(Proposal { aim, shortfall, near });
        }
        match self.decomposition.requests(weighting, budget, listed, true) {
            requests if requests.is_empty() => Step::GiveUp,
            requests => Step::Search(requests),
        }
    }

    /// The work of the solver's next attempt, if it is its turn. With a tight model it `may_go_first`.
    fn solver_work(&self, may_go_first: bool) -> Option<u64> {
        let Record { search_work, solver_work, solved_at, .. } = self.record;

        let work =
            self.decomposition.lp_work().max(solver_work).saturating_mul(SOLVER_GROWTH).max(
                if self.decomposition.has_tight_model() { CoverRows::MIN_WORK } else { MIN_SOLVER_WORK },
            );
        let goes_first = may_go_first
            && self.decomposition.has_tight_model()
            && SOLVER_GROWTH * self.decomposition.lp_work() <= MAX_FIRST_SOLVER_WORK;
        let is_due = goes_first || search_work / SEARCH_PARTS >= work;
        (is_due && solved_at != Some(self.open_budget.level)).then_some(work)
    }

    /// Most budgets of a tight model close at once, with the plan that they had. Neighbourhoods are for the others.
    pub(super) fn wants_neighbourhoods(&self) -> bool {
        let level = self.open_budget.level;
        self.shortfall(self.weighting(), level) > MISLEADING_SHORTFALL * level as f64
            || self.record.solver_work > 0
            || self.record.search_work > MAX_FIRST_SOLVER_WORK
            || !self.decomposition.has_tight_model()
    }
}
