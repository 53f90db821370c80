//! Branch-and-bound on the sites of one large component, for one set of weights and one budget.
//!
//! The best node goes first and the queue is kept, so the search can pause and go on. Its *floor* says that every
//! plan within the budget either has been handed to the table, or has at least that weighted loss. It does not stop
//! at the optimum: asked for a higher floor, it hands over the second best plan, the third, and so on.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ascent::ascend;
use super::improve::Improver;
use super::lagrangian::{Bound, Fix, Lagrangian, support};
use super::scale::Scale;
use crate::formulation::Table;
use crate::frontier::job::Job;
use crate::recourse::{Choice, Component, Cost, Evaluator};

/// A tree stores this many tolls at most. Later nodes start from those of an ancestor.
const MAX_STORED_RATES: usize = 1 << 22;
/// A tree with this many open nodes stops, to spare memory.
const MAX_NODES: usize = 1 << 18;
/// The greatest effort spent on the recourse of a plan.
const MAX_EFFORT: u32 = 8;
/// The work of one place's recourse in one scenario, in pairs priced.
const RECOURSE_WORK: u64 = 20;
/// Among sites that the relaxation is sure of, this lets their worth decide on which to branch.
const LEAST_DOUBT: f64 = 1e-3;
/// Below the root, descents get at most one part of work for this many that bounds get.
const BOUNDING_PARTS: u64 = 3;

/// Tolls, as [`Lagrangian`] lays them out, in half the memory.
pub(super) type Rates = Arc<[f32]>;

#[derive(Debug)]
struct Node {
    floor: f64,
    fixes: Vec<Fix>,
    rates: Rates,
    /// Among equal floors the latest goes first, which dives.
    number: u64,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.floor.total_cmp(&self.floor).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// What a tree is asked to do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    /// The floor to reach.
    pub(super) goal: f64,
    /// Whether to go on past the best plan.
    pub(super) enumerate: bool,
    /// The work after which to pause.
    pub(super) work: u64,
}

/// What it brings back. Its floor holds once the plans are in the table.
#[derive(Debug, Default)]
pub(super) struct Harvest {
    pub(super) choices: Vec<Arc<Choice>>,
    /// The bound at the root, which also holds for every lower budget.
    pub(super) root: Option<Bound>,
    pub(super) work: u64,
}

#[derive(Debug)]
pub(super) struct Tree {
    budget: Cost,
    queue: BinaryHeap<Node>,
    /// The least floor of all that was cut off. To get past it, the search starts again.
    discarded: f64,
    /// The best tolls at the root.
    pub(super) rates: Rates,
    /// The plans that a descent has started from or ended in.
    descended: FxHashSet<Vec<u32>>,
    /// The effort for a recourse that is not proven. It grows each time that one holds the floor down.
    effort: u32,
    held_down: bool,
    nodes: u64,
    stored: usize,
    pub(super) work: u64,
}

impl Tree {
    pub(super) fn new(budget: Cost, rates: Rates) -> Self {
        Self {
            budget,
            queue: BinaryHeap::new(),
            discarded: 0.0,
            rates,
            descended: FxHashSet::default(),
            effort: 0,
            held_down: false,
            nodes: 0,
            stored: 0,
            work: 0,
        }
    }

    pub(super) fn floor(&self) -> f64 {
        self.queue.peek().map_or(self.discarded, |node| node.floor.min(self.discarded))
    }

    /// Whether more work could not raise the floor.
    pub(super) fn is_exhausted(&self) -> bool {
        self.effort > MAX_EFFORT || self.queue.len() >= MAX_NODES
    }

