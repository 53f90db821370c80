//! Branching on the sites of one component, in the solver's tree, with a Lagrangian bound from the callback.
//!
//! The solver's model is only a binary for each site, and the budget. It keeps the nodes and takes the best first. The
//! callback splits a node, bounds its two children side by side, and fixes their sites by reduced costs. When a turn
//! ends, it sets the open nodes aside, and the next turn hands them back as the children of its root.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tailcut_solver::{
    Constraint, Context, Contexts, Error, Feature, Model, NodeOrder, Sense, Settings, Solver, Var, callback,
};

use super::ascent::Subproblem;
use super::bounding::{Bounder, Method};
use super::diving::Diver;
use super::node::{Node, NodeData, Stage};
use super::pseudocosts::Pseudocosts;
use crate::component::dual::{Fix, Relaxed, root_fixes, rounded};
use crate::component::plans::Plans;
use crate::component::{DualBound, Multipliers};
use crate::recourse::{Choice, Component, Cost};

/// A tree with this many open nodes stops, to spare memory.
const MAX_NODES: usize = 1 << 18;
/// A tree stores this many multipliers at most. Later nodes start from those of an ancestor.
const MAX_STORED_MULTIPLIERS: usize = 1 << 22;
/// The greatest effort spent on the recourse of a leaf. Each is eight times the one before, so this is never reached
/// by a search that could end.
const MAX_EFFORT: u32 = 8;
/// More effort takes a new tree. One whose nodes are dear starts with this, which proves most leaves of 100 places.
const DEAR_TREE_EFFORT: u32 = 2;
/// Below the root, roundings get at most one part of work for this many that bounds get.
const BOUNDING_PARTS: u64 = 3;

/// Improves a plan that a node's relaxation suggests. `None` if the run must stop first.
pub(in crate::component) type Heuristic<'a, 'b> =
    &'b mut (dyn FnMut(&mut Plans<'a>, Vec<u32>) -> Option<()> + Send);

#[derive(Debug)]
pub(in crate::component) struct Tree {
    /// The best multipliers at the root.
    pub(in crate::component) multipliers: Multipliers,
    /// For the root, and for other nodes.
    pub(in crate::component) methods: [Method; 2],
    /// The open nodes between two turns.
    waiting: Vec<Node>,
    /// The least bound of all that was cut off. To get past it, the search starts again.
    discarded: f64,
    /// The effort for a recourse that is not proven. It grows each time that one holds the bound down.
    effort: u32,
    is_held_down: bool,
    pseudocosts: Pseudocosts,
    diver: Diver,
    stored: usize,
}

impl Tree {
    pub(in crate::component) fn new(multipliers: Multipliers, methods: [Method; 2]) -> Self {
        let (waiting, pseudocosts) = (Vec::new(), Pseudocosts::default());
        Self {
            multipliers,
            methods,
            waiting,
            discarded: 0.0,
            effort: if methods[1].glance().is_some() { DEAR_TREE_EFFORT } else { 0 },
            is_held_down: false,
            pseudocosts,
            diver: Diver::default(),
            stored: 0,
        }
    }

    pub(in crate::component) fn lower_bound(&self) -> f64 {
        self.waiting.iter().fold(self.discarded, |least, node| least.min(node.lower_bound))
    }

    pub(in crate::component) fn is_exhausted(&self) -> bool {
        self.effort > MAX_EFFORT || self.waiting.len() >= MAX_NODES
    }

    /// Improves the root's multipliers, and does not branch. Returns their bound, and the plan that they suggest.
    pub(in crate::component) fn ascend_root(
        &mut self,
        plans: &mut Plans<'_>,
        method: Method,
    ) -> (DualBound, Vec<u32>) {
        let (task, fixes) = (plans.task, &root_fixes(plans.task.component)[..]);
        let mut bounder = Bounder::new(task);
        let root = Subproblem { fixes, budget: task.budget, enough: task.weights.enough_for(plans.goal()) };
        let (bound, relaxed) = bounder.bound(root, self.multipliers.widened(), method);
        self.multipliers.store(&relaxed);
        plans.work += bounder.work();
        (bound, rounded(fixes, &relaxed.openness, task.component, task.budget))
    }

