//! The rounds of column generation at one node: price, cut, iterate.

use rustc_hash::FxHashSet;

use super::block::Block;
use super::halpern::{Iterate, iterate};
use super::pricing::Pricer;
use super::{closer, covers, subset_row};
use crate::component::DualBound;
use crate::component::dual::{Fix, Relaxed};
use crate::component::relaxation::lagrangian::{Lagrangian, Subproblem};
use crate::component::restricted::{Cut, Pattern};
use crate::recourse::{Component, Stop};

/// How long a node's column generation goes on.
#[derive(Clone, Copy, Debug)]
pub(in crate::component) struct Rounds {
    pub(in crate::component) least: u32,
    pub(in crate::component) most: u32,
    /// It ends once the LP's point and the bound are within this share of what the bound lacks.
    pub(in crate::component) accuracy: f64,
}

/// Pricing may overstate a worth by this share of what the bound lacks, and by no more than the next share of the site's capacity.
const PRICING_ACCURACY: f64 = 0.02;
const MAX_TOLERANCE: f64 = 2e-4;
/// A site that stays closed may also be overstated by this share of what it lacks to be worth its cost.
const SLACK_SHARE: f64 = 0.3;
/// A closed site gets columns if it is worth this share of its cost at the price of the budget.
const ENTRY: f64 = 0.95;
/// Cuts are separated in the middle of every so many rounds. An LP that starts with no column gets so many rounds before the first.
const SEPARATION_PERIOD: u32 = 4;
const COLD_ROUNDS: u32 = 12;
/// The work of a step of pricing.
const STEP_WORK: u64 = 2;

/// A pattern that beats all of its site's columns in a block.
struct Proposal {
    block: usize,
    pattern: Pattern,
    /// Its worth, if the site has no column there.
    first_worth: Option<f64>,
}

struct Master<'a> {
    component: &'a Component,
    node: Subproblem<'a>,
    blocks: Vec<Block<'a>>,
    /// One for each block.
    iterates: Vec<Iterate>,
    /// The weighted demand that no site can serve, and all of it.
    excess: f64,
    total: f64,
    openness: Vec<f64>,
    /// The bound of the last pricing.
    bound: DualBound,
    pricer: Pricer,
    work: u64,
}

/// Returns the best bound of a node, and the LP as it ended.
pub(in crate::component) fn generate(
    relaxation: &mut Lagrangian<'_>,
    node: Subproblem<'_>,
    start: Relaxed,
    rounds: Rounds,
    stop: &Stop,
) -> (DualBound, Relaxed) {
    let mut master = Master::new(relaxation, node, start);
    let is_warm = master.blocks.iter().all(|block| !block.lp.patterns.is_empty());
    let cold_rounds = if is_warm { 0 } else { COLD_ROUNDS };
    let mut proposals = master.price(f64::INFINITY);
    let mut best = master.bound.clone();
    for round in 0..cold_rounds + rounds.most {
        let lack = node.enough - best.value;
        let is_accurate = || (master.primal_loss() - best.value).abs() <= rounds.accuracy * lack;
        if lack <= 0.0 || (round >= cold_rounds + rounds.least && is_accurate()) || stop.is_due() {
            break;
        }
        if round >= cold_rounds && round % SEPARATION_PERIOD == SEPARATION_PERIOD / 2 {
            master.separate();
        }
        master.add_columns(proposals);
        master.iterate();
        proposals = master.price(lack);
        if master.bound.value > best.value {
            best.clone_from(&master.bound);
        }
    }
    let (work, relaxed) = (master.work + STEP_WORK * master.pricer.steps, master.into_relaxed());
    relaxation.work += work;
    (best, relaxed)
}

impl<'a> Master<'a> {
    fn new(relaxation: &'a Lagrangian<'_>, node: Subproblem<'a>, mut start: Relaxed) -> Self {
        let (component, rows) = (relaxation.component, relaxation.scenarios.len());
        let layers = if component.has_one_assignment() { rows } else { 1 };
        let block = |first: usize| Block::new(relaxation, first..first + layers, node.fixes, &mut start);
        let blocks: Vec<Block<'_>> = (0..rows).step_by(layers).map(block).collect();
        let mut openness = start.openness;
        openness.resize(component.sites.len(), 0.0);
        let total = blocks.iter().map(|block| block.weight * block.demands.iter().sum::<f64>()).sum();
        let (bound, pricer) = (DualBound::new(node.fixes), Pricer::default());
        let (iterates, excess) = (blocks.iter().map(|_| Iterate::default()).collect(), relaxation.excess);
        Self { component, node, blocks, iterates, excess, total, openness, bound, pricer, work: 0 }
    }

