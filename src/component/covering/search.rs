//! The turns of a covering search.

use std::sync::Arc;

use rayon::prelude::*;
use tailcut_solver::Error;

use super::CoverRows;
use super::ascent::Weighted;
use super::exact::Core;
use crate::component::dual::rounded;
use crate::component::local_search::CoverSwaps;
use crate::component::plans::Plans;
use crate::component::{Coverage, DualBound, Findings, Multipliers, Search, Task};

/// The iterations of an ascent lie between these. Fewer give no useful bound, and more gain next to nothing.
const ITERATIONS: std::ops::RangeInclusive<u64> = 96..=4096;
/// The pairs that an iteration looks at in one unit of work.
const PAIRS_PER_WORK: u64 = 6;
/// The local searches that run side by side. A fixed number, so that threads change no result.
const CHAINS: usize = 2;
/// A chain starts afresh after this many turns without a gain, once its plan has been relinked with the best.
const PATIENCE: u32 = 8;
/// A new best plan is passed on to at most this many costs above its own, and as many below.
const MAX_PASSED_ON: usize = 4;
/// An ascent that closes less than this share of the gap has stalled, and later ones are kept short.
const STALLED: f64 = 0.005;
/// The solver starts anew at each try, so each gets this many times the work of the one before.
const SOLVER_GROWTH: u64 = 4;
/// Its first try gets the work of this many first LPs. Up to the work below, it need not wait for the local search.
const FIRST_LPS: u64 = 2;
const FREE_SOLVER_WORK: u64 = 6 * CoverRows::MIN_WORK;
/// Beyond that, it may have this many times the work of the local search if it has closed a good share of the root's
/// gap, and otherwise as many times less.
const SOLVER_PARTS: u64 = 8;
const PROMISING: f64 = 0.25;

/// One line of iterated local search.
#[derive(Clone, Debug, Default)]
struct Chain {
    plan: Option<Vec<u32>>,
    idle_turns: u32,
}

pub(in crate::component) struct CoveringSearch {
    coverage: Arc<Coverage>,
    /// One for each group.
    multipliers: Multipliers,
    lower_bound: f64,
    /// The bound of the last ascent, and whether that has stopped rising.
    root_bound: f64,
    has_stalled: bool,
    chains: [Chain; CHAINS],
    turns: u64,
    /// The work of all turns, that of the solver among it, and what the solver got at its last try.
    work: u64,
    solver_work: u64,
    solver_limit: u64,
    /// Whether the solver has found the best plan, so that only enumeration can raise the bound.
    is_optimal: bool,
}

impl CoveringSearch {
    pub(in crate::component) fn new(coverage: Arc<Coverage>, near: Option<&Multipliers>) -> Self {
        Self {
            multipliers: near.cloned().unwrap_or_else(|| Multipliers::uniform(coverage.near.len())),
            lower_bound: 0.0,
            root_bound: f64::MIN,
            has_stalled: false,
            chains: Default::default(),
            turns: 0,
            work: 0,
            solver_work: 0,
            solver_limit: 0,
            is_optimal: false,
            coverage,
        }
    }

    fn is_done(&self, plans: &Plans<'_>) -> bool {
        self.lower_bound >= plans.goal() || plans.task.stop.is_due()
    }

    fn ascend(&mut self, plans: &mut Plans<'_>, problem: Weighted<'_>) -> DualBound {
        let (task, mut relaxed) = (plans.task, self.multipliers.widened());
        let price = 1
            + (problem.coverage.pairs() + 4 * (problem.demands.len() + problem.component.sites.len())) as u64
                / PAIRS_PER_WORK;
        let work = if self.has_stalled { 0 } else { task.work / 2 };
        let iterations = (work / price).clamp(*ITERATIONS.start(), *ITERATIONS.end());
        let enough = task.weights.enough_for(plans.goal());
        let (bound, done) = problem.ascend(&mut relaxed, iterations, enough, task.stop);
        plans.work += price * done;
        self.multipliers.store(&relaxed);
        let before = std::mem::replace(&mut self.root_bound, bound.value);
        self.has_stalled |=
            iterations > *ITERATIONS.start() && bound.value - before < STALLED * (plans.goal() - before);
        self.lower_bound = self.lower_bound.max(task.weights.proven(bound.value));
        bound
    }

