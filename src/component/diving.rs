//! A plan from a node: open the sites that its relaxation favours most, solve it again, and so on.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

use super::dual::{Fix, NEARLY_OPEN, Relaxed, left_of, rounded, sites_with};
use super::plans::Plans;
use super::relaxation::{Effort, Relaxation};

/// A step opens the sites that count as open, and this share of the partly open ones.
const STEP_SHARE: f64 = 0.1;
/// After the first dive, a partly open site counts as less open by a random share of up to this.
const NOISE: f64 = 0.4;
/// After a dive that finds no better plan, the bounds get half its work for each such dive in a row, up to this.
const MAX_FAILURES: u64 = 24;
/// The most effort that the assignments of a dive's sites get.
const EFFORT: u32 = 2;

/// The dives of one search, and when the next is due.
#[derive(Debug, Default)]
pub(super) struct Diver {
    dives: u64,
    failures: u64,
    /// The work that the bounds get first.
    owed: u64,
    /// The plans that dives have ended in.
    seen: FxHashSet<Vec<u32>>,
}

impl Diver {
    pub(super) fn wait(&mut self, work: u64) {
        self.owed = self.owed.saturating_sub(work);
    }

    /// Dives from a node's relaxation if that is due, and reports the plan.
    pub(super) fn look_for_plan(
        &mut self,
        plans: &mut Plans,
        relaxation: &mut Relaxation,
        fixes: &[Fix],
        relaxed: &Relaxed,
    ) {
        if self.owed > 0 {
            return;
        }
        let (work, best) = (plans.work, plans.best_value);
        let open = self.dive(plans, relaxation, fixes.to_vec(), relaxed.clone());
        if let Some(choice) =
            open.filter(|open| self.seen.insert(open.clone())).and_then(|open| plans.evaluate(open))
        {
            let effort = plans.affordable_effort(&choice).min(EFFORT);
            plans.pack(choice, 1..=effort);
        }
        self.dives += 1;
        self.failures = if plans.best_value < best { 0 } else { self.failures + 1 };
        self.owed = (plans.work - work) * self.failures.min(MAX_FAILURES) / 2;
    }

    /// `None` if the dive shows that it cannot beat the best plan.
    fn dive(
        &self,
        plans: &mut Plans,
        relaxation: &mut Relaxation,
        mut fixes: Vec<Fix>,
        mut relaxed: Relaxed,
    ) -> Option<Vec<u32>> {
        let task = plans.task.clone();
        let component = task.component();
        let (mut random, noise) =
            (Xoshiro256PlusPlus::seed_from_u64(self.dives), NOISE * f64::from(self.dives > 0));
        let is_partly = |open: f64| (1.0 - NEARLY_OPEN..NEARLY_OPEN).contains(&open);
        loop {
            let blur = |&open: &f64| {
                if is_partly(open) { open * (1.0 - noise * random.random::<f64>()) } else { open }
            };
            let favour: Vec<f64> = relaxed.openness.iter().map(blur).collect();
            let plan = rounded(&fixes, &favour, component, left_of(task.budget, &fixes, component)?);
            let mut ranked: Vec<usize> = plan.iter().map(|&site| site as usize).collect();
            ranked.retain(|&site| fixes[site] == Fix::Free && favour[site] > 0.0);
            ranked.sort_by(|&a, &b| favour[b].total_cmp(&favour[a]));
            let partly =
                sites_with(&fixes, Fix::Free).filter(|&site| is_partly(relaxed.openness[site])).count();
            let count = ranked.partition_point(|&site| favour[site] >= NEARLY_OPEN)
                + (STEP_SHARE * partly as f64).ceil() as usize;
            if partly == 0 || count >= ranked.len() || task.stop.is_due() {
                return Some(plan);
            }
            for &site in &ranked[..count] {
                fixes[site] = Fix::Open;
                component.rivals.of(site).for_each(|rival| fixes[rival] = Fix::Closed);
            }
            let (bound, next) = relaxation.bound(plans, &fixes, relaxed, Effort::Glance);
            (task.weights.proven(bound.value) < plans.cutoff()).then_some(())?;
            relaxed = next;
        }
    }
}