    /// Branches until the goal is met or the work is done. Returns the root's bound, if it worked on the root.
    pub(in crate::component) fn grow<'a>(
        &mut self,
        plans: &mut Plans<'a>,
        work: u64,
        heuristic: Heuristic<'a, '_>,
    ) -> Result<Option<DualBound>, Error> {
        let task = plans.task;
        if self.discarded < plans.goal() && self.lower_bound() >= self.discarded {
            self.restart(task.component);
        }
        let bounders = Vec::new();
        let (first_work, last_work) = (plans.work, plans.work + work);
        let mut turn = Turn { tree: self, plans, heuristic, bounders, first_work, last_work, root: None };
        while let resumed @ [_, ..] = &turn.resume()[..] {
            let mut model = Model::new(Sense::Minimize);
            let sites: Vec<Var> = task.component.costs.iter().map(|_| model.add_binary(0.0)).collect();
            let costs = sites.iter().zip(&task.component.costs).map(|(&var, &cost)| (var, cost as f64));
            model.add_row(Constraint::at_most(costs, task.budget as f64 + 0.5));
            let shared = Mutex::new(&mut turn);
            let steer = callback(Contexts::BRANCHING | Contexts::EVERY_NODE, |context| {
                if let Context::Branching(mut context) = context {
                    match Node::read(&context, &sites) {
                        None => Node::write(resumed, &mut context, &sites),
                        Some(node) => {
                            let children = shared.lock().unwrap_or_else(PoisonError::into_inner).visit(node);
                            Node::write(&children, &mut context, &sites);
                        }
                    }
                }
                Ok(())
            });
            Solver::new(model)?.solve_with(&settings(), &steer)?;
        }
        Ok(turn.root)
    }

    /// The LP of a node is many times its multipliers, and a poor start costs it more.
    fn storage(&self) -> usize {
        if self.methods[1].glance().is_some() { 4 * MAX_STORED_MULTIPLIERS } else { MAX_STORED_MULTIPLIERS }
    }

    fn restart(&mut self, component: &Component) {
        let data = NodeData { multipliers: self.multipliers.clone(), stage: Stage::Root };
        self.effort += u32::from(std::mem::take(&mut self.is_held_down));
        self.waiting = vec![Node { lower_bound: 0.0, fixes: root_fixes(component), data }];
        (self.discarded, self.stored) = (f64::INFINITY, 0);
    }
}

/// The solver's own parts would have nothing to work on. It has no limit either: a node that it left open would be lost.
fn settings() -> Settings {
    let off = [
        Feature::Presolve,
        Feature::Cuts,
        Feature::Heuristics,
        Feature::Conflicts,
        Feature::ReducedCostFixing,
        Feature::Symmetry,
    ];
    off.into_iter().fold(Settings::default().node_order(NodeOrder::BestBound), |settings, feature| {
        settings.feature(feature, false)
    })
}

/// A tree at work.
struct Turn<'a, 'b> {
    tree: &'b mut Tree,
    plans: &'b mut Plans<'a>,
    heuristic: Heuristic<'a, 'b>,
    /// One for each node that is bounded at a time.
    bounders: Vec<Bounder<'a>>,
    /// The count of work at which the turn began, and at which it ends.
    first_work: u64,
    last_work: u64,
    root: Option<DualBound>,
}

/// What becomes of a node before it is bounded.
enum Screening {
    Closed,
    /// Its bound is high enough for now, or the run must stop.
    Postponed,
    Open,
}

impl Turn<'_, '_> {
    fn is_over(&self) -> bool {
        self.plans.work >= self.last_work || self.tree.is_exhausted() || self.plans.task.stop.is_due()
    }

    /// A node with this bound or more can wait.
    fn goal(&self) -> f64 {
        self.plans.goal().min(self.tree.discarded)
    }

    /// Takes out the best waiting nodes: no more than the rest of the turn could bound.
    fn resume(&mut self) -> Vec<Node> {
        if self.is_over() {
            return Vec::new();
        }
        let (goal, waiting) = (self.goal(), &mut self.tree.waiting);
        let node_work = self.tree.methods[1].least_work(self.plans.task);
        waiting.sort_by(|a, b| b.lower_bound.total_cmp(&a.lower_bound));
        let affordable = 1 + ((self.last_work - self.plans.work) / node_work.max(1)) as usize;
        let first = waiting
            .partition_point(|node| node.lower_bound >= goal)
            .max(waiting.len().saturating_sub(affordable));
        waiting.split_off(first)
    }

