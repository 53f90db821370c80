//! One thread's bounds and relaxation, which move from node to node, and its link to the solutions found.

use std::sync::Arc;

use super::cut_lp::CutLp;
use super::duals::{ReducedCosts, dual_proof};
use super::pseudocosts::Pseudocosts;
use super::root::{Parent, Root};
use super::space::Space;
use crate::Error;
use crate::callback::BoundsInfo;
use crate::cuts::CutPool;
use crate::domain::{Bound, Domain};
use crate::job::{Job, SearchState};
use crate::problem::Problem;
use crate::reformulation::Literal;
use crate::safe::{Combination, sum_up};
use crate::settings::Feature;
use crate::simplex::{Budget, Simplex, Verdict};
use crate::tolerance::{FEASIBILITY, floor, fractionality};
use crate::trace::{CutSource, Event, Origin};

/// A root of so many variables hurries to its restart once this share of them is fixed.
const LEAST_HURRIED_VARS: usize = 1000;
const HURRIED_SHARE: f64 = 0.6;

#[derive(Clone)]
pub(crate) struct Subproblem<'a> {
    pub job: &'a Job<'a>,
    pub state: SearchState,
    pub space: Arc<Space>,
    /// How many neighbourhoods this tree lies within.
    pub level: usize,
    /// Where this tree's solutions are said to come from, if it is a neighbourhood's.
    pub label: Option<Origin>,
    pub lp: CutLp,
    pub domain: Domain,
    pub pool: CutPool,
    pub pseudocosts: Pseudocosts,
    /// The solution of the last relaxation, and its integer variables that are not whole.
    pub point: Vec<f64>,
    pub fractional: Vec<usize>,
    /// A bound above this prunes.
    pub cutoff: f64,
    /// While set, the cutoff stays out of the bounds, so that cuts hold for later solves too.
    pub keeps_cuts_pure: bool,
    pub root_costs: ReducedCosts,
    pub callback_rows_seen: usize,
    pub permanent_cuts_seen: usize,
    /// Work that no part counts for itself.
    pub extra_work: u64,
    /// The part of it that went to clause learning. The other parts get their shares of the rest.
    pub learning_work: u64,
    /// What the other workers of this tree had done when this one last met them.
    pub others_work: u64,
    /// Relaxations and heuristics stop when the work gets here.
    pub last_work: u64,
    pub(super) polish_work: u64,
    /// The work that the state's counters hold already.
    counted_work: u64,
    /// And the work that its clock holds.
    clocked_work: u64,
    proof: Combination,
}

impl<'a> Subproblem<'a> {
    pub fn new(job: &'a Job<'a>, root: Root, state: SearchState, level: usize) -> Self {
        let problem = &root.space.problem;
        let rows = if job.settings.uses(Feature::Propagation) { problem.row_count() } else { 0 };
        let mut sub = Subproblem {
            job,
            state,
            level,
            label: None,
            lp: root.lp.unwrap_or_else(|| CutLp::new(problem)),
            domain: Domain::new(problem, rows),
            pool: root.pool,
            pseudocosts: root.pseudocosts,
            point: Vec::new(),
            fractional: Vec::new(),
            cutoff: f64::INFINITY,
            keeps_cuts_pure: false,
            root_costs: ReducedCosts::default(),
            callback_rows_seen: root.callback_rows_seen,
            permanent_cuts_seen: 0,
            extra_work: 0,
            learning_work: 0,
            others_work: 0,
            last_work: u64::MAX,
            polish_work: 0,
            counted_work: 0,
            clocked_work: 0,
            proof: Combination::new(problem.vars()),
            space: root.space,
        };
        (sub.lp.simplex.work, sub.pool.work) = (0, 0);
        sub.load_implications();
        sub
    }

    /// Lets the domain propagate the implications that presolve has left between two bounds. Branching enforces all.
    fn load_implications(&mut self) {
        for implication in &self.job.reformulation.implications {
            let (premise, domain) = (Literal::any(&[implication.literal]), &mut self.domain);
            let Some(consequences) = self.space.as_bounds(&implication.consequence()) else { continue };
            for consequence in consequences.into_iter().filter(|bound| bound.value.is_finite()) {
                if self.space.is_implied(&premise, domain) {
                    domain.learn(consequence);
                } else if let Some(premises) = self.space.as_bounds(&premise)
                    && let Some(&premise) = premises.iter().find(|bound| bound.value.is_finite())
                    && self.space.problem.integer[premise.var as usize]
                {
                    domain.add_implication(premise, consequence);
                }
            }
        }
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.job.settings.uses(feature)
    }

