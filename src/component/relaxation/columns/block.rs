//! One block of the restricted master LP: its matrix, and which columns and cuts it keeps.
//!
//! A block is one assignment. It serves one scenario, or all of them where people go to the same sites in each. The LP
//! serves the most demand. A place is in one pattern at most, and a site's patterns add up to no more than it is open.
//! Every coefficient is 1, but for those in flow covers.

use std::ops::Range;

use super::cells::Cells;
use crate::component::dual::{Fix, Relaxed};
use crate::component::relaxation::lagrangian::Lagrangian;
use crate::component::restricted::{Cut, CutRow, Pattern, Places, Restricted};
use crate::recourse::{Component, members};

/// An unused column is dormant while its reduced cost is more than this share of what it serves.
const DORMANT: f32 = 0.02;
/// It ages by 1 in a round, or by this if it is dormant, and leaves at the next age. Ties would pile up otherwise.
const DORMANT_AGEING: u8 = 3;
const MAX_COLUMN_AGE: u8 = 9;
/// A cut leaves once its dual has been zero at so many separations in a row.
const MAX_CUT_AGE: u8 = 2;
/// A flow cover's dual is usually about this, for each unit of demand.
const COVER_DUAL: f64 = 0.5;

/// A pattern's rows, among the entries of the matrix: its places, its site, and from `cuts` on its cuts.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) served: f32,
    first: u32,
    cuts: u32,
    end: u32,
    /// Where its entries in flow covers start and end.
    weighted: [u32; 2],
}

impl Column {
    pub(super) fn entries(self) -> Range<usize> {
        self.first as usize..self.end as usize
    }

    pub(super) fn weighted(self) -> Range<usize> {
        self.weighted[0] as usize..self.weighted[1] as usize
    }

    pub(super) fn places(self) -> Range<usize> {
        self.first as usize..self.cuts as usize - 1
    }

    /// The entries that are no cuts.
    pub(super) fn members(self) -> Range<usize> {
        self.first as usize..self.cuts as usize
    }
}

/// A scenario of a block, with its share of the block's weight.
pub(super) struct Layer<'a> {
    pub(super) share: f64,
    pub(super) demands: &'a [f64],
    pub(super) capacities: &'a [i64],
}

/// A pattern of some site is in a cut if it has at least so many of these places.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) places: Places,
    pub(super) least: u32,
    pub(super) row: u32,
}

impl Term {
    fn is_met_by(&self, places: Places) -> bool {
        let shared = self.places & places;
        [true, shared != 0, shared & shared.wrapping_sub(1) != 0][self.least as usize]
    }
}

/// A site in a flow cover: the places of the group, and its rebate. The row is the cut times `unit`.
#[derive(Clone, Copy)]
pub(super) struct CoverTerm {
    pub(super) places: Places,
    pub(super) rebate: f64,
    pub(super) unit: f64,
    pub(super) row: u32,
}

pub(super) struct Block<'a> {
    pub(super) component: &'a Component,
    /// The first of its scenarios. The others have the same reach.
    pub(super) scenario: usize,
    pub(super) weight: f64,
    pub(super) layers: Vec<Layer<'a>>,
    /// The means over the layers.
    pub(super) demands: Vec<f64>,
    pub(super) capacities: Vec<f64>,
    /// `None` unless people go to the nearest site.
    pub(super) cells: Option<Cells>,
    pub(super) lp: Restricted,
    /// The matrix, as [`Block::assemble`] last saw the patterns and cuts.
    pub(super) columns: Vec<Column>,
    pub(super) entries: Vec<u32>,
    /// The entries in flow covers: a row, and its coefficient.
    pub(super) weighted: Vec<(u32, f32)>,
    /// For each site that is not closed, the cuts that its patterns can be in. The flow covers are apart.
    pub(super) terms: Vec<Vec<Term>>,
    pub(super) cover_terms: Vec<Vec<CoverTerm>>,
}

