//! A solve from no basis: presolve, solve the smaller problem, postsolve, and finish on the whole one.
//!
//! The finish usually takes no iteration. It is what checks the verdict on the user's model, so an error in presolve
//! can cost time but cannot give a wrong answer.

use super::data::Lp;
use super::presolved;
use crate::clock::LONG_WORK;
use crate::presolve::{ReducedLp, presolve_lp};
use crate::safe::Sum;
use crate::settings::{Feature, Settings};
use crate::simplex::{Budget, ColdOptions, ColdSolve, FEW_ROWS, Proof, Simplex, Verdict};
use crate::sparse::largest;
use crate::tolerance::PRIMAL;

/// With fewer rows left, the simplex is quick even if each iteration reads all of them.
const LEAST_PROPAGATED_ROWS: usize = 1000;

/// What one solve may spend, and who watches it.
pub(super) struct Limits<'a> {
    pub settings: &'a Settings,
    pub budget: Budget<'a>,
    pub cutoff: f64,
    pub watch: &'a mut dyn FnMut(u64),
}

impl Limits<'_> {
    fn run(&mut self, simplex: &mut Simplex) -> Verdict {
        simplex.has_no_tree = true;
        let mut cold = ColdSolve::new(ColdOptions::of(self.settings));
        loop {
            match cold.run_for(LONG_WORK, simplex, self.budget, self.cutoff) {
                Verdict::Stopped if simplex.work < self.budget.last_work && !self.budget.stop.is_due() => {
                    (self.watch)(simplex.iterations);
                }
                verdict => return verdict,
            }
        }
    }
}

impl Lp {
    pub(super) fn solve_cold(&mut self, limits: &mut Limits) -> Verdict {
        if limits.settings.uses(Feature::Presolve) && self.problem.row_count() >= FEW_ROWS {
            let (reduced, work) = presolve_lp(&self.problem, limits.budget.stop);
            self.simplex.work += work;
            let rows_left = reduced.as_ref().map_or(&self.problem, |reduced| &reduced.problem).row_count();
            if limits.budget.stop.is_due() {
                return Verdict::Stopped;
            }
            if rows_left >= LEAST_PROPAGATED_ROWS && self.propagation_finds_proof() {
                return Verdict::Infeasible;
            }
            if let Some(verdict) = reduced.and_then(|reduced| self.solve_reduced(&reduced, limits)) {
                return verdict;
            }
        }
        // The basis of an earlier proof is no start.
        self.simplex.set_places(&self.simplex.logical_basis());
        let verdict = limits.run(&mut self.simplex);
        self.has_basis = verdict != Verdict::Stopped || !self.simplex.has_logical_basis();
        verdict
    }

    fn propagation_finds_proof(&mut self) -> bool {
        self.simplex.propose_proof().is_some_and(|proof| self.adopt(&proof))
    }

    /// None if the smaller problem was of no use.
    fn solve_reduced(&mut self, reduced: &ReducedLp, limits: &mut Limits) -> Option<Verdict> {
        let mut simplex = Simplex::new(&reduced.problem);
        simplex.iterations = self.simplex.iterations;
        simplex.work += self.simplex.work;
        // A conflict has no objective to cut off.
        let verdict = if reduced.is_infeasible {
            simplex.solve(limits.budget, f64::INFINITY)
        } else {
            limits.run(&mut simplex)
        };
        (self.simplex.iterations, self.simplex.work) = (simplex.iterations, simplex.work);
        match verdict {
            Verdict::Stopped if simplex.has_logical_basis() => Some(verdict),
            Verdict::Infeasible => {
                self.adopt(&presolved::proof(reduced, &simplex)).then(|| {
                    // A basis that knows only the rows in conflict is a worse start than another presolve.
                    self.has_basis = !reduced.is_infeasible;
                    verdict
                })
            }
            Verdict::Optimal | Verdict::Unbounded | Verdict::Cutoff | Verdict::Stopped
                if !reduced.is_infeasible =>
            {
                self.simplex.set_places(&presolved::places(&presolved::solution(reduced, &simplex)));
                self.has_basis = true;
                self.simplex.take_care();
                Some(self.simplex.solve(limits.budget, limits.cutoff))
            }
            _ => None,
        }
    }

    /// Takes a proof as the result, if it holds.
    ///
    /// A chain of reductions can blow up a violation that the simplex would tolerate. So beside passing the simplex's
    /// check, a proof must miss by more than `PRIMAL * max |multiplier|`.
    fn adopt(&mut self, Proof { multipliers, places }: &Proof) -> bool {
        let (problem, mut sum, mut miss) = (&self.problem, vec![0.0; self.problem.vars()], Sum::default());
        let mut count = |factor: f64, lower: f64, upper: f64| {
            let bound = if factor > 0.0 { lower } else { upper };
            miss.add(factor, if bound.is_finite() { bound } else { 0.0 });
        };
        for (row, &multiplier) in multipliers.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            problem.rows.line(row).add_to(&mut sum, -multiplier);
            count(multiplier, problem.row_lower[row], problem.row_upper[row]);
        }
        sum.iter()
            .enumerate()
            .for_each(|(var, &factor)| count(factor, problem.lower[var], problem.upper[var]));
        let holds = miss.value() > PRIMAL * largest(multipliers) && self.simplex.accepts_farkas(multipliers);
        if holds {
            self.simplex.set_places(places);
        }
        holds
    }
}
