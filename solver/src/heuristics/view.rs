//! All that a heuristic sees of a node and can do to it: fix variables, solve again, and offer points.

use std::sync::Arc;

use rand_chacha::ChaCha8Rng;

use crate::Error;
use crate::domain::{Bound, Domain};
use crate::job::{CandidateStatus, Job, SearchState};
use crate::problem::Problem;
use crate::settings::Feature;
use crate::simplex::Verdict;
use crate::subproblem::{Pseudocosts, Root, Space, Subproblem};
use crate::trace::{Event, Origin};

/// Times that a heuristic takes in lazy rows and solves again, before it gives up.
const MAX_REJECTIONS: usize = 20;
const COMPLETION_ITERATIONS: u64 = 5000;
/// What presolving a neighbourhood counts as, for each entry of the matrix.
const PRESOLVE_WORK: u64 = 100;
/// A neighbourhood ends between two nodes when its work is used up, or within one at this many times that work.
const OVERRUN: u64 = 2;

/// A part of the problem that a heuristic wants searched.
pub(crate) struct SubMip {
    pub root: Root,
    pub level: usize,
    pub origin: Origin,
    pub nodes: u64,
    pub work: Option<u64>,
    pub last_work: u64,
    pub is_whole: bool,
}

pub(crate) struct SubMipResult {
    pub is_closed: bool,
    pub work: u64,
}

/// The search lends itself to the heuristics in this form.
pub(crate) type SubMipSolver = fn(&Job, &mut SearchState, SubMip) -> Result<SubMipResult, Error>;

pub(super) struct NodeView<'v, 'a> {
    sub: &'v mut Subproblem<'a>,
    solve_sub_mip: SubMipSolver,
    pub rng: &'v mut ChaCha8Rng,
}

impl<'v, 'a> NodeView<'v, 'a> {
    pub fn new(sub: &'v mut Subproblem<'a>, solve_sub_mip: SubMipSolver, rng: &'v mut ChaCha8Rng) -> Self {
        NodeView { sub, solve_sub_mip, rng }
    }

    pub fn uses(&self, feature: Feature) -> bool {
        self.sub.uses(feature)
    }

