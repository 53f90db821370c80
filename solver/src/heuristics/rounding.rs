//! Rounding a relaxation's solution, with and without propagation.

use crate::Error;
use crate::domain::Bound;
use crate::search::{Ruling, Worker};
use crate::settings::Feature;
use crate::simplex::Verdict;
use crate::tolerance::{floor, fractionality};
use crate::trace::Origin;

/// Times that a heuristic takes in lazy rows and solves again, before it gives up.
const MAX_REJECTIONS: usize = 20;
const COMPLETION_ITERATIONS: u64 = 5000;

impl Worker<'_> {
    /// If each fractional variable has a direction that no row minds, rounding that way is feasible.
    pub(crate) fn round_by_locks(&mut self) -> Result<(), Error> {
        let (locks, problem) = (&self.space.locks, &self.space.problem);
        if !self.uses(Feature::Rounding) || !self.fractional.iter().all(|&var| locks[var].contains(&0)) {
            return Ok(());
        }
        let mut point = self.point.clone();
        for &var in &self.fractional {
            let is_up = locks[var][0] > 0 || (locks[var][1] == 0 && problem.cost[var] < 0.0);
            point[var] = floor(point[var]) + f64::from(is_up);
        }
        if problem.objective(&point) <= self.cutoff {
            self.offer(&point, Origin::Rounding)?;
        }
        Ok(())
    }

    /// Fixes the integer variables one by one, the least fractional first, and solves for the rest.
    pub(super) fn round_and_propagate(&mut self) -> Result<(), Error> {
        let mut order = self.space.integers.clone();
        order.retain(|&var| !self.space.problem.implied[var]);
        let doubt =
            |var: usize| fractionality(self.point[var]) - if self.point[var] > 0.5 { 0.5 } else { 0.0 };
        order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        for var in order {
            let (wanted, nearest) = (self.point[var], floor(self.point[var] + 0.5));
            let other = if wanted > nearest || nearest <= self.domain.lower[var] {
                nearest + 1.0
            } else {
                nearest - 1.0
            };
            if !self.try_fixing(var, nearest) && !self.try_fixing(var, other) {
                return Ok(());
            }
        }
        self.complete(Origin::Rounding).map(drop)
    }

    /// Fixes a variable as near to `value` as its bounds allow, unless that leads to a contradiction.
    pub(super) fn try_fixing(&mut self, var: usize, value: f64) -> bool {
        if self.domain.is_fixed(var) {
            return true;
        }
        let (mark, value) = (self.domain.mark(), value.clamp(self.domain.lower[var], self.domain.upper[var]));
        self.domain.decide(Bound::lower(var, value));
        self.domain.assume(Bound::upper(var, value));
        let is_consistent = self.domain.propagate();
        if !is_consistent {
            self.domain.backtrack(mark);
        }
        is_consistent
    }

    /// Solves the relaxation, and offers its solution for as long as that is whole and meets new lazy rows.
    /// Returns whether it ends on a fractional solution.
    pub(super) fn complete(&mut self, origin: Origin) -> Result<bool, Error> {
        for _ in 0..MAX_REJECTIONS {
            if self.solve_lp(COMPLETION_ITERATIONS) != Verdict::Optimal {
                break;
            }
            if !self.fractional.is_empty() {
                return Ok(true);
            }
            match self.offer(&self.point.clone(), origin)? {
                Ruling::Rejected(rows) if self.enforce(&rows) => {}
                _ => break,
            }
        }
        Ok(false)
    }
}
