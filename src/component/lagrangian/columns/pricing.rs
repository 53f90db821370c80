//! The best pattern of one site under the duals of the places and of the cuts, by branch-and-bound.
//!
//! A pattern is worth what it serves, less the duals of its places and of the cuts that it is in. Cuts only take away, so
//! the knapsack with places split bounds each branch. Whatever is cut short counts with that bound.

use smallvec::SmallVec;

use super::block::Block;
use crate::component::restricted::Places;
use crate::recourse::members;

/// The branches after which the rest count with their bounds. Few sites get here, and each weakens the bound much.
const MAX_STEPS: u64 = 15_000;
/// The known worth is in single precision. A pattern that beats it by less than this share of its demand may be the same.
const NOISE: f64 = 1e-5;

struct Item {
    demand: f64,
    /// What it earns for each unit of demand.
    rate: f64,
    position: usize,
    /// The cuts that it may bring the pattern into.
    penalties: SmallVec<[Penalty; 2]>,
}

/// An item pays the dual if just so many of the cut's other places are taken before it.
#[derive(Clone, Copy)]
struct Penalty {
    items: Places,
    before: u32,
    dual: f64,
}

pub(super) struct Priced {
    /// No pattern is worth more.
    pub(super) most: f64,
    /// A pattern that beats the known worth, and its own.
    pub(super) better: Option<(Places, f64)>,
}

#[derive(Default)]
pub(super) struct Pricer {
    items: Vec<Item>,
    /// For each row, its bit among the items, or zero.
    bits: Vec<Places>,
    best: f64,
    taken: Places,
    /// The highest bound of a branch that was not searched.
    unsearched: f64,
    tolerance: f64,
    last_step: u64,
    pub(super) steps: u64,
}

impl Pricer {
    /// Branches that cannot beat `known` by more than the tolerance are not searched.
    pub(super) fn price(&mut self, block: &Block<'_>, site: usize, known: f64, tolerance: f64) -> Priced {
        self.load(block, site);
        (self.best, self.taken, self.unsearched) = (known.max(0.0), 0, 0.0);
        (self.tolerance, self.last_step) = (tolerance, self.steps + MAX_STEPS);
        self.search(0, block.capacity(site), 0.0, 0);
        let places = members(self.taken).map(|item| 1 << self.items[item].position).sum();
        let served: f64 = members(self.taken).map(|item| self.items[item].demand).sum();
        let is_better = places != 0 && self.best > known + NOISE * served;
        Priced { most: self.best.max(self.unsearched), better: is_better.then_some((places, self.best)) }
    }

    fn load(&mut self, block: &Block<'_>, site: usize) {
        let (reach, capacity, duals) = (block.reach(site), block.capacity(site), &block.lp.duals);
        self.items.clear();
        for (position, &place) in reach.iter().enumerate() {
            let (demand, dual) =
                (block.demands[place as usize].min(capacity), f64::from(duals[place as usize]));
            if demand > dual {
                self.items.push(Item {
                    demand,
                    rate: 1.0 - dual / demand,
                    position,
                    penalties: SmallVec::new(),
                });
            }
        }
        self.items.sort_by_key(|item| std::cmp::Reverse(item.rate.to_bits()));
        self.steps += reach.len() as u64;
        self.bits.resize(block.cuts_of.len(), 0);
        let row = |item: &Item| reach[item.position] as usize;
        self.items.iter().enumerate().for_each(|(at, item)| self.bits[row(item)] = 1 << at);
        for (at, item) in self.items.iter_mut().enumerate() {
            for cut in block.cuts_of[row(item)].iter().map(|&cut| cut as usize) {
                let (rows, dual) = (block.lp.cuts[cut].rows, f64::from(duals[block.cut_row(cut)]));
                let items = rows.iter().map(|&row| self.bits[row as usize]).sum::<Places>() & ((1 << at) - 1);
                let before = u32::from(rows[2] as usize != block.site_row(site));
                if dual > 0.0 && items.count_ones() >= before {
                    item.penalties.push(Penalty { items, before, dual });
                }
            }
        }
        self.items.iter().for_each(|item| self.bits[row(item)] = 0);
    }

    /// What the items from `first` on earn in some room, if they may be split.
    fn split(&self, first: usize, mut room: f64) -> f64 {
        let mut worth = 0.0;
        for item in &self.items[first..] {
            worth += item.demand.min(room) * item.rate;
            room -= item.demand;
            if room <= 0.0 {
                break;
            }
        }
        worth
    }

    fn search(&mut self, first: usize, room: f64, worth: f64, taken: Places) {
        for at in first..self.items.len() {
            let bound = worth + self.split(at, room);
            if bound <= self.best + self.tolerance || self.steps >= self.last_step {
                self.unsearched = self.unsearched.max(bound);
                return;
            }
            self.steps += 1;
            let Item { demand, rate, ref penalties, .. } = self.items[at];
            let due = penalties.iter().filter(|own| (own.items & taken).count_ones() == own.before);
            let with =
                worth + demand * rate - (demand - room).max(0.0) - due.map(|own| own.dual).sum::<f64>();
            if with > self.best {
                (self.best, self.taken) = (with, taken | 1 << at);
            }
            if demand < room {
                self.search(at + 1, room - demand, with, taken | 1 << at);
            }
        }
    }
}
