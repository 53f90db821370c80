//! Every exact method against brute force.

mod field;
mod polish;
mod trace;

use clap::ValueEnum;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::biobjective::Method;
use crate::instance::{AssignmentRule, NewPlace, NewSite, Reach};
use crate::master::Forced;
use crate::master::case::{Case, FORMULATIONS, seeds};

fn options(case: &Case) -> Options {
    Options { level: case.level(), threads: 1, ..Options::default() }
}

/// Solves as if no component were small enough to be listed.
fn solve_by(forced: Forced, instance: &Instance, options: &Options) -> Result<Frontier, Error> {
    run(&Job { forced: Some(forced), ..job(instance, options)? }, options)
}

/// A random case, and the formulation whose turn it is.
fn case_and_formulation(seed: u64, most_places: usize, most_sites: usize) -> (Case, Forced) {
    let (_, forced, has_capacities) = FORMULATIONS[(seed / 4) as usize % FORMULATIONS.len()];
    (Case::random(seed, most_places, most_sites).with_capacities(has_capacities), forced)
}

/// The frontier's pairs, once each plan has been shown to be what it claims.
fn real_pairs(case: &Case, instance: &Instance, frontier: &Frontier) -> Vec<(f64, f64)> {
    let pair = |plan: &Plan| {
        let open: Vec<usize> = plan.open().iter().map(|site| site.index()).collect();
        let is_open = |site| open.contains(&site);
        assert!(case.allows(is_open) && case.is_fair(is_open), "{open:?}: {case:?}");
        let loss = |scenario| {
            if case.field.rule == AssignmentRule::Split {
                return field::split_loss(case, plan, scenario);
            }
            let sent: Vec<_> =
                plan.assignment(instance, scenario).iter().map(|to| to.map(Site::index)).collect();
            let allowed = |(place, to): (usize, &Option<usize>)| {
                to.is_none_or(|site| open.contains(&site) && case.is_in_reach(place, site, scenario))
            };
            assert!(sent.iter().enumerate().all(allowed));
            if case.field.rule == AssignmentRule::Nearest {
                let mut needy = (0..sent.len()).filter(|&place| case.demands[scenario][place] > 0);
                assert!(needy.all(|place| sent[place] == case.nearest(place, scenario, is_open)), "{case:?}");
            }
            case.loss(scenario, &sent)
        };
        let losses: Vec<u32> = (0..case.demands.len()).map(loss).collect();
        assert!(plan.losses().eq(losses.iter().map(|&loss| loss.into())), "{case:?}");
        let pair = (plan.cost().to_f64(), plan.cvar());
        assert_eq!(pair, (case.cost(open.into_iter()).into(), case.cvar(&losses)), "{case:?}");
        pair
    };
    frontier.points().iter().map(Point::plan).map(pair).collect()
}

#[track_caller]
fn assert_proves(case: &Case, frontier: Result<Frontier, Error>, expected: &[(f64, f64)], seed: u64) {
    let frontier = frontier.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    assert_eq!(real_pairs(case, &case.instance(), &frontier), expected, "seed {seed}: {case:?}");
    assert!(frontier.is_complete(), "seed {seed}: {case:?}");
    assert!(frontier.points().iter().all(|point| point.lower_bound() == point.plan().cvar()), "seed {seed}");
}

#[test]
fn the_default_method_agrees_with_brute_force_by_tables_and_by_each_formulation() {
    for seed in seeds(300) {
        for (_, forced, has_capacities) in FORMULATIONS {
            let case = Case::random(seed, 7, 7).with_capacities(has_capacities);
            let (instance, expected) = (case.instance(), case.frontier());
            assert_proves(&case, solve(&instance, &options(&case)), &expected, seed);
            assert_proves(&case, solve_by(forced, &instance, &options(&case)), &expected, seed);
        }
    }
}

/// Plans then differ by less than the solver can tell, so that it may give bounds but no last word.
#[test]
fn demands_in_the_hundreds_of_millions_that_differ_by_one_give_the_true_frontier() {
    for seed in seeds(90) {
        let (mut case, forced) = case_and_formulation(seed, 6, 7);
        case.demands.iter_mut().flatten().for_each(|demand| *demand = 400_000_000 + *demand % 3);
        case.sites
            .iter_mut()
            .flat_map(|site| {
                site.capacities.iter_mut().chain([&mut site.capacity]).flatten().filter(|most| **most > 0)
            })
            .for_each(|most| *most = 800_000_000 + *most % 5);
        let (instance, expected) = (case.instance(), case.frontier());
        assert_proves(&case, solve_by(forced, &instance, &options(&case)), &expected, seed);
    }
}

#[test]
fn each_exact_method_of_the_paper_agrees_with_brute_force() {
    for seed in seeds(60) {
        let case = Case::random(seed, 6, 5);
        let (instance, expected) = (case.instance(), case.frontier());
        for model in [RiskModel::Classical, RiskModel::Subset].map(Some) {
            for method in [Method::Epsilon, Method::BalancedBox].map(Some) {
                for recourse in [Recourse::Auto, Recourse::Assignment] {
                    let options = Options { model, method, recourse, ..options(&case) };
                    assert_proves(&case, solve(&instance, &options), &expected, seed);
                }
            }
        }
    }
}

