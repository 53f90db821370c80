//! The loss without capacities: the demand of the groups that no open site covers.
//!
//! Each closed site knows what opening it would gain, and that is kept up as groups are covered and uncovered (Resende
//! and Werneck 2007). So one pass over an open site's own groups values all its swaps.

use rand::RngExt;

use super::service::{Draw, Service, Sites, Slot};
use crate::component::Coverage;
use crate::component::dual::Fix;

/// Demands are scaled to whole numbers that add up to about this, so that sums which are kept up never drift.
const TOTAL_DEMAND: f64 = (1_u64 << 48) as f64;
/// Beside the sites nearby, a slot is offered this many from anywhere.
const FAR_SITES: usize = 48;
/// The pairs looked at in one unit of work.
const PAIRS_PER_WORK: u64 = 4;

pub(super) struct Cover<'a> {
    coverage: &'a Coverage,
    /// The sites of each group that may open.
    near: Vec<Vec<u32>>,
    demands: Vec<i64>,
    /// How many open sites cover each group.
    covers: Vec<u32>,
    /// The demand that each site would cover anew.
    gains: Vec<i64>,
    loss: i64,
    /// What each site would gain too if some open site were closed, and the sites for which that is anything.
    extras: Vec<i64>,
    touched: Vec<usize>,
    guesses: Vec<f64>,
    pairs: u64,
}

impl<'a> Cover<'a> {
    /// `weighted` has the demand of each group. The loss is in a unit of its own.
    pub(super) fn new(coverage: &'a Coverage, weighted: &[f64], fixes: &[Fix]) -> Self {
        let (scale, sites) = (TOTAL_DEMAND / weighted.iter().sum::<f64>().max(1.0), coverage.reach.len());
        // A group without weight may be needed in another scenario, so it counts a little.
        let demands: Vec<i64> = weighted.iter().map(|demand| (demand * scale) as i64 + 1).collect();
        let gain = |reach: &Vec<u32>| reach.iter().map(|&group| demands[group as usize]).sum();
        let may_open = |site: &u32| fixes[*site as usize] != Fix::Closed;
        Self {
            near: coverage.near.iter().map(|near| near.iter().copied().filter(may_open).collect()).collect(),
            covers: vec![0; demands.len()],
            gains: coverage.reach.iter().map(gain).collect(),
            loss: demands.iter().sum(),
            extras: vec![0; sites],
            touched: vec![0; sites + 1],
            guesses: vec![0.0; sites],
            pairs: coverage.pairs() as u64,
            coverage,
            demands,
        }
    }
}

impl Service for Cover<'_> {
    const HEAT: f64 = 1.0;
    const SHORTLIST: usize = 1;
    /// A second chain has all sites by then.
    const NARROWING_WORK: u64 = 1 << 21;

    fn flip(&mut self, site: usize, is_open: &[bool]) {
        let sign = if is_open[site] { 1 } else { -1 };
        for group in self.coverage.reach[site].iter().map(|&group| group as usize) {
            self.covers[group] = self.covers[group].wrapping_add_signed(sign as i32);
            if self.covers[group] == u32::from(is_open[site]) {
                let (change, near) = (-sign * self.demands[group], &self.near[group]);
                self.loss += change;
                self.pairs += near.len() as u64;
                near.iter().for_each(|&other| self.gains[other as usize] += change);
            }
        }
    }

    fn loss(&mut self) -> f64 {
        self.loss as f64
    }

    fn work(&self) -> u64 {
        self.pairs / PAIRS_PER_WORK
    }

    /// They are exact.
    fn guess_gains(&mut self, is_open: &[bool]) -> Option<&[f64]> {
        for (site, guess) in self.guesses.iter_mut().enumerate() {
            let reach = if is_open[site] { &self.coverage.reach[site][..] } else { &[] };
            let alone = reach.iter().filter(|&&group| self.covers[group as usize] == 1);
            *guess =
                (self.gains[site] - alone.map(|&group| self.demands[group as usize]).sum::<i64>()) as f64;
            self.pairs += 1 + reach.len() as u64;
        }
        Some(&self.guesses)
    }

    fn refill(&mut self, sites: &mut Sites<'_>, slot: Slot, draw: &mut Draw) {
        let mut count = 0;
        for &group in slot.iter().flat_map(|&site| &self.coverage.reach[site]) {
            if self.covers[group as usize] == 1 {
                let (demand, near) = (self.demands[group as usize], &self.near[group as usize]);
                self.pairs += near.len() as u64;
                for &site in near {
                    let extra = &mut self.extras[site as usize];
                    self.touched[count] = site as usize;
                    count += usize::from(*extra == 0);
                    *extra += demand;
                }
            }
        }
        let (before, after) = sites.free.split_at(sites.random.random_range(0..sites.free.len()));
        let after = &after[..after.len().min(FAR_SITES)];
        let before = &before[..before.len().min(FAR_SITES - after.len())];
        for offered in [slot.as_slice(), &self.touched[..count], after, before] {
            for &site in offered {
                draw.offer(sites, site, (self.gains[site] + std::mem::take(&mut self.extras[site])) as f64);
            }
        }
        self.pairs += 2 * (count + FAR_SITES) as u64;
        if draw.chosen != slot {
            draw.chosen.into_iter().chain(slot).for_each(|site| sites.flip(self, site));
        }
    }
}
