//! The search for one budget of one component under one set of weights, turn by turn.
//!
//! The first turns raise the bound of the root, which serves the other budgets too. Once that stalls, the tree takes
//! over. Beside either, a local search and dives look for plans.

use std::sync::Arc;

use tailcut_solver::Error;

use super::diving::Diver;
use super::dual::Fix;
use super::local_search::Improver;
use super::plans::Plans;
use super::relaxation::{Effort, Relaxation};
use super::tree::{Tree, Turn};
use super::{DualBound, Findings, Formulation, Multipliers, Task, Weights};
use crate::recourse::Component;

/// An ascent of the root that closes less than this share of the gap has stalled.
const STALLED: f64 = 0.05;
/// A tree that has closed this share of the root's gap is likely to close the rest, and the local search then gets so many
/// times less work.
const PROMISING: f64 = 0.25;
const PROMISING_PARTS: f64 = 8.0;
/// Most coverings that close at all do so within this much work, about a second.
const YOUNG_WORK: u64 = 1 << 27;
/// The same for column generation, about a third of a second.
const DIVING_WORK: u64 = 1 << 25;

pub(crate) struct Search {
    formulation: Formulation,
    /// Every loss under the weights is a multiple of this.
    loss_step: i64,
    /// The best multipliers at the root, and their bound.
    multipliers: Multipliers,
    root_bound: f64,
    ascents: u32,
    /// It begins when the root has stalled.
    tree: Option<Tree>,
    diver: Diver,
    improver: Improver,
    /// The work of all turns.
    work: u64,
}

impl Search {
    /// It starts from the multipliers of another search of the component, if there is one. `work` has gone into its budget before.
    pub(crate) fn new(
        formulation: Formulation,
        component: &Component,
        weights: &Weights,
        near: Option<&Multipliers>,
        work: u64,
    ) -> Self {
        let multipliers = match &formulation {
            Formulation::Covering(coverage) => {
                near.cloned().unwrap_or_else(|| Multipliers::uniform(coverage.near.len()))
            }
            _ => Multipliers::inherit(near, component.places.len(), weights.support()),
        };
        Self {
            formulation,
            loss_step: component.loss_step(&weights.support()),
            multipliers,
            root_bound: 0.0,
            ascents: 0,
            tree: None,
            diver: Diver::default(),
            improver: Improver::default(),
            work,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    pub(crate) fn has_columns(&self) -> bool {
        matches!(self.formulation, Formulation::Columns)
    }

    /// Whether more work could not raise the lower bound.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.tree.as_ref().is_some_and(Tree::is_exhausted)
    }

    /// The best multipliers for the whole component, from which the search of a nearby budget can start.
    pub(crate) fn multipliers(&self) -> &Multipliers {
        &self.multipliers
    }

    fn lower_bound(&self) -> f64 {
        self.tree.iter().map(Tree::lower_bound).fold(self.root_bound, f64::max)
    }

    /// Searches until the goal is met, the work is used up, or the run must stop.
    pub(crate) fn advance(&mut self, task: Task) -> Result<Findings, Error> {
        let task = Arc::new(Task { weights: task.weights.in_steps_of(self.loss_step), ..task });
        let (plans, relaxation) = (Plans::new(task.clone()), Relaxation::new(&self.formulation, &task));
        let mut turn = Turn { plans, relaxation, diver: std::mem::take(&mut self.diver) };
        let fixes = self.formulation.root_fixes(task.component());
        let root = self.tree.is_none().then(|| self.ascend(&mut turn, &fixes));
        let is_open = |search: &Self, turn: &Turn| search.lower_bound() < turn.plans.goal();
        if is_open(self, &turn) && !task.enumerate {
            let work = (self.local_share(&turn.plans) * task.work as f64) as u64;
            self.improver.improve(
                &mut turn.plans,
                &self.formulation,
                &self.multipliers.widened().openness,
                work,
            );
        }
        if is_open(self, &turn)
            && root.is_none()
            && let Some(tree) = &mut self.tree
        {
            turn = tree.grow(turn, &self.formulation, &self.multipliers)?;
        }
        Improver::pass_on(&mut turn.plans, &self.formulation);
        self.diver = turn.diver;
        self.work += turn.plans.work.max(1);
        Ok(turn.plans.into_findings(self.lower_bound(), root))
    }

    /// Improves the root's multipliers, and makes room for the tree if that gains little.
    fn ascend(&mut self, turn: &mut Turn, fixes: &[Fix]) -> DualBound {
        let Turn { plans, relaxation, diver } = turn;
        let (task, before) = (plans.task.clone(), self.root_bound);
        let (bound, relaxed) =
            relaxation.bound(plans, fixes, self.multipliers.widened(), Effort::Root(self.ascents));
        self.multipliers.store(&relaxed);
        self.root_bound = before.max(task.weights.proven(bound.value));
        self.ascents += 1;
        if self.root_bound < plans.goal() && !task.enumerate && self.has_columns() {
            diver.look_for_plan(plans, relaxation, fixes, &relaxed);
        }
        let has_stalled = self.root_bound - before < STALLED * (plans.goal() - before);
        if has_stalled || task.enumerate || self.ascents >= relaxation.most_ascents(task.component()) {
            self.tree = Some(Tree::default());
        }
        bound
    }

    /// The share of a turn's work that goes to the local search.
    fn local_share(&self, plans: &Plans) -> f64 {
        let share = match self.formulation {
            Formulation::Covering(_) if self.work < YOUNG_WORK => 0.2,
            // What is still open by then is a city, where the plan is all that more work can mend.
            Formulation::Covering(_) => 0.85,
            _ if !plans.task.component().is_monotone() => 0.5,
            // Its swaps are judged by a flow, which does not know what whole places waste. So dives get their chance first.
            Formulation::Columns if self.work < DIVING_WORK => 0.0,
            Formulation::Columns => 0.1,
            // With cuts, the rounded relaxation is near the best plan.
            Formulation::Flow if plans.task.component().splits_places() => 0.2,
            Formulation::Flow => 0.5,
        };
        let is_promising =
            self.lower_bound() - self.root_bound >= PROMISING * (plans.best_value - self.root_bound);
        if is_promising { share / PROMISING_PARTS } else { share }
    }
}
