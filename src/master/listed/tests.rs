//! Made-up tables, against every sum of their plans and against the solver's LP.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense};

use super::goal::Goal;
use super::node::Plan;
use super::priced::Priced;
use super::search::Search;
use super::{Core, Target, close};
use crate::component::Table;
use crate::instance::Instance;
use crate::master::case::{Case, seeds};
use crate::master::{Job, OpenBudget, Solution};
use crate::recourse::{Choice, Cost, Stop};
use crate::risk::Risk;
use crate::risk::vector::{self, dot};

/// Only its scenarios, its tail and its floors matter. Its demands exceed any sum of the made-up losses.
fn setting(seed: u64) -> (Case, Instance) {
    let mut case = Case::random(seed, 4, 3);
    case.demands.iter_mut().flatten().for_each(|demand| *demand = 50_000_000);
    let case = if seed % 3 == 2 { case.in_the_field(seed) } else { case };
    let instance = case.instance();
    (case, instance)
}

/// Small ranges make ties common, and some tables are twins. The last holds what the floors allow.
fn tables(job: &Job<'_>, seed: u64) -> Vec<Table> {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let (most, dearest) = (*[3, 40, 5_000_000].choose(random).unwrap(), *[1, 4, 900].choose(random).unwrap());
    let plan = |cost: Cost, losses: Vec<f64>| {
        Arc::new(Choice { open: Vec::new(), cost, losses, lower_bounds: None, witnesses: Vec::new() })
    };
    let mut tables: Vec<Table> = Vec::new();
    for _ in 0..random.random_range(3..=8) {
        let losses = |random: &mut ChaCha8Rng, step: i64| {
            (0..job.network.width()).map(|_| (random.random_range(0..=most) / step) as f64).collect()
        };
        let mut table = Table::new(plan(0, losses(random, 1)));
        for step in 1..=random.random_range(0..=3) {
            table.insert(plan(random.random_range(1..=step * dearest), losses(random, step)));
        }
        tables.push(tables.last().filter(|_| random.random_bool(0.3)).cloned().unwrap_or(table));
    }
    let mut allowed = vec![0.0; job.network.totals.len()];
    allowed.resize(job.network.width(), -((tables.len() as i64 * most / 3) as f64));
    tables.push(Table::new(plan(0, allowed)));
    tables
}

/// The cost and the losses of every sum.
fn sums(job: &Job<'_>, tables: &[Table]) -> Vec<(Cost, Vec<f64>)> {
    tables.iter().fold(vec![(0, vec![0.0; job.network.width()])], |sums, table| {
        let plus = |(cost, losses): &(Cost, Vec<f64>), plan: &Arc<Choice>| {
            let mut losses = losses.clone();
            vector::add(&mut losses, &plan.losses);
            (cost + plan.cost, losses)
        };
        sums.iter().flat_map(|sum| table.choices().iter().map(|plan| plus(sum, plan))).collect()
    })
}

fn open_budget(job: &Job<'_>, tables: &[Table], budget: Cost) -> OpenBudget {
    let incumbent = Arc::new(Solution::of(&job.network, tables.iter().map(|table| &table.choices()[0])));
    OpenBudget { budget, level: job.risk(&incumbent.losses), lower_bound: 0, incumbent }
}

/// Floors are left out: they go to the solver first, whose model needs real components.
#[test]
fn a_run_of_budgets_is_closed_at_the_best_of_all_sums() {
    let mut beyond_weights = 0;
    for seed in seeds(600).filter(|seed| seed % 3 != 2) {
        let (case, instance) = setting(seed);
        let job = Job::new(&instance, case.level(), None, 0.0, Stop::never()).unwrap();
        let tables = tables(&job, seed);
        let risks: Vec<(Cost, Risk)> =
            sums(&job, &tables).iter().map(|own| (own.0, job.risk(&own.1))).collect();
        let top = risks.iter().map(|own| own.0).max().unwrap();
        let run: Vec<_> =
            (0..=top).step_by(1 + top as usize / 12).map(|own| open_budget(&job, &tables, own)).collect();
        let targets: Vec<_> =
            run.iter().map(|open_budget| Target { open_budget, attempts: 0, expected: 0 }).collect();
        for (own, verdict) in run.iter().zip(close(&job, &tables, &targets).unwrap()) {
            let least = risks.iter().filter(|sum| sum.0 <= own.budget).map(|sum| sum.1).min().unwrap();
            let best = verdict.best.as_ref().unwrap_or(&own.incumbent);
            assert!(verdict.is_closed && best.cost <= own.budget, "seed {seed}");
            assert_eq!((job.risk(&best.losses), verdict.lower_bound), (least, least), "seed {seed}");
            beyond_weights += usize::from(job.least_risk(verdict.dual) < least);
        }
    }
    assert!(beyond_weights > 500, "{beyond_weights}");
}