    pub fn work(&self) -> u64 {
        self.lp.simplex.work + self.domain.work + self.pool.work + self.polish_work + self.extra_work
    }

    /// The work of the whole tree, which says how much a single step may take.
    pub fn tree_work(&self) -> u64 {
        self.shared_work() + self.others_work
    }

    /// The work of which each heuristic gets a share.
    pub fn shared_work(&self) -> u64 {
        self.work() - self.learning_work
    }

    pub fn must_stop(&self) -> bool {
        self.work_left() == 0 || self.job.stop.is_due()
    }

    pub fn work_left(&self) -> u64 {
        self.last_work.saturating_sub(self.work())
    }

    /// Runs an action that must stop after this much work.
    pub fn within<T>(&mut self, work: u64, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.last_work;
        self.last_work = outer.min(self.work().saturating_add(work));
        let result = action(self);
        self.last_work = outer;
        result
    }

    /// Counts on from the work of a whole tree, by which the heuristics size their steps.
    pub fn pose_as_tree(&mut self, work: u64) {
        (self.lp.simplex.work, self.domain.work, self.pool.work, self.polish_work, self.others_work) =
            Default::default();
        (self.extra_work, self.counted_work, self.clocked_work, self.learning_work) = (work, work, work, 0);
    }

    /// Takes on the work of a neighbourhood, which has advanced the clock itself.
    pub fn add_inner_work(&mut self, work: u64) {
        self.extra_work += work;
        self.clocked_work += work;
    }

    /// Brings the clock and the counters up to date.
    pub fn count_work(&mut self) {
        let work = self.work();
        self.state.clock.advance(work - std::mem::replace(&mut self.clocked_work, work));
        if self.level == 0 {
            self.state.counters.work += work - std::mem::replace(&mut self.counted_work, work);
        }
    }

    /// Reports an event of the main tree.
    pub fn emit(&self, event: impl FnOnce() -> Event) {
        if self.level == 0 {
            self.job.emit(event);
        }
    }

    /// Whether nothing with this bound is of use.
    pub fn cuts_off(&self, bound: f64) -> bool {
        bound > self.cutoff || bound == f64::INFINITY || self.state.is_closed
    }

    /// Whether so much of a main root is fixed that its cuts and heuristics are better left until after a restart.
    pub fn awaits_restart(&self) -> bool {
        let (domain, vars) = (&self.domain, self.space.problem.vars());
        let fixed = || domain.global_lower.iter().zip(&domain.global_upper).filter(|(a, b)| a == b).count();
        self.level == 0
            && self.uses(Feature::Restarts)
            && vars >= LEAST_HURRIED_VARS
            && (fixed() + domain.pending_bounds()) as f64 >= HURRIED_SHARE * vars as f64
    }

    /// Lends the state, and the bounds as the callback sees them, and then takes in what the state has gained.
    pub fn with_state<T>(&mut self, action: impl FnOnce(&Job, &mut SearchState, BoundsInfo) -> T) -> T {
        self.count_work();
        let bounds = BoundsInfo {
            model: self.job.model,
            mapping: &self.space.mapping,
            local: [&self.domain.lower, &self.domain.upper],
            global: [&self.domain.global_lower, &self.domain.global_upper],
            is_in_main_tree: self.level == 0,
        };
        let result = action(self.job, &mut self.state, bounds);
        self.catch_up();
        result
    }

    pub fn report_progress(&mut self) -> Result<(), Error> {
        self.with_state(|job, state, bounds| job.report_progress(state, bounds))
    }

    /// Takes in what the state has gained: a better incumbent, and the callback's rows.
    pub fn catch_up(&mut self) {
        for row in &self.state.callback_rows[self.callback_rows_seen..] {
            let cuts = self.space.cuts_of(row, CutSource::Lazy, false);
            cuts.filter(|cut| !self.lp.contains(cut)).for_each(|cut| _ = self.pool.put_back(cut));
        }
        self.callback_rows_seen = self.state.callback_rows.len();
        let cutoff =
            self.space.objective.cutoff(self.job.threshold(&self.state), self.job.settings.objective_step);
        self.check_cutoff(cutoff);
        if cutoff < self.cutoff {
            self.cutoff = cutoff;
            self.apply_cutoff();
        }
    }

