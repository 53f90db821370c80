//! Branch-and-bound on the sites of one component, in the solver's tree.
//!
//! The model has a binary for each site, the budget, and a variable for the loss, which only the relaxator bounds. The
//! solver keeps the open nodes between turns, propagates the rows, and branches by reliable pseudocosts.
//!
//! Plans are compared in integers, so the relaxator prunes by itself and the solver has no incumbent. It notes the least
//! bound that it has pruned. If a later turn asks for more than that, the tree starts again.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tailcut_solver::plugin::{Bound, RelaxationView, Relaxator, Relaxed};
use tailcut_solver::{Constraint, Error, Feature, Model, NodeOrder, Sense, Settings, Solver, Var};

use super::diving::Diver;
use super::dual::{Fix, left_of, sites_with};
use super::plans::Plans;
use super::relaxation::{Effort, Relaxation};
use super::{Formulation, Multipliers, SOLVER_WORK, Task};
use crate::recourse::Choice;

/// A tree with this many open nodes stops, to spare memory.
const MAX_NODES: u64 = 1 << 18;
/// The open nodes hold about this many multipliers at most. Further ones start from those of an ancestor.
const MAX_STORED_MULTIPLIERS: u64 = 1 << 23;
/// The efforts on the recourse of a leaf. Each is eight times the one before, so a search that could end never has the last.
const FIRST_EFFORT: u32 = 2;
const MAX_EFFORT: u32 = 9;
/// A site that a relaxation opens to within this of 0 or 1 is no candidate for branching.
const NEARLY_WHOLE: f64 = 0.05;
/// The work of the solver's own steps at a node, for each site.
const SITE_WORK: u64 = 4;
/// A trial costs about as much as a node. So strong branching waits for a tree with so many open nodes, and then gets one part of
/// work for so many that the nodes get.
const TRIAL_NODES: u64 = 32;
const NODE_PARTS: u64 = 3;
/// A site's rows name this many of those that are better. The rest mostly follow from theirs.
const BETTER_ROWS: usize = 3;

/// What the steps of one turn of a search work with.
pub(super) struct Turn {
    pub(super) plans: Plans,
    pub(super) relaxation: Relaxation,
    pub(super) diver: Diver,
}

#[derive(Default)]
pub(super) struct Tree {
    /// `None` before the first turn, and once no node is open.
    solver: Option<Solver>,
    /// The least bound of an open node.
    open_bound: f64,
    state: SharedState,
}

/// What the tree shares with its relaxator.
#[derive(Clone, Default)]
struct SharedState(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// It is lent for the time of a turn.
    turn: Option<Turn>,
    root: Option<WarmStart>,
    open_nodes: u64,
    /// The work of the nodes and of the trials.
    node_work: u64,
    trial_work: u64,
    /// The least bound of all that was pruned.
    pruned: f64,
    /// The restarts that were due to a recourse that is not proven, and whether the next will be.
    extra_effort: u32,
    is_held_down: bool,
}

/// What a node leaves to its children.
#[derive(Clone)]
struct WarmStart {
    multipliers: Multipliers,
    lower_bound: f64,
}

impl SharedState {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tree {
    pub(super) fn lower_bound(&self) -> f64 {
        self.open_bound.min(self.state.lock().pruned)
    }

    pub(super) fn is_exhausted(&self) -> bool {
        let state = self.state.lock();
        FIRST_EFFORT + state.extra_effort > MAX_EFFORT || state.open_nodes >= MAX_NODES
    }

    /// Branches until the goal is met or the turn's work is done. A new tree starts from the `root`'s multipliers.
    pub(super) fn grow(
        &mut self,
        mut turn: Turn,
        formulation: &Formulation,
        root: &Multipliers,
    ) -> Result<Turn, Error> {
        let task = turn.plans.task.clone();
        let pruned = self.state.lock().pruned;
        if pruned < turn.plans.goal() && self.open_bound >= pruned {
            self.solver = Some(self.restart(&task, formulation, root)?);
        }
        let settings = settings();
        while !self.is_exhausted() && self.open_bound < turn.plans.goal().min(self.state.lock().pruned) {
            let Some(solver) = &mut self.solver else { break };
            self.state.lock().turn = Some(turn);
            let outcome = solver.advance(&settings, &())?;
            let mut state = self.state.lock();
            turn = state.turn.take().expect("the relaxator puts the turn back");
            (self.open_bound, state.open_nodes) = (outcome.bound(), outcome.counters().open_nodes);
            if turn.plans.work >= task.work || task.stop.is_due() {
                break;
            }
        }
        self.solver.take_if(|_| self.open_bound >= self.state.lock().pruned);
        Ok(turn)
    }

