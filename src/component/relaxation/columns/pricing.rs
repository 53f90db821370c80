//! The best pattern of one site under the duals of the places and of the cuts, by branch-and-bound.
//!
//! A pattern is worth what it serves, less the duals of its places and of the cuts that it is in. A flow cover's dual is a toll on
//! each unit served, and the other cuts only take away. So the knapsack with places split bounds each branch. Whatever is cut short
//! counts with that bound.

use smallvec::{SmallVec, smallvec};

use super::block::{Block, CoverTerm, Term};
use super::cells::{Sites, must_come};
use crate::component::restricted::Places;
use crate::recourse::members;
use crate::risk::vector::greatest;

/// The branches after which the rest count with their bounds. Few sites get here, and each weakens the bound much.
const MAX_STEPS: u64 = 15_000;
/// The known worth is in single precision. A pattern that beats it by less than this share of its demand may be the same.
const NOISE: f64 = 1e-5;

/// A place that the site could take.
struct Item {
    /// The mean of what the site could hand out to it.
    demand: f64,
    /// The duals that it always costs, and its tolls.
    price: f64,
    /// What it earns for each unit of demand.
    rate: f64,
    position: usize,
    /// The sites that must be closed for it to come.
    nearer: Sites,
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

/// A flow cover charges a toll on the demand of some items, but on no more of it than the site holds.
#[derive(Clone, Copy)]
struct Toll {
    items: Places,
    rate: f64,
}

/// A pattern in the making.
#[derive(Clone, Copy)]
struct Branch {
    taken: Places,
    worth: f64,
    /// The mean room that is left, and where that of each layer starts among the rooms.
    room: f64,
    rooms: usize,
    closed: Sites,
}

pub(super) struct Priced {
    /// No pattern is worth more.
    pub(super) most: f64,
    /// A pattern that beats the known worth, and its own.
    pub(super) better: Option<(Places, f64)>,
}

#[derive(Default)]
pub(super) struct Pricer {
    /// By falling rate. The first so many earn something, and the rest only come if they must.
    items: Vec<Item>,
    useful: usize,
    has_cells: bool,
    tolls: Vec<Toll>,
    /// The share of each layer, each item's demand in it, and the rooms of the branches that are being searched.
    shares: Vec<f64>,
    demands: Vec<f64>,
    rooms: Vec<f64>,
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
        let constant = self.load(block, site);
        (self.best, self.taken, self.unsearched) = (known.max(0.0), 0, 0.0);
        (self.tolerance, self.last_step) = (tolerance, self.steps + MAX_STEPS);
        let empty = Branch { taken: 0, worth: -constant, room: block.capacities[site], rooms: 0, closed: 0 };
        let root = self.take(empty, self.drawn_by(empty));
        self.search(0, root);
        let places = members(self.taken).map(|item| 1 << self.items[item].position).sum();
        let served: f64 = members(self.taken).map(|item| self.items[item].demand).sum();
        let is_better =
            (places != 0 || constant < 0.0) && self.best > known + NOISE * (served + constant.abs());
        Priced { most: self.best.max(self.unsearched), better: is_better.then_some((places, self.best)) }
    }

    /// Returns the duals that every pattern of the site pays, less its rebates.
    fn load(&mut self, block: &Block<'_>, site: usize) -> f64 {
        let (reach, dual) = (block.reach(site), |row: u32| f64::from(block.lp.duals[row as usize]));
        let terms = || block.terms[site].iter().filter(|term| dual(term.row) > 0.0);
        let is_linear = |term: &Term| term.least == 1 && term.places.is_power_of_two();
        let mut prices: SmallVec<[f64; 32]> = reach.iter().map(|&place| dual(place)).collect();
        terms()
            .filter(|term| is_linear(term))
            .for_each(|term| prices[term.places.trailing_zeros() as usize] += dual(term.row));
        let demands = |position: usize| {
            block
                .layers
                .iter()
                .map(move |own| own.demands[reach[position] as usize].min(own.capacities[site] as f64))
        };
        let covers = block.cover_terms[site].iter().map(|term| (term, dual(term.row) * term.unit));
        let covers = covers.filter(|&(_, rate)| rate > 0.0);
        for (term, rate) in covers.clone() {
            members(term.places).for_each(|at| prices[at] += rate * demands(at).sum::<f64>());
        }
        self.has_cells = block.cells.is_some();
        self.shares.clear();
        self.shares.extend(block.layers.iter().map(|own| own.share));
        self.items.clear();
        for (position, &price) in prices.iter().enumerate() {
            let demand: f64 = demands(position).zip(&self.shares).map(|(demand, share)| share * demand).sum();
            let nearer = match &block.cells {
                Some(cells) if cells.barred[site] >> position & 1 == 0 => cells.nearer[site][position],
                None if demand > price => 0,
                _ => continue,
            };
            let rate = if demand > price { 1.0 - price / demand } else { 0.0 };
            self.items.push(Item { demand, price, rate, position, nearer, penalties: SmallVec::new() });
        }
        self.items.sort_by_key(|item| std::cmp::Reverse(item.rate.to_bits()));
        self.useful = self.items.partition_point(|item| item.rate > 0.0);
        self.demands.clear();
        self.demands.extend(self.items.iter().flat_map(|item| demands(item.position)));
        self.rooms.clear();
        self.rooms.extend(block.layers.iter().map(|own| own.capacities[site] as f64));
        self.rooms.resize((self.items.len() + 2) * self.shares.len(), 0.0);
        let mut bits: SmallVec<[Places; 32]> = smallvec![0; reach.len()];
        self.items.iter().enumerate().for_each(|(at, item)| bits[item.position] = 1 << at);
        for term in terms().filter(|term| term.least > 0 && !is_linear(term)) {
            let items: Places = members(term.places).map(|position| bits[position]).sum();
            let penalty = Penalty { items, before: term.least - 1, dual: dual(term.row) };
            members(items)
                .filter(|_| items.count_ones() >= term.least)
                .for_each(|at| self.items[at].penalties.push(penalty));
        }
        let toll = |(term, rate): (&CoverTerm, f64)| Toll {
            items: members(term.places).map(|at| bits[at]).sum(),
            rate,
        };
        self.tolls.clear();
        self.tolls.extend(covers.clone().map(toll));
        self.steps +=
            (reach.len() * self.shares.len() + block.terms[site].len() / 4 + 2 * self.tolls.len()) as u64;
        terms().filter(|term| term.least == 0).map(|term| dual(term.row)).sum::<f64>()
            - covers.map(|(term, rate)| rate * term.rebate).sum::<f64>()
    }

