//! The cheap proofs of a node: from its computed multipliers, or from a row that its bounds break.
//!
//! Multipliers with errors leave a remainder on each variable, which that variable's bound absorbs (Neumaier and Shcherbina
//! 2004). This fails where the bound is infinite, and falls short of a tie.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::bounds::Scope;
use super::cause::Cause;
use super::numbers::approximate_whole;
use super::objective::{Conclusion, Level};
use super::state::{Prover, Relaxation};
use super::stream::READABLE_BITS;
use super::sum::{Limits, Premises, Row, nonzero};
use super::weights::{Computed, Weights};
use crate::certificate::model::{End, Range};
use crate::domain::Domain;

impl Prover {
    /// Derives the contradiction that propagation has run into: a broken side, crossed bounds, or the root's reduced costs.
    pub fn refute_bounds(&mut self, domain: &Domain) {
        if let Some(cause) = domain.broken_side().and_then(|side| self.cause(side)) {
            self.refute_by(&cause);
        }
        for var in 0..self.bounds.vars() {
            let [lower, upper] = End::BOTH.map(|end| self.bounds.claimed(var, end, Scope::Local));
            if lower > upper && !self.is_settled() {
                self.proven_range(var);
            }
        }
        if let Some(cause) = self.reduced_costs(self.root_duals.as_ref()).filter(|_| !self.is_settled()) {
            self.refute_by(&cause);
        }
    }

    fn refute_by(&mut self, cause: &Cause) -> Option<()> {
        let (inequality, mut premises) =
            (cause.inequality(self.bounds.vars(), &mut self.stream), Premises::default());
        premises.add_row(inequality.row, &inequality.sign())?;
        let premises = self.bounds.contradict(inequality.terms(), premises, &mut self.stream)?;
        self.tree.conclude(Conclusion::empty(&premises, &mut self.stream));
        Some(())
    }

    /// Derives both bounds of a variable. If they cross, that settles the node.
    pub(super) fn proven_range(&mut self, var: usize) -> Range {
        let mut limits =
            Limits::of(|end| self.bounds.limit(var, end, Scope::Local, &mut self.stream).cloned());
        self.refute_if_crossed(&limits);
        Range::of(|end| limits[end].take().map(|limit| limit.value))
    }

    fn row_at(&self, row: usize, lp: &Relaxation) -> Option<&Arc<Row>> {
        self.rows.get(row).or_else(|| self.cuts.row(lp.cuts[row - self.rows.len()]))
    }

    /// The rows that have a multiplier, which goes with the lower side if it is positive.
    fn computed(&self, multipliers: impl Iterator<Item = (usize, f64)>, lp: &Relaxation) -> Vec<Computed> {
        let weighted =
            |(row, multiplier): (usize, f64)| Some((Arc::clone(self.row_at(row, lp)?), -multiplier));
        let has_side = |(row, weight): &Computed| row.sides[End::upper_if(*weight > 0.0)].is_some();
        multipliers.filter(|entry| entry.1 != 0.0).filter_map(weighted).filter(has_side).collect()
    }

    /// Bounds the node by the duals of its relaxation, from which the search has computed the bound `expected`.
    pub fn bound_by_duals(&mut self, lp: &Relaxation, expected: f64) {
        let computed = self.computed((0..lp.simplex.row_count()).map(|row| (row, lp.simplex.dual(row))), lp);
        let (expected, scale) = (expected - self.problem.offset, self.objective.row.scale.clone());
        let least = expected - self.margin(expected) / 2.0;
        // A node that is pruned needs no more than the cutoff.
        let spare = (self.margin(expected) / 4.0).max((expected + self.problem.offset - self.cutoff()) / 2.0);
        self.duals = None;
        for duals in Weights::guesses(&computed, &scale) {
            let is_near = self.bound_by(&duals, spare).is_some_and(|bound| bound >= least);
            if is_near || self.is_settled() {
                self.duals = is_near.then(|| Arc::new(duals));
                break;
            }
        }
        if self.tree.scope() == Scope::Global && self.duals.is_some() {
            self.root_duals.clone_from(&self.duals);
        }
    }

    /// Adds the rows to the objective, and cancels what is left with bounds. Returns about the bound that this proves,
    /// which may fall short by `spare`.
    pub(super) fn bound_by(&mut self, duals: &Weights, spare: f64) -> Option<f64> {
        let mut sum = duals.sum(self.bounds.vars());
        self.objective.row.add_to(&mut sum.coefficients, &duals.unit);
        let spare = spare * approximate_whole(&(&duals.unit * &self.objective.row.scale));
        self.bounds.cancel(
            nonzero(&sum.coefficients),
            &mut sum.premises,
            spare,
            Scope::Local,
            &mut self.stream,
        )?;
        let bound = self.objective.bound_of(&sum.premises, &duals.unit);
        let (rough, level) = (bound.to_f64_fast(), Level::AtLeast(bound.clone()));
        if let Some(incumbent) = &self.objective.incumbent
            && duals.unit.bit_len() > READABLE_BITS
            && self.objective.cutoff_value().is_some_and(|cutoff| bound > cutoff)
        {
            // As a contradiction of the cutoff, its multipliers need no long denominator.
            sum.premises.add_row(&incumbent.cutoff, &duals.unit)?;
            self.tree.conclude(Conclusion::empty(&sum.premises, &mut self.stream));
        } else if self.tree.conclusion().is_none_or(|known| known.level < level) {
            self.tree.conclude(self.objective.conclude_from(
                &sum.premises,
                &duals.unit,
                bound,
                &mut self.stream,
            ));
        }
        Some(rough)
    }

    /// Tries the multipliers with which the simplex has found the relaxation infeasible.
    pub fn refute_by_farkas(&mut self, lp: &Relaxation) {
        let computed = self.computed(lp.simplex.farkas(), lp);
        Weights::guesses(&computed, &IBig::ONE).find_map(|weights| self.refute_by_sum(&weights));
    }

    pub(super) fn refute_by_sum(&mut self, weights: &Weights) -> Option<()> {
        let sum = weights.sum(self.bounds.vars());
        let premises = self.bounds.contradict(nonzero(&sum.coefficients), sum.premises, &mut self.stream)?;
        self.tree.conclude(Conclusion::empty(&premises, &mut self.stream));
        Some(())
    }
}
