//! One scenario of the restricted master LP: its matrix, and which columns and cuts it keeps.
//!
//! The LP serves the most demand. A place is in one pattern at most, and a site's patterns add up to no more than it is
//! open. Every coefficient is 1.

use std::ops::Range;

use smallvec::SmallVec;

use crate::component::dual::Fix;
use crate::component::restricted::{Pattern, Restricted, SubsetRow};
use crate::recourse::{Component, members};

/// An unused column is dormant while its reduced cost is more than this share of what it serves.
const DORMANT: f32 = 0.02;
/// It ages by 1 in a round, or by this if it is dormant, and leaves at the next age. Ties would pile up otherwise.
const DORMANT_AGEING: u8 = 3;
const MAX_COLUMN_AGE: u8 = 9;
/// A cut leaves once its dual has been zero at so many separations in a row.
const MAX_CUT_AGE: u8 = 2;

/// A pattern's rows, among the entries of the matrix: its places, its site, and from `cuts` on its cuts.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) served: f32,
    first: u32,
    cuts: u32,
    end: u32,
}

impl Column {
    pub(super) fn entries(self) -> Range<usize> {
        self.first as usize..self.end as usize
    }

    /// The entries that are no cuts.
    pub(super) fn members(self) -> Range<usize> {
        self.first as usize..self.cuts as usize
    }
}

pub(super) struct Block<'a> {
    pub(super) component: &'a Component,
    pub(super) scenario: usize,
    pub(super) weight: f64,
    pub(super) demands: &'a [f64],
    pub(super) lp: Restricted,
    /// The matrix, as [`Block::assemble`] last saw the patterns and cuts.
    pub(super) columns: Vec<Column>,
    pub(super) entries: Vec<u32>,
    /// For each place and each site, the cuts that it is in.
    pub(super) cuts_of: Vec<SmallVec<[u32; 4]>>,
}

impl<'a> Block<'a> {
    /// An LP that has never been solved starts from the places' multipliers.
    pub(super) fn new(
        component: &'a Component,
        (scenario, weight): (usize, f64),
        (demands, multipliers): (&'a [f64], &[f64]),
        mut lp: Restricted,
    ) -> Self {
        let rows = demands.len() + component.sites.len();
        if lp.duals.is_empty() {
            lp.duals.extend(
                demands.iter().zip(multipliers).map(|(demand, share)| (demand * (1.0 - share)) as f32),
            );
            lp.duals.resize(rows, 0.0);
        }
        let (columns, entries, cuts_of) = (Vec::new(), Vec::new(), vec![SmallVec::new(); rows]);
        Self { component, scenario, weight, demands, lp, columns, entries, cuts_of }
    }

    pub(super) fn site_row(&self, site: usize) -> usize {
        self.demands.len() + site
    }

    pub(super) fn cut_row(&self, cut: usize) -> usize {
        self.cuts_of.len() + cut
    }

    pub(super) fn reach(&self, site: usize) -> &'a [u32] {
        self.component.reach_in(site, self.scenario)
    }

    pub(super) fn capacity(&self, site: usize) -> f64 {
        self.component.capacities_in(self.scenario)[site] as f64
    }