    pub fn apply_cutoff(&mut self) {
        if !self.keeps_cuts_pure && self.cutoff.is_finite() {
            if self.uses(Feature::Propagation) {
                self.domain.limit_cost(sum_up(self.cutoff, -self.space.problem.offset));
            }
            self.root_costs.bounds(self.cutoff).for_each(|bound| self.domain.learn(bound));
        }
    }

    /// Brings new permanent cuts into the relaxation. Returns whether any was not there yet.
    pub fn load_permanent_cuts(&mut self) -> bool {
        let rows = &self.state.permanent_cuts[self.permanent_cuts_seen..];
        let cuts: Vec<_> =
            rows.iter().flat_map(|row| self.space.cuts_of(row, CutSource::User, false)).collect();
        self.permanent_cuts_seen = self.state.permanent_cuts.len();
        self.lp.permanent.extend(cuts.iter().map(|cut| cut.key));
        self.lp.add_cuts(cuts) > 0
    }

    /// Brings lazy rows into the relaxation. Returns whether any was not there yet.
    pub fn enforce(&mut self, rows: &[usize]) -> bool {
        let rows = rows.iter().map(|&row| &self.state.callback_rows[row]);
        self.lp.add_cuts(rows.flat_map(|row| self.space.cuts_of(row, CutSource::Lazy, false))) > 0
    }

    /// Propagates the bounds, and learns from a contradiction. Returns false if there was one.
    pub fn propagate(&mut self) -> bool {
        let is_consistent = self.domain.propagate();
        if !is_consistent && self.uses(Feature::Conflicts) {
            let bounds = self.domain.learn_from_failure();
            self.pseudocosts.note_conflict(&bounds);
        }
        is_consistent
    }

    /// Solves the relaxation under the current bounds, in at most so many iterations.
    pub fn solve_lp(&mut self, iterations: u64) -> Verdict {
        self.solve_lp_by(iterations, Simplex::solve)
    }

    pub fn solve_lp_by(
        &mut self,
        iterations: u64,
        method: impl FnOnce(&mut Simplex, Budget, f64) -> Verdict,
    ) -> Verdict {
        let verdict = self.run_simplex(iterations, method);
        if verdict == Verdict::Optimal {
            self.check_bound();
            self.read_point();
        }
        verdict
    }

    /// Solves the relaxation for other costs, of which nothing is learnt. Returns whether it has a new point.
    pub fn minimise(&mut self, costs: &[f64]) -> bool {
        self.lp.simplex.set_costs(costs);
        let verdict = self.count_iterations(u64::MAX, |simplex, budget| simplex.solve(budget, f64::INFINITY));
        let is_solved = verdict == Verdict::Optimal && !self.lp.simplex.objective().is_nan();
        if is_solved {
            self.read_point();
        }
        self.lp.simplex.set_costs(&self.space.problem.cost);
        is_solved
    }

    fn count_iterations(
        &mut self,
        most: u64,
        method: impl FnOnce(&mut Simplex, Budget) -> Verdict,
    ) -> Verdict {
        self.lp.load_bounds(&mut self.domain);
        let (before, last_work) =
            (self.lp.simplex.iterations, self.lp.simplex.work.saturating_add(self.work_left()));
        let (stop, clock) = (&self.job.stop, Some((&*self.state.clock, self.lp.simplex.work)));
        let budget = Budget { stop, last_iteration: before.saturating_add(most), last_work, clock };
        let verdict = method(&mut self.lp.simplex, budget);
        self.state.counters.iterations += self.lp.simplex.iterations - before;
        self.count_work();
        verdict
    }

    pub fn run_simplex(
        &mut self,
        iterations: u64,
        method: impl FnOnce(&mut Simplex, Budget, f64) -> Verdict,
    ) -> Verdict {
        let cutoff = self.cutoff;
        let verdict = self.count_iterations(iterations, |simplex, budget| method(simplex, budget, cutoff));
        self.check_verdict(verdict);
        if matches!(verdict, Verdict::Infeasible | Verdict::Cutoff)
            && self.domain.mark() > 0
            && self.uses(Feature::Conflicts)
        {
            let cutoff = (verdict == Verdict::Cutoff).then_some(self.cutoff);
            let (limit, work) =
                dual_proof(&self.space.problem, &self.lp, &self.domain, cutoff, &mut self.proof);
            self.extra_work += work;
            let bounds = self.domain.learn_from_proof(self.proof.iter(), limit);
            self.pseudocosts.note_conflict(&bounds);
        }
        if verdict == Verdict::Optimal && self.lp.simplex.objective().is_nan() {
            Verdict::Failed
        } else {
            verdict
        }
    }