/// Each search is given more work than the last, and goes on from the bound that it has reached.
#[test]
fn the_search_alone_never_passes_the_best_sum_and_ends_at_it() {
    let (mut paused, mut with_floors) = (0, 0);
    for seed in seeds(400) {
        let (case, instance) = setting(seed);
        let job = Job::new(&instance, case.level(), None, 0.0, Stop::never()).unwrap();
        let tables = tables(&job, seed);
        let sums = sums(&job, &tables);
        let own = open_budget(&job, &tables, sums[sums.len() / 2].0);
        let least = sums.iter().filter(|sum| sum.0 <= own.budget).map(|sum| job.risk(&sum.1)).min().unwrap();
        let (core, mut goal) = (Core::new(&job, &tables, own.budget), Goal::new(&job, &own));
        let plans = Plan::within(&core, own.budget);
        let mut search = Search::new(&core, &plans, &goal, job.tail_weights(&own.incumbent.losses));
        let (mut lower_bound, mut work) = (0, 64);
        while lower_bound < goal.level {
            (lower_bound, work) = (search.deepen(&mut goal, lower_bound, 0, work), 2 * work);
            assert!(lower_bound <= least, "seed {seed}");
            paused += usize::from(lower_bound < goal.level);
        }
        let best = goal.best.map_or(Solution::clone(&own.incumbent), |picks| core.solution(&job, &picks));
        assert!(best.cost <= own.budget && job.risk(&best.losses) == least, "seed {seed}");
        with_floors += usize::from(own.level == job.barred && least < job.barred);
    }
    assert!(paused > 200 && with_floors > 5, "{paused} pauses, {with_floors} under floors");
}

/// The least risk of a mix of each table's plans, by the rows of Rockafellar and Uryasev. `None` if no mix meets the floors.
fn least_mixed_risk(job: &Job<'_>, plans: &[Vec<&Arc<Choice>>], budget: Cost) -> Option<f64> {
    let mut model = Model::new(Sense::Minimize);
    let mut shares = Vec::new();
    for group in plans {
        let own: Vec<_> = group.iter().map(|&plan| (model.add_continuous(0.0, 0.0..), plan)).collect();
        model.add_row(Constraint::equal(own.iter().map(|own| (own.0, 1.0)), 1.0));
        shares.extend(own);
    }
    model.add_row(Constraint::at_most(shares.iter().map(|own| (own.0, own.1.cost as f64)), budget as f64));
    let edge = model.add_continuous(job.tail.mass() as f64, 0.0..);
    for column in 0..job.network.width() {
        let excess = job.tail.weights().get(column).map(|&weight| model.add_continuous(weight as f64, 0.0..));
        let slack = excess.into_iter().flat_map(|excess| [(excess, -1.0), (edge, -1.0)]);
        model.add_row(Constraint::at_most(
            shares.iter().map(|own| (own.0, own.1.losses[column])).chain(slack),
            0.0,
        ));
    }
    let mut lp = Lp::new(&model).unwrap();
    (lp.solve(&job.settings()).unwrap() == LpStatus::Optimal).then(|| lp.objective())
}

#[test]
fn the_best_weights_prove_what_the_lp_does_and_their_merge_is_the_least_weighted_sum() {
    let mut fractional = 0;
    for seed in seeds(400) {
        let (case, instance) = setting(seed);
        let job = Job::new(&instance, case.level(), None, 0.0, Stop::never()).unwrap();
        let tables = tables(&job, seed);
        let sums = sums(&job, &tables);
        let budget = sums[sums.len() / 2].0;
        let own = open_budget(&job, &tables, budget).aiming_at(job.barred);
        let (core, goal) = (Core::new(&job, &tables, budget), Goal::new(&job, &own));
        let options: Vec<_> = core.groups.iter().map(|group| group.options.to_vec()).collect();
        let Some(expected) = least_mixed_risk(&job, &options, budget) else { continue };
        let plans = Plan::within(&core, budget);
        let search = Search::new(&core, &plans, &goal, job.tail_weights(&own.incumbent.losses));
        let (weights, slack) = (search.weights(), 1e-4 + 1e-9 * expected);
        // The floors' weights have limits, which the LP's duals have not.
        let is_limited =
            weights[job.network.totals.len()..].iter().zip(&job.floor_weights).any(|(a, b)| a == b);
        assert!(
            search.bound <= expected + slack && (is_limited || search.bound >= expected - slack),
            "seed {seed}"
        );

        let limits = job.tail.weights().iter().map(|&limit| limit as f64);
        assert!(
            weights.iter().zip(limits.clone()).all(|(own, limit)| (0.0..=limit).contains(own)),
            "seed {seed}"
        );
        assert!(job.scenarios(&weights).iter().sum::<f64>() <= job.tail.mass() as f64 + 1e-12, "seed {seed}");
        fractional += usize::from(
            weights.iter().zip(limits).filter(|&(&own, limit)| own > 0.0 && own < limit).count() > 1,
        );

        let least = sums
            .iter()
            .filter(|sum| sum.0 <= budget)
            .map(|sum| dot(&weights, &sum.1))
            .fold(f64::MAX, f64::min);
        let merged = Priced::new(&core, &weights, budget..=budget).merged_bound(least + 1.0);
        assert!((merged - least).abs() <= slack, "seed {seed}: {merged} for {least}");
    }
    assert!(fractional > 60, "{fractional}");
}
