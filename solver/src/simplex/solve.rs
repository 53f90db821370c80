//! One solve from whatever basis is at hand: choose the method, run it, and check what it claims.

use super::data::Simplex;
use super::propagation::ImpliedBounds;
use super::state::EITHER_WAY;
use crate::clock::{BRIEF_WORK, TURN_PART, WorkClock};
use crate::sparse::dot;
use crate::stop::{POLL_STEPS, Stop};
use crate::tolerance::TIGHTEST;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    Infeasible,
    Unbounded,
    /// The optimum, if there is one, is proven to lie above the cutoff.
    Cutoff,
    IterationLimit,
    Stopped,
    /// Rounding errors defeated every attempt.
    Failed,
}

/// What a solve may spend.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub stop: &'a Stop,
    /// The solve ends when the simplex's running count of iterations gets here.
    pub last_iteration: u64,
    /// It is stopped when the simplex's running count of work gets here.
    pub last_work: u64,
    /// A clock to keep going, and the running count of work that it has seen.
    pub clock: Option<(&'a WorkClock, u64)>,
}

/// Turns between the dual and the primal method, or rows that offer no usable pivot, before an attempt counts as failed. A
/// healthy one has two or three.
pub(super) const MAX_RETRIES: usize = 30;
/// Iterations for each row and column before an attempt counts as cycling. A healthy one takes fewer than ten.
const PATIENCE: u64 = 100;

impl<'a> Budget<'a> {
    pub fn until(stop: &'a Stop) -> Self {
        Budget { stop, last_iteration: u64::MAX, last_work: u64::MAX, clock: None }
    }

    /// Keeps the clock going, at this running count of work.
    pub(super) fn show(&self, work: u64) {
        self.clock.inspect(|(clock, seen)| clock.foresee(work - seen));
    }

    pub(super) fn exhausted(&self, &Simplex { iterations, work, .. }: &Simplex) -> Option<Verdict> {
        if iterations >= self.last_iteration {
            Some(Verdict::IterationLimit)
        } else if work >= self.last_work {
            Some(Verdict::Stopped)
        } else if iterations.is_multiple_of(POLL_STEPS as u64) {
            self.show(work);
            self.stop.is_due().then_some(Verdict::Stopped)
        } else {
            None
        }
    }
}

impl Simplex {
    /// Solves to a checked verdict, or until the objective is proven to exceed `cutoff`.
    /// No variable's bounds may cross.
    pub fn solve(&mut self, budget: Budget, cutoff: f64) -> Verdict {
        let cutoff = self.scale_cutoff(cutoff);
        if self.has_far_bounds {
            let withheld = self.withhold_far_bounds();
            let verdict = self.solve_within_bounds(budget, cutoff);
            match (verdict, self.restore_far_bounds(&withheld)) {
                (Verdict::Optimal, false) | (Verdict::Unbounded | Verdict::Failed, _)
                    if !withheld.is_empty() => {}
                _ => return verdict,
            }
        }
        self.solve_within_bounds(budget, cutoff)
    }

    /// The cutoff is scaled.
    fn solve_within_bounds(&mut self, budget: Budget, cutoff: f64) -> Verdict {
        if self.is_lenient {
            self.reset_slack();
        }
        for _ in 0..2 {
            let patience = self.end_of_patience();
            let attempt = Budget { last_iteration: budget.last_iteration.min(patience), ..budget };
            match self.attempt(&attempt, cutoff) {
                Verdict::IterationLimit if patience < budget.last_iteration => self.reset_basis(),
                Verdict::Failed => self.reset_basis(),
                verdict => {
                    self.publish_values();
                    self.is_near &= verdict == Verdict::Stopped;
                    self.is_warm |= verdict == Verdict::Optimal;
                    self.state.is_settled =
                        verdict == Verdict::Optimal && !self.has_far_bounds && !self.refines;
                    return verdict;
                }
            }
        }
        Verdict::Failed
    }

    /// Begins a cold solve, or goes on with one that was stopped. The dual method first works within the implied bounds,
    /// which are used up once it has a verdict.
    pub(super) fn resume(&mut self, implied: &mut ImpliedBounds, budget: Budget, cutoff: f64) -> Verdict {
        let (lower, upper) = (self.state.lower.clone(), self.state.upper.clone());
        self.state.is_settled = false;
        implied.impose(&mut self.state);
        let patient = Budget { last_iteration: budget.last_iteration.min(self.end_of_patience()), ..budget };
        let verdict = self.resume_phase_two(&patient).or_else(|| {
            (!implied.is_empty()).then(|| {
                self.prepare();
                self.reach_feasibility(&patient, self.scale_cutoff(cutoff), true, self.has_logical_basis())
            })
        });
        (self.state.lower, self.state.upper) = (lower, upper);
        if verdict == Some(Verdict::Stopped) {
            return Verdict::Stopped;
        }
        *implied = ImpliedBounds::default();
        self.solve(budget, cutoff)
    }

    /// Goes on under the perturbed costs that the last solve had, if the basis is dual feasible for those.
    fn resume_phase_two(&mut self, budget: &Budget) -> Option<Verdict> {
        (self.state.is_factorized && !self.state.costs_are_true).then_some(())?;
        self.compute_duals();
        (self.rest_nonbasics(true) == 0).then(|| {
            self.compute_primal();
            self.dual_phase_two(budget, f64::INFINITY, true)
        })
    }