    /// Sets the bound of the present duals. The less that the best bound lacks, the more exact this is.
    fn price(&mut self, lack: f64) -> Vec<Proposal> {
        let (accuracy, weight) = (
            (PRICING_ACCURACY * lack / self.total).min(MAX_TOLERANCE),
            self.blocks.iter().map(|block| block.weight).sum::<f64>(),
        );
        let known: Vec<_> = self.blocks.iter_mut().map(Block::review).collect();
        let (mut proposals, price) = (Vec::new(), self.bound.price());
        for (site, &fix) in self.node.fixes.iter().enumerate().filter(|(_, fix)| **fix != Fix::Closed) {
            let slack = price * self.component.costs[site] as f64 - self.bound.worths[site];
            let slack = if fix == Fix::Free && self.openness[site] == 0.0 {
                SLACK_SHARE * slack / weight
            } else {
                0.0
            };
            self.bound.worths[site] = 0.0;
            for (at, (block, known)) in self.blocks.iter().zip(&known).enumerate() {
                let tolerance = slack.max(accuracy * block.capacities[site].min(self.total / weight));
                let priced = self.pricer.price(block, site, known[site].unwrap_or(0.0), tolerance);
                self.bound.worths[site] += block.weight * priced.most;
                proposals.extend(priced.better.map(|(places, worth)| Proposal {
                    block: at,
                    pattern: Pattern { places, site: site as u32, share: 0.0, age: 0, is_dormant: false },
                    first_worth: known[site].is_none().then_some(worth),
                }));
            }
        }
        let charged =
            self.excess + self.blocks.iter().map(|block| block.weight * block.unbought()).sum::<f64>();
        self.bound.spend(charged, self.component, self.node.budget);
        proposals
    }

    fn add_columns(&mut self, proposals: Vec<Proposal>) {
        for Proposal { block, pattern, first_worth } in proposals {
            let (site, block) = (pattern.site as usize, &mut self.blocks[block]);
            let is_worth =
                self.bound.worths[site] >= ENTRY * self.bound.price() * self.component.costs[site] as f64;
            if is_worth || self.openness[site] > 0.0 || self.node.fixes[site] == Fix::Open {
                let row = block.site_row(site);
                block.lp.duals[row] = first_worth.map_or(block.lp.duals[row], |worth| worth as f32);
                block.lp.patterns.push(pattern);
            }
        }
    }

    fn separate(&mut self) {
        for block in &mut self.blocks {
            let known: FxHashSet<Cut> = block.lp.cuts.iter().map(|own| own.cut.clone()).collect();
            let is_new = |cut: &Cut| !known.contains(cut);
            let (mut cuts, work) = subset_row::separate(block, is_new);
            let (others, more) = match &block.cells {
                Some(cells) => closer::separate(block, cells, is_new),
                None if self.node.is_thorough && !self.component.has_one_assignment() => {
                    covers::separate(block, is_new)
                }
                None => (Vec::new(), 0),
            };
            cuts.extend(others);
            block.renew_cuts(cuts, self.node.fixes);
            self.work += work + more + block.terms.iter().map(Vec::len).sum::<usize>() as u64;
        }
    }

    fn iterate(&mut self) {
        for block in &mut self.blocks {
            block.assemble();
            self.work += 2 * (block.entries.len() + 2 * block.weighted.len() + block.lp.duals.len()) as u64;
        }
        let blocks = (&mut self.blocks[..], &mut self.iterates[..]);
        self.work += iterate(blocks, self.component, self.node, &mut self.openness, self.bound.price());
    }

    fn primal_loss(&self) -> f64 {
        self.excess + self.blocks.iter().map(|block| block.weight * block.primal_loss()).sum::<f64>()
    }

    fn into_relaxed(self) -> Relaxed {
        let multipliers = self.blocks.iter().flat_map(Block::multipliers).collect();
        Relaxed {
            multipliers,
            openness: self.openness,
            restricted: self.blocks.into_iter().map(|block| block.lp).collect(),
            covers: Vec::new(),
        }
    }
}
