//! The Lagrangian bound of the covering model (Galvão and ReVelle 1996), by a primal-dual method.
//!
//! A site is worth the multipliers of its groups. The sites open gradually, by what they are worth beyond the price at
//! which the budget is just spent, and each multiplier follows how far its group is left uncovered (Chambolle and Pock
//! 2011). The best multipliers give the bound of the LP, at a small part of its price.

use crate::component::dual::Relaxed;
use crate::component::openings::Openings;
use crate::component::{Coverage, DualBound};
use crate::recourse::{Component, Cost, Stop};

/// The bound is evaluated once in this many iterations, at the mean of their multipliers.
const PERIOD: u64 = 16;

/// A covering problem under fixed weights.
#[derive(Clone, Copy)]
pub(super) struct Weighted<'a> {
    pub(super) coverage: &'a Coverage,
    pub(super) component: &'a Component,
    pub(super) budget: Cost,
    /// The weighted demand of each group, and that which is always lost.
    pub(super) demands: &'a [f64],
    pub(super) lost: f64,
}

impl Weighted<'_> {
    fn price_sites(&self, shares: &[f64], multipliers: &mut [f64], worths: &mut [f64]) {
        multipliers
            .iter_mut()
            .zip(self.demands.iter().zip(shares))
            .for_each(|(own, (demand, share))| *own = demand * share);
        for (worth, reach) in worths.iter_mut().zip(&self.coverage.reach) {
            *worth = reach.iter().map(|&group| multipliers[group as usize]).sum();
        }
    }

    fn evaluate(&self, shares: &[f64], bound: &mut DualBound) {
        let mut multipliers = vec![0.0; shares.len()];
        self.price_sites(shares, &mut multipliers, &mut bound.worths);
        bound.spend(self.lost + multipliers.iter().sum::<f64>(), self.component, self.budget);
    }

    /// Improves the multipliers until the bound is `enough`. Returns the best bound, and the iterations made.
    pub(super) fn ascend(
        &self,
        relaxed: &mut Relaxed,
        iterations: u64,
        enough: f64,
        stop: &Stop,
    ) -> (DualBound, u64) {
        let Coverage { reach, near, fixes, .. } = self.coverage;
        let mut best = DualBound::new(fixes);
        self.evaluate(&relaxed.multipliers, &mut best);
        let mut openings = Openings::new(fixes, std::mem::take(&mut relaxed.openness), best.price());
        // Steps are the inverse sums of rows and columns (Pock and Chambolle 2011). Longer ones can diverge.
        for (site, own) in reach.iter().enumerate() {
            openings.admit(
                site,
                fixes[site],
                own.iter().map(|&group| self.demands[group as usize]).sum::<f64>(),
            );
        }

        let steps: Vec<f64> = near.iter().map(|near| (near.len() as f64).recip()).collect();
        let (mut shares, mut mean) = (relaxed.multipliers.clone(), vec![0.0; near.len()]);
        let (mut multipliers, mut uncovered, mut bound, mut done) =
            (mean.clone(), mean.clone(), best.clone(), 0);
        while done < iterations && best.value < enough && !stop.is_due() {
            mean.fill(0.0);
            for _ in 0..PERIOD {
                self.price_sites(&shares, &mut multipliers, &mut bound.worths);
                openings.step(&bound.worths, self.component, self.budget);
                uncovered.fill(1.0);
                for (own, &ahead) in reach.iter().zip(&openings.ahead).filter(|(_, ahead)| **ahead != 0.0) {
                    own.iter().for_each(|&group| uncovered[group as usize] -= ahead);
                }
                for (((share, mean), uncovered), step) in
                    shares.iter_mut().zip(&mut mean).zip(&uncovered).zip(&steps)
                {
                    *share = (*share + step * uncovered).clamp(0.0, 1.0);
                    *mean += *share / PERIOD as f64;
                }
            }
            done += PERIOD;
            self.evaluate(&mean, &mut bound);
            if bound.value > best.value {
                best.clone_from(&bound);
                relaxed.multipliers.copy_from_slice(&mean);
            }
        }
        relaxed.openness = openings.openness;
        (best, done)
    }
}
