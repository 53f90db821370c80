//! The CVaR's dual: scenario weights, none above its scenario's own, that add up to the tail's mass at most.
//!
//! Any such weights value every plan at no more than its risk. The best for a budget are those under which the
//! least valued plan is valued most. Kelley's cutting planes (1960) find them: this LP proposes the weights that do
//! best against the plans seen so far, and the merge answers with the plan that does best against those weights.
//!
//! A floor's weight is its Lagrangian multiplier.

use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense, Var};

use crate::master::Job;

pub(super) struct WeightSearch<'a> {
    job: &'a Job<'a>,
    lp: Lp,
    /// Each scenario's share of the tail, and then each floor's share of its greatest weight.
    shares: Vec<Var>,
    value: Var,
    /// Losses are measured from this, so that the LP sees their differences and not their size.
    origin: f64,
}

impl<'a> WeightSearch<'a> {
    /// Starts from one plan's losses. The floors' weights stay within a factor of two of those in `start`.
    pub(super) fn new(job: &'a Job<'a>, losses: &[f64], start: &[f64]) -> Option<Self> {
        let (tail, mut model) = (&job.tail, Model::new(Sense::Maximize));
        let share = |&weight: &i128| model.add_continuous(0.0, 0.0..=weight as f64 / tail.mass() as f64);
        let mut shares: Vec<Var> = tail.weights().iter().map(share).collect();
        let origin = job.risk(losses) as f64 / tail.mass() as f64;
        let value = model.add_continuous(1.0, -origin - 1.0..=1.0);
        model.add_row(Constraint::equal(shares.iter().map(|&share| (share, 1.0)), 1.0));
        let floors = start[shares.len()..].iter().zip(&job.floor_weights).map(|(own, most)| own / most);
        shares
            .extend(floors.map(|share| model.add_continuous(0.0, share / 2.0..=f64::min(2.0 * share, 1.0))));
        let mut search = Self { job, lp: Lp::new(&model).ok()?, shares, value, origin };
        search.add(losses)?;
        Some(search)
    }

    fn add(&mut self, losses: &[f64]) -> Option<()> {
        let (losses, floors) = losses.split_at(self.job.network.totals.len());
        let floors = floors
            .iter()
            .zip(&self.job.floor_weights)
            .map(|(excess, most)| -excess * most / self.job.tail.mass() as f64);
        let terms =
            self.shares.iter().copied().zip(losses.iter().map(|loss| self.origin - loss).chain(floors));
        self.lp.add_row(&Constraint::at_most(terms.chain([(self.value, 1.0)]), 0.0)).ok().map(drop)
    }

    /// Adds a plan. Returns the weights to try next, and the most that any weights can prove.
    /// The weights are forced into their limits, so an inexact LP can weaken a bound but not falsify it.
    pub(super) fn answer(&mut self, losses: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.add(losses)?;
        if self.lp.solve(&self.job.stop.settings()).ok()? != LpStatus::Optimal {
            return None;
        }
        let (tail, mass) = (&self.job.tail, self.job.tail.mass() as f64);
        let weight = |(&share, &most): (&Var, &i128)| (self.lp.value(share) * mass).max(0.0).min(most as f64);
        let mut weights: Vec<f64> = self.shares.iter().zip(tail.weights()).map(weight).collect();
        let excess = (weights.iter().sum::<f64>() / mass).max(1.0);
        weights.iter_mut().for_each(|weight| *weight /= excess);
        let floors = self.shares[weights.len()..].iter().zip(&self.job.floor_weights);
        weights.extend(floors.map(|(&share, most)| self.lp.value(share).clamp(0.0, 1.0) * most));
        Some((weights, (self.lp.objective() + self.origin) * mass))
    }
}
