//! Iterations on the restricted master LP: the primal-dual method, reflected and anchored (Lu and Yang 2024).
//!
//! The LP is very degenerate, and changes after every few dozen iterations. That suits a first-order method, which needs
//! no basis and ends on central duals. Steps are scaled by row and column (Pock and Chambolle 2011). Each round of
//! iterations is pulled towards the point at which it began, less and less.

use super::block::Block;
use crate::component::dual::Fix;
use crate::component::relaxation::lagrangian::Subproblem;
use crate::component::relaxation::lanes::positive;
use crate::component::relaxation::openings::Openings;
use crate::recourse::Component;

/// The iterations between two rounds of pricing, which then takes about as long as they do.
const ITERATIONS: u32 = 64;
/// Half as many do where a site reaches at most this many places on average.
const FEW_PLACES: usize = 8;
/// The step of a dual, as a share of its row's demand or capacity, and that of a cut. These and the next were chosen by
/// measurement on villages with 9 to 18 places in reach.
const DUAL_STEP: f32 = 0.7;
const CUT_STEP: f32 = DUAL_STEP / 2.0;
/// An unused column shortens the steps of its rows by this much of what a used one does.
const UNUSED: f32 = 0.9;
/// The entries that an iteration looks at in one unit of work.
const ENTRIES_PER_WORK: u64 = 10;

/// The share of a pattern during a round.
struct Share {
    pattern: u32,
    served: f32,
    step: f32,
    /// Where the next step starts. Unlike the result of the last, it may be negative.
    point: f32,
    anchor: f32,
    result: f32,
    /// The number of its entries in flow covers.
    weighted: u32,
}

/// Columns of one length, with their rows end to end.
#[derive(Default)]
struct Group {
    shares: Vec<Share>,
    rows: Vec<u32>,
    weighted: Vec<(u32, f32)>,
}

/// One block during a round. The block's own duals are the results of the last step.
#[derive(Default)]
pub(super) struct Iterate {
    /// By their length.
    groups: Vec<Group>,
    /// For each row: where its dual's next step starts, its anchor and its step.
    points: Vec<f32>,
    anchors: Vec<f32>,
    steps: Vec<f32>,
    /// The right-hand side of each cut.
    limits: Vec<f32>,
    /// By how much each row is violated, at the reflected shares.
    excess: Vec<f32>,
}

/// What sets the step of a site's dual, and of its openness.
fn site_scale(block: &Block<'_>, site: usize) -> f32 {
    let demand: f64 = block.reach(site).iter().map(|&place| block.demands[place as usize]).sum();
    DUAL_STEP * demand.min(block.capacities[site]).max(1.0) as f32
}

impl Iterate {
    /// Starts a round, in the buffers of the last.
    fn load(&mut self, block: &Block<'_>) {
        let places = block.demands.iter().map(|&demand| DUAL_STEP * demand.max(1.0) as f32);
        let sites = (0..block.component.sites.len()).map(|site| site_scale(block, site));
        let cuts = block.lp.cuts.iter().map(|cut| CUT_STEP * block.scale_of(&cut.cut).max(1.0) as f32);
        let scales: Vec<f32> = places.chain(sites).chain(cuts).collect();
        let (mut counts, mut groups) = (vec![1.0; scales.len()], std::mem::take(&mut self.groups));
        for Group { shares, rows, weighted } in &mut groups {
            shares.clear();
            rows.clear();
            weighted.clear();
        }
        for ((pattern, own), column) in (0..).zip(&block.lp.patterns).zip(&block.columns) {
            if own.is_dormant {
                continue;
            }
            let (rows, count) =
                (&block.entries[column.entries()], if own.share > 0.0 { 1.0 } else { UNUSED });
            rows.iter().for_each(|&row| counts[row as usize] += count);
            let (weighted, mut size) = (
                &block.weighted[column.weighted()],
                rows.iter().map(|&row| scales[row as usize]).sum::<f32>(),
            );
            for &(row, entry) in weighted {
                counts[row as usize] += count * entry.abs();
                size += scales[row as usize] * entry.abs();
            }
            groups.resize_with(groups.len().max(rows.len() + 1), Group::default);
            let (group, point) = (&mut groups[rows.len()], own.share);
            group.shares.push(Share {
                pattern,
                served: column.served,
                step: size.recip(),
                point,
                anchor: point,
                result: point,
                weighted: weighted.len() as u32,
            });
            group.weighted.extend(weighted);
            group.rows.extend(rows);
        }
        let steps = scales.iter().zip(&counts).map(|(scale, count)| scale / count).collect();
        *self = Self {
            groups,
            points: block.lp.duals.clone(),
            anchors: block.lp.duals.clone(),
            steps,
            limits: block.lp.cuts.iter().map(|own| own.cut.limit() as f32).collect(),
            excess: counts,
        }
    }

