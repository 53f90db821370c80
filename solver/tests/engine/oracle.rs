//! Independent answers, and the runner of the seeded property tests.

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{Format, ModelFile};
use tailcut_solver::{Feature, Lp, LpStatus, Model, Outcome, Settings, Solver, Status};

/// Runs a property on `cases` generators. A failure names the seed of its generator.
pub fn for_seeds(cases: u32, property: impl Fn(&mut ChaCha8Rng)) {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let check = |seed: u64| {
        property(&mut ChaCha8Rng::seed_from_u64(seed));
        Ok(())
    };
    TestRunner::new(config).run(&any::<u64>(), check).unwrap();
}

/// The best solution for each assignment of the integer variables that has one. These must be bounded.
pub fn enumerate(model: &Model) -> Vec<Vec<f64>> {
    let integers: Vec<_> = model.vars().filter(|&var| model.is_integer(var)).collect();
    let mut lp = (integers.len() < model.vars().len()).then(|| Lp::new(model).unwrap());
    let mut point: Vec<f64> = model.vars().map(|var| model.bounds(var).0).collect();
    let mut solutions = Vec::new();
    loop {
        if let Some(lp) = &mut lp {
            integers
                .iter()
                .for_each(|&var| lp.set_bounds(var, point[var.index()], point[var.index()]).unwrap());
            match lp.solve(&Settings::default()).unwrap() {
                LpStatus::Optimal => solutions.push(lp.values()),
                status => assert_eq!(status, LpStatus::Infeasible),
            }
        } else if model.violation(&point) < 1e-9 {
            solutions.push(point.clone());
        }
        let Some(next) = integers.iter().position(|&var| point[var.index()] < model.bounds(var).1) else {
            return solutions;
        };
        point[integers[next].index()] += 1.0;
        integers[..next].iter().for_each(|&var| point[var.index()] = model.bounds(var).0);
    }
}

pub fn best_of<'a>(model: &Model, solutions: impl IntoIterator<Item = &'a Vec<f64>>) -> Option<f64> {
    let sign = model.sense().sign();
    solutions
        .into_iter()
        .map(|point| sign * model.objective_value(point))
        .reduce(f64::min)
        .map(|best| sign * best)
}

pub fn optimum(model: &Model) -> Option<f64> {
    best_of(model, &enumerate(model))
}

pub fn solve(model: &Model, settings: &Settings) -> Outcome {
    Solver::new(model.clone()).unwrap().solve(settings).unwrap()
}

pub fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-5 + 1e-8 * a.abs()
}

/// The outcome must be the given optimum, with a solution of the model and a bound that meets it.
#[track_caller]
pub fn assert_solves(model: &Model, outcome: &Outcome, optimum: Option<f64>) {
    let Some(optimum) = optimum else {
        return assert_eq!(outcome.status(), Status::Infeasible, "{}", show(model));
    };
    assert_eq!(outcome.status(), Status::Optimal, "the optimum is {optimum} in {}", show(model));
    let values = outcome.values().unwrap();
    assert!(model.violation(values) <= 1.1e-6);
    for found in [outcome.objective().unwrap(), outcome.bound(), model.objective_value(values)] {
        assert!(is_near(found, optimum), "found {found}, not {optimum}, in {}", show(model));
    }
}

/// Plain branch-and-bound.
pub fn bare() -> Settings {
    Feature::ALL.iter().fold(Settings::default(), |settings, &feature| settings.feature(feature, false))
}

/// The model as an MPS file, for the message of a failed test.
pub fn show(model: &Model) -> String {
    format!("\n{}", ModelFile::new(model.clone()).to_text(Format::Mps).unwrap())
}