impl<'a> Block<'a> {
    /// The block of some rows of the Lagrangian. An LP that has never been solved starts from the places' multipliers.
    pub(super) fn new(
        lagrangian: &'a Lagrangian<'_>,
        rows: Range<usize>,
        fixes: &[Fix],
        start: &mut Relaxed,
    ) -> Self {
        let (component, scenario) = (lagrangian.component, lagrangian.scenarios[rows.start]);
        let (places, weight) = (component.places.len(), lagrangian.weights[rows.clone()].iter().sum::<f64>());
        let layer = |row: usize| Layer {
            share: lagrangian.weights[row] / weight,
            demands: &lagrangian.demands[row * places..][..places],
            capacities: component.capacities_in(lagrangian.scenarios[row]),
        };
        let layers: Vec<Layer<'_>> = rows.clone().map(layer).collect();
        let demands: Vec<f64> =
            (0..places).map(|place| layers.iter().map(|own| own.share * own.demands[place]).sum()).collect();
        let capacities = (0..fixes.len())
            .map(|site| layers.iter().map(|own| own.share * own.capacities[site] as f64).sum())
            .collect();
        let key = (!component.has_one_assignment()).then_some(scenario);
        let known = start
            .restricted
            .iter()
            .position(|lp| lp.scenario == key)
            .map(|at| start.restricted.swap_remove(at));
        let mut lp = known.unwrap_or_else(|| {
            let duals = demands
                .iter()
                .zip(&start.multipliers[rows.start * places..])
                .map(|(demand, share)| (demand * (1.0 - share)) as f32);
            Restricted {
                scenario: key,
                duals: duals.chain(fixes.iter().map(|_| 0.0)).collect(),
                ..Restricted::default()
            }
        });
        lp.patterns.retain(|own| fixes[own.site as usize] != Fix::Closed);
        let cells = (!component.is_monotone()).then(|| Cells::new(component, scenario, fixes));
        if let Some(cells) = &cells {
            lp.patterns.iter_mut().for_each(|own| own.places = cells.around(own.site as usize, own.places));
        }
        let (columns, entries, weighted, terms, cover_terms) = Default::default();
        let mut block = Self {
            component,
            scenario,
            weight,
            layers,
            demands,
            capacities,
            cells,
            lp,
            columns,
            entries,
            weighted,
            terms,
            cover_terms,
        };
        block.find_terms(fixes);
        block.assemble();
        block
    }

    pub(super) fn site_row(&self, site: usize) -> usize {
        self.demands.len() + site
    }

    pub(super) fn cut_row(&self, cut: usize) -> usize {
        self.demands.len() + self.capacities.len() + cut
    }