    fn restart(
        &mut self,
        task: &Task,
        formulation: &Formulation,
        root: &Multipliers,
    ) -> Result<Solver, Error> {
        let mut state = self.state.lock();
        state.extra_effort += u32::from(std::mem::take(&mut state.is_held_down));
        state.root = Some(WarmStart { multipliers: root.clone(), lower_bound: 0.0 });
        (state.pruned, state.open_nodes, self.open_bound) = (f64::INFINITY, 0, 0.0);
        let mut solver = Solver::new(model(task, formulation))?;
        solver.add_relaxator(self.state.clone());
        Ok(solver)
    }
}

/// Its first variables are the sites, in order.
fn model(task: &Task, formulation: &Formulation) -> Model {
    let (component, mut model) = (task.component(), Model::new(Sense::Minimize));
    let site = |fix: Fix| model.add_integer(0.0, f64::from(fix == Fix::Open)..=f64::from(fix != Fix::Closed));
    let sites: Vec<Var> = formulation.root_fixes(component).into_iter().map(site).collect();
    model.add_continuous(1.0, 0.0..);
    let costs = sites.iter().zip(&component.costs).map(|(&var, &cost)| (var, cost as f64));
    model.add_row(Constraint::at_most(costs, task.budget as f64 + 0.5));
    for group in component.rivals.groups() {
        model.add_row(Constraint::at_most(group.iter().map(|&site| (sites[site as usize], 1.0)), 1.0));
    }
    // A covering has closed every site that another can stand in for.
    for (better, &site) in
        component.better.iter().zip(&sites).filter(|_| !matches!(formulation, Formulation::Covering(_)))
    {
        for &other in better.iter().rev().take(BETTER_ROWS) {
            model.add_row(Constraint::at_most([(site, 1.0), (sites[other as usize], -1.0)], 0.0));
        }
    }
    model
}

/// One node at a time, since the goal may fall with each. The parts that work on a linear relaxation would find none.
fn settings() -> Settings {
    let off = [
        Feature::Presolve,
        Feature::Cuts,
        Feature::Heuristics,
        Feature::Conflicts,
        Feature::Restarts,
        Feature::Symmetry,
    ];
    let settings = Settings::default().node_order(NodeOrder::BestBound).node_limit(1).threads(1);
    off.into_iter().fold(settings, |settings, feature| settings.feature(feature, false))
}

impl Relaxator for SharedState {
    fn relax(&mut self, node: &mut RelaxationView) -> Result<Relaxed, Error> {
        let mut state = self.lock();
        let (Some(mut turn), Some(start)) =
            (state.turn.take(), node.warm_start().or(state.root.as_ref()).cloned())
        else {
            return Err(Error::Invalid("a tree was searched outside a turn".into()));
        };
        let wants_trial = state.open_nodes >= TRIAL_NODES
            && NODE_PARTS * state.trial_work <= state.node_work
            && !turn.plans.task.stop.is_due();
        let before = turn.plans.work;
        let relaxed = if node.is_trial() && !wants_trial {
            Ok(Relaxed::Skipped)
        } else {
            state.visit(&mut turn, node, start)
        };
        *(if node.is_trial() { &mut state.trial_work } else { &mut state.node_work }) +=
            turn.plans.work - before;
        node.add_work(SOLVER_WORK * (turn.plans.work - before));
        state.turn = Some(turn);
        relaxed
    }
}

impl State {
    /// Bounds a node, looks for a plan in it, and fixes sites by their reduced costs.
    fn visit(
        &mut self,
        turn: &mut Turn,
        node: &mut RelaxationView,
        mut start: WarmStart,
    ) -> Result<Relaxed, Error> {
        let Turn { plans, relaxation, diver } = turn;
        let (task, is_trial) = (plans.task.clone(), node.is_trial());
        let fix = |site: usize| match (node.lower()[site] > 0.5, node.upper()[site] > 0.5) {
            (true, _) => Fix::Open,
            (_, true) => Fix::Free,
            _ => Fix::Closed,
        };
        let fixes: Vec<Fix> = (0..task.component().sites.len()).map(fix).collect();
        plans.work += SITE_WORK * fixes.len() as u64;
        let Some(screened) = self.screen(plans, &fixes) else { return Ok(Relaxed::Infeasible) };
        let effort = if is_trial { Effort::Glance } else { Effort::Node };
        let before = plans.work;
        let (bound, relaxed) = relaxation.bound(plans, &fixes, start.multipliers.widened(), effort);
        diver.wait(plans.work - before);
        start.lower_bound = start.lower_bound.max(screened).max(task.weights.proven(bound.value));
        if start.lower_bound < plans.goal() && !is_trial && !task.enumerate {
            diver.look_for_plan(plans, relaxation, &fixes, &relaxed);
        }
        if self.prunes(plans, start.lower_bound) {
            return Ok(Relaxed::Infeasible);
        } else if is_trial {
            return Ok(Relaxed::Bound(start.lower_bound));
        } else if !fixes.contains(&Fix::Free) {
            self.settle_leaf(plans, &fixes, start.lower_bound);
            return Ok(Relaxed::Infeasible);
        }
        let mut point: Vec<f64> = (0..node.problem().vars()).map(|var| node.lower()[var].max(0.0)).collect();
        for site in sites_with(&fixes, Fix::Free) {
            let [closed, opened] = bound.branches(site, task.component()).map(|own| task.weights.proven(own));
            if self.prunes(plans, closed) {
                node.tighten(Bound::lower(site, 1.0));
            } else if self.prunes(plans, opened) {
                node.tighten(Bound::upper(site, 0.0));
            }
            let share = relaxed.openness[site];
            point[site] = if (share - share.round()).abs() < NEARLY_WHOLE { share.round() } else { share };
        }
        // A relaxation that opens whole sites may still be too low, so there must be a site to branch on.
        if sites_with(&fixes, Fix::Free).all(|site| point[site].fract() == 0.0) {
            let rank =
                |&site: &usize| (!node.is_fixed(site), point[site] > 0.0, bound.worths[site].to_bits());
            sites_with(&fixes, Fix::Free).max_by_key(rank).into_iter().for_each(|site| point[site] = 0.5);
        }
        if self.open_nodes * relaxed.size() as u64 <= MAX_STORED_MULTIPLIERS {
            start.multipliers.store(&relaxed);
        }
        node.set_point(point)?;
        let lower_bound = start.lower_bound;
        node.set_warm_start(start);
        Ok(Relaxed::Bound(lower_bound))
    }

