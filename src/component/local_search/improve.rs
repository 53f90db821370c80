//! The local search of one budget, turn by turn: where it starts, and what becomes of its plans.

use rayon::prelude::*;

use super::cover::Cover;
use super::flow::Flows;
use super::nearest::Nearest;
use super::service::Service;
use super::swaps::Swaps;
use crate::component::Formulation;
use crate::component::dual::{Fix, NEARLY_OPEN, rounded};
use crate::component::plans::Plans;
use crate::recourse::{Choice, Cost};

/// From this much work in a turn on, a second chain of perturbations runs beside the first, on all sites. Threads change no result.
const SECOND_CHAIN_WORK: u64 = 1 << 21;
/// It starts afresh after this many turns without a gain.
const PATIENCE: u32 = 8;
/// A turn gets at most this much work for each pair, times the sites. A tiny component has too few plans for more.
const MOVE_WORK: u64 = 16;
/// The relaxation has no use for a site that is less open than this. In a city that leaves a third of them.
const UNUSED: f64 = 0.001;
/// A new best plan is passed on to at most this many costs above its own, and as many below.
const MAX_PASSED_ON: usize = 4;

/// Calls a method with a maker of the service that suits a formulation.
macro_rules! with_service {
    ($formulation:expr, $task:expr, |$service:ident| $call:expr) => {
        match $formulation {
            Formulation::Covering(coverage) => {
                let demands = coverage.weighted($task.component(), &$task.weights).0;
                let $service = |fixes: &[Fix]| Cover::new(coverage, &demands, fixes);
                $call
            }
            _ if $task.component().is_monotone() => {
                let $service = |_: &[Fix]| Flows::new($task.component(), &$task.weights);
                $call
            }
            _ => {
                let $service = |_: &[Fix]| Nearest::new($task.component(), &$task.weights);
                $call
            }
        }
    };
}

/// Some sites, with the loss that the service gives them.
#[derive(Clone, Debug)]
struct Estimate {
    loss: f64,
    open: Vec<u32>,
}

impl Estimate {
    fn of(swaps: &mut Swaps<'_, impl Service>) -> Self {
        Self { loss: swaps.loss(), open: swaps.plan() }
    }

    fn better(self, other: Self) -> Self {
        if other.loss < self.loss { other } else { self }
    }
}

#[derive(Debug, Default)]
pub(in crate::component) struct Improver {
    turns: u64,
    /// The best sites so far by the service's word, which need not be the best by their assignments.
    best: Option<Estimate>,
    /// Where the second chain stands, and its turns without a gain.
    second: Option<Vec<u32>>,
    idle_turns: u32,
    /// The plan whose assignments were last worked on, and the effort that they have had.
    packed: Vec<u32>,
    effort: u32,
}

impl Improver {
    /// Spends some work on swaps, from the neighbours' plans and a rounding of the relaxation. Then it gives the best plan's
    /// assignments the next effort, if that takes less work than the turn has.
    pub(in crate::component) fn improve(
        &mut self,
        plans: &mut Plans,
        formulation: &Formulation,
        openness: &[f64],
        work: u64,
    ) {
        let task = plans.task.clone();
        let work = work.min(MOVE_WORK * (task.component().pairs() * task.component().sites.len()) as u64);
        if work > 0 {
            with_service!(formulation, task, |service| self.swap(
                plans,
                formulation,
                service,
                openness,
                work
            ));
        }
        if self.packed != plans.best.open {
            (self.packed, self.effort) = (plans.best.open.clone(), 0);
        }
        let efforts = self.effort + 1..=plans.affordable_effort(&plans.best);
        self.effort = self.effort.max(*efforts.end());
        if !efforts.is_empty() && plans.best.lower_bounds.is_some() {
            plans.pack(Choice::clone(&plans.best), efforts);
        }
    }

