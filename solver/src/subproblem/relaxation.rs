//! Solving the linear relaxation under the current bounds, and what follows from its solution.

use super::current::Subproblem;
use super::duals::{ReducedCosts, dual_proof};
use crate::clock::LOOKUP_WORK;
use crate::domain::Bound;
use crate::settings::Feature;
use crate::simplex::{Budget, Simplex, State, Verdict};
use crate::tolerance::{FEASIBILITY, floor, fractionality};

/// The bounds and the solved relaxation of a node, to come back to after a look under it.
pub(crate) struct Checkpoint {
    pub mark: usize,
    cuts: usize,
    simplex: State,
    bound: f64,
    point: Vec<f64>,
    fractional: Vec<usize>,
}

impl Subproblem<'_> {
    /// The solution of the last relaxation. It is empty before the first.
    pub fn point(&self) -> &[f64] {
        &self.own.point
    }

    /// The integer variables that are not whole in the point.
    pub fn fractional(&self) -> &[usize] {
        &self.own.fractional
    }

    /// The point in the user's variables.
    pub fn model_point(&self) -> Vec<f64> {
        let mut point = self.space.mapping.expand(self.point());
        point.truncate(self.job.user_vars());
        point
    }

    /// Chooses where a variable is split, in a node whose point does not say.
    pub fn set_value(&mut self, var: usize, value: f64) {
        self.own.point[var] = value;
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.lp.load_bounds(&mut self.domain);
        Checkpoint {
            mark: self.domain.mark(),
            cuts: self.lp.cuts().len(),
            simplex: self.lp.simplex.snapshot(),
            bound: self.own.bound,
            point: self.own.point.clone(),
            fractional: self.own.fractional.clone(),
        }
    }

    /// The lazy rows that were met since go to the pool.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.domain.backtrack(checkpoint.mark);
        self.lp.truncate_cuts(checkpoint.cuts, &mut self.pool);
        self.lp.simplex.restore(&checkpoint.simplex);
        self.own.bound = checkpoint.bound;
        (self.own.point, self.own.fractional) = (checkpoint.point, checkpoint.fractional);
    }

    /// Solves the relaxation as if there were no incumbent but the one that gave this cutoff.
    pub fn solve_lp_under(&mut self, cutoff: f64) -> Verdict {
        self.own.cutoff = cutoff;
        self.solve_lp(u64::MAX)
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
        self.own.bound = if matches!(verdict, Verdict::Optimal | Verdict::Cutoff) {
            self.lp_bound()
        } else {
            f64::NEG_INFINITY
        };
        if verdict == Verdict::Optimal {
            self.check_bound(|| self.own.bound, "a relaxation's bound");
            self.read_point();
        }
        verdict
    }

    /// Solves the relaxation for other costs, of which nothing is learnt. Returns whether it has a new point.
    pub fn minimise(&mut self, costs: &[f64]) -> bool {
        self.lp.simplex.set_costs(costs);
        self.own.bound = f64::NEG_INFINITY;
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
        let cutoff = self.own.cutoff;
        let verdict = self.count_iterations(iterations, |simplex, budget| method(simplex, budget, cutoff));
        self.check_verdict(verdict);
        if matches!(verdict, Verdict::Infeasible | Verdict::Cutoff) && self.domain.mark() > 0 {
            self.learn_conflict(|sub| {
                let (cutoff, proof) = ((verdict == Verdict::Cutoff).then_some(cutoff), &mut sub.own.proof);
                let (limit, work) = dual_proof(&sub.space.problem, &sub.lp, &sub.domain, cutoff, proof);
                sub.own.meter.other += 2 * work + LOOKUP_WORK * proof.index.len() as u64;
                sub.domain.learn_from_proof(proof.iter(), limit)
            });
        }
        if verdict == Verdict::Optimal && self.lp.simplex.objective().is_nan() {
            Verdict::Failed
        } else {
            verdict
        }
    }

    /// What the last relaxation proved when it was solved.
    pub fn solved_bound(&self) -> f64 {
        self.own.bound
    }

    /// The same, summed afresh: exactly, if the cutoff is near.
    pub fn lp_bound(&self) -> f64 {
        self.lp.simplex.bound(self.own.cutoff)
    }

    /// What a relaxation that has paused proves so far.
    pub fn interim_bound(&mut self) -> f64 {
        let bound = self.lp.simplex.interim_bound();
        self.add_work(2 * self.space.problem.rows.nonzeros() as u64);
        self.check_bound(|| bound, "a paused relaxation's bound");
        bound
    }

    fn read_point(&mut self) {
        self.own.point.clear();
        self.own.point.extend(self.lp.simplex.values());
        self.find_fractional();
    }

    /// Takes a relaxator's solution. Returns whether its integer variables had to be moved into their bounds.
    pub fn take_point(&mut self, point: &[f64]) -> bool {
        point.clone_into(&mut self.own.point);
        self.find_fractional();
        self.own.point != point
    }

    fn find_fractional(&mut self) {
        let (point, problem, tolerance) =
            (&mut self.own.point, &self.space.problem, self.job.settings.integrality());
        self.own.fractional.clear();
        for &var in &self.space.integers {
            point[var] = point[var].clamp(self.domain.lower[var], self.domain.upper[var]);
            if point[var] != 0.0 && fractionality(point[var]) > tolerance {
                self.own.fractional.push(var);
            }
        }
        if self.own.fractional.iter().any(|&var| !problem.implied[var]) {
            self.own.fractional.retain(|&var| !problem.implied[var]);
        }
    }

    /// Stands in for the solution of a relaxation that has none.
    pub fn invent_point(&mut self) {
        self.own.point = self.domain.point_nearest_zero();
        self.own.fractional.clear();
    }

    /// Keeps the reduced costs of the root's relaxation, which tighten global bounds under each later incumbent.
    pub fn note_root_costs(&mut self) {
        if self.uses(Feature::ReducedCostFixing) {
            self.own.root_costs = ReducedCosts::new(
                &self.lp.simplex,
                &self.domain,
                &self.space.integers,
                self.own.bound,
                f64::NEG_INFINITY,
            );
        }
    }

    /// Tightens the bounds from the reduced costs of the relaxation just solved.
    pub fn fix_by_reduced_costs(&mut self) {
        let cutoff = self.own.cutoff;
        if !self.own.withholds_cutoff && self.uses(Feature::ReducedCostFixing) && cutoff < f64::INFINITY {
            let costs = ReducedCosts::new(
                &self.lp.simplex,
                &self.domain,
                &self.space.integers,
                self.own.bound,
                cutoff,
            );
            self.checked("a reduced cost", |domain| {
                costs.bounds(cutoff).for_each(|bound| domain.assume(bound))
            });
        }
    }

    /// Whether the last relaxation's solution lies within the bounds that were set since `mark`.
    pub fn point_is_inside(&self, mark: usize) -> bool {
        !self.domain.is_empty()
            && self.domain.changes_since(mark).all(|bound| {
                let beyond = self.own.point[bound.var as usize] - bound.value;
                (if bound.is_upper { beyond } else { -beyond }) <= FEASIBILITY
            })
    }

    /// One half of a split of an integer variable at its value in the point.
    pub fn child_bound(&self, var: usize, is_up: bool) -> Bound {
        let below = floor(self.own.point[var]).min(self.domain.upper[var] - 1.0).max(self.domain.lower[var]);
        if is_up { Bound::lower(var, below + 1.0) } else { Bound::upper(var, below) }
    }
}
