//! An *anchor*: one set of scenario weights, and the bounds that it gives for all budgets.
//!
//! Under fixed weights the components separate, so the least weighted loss at each budget is a min-plus merge. With
//! the floors of the unlisted plans merged in, it bounds the risk of every plan. The sums behind it are real plans.

use rayon::prelude::*;

use super::scale::Scale;
use super::staircase::{Menu, Staircase, Step};
use super::sums::{Sums, coarse_to_fine};
use super::unlisted::{Large, Unlisted};
use crate::formulation::Table;
use crate::frontier::archive::Archive;
use crate::frontier::job::Job;
use crate::frontier::plan::Solution;
use crate::recourse::Cost;
use crate::risk::{Risk, vector};

/// A merge with the large components is thinned to this many steps.
const MAX_STEPS: usize = 1 << 16;
/// The numbers that one pass may add up to evaluate its plans. Beyond that, it evaluates an even spread of them.
const MAX_PLAN_WORK: usize = 1 << 32;
/// The same when time is up.
const PLAN_WORK_AFTER_STOP: usize = 1 << 28;
/// What it takes to find a component's plan in a sum, counted in numbers added.
const PICK_WORK: usize = 64;

pub(super) struct Anchor {
    pub(super) scale: Scale,
    /// The best sums over the small components, by rising cost, and a floor under all such sums.
    small: Vec<Solution>,
    small_floor: Staircase,
    /// One for each large component.
    pub(super) unlisted: Vec<Unlisted>,
    /// Whether a table or a floor has changed since the fields below were made.
    pub(super) stale: bool,
    /// No sum of listed plans lies below this.
    pub(super) listed_floor: Staircase,
    /// No plan at all lies below this.
    pub(super) floor: Staircase,
    /// For each large component, a floor under its plans, and one under the sums over all other components.
    own_floors: Vec<Staircase>,
    pub(super) rests: Vec<Staircase>,
}

fn menu(table: &Table, scale: &Scale) -> Menu {
    Menu::new(
        table.choices().iter().map(|choice| Step { cost: choice.cost, value: scale.value(&choice.losses) }),
    )
}

/// Evaluates the sums for the steps of a floor that matter from `lowest` on, as far as time and work allow.
fn evaluate<T: Send>(
    job: &Job<'_>,
    floor: &Staircase,
    lowest: Cost,
    parts: usize,
    sum: impl Fn(Cost) -> T + Sync,
) -> Vec<T> {
    let budgets: Vec<Cost> =
        floor.spans(job.top).filter(|&(_, end)| end >= lowest).map(|(step, _)| step.cost).collect();
    let work = (parts + 1) * (job.instance.scenarios() + PICK_WORK) + job.instance.sites().len();
    let order = coarse_to_fine(budgets.len());
    let mut sums = Vec::new();
    for batch in order[..order.len().min(1 + MAX_PLAN_WORK / work)].chunks(1 + PLAN_WORK_AFTER_STOP / work) {
        sums.par_extend(batch.par_iter().map(|&at| (at, sum(budgets[at]))));
        if job.stop.is_due() {
            break;
        }
    }
    sums.sort_by_key(|&(at, _)| at);
    sums.into_iter().map(|(_, sum)| sum).collect()
}

impl Anchor {
    /// Merges the small components, which never change.
    pub(super) fn new(job: &Job<'_>, tables: &[Table], large: &[Large], weights: Vec<f64>) -> Self {
        let scale = Scale::new(job, weights);
        let is_small =
            |component: &usize| large.binary_search_by_key(component, |large| large.component).is_err();
        let components: Vec<usize> = (0..tables.len()).filter(is_small).collect();
        let menus: Vec<Menu> = components.iter().map(|&component| menu(&tables[component], &scale)).collect();
        let sums = Sums::new(&menus, job.top, &job.stop);
        let small_floor = sums.floor();
        let sum = |budget: Cost| {
            let mut solution = Solution::nothing(job.instance);
            for (&component, pick) in components.iter().zip(sums.picks(budget)) {
                solution.add(&job.network, component, &tables[component].choices()[pick]);
            }
            solution
        };
        let large_cost: Cost =
            large.iter().flat_map(|large| &job.network.components[large.component].costs).sum();
        let mut small = evaluate(job, &small_floor, job.lowest - large_cost, menus.len(), sum);
        small.push(sum(0));
        small.sort_by_key(|solution| solution.cost);
        Self {
            scale,
            small,
            small_floor,
            unlisted: large.iter().map(|_| Unlisted::default()).collect(),
            stale: true,
            listed_floor: Staircase::default(),
            floor: Staircase::default(),
            own_floors: Vec::new(),
            rests: Vec::new(),
        }
    }

