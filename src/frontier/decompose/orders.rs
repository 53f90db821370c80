//! Which trees to work on next, and running them.
//!
//! A budget needs each span's floor, plus the floor of all other components, to reach its level. Spans that fall
//! short are ranked by how much they could still rise for the work that they have had.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Run;
use super::tree::{Order, Tree};
use super::unlisted::inherit_rates;
use crate::formulation::Table;
use crate::recourse::Cost;
use crate::risk::Risk;

/// The most trees in a round, unless the large components are more, and the share of the best rank that a tree needs to be among them.
const MAX_TREES: usize = 32;
const MIN_RANK: f64 = 0.1;
/// A tree gets half the work that it has had so far, within these limits. A unit is some ten nanoseconds.
const MIN_WORK: u64 = 1 << 19;
const MAX_WORK: u64 = 1 << 25;
/// New trees in one round lie this share of their component's spans apart, since each root bounds its neighbours.
const NEW_TREE_DISTANCE: f64 = 0.06;
/// A component is listed after all once its trees have had this share of the work that listing is thought to take.
const LISTING_SHARE: f64 = 0.1;
/// How far above its level a sum of floors is aimed, so that rounding cannot leave it short.
const OVERSHOOT: f64 = 0.01;

/// A span, by the positions of its anchor, its large component and itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Address {
    anchor: usize,
    large: usize,
    span: usize,
}

/// The floor that each span is asked to reach, and whether that lies beyond its best plan.
#[derive(Debug, Default)]
pub(super) struct Orders(BTreeMap<Address, (f64, bool)>);

impl Run<'_, '_> {
    /// Asks for the floors that lift a budget to `level` under an anchor. Returns whether there is work to do.
    /// Unless it may `enumerate`, it asks no more than the proof that each listed plan is the best of its span.
    pub(super) fn order(
        &self,
        orders: &mut Orders,
        at: usize,
        (budget, level): (Cost, Risk),
        enumerate: bool,
    ) -> bool {
        let (anchor, mut any) = (&self.anchors[at], false);
        let sum = self.job.cutoff(level) + self.job.margin + OVERSHOOT;
        for (large, (unlisted, rest)) in anchor.unlisted.iter().zip(&anchor.rests).enumerate() {
            // A floor holds for all cheaper spans too, so they need no order of their own for as much.
            let mut ordered = f64::NEG_INFINITY;
            for (position, span) in unlisted.spans.iter().enumerate().rev() {
                let (goal, meeting) = (sum - rest.at(budget - span.start), anchor.scale.meeting(span.listed));
                let beyond = span.floor >= meeting;
                if span.floor.max(ordered) < goal
                    && (enumerate || !beyond)
                    && !unlisted.trees.get(&span.end).is_some_and(Tree::is_exhausted)
                {
                    let goal = if beyond { goal } else { goal.min(meeting) };
                    let order = orders
                        .0
                        .entry(Address { anchor: at, large, span: position })
                        .or_insert((goal, beyond));
                    order.0 = order.0.max(goal);
                    (any, ordered) = (true, goal);
                }
            }
        }
        any
    }

    /// The most promising orders, each with its tree, which leaves its anchor for the time being.
    fn select(&mut self, orders: Orders) -> Vec<(Address, Order, Tree)> {
        let rank = |(address, (goal, enumerate)): (Address, (f64, bool))| {
            let unlisted = &self.anchors[address.anchor].unlisted[address.large];
            let span = unlisted.spans[address.span];
            let work = unlisted.trees.get(&span.end).map_or(0, |tree| tree.work);
            let order = Order { goal, enumerate, work: (work / 2).clamp(MIN_WORK, MAX_WORK) };
            ((goal - span.floor) / (work + MIN_WORK) as f64, address, order, work == 0)
        };
        let mut ranked: Vec<_> = orders.0.into_iter().map(rank).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least = ranked.first().map_or(0.0, |best| best.0 * MIN_RANK);
        let (mut chosen, mut new) = (Vec::new(), Vec::<Address>::new());
        for (rank, address, order, is_new) in ranked {
            let spans = self.anchors[address.anchor].unlisted[address.large].spans.len();
            let crowds = |other: &Address| {
                (other.anchor, other.large) == (address.anchor, address.large)
                    && other.span.abs_diff(address.span) as f64 <= NEW_TREE_DISTANCE * spans as f64
            };
            if chosen.len() == MAX_TREES.max(self.large.len())
                || (rank < least && chosen.len() >= MAX_TREES / 4)
            {
                break;
            }
            if !(is_new && new.iter().any(crowds)) {
                new.extend(is_new.then_some(address));
                chosen.push((address, order));
            }
        }
        for &address in &new {
            self.plant(address);
        }
        chosen.sort_by_key(|(_, order)| std::cmp::Reverse(order.work));
        let take = |(address, order): (Address, Order)| {
            let unlisted = &mut self.anchors[address.anchor].unlisted[address.large];
            Some((address, order, unlisted.trees.remove(&unlisted.spans[address.span].end)?))
        };
        chosen.into_iter().filter_map(take).collect()
    }

