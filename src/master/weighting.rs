//! One set of scenario weights, and the bounds that it gives for all budgets.
//!
//! Under fixed weights the components separate, so the least weighted loss at each budget is a min-plus merge. With
//! the bounds on the unlisted plans merged in, it bounds the risk of every plan. The sums behind it are real plans.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;

use super::large::LargeComponent;
use super::staircase::{Alternatives, Change, Staircase, Step};
use super::sums::{Sums, Trail, spread};
use super::unlisted::Unlisted;
use super::{Job, Solution};
use crate::component::{Table, Weights};
use crate::recourse::{Choice, Cost};
use crate::risk::Risk;

/// A merge with the large components is thinned to this many steps.
const MAX_STEPS: usize = 1 << 16;
/// The memory that the plans of one pass may take. Beyond that, it makes an even spread of them.
const MAX_PLAN_BYTES: usize = 1 << 28;
/// The same when time is up.
const PLAN_BYTES_AFTER_STOP: usize = 1 << 24;
/// What a plan takes beside its losses and sites.
const PLAN_BYTES: usize = 256;
/// The fewest plans that one thread makes at a go. It first has to reach the first of them.
const MIN_PIECE: usize = 64;

pub(crate) struct Weighting {
    pub(crate) weights: Weights,
    /// The small components. `trail` has their best sums by rising cost, and `small` the steps that those make.
    components: Vec<usize>,
    trail: Trail,
    small: Alternatives,
    /// No sum over the small components lies below this.
    small_bound: Staircase,
    /// One for each large component.
    pub(super) unlisted: Vec<Unlisted>,
    /// Whether a table or a bound has changed since the fields below were made.
    pub(crate) is_stale: bool,
    /// No sum of listed plans lies below this.
    listed_bound: Staircase,
    /// No plan at all lies below this.
    lower_bound: Staircase,
    /// For each large component, a bound on its plans, and one on the sums over all other components.
    pub(super) own_bounds: Vec<Staircase>,
    pub(super) rests: Vec<Staircase>,
}

pub(super) fn alternatives(table: &Table, weights: &Weights) -> Alternatives {
    Alternatives::new(
        table.choices().iter().map(|choice| Step { cost: choice.cost, value: weights.value(&choice.losses) }),
    )
}

/// For any budget, a weighted loss that no sum of listed plans within it gets under.
pub(crate) fn least_sums(job: &Job<'_>, tables: &[Table], weights: &Weights) -> impl Fn(Cost) -> f64 + use<> {
    let classes: Vec<Alternatives> = tables.iter().map(|table| alternatives(table, weights)).collect();
    let lower_bound = Sums::new(&classes, job.top, &job.stop).lower_bound();
    move |budget| lower_bound.at(budget)
}

/// The steps of a bound that matter from `lowest` on, or an even spread of them where memory or time is short.
fn wanted_steps(job: &Job<'_>, lower_bound: &Staircase, lowest: Cost) -> Vec<Step> {
    let steps = lower_bound.spans(job.top).filter(|&(_, end)| end >= lowest).map(|(step, _)| step).collect();
    let bytes = PLAN_BYTES + size_of_val(&job.network.totals[..]) + job.instance.sites().len() / 8;
    spread(steps, 1 + if job.stop.is_due() { PLAN_BYTES_AFTER_STOP } else { MAX_PLAN_BYTES } / bytes)
}

/// The options of some classes, as they stand at one sum of a trail.
struct Walk<'a> {
    trail: &'a Trail,
    passed: usize,
    options: Vec<usize>,
}

impl<'a> Walk<'a> {
    fn new(trail: &'a Trail, classes: usize) -> Self {
        Self { trail, passed: 0, options: vec![0; classes] }
    }

    /// Goes on to a sum, and tells of each class that changes, with its old and new option.
    fn advance(&mut self, sum: usize, mut changed: impl FnMut(usize, usize, usize)) {
        for &Change { class, option, .. } in self.trail.changes(self.passed..sum + 1) {
            changed(class, std::mem::replace(&mut self.options[class], option), option);
        }
        self.passed = sum + 1;
    }
}