    /// Returns the node's children, each with its bound.
    fn visit(&mut self, node: Node) -> Vec<Node> {
        if self.is_over() || node.lower_bound >= self.goal() {
            self.tree.waiting.push(node);
            return Vec::new();
        }
        let (task, mut children, mut pending) = (self.plans.task, Vec::new(), Vec::new());
        for mut child in node.successors() {
            let Some(left) = child.propagate(task.component, task.budget) else { continue };
            match self.screen(&mut child, left) {
                Screening::Closed => {}
                Screening::Postponed => children.push(child),
                Screening::Open => pending.push((child, left)),
            }
        }
        let bounds = self.bound(&pending, self.tree.methods);
        for ((mut child, left), (bound, relaxed)) in pending.into_iter().zip(bounds) {
            self.take_in(&mut child, &bound, &relaxed);
            if child.lower_bound < self.plans.goal() && !task.enumerate {
                self.look_for_plan(&child, &relaxed, left);
            }
            if self.cut_off(child.lower_bound) {
                continue;
            }
            // A root that meets the goal stays one, so that its next ascent serves other budgets too.
            if !child.is_root() || child.lower_bound < self.plans.goal() {
                self.choose_branching(&mut child, &bound, &relaxed.openness);
            }
            children.push(child);
        }
        children
    }

    /// Rounds a node's relaxation or dives from it, unless plans have had their share of the work.
    fn look_for_plan(&mut self, node: &Node, relaxed: &Relaxed, left: Cost) {
        let (work, best) = (self.plans.work, self.plans.best_value);
        let Some(method) = self.tree.methods[1].glance() else {
            let other_work = work - self.first_work - self.bounding_work();
            if node.is_root() || other_work <= self.bounding_work() / BOUNDING_PARTS {
                (self.heuristic)(
                    self.plans,
                    rounded(&node.fixes, &relaxed.openness, self.plans.task.component, left),
                );
            }
            return;
        };
        if self.tree.diver.is_due() {
            let plan = self.tree.diver.dive(self.plans, (node.clone(), relaxed.clone()), method);
            plan.and_then(|open| (self.heuristic)(self.plans, open));
            self.tree.diver.note(self.plans.work - work, self.plans.best_value < best);
        }
    }

    fn bounding_work(&self) -> u64 {
        self.bounders.iter().map(Bounder::work).sum()
    }

    /// Discards what has this bound, if that is high enough. Returns whether it did.
    fn cut_off(&mut self, lower_bound: f64) -> bool {
        let is_cut_off = lower_bound >= self.plans.cutoff();
        self.tree.discarded = self.tree.discarded.min(if is_cut_off { lower_bound } else { f64::INFINITY });
        is_cut_off
    }

    /// An ascent for each of some nodes, side by side. Each comes with the budget that its open sites leave.
    fn bound(&mut self, nodes: &[(Node, Cost)], methods: [Method; 2]) -> Vec<(DualBound, Relaxed)> {
        let (task, before) = (self.plans.task, self.bounding_work());
        self.bounders.resize_with(self.bounders.len().max(nodes.len()), || Bounder::new(task));
        let enough = [self.plans.goal(), self.plans.cutoff()].map(|bound| task.weights.enough_for(bound));
        let ascend = |((node, left), bounder): (&(Node, Cost), &mut Bounder<'_>)| {
            let kind = usize::from(!node.is_root());
            let subproblem = Subproblem { fixes: &node.fixes, budget: *left, enough: enough[kind] };
            bounder.bound(subproblem, node.data.multipliers.widened(), methods[kind])
        };
        let bounds = nodes.par_iter().zip(&mut self.bounders).map(ascend).collect();
        let work = self.bounding_work() - before;
        self.plans.work += work;
        self.tree.diver.wait(work);
        bounds
    }

    fn take_in(&mut self, node: &mut Node, bound: &DualBound, relaxed: &Relaxed) {
        node.origin().into_iter().for_each(|origin| self.tree.pseudocosts.learn(origin, bound.value));
        node.lower_bound = node.lower_bound.max(self.plans.task.weights.proven(bound.value));
        if node.is_root() || self.tree.stored < self.tree.storage() {
            self.tree.stored += relaxed.size();
            node.data.multipliers.store(relaxed);
        }
        if node.is_root() {
            self.tree.multipliers = node.data.multipliers.clone();
            self.root = Some(bound.clone());
        }
    }

