//! What a tree does with its nodes: bound a few side by side, then settle each or branch on it.

use rayon::prelude::*;

use super::super::ascent::ascend;
use super::super::lagrangian::{Bound, Fix, Lagrangian, support};
use super::{Node, Origin, Search};
use crate::recourse::{Choice, Component, Cost};

/// A tree stores this many tolls at most. Later nodes start from those of an ancestor.
const MAX_STORED_RATES: usize = 1 << 22;

/// A node that needs a bound, with its free sites and the budget that is left for them.
struct Pending {
    node: Node,
    free: Vec<usize>,
    left: Cost,
}

impl Search<'_> {
    /// Cuts off what has this floor, if that is high enough.
    fn discards(&mut self, floor: f64) -> bool {
        let discards = floor >= self.ceiling();
        self.tree.discarded = self.tree.discarded.min(if discards { floor } else { f64::INFINITY });
        discards
    }

    /// Bounds some nodes and branches on them. Those that time runs out for stay open.
    pub(super) fn process(&mut self, nodes: Vec<Node>) {
        let pending: Vec<Pending> = nodes.into_iter().filter_map(|node| self.prepare(node)).collect();
        while self.relaxations.len() < pending.len() {
            self.relaxations.push(self.relaxations[0].twin());
        }
        let [below, at_root] = [self.ceiling(), self.goal()].map(|floor| self.scale.enough_for(floor));
        let stop = &self.job.stop;
        let bound = |(Pending { node, left, .. }, relaxation): (&Pending, &mut Lagrangian<'_>)| {
            let mut rates: Vec<f64> = node.rates.iter().map(|&rate| rate.into()).collect();
            let aim = (node.number == 0, if node.number == 0 { at_root } else { below });
            (ascend(relaxation, (&node.fixes, *left), &mut rates, aim, stop), rates)
        };
        let bounds: Vec<_> =
            pending.par_iter().zip(&mut self.relaxations).with_max_len(1).map(bound).collect();
        for (mut pending, ((bound, openness), rates)) in pending.into_iter().zip(bounds) {
            if self.conclude(&mut pending, &bound, &openness, &rates).is_none() {
                self.tree.queue.push(pending.node);
            }
        }
    }

    /// `None` if the node needs no bound.
    fn prepare(&mut self, mut node: Node) -> Option<Pending> {
        let Component { costs, sites, .. } = self.component;
        let left = propagate(self.component, &mut node.fixes, self.tree.budget)?;
        let free: Vec<usize> = (0..sites.len()).filter(|&site| node.fixes[site] == Fix::Free).collect();
        if free.iter().map(|&site| costs[site]).sum::<Cost>() <= left {
            let Some(settled) = self.settle_by_opening_all(&mut node, left, free.is_empty()) else {
                self.tree.queue.push(node);
                return None;
            };
            (!settled).then_some(())?;
        }
        Some(Pending { node, free, left })
    }

    /// Takes in a node's bound. `None` if the node stays open.
    fn conclude(
        &mut self,
        pending: &mut Pending,
        bound: &Bound,
        openness: &[f64],
        rates: &[f64],
    ) -> Option<()> {
        let Pending { node, free, left } = pending;
        let is_root = node.number == 0;
        if let Some(origin) = node.origin.take() {
            self.tree.pseudocosts.learn(origin, bound.value);
        }
        node.floor = node.floor.max(self.scale.floor(bound.value));
        if is_root || self.tree.stored < MAX_STORED_RATES {
            self.tree.stored += rates.len();
            node.rates = rates.iter().map(|&rate| rate as f32).collect();
        }
        if is_root {
            self.tree.rates = node.rates.clone();
            self.harvest.root = Some(bound.clone());
        }
        if node.floor < self.goal() && !self.order.enumerate {
            self.round(node, free, openness, *left)?;
        }
        if self.discards(node.floor) {
            return Some(());
        }
        if node.floor >= self.goal() && is_root {
            return None;
        }
        self.branch(node, free, bound, openness);
        Some(())
    }

    /// Where the budget pays for all free sites, no plan of the node loses less than the one that opens them all.
    /// Returns whether that settles the node.
    fn settle_by_opening_all(&mut self, node: &mut Node, left: Cost, is_leaf: bool) -> Option<bool> {
        let open = (0..node.fixes.len() as u32).filter(|&site| node.fixes[site as usize] != Fix::Closed);
        let mut choice = self.evaluate(open.collect())?;
        let least = |this: &Self, choice: &Choice| this.scale.floor(this.scale.value(choice.least_losses()));
        if is_leaf && choice.floors.is_some() && least(self, &choice) < self.ceiling() {
            let scenarios = if self.order.enumerate {
                (0..choice.losses.len()).collect()
            } else {
                support(&self.scale.weights)
            };
            self.sharpen(&mut choice, scenarios, self.tree.effort + 1);
        }
        node.floor = node.floor.max(least(self, &choice));
        if self.table.beater(self.tree.budget - left, choice.least_losses()).is_some()
            || self.discards(node.floor)
        {
            return Some(true);
        }
        let proven = choice.floors.is_none();
        self.keep(choice);
        if is_leaf && !proven && !self.discards(node.floor) {
            self.tree.discarded = self.tree.discarded.min(node.floor);
            self.tree.held_down = true;
        }
        Some(is_leaf || self.discards(node.floor))
    }

    /// Fixes the sites whose other branch would be cut off, then splits on the most promising of the rest.
    fn branch(&mut self, node: &mut Node, free: &[usize], bound: &Bound, openness: &[f64]) {
        let floors = |this: &Self, site: usize| {
            let (closed, opened) = bound.branches(site, this.component.costs[site]);
            [closed, opened].map(|bound| this.scale.floor(bound))
        };
        for &site in free {
            let [closed, opened] = floors(self, site);
            if self.discards(closed) {
                node.fixes[site] = Fix::Open;
            } else if self.discards(opened) {
                node.fixes[site] = Fix::Closed;
            }
        }
        let score = |site: usize| self.tree.pseudocosts.score(site, openness[site], bound.worths[site]);
        let undecided = free.iter().copied().filter(|&site| node.fixes[site] == Fix::Free);
        let Some(site) = undecided.max_by(|&a, &b| score(a).total_cmp(&score(b))) else {
            return self.push(node, node.floor);
        };
        for (fix, floor) in [Fix::Closed, Fix::Open].into_iter().zip(floors(self, site)) {
            node.fixes[site] = fix;
            node.origin =
                Some(Origin { site, opened: fix == Fix::Open, share: openness[site], bound: bound.value });
            self.push(node, node.floor.max(floor));
        }
    }

    fn push(&mut self, node: &Node, floor: f64) {
        self.tree.nodes += 1;
        self.tree.queue.push(Node {
            floor,
            fixes: node.fixes.clone(),
            rates: node.rates.clone(),
            number: self.tree.nodes,
            origin: node.origin,
        });
    }
}

/// Opens what is better than an open site, and closes what is worse than a closed one or is too dear.
/// Returns the budget that is left, or `None` if the node holds no plan that needs looking at.
fn propagate(component: &Component, fixes: &mut [Fix], budget: Cost) -> Option<Cost> {
    let mut left = budget;
    for site in (0..fixes.len()).rev() {
        if fixes[site] == Fix::Open {
            left -= component.costs[site];
            for &better in &component.better[site] {
                (std::mem::replace(&mut fixes[better as usize], Fix::Open) != Fix::Closed).then_some(())?;
            }
        }
    }
    for site in 0..fixes.len() {
        let outdone = component.better[site].iter().any(|&better| fixes[better as usize] == Fix::Closed);
        if fixes[site] == Fix::Free && (outdone || component.costs[site] > left) {
            fixes[site] = Fix::Closed;
        }
    }
    (left >= 0).then_some(left)
}