    /// What the last relaxation proves.
    pub fn lp_bound(&self) -> f64 {
        self.lp.simplex.bound(self.cutoff)
    }

    fn read_point(&mut self) {
        self.point.clear();
        self.point.extend(self.lp.simplex.values());
        let (point, problem, tolerance) =
            (&mut self.point, &self.space.problem, self.job.settings.integrality());
        self.fractional.clear();
        for &var in &self.space.integers {
            point[var] = point[var].clamp(self.domain.lower[var], self.domain.upper[var]);
            if point[var] != 0.0 && fractionality(point[var]) > tolerance {
                self.fractional.push(var);
            }
        }
        if self.fractional.iter().any(|&var| !problem.implied[var]) {
            self.fractional.retain(|&var| !problem.implied[var]);
        }
    }

    /// Stands in for the solution of a relaxation that has none.
    pub fn invent_point(&mut self) {
        self.point = self.domain.point_nearest_zero();
        self.fractional.clear();
    }

    /// Keeps the reduced costs of the root's relaxation, which tighten global bounds under each later incumbent.
    pub fn note_root_costs(&mut self) {
        if self.uses(Feature::ReducedCostFixing) {
            self.root_costs =
                ReducedCosts::new(&self.lp.simplex, &self.domain, &self.space.integers, f64::NEG_INFINITY);
        }
    }

    /// Tightens the bounds from the reduced costs of the relaxation just solved.
    pub fn fix_by_reduced_costs(&mut self) {
        if !self.keeps_cuts_pure && self.uses(Feature::ReducedCostFixing) && self.cutoff < f64::INFINITY {
            let costs = ReducedCosts::new(&self.lp.simplex, &self.domain, &self.space.integers, self.cutoff);
            let fix = |domain: &mut Domain| costs.bounds(self.cutoff).for_each(|bound| domain.assume(bound));
            if self.debug_solution_in_node().is_some() {
                self.domain.checked("a reduced cost", fix);
            } else {
                fix(&mut self.domain);
            }
        }
    }

    /// Whether the last relaxation's solution lies within the bounds that were set since `mark`.
    pub fn point_is_inside(&self, mark: usize) -> bool {
        !self.domain.is_empty()
            && self.domain.changes_since(mark).all(|bound| {
                let beyond = self.point[bound.var as usize] - bound.value;
                (if bound.is_upper { beyond } else { -beyond }) <= FEASIBILITY
            })
    }

    /// One half of a split of an integer variable at its value in the point.
    pub fn child_bound(&self, var: usize, is_up: bool) -> Bound {
        let below = floor(self.point[var]).min(self.domain.upper[var] - 1.0).max(self.domain.lower[var]);
        if is_up { Bound::lower(var, below + 1.0) } else { Bound::upper(var, below) }
    }

    /// A root for another search of the same space, from this relaxation without its local rows.
    pub fn reusable_root(&self) -> Root {
        let mut lp = self.lp.clone();
        lp.retain_cuts(|cut| !cut.is_local);
        let (space, pool, pseudocosts) =
            (Arc::clone(&self.space), self.pool.clone(), self.pseudocosts.clone());
        Root { space, lp: Some(lp), pool, pseudocosts, callback_rows_seen: self.callback_rows_seen }
    }

    /// A copy of the problem with the global bounds.
    pub fn global_problem(&self) -> Problem {
        let (lower, upper) = (self.domain.global_lower.clone(), self.domain.global_upper.clone());
        Problem { lower, upper, debug: self.domain.debug.clone(), ..self.space.problem.clone() }
    }

    /// A root for a search of `problem`, which is this one's with more restrictions. None if it is empty.
    pub fn derive(&self, problem: Problem, is_whole: bool, probes: bool) -> Option<Root> {
        let in_use = self.lp.cuts().filter(|cut| !cut.is_local);
        let cuts = in_use.chain(self.pool.cuts().filter(|cut| cut.is_from_callback()));
        let parent = Parent {
            space: &self.space,
            pseudocosts: &self.pseudocosts,
            callback_rows_seen: self.callback_rows_seen,
        };
        parent.derive(self.job, problem, cuts, is_whole, probes)
    }
}
