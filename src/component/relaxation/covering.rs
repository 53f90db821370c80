//! The Lagrangian bound of the covering model (Church and ReVelle 1974; Galvão and ReVelle 1996).
//!
//! A client's cover is the same in all its scenarios, so the weights turn them into one, and a thousand cost no more than
//! ten. A site is worth the multipliers of its groups. The sites open gradually, by what they are worth beyond the price at
//! which the budget is just spent, and each multiplier follows how far its group is left uncovered (Chambolle and Pock
//! 2011). The best multipliers give the bound of the LP, at a small part of its price.

use std::sync::Arc;

use super::lagrangian::Subproblem;
use super::openings::Openings;
use crate::component::dual::{Fix, Relaxed, sites_with};
use crate::component::plans::Plans;
use crate::component::{Coverage, DualBound, Task};
use crate::recourse::Component;

/// The bound is evaluated once in this many iterations, at the mean of their multipliers.
const PERIOD: u32 = 16;
/// The pairs that an iteration looks at in one unit of work.
const PAIRS_PER_WORK: usize = 6;

/// A covering problem under fixed weights.
pub(in crate::component) struct Covering {
    coverage: Arc<Coverage>,
    /// The weighted demand of each group, and that which is always lost.
    demands: Vec<f64>,
    lost: f64,
}

/// What a node leaves of it: the groups that a free site covers, and no open one. They are numbered afresh.
struct Remainder {
    groups: Vec<usize>,
    demands: Vec<f64>,
    /// The inverse count of each group's free sites.
    steps: Vec<f64>,
    /// Each free site, with the end of its groups in `reach`.
    sites: Vec<(usize, usize)>,
    reach: Vec<u32>,
    lost: f64,
}

impl Covering {
    pub(super) fn new(coverage: Arc<Coverage>, task: &Task) -> Self {
        let (demands, lost) = coverage.weighted(task.component(), &task.weights);
        Self { coverage, demands, lost }
    }

    fn remainder(&self, fixes: &[Fix]) -> Remainder {
        let groups_of = |fix| {
            sites_with(fixes, fix).flat_map(|site| &self.coverage.reach[site]).map(|&group| group as usize)
        };
        let (mut is_covered, mut counts) = (vec![false; self.demands.len()], vec![0_u32; self.demands.len()]);
        groups_of(Fix::Open).for_each(|group| is_covered[group] = true);
        groups_of(Fix::Free).for_each(|group| counts[group] += 1);
        let uncovered = (0..counts.len()).filter(|&group| !is_covered[group]);
        let (groups, lost): (Vec<usize>, Vec<usize>) = uncovered.partition(|&group| counts[group] > 0);
        let (mut numbers, mut reach) = (vec![None; counts.len()], Vec::new());
        (0..).zip(&groups).for_each(|(number, &group)| numbers[group] = Some(number));
        let site = |site: usize| {
            reach.extend(self.coverage.reach[site].iter().filter_map(|&group| numbers[group as usize]));
            (site, reach.len())
        };
        Remainder {
            sites: sites_with(fixes, Fix::Free).map(site).collect(),
            reach,
            demands: groups.iter().map(|&group| self.demands[group]).collect(),
            steps: groups.iter().map(|&group| f64::from(counts[group]).recip()).collect(),
            lost: self.lost + lost.iter().map(|&group| self.demands[group]).sum::<f64>(),
            groups,
        }
    }

    /// Improves a node's multipliers, and how far its sites are open.
    pub(super) fn ascend(
        &self,
        component: &Component,
        node: Subproblem<'_>,
        mut relaxed: Relaxed,
        iterations: u32,
        plans: &mut Plans,
    ) -> (DualBound, Relaxed) {
        let rest = self.remainder(node.fixes);
        let mut shares: Vec<f64> = rest.groups.iter().map(|&group| relaxed.multipliers[group]).collect();
        let [mut multipliers, mut uncovered, mut mean] = [(); 3].map(|()| vec![0.0; shares.len()]);
        let evaluate = |shares: &[f64], multipliers: &mut [f64], bound: &mut DualBound| {
            rest.price(shares, multipliers, &mut bound.worths);
            bound.spend(rest.lost + multipliers.iter().sum::<f64>(), component, node.budget);
        };
        let mut best = DualBound::new(node.fixes);
        evaluate(&shares, &mut multipliers, &mut best);
        let mut openings = Openings::new(node.fixes, std::mem::take(&mut relaxed.openness), best.price());
        // Steps are the inverse sums of rows and columns (Pock and Chambolle 2011). Longer ones can diverge.
        for (site, reach) in rest.sites() {
            openings.admit(site, Fix::Free, reach.iter().map(|&group| rest.demands[group as usize]).sum());
        }
        let (mut bound, mut done) = (best.clone(), 0);
        while done < iterations && best.value < node.enough && !plans.task.stop.is_due() {
            mean.fill(0.0);
            for _ in 0..PERIOD {
                rest.price(&shares, &mut multipliers, &mut bound.worths);
                openings.step(&bound.worths, component, node.budget);
                uncovered.fill(1.0);
                for (site, reach) in rest.sites().filter(|&(site, _)| openings.ahead[site] != 0.0) {
                    reach.iter().for_each(|&group| uncovered[group as usize] -= openings.ahead[site]);
                }
                for (((share, mean), uncovered), step) in
                    shares.iter_mut().zip(&mut mean).zip(&uncovered).zip(&rest.steps)
                {
                    *share = (*share + step * uncovered).clamp(0.0, 1.0);
                    *mean += *share / f64::from(PERIOD);
                }
            }
            done += PERIOD;
            evaluate(&mean, &mut multipliers, &mut bound);
            if bound.value > best.value {
                best.clone_from(&bound);
                rest.groups.iter().zip(&mean).for_each(|(&group, &share)| relaxed.multipliers[group] = share);
            }
        }
        let iteration = rest.reach.len() + 4 * (rest.groups.len() + 2 * rest.sites.len());
        plans.work += ((done as usize * iteration + 8 * self.demands.len()) / PAIRS_PER_WORK) as u64;
        (best, Relaxed { openness: openings.openness, ..relaxed })
    }
}

impl Remainder {
    fn sites(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.sites
            .iter()
            .scan(0, |start, &(site, end)| Some((site, &self.reach[std::mem::replace(start, end)..end])))
    }

    fn price(&self, shares: &[f64], multipliers: &mut [f64], worths: &mut [f64]) {
        multipliers
            .iter_mut()
            .zip(self.demands.iter().zip(shares))
            .for_each(|(own, (demand, share))| *own = demand * share);
        for (site, reach) in self.sites() {
            worths[site] = reach.iter().map(|&group| multipliers[group as usize]).sum();
        }
    }
}