    /// What the useful items from `first` on can add to a branch, if they may be split.
    fn split(&self, first: usize, Branch { mut room, taken, .. }: Branch) -> f64 {
        let mut worth = 0.0;
        for item in (first..self.useful)
            .filter(|at| !self.has_cells || taken >> at & 1 == 0)
            .map(|at| &self.items[at])
        {
            worth += item.demand.min(room) * item.rate;
            room -= item.demand;
            if room <= 0.0 {
                break;
            }
        }
        worth
    }

    /// The further items that must come, given the sites that a branch has closed.
    fn drawn_by(&self, branch: Branch) -> Places {
        let items = self.items.iter().enumerate().take(if self.has_cells { usize::MAX } else { 0 });
        items.fold(0, |drawn, (at, item)| drawn | Places::from(must_come(item.nearer, branch.closed)) << at)
            & !branch.taken
    }

    /// The branch with some more items. It is kept if it is the best.
    fn take(&mut self, branch: Branch, items: Places) -> Branch {
        // One layer is the usual case, and with that a constant the loops over the layers go.
        match self.shares.len() {
            1 => self.take_in(1, branch, items),
            layers => self.take_in(layers, branch, items),
        }
    }

    #[inline(always)]
    fn take_in(&mut self, layers: usize, mut branch: Branch, items: Places) -> Branch {
        let (earlier, later) = self.rooms.split_at_mut(branch.rooms + layers);
        let (before, rooms) = (&earlier[branch.rooms..], &mut later[..layers]);
        let mut room = 0.0;
        for (layer, ((own, before), share)) in rooms.iter_mut().zip(before).zip(&self.shares).enumerate() {
            *own = greatest(
                members(items).fold(*before, |room, at| room - self.demands[at * layers + layer]),
                0.0,
            );
            branch.worth += share * (before - *own);
            room += share * *own;
        }
        for at in members(items) {
            let due = self.items[at]
                .penalties
                .iter()
                .filter(|own| (own.items & branch.taken).count_ones() == own.before);
            branch.worth -= self.items[at].price + due.map(|own| own.dual).sum::<f64>();
            branch.taken |= 1 << at;
        }
        // The prices of the items hold the tolls on all their demand. What is beyond the capacity comes back.
        for Toll { items, rate } in self.tolls.iter().filter(|_| room == 0.0) {
            let load: f64 = members(items & branch.taken).map(|at| self.items[at].demand).sum();
            branch.worth += rate * greatest(load - self.rooms[0], 0.0);
        }
        if branch.worth > self.best {
            (self.best, self.taken) = (branch.worth, branch.taken);
        }
        Branch { room, rooms: branch.rooms + layers, ..branch }
    }

    fn search(&mut self, first: usize, branch: Branch) {
        for at in (first..self.useful).filter(|at| branch.taken >> at & 1 == 0) {
            let bound = branch.worth + self.split(at, branch);
            if bound <= self.best + self.tolerance || self.steps >= self.last_step {
                self.unsearched = self.unsearched.max(bound);
                return;
            }
            self.steps += if self.has_cells { 3 } else { 1 };
            let next = Branch { closed: branch.closed | self.items[at].nearer, ..branch };
            let items = 1 << at | self.drawn_by(next);
            // A cell with an item that was passed over has been searched when that was taken.
            if items.trailing_zeros() as usize == at {
                let next = self.take(next, items);
                if next.room > 0.0 {
                    self.search(at + 1, next);
                }
            }
        }
    }
}
