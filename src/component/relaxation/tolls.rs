//! Flow covers in the flow relaxation.
//!
//! A cut's dual is a *toll* on each unit of flow in it, of which each of its sites gets a rebate back for being open. So the sites
//! stay independent.

use super::lanes::{LANES, Lanes, fraction};
use crate::component::dual::Fix;
use crate::component::flow_cover::CoverRow;
use crate::recourse::Component;

/// A pair in four scenarios.
#[derive(Clone, Copy, Default)]
pub(super) struct Toll {
    /// The sum of the duals of its cuts.
    pub(super) toll: Lanes,
    /// The step of its share.
    pub(super) step: Lanes,
    /// What it would carry if its last move were made twice.
    pub(super) flow: Lanes,
}

/// A cut while the method iterates.
struct Row {
    lane: usize,
    weight: f64,
    /// Its pairs among all, and its sites with their rebates. Closed sites are left out.
    pairs: Vec<u32>,
    sites: Vec<(usize, f32)>,
    limit: f32,
    step: f32,
    dual: f32,
    mean: f32,
}

/// The number of each site's first pair, and last the number of all.
pub(super) fn first_pairs(component: &Component) -> Vec<usize> {
    let ends = component.reach.iter().scan(0, |end, reach| {
        *end += reach.len();
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

#[derive(Default)]
pub(super) struct Tolls {
    first_pairs: Vec<usize>,
    /// All pairs, for each four scenarios. Empty if there is no cut.
    pairs: Vec<Toll>,
    rows: Vec<Row>,
    /// What the cuts add to the column of each site.
    pub(super) sizes: Vec<f64>,
}

impl Tolls {
    /// The cuts must be in these scenarios. `steps` are that of a row whose entries add up to one, and that of a share in so
    /// many cuts.
    pub(super) fn new(
        component: &Component,
        (scenarios, weights): (&[usize], &[f64]),
        covers: &[CoverRow],
        fixes: &[Fix],
        (row_step, share_step): (f32, impl Fn(f32) -> f32),
    ) -> Self {
        let mut sizes = vec![0.0; fixes.len()];
        if covers.is_empty() {
            return Self { sizes, ..Self::default() };
        }
        let first_pairs = first_pairs(component);
        let count = first_pairs[fixes.len()];
        let (mut pairs, mut rows) =
            (vec![Toll::default(); count * scenarios.len().div_ceil(LANES)], Vec::new());
        for CoverRow { cover, dual, .. } in covers {
            let at = scenarios.partition_point(|&scenario| scenario < cover.scenario);
            let (lane, demands) = (at % LANES, component.demands(cover.scenario));
            let (mut own, mut sites, mut size) = (Vec::new(), Vec::new(), 1.0);
            for (site, position) in cover.pairs.iter().map(|&(site, at)| (site as usize, at as usize)) {
                if fixes[site] != Fix::Closed {
                    let pair = at / LANES * count + first_pairs[site] + position;
                    pairs[pair].toll[lane] += dual;
                    pairs[pair].step[lane] += 1.0;
                    size += demands[component.reach[site][position] as usize] as f32;
                    own.push(pair as u32);
                }
            }
            for &(site, rebate) in cover.sites.iter().filter(|own| fixes[own.0] != Fix::Closed) {
                sizes[site] += weights[at] * rebate as f64;
                size += rebate as f32;
                sites.push((site, rebate as f32));
            }
            let (limit, step, dual) = (cover.limit as f32, row_step / size, *dual);
            rows.push(Row { lane, weight: weights[at], pairs: own, sites, limit, step, dual, mean: dual });
        }
        pairs.iter_mut().for_each(|pair| pair.step = pair.step.map(&share_step));
        Self { first_pairs, pairs, rows, sizes }
    }

    /// The pairs of a site in the scenarios of one group of four. `None` if there is no cut.
    #[inline]
    pub(super) fn of(&mut self, site: usize, group: usize) -> Option<&mut [Toll]> {
        let pairs = &mut self.pairs[group * self.first_pairs.last()?..];
        Some(&mut pairs[self.first_pairs[site]..self.first_pairs[site + 1]])
    }

    /// The entries that a step looks at.
    pub(super) fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.pairs.len() + row.sites.len()).sum()
    }

    /// Moves the duals, and their means by a share of the way. Adds the rebates to what the sites are worth.
    #[inline(never)]
    pub(super) fn step(&mut self, openness: &[f64], recent: f32, worths: &mut [f64]) {
        for row in &mut self.rows {
            let lane = row.lane % LANES;
            let flow: f32 = row.pairs.iter().map(|&pair| self.pairs[pair as usize].flow[lane]).sum();
            let rebates: f32 = row.sites.iter().map(|&(site, rebate)| rebate * openness[site] as f32).sum();
            let dual = fraction(row.dual + row.step * (flow - rebates - row.limit));
            let rise = dual - std::mem::replace(&mut row.dual, dual);
            row.mean += recent * (dual - row.mean);
            if rise != 0.0 || dual != 0.0 {
                row.pairs.iter().for_each(|&pair| self.pairs[pair as usize].toll[lane] += rise);
                row.sites
                    .iter()
                    .for_each(|&(site, rebate)| worths[site] += row.weight * f64::from(dual * rebate));
            }
        }
    }

    /// Gives each cut its dual, or the mean of that.
    pub(super) fn write(&self, covers: &mut [CoverRow], means: bool) {
        for (own, row) in covers.iter_mut().zip(&self.rows) {
            own.dual = fraction(if means { row.mean } else { row.dual });
        }
    }
}