impl Weighting {
    /// Merges the small components, which never change.
    pub(super) fn new(
        job: &Job<'_>,
        tables: &[Table],
        large: &[LargeComponent],
        by_scenario: Vec<f64>,
    ) -> Self {
        let weights = job.weights(by_scenario);
        let is_small =
            |component: &usize| large.binary_search_by_key(component, |large| large.component).is_err();
        let components: Vec<usize> = (0..tables.len()).filter(is_small).collect();
        let classes: Vec<Alternatives> =
            components.iter().map(|&component| alternatives(&tables[component], &weights)).collect();
        let sums = Sums::new(&classes, job.top, &job.stop);
        let small_bound = sums.lower_bound();
        let large_cost: Cost =
            large.iter().map(|large| job.network.components[large.component].total_cost()).sum();
        let steps = wanted_steps(job, &small_bound, job.lowest - large_cost);
        let budgets: Vec<Cost> = [0].into_iter().chain(steps.iter().map(|step| step.cost)).collect();
        let trail = sums.trail(&budgets);

        let choice = |class: usize, option: usize| &tables[components[class]].choices()[option];
        let value = |class, option| weights.value(&choice(class, option).losses);
        let mut walk = Walk::new(&trail, classes.len());
        let mut step = Step {
            cost: (0..classes.len()).map(|class| choice(class, 0).cost).sum(),
            value: (0..classes.len()).map(|class| value(class, 0)).sum(),
        };
        let small = Alternatives::new((0..budgets.len()).map(|sum| {
            walk.advance(sum, |class, old, new| {
                step.cost += choice(class, new).cost - choice(class, old).cost;
                step.value += value(class, new) - value(class, old);
            });
            step
        }));
        Self {
            weights,
            components,
            trail,
            small,
            small_bound,
            unlisted: large.iter().map(|_| Unlisted::default()).collect(),
            is_stale: true,
            listed_bound: Staircase::default(),
            lower_bound: Staircase::default(),
            own_bounds: Vec::new(),
            rests: Vec::new(),
        }
    }

    /// Merges in the large components as they stand. Returns the sums that beat the least known risk at their cost.
    pub(super) fn refresh(
        &mut self,
        job: &Job<'_>,
        tables: &[Table],
        large: &[LargeComponent],
        known_risk: &(impl Fn(Cost) -> Risk + Sync),
    ) -> Vec<Solution> {
        let mut classes: Vec<Alternatives> =
            large.iter().map(|large| alternatives(&tables[large.component], &self.weights)).collect();
        self.own_bounds.clear();
        for ((unlisted, large), class) in self.unlisted.iter_mut().zip(large).zip(&classes) {
            unlisted.survey(
                &job.network.components[large.component],
                &tables[large.component],
                large,
                &self.weights,
                class,
            );
            self.own_bounds.push(class.stairs.lower(&unlisted.staircase()));
        }
        self.listed_bound = merge(job, &self.small_bound, classes.iter().map(|class| &class.stairs));
        self.lower_bound = merge(job, &self.small_bound, &self.own_bounds);
        self.rests.clear();
        self.is_stale = false;

        classes.push(self.small.clone());
        let sums = Sums::new(&classes, job.top, &job.stop);
        // A weighted loss is never above the risk, so most sums are ruled out unseen.
        let to_beat =
            |cost: Cost| known_risk(cost.max(job.lowest)).saturating_add(Risk::from(cost < job.lowest));
        let steps = wanted_steps(job, &sums.lower_bound(), job.lowest).into_iter();
        let budgets: Vec<Cost> = steps
            .filter(|step| job.least_risk(step.value) < to_beat(step.cost))
            .map(|step| step.cost)
            .collect();
        let trail = sums.trail(&budgets);
        let mut walk = Walk::new(&trail, classes.len());
        let options_of = |sum| {
            walk.advance(sum, |_, _, _| ());
            walk.options.clone()
        };
        let mut picks: Vec<Vec<usize>> = (0..budgets.len()).map(options_of).collect();
        picks.sort_by_key(|picks| picks[large.len()]);
        let pieces = picks.par_chunks(picks.len().div_ceil(rayon::current_num_threads()).max(MIN_PIECE));
        let mut plans: Vec<Solution> =
            pieces.flat_map_iter(|piece| self.plans(job, tables, large, piece, to_beat)).collect();
        plans.sort_by_key(|plan| plan.cost);
        plans
    }

