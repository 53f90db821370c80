//! The turns of a flow search.
//!
//! The gap of a budget has three parts: the bound is not the best, the sites are not, and the assignment is not. The
//! flow of the best sites tells them apart, so that each gets work only while it is there.

use tailcut_solver::Error;

use crate::component::lagrangian::{Method, Schedule, Tree};
use crate::component::local_search::{FlowSwaps, History, Improver, open_tail, pack};
use crate::component::plans::Plans;
use crate::component::{DualBound, Findings, Multipliers, Search, Task};
use crate::recourse::Choice;

/// Chosen by measurement on villages with 12 to 25 places in reach.
const ROOT: Schedule = Schedule { iterations: 160, first_step: 0.06, last_step: 0.001, steady: true };
const NODE: Schedule = Schedule { iterations: 40, first_step: 0.015, last_step: 0.001, steady: true };
/// The iterations on the flow LP: in the first ascent at the root, which doubles from there, and at a node.
const ROOT_ITERATIONS: u32 = 384;
const NODE_ITERATIONS: u32 = 96;
/// Branching starts once an ascent at the root closes less than this share of the gap.
const STALLED: f64 = 0.1;
const MAX_ASCENTS: u32 = 3;
/// The tree bounds by patterns if one short ascent on them closes this share of the gap that the flow LP leaves.
const PATTERN_GAIN: f64 = 0.05;
/// They are not tried if a site reaches more places than this on average, as pricing then splits places anyway.
const MAX_PATTERN_PLACES: usize = 16;
/// The tree gets at least this share of the work, however small the bound's part of the gap.
const MIN_TREE_SHARE: f64 = 0.05;
/// The greatest effort spent on the assignments. More gains next to nothing.
const MAX_EFFORT: u32 = 4;
/// A new best plan is passed on to at most this many costs above its own, and as many below.
const MAX_PASSED_ON: usize = 4;

/// How the bound is raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// By ascents at the root, of which there have been so many.
    Root(u32),
    Branching,
}

/// The sites with the best flow so far.
struct Candidate {
    choice: Choice,
    flow_loss: f64,
    /// The effort that its assignments have had.
    effort: u32,
}

pub(in crate::component) struct FlowSearch {
    tree: Tree,
    phase: Phase,
    root_bound: f64,
    candidate: Option<Candidate>,
    history: History,
    turns: u64,
    /// The work of all turns, and that of the tree among it.
    work: u64,
    tree_work: u64,
}

impl FlowSearch {
    pub(in crate::component) fn new(multipliers: Multipliers) -> Self {
        Self {
            tree: Tree::new(multipliers, [Method::Flow(NODE_ITERATIONS); 2]),
            phase: Phase::Root(0),
            root_bound: 0.0,
            candidate: None,
            history: History::default(),
            turns: 0,
            work: 0,
            tree_work: 0,
        }
    }

    fn lower_bound(&self) -> f64 {
        self.root_bound.max(self.tree.lower_bound())
    }

    /// Returns the root's bound, a rounding, and the share of the gap that the ascent closed.
    fn ascend(&mut self, plans: &mut Plans<'_>, method: Method) -> (DualBound, Vec<u32>, f64) {
        let (before, (bound, rounding)) = (self.root_bound, self.tree.ascend_root(plans, method));
        self.root_bound = before.max(plans.task.weights.proven(bound.value));
        (bound, rounding, (self.root_bound - before) / (plans.goal() - before))
    }

    /// Ascends on the flow LP. Once that stalls, it tries patterns, and the tree keeps to them if they gain enough.
    fn raise_root(&mut self, plans: &mut Plans<'_>, ascents: u32) -> (DualBound, Vec<u32>) {
        let (bound, rounding, gain) = self.ascend(plans, Method::Flow(ROOT_ITERATIONS << ascents));
        self.phase = Phase::Root(ascents + 1);
        if gain > STALLED && ascents < MAX_ASCENTS {
            return (bound, rounding);
        }
        self.phase = Phase::Branching;
        let component = plans.task.component;
        if component.pairs() > MAX_PATTERN_PLACES * component.sites.len() {
            return (bound, rounding);
        }
        let (bound, _, gain) = self.ascend(plans, Method::Patterns(NODE));
        if gain > PATTERN_GAIN {
            self.tree.methods = [ROOT, NODE].map(Method::Patterns);
        }
        (bound, rounding)
    }