    /// Whether what has this bound needs no search.
    fn prunes(&mut self, plans: &Plans, lower_bound: f64) -> bool {
        let is_pruned = lower_bound >= plans.cutoff();
        self.pruned = if is_pruned { self.pruned.min(lower_bound) } else { self.pruned };
        is_pruned
    }

    /// Evaluates a leaf, and any node whose strongest sites are a plan that none of its others beats. Returns a lower bound,
    /// or `None` if that closes the node.
    fn screen(&mut self, plans: &mut Plans, fixes: &[Fix]) -> Option<f64> {
        let task = plans.task.clone();
        let (component, is_leaf) = (task.component(), !fixes.contains(&Fix::Free));
        let left = left_of(task.budget, fixes, component)?;
        let unclosed: Vec<u32> =
            (0..fixes.len() as u32).filter(|&site| fixes[site as usize] != Fix::Closed).collect();
        let open = component.strongest(&unclosed);
        let is_best = (is_leaf || component.is_monotone())
            && component.cost_of(&open) <= task.budget
            && !component.rivals.clash(&open);
        let Some(choice) = is_best.then(|| plans.evaluate(open)).flatten() else { return Some(0.0) };
        let lower_bound = task.weights.proven(task.weights.value(choice.least_losses()));
        if task.table.dominator(task.budget - left, choice.least_losses()).is_some()
            || self.prunes(plans, lower_bound)
        {
            return None;
        }
        let is_proven = plans.keep(choice).lower_bounds.is_none();
        let is_closed = (is_leaf && is_proven) || self.prunes(plans, lower_bound);
        (!is_closed).then_some(lower_bound)
    }

    /// Gives more effort to a leaf whose losses are not proven. If that is not enough, the leaf holds the bound down.
    fn settle_leaf(&mut self, plans: &mut Plans, fixes: &[Fix], mut lower_bound: f64) {
        let task = plans.task.clone();
        if let Some(mut choice) =
            plans.evaluate(sites_with(fixes, Fix::Open).map(|site| site as u32).collect())
        {
            let scenarios =
                if task.enumerate { (0..choice.losses.len()).collect() } else { task.weights.support() };
            let least = |choice: &Choice| task.weights.proven(task.weights.value(choice.least_losses()));
            for effort in 1..=FIRST_EFFORT + self.extra_effort {
                if least(&choice) < plans.cutoff() {
                    plans.sharpen(&mut choice, &scenarios, effort);
                }
            }
            lower_bound = lower_bound.max(least(&choice));
            if plans.keep(choice).lower_bounds.is_none() {
                return;
            }
        }
        self.is_held_down |= !self.prunes(plans, lower_bound);
        self.pruned = self.pruned.min(lower_bound);
    }
}