    /// Resumes for as long as `goes_on` accepts the count of work. `None` if it is stopped.
    pub(super) fn resume_while(
        &mut self,
        mut implied: ImpliedBounds,
        budget: Budget,
        cutoff: f64,
        goes_on: impl Fn(u64) -> bool,
    ) -> Option<Verdict> {
        let first_work = self.work;
        loop {
            let slice = BRIEF_WORK.max((self.work - first_work) / TURN_PART);
            let last_work = budget.last_work.min(self.work.saturating_add(slice));
            match self.resume(&mut implied, Budget { last_work, ..budget }, cutoff) {
                Verdict::Stopped
                    if self.work < budget.last_work && !budget.stop.is_due() && goes_on(self.work) => {}
                verdict => return (verdict != Verdict::Stopped).then_some(verdict),
            }
        }
    }

    fn end_of_patience(&self) -> u64 {
        self.iterations + PATIENCE * (self.cost.len() as u64 + 100)
    }

    /// A few dual iterations after bounds were tightened on an optimal basis, as strong branching needs.
    /// Verdicts of infeasible and cut off are checked; otherwise the objective is only an estimate.
    pub fn probe(&mut self, budget: Budget, cutoff: f64) -> Verdict {
        self.prepare();
        if !self.follow_tightenings() {
            self.rest_nonbasics(true);
            self.compute_primal();
        }
        let verdict = self.dual_phase_two(&budget, self.scale_cutoff(cutoff), false);
        self.publish_values();
        verdict
    }

    fn prepare(&mut self) {
        if !self.state.is_factorized {
            self.renew_factors();
        }
        self.restore_true_costs();
        if !self.state.duals_are_fresh {
            self.compute_duals();
        }
    }

    pub fn has_logical_basis(&self) -> bool {
        self.state.basis.iter().all(|&var| var as usize >= self.n)
    }

    fn attempt(&mut self, budget: &Budget, cutoff: f64) -> Verdict {
        let is_cold = self.has_logical_basis();
        for turn in 0..MAX_RETRIES {
            self.prepare();
            let verdict = match self.reach_feasibility(budget, cutoff, turn == 0, is_cold) {
                Verdict::Optimal => self.reach_optimality(budget),
                verdict => Some(verdict),
            };
            if let Some(verdict) = verdict {
                return verdict;
            }
        }
        Verdict::Failed
    }

    /// Ends on a primal feasible basis, which is optimal for the costs in force unless it was feasible at once.
    fn reach_feasibility(&mut self, budget: &Budget, cutoff: f64, is_first: bool, is_cold: bool) -> Verdict {
        let perturbs = is_first && is_cold;
        if !perturbs && self.follow_tightenings() {
            return self.dual_phase_two(budget, cutoff, false);
        }
        if self.is_near && !is_cold {
            // Its point is about right, and flips to mend its reduced costs would lose that.
            self.rest_nonbasics(false);
            self.shift_infeasible_costs();
        } else if self.rest_nonbasics(is_first) > 0 {
            self.compute_primal();
            if self.state.infeasible.is_empty() && !perturbs {
                return Verdict::Optimal;
            }
            if is_first {
                self.perturb_costs();
                if let verdict @ (Verdict::Stopped | Verdict::IterationLimit) = self.dual_phase_one(budget) {
                    return verdict;
                }
            }
            // What is still dual infeasible is left to the primal method, which finds the ray if there is one.
            self.rest_nonbasics(true);
            self.shift_infeasible_costs();
        }
        if perturbs {
            self.perturb_costs();
        }
        self.compute_primal();
        self.dual_phase_two(budget, cutoff, perturbs)
    }

    /// Checks a feasible basis under the true costs. No verdict means that another turn is needed.
    fn reach_optimality(&mut self, budget: &Budget) -> Option<Verdict> {
        self.publish_values();
        self.restore_true_costs();
        let has_rough_duals = !self.state.duals_are_fresh && !self.compute_duals();
        let state = &self.state;
        let is_inside = |&var: &u32| {
            let (var, value) = (var as usize, state.value[var as usize]);
            value >= state.lower[var] - self.slack[var] && value <= state.upper[var] + self.slack[var]
        };
        let is_feasible = state.basis.iter().all(is_inside);
        let is_fresh = state.factors.are_fresh();
        let is_rough = is_feasible && !(is_fresh && self.refines) && !self.has_small_residual();
        self.refines |= is_rough && is_fresh;
        if !is_feasible || is_rough || (!is_fresh && has_rough_duals) {
            self.take_care();
            self.state.duals_are_fresh = false;
            return None;
        }
        let pulls = self
            .state
            .direction
            .iter()
            .zip(&self.state.reduced)
            .map(|(&way, d)| (way == EITHER_WAY) | (f64::from(way) * d < -TIGHTEST));
        // As a rule there is none, which shows sooner without a branch.
        if pulls.clone().fold(false, |any, pulls| any | pulls)
            && pulls.enumerate().any(|(var, pulls)| pulls && self.is_attractive(var))
        {
            return Some(self.primal(budget)).filter(|&verdict| verdict != Verdict::Optimal);
        }
        self.state.objective = dot(&self.cost, &self.state.value);
        Some(Verdict::Optimal)
    }
}