    fn swap<S: Service>(
        &mut self,
        plans: &mut Plans,
        formulation: &Formulation,
        service: impl Fn(&[Fix]) -> S + Sync,
        openness: &[f64],
        work: u64,
    ) {
        let task = plans.task.clone();
        let fixes = formulation.root_fixes(task.component());
        self.turns += 1;
        let seed = (self.turns << u32::BITS ^ task.budget as u64).wrapping_mul(3);
        let mut first = Swaps::new(&task, &fixes, service(&fixes), seed);
        let mut descend = |open: &[u32]| {
            first.load(&formulation.stand_ins(open));
            first.descend(work / 8);
            Estimate::of(&mut first)
        };
        let fresh = descend(&rounded(&fixes, openness, task.component(), task.budget));
        let neighbours = plans.neighbours();
        let starts = neighbours.iter().map(|start| descend(&start.open));
        let mut best = starts.chain(self.best.clone()).fold(fresh.clone(), Estimate::better);
        if work >= S::NARROWING_WORK {
            let known: Vec<_> =
                neighbours.iter().map(|own| &own.open).chain([&best.open, &fresh.open]).collect();
            plans.work += first.work();
            let narrow = disputed(&fixes, &known, openness);
            first = Swaps::new(&task, &narrow, service(&narrow), seed);
        }
        first.load(&best.open);
        let mut chains = vec![first];
        if work >= SECOND_CHAIN_WORK {
            chains.push(Swaps::new(&task, &fixes, service(&fixes), seed + 1));
            chains[1].load(self.second.as_ref().unwrap_or(&fresh.open));
        }
        let share = work / chains.len() as u64;
        let perturb = |swaps: &mut Swaps<'_, S>| {
            let (before, last_work) = (swaps.loss(), swaps.work() + share);
            while swaps.work() < last_work
                && swaps.loss() > 0.0
                && !task.stop.is_due()
                && swaps.perturb(share)
            {}
            (before, Estimate::of(swaps))
        };
        let ends: Vec<(f64, Estimate)> = chains.par_iter_mut().map(perturb).collect();
        if let [(_, own), (before, other)] = &ends[..] {
            self.idle_turns = if other.loss < *before { 0 } else { (self.idle_turns + 1) % PATIENCE };
            self.second = (self.idle_turns + 1 < PATIENCE).then(|| other.open.clone());
            for (swaps, target) in chains.iter_mut().zip([other, own]) {
                swaps.relink(&target.open, share / 2);
                best = best.better(Estimate::of(swaps));
            }
        }
        best = ends.into_iter().map(|end| end.1).fold(best, Estimate::better);
        plans.work += chains.iter().map(Swaps::work).sum::<u64>();
        if self.best.as_ref().is_none_or(|known| best.loss < known.loss) {
            if let Some(choice) =
                (best.open != plans.best.open).then(|| plans.evaluate(best.open.clone())).flatten()
            {
                let effort = plans.affordable_effort(&choice);
                plans.pack(choice, 1..=effort);
                if plans.best.open == best.open {
                    (self.packed, self.effort) = (best.open.clone(), effort);
                }
            }
            self.best = Some(best);
        }
    }

    /// If the turn has found better sites, opens or closes one after another, for as long as that beats the listed plans.
    pub(in crate::component) fn pass_on(plans: &mut Plans, formulation: &Formulation) {
        let task = plans.task.clone();
        if plans.best_value < plans.listed_value(task.budget)
            && task.table.choices().iter().all(|known| known.open != plans.best.open)
        {
            with_service!(formulation, task, |service| pass_on(plans, formulation, service));
        }
    }
}

/// Fixes the sites on which some plans and the relaxation all agree, as RINS does.
fn disputed(fixes: &[Fix], plans: &[&Vec<u32>], openness: &[f64]) -> Vec<Fix> {
    let fix = |site: usize| {
        let votes = plans.iter().filter(|own| own.binary_search(&(site as u32)).is_ok()).count();
        match fixes[site] {
            Fix::Free if votes == 0 && openness[site] < UNUSED => Fix::Closed,
            Fix::Free if votes == plans.len() && openness[site] > NEARLY_OPEN => Fix::Open,
            fix => fix,
        }
    };
    (0..fixes.len()).map(fix).collect()
}

fn pass_on<S: Service>(plans: &mut Plans, formulation: &Formulation, service: impl Fn(&[Fix]) -> S) {
    let (task, open) = (plans.task.clone(), formulation.stand_ins(&plans.best.open));
    let fixes = formulation.root_fixes(task.component());
    let mut swaps = Swaps::new(&task, &fixes, service(&fixes), 0);
    for grows in [true, false] {
        swaps.load(&open);
        for _ in 0..MAX_PASSED_ON {
            let is_resized = if grows { swaps.grow(Cost::MAX) } else { swaps.shrink() };
            let choice = is_resized.then(|| plans.evaluate(swaps.plan())).flatten();
            let Some(choice) = choice.filter(|choice| plans.value(choice) < plans.listed_value(choice.cost))
            else {
                break;
            };
            plans.keep(choice);
        }
    }
    plans.work += swaps.work();
}