    /// For the schedule, which decides by more than a heuristic sees.
    pub fn subproblem(&self) -> &Subproblem<'a> {
        self.sub
    }

    pub fn space(&self) -> &Arc<Space> {
        &self.sub.space
    }

    pub fn problem(&self) -> &Problem {
        &self.sub.space.problem
    }

    pub fn global_problem(&self) -> Problem {
        self.sub.global_problem()
    }

    pub fn domain(&self) -> &Domain {
        &self.sub.domain
    }

    pub fn domain_and_rng(&mut self) -> (&Domain, &mut ChaCha8Rng) {
        (&self.sub.domain, self.rng)
    }

    pub fn pseudocosts(&self) -> &Pseudocosts {
        &self.sub.pseudocosts
    }

    /// The solution of the last relaxation.
    pub fn point(&self) -> &[f64] {
        &self.sub.point
    }

    pub fn fractional(&self) -> &[usize] {
        &self.sub.fractional
    }

    /// In this problem's variables. It need not lie within their bounds.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        self.sub.state.incumbent().map(|incumbent| self.sub.space.mapping.select(&incumbent.values))
    }

    pub fn earlier_incumbent(&self) -> Option<Vec<f64>> {
        self.sub.state.displaced.as_ref().map(|earlier| self.sub.space.mapping.select(&earlier.values))
    }

    pub fn incumbent_objective(&self) -> Option<f64> {
        self.sub.state.incumbent().map(|incumbent| incumbent.objective)
    }

    /// Only a solution whose objective is at most this is of use.
    pub fn cutoff(&self) -> f64 {
        self.sub.cutoff
    }

    /// Says that the whole problem is proven to have no such solution.
    pub fn close_search(&mut self) {
        self.sub.domain.debug.iter().for_each(|debug| debug.ensure(false, "clause learning"));
        self.sub.state.is_closed = true;
    }

    /// How many incumbents there have been.
    pub fn solutions(&self) -> u64 {
        self.sub.state.counters.solutions
    }

    pub fn work(&self) -> u64 {
        self.sub.work()
    }

    pub fn tree_work(&self) -> u64 {
        self.sub.tree_work()
    }

    pub fn must_stop(&self) -> bool {
        self.sub.must_stop()
    }

    /// Runs an action whose relaxations stop after this much work.
    pub fn within<T>(&mut self, work: u64, action: impl FnOnce(&mut NodeView) -> T) -> T {
        self.sub.within(work, |sub| action(&mut NodeView::new(sub, self.solve_sub_mip, self.rng)))
    }

    pub fn add_learning_work(&mut self, work: u64) {
        self.sub.learning_work += work;
        self.add_work(work);
    }

    pub fn add_work(&mut self, work: u64) {
        self.sub.extra_work += work;
        self.sub.count_work();
    }

    /// The bound that rounds a variable of the point up or down.
    pub fn rounded_bound(&self, var: usize, is_up: bool) -> Bound {
        self.sub.child_bound(var, is_up)
    }

    /// Tightens a bound and propagates. Returns false on a contradiction, which lasts until the next backtrack.
    pub fn decide(&mut self, bound: Bound) -> bool {
        self.sub.domain.decide(bound);
        self.sub.propagate()
    }

    pub fn backtrack(&mut self, mark: usize) {
        self.sub.domain.backtrack(mark);
    }

    pub fn fix_by_reduced_costs(&mut self) {
        self.sub.fix_by_reduced_costs();
    }

    /// Fixes a variable as near to `value` as its bounds allow, unless that leads to a contradiction.
    pub fn try_fixing(&mut self, var: usize, value: f64) -> bool {
        let domain = &mut self.sub.domain;
        if domain.is_fixed(var) {
            return true;
        }
        let (mark, value) = (domain.mark(), value.clamp(domain.lower[var], domain.upper[var]));
        domain.decide(Bound::lower(var, value));
        domain.assume(Bound::upper(var, value));
        let is_consistent = domain.propagate();
        if !is_consistent {
            domain.backtrack(mark);
        }
        is_consistent
    }

    /// Offers a point if its objective is of use.
    pub fn offer(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        if self.problem().objective(point) <= self.sub.cutoff {
            self.sub.offer(point, origin)?;
        }
        Ok(())
    }

    /// The binaries of the reformulation may be fractional at a point that meets the user's model.
    pub fn offer_if_whole_for_user(&mut self) -> Result<(), Error> {
        let sub = &mut *self.sub;
        if sub.fractional.iter().all(|&var| sub.space.user_var(var).index() >= sub.job.user_vars()) {
            sub.offer_in_user_variables(sub.space.mapping.expand(&sub.point), Origin::Rounding)?;
        }
        Ok(())
    }

    /// Solves the relaxation, and offers its solution for as long as that is whole and meets new lazy rows.
    /// Returns whether it ends on a fractional solution.
    pub fn complete(&mut self, origin: Origin) -> Result<bool, Error> {
        let sub = &mut *self.sub;
        for _ in 0..MAX_REJECTIONS {
            if sub.solve_lp(COMPLETION_ITERATIONS) != Verdict::Optimal {
                break;
            }
            if !sub.fractional.is_empty() {
                return Ok(true);
            }
            match sub.offer(&sub.point.clone(), origin)? {
                CandidateStatus::CutOff(rows) if sub.enforce(&rows) => {}
                _ => break,
            }
        }
        Ok(false)
    }

    /// Finds the best values of the other variables, once the integer ones are fixed.
    pub fn solve_rest(&mut self, origin: Origin) -> Result<(), Error> {
        let (lower, upper) = (self.domain().lower.clone(), self.domain().upper.clone());
        if lower == upper {
            self.offer(&lower, origin)
        } else if self.must_stop() {
            Ok(())
        } else if self.point().is_empty() {
            // There is no basis to start from, so presolve is worth its time.
            self.search(Problem { lower, upper, ..self.problem().clone() }, origin, 1, u64::MAX).map(drop)
        } else {
            self.complete(origin).map(drop)
        }
    }

    /// Offers a point that meets the rows, and then the best one with its integer values.
    pub fn offer_with_best_rest(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        self.offer(point, origin)?;
        let space = Arc::clone(self.space());
        if space.integers.len() < point.len()
            && space.integers.iter().all(|&var| self.try_fixing(var, point[var]))
        {
            self.solve_rest(origin)?;
        }
        Ok(())
    }

    /// Solves the relaxation for other costs. Returns whether it has a new point.
    pub fn minimise(&mut self, costs: &[f64]) -> bool {
        self.sub.minimise(costs)
    }

    /// Searches a restriction of the global problem within these limits. Returns whether it was searched to the end.
    pub fn search(&mut self, problem: Problem, kind: Origin, nodes: u64, work: u64) -> Result<bool, Error> {
        let sub = &mut *self.sub;
        let free = sub.space.integers.iter().filter(|&&var| problem.lower[var] < problem.upper[var]).count();
        if sub.level == 0 {
            let node = sub.state.node;
            sub.job.announce(&mut sub.state, || Event::NeighbourhoodEntered { node, kind, free });
        }
        sub.extra_work += PRESOLVE_WORK * problem.rows.nonzeros() as u64;
        sub.count_work();
        let (is_whole, origin) = (sub.job.is_whole(&sub.state), sub.label.unwrap_or(kind));
        let Some(root) = sub.derive(problem, is_whole, false) else { return Ok(true) };
        let (level, last_work) = (sub.level + 1, sub.work_left().min(work.saturating_mul(OVERRUN)));
        let sub_mip =
            SubMip { root, level, origin, nodes, work: Some(work.min(last_work)), last_work, is_whole };
        let result = sub.with_state(|job, state, _| (self.solve_sub_mip)(job, state, sub_mip))?;
        sub.add_inner_work(result.work);
        Ok(result.is_closed)
    }

    /// Runs a heuristic that may change bounds and solve relaxations, and then puts everything back.
    pub fn probe(&mut self, heuristic: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let sub = &mut *self.sub;
        if !sub.domain.propagate() {
            return Ok(());
        }
        sub.lp.load_bounds(&mut sub.domain);
        let (mark, cuts) = (sub.domain.mark(), sub.lp.cuts().len());
        let (simplex, point, fractional) =
            (sub.lp.simplex.snapshot(), sub.point.clone(), sub.fractional.clone());
        let result = heuristic(self);
        let sub = &mut *self.sub;
        sub.domain.backtrack(mark);
        sub.lp.truncate_cuts(cuts, &mut sub.pool);
        sub.lp.simplex.restore(&simplex);
        (sub.point, sub.fractional) = (point, fractional);
        result
    }
}