    /// Anneals the best of some starts on the flow. Sites with a better flow than the candidate's replace it.
    fn choose_sites(&mut self, plans: &mut Plans<'_>, rounding: Option<Vec<u32>>) -> Option<()> {
        let task = plans.task;
        let mut swaps =
            FlowSwaps::new(task.component, task.weights, self.turns << u32::BITS ^ task.budget as u64);
        let listed = plans.neighbours().map(|choice| choice.open.clone());
        let starts = self.candidate.iter().map(|own| own.choice.open.clone()).chain(listed).chain(rounding);
        let fitted = starts.map(|start| {
            swaps.load(&start);
            swaps.fit(task.budget, task.stop);
            (swaps.loss(), swaps.plan())
        });
        let (loss, start) = fitted.min_by(|a, b| a.0.total_cmp(&b.0))?;
        swaps.load(&start);
        if loss > self.lower_bound() {
            swaps.anneal(task.budget, plans.local_search_work(), task.stop);
        }
        let (flow_loss, open) = (swaps.loss(), swaps.plan());
        if self.candidate.as_ref().is_none_or(|own| flow_loss < own.flow_loss) {
            let choice = if open == plans.best.open {
                Choice::clone(&plans.best)
            } else {
                plans.evaluate(open.clone())?
            };
            self.candidate = Some(Candidate { choice, flow_loss, effort: 0 });
            for grows in [true, false] {
                swaps.load(&open);
                for _ in 0..MAX_PASSED_ON {
                    let resized = if grows { swaps.grow(i64::MAX) } else { swaps.shrink() };
                    let Some(choice) = resized.then(|| plans.evaluate(swaps.plan())).flatten() else { break };
                    if plans.value(&choice) >= plans.listed_value(choice.cost) {
                        break;
                    }
                    plans.keep(choice);
                }
            }
        }
        plans.work += swaps.work();
        Some(())
    }

    /// Gives the candidate's assignments the greatest effort that the turn can pay for, if they have not had it.
    fn assign(&mut self, plans: &mut Plans<'_>) {
        let (weights, Some(own)) = (plans.task.weights, &mut self.candidate) else { return };
        loop {
            let (scenarios, effort) = (open_tail(plans, &own.choice).len(), own.effort + 1);
            let is_affordable = effort == 1 || plans.sharpening_work(scenarios, effort) <= plans.task.work;
            if !is_affordable
                || effort > MAX_EFFORT
                || weights.value(own.choice.least_losses()) >= plans.best_value
            {
                break;
            }
            pack(plans, &mut own.choice, effort);
            own.effort = effort;
        }
        plans.keep(own.choice.clone());
    }

    /// Where a flow gets under the bound, it is the packing that decides, and only the descents know of that.
    fn is_up_to_packing(&self) -> bool {
        self.candidate.as_ref().is_none_or(|own| own.flow_loss < self.lower_bound() || own.flow_loss <= 0.0)
    }

    /// The tree gets the share of the work that the bound has of the gap.
    fn is_trees_turn(&self, plans: &Plans<'_>) -> bool {
        let (flow_loss, bound) =
            (self.candidate.as_ref().map_or(0.0, |own| own.flow_loss), self.lower_bound());
        let share = ((flow_loss - bound) / (plans.best_value - bound)).max(MIN_TREE_SHARE);
        self.is_up_to_packing()
            || plans.task.enumerate
            || self.tree_work as f64 <= share * (self.work + plans.work) as f64
    }
}

impl Search for FlowSearch {
    fn advance(&mut self, task: &Task<'_>) -> Result<Findings, Error> {
        let (mut plans, mut root, mut rounding) = (Plans::new(task), None, None);
        if task.enumerate {
            self.phase = Phase::Branching;
        }
        let was_branching = self.phase == Phase::Branching;
        if let Phase::Root(ascents) = self.phase {
            (root, rounding) = Some(self.raise_root(&mut plans, ascents)).unzip();
        }
        if self.lower_bound() < plans.goal() && !task.enumerate {
            self.choose_sites(&mut plans, rounding.clone());
            self.assign(&mut plans);
        }
        let (is_packing, is_trees_turn) = (self.is_up_to_packing(), self.is_trees_turn(&plans));
        let is_open = self.lower_bound() < plans.goal() && !task.enumerate;
        let mut improver = Improver::new(&plans, &mut self.history);
        // Descents are slow here, so they wait until the other budgets have had a first turn.
        if is_open && is_packing && self.turns > 0 {
            rounding.into_iter().for_each(|open| _ = improver.descend(&mut plans, &open, &[]));
            improver.descend_from_neighbours(&mut plans);
            improver.polish(&mut plans);
        }
        if was_branching && is_trees_turn {
            let before = plans.work;
            root = self.tree.grow(&mut plans, task.work, &mut |plans, open| {
                if is_packing { improver.descend(plans, &open, &[]) } else { Some(()) }
            })?;
            self.tree_work += plans.work - before;
        }
        self.turns += 1;
        self.work += plans.work;
        Ok(plans.into_findings(self.lower_bound(), root))
    }

    fn is_exhausted(&self) -> bool {
        self.tree.is_exhausted()
    }

    fn multipliers(&self) -> &Multipliers {
        &self.tree.multipliers
    }
}