    /// Drops what is too old or closed, and writes the matrix of the rest.
    pub(super) fn assemble(&mut self, fixes: &[Fix]) {
        self.lp.patterns.retain(|own| own.age < MAX_COLUMN_AGE && fixes[own.site as usize] != Fix::Closed);
        self.cuts_of.iter_mut().for_each(SmallVec::clear);
        for (cut, own) in (0..).zip(&self.lp.cuts) {
            own.rows.iter().for_each(|&row| self.cuts_of[row as usize].push(cut));
        }
        self.columns.clear();
        self.entries.clear();
        // The last column that met each cut, and how often.
        let mut met = vec![(usize::MAX, 0); self.lp.cuts.len()];
        for (column, &Pattern { places, site, .. }) in self.lp.patterns.iter().enumerate() {
            let (first, reach) = (self.entries.len(), self.reach(site as usize));
            self.entries.extend(members(places).map(|position| reach[position]));
            let load: f64 = self.entries[first..].iter().map(|&place| self.demands[place as usize]).sum();
            self.entries.push(self.site_row(site as usize) as u32);
            let cuts = self.entries.len();
            for entry in first..cuts {
                for &cut in &self.cuts_of[self.entries[entry] as usize] {
                    let (last, count) = &mut met[cut as usize];
                    *count = if std::mem::replace(last, column) == column { *count + 1 } else { 1 };
                    if *count == 2 {
                        self.entries.push(self.cuts_of.len() as u32 + cut);
                    }
                }
            }
            let [first, cuts, end] = [first, cuts, self.entries.len()].map(|entry| entry as u32);
            self.columns.push(Column {
                served: load.min(self.capacity(site as usize)) as f32,
                first,
                cuts,
                end,
            });
        }
    }

    /// Ages the columns. Returns what each site's best one is worth, its own dual apart: `None` if it has none.
    pub(super) fn review(&mut self) -> Vec<Option<f64>> {
        let (mut best, Restricted { patterns, duals, .. }) =
            (vec![None; self.component.sites.len()], &mut self.lp);
        for (pattern, column) in patterns.iter_mut().zip(&self.columns) {
            let paid: f32 = self.entries[column.entries()].iter().map(|&row| duals[row as usize]).sum();
            pattern.is_dormant = pattern.share == 0.0 && paid - column.served > DORMANT * column.served;
            pattern.age = if pattern.share > 0.0 {
                0
            } else {
                pattern.age + if pattern.is_dormant { DORMANT_AGEING } else { 1 }
            };
            let worth = f64::from(column.served - paid + duals[self.demands.len() + pattern.site as usize]);
            let best = &mut best[pattern.site as usize];
            *best = Some(best.map_or(worth, |best: f64| best.max(worth)));
        }
        best
    }

    /// Ages the cuts, and puts new ones in the place of the old. The matrix is then out of date.
    pub(super) fn renew_cuts(&mut self, new: Vec<[u32; 3]>) {
        let old_duals = self.lp.duals.split_off(self.cut_row(0));
        let aged = std::mem::take(&mut self.lp.cuts)
            .into_iter()
            .zip(old_duals)
            .map(|(cut, dual)| (SubsetRow { age: if dual > 0.0 { 0 } else { cut.age + 1 }, ..cut }, dual));
        let new = new.into_iter().map(|rows| (SubsetRow { rows, age: 0 }, 0.0));
        // The margin for rounding allows for no more terms than this.
        for (cut, dual) in aged.filter(|(cut, _)| cut.age < MAX_CUT_AGE).chain(new).take(self.cuts_of.len()) {
            self.lp.cuts.push(cut);
            self.lp.duals.push(dual);
        }
    }

    /// The loss at the LP's present point, which need not be feasible.
    pub(super) fn primal_loss(&self) -> f64 {
        let served =
            self.lp.patterns.iter().zip(&self.columns).map(|(own, column)| own.share * column.served);
        self.demands.iter().sum::<f64>() - served.map(f64::from).sum::<f64>()
    }

    /// The loss if no site served anyone, less what the places and the cuts charge.
    pub(super) fn unbought(&self) -> f64 {
        let charged = self.lp.duals[..self.demands.len()].iter().chain(&self.lp.duals[self.cut_row(0)..]);
        self.demands.iter().sum::<f64>() - charged.map(|&dual| f64::from(dual)).sum::<f64>()
    }

    /// The duals of the places, as multipliers of the relaxation without cuts.
    pub(super) fn multipliers(&self) -> impl Iterator<Item = f64> + '_ {
        let share =
            |(&demand, &dual): (&f64, &f32)| (1.0 - f64::from(dual) / demand.max(1.0)).clamp(0.0, 1.0);
        self.demands.iter().zip(&self.lp.duals).map(share)
    }
}
