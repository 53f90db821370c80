//! A plan from a node: open the sites that its relaxation favours most, solve it again, and so on.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::ascent::Subproblem;
use super::bounding::{Bounder, Method};
use super::node::Node;
use crate::component::dual::{Fix, Relaxed, rounded, sites_with};
use crate::component::plans::Plans;

/// A site that is this far open counts as open. A step opens those, and this share of the partly open ones.
const NEARLY_OPEN: f64 = 0.98;
const STEP_SHARE: f64 = 0.1;
/// After the first dive, a partly open site counts as less open by a random share of up to this.
const NOISE: f64 = 0.4;
/// After a dive that finds no better plan, the bounds get half its work for each such dive in a row, up to this.
const MAX_FAILURES: u64 = 24;

/// The dives of one tree, and when the next is due.
#[derive(Debug, Default)]
pub(super) struct Diver {
    dives: u64,
    failures: u64,
    /// The work that the bounds get first.
    owed: u64,
}

impl Diver {
    pub(super) fn is_due(&self) -> bool {
        self.owed == 0
    }

    pub(super) fn wait(&mut self, work: u64) {
        self.owed = self.owed.saturating_sub(work);
    }

    /// Takes in the work of a dive and of evaluating its plan.
    pub(super) fn note(&mut self, work: u64, has_improved: bool) {
        self.dives += 1;
        self.failures = if has_improved { 0 } else { self.failures + 1 };
        self.owed = work * self.failures.min(MAX_FAILURES) / 2;
    }

    /// `None` if the dive shows that it cannot beat the best plan.
    pub(super) fn dive(
        &self,
        plans: &mut Plans<'_>,
        (mut node, mut relaxed): (Node, Relaxed),
        method: Method,
    ) -> Option<Vec<u32>> {
        let (task, mut bounder) = (plans.task, Bounder::new(plans.task));
        let (mut random, noise) =
            (Xoshiro256PlusPlus::seed_from_u64(self.dives), NOISE * f64::from(self.dives > 0));
        let mut left = node.propagate(task.component, task.budget)?;
        loop {
            let is_partly = |open: f64| (1.0 - NEARLY_OPEN..NEARLY_OPEN).contains(&open);
            let blur = |&open: &f64| {
                if is_partly(open) { open * (1.0 - noise * random.random::<f64>()) } else { open }
            };
            let favour: Vec<f64> = relaxed.openness.iter().map(blur).collect();
            let plan = rounded(&node.fixes, &favour, task.component, left);
            let mut ranked: Vec<usize> = plan.iter().map(|&site| site as usize).collect();
            ranked.retain(|&site| node.fixes[site] == Fix::Free && favour[site] > 0.0);
            ranked.sort_by(|&a, &b| favour[b].total_cmp(&favour[a]));
            let partly =
                sites_with(&node.fixes, Fix::Free).filter(|&site| is_partly(relaxed.openness[site])).count();
            let count = ranked.partition_point(|&site| favour[site] >= NEARLY_OPEN)
                + (STEP_SHARE * partly as f64).ceil() as usize;
            if partly == 0 || count >= ranked.len() || task.stop.is_due() {
                return Some(plan);
            }
            ranked[..count].iter().for_each(|&site| node.fixes[site] = Fix::Open);
            let Some(now_left) = node.propagate(task.component, task.budget) else { return Some(plan) };
            let (enough, before) = (task.weights.enough_for(plans.cutoff()), bounder.work());
            let (bound, next) =
                bounder.bound(Subproblem { fixes: &node.fixes, budget: now_left, enough }, relaxed, method);
            plans.work += bounder.work() - before;
            (bound.value < enough).then_some(())?;
            (relaxed, left) = (next, now_left);
        }
    }
}