    /// Moves the shares, then the duals, with the sites this far open.
    #[inline(never)]
    fn step(&mut self, block: &mut Block<'_>, openness: &[f64], pull: f32) {
        let (points, excess) = (&self.points[..], &mut self.excess[..self.points.len()]);
        excess[..block.site_row(0)].fill(-1.0);
        excess[block.cut_row(0)..].iter_mut().zip(&self.limits).for_each(|(row, limit)| *row = -limit);
        excess[block.site_row(0)..].iter_mut().zip(openness).for_each(|(row, &open)| *row = -open as f32);
        for (length, group) in
            self.groups.iter_mut().enumerate().filter(|(_, group)| !group.shares.is_empty())
        {
            macro_rules! unrolled {
                ($($length:literal)*) => {
                    match length {
                        $($length if group.weighted.is_empty() => group.step::<false>($length, points, excess, pull),)*
                        $($length => group.step::<true>($length, points, excess, pull),)*
                        _ => group.step::<true>(length, points, excess, pull),
                    }
                };
            }
            unrolled!(2 3 4 5 6 7 8 9 10 11 12);
        }
        let rows = self.points.iter_mut().zip(&mut block.lp.duals).zip(self.anchors.iter().zip(&self.steps));
        for (((point, result), (anchor, step)), excess) in rows.zip(&self.excess) {
            *result = positive(*point + step * excess);
            *point = pulled(2.0 * *result - *point, *anchor, pull);
        }
    }
}

impl Group {
    /// The loops are unrolled where the length is a constant, which halves their time.
    #[inline(always)]
    fn step<const HAS_COVERS: bool>(&mut self, length: usize, duals: &[f32], excess: &mut [f32], pull: f32) {
        let mut later = &self.weighted[..];
        for (share, rows) in self.shares.iter_mut().zip(self.rows.chunks_exact(length)) {
            let weighted;
            (weighted, later) = later.split_at(if HAS_COVERS { share.weighted as usize } else { 0 });
            let paid: f32 = rows.iter().map(|&row| duals[row as usize]).sum();
            let paid = weighted.iter().fold(paid, |paid, &(row, entry)| paid + entry * duals[row as usize]);
            share.result = positive(share.point + share.step * (share.served - paid));
            let reflected = 2.0 * share.result - share.point;
            share.point = pulled(reflected, share.anchor, pull);
            if reflected != 0.0 {
                rows.iter().for_each(|&row| excess[row as usize] += reflected);
                weighted.iter().for_each(|&(row, entry)| excess[row as usize] += entry * reflected);
            }
        }
    }
}

#[inline(always)]
fn pulled(point: f32, anchor: f32, pull: f32) -> f32 {
    point + pull * (anchor - point)
}

/// One round on the assembled blocks. A free site with no column stays closed. `price` is that of the budget. Returns
/// the work.
pub(super) fn iterate(
    (blocks, iterates): (&mut [Block<'_>], &mut [Iterate]),
    component: &Component,
    node: Subproblem<'_>,
    openness: &mut Vec<f64>,
    price: f64,
) -> u64 {
    let mut has_column = vec![false; node.fixes.len()];
    blocks.iter().flat_map(|block| &block.lp.patterns).for_each(|own| has_column[own.site as usize] = true);
    openness.iter_mut().zip(&has_column).for_each(|(open, &has)| *open *= f64::from(has));
    let moving: Vec<usize> =
        (0..node.fixes.len()).filter(|&at| has_column[at] && node.fixes[at] == Fix::Free).collect();
    let mut openings = Openings::new(node.fixes, std::mem::take(openness), price);
    for &site in &moving {
        let scale = blocks.iter().map(|block| block.weight * f64::from(site_scale(block, site))).sum();
        openings.admit(site, Fix::Free, scale);
    }
    let (anchors, mut worths) = (openings.openness.clone(), vec![0.0; node.fixes.len()]);
    iterates.iter_mut().zip(&*blocks).for_each(|(iterate, block)| iterate.load(block));
    let iterations =
        if component.pairs() <= FEW_PLACES * component.sites.len() { ITERATIONS / 2 } else { ITERATIONS };
    for iteration in 1..=iterations {
        let pull = f64::from(iteration + 1).recip();
        for &site in &moving {
            let duals = blocks
                .iter()
                .zip(&*iterates)
                .map(|(block, own)| (block.weight, own.points[block.site_row(site)]));
            worths[site] = duals.map(|(weight, dual)| weight * f64::from(dual)).sum();
        }
        openings.step(&worths, component, node.budget);
        for (iterate, block) in iterates.iter_mut().zip(&mut *blocks) {
            iterate.step(block, &openings.ahead, pull as f32);
        }
        for &site in moving.iter().filter(|_| iteration < iterations) {
            openings.openness[site] = openings.ahead[site] + pull * (anchors[site] - openings.ahead[site]);
        }
    }
    *openness = openings.openness;
    let mut entries = 0;
    for (iterate, block) in iterates.iter().zip(blocks) {
        let shares = iterate.groups.iter().flat_map(|group| &group.shares);
        shares.for_each(|share| block.lp.patterns[share.pattern as usize].share = share.result);
        entries +=
            iterate.groups.iter().map(|group| group.rows.len() + 2 * group.weighted.len()).sum::<usize>()
                + iterate.points.len();
    }
    u64::from(iterations) * entries as u64 / ENTRIES_PER_WORK
}