    /// No plan of a node loses less than its strongest sites together. That is looked at where the budget pays for them.
    fn screen(&mut self, node: &mut Node, left: Cost) -> Screening {
        if node.lower_bound >= self.goal() {
            return if self.cut_off(node.lower_bound) { Screening::Closed } else { Screening::Postponed };
        }
        let task = self.plans.task;
        let unclosed = (0..node.fixes.len() as u32).filter(|&site| node.fixes[site as usize] != Fix::Closed);
        let open = task.component.strongest(&unclosed.collect::<Vec<_>>());
        if task.component.cost_of(&open) > task.budget || task.component.rivals.clash(&open) {
            return Screening::Open;
        }
        let (Some(mut choice), is_leaf) = (self.plans.evaluate(open), !node.fixes.contains(&Fix::Free))
        else {
            return Screening::Postponed;
        };
        let least = |choice: &Choice| task.weights.proven(task.weights.value(choice.least_losses()));
        if is_leaf && choice.lower_bounds.is_some() && least(&choice) < self.plans.cutoff() {
            let scenarios =
                if task.enumerate { (0..choice.losses.len()).collect() } else { task.weights.support() };
            self.plans.sharpen(&mut choice, scenarios, self.tree.effort + 1);
        }
        node.lower_bound = node.lower_bound.max(least(&choice));
        if task.table.dominator(task.budget - left, choice.least_losses()).is_some()
            || self.cut_off(node.lower_bound)
        {
            return Screening::Closed;
        }
        let is_proven = self.plans.keep(choice).lower_bounds.is_none();
        let is_cut_off = self.cut_off(node.lower_bound);
        if is_leaf && !is_proven && !is_cut_off {
            self.tree.discarded = self.tree.discarded.min(node.lower_bound);
            self.tree.is_held_down = true;
        }
        if is_leaf || is_cut_off { Screening::Closed } else { Screening::Open }
    }

    /// Strong branching, to make pseudocosts reliable.
    fn try_branches(&mut self, node: &Node, bound: &DualBound, openness: &[f64]) {
        let (task, Some(method)) = (self.plans.task, self.tree.methods[1].glance()) else { return };
        for site in self.tree.pseudocosts.worth_trying(&node.fixes, bound, openness) {
            if self.is_over() {
                break;
            }
            let stage = Stage::Bounded { site, share: openness[site], bound: bound.value, rises: [0.0; 2] };
            let parent = Node { data: NodeData { stage, ..node.data.clone() }, ..node.clone() };
            let feasible =
                |mut child: Node| child.propagate(task.component, task.budget).map(|left| (child, left));
            let children: Vec<_> = parent.successors().into_iter().filter_map(feasible).collect();
            for ((child, _), (own, _)) in children.iter().zip(self.bound(&children, [method; 2])) {
                child.origin().into_iter().for_each(|origin| self.tree.pseudocosts.learn(origin, own.value));
            }
        }
    }

    /// Fixes the sites whose other branch would be cut off, then picks the most promising of the rest.
    fn choose_branching(&mut self, node: &mut Node, bound: &DualBound, openness: &[f64]) {
        let task = self.plans.task;
        let bounds = |site: usize| bound.branches(site, task.component).map(|own| task.weights.proven(own));
        for site in 0..node.fixes.len() {
            if node.fixes[site] == Fix::Free {
                let [closed, opened] = bounds(site);
                if self.cut_off(closed) {
                    node.fixes[site] = Fix::Open;
                } else if self.cut_off(opened) {
                    node.fixes[site] = Fix::Closed;
                }
            }
        }

        self.try_branches(node, bound, openness);
        let chosen = self.tree.pseudocosts.choose(
            &node.fixes,
            bound,
            openness,
            self.tree.methods[1].glance().is_some(),
        );
        node.data.stage = chosen.map_or(Stage::Unbounded(None), |site| Stage::Bounded {
            site,
            share: openness[site],
            bound: bound.value,
            rises: bounds(site),
        });
    }
}