    /// Merges in the large components as they stand. Returns the sums that beat the archive's plans.
    pub(super) fn refresh(
        &mut self,
        job: &Job<'_>,
        tables: &[Table],
        large: &[Large],
        archive: &Archive<'_>,
    ) -> Vec<Solution> {
        let mut menus: Vec<Menu> =
            large.iter().map(|large| menu(&tables[large.component], &self.scale)).collect();
        self.own_floors.clear();
        for ((unlisted, large), menu) in self.unlisted.iter_mut().zip(large).zip(&menus) {
            unlisted.survey(
                &job.network.components[large.component],
                &tables[large.component],
                large,
                &self.scale,
                menu,
            );
            self.own_floors.push(menu.stairs.lower(&unlisted.staircase()));
        }
        self.listed_floor = merge(job, &self.small_floor, menus.iter().map(|menu| &menu.stairs));
        self.floor = merge(job, &self.small_floor, &self.own_floors);
        self.rests.clear();
        self.stale = false;

        menus.push(Menu::new(
            self.small.iter().map(|sum| Step { cost: sum.cost, value: self.scale.value(&sum.losses) }),
        ));
        let sums = Sums::new(&menus, job.top, &job.stop);
        let improvement = |budget: Cost| {
            let picks = sums.picks(budget);
            let small = &self.small[picks[large.len()]];
            let choices = || {
                large
                    .iter()
                    .zip(&picks)
                    .map(|(large, &pick)| (large.component, &tables[large.component].choices()[pick]))
            };
            let (mut cost, mut losses) = (small.cost, small.losses.clone());
            for (_, choice) in choices() {
                cost += choice.cost;
                vector::add(&mut losses, &choice.losses);
            }
            (job.tail.risk(&losses)
                < archive.risk(cost.max(job.lowest)).saturating_add(Risk::from(cost < job.lowest)))
            .then(|| {
                let mut solution = small.clone();
                choices().for_each(|(component, choice)| solution.add(&job.network, component, choice));
                solution
            })
        };
        evaluate(job, &sums.floor(), job.lowest, menus.len(), improvement).into_iter().flatten().collect()
    }

    /// Makes `rests`, by halving: each half of the large components is merged in once for all of the other half.
    pub(super) fn prepare_rests(&mut self, job: &Job<'_>) {
        fn all_but_one(job: &Job<'_>, outside: Staircase, own: &[Staircase]) -> Vec<Staircase> {
            if own.len() <= 1 {
                return vec![outside];
            }
            let (left, right) = own.split_at(own.len() / 2);
            let half = |own, other: &[Staircase]| all_but_one(job, merge(job, &outside, other), own);
            let (left, right) = rayon::join(|| half(left, right), || half(right, left));
            [left, right].concat()
        }
        if self.rests.is_empty() {
            self.rests = all_but_one(job, self.small_floor.clone(), &self.own_floors);
        }
    }

    /// No plan within a budget that has an unlisted part has a lower risk. Needs `rests`.
    pub(super) fn unlisted_floor(&self, job: &Job<'_>, budget: Cost) -> Risk {
        let parts = self.unlisted.iter().zip(&self.rests);
        let bounds = parts
            .flat_map(|(part, rest)| part.spans.iter().map(|span| span.floor + rest.at(budget - span.start)));
        job.least_risk(bounds.fold(f64::INFINITY, f64::min))
    }
}

/// A floor under the sums. When time is up it is made coarser, to be done at once.
fn merge<'a>(job: &Job<'_>, first: &Staircase, others: impl IntoIterator<Item = &'a Staircase>) -> Staircase {
    others.into_iter().fold(first.clone(), |sum, other| {
        let limit = if job.stop.is_due() { MAX_STEPS / 8 } else { MAX_STEPS };
        sum.thinned(limit).plus(other, job.top)
    })
}
