//! Optima against the extensive form and brute force.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use tailcut::solver::{Interrupt, Model, Settings, Solver, Status};
use tailcut::stochastic::{Algorithm, Formulation, Options, Program, ProgressHook, Risk, Scenario, Solution};

use crate::case::{Case, First, is_near, seeds};

const KINDS: [First; 4] = [First::Continuous, First::Binary, First::Integer, First::Mixed];

fn check(case: &Case, solution: &Solution, seed: u64) {
    let truth = case.extensive(1.0, f64::INFINITY);
    assert_eq!(solution.status, truth.status(), "seed {seed}: {solution:?}");
    assert_eq!(solution.plan.is_some(), truth.status() == Status::Optimal, "seed {seed}");
    if let (Some(plan), Some(optimum)) = (&solution.plan, truth.objective()) {
        let ([cost, recourse], bound) = (case.check(plan), case.sense.sign() * solution.bound);
        assert!(
            is_near(cost + recourse, optimum) && is_near(bound, optimum),
            "seed {seed}: {solution:?} against {optimum}"
        );
    }
}

/// Returns what the runs have met, so that a test can insist on its rare branches.
fn check_many(
    count: u64,
    has_integer_recourse: bool,
    adjust: impl Fn(&mut Options),
) -> BTreeSet<&'static str> {
    let mut met = BTreeSet::new();
    for seed in seeds(count) {
        let case = Case::new(seed, KINDS[seed as usize % 4], has_integer_recourse, false);
        let mut options = case.options();
        adjust(&mut options);
        let solution = case.program().solve(&options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        check(&case, &solution, seed);
        met.extend([solution.status.name(), solution.algorithm.name()]);
        let (counters, is_optimal) = (solution.counters, solution.status == Status::Optimal);
        met.extend((is_optimal && counters.feasibility_cuts > 0).then_some("feasibility cuts"));
        met.extend((counters.subset_cuts > 0 && counters.optimality_cuts > 0).then_some("both cuts"));
        met.extend(
            (counters.integer_solves > 0 && solution.algorithm == Algorithm::IntegerLShaped)
                .then_some("integer cuts"),
        );
        // Cuts alone settle every linear second stage that has a least cost.
        let is_bounded =
            case.scenarios[0].columns.iter().all(|column| column.cost >= 2.0 || column.bounds[1].is_finite());
        if !has_integer_recourse && is_optimal && is_bounded && options.formulation == Formulation::Subset {
            assert_eq!(solution.algorithm, Algorithm::LShaped, "seed {seed}");
        }
    }
    met
}

fn assert_met(met: &BTreeSet<&str>, wanted: &[&str]) {
    assert!(wanted.iter().all(|name| met.contains(name)), "{met:?}");
}

#[test]
fn linear_second_stages() {
    let met = check_many(1200, false, |_| {});
    assert_met(&met, &["optimal", "infeasible", "unbounded", "feasibility cuts", "both cuts"]);
}

#[test]
fn linear_second_stages_by_the_callback_alone() {
    let met = check_many(800, false, |options| options.level_method = false);
    assert_met(&met, &["optimal", "infeasible", "unbounded", "feasibility cuts", "both cuts"]);
}

#[test]
fn integer_second_stages() {
    let met = check_many(400, true, |_| {});
    assert_met(&met, &["infeasible", "integer cuts", "growing extensive form", "extensive form"]);
}