    /// Descends from the neighbours' plans and from the relaxation, and gives each chain its share of the work.
    fn improve(&mut self, plans: &mut Plans<'_>, problem: Weighted<'_>) {
        let (Weighted { coverage, component, budget, demands, .. }, stop) = (problem, plans.task.stop);
        let seed = (self.turns << u32::BITS ^ budget as u64).wrapping_mul(CHAINS as u64 + 1);
        let swaps_for = |chain: usize| {
            CoverSwaps::new(coverage, component, budget, demands, seed.wrapping_add(chain as u64))
        };
        let (mut swaps, relaxed) = (
            swaps_for(CHAINS),
            rounded(&coverage.fixes, &self.multipliers.widened().openness, component, budget),
        );
        let mut descend = |open: &[u32]| {
            swaps.load(&coverage.free_among(open));
            swaps.descend(stop);
            (swaps.loss(), swaps.plan())
        };
        let fresh = descend(&relaxed);
        let mut best = plans.neighbours().map(|start| descend(&start.open)).fold(fresh.clone(), Ord::min);

        let work = plans.local_search_work() / CHAINS as u64;
        let run = |(number, chain): (usize, &mut Chain)| {
            let mut swaps = swaps_for(number);
            swaps.load(if number == 0 { &best.1 } else { chain.plan.as_ref().unwrap_or(&fresh.1) });
            let before = swaps.loss();
            while swaps.work() < work && swaps.loss() > 0 && !stop.is_due() {
                swaps.perturb(work, stop);
            }
            chain.idle_turns = if swaps.loss() < before { 0 } else { chain.idle_turns + 1 };
            chain.plan = (chain.idle_turns < PATIENCE).then(|| swaps.plan());
            chain.idle_turns %= PATIENCE;
            (swaps.work(), (swaps.loss(), swaps.plan()))
        };
        let (works, ends): (Vec<u64>, Vec<_>) = self.chains.par_iter_mut().enumerate().map(run).unzip();
        for (from, to) in ends.iter().zip(ends.iter().cycle().skip(1)) {
            swaps.load(&from.1);
            swaps.relink(&to.1, stop);
            best = best.min(from.clone()).min((swaps.loss(), swaps.plan()));
        }
        if keep_if_better(plans, coverage, best.1.clone()) {
            for grows in [true, false] {
                swaps.load(&best.1);
                for _ in 0..MAX_PASSED_ON {
                    let resized = if grows { swaps.grow(i64::MAX) } else { swaps.shrink() };
                    if !resized || !keep_if_better(plans, coverage, swaps.plan()) {
                        break;
                    }
                }
            }
        }
        plans.work += swaps.work() + works.iter().sum::<u64>();
    }

    /// The work that the solver may have by now, beyond what it has had.
    fn solver_credit(&self, plans: &Plans<'_>) -> u64 {
        let (other_work, start) = (self.work + plans.work - self.solver_work, self.root_bound.max(0.0));
        let is_promising = self.lower_bound - start >= PROMISING * (plans.best_value - start);
        let earned = if is_promising { other_work * SOLVER_PARTS } else { other_work / SOLVER_PARTS };
        (FREE_SOLVER_WORK + earned).saturating_sub(self.solver_work)
    }

    /// Gives the solver a try if it has the credit, or if nothing else can raise the bound.
    fn solve(&mut self, plans: &mut Plans<'_>, by_client: &[f64], root: &DualBound) -> Result<(), Error> {
        while !self.is_done(plans) {
            let enumerates = self.is_optimal || plans.task.enumerate;
            let credit = if enumerates { u64::MAX } else { self.solver_credit(plans) };
            let (before, cutoff) = (plans.work, plans.goal());
            let least = SOLVER_GROWTH.saturating_mul(self.solver_limit).max(CoverRows::MIN_WORK);
            if least > credit {
                break;
            }
            let Some(core) = Core::new(plans, &self.coverage, by_client, root, cutoff) else {
                self.lower_bound = cutoff;
                break;
            };
            let limit = least.max(FIRST_LPS * core.root_work());
            if limit > credit {
                break;
            }
            let (bound, ended) =
                if enumerates { core.enumerate(plans, limit)? } else { core.optimise(plans, limit)? };
            self.lower_bound = self.lower_bound.max(bound);
            self.solver_work += plans.work - before;
            self.is_optimal |= ended && bound < plans.goal();
            if !ended {
                self.solver_limit = limit;
                break;
            }
        }
        Ok(())
    }
}

/// Reports a plan if it beats the listed ones of its cost, and says whether it did.
fn keep_if_better(plans: &mut Plans<'_>, coverage: &Coverage, free: Vec<u32>) -> bool {
    let choice = plans.evaluate(coverage.with_open(free));
    choice
        .filter(|choice| plans.value(choice) < plans.listed_value(choice.cost))
        .map(|choice| plans.keep(choice))
        .is_some()
}

impl Search for CoveringSearch {
    fn advance(&mut self, task: &Task<'_>) -> Result<Findings, Error> {
        let (component, coverage, mut plans) = (task.component, self.coverage.clone(), Plans::new(task));
        let by_client = component.client_demands(
            task.weights.support().into_iter().map(|scenario| (scenario, task.weights.by_scenario[scenario])),
        );
        let (demands, lost) = coverage.totals(&by_client);
        let problem =
            Weighted { coverage: &coverage, component, budget: task.budget, demands: &demands, lost };

        let root = self.ascend(&mut plans, problem);
        if !self.is_done(&plans) && !task.enumerate && !demands.is_empty() {
            self.improve(&mut plans, problem);
        }

        // The first turns of all budgets make a good frontier soon. The proofs can wait for the second.
        if self.turns > 0 || task.enumerate {
            self.solve(&mut plans, &by_client, &root)?;
        }
        self.turns += 1;
        self.work += plans.work;
        Ok(plans.into_findings(self.lower_bound, Some(root)))
    }

    fn is_exhausted(&self) -> bool {
        false
    }

    fn multipliers(&self) -> &Multipliers {
        &self.multipliers
    }
}