    /// The plans with less risk than is `to_beat` at their cost. Each has an option for every large component, and
    /// last a sum of the small ones. Those sums must not fall.
    fn plans(
        &self,
        job: &Job<'_>,
        tables: &[Table],
        large: &[LargeComponent],
        picks: &[Vec<usize>],
        to_beat: impl Fn(Cost) -> Risk,
    ) -> Vec<Solution> {
        let mut plan = Solution::of(&job.network, &job.empty);
        let mut current: Vec<&Arc<Choice>> = job.empty.iter().collect();
        let mut choose = |plan: &mut Solution, component: usize, option: usize| {
            let new = &tables[component].choices()[option];
            plan.replace(&job.network, component, std::mem::replace(&mut current[component], new), new);
        };
        self.components.iter().for_each(|&component| choose(&mut plan, component, 0));
        let (mut walk, mut plans) = (Walk::new(&self.trail, self.components.len()), Vec::new());
        for picks in picks {
            walk.advance(picks[large.len()], |class, _, new| choose(&mut plan, self.components[class], new));
            large.iter().zip(picks).for_each(|(large, &pick)| choose(&mut plan, large.component, pick));
            if job.risk(&plan.losses) < to_beat(plan.cost) {
                plans.push(plan.clone());
            }
        }
        plans
    }

    /// Makes `rests`, by halving: each half of the large components is merged in once for all of the other half.
    pub(crate) fn prepare_rests(&mut self, job: &Job<'_>) {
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
            self.rests = all_but_one(job, self.small_bound.clone(), &self.own_bounds);
        }
    }

    /// Budgets, each with a risk that no plan within it gets under.
    pub(crate) fn proven<'a>(&'a self, job: &'a Job<'_>) -> impl Iterator<Item = (Cost, Risk)> + 'a {
        self.lower_bound.spans(job.top).map(|(step, end)| (end, job.least_risk(step.value)))
    }

    /// No sum of listed plans within a budget has a lower risk.
    pub(crate) fn on_listed(&self, job: &Job<'_>, budget: Cost) -> Risk {
        job.least_risk(self.listed_bound.at(budget))
    }

    /// The budgets in a range, but for its end, after which the bound on the listed plans falls.
    pub(crate) fn listed_steps(&self, budgets: RangeInclusive<Cost>) -> impl Iterator<Item = Cost> + '_ {
        let [first, last] = [budgets.start(), budgets.end()]
            .map(|&end| self.listed_bound.position(end).map_or(0, |at| at + 1));
        self.listed_bound.steps()[first..last].iter().map(|step| step.cost - 1)
    }

    /// No plan within a budget that has an unlisted part has a lower risk. Needs `rests`.
    pub(crate) fn on_unlisted(&self, job: &Job<'_>, budget: Cost) -> Risk {
        let parts = self.unlisted.iter().zip(&self.rests);
        let bounds = parts.flat_map(|(part, rest)| {
            part.spans.iter().map(|span| span.lower_bound + rest.at(budget - span.start))
        });
        job.least_risk(bounds.fold(f64::INFINITY, f64::min))
    }
}

/// A bound on the sums. When time is up it is made coarser, to be done at once.
fn merge<'a>(job: &Job<'_>, first: &Staircase, others: impl IntoIterator<Item = &'a Staircase>) -> Staircase {
    others.into_iter().fold(first.clone(), |sum, other| {
        let limit = if job.stop.is_due() { MAX_STEPS / 8 } else { MAX_STEPS };
        sum.thinned(limit).plus(other, job.top)
    })
}