/// Every fourth case has demands in the millions.
#[test]
fn a_sweep_of_the_papers_rows_agrees_with_brute_force_without_any_additions() {
    for seed in seeds(120) {
        let mut case = Case::random(seed, 7, 7);
        if seed % 4 == 3 {
            let capacities =
                case.sites.iter_mut().flat_map(|site| site.capacities.iter_mut().chain([&mut site.capacity]));
            case.demands
                .iter_mut()
                .flatten()
                .chain(capacities.flatten())
                .for_each(|amount| *amount *= 30_011);
        }
        let (instance, expected) = (case.instance(), case.frontier());
        let is_left_out = |at: u64| (seed / 3).wrapping_mul(0x9e37_79b9) >> (2 * at) & 3 == 0;
        let without = (0..).zip(Addition::value_variants()).filter(|&(at, _)| is_left_out(at));
        let mut options = Options {
            recourse: Recourse::Assignment,
            initial_cut: seed % 5 > 0,
            without: without.map(|(_, &addition)| addition).collect(),
            method: Some([Method::Epsilon, Method::BalancedBox][seed as usize % 2]),
            model: Some([RiskModel::Subset, RiskModel::Subset, RiskModel::Classical][seed as usize % 3]),
            ..options(&case)
        };
        assert_proves(&case, solve(&instance, &options), &expected, seed);
        options.method = Some(Method::Matheuristic);
        let near = solve(&instance, &options).unwrap();
        let pairs = real_pairs(&case, &instance, &near);
        let least = |cost: f64| expected[expected.partition_point(|best| best.0 <= cost) - 1].1;
        assert!(
            near.points().iter().zip(pairs).all(|(point, pair)| point.lower_bound() <= least(pair.0)),
            "seed {seed}"
        );
    }
}

/// Demands of a few units put many plans exactly one step from a limit that a sweep has set.
#[test]
fn a_sweep_misses_no_plan_that_is_better_by_a_single_step() {
    for seed in seeds(150) {
        let mut case = Case::random(seed, 7, 7);
        case.demands.iter_mut().flatten().for_each(|demand| *demand %= 3);
        (case.chances, case.tail) = (None, 1);
        let (instance, expected) = (case.instance(), case.frontier());
        for method in [Method::Epsilon, Method::BalancedBox].map(Some) {
            assert_proves(&case, solve(&instance, &Options { method, ..options(&case) }), &expected, seed);
        }
    }
}

#[test]
fn a_sweep_tells_apart_large_costs_that_differ_by_little() {
    for seed in seeds(80) {
        let mut case = Case::random(seed, 6, 6);
        for (site, number) in case.sites.iter_mut().zip(seed as u32..) {
            site.cost = 100_000_000 * (1 + site.cost % 3) + number * 7 % 4;
        }
        let capacities =
            case.sites.iter_mut().flat_map(|site| site.capacities.iter_mut().chain([&mut site.capacity]));
        case.demands.iter_mut().flatten().chain(capacities.flatten()).for_each(|amount| *amount *= 30_011);
        let (instance, expected) = (case.instance(), case.frontier());
        for method in [Method::Epsilon, Method::BalancedBox].map(Some) {
            assert_proves(&case, solve(&instance, &Options { method, ..options(&case) }), &expected, seed);
        }
    }
}

#[test]
fn the_inexact_methods_give_real_plans_that_the_true_frontier_matches() {
    for seed in seeds(60) {
        let case = Case::random(seed, 6, 6);
        let (instance, whole) = (case.instance(), case.frontier());
        let recourse = [Recourse::Auto, Recourse::Assignment][seed as usize % 2];
        for (model, method) in
            [(RiskModel::Classical, Method::Matheuristic), (RiskModel::SubsetFixed, Method::Epsilon)]
        {
            let options = Options { model: Some(model), method: Some(method), recourse, ..options(&case) };
            let frontier = solve(&instance, &options).unwrap();
            let pairs = real_pairs(&case, &instance, &frontier);
            assert!(pairs.iter().all(|pair| whole.iter().any(|best| best.0 <= pair.0 && best.1 <= pair.1)));
            assert!(!frontier.is_complete() || pairs == whole, "seed {seed}");
        }
    }
}

#[test]
fn trees_and_tables_agree_on_larger_cases() {
    for seed in seeds(60) {
        let (case, forced) = case_and_formulation(seed, 18, 13);
        let instance = case.instance();
        let listed = real_pairs(&case, &instance, &solve(&instance, &options(&case)).unwrap());
        assert_proves(&case, solve_by(forced, &instance, &options(&case)), &listed, seed);
        let swept = solve(&instance, &Options { model: Some(RiskModel::Subset), ..options(&case) });
        assert_proves(&case, swept, &listed, seed);
    }
}