    /// Gives a span a tree, with the tolls of the nearest budget: under its own anchor, if that is as near.
    fn plant(&mut self, Address { anchor, large, span }: Address) {
        let own = &self.anchors[anchor];
        let budget = own.unlisted[large].spans[span].end;
        let donors = [own].into_iter().chain(&self.anchors);
        let donors =
            donors.filter_map(|donor| Some((donor.unlisted[large].nearest_rates(budget)?, &donor.scale)));
        let nearest =
            donors.min_by_key(|&((distance, _), _)| distance).map(|((_, rates), scale)| (scale, rates));
        let rates =
            inherit_rates(&self.job.network.components[self.large[large].component], &own.scale, nearest);
        self.anchors[anchor].unlisted[large].trees.entry(budget).or_insert_with(|| Tree::new(budget, rates));
    }

    /// Runs the best orders side by side, then takes in their plans and floors in a fixed order.
    pub(super) fn grow_trees(&mut self, orders: Orders) {
        let (job, selected) = (self.job, self.select(orders));
        let advance = |(turn, (address, order, mut tree)): (usize, (Address, Order, Tree))| {
            let (component, scale) =
                (self.large[address.large].component, &self.anchors[address.anchor].scale);
            let harvest =
                tree.advance(job, &job.network.components[component], &self.tables[component], scale, order);
            (turn, address, tree, harvest)
        };
        let mut results: Vec<_> = selected.into_iter().enumerate().par_bridge().map(advance).collect();
        results.sort_by_key(|result| result.0);
        for (_, address, tree, harvest) in results {
            let large = &mut self.large[address.large];
            large.work = large.work.map(|work| work + harvest.work);
            let table = &mut self.tables[large.component];
            if harvest.choices.into_iter().fold(false, |changed, choice| table.insert(choice) | changed) {
                self.anchors.iter_mut().for_each(|anchor| anchor.stale = true);
            }
            let anchor = &mut self.anchors[address.anchor];
            let unlisted = &mut anchor.unlisted[address.large];
            let budget = unlisted.spans[address.span].end;
            if let Some(root) = &harvest.root {
                unlisted.share(&job.network.components[large.component], &anchor.scale, budget, root);
            }
            unlisted.raise(budget, tree.floor().min(f64::MAX));
            unlisted.trees.insert(budget, tree);
            anchor.stale = true;
        }
        self.list_overdue();
    }

    /// Lists the components whose trees have cost about as much as that would.
    fn list_overdue(&mut self) {
        let components = &self.job.network.components;
        let overdue = |large: &mut super::unlisted::Large| {
            let price = LISTING_SHARE * Table::listing_work(&components[large.component]);
            large.work.take_if(|work| *work as f64 >= price).map(|_| large.component)
        };
        let due: Vec<usize> = self.large.iter_mut().filter_map(overdue).collect();
        if !due.is_empty() {
            let tables =
                self.tables.par_iter_mut().enumerate().filter(|(component, _)| due.contains(component));
            tables.for_each(|(component, table)| table.list(&components[component], &self.job.stop));
            self.anchors.iter_mut().for_each(|anchor| anchor.stale = true);
        }
    }
}
