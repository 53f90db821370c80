//! Branch-and-bound on the sites of one large component, for one set of weights and one budget.
//!
//! The best node goes first and the queue is kept, so the search can pause and go on. Its *floor* says that every
//! plan within the budget either has been handed to the table, or has at least that weighted loss. It does not stop
//! at the optimum: asked for a higher floor, it hands over the second best plan, the third, and so on.

mod nodes;
mod plans;
mod pseudocosts;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::Arc;

use pseudocosts::{Origin, Pseudocosts};
use rustc_hash::FxHashSet;

use super::improve::Improver;
use super::lagrangian::{Bound, Fix, Lagrangian};
use super::scale::Scale;
use crate::formulation::Table;
use crate::frontier::job::Job;
use crate::recourse::{Choice, Component, Cost, Evaluator};

/// A tree bounds one more node at a time for each so many that it has made, up to a limit.
const NODES_PER_WIDTH: usize = 16;
const MAX_WIDTH: usize = 8;
/// A tree with this many open nodes stops, to spare memory.
const MAX_NODES: usize = 1 << 18;
/// The greatest effort spent on the recourse of a plan.
const MAX_EFFORT: u32 = 8;

/// Tolls, as [`Lagrangian`] lays them out, in half the memory.
pub(super) type Rates = Arc<[f32]>;

#[derive(Debug)]
struct Node {
    floor: f64,
    fixes: Vec<Fix>,
    rates: Rates,
    /// Among equal floors the latest goes first, which dives.
    number: u64,
    /// Until the node has its own bound.
    origin: Option<Origin>,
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
    pseudocosts: Pseudocosts,
    /// The effort that has been spent on the recourse of the best plan.
    polish: u32,
    /// What the first polish of a plan has lately gained.
    polish_gain: f64,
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
            pseudocosts: Pseudocosts::default(),
            polish: 0,
            polish_gain: 0.0,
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
        let mut search = Search {
            relaxations: vec![Lagrangian::new(component, &scale.weights)],
            improver: Improver::new(component, &scale.weights),
            evaluator: Evaluator::default(),
            harvest: Harvest::default(),
            tree: self,
            job,
            component,
            table,
            scale,
            order,
            best: f64::INFINITY,
        };
        search.best =
            search.best_within(search.tree.budget).map_or(f64::INFINITY, |best| scale.value(&best.losses));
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
    /// One for each node that is bounded at a time.
    relaxations: Vec<Lagrangian<'a>>,
    improver: Improver<'a>,
    evaluator: Evaluator,
    /// The least weighted loss of a known plan within the budget.
    best: f64,
    harvest: Harvest,
}

impl Search<'_> {
    fn work(&self) -> u64 {
        self.harvest.work + self.bounding_work() + self.improver.work
    }

    fn bounding_work(&self) -> u64 {
        self.relaxations.iter().map(|relaxation| relaxation.work).sum()
    }

    /// What has this floor or more is cut off.
    fn ceiling(&self) -> f64 {
        if self.order.enumerate { self.order.goal } else { self.scale.meeting(self.best) }
    }

    fn goal(&self) -> f64 {
        self.order.goal.min(self.ceiling())
    }

    fn run(&mut self) {
        // A new tree rounds its root first, which tends to give a better start.
        if self.tree.work > 0 {
            self.descend_from_neighbours();
        }
        if self.tree.discarded < self.goal() && self.tree.floor() >= self.tree.discarded {
            self.restart();
        }
        let work = self.work() + self.order.work;
        self.polish_incumbent();
        while self.work() < work && !self.tree.is_exhausted() && !self.job.stop.is_due() {
            let goal = self.goal().min(self.tree.discarded);
            let width = (1 + self.tree.nodes as usize / NODES_PER_WIDTH).min(MAX_WIDTH);
            let next = || self.tree.queue.peek_mut().filter(|node| node.floor < goal).map(PeekMut::pop);
            let nodes: Vec<Node> = std::iter::from_fn(next).take(width).collect();
            if nodes.is_empty() {
                break;
            }
            self.process(nodes);
        }
    }

    fn restart(&mut self) {
        let tree = &mut *self.tree;
        let mut fixes = vec![Fix::Free; self.component.sites.len()];
        fixes[..self.component.free].fill(Fix::Open);
        tree.effort += u32::from(std::mem::take(&mut tree.held_down));
        tree.queue = BinaryHeap::from([Node {
            floor: 0.0,
            fixes,
            rates: tree.rates.clone(),
            number: 0,
            origin: None,
        }]);
        (tree.discarded, tree.stored) = (f64::INFINITY, 0);
    }
}