    pub(super) fn reach(&self, site: usize) -> &'a [u32] {
        self.component.reach_in(site, self.scenario)
    }

    /// About how large a cut's dual gets: the least demand among its places, or a share of a flow cover's divisor.
    pub(super) fn scale_of(&self, cut: &Cut) -> f64 {
        let rows = match *cut {
            Cut::Cover(ref cover) => return COVER_DUAL * cover.divisor as f64,
            Cut::SubsetRow(rows) => rows,
            Cut::Closer { place, .. } => [place; 3],
        };
        rows.iter().filter_map(|&row| self.demands.get(row as usize).copied()).fold(f64::INFINITY, f64::min)
    }

    /// Writes each cut in terms of the places that each site reaches.
    fn find_terms(&mut self, fixes: &[Fix]) {
        let (mut terms, mut cover_terms) = (vec![Vec::new(); fixes.len()], vec![Vec::new(); fixes.len()]);
        for (row, CutRow { cut, .. }) in (self.cut_row(0) as u32..).zip(&self.lp.cuts) {
            // The site's patterns that lie in so many of some rows.
            let mut add = |site: u32, rows: &[u32], least: u32| {
                let site = site as usize;
                if fixes[site] != Fix::Closed {
                    let places: Places = rows
                        .iter()
                        .filter_map(|row| self.reach(site).binary_search(row).ok())
                        .map(|at| 1 << at)
                        .sum();
                    let least = least - u32::from(rows.contains(&(self.site_row(site) as u32)));
                    terms[site].extend((places.count_ones() >= least).then_some(Term { places, least, row }));
                }
            };
            match *cut {
                Cut::Cover(ref cover) => {
                    let mut pairs = cover.pairs.iter().peekable();
                    for &(site, rebate) in &cover.sites {
                        let own = std::iter::from_fn(|| pairs.next_if(|pair| pair.0 as usize == site));
                        let own = own.map(|pair| &self.component.reach[site][pair.1 as usize]);
                        let places = own.filter_map(|place| self.reach(site).binary_search(place).ok());
                        let places = places.map(|at| 1 << at).sum();
                        let (rebate, unit) = (rebate as f64, (cover.divisor as f64).recip());
                        cover_terms[site].push(CoverTerm { places, rebate, unit, row });
                    }
                }
                Cut::SubsetRow(rows) => {
                    let [first, second] =
                        [rows[0], rows[1]].map(|place| self.component.near_in(place as usize, self.scenario));
                    let others = second.iter().filter(|site| first.binary_search(site).is_err());
                    first.iter().chain(others).for_each(|&site| add(site, &rows, 2));
                }
                Cut::Closer { place, nearest, witness } => {
                    let sites = self.cells.iter().flat_map(|cells| &cells.preferences[place as usize]);
                    (0..).zip(sites).for_each(|(rank, &site)| {
                        add(site, &[if rank < nearest { witness } else { place }], 1)
                    });
                }
            }
        }
        (self.terms, self.cover_terms) = (terms, cover_terms);
    }

    /// Drops the patterns that are too old, and writes the matrix of the rest.
    pub(super) fn assemble(&mut self) {
        self.lp.patterns.retain(|own| own.age < MAX_COLUMN_AGE);
        self.columns.clear();
        self.entries.clear();
        self.weighted.clear();
        for &Pattern { places, site, .. } in &self.lp.patterns {
            let (site, first) = (site as usize, self.entries.len());
            let reach = self.reach(site);
            self.entries.extend(members(places).map(|position| reach[position]));
            let served = |layer: &Layer<'_>| {
                let load: f64 =
                    self.entries[first..].iter().map(|&place| layer.demands[place as usize]).sum();
                layer.share * load.min(layer.capacities[site] as f64)
            };
            let served = self.layers.iter().map(served).sum::<f64>() as f32;
            self.entries.push(self.site_row(site) as u32);
            let cuts = self.entries.len();
            self.entries
                .extend(self.terms[site].iter().filter(|term| term.is_met_by(places)).map(|term| term.row));
            let [first, cuts, end] = [first, cuts, self.entries.len()].map(|entry| entry as u32);
            let start = self.weighted.len() as u32;
            for term in &self.cover_terms[site] {
                let load: f64 =
                    members(places & term.places).map(|at| self.demands[reach[at] as usize]).sum();
                let entry = term.unit * (load.min(self.capacities[site]) - term.rebate);
                self.weighted.push((term.row, entry as f32));
            }
            let weighted = [start, self.weighted.len() as u32];
            self.columns.push(Column { served, first, cuts, end, weighted });
        }
    }

    /// Ages the columns. Returns what each site's best one is worth, its own dual apart: `None` if it has none.
    pub(super) fn review(&mut self) -> Vec<Option<f64>> {
        let (mut best, Restricted { patterns, duals, .. }) =
            (vec![None; self.component.sites.len()], &mut self.lp);
        for (pattern, column) in patterns.iter_mut().zip(&self.columns) {
            let paid: f32 = self.entries[column.entries()].iter().map(|&row| duals[row as usize]).sum();
            let weighted = self.weighted[column.weighted()].iter();
            let paid = weighted.fold(paid, |paid, &(row, entry)| paid + entry * duals[row as usize]);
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
    pub(super) fn renew_cuts(&mut self, new: Vec<Cut>, fixes: &[Fix]) {
        let old_duals = self.lp.duals.split_off(self.cut_row(0));
        let aged = std::mem::take(&mut self.lp.cuts)
            .into_iter()
            .zip(old_duals)
            .map(|(cut, dual)| (CutRow { age: if dual > 0.0 { 0 } else { cut.age + 1 }, ..cut }, dual));
        let new = new.into_iter().map(|cut| (CutRow { cut, age: 0 }, 0.0));

        for (cut, dual) in aged.filter(|(cut, _)| cut.age < MAX_CUT_AGE).chain(new) {
            self.lp.cuts.push(cut);
            self.lp.duals.push(dual);
        }
        self.find_terms(fixes);
    }

    /// The loss at the LP's present point, which need not be feasible.
    pub(super) fn primal_loss(&self) -> f64 {
        let served =
            self.lp.patterns.iter().zip(&self.columns).map(|(own, column)| own.share * column.served);
        self.demands.iter().sum::<f64>() - served.map(f64::from).sum::<f64>()
    }

    /// The loss if no site served anyone, less what the places and the cuts charge.
    pub(super) fn unbought(&self) -> f64 {
        let dual = |row: usize| f64::from(self.lp.duals[row]);
        let cuts = self.lp.cuts.iter().enumerate().map(|(at, own)| own.cut.limit() * dual(self.cut_row(at)));
        let (demand, covers) = (self.demands.iter().sum::<f64>(), self.cover_terms.iter().flatten());
        // Each term of a cut, and each layer, can add a rounding error to a sum of about this size.
        let size =
            covers.clone().fold(demand, |size, own| size + dual(own.row as usize) * own.unit * own.rebate);
        let errors = self.terms.iter().map(Vec::len).sum::<usize>()
            + covers.map(|own| 2 + own.places.count_ones() as usize).sum::<usize>()
            + self.layers.len() * self.demands.len();
        demand
            - f64::EPSILON * errors as f64 * size
            - (0..self.demands.len()).map(dual).chain(cuts).sum::<f64>()
    }

    /// The duals of the places, as multipliers of the relaxation without cuts, for each layer.
    pub(super) fn multipliers(&self) -> impl Iterator<Item = f64> + '_ {
        let share =
            |(&demand, &dual): (&f64, &f32)| (1.0 - f64::from(dual) / demand.max(1.0)).clamp(0.0, 1.0);
        self.layers.iter().flat_map(move |_| self.demands.iter().zip(&self.lp.duals).map(share))
    }
}