#[test]
fn the_classical_model_and_its_export() {
    let met = check_many(150, true, |options| options.formulation = Formulation::Classical);
    assert!(
        met.contains("extensive form")
            && !met.iter().any(|name| name.contains("L-shaped") || name.contains("growing"))
    );
    for seed in seeds(100) {
        let case = Case::new(seed, First::Mixed, false, true);
        let form = case.program().extensive_form(&case.options()).unwrap();
        let found = Solver::new(form).unwrap().solve(&Settings::default()).unwrap().objective();
        let truth = case.extensive(1.0, f64::INFINITY).objective();
        assert_eq!(found.is_some(), truth.is_some(), "seed {seed}");
        assert!(
            found.zip(truth).is_none_or(|(found, truth)| is_near(case.sense.sign() * found, truth)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_binary_first_stage_against_brute_force() {
    for seed in seeds(150) {
        let case = Case::new(seed, First::Binary, true, true);
        let best = case.brute_force().iter().map(|pair| pair[0] + pair[1]).reduce(f64::min);
        let found = case
            .program()
            .solve(&case.options())
            .unwrap()
            .plan
            .map(|plan| case.sense.sign() * plan.objective());
        assert_eq!(found.is_some(), best.is_some(), "seed {seed}");
        assert!(found.zip(best).is_none_or(|(found, best)| is_near(found, best)), "seed {seed}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_digits() {
    for seed in seeds(60) {
        let case = Case::new(seed, KINDS[seed as usize % 2], seed % 4 == 1, true);
        let [one, three] = [1, 3].map(|threads| {
            let mut options = case.options();
            options.threads = threads;
            let solution = case.program().solve(&options).unwrap();
            (solution.plan, solution.bound, solution.counters)
        });
        assert_eq!(one, three, "seed {seed}");
    }
}

#[test]
fn a_run_that_is_interrupted_anywhere_claims_only_what_is_true() {
    let mut cut_short = 0;
    for seed in seeds(400) {
        let case = Case::new(seed, KINDS[seed as usize % 4], seed % 3 == 0, true);
        let (mut options, interrupt, reports) = (case.options(), Interrupt::new(), AtomicU64::new(0));
        options.interrupt = interrupt.clone();
        options.level_method = seed % 5 < 3;
        options.progress = Some(ProgressHook::new(move |_| {
            if reports.fetch_add(1, Ordering::Relaxed) == seed % 7 {
                interrupt.trigger();
            }
        }));
        let solution = case.program().solve(&options).unwrap();
        if solution.status != Status::Interrupted {
            check(&case, &solution, seed);
            continue;
        }
        cut_short += 1;
        match &solution.plan {
            Some(plan) if solution.algorithm == Algorithm::ExtensiveForm => {
                assert!(
                    case.evaluate(&plan.values).unwrap()[1] <= case.sense.sign() * plan.recourse + 1e-5,
                    "seed {seed}"
                );
            }
            plan => plan.iter().for_each(|plan| _ = case.check(plan)),
        }
        let optimum = case.extensive(1.0, f64::INFINITY).objective().unwrap_or(f64::INFINITY);
        assert!(case.sense.sign() * solution.bound <= optimum + 1e-5, "seed {seed}");
    }
    assert!(cut_short > 30, "{cut_short}");
}

#[test]
fn the_size_of_the_costs_does_not_matter() {
    for seed in seeds(150) {
        let mut case = Case::new(seed, KINDS[seed as usize % 2], false, true);
        let Some(optimum) = case.extensive(1.0, f64::INFINITY).objective() else { continue };
        let factor = [1e-3, 1e-2, 1e7][seed as usize % 3];
        let stages = case.scenarios.iter_mut().chain([&mut case.first]);
        stages.flat_map(|stage| &mut stage.columns).for_each(|column| column.cost *= factor);
        let plan = case.program().solve(&case.options()).unwrap().plan.unwrap();
        assert!(
            is_near(case.sense.sign() * plan.objective() / factor, optimum),
            "seed {seed}: {plan:?} against {optimum}"
        );
    }
}

#[test]
fn a_program_that_does_not_fit_together_is_refused() {
    let (mut first, mut second) = (Model::default(), Model::default());
    let x = first.add_continuous(1.0, 0.0..);
    let (stock, short) = (second.add_continuous(0.0, ..), second.add_continuous(3.0, 0.0..));
    let (need, range) =
        (second.add_row((stock + short).geq(1)), second.add_row((stock + short).between(0.0, 9.0)));
    let refuses = |links: &[_], scenario: Scenario, words: &str| {
        let message = Program::new(first.clone(), &second, links, [scenario]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    };
    let (link, sure) = ([(x, stock)], || Scenario::new(1.0));
    refuses(&link, Scenario::new(0.9), "add up to 0.9");
    refuses(&link, Scenario::new(f64::NAN), "from 0 to 1");
    refuses(&link, sure().side(need, f64::INFINITY), "a side of row 0");
    refuses(&link, sure().side(range, 2.0), "give both");
    refuses(&link, sure().cost(short, f64::NAN), "the cost of variable 1");
    refuses(&link, sure().bounds(stock, 0.0, 1.0), "belongs to the first stage");
    refuses(&[(x, short)], sure(), "must be 0");
    refuses(&[(short, stock)], sure(), "a link must name");
    refuses(&[(x, stock), (x, stock)], sure(), "two links");
    let mut options = Options::default();
    options.risk = Risk::cvar(1.0);
    let program = Program::new(first.clone(), &second, &link, [sure()]).unwrap();
    assert!(program.solve(&options).unwrap_err().to_string().contains("below 1"));
}