    /// Searches until the order is met or its work is used up.
    pub(super) fn advance(
        &mut self,
        job: &Job<'_>,
        component: &Component,
        table: &Table,
        scale: &Scale,
        order: Order,
    ) -> Harvest {
        let affordable = table.choices().iter().take_while(|choice| choice.cost <= self.budget);
        let best = affordable.map(|choice| scale.value(&choice.losses)).fold(f64::INFINITY, f64::min);
        let mut search = Search {
            relaxation: Lagrangian::new(component, &scale.weights),
            improver: Improver::new(component, &scale.weights),
            evaluator: Evaluator::default(),
            harvest: Harvest::default(),
            tree: self,
            job,
            component,
            table,
            scale,
            order,
            best,
        };
        search.run();
        let harvest = Harvest { work: search.work(), ..search.harvest };
        self.work += harvest.work;
        harvest
    }
}

struct Search<'a> {
    tree: &'a mut Tree,
    job: &'a Job<'a>,
    component: &'a Component,
    table: &'a Table,
    scale: &'a Scale,
    order: Order,
    relaxation: Lagrangian<'a>,
    improver: Improver<'a>,
    evaluator: Evaluator,
    /// The least weighted loss of a known plan within the budget.
    best: f64,
    harvest: Harvest,
}

impl Search<'_> {
    fn work(&self) -> u64 {
        self.harvest.work + self.relaxation.work + self.improver.work
    }

    /// What has this floor or more is cut off.
    fn ceiling(&self) -> f64 {
        if self.order.enumerate { self.order.goal } else { self.scale.meeting(self.best) }
    }

    fn goal(&self) -> f64 {
        self.order.goal.min(self.ceiling())
    }

    fn run(&mut self) {
        self.descend_from_neighbours();
        if self.tree.discarded < self.goal() && self.tree.floor() >= self.tree.discarded {
            self.restart();
        }
        let work = self.work() + self.order.work;
        while self.work() < work && !self.tree.is_exhausted() && !self.job.stop.is_due() {
            let goal = self.goal().min(self.tree.discarded);
            let Some(mut node) = self
                .tree
                .queue
                .peek()
                .is_some_and(|node| node.floor < goal)
                .then(|| self.tree.queue.pop())
                .flatten()
            else {
                break;
            };
            if self.process(&mut node).is_none() {
                self.tree.queue.push(node);
            }
        }
    }

    fn restart(&mut self) {
        let tree = &mut *self.tree;
        let mut fixes = vec![Fix::Free; self.component.sites.len()];
        fixes[..self.component.free].fill(Fix::Open);
        tree.effort += u32::from(std::mem::take(&mut tree.held_down));
        tree.queue = BinaryHeap::from([Node { floor: 0.0, fixes, rates: tree.rates.clone(), number: 0 }]);
        (tree.discarded, tree.stored) = (f64::INFINITY, 0);
    }

    /// Starts from the best plans of this budget, of the next lower one and of the next higher.
    fn descend_from_neighbours(&mut self) {
        let choices = self.table.choices();
        let best_within = |budget: Cost| {
            let affordable = choices.iter().take_while(|choice| choice.cost <= budget);
            affordable.min_by(|a, b| self.scale.value(&a.losses).total_cmp(&self.scale.value(&b.losses)))
        };
        let own = best_within(self.tree.budget);
        let lower = own.and_then(|own| best_within(own.cost - 1));
        let higher = choices
            .iter()
            .find(|choice| choice.cost > self.tree.budget)
            .and_then(|next| best_within(next.cost));
        for start in [own, lower, higher].into_iter().flatten() {
            self.descend(start.open.clone());
        }
    }

    fn descend(&mut self, start: Vec<u32>) -> Option<()> {
        if self.tree.descended.insert(start.clone()) {
            let open = self.improver.descend(start, self.tree.budget, &self.job.stop)?;
            self.tree.descended.insert(open.clone());
            let choice = self.evaluate(open)?;
            self.keep(choice);
        }
        Some(())
    }

    fn evaluate(&mut self, open: Vec<u32>) -> Option<Choice> {
        self.harvest.work +=
            RECOURSE_WORK * (self.component.places.len() * self.component.scenarios()) as u64;
        self.evaluator.choice(self.component, open, &self.job.stop)
    }

    fn keep(&mut self, choice: Choice) {
        self.best = self.best.min(self.scale.value(&choice.losses));
        self.harvest.choices.push(Arc::new(choice));
    }

    /// Cuts off what has this floor, if that is high enough.
    fn discards(&mut self, floor: f64) -> bool {
        let discards = floor >= self.ceiling();
        self.tree.discarded = self.tree.discarded.min(if discards { floor } else { f64::INFINITY });
        discards
    }

    /// Bounds a node and branches, or is done with it. `None` if time ran out, and the node is still open.
    fn process(&mut self, node: &mut Node) -> Option<()> {
        let Component { costs, sites, .. } = self.component;
        let Some(left) = propagate(self.component, &mut node.fixes, self.tree.budget) else {
            return Some(());
        };
        let free: Vec<usize> = (0..sites.len()).filter(|&site| node.fixes[site] == Fix::Free).collect();
        if free.iter().map(|&site| costs[site]).sum::<Cost>() <= left
            && self.settle_by_opening_all(node, left, free.is_empty())?
        {
            return Some(());
        }

        let is_root = node.number == 0;
        let enough = self.scale.enough_for(if is_root { self.goal() } else { self.ceiling() });
        let mut rates: Vec<f64> = node.rates.iter().map(|&rate| rate.into()).collect();
        let (bound, openness) =
            ascend(&mut self.relaxation, (&node.fixes, left), &mut rates, (is_root, enough), &self.job.stop);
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
            self.round(node, &free, &openness, left)?;
        }
        if self.discards(node.floor) {
            return Some(());
        }
        if node.floor >= self.goal() && is_root {
            return None;
        }
        self.branch(node, &free, &bound, &openness);
        Some(())
    }

    /// Where the budget pays for all free sites, no plan of the node loses less than the one that opens them all.
    /// Returns whether that settles the node.
    fn settle_by_opening_all(&mut self, node: &mut Node, left: Cost, is_leaf: bool) -> Option<bool> {
        let open = (0..node.fixes.len() as u32).filter(|&site| node.fixes[site as usize] != Fix::Closed);
        let mut choice = self.evaluate(open.collect())?;
        let least = |this: &Self, choice: &Choice| this.scale.floor(this.scale.value(choice.least_losses()));
        if is_leaf && choice.floors.is_some() && least(self, &choice) < self.ceiling() {
            let effort = (self.tree.effort + 1, &self.job.stop);
            let scenarios = if self.order.enumerate {
                (0..choice.losses.len()).collect()
            } else {
                support(&self.scale.weights)
            };
            self.harvest.work += (RECOURSE_WORK << (3 * effort.0 + 6)) * scenarios.len() as u64;
            self.evaluator.sharpen(self.component, &mut choice, scenarios, effort);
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

    /// Opens the sites that the relaxation opens most, and descends from there now and then.
    fn round(&mut self, node: &Node, free: &[usize], openness: &[f64], mut left: Cost) -> Option<()> {
        if node.number > 0 && self.improver.work + self.harvest.work > self.relaxation.work / BOUNDING_PARTS {
            return Some(());
        }
        let mut open: Vec<u32> =
            (0..node.fixes.len() as u32).filter(|&site| node.fixes[site as usize] == Fix::Open).collect();
        let mut ranked = free.to_vec();
        ranked.sort_by(|&a, &b| openness[b].total_cmp(&openness[a]));
        for site in ranked {
            if self.component.costs[site] <= left {
                left -= self.component.costs[site];
                open.push(site as u32);
            }
        }
        open.sort_unstable();
        self.descend(open)
    }

    /// Fixes the sites whose other branch would be cut off, then splits on the most undecided of the rest.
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
        let doubt =
            |site: usize| (openness[site] * (1.0 - openness[site]) + LEAST_DOUBT) * bound.worths[site];
        let undecided = free.iter().copied().filter(|&site| node.fixes[site] == Fix::Free);
        let Some(site) = undecided.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))) else {
            return self.push(node, node.floor);
        };
        for (fix, floor) in [Fix::Closed, Fix::Open].into_iter().zip(floors(self, site)) {
            node.fixes[site] = fix;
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
