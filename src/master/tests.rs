//! Each formulation's search, and the solver's model of a budget, against every set of sites.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::case::{Case, FORMULATIONS, SiteData, seeds};
use super::job::Forced;
use super::{Decomposition, Job, OpenBudget, Solution, Submission};
use crate::component::{Formulation, Search, Table, Task, Weights};
use crate::instance::{AssignmentRule, Instance};
use crate::recourse::{Choice, Component, Cost, Evaluator, Stop};
use crate::risk::Risk;

fn job<'a>(case: &Case, instance: &'a Instance, forced: Forced) -> Job<'a> {
    Job { forced: Some(forced), ..Job::new(instance, case.level(), None, 0.0, Stop::never()).unwrap() }
}

fn task(job: &Job<'_>, number: usize, table: &Table, weights: &Weights, budget: Cost) -> Task {
    let (network, table, weights, stop) =
        (job.network.clone(), table.clone(), weights.clone(), job.stop.clone());
    Task { network, number, table, weights, budget, goal: 0.0, enumerate: false, work: 1, stop }
}

/// Every plan of a component within a budget. They are small enough for the recourse to be exact.
fn all_plans(component: &Component, budget: Cost) -> Vec<Choice> {
    let plan = |set: u32| {
        let added =
            (component.free..component.sites.len()).filter(|site| set >> (site - component.free) & 1 == 1);
        let open = (0..component.free).chain(added).map(|site| site as u32).collect();
        Evaluator::default().choice_now(component, open)
    };
    (0..1 << component.candidates().len()).map(plan).filter(|plan| plan.cost <= budget).collect()
}

/// The larger components get a diagram. All are listed in instalments, each of which goes on where the last has paused.
#[test]
fn a_table_matches_or_beats_every_set_of_sites_that_it_claims_to() {
    let (mut large, mut paused) = (0, 0);
    for seed in seeds(60) {
        let case = Case::random(seed, 30, 16);
        let case = if seed % 2 == 0 { case } else { case.in_the_field(seed) };
        let instance = case.instance();
        let job = job(&case, &instance, Formulation::choose);
        for (component, empty) in job.network.components.iter().zip(&job.empty) {
            let (plans, mut table) = (all_plans(component, Cost::MAX), Table::new(empty.clone()));
            let (mut work, mut checked) = (64, 0);
            while !table.is_complete() && work < 1 << 40 {
                table.list(component, Cost::MAX, work, &job.stop);
                for plan in plans.iter().filter(|plan| (checked..table.listed_below()).contains(&plan.cost)) {
                    assert!(table.dominator(plan.cost, &plan.losses).is_some(), "seed {seed}: {plan:?}");
                }
                (checked, work, paused) =
                    (table.listed_below(), 2 * work, paused + usize::from(!table.is_complete()));
            }
            large += usize::from(table.is_complete() && component.candidates().len() >= 9);
        }
    }
    assert!(large >= 8 && paused > 100, "{large} large components, {paused} pauses");
}

/// The turns are short, so that searches pause in every phase. Every other one goes on past its best plan.
#[test]
fn after_each_turn_every_plan_is_matched_or_above_the_bound() {
    for (name, forced, has_capacities) in FORMULATIONS {
        let (mut paused, mut past_the_best) = (0, 0);
        for seed in seeds(240) {
            let case = Case::random(seed, 12, 9).with_capacities(has_capacities);
            let case = if seed % 4 < 2 { case } else { case.in_the_field(seed) };
            let instance = case.instance();
            let job = job(&case, &instance, forced);
            let mut heaviest = job.tail_weights(&job.network.totals);
            heaviest[instance.scenarios()..].fill((seed % 5) as f64);
            let share = if seed % 3 == 0 { 0.7 } else { 1.0 };
            let weights = job.weights(heaviest.iter().map(|weight| share * weight).collect());
            for (number, (component, empty)) in job.network.components.iter().zip(&job.empty).enumerate() {
                if component.places.is_empty() {
                    continue;
                }
                let budget = component.costs.iter().sum::<Cost>() * (1 + seed as Cost % 3) / 4;
                let (plans, mut table) = (all_plans(component, budget), Table::new(empty.clone()));
                let best = plans.iter().map(|plan| weights.value(&plan.losses)).fold(f64::INFINITY, f64::min);
                let mut search = Search::new(forced(component, &job.stop), component, &weights, None, 0);
                let goal = if seed % 2 == 0 { weights.meeting(best) } else { 1.5 * best + 2.0 };
                let mut lower_bound = f64::NEG_INFINITY;
                for turn in 0.. {
                    assert!(turn < 500, "{name}, seed {seed}: {lower_bound} does not reach {goal}");
                    let enumerate = lower_bound >= weights.meeting(best);
                    let task = Task {
                        goal,
                        enumerate,
                        work: 64 << turn.min(16),
                        ..task(&job, number, &table, &weights, budget)
                    };
                    let findings = search.advance(task).unwrap();
                    findings.choices.into_iter().for_each(|choice| _ = table.insert(choice));
                    lower_bound = lower_bound.max(findings.lower_bound);
                    for plan in plans.iter().filter(|plan| weights.value(&plan.losses) < lower_bound) {
                        assert!(
                            table.dominator(plan.cost, &plan.losses).is_some(),
                            "{name}, seed {seed}: {plan:?}"
                        );
                        past_the_best += usize::from(weights.value(&plan.losses) > best);
                    }
                    if lower_bound >= goal {
                        break;
                    }
                    paused += 1;
                }
            }
        }
        assert!(paused > 20 && past_the_best > 20, "{name}: {paused} pauses, {past_the_best} further plans");
    }
}