/// So many villages, each with its own site, that no core has room for all. The worse of two scenarios counts.
#[test]
fn hundreds_of_components_agree_with_dynamic_programming() {
    for seed in seeds(3) {
        let (villages, most) = (450, [2, 9, 14][seed as usize % 3]);
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let demands: Vec<[u32; 2]> =
            (0..villages).map(|_| [(); 2].map(|()| random.random_range(1..=most))).collect();
        let (mut builder, mut pairs) = (Instance::builder(), Vec::new());
        // For each number of sites: the pairs of losses that no other beats.
        let mut fronts = vec![vec![[0, 0]]];
        for (number, &demand) in demands.iter().enumerate() {
            let place = builder.add_place(NewPlace::new(number.to_string(), demand));
            pairs.push((place, builder.add_site(NewSite::new(number.to_string()))));
            fronts.push(Vec::new());
            for sites in (0..fronts.len()).rev() {
                let closed = fronts[sites].iter().map(|loss| [loss[0] + demand[0], loss[1] + demand[1]]);
                let mut front: Vec<[u32; 2]> =
                    fronts[..sites].last().into_iter().flatten().copied().chain(closed).collect();
                front.sort();
                front.dedup_by(|later, kept| later[1] >= kept[1]);
                fronts[sites] = front;
            }
        }
        let least = fronts.iter().map(|front| front.iter().map(|loss| loss[0].max(loss[1])).min().unwrap());
        let options = Options { level: RiskLevel::Tail(1.into()), threads: 1, ..Options::default() };
        let frontier = solve(&builder.build(Reach::Pairs(pairs)).unwrap(), &options).unwrap();
        assert!(frontier.is_complete(), "seed {seed}");
        assert!(frontier.points().iter().map(|point| point.plan().cvar() as u32).eq(least), "seed {seed}");
    }
}

#[test]
fn a_range_of_budgets_gives_the_best_plan_for_each() {
    for seed in seeds(200) {
        let (case, forced) = case_and_formulation(seed, 7, 6);
        let (instance, whole) = (case.instance(), case.frontier());
        let dearest = whole[whole.len() - 1].0 as u64 + 2;
        let (low, width) = (seed * 7919 % dearest, seed % 3 * dearest / 3);
        let within = |budget: u64| whole.partition_point(|pair| pair.0 <= budget as f64);
        let expected = &whole[within(low) - 1..within(low + width)];
        let options =
            Options { budget: Some((low as u32).into()..=((low + width) as u32).into()), ..options(&case) };
        assert_proves(&case, solve(&instance, &options), expected, seed);
        assert_proves(&case, solve_by(forced, &instance, &options), expected, seed);
        let swept = solve(&instance, &Options { method: Some(Method::BalancedBox), ..options });
        assert_proves(&case, swept, expected, seed);
    }
}

#[test]
fn a_run_that_stops_short_brackets_the_true_frontier() {
    let mut incomplete = 0;
    for seed in seeds(200) {
        let (case, forced) = case_and_formulation(seed, 7, 7);
        let (instance, whole) = (case.instance(), case.frontier());
        let empty = evaluate(&instance, case.level(), &[]).unwrap().cvar();
        let loose = Options { gap: 0.1, ..options(&case) };
        let hurried = Options { time_limit: Some(std::time::Duration::ZERO), ..options(&case) };
        for (options, allowed) in [(&loose, 0.1), (&hurried, 1.0)] {
            for frontier in
                [solve(&instance, options).unwrap(), solve_by(forced, &instance, options).unwrap()]
            {
                let pairs = real_pairs(&case, &instance, &frontier);
                let next_costs = pairs.iter().skip(1).map(|pair| pair.0).chain([f64::INFINITY]);
                for (point, next_cost) in frontier.points().iter().zip(next_costs) {
                    let best = whole[whole.partition_point(|pair| pair.0 < next_cost) - 1].1;
                    assert!(point.lower_bound() <= best, "seed {seed}: {case:?}");
                    assert!(point.plan().cvar() - point.lower_bound() <= frontier.gap() * empty + 1e-9);
                }
                assert!(frontier.gap() <= allowed, "seed {seed}");
                assert!(!frontier.is_complete() || pairs == whole, "seed {seed}");
                incomplete += usize::from(!frontier.is_complete());
            }
        }
    }
    assert!(incomplete > 100, "only {incomplete} runs stopped short");
}

#[test]
fn a_plan_evaluates_to_the_risk_that_the_frontier_gave_it() {
    for seed in seeds(100) {
        let case = Case::random(seed, 7, 7);
        let instance = case.instance();
        for point in solve(&instance, &options(&case)).unwrap().points() {
            let plan = evaluate(&instance, case.level(), &point.plan().open()).unwrap();
            assert_eq!((plan.cost(), plan.cvar()), (point.plan().cost(), point.plan().cvar()));
        }
    }
}

#[test]
fn no_more_threads_are_started_than_there_are_cores() {
    let (case, cores) = (Case::random(0, 7, 7), std::thread::available_parallelism().unwrap().get());
    let (sender, counts) = std::sync::mpsc::channel();
    let count = move |_| sender.send(rayon::current_num_threads()).unwrap();
    let progress = Some(ProgressHook::new(count));
    solve(&case.instance(), &Options { threads: cores + 1000, progress, ..options(&case) }).unwrap();
    assert_eq!(counts.try_recv(), Ok(cores));
}
