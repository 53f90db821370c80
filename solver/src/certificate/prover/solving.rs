//! The dear proofs: the exact solve of a node's relaxation, and the exact solution that has a point's integer values.

use dashu_ratio::RBig;

use super::bounds::Scope;
use super::lu::Meter;
use super::numbers::{approximate, approximate_whole, whole};
use super::simplex::{ExactSimplex, Solved};
use super::state::{Completion, Prover, Relaxation};
use crate::certificate::model::{End, Range};
use crate::clock::NOTICEABLE_WORK;
use crate::simplex::{Budget, Place, Simplex};
use crate::tolerance::fractionality;

/// Doubles tell whole numbers apart up to here.
const LARGEST_SPLIT: f64 = 4e15;

/// `x <= below` or `x >= below + 1`.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub var: usize,
    pub below: f64,
}

/// What an exact solve has found out about a node.
pub(crate) enum Finding {
    /// It holds nothing better than the incumbent, which may be new.
    Settled,
    Fractional(Split),
    Unbounded,
    /// The solve was too dear, or was stopped.
    Nothing,
}

impl Prover {
    /// A split of an open integer variable at its value in a point: of the most fractional, or else of a basic one.
    pub fn any_split(&self, point: &[f64], simplex: &Simplex) -> Option<Split> {
        let split = |var: usize| {
            let [lower, upper] = End::BOTH.map(|end| self.bounds.claimed(var, end, Scope::Local));
            let below = point[var].floor().min(upper - 1.0).max(lower);
            (self.bounds.integer[var] && lower < upper && below.abs() < LARGEST_SPLIT)
                .then_some(Split { var, below })
        };
        let rank = |split: &Split| {
            (fractionality(point[split.var]).to_bits(), simplex.places()[split.var] == Place::Basic)
        };
        (0..point.len()).filter_map(split).max_by_key(rank)
    }

    /// Solves the node's relaxation exactly, from its basis. While a split is possible, such solves may take
    /// `NOTICEABLE_WORK + search_work` in all.
    pub fn solve_exactly(&mut self, lp: &Relaxation, search_work: u64) -> Finding {
        let can_split = (0..self.bounds.vars())
            .any(|var| self.bounds.integer[var] && !self.bounds.is_fixed(var, Scope::Local));
        let limit = if can_split {
            (NOTICEABLE_WORK + search_work).saturating_sub(self.exact_work)
        } else {
            u64::MAX
        };
        if limit <= self.least_allowance {
            return Finding::Nothing;
        }
        let ranges: Vec<Range> = (0..self.bounds.vars()).map(|var| self.proven_range(var)).collect();
        if self.is_settled() {
            return Finding::Settled;
        }
        let cuts = lp.cuts.iter().map(|cut| self.cuts.row(cut));
        let rows: Option<Vec<_>> = self.rows.iter().map(Some).chain(cuts).collect();
        let Some(rows) = rows else { return Finding::Nothing };
        let mut simplex = ExactSimplex::new(&self.objective, &rows, &self.bounds.integer, ranges, lp.simplex);
        let mut meter = Meter { work: 0, limit, stop: &self.stop };
        let solved = simplex.solve(&mut meter);
        if can_split {
            self.exact_work += meter.work;
            self.least_allowance = if solved.is_some() { 0 } else { 2 * meter.work };
        }
        let Some(solved) = solved else { return Finding::Nothing };
        let split = simplex
            .most_fractional()
            .map(|var| Split { var, below: approximate_whole(&simplex.point()[var].floor()) });
        if split.is_none() && matches!(solved, Solved::Optimal(_)) {
            let point = simplex.point().to_vec();
            self.offer(&point);
            self.last_completion = Some(self.completion_of(&point));
        }
        match solved {
            Solved::Optimal(duals) | Solved::Cutoff(duals) => _ = self.bound_by(&duals, 0.0),
            Solved::Infeasible(weights) => _ = self.refute_by_sum(&weights),
            Solved::Unbounded => return Finding::Unbounded,
            Solved::Abandoned => {}
        }
        match split.filter(|split| split.below.abs() < LARGEST_SPLIT) {
            _ if self.is_settled() => Finding::Settled,
            Some(split) => Finding::Fractional(split),
            None => Finding::Nothing,
        }
    }

    /// Solves the model's own rows in floating point, within these ranges. Only the basis matters.
    fn solve_plain(&mut self, ranges: &[Range]) {
        let simplex = self.plain.get_or_insert_with(|| Simplex::new(&self.problem));
        for (var, Range { lower, upper }) in ranges.iter().enumerate() {
            let (lower, upper) = (lower.as_ref().map(approximate), upper.as_ref().map(approximate));
            simplex.set_bounds(var, lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY));
        }
        if self.bounds.integer.contains(&false) {
            simplex.solve(Budget::until(&self.stop), f64::INFINITY);
        }
    }

    fn integers_of(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.bounds.integer).filter(|entry| *entry.1).map(|entry| *entry.0).collect()
    }

    fn completion_of(&self, point: &[RBig]) -> Completion {
        let point: Vec<f64> = point.iter().map(approximate).collect();
        Completion { integers: self.integers_of(&point), point: Some(point) }
    }

    /// The best exact solution with a point's integer values, in floating point. It may become the incumbent.
    pub fn complete(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        let integers = self.integers_of(point);
        if self.last_completion.as_ref().is_none_or(|last| last.integers != integers) {
            let exact = self.best_with_integers_of(point);
            exact.iter().for_each(|exact| self.offer(exact));
            self.last_completion =
                Some(exact.map_or(Completion { integers, point: None }, |exact| self.completion_of(&exact)));
        }
        self.last_completion.as_ref()?.point.clone()
    }

    fn best_with_integers_of(&mut self, point: &[f64]) -> Option<Vec<RBig>> {
        let mut ranges = self.ranges.clone();
        for (var, range) in ranges.iter_mut().enumerate().filter(|entry| self.bounds.integer[entry.0]) {
            let value = Some(whole(point[var])?.into());
            if range.lower > value || (range.upper.is_some() && range.upper < value) {
                return None;
            }
            *range = Range::of(|_| value.clone());
        }
        self.solve_plain(&ranges);
        let rows: Vec<_> = self.rows.iter().collect();
        let mut simplex =
            ExactSimplex::new(&self.objective, &rows, &self.bounds.integer, ranges, self.plain.as_ref()?);
        let solved = simplex.solve(&mut Meter { work: 0, limit: u64::MAX, stop: &self.stop })?;
        matches!(solved, Solved::Optimal(_) | Solved::Unbounded).then(|| simplex.point().to_vec())
    }
}