/// With or without the neighbourhoods, and with little work or enough.
#[test]
fn the_model_of_a_budget_bounds_the_best_plan_and_finds_it() {
    for (name, forced, has_capacities) in FORMULATIONS {
        let mut improved = 0;
        for seed in seeds(150) {
            let case = Case::random(seed, 7, 7).with_capacities(has_capacities);
            let (instance, frontier) = (case.instance(), case.frontier());
            let job = job(&case, &instance, forced);
            let (cost, cvar) = frontier[seed as usize % frontier.len()];
            let least = (cvar / job.tail.cvar(1)).round() as Risk;
            let mut decomposition = Decomposition::new(&job, None);
            decomposition.refresh(&[0], &|_| job.empty_risk);
            let open_budget = OpenBudget {
                budget: cost as Cost / job.network.cost_step,
                level: if seed % 2 == 0 { job.empty_risk } else { least + 1 },
                lower_bound: 0,
                incumbent: Arc::new(Solution::of(&job.network, &job.empty)),
            };
            let work = if seed % 5 == 0 { 300 } else { 1 << 30 };
            let neighbours = (seed % 3 == 0).then(|| [(); 2].map(|()| open_budget.incumbent.clone()));
            let dearer =
                OpenBudget { budget: open_budget.budget + 1, level: job.empty_risk, ..open_budget.clone() };
            let chain = [&open_budget, &dearer].map(|open_budget| Submission {
                open_budget,
                weighting: 0,
                work,
                neighbours: neighbours.clone(),
            });
            let attempt =
                decomposition.branch_and_cut(&chain[..1 + seed as usize / 2 % 2]).unwrap().swap_remove(0);
            assert!(attempt.lower_bound <= least, "{name}, seed {seed}: {case:?}");
            let mut found = open_budget.level;
            for plan in attempt.plans.iter().map(|choices| Solution::of(&job.network, choices)) {
                assert!(
                    plan.cost <= open_budget.budget && job.risk(&plan.losses) >= least,
                    "{name}, seed {seed}"
                );
                found = found.min(job.risk(&plan.losses));
            }
            if attempt.has_ended {
                assert_eq!((attempt.lower_bound, found), (least, least), "{name}, seed {seed}: {case:?}");
            }
            improved += usize::from(found < open_budget.level);
        }
        assert!(improved > 40, "{name}: only {improved} budgets got a plan");
    }
}

/// Sites that two or three places fill, so that the pattern LP hides waste in odd cycles.
fn tight_case(seed: u64) -> Case {
    let (random, mut case) = (&mut ChaCha8Rng::seed_from_u64(seed), Case::random(seed, 1, 1));
    let (places, sites, scenarios) = (12, 7, case.demands.len());
    case.demands =
        (0..scenarios).map(|_| (0..places).map(|_| random.random_range(300..1000)).collect()).collect();
    let site =
        |_| SiteData { capacity: Some(random.random_range(1000..2000)), cost: 1, ..SiteData::default() };
    case.sites = (0..sites).map(site).collect();
    case.near = (0..places).map(|_| (0..sites).filter(|_| random.random_bool(0.5)).collect()).collect();
    case.cuts.clear();
    case
}

#[test]
fn patterns_and_their_cuts_raise_a_root_but_never_past_the_best_plan_of_any_budget() {
    let mut raised = 0;
    for seed in seeds(128) {
        let case = if seed % 2 == 0 {
            tight_case(seed)
        } else {
            tight_case(seed).in_the_field(seed).with_rule(AssignmentRule::Nearest)
        };
        let instance = case.instance();
        let job = job(&case, &instance, Formulation::choose);
        let weights = job.weights(job.tail_weights(&job.network.totals));
        for (number, (component, empty)) in job.network.components.iter().zip(&job.empty).enumerate() {
            if component.places.is_empty() {
                continue;
            }
            let (plans, table) = (all_plans(component, Cost::MAX), Table::new(empty.clone()));
            let best = |budget: Cost| {
                let within = plans.iter().filter(|plan| plan.cost <= budget);
                within.map(|plan| weights.value(&plan.losses)).fold(f64::INFINITY, f64::min)
            };
            let (budget, goal) = (5, best(5));
            let [plain, cut] = [Formulation::Flow, Formulation::Columns].map(|own| {
                let task = Task { goal, ..task(&job, number, &table, &weights, budget) };
                Search::new(own, component, &weights, None, 0).advance(task).unwrap().root
            });
            let (Some(plain), Some(cut)) = (plain, cut) else { continue };
            assert!((1..=7).all(|budget| weights.proven(cut.at(budget)) <= best(budget)), "seed {seed}");
            raised += usize::from(cut.at(budget) - plain.at(budget) > 0.3 * (goal - plain.at(budget)) + 10.0);
        }
    }
    assert!(raised > 10, "only {raised} roots were raised");
}
