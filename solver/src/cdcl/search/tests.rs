//! The search against enumeration. A wrong nogood seldom changes an answer, so each is held against every solution.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Answer, Cdcl};
use crate::cdcl::literal::Literal;
use crate::problem::Problem;

/// General integers, then binaries that may form a choice, under rows that a hidden point nearly meets.
fn draw(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let (integers, binaries) = *[(0, 12), (5, 0), (3, 4), (3, 7)].choose(rng).unwrap();
    let unit = *[1.0, 1.0, 0.1, 1e4, std::f64::consts::PI].choose(rng).unwrap();
    for var in 0..integers + binaries {
        let lower = if var < integers { rng.random_range(-3..2) } else { 0 };
        let upper = lower + if var < integers { rng.random_range(0..8) } else { 1 };
        problem.push_var(f64::from(rng.random_range(-9..10)) * unit, lower.into(), upper.into(), true);
    }
    let mut hidden: Vec<f64> = (0..problem.vars())
        .map(|var| rng.random_range(problem.lower[var]..=problem.upper[var]).round())
        .collect();
    if binaries == 7 {
        problem.push_row((integers..integers + binaries).map(|var| (var, 1.0)), 1.0, 1.0);
        hidden[integers..].fill(0.0);
        hidden[integers + rng.random_range(0..binaries)] = 1.0;
    }
    for _ in 0..rng.random_range(2..14) {
        let (density, largest) = (*[0.3, 0.5, 0.9].choose(rng).unwrap(), *[1, 3, 20].choose(rng).unwrap());
        let mut terms: Vec<_> = (0..problem.vars())
            .map(|var| (var, f64::from(rng.random_range(-largest..=largest)) * unit))
            .collect();
        terms.retain(|term| term.1 != 0.0 && rng.random_bool(density));
        let at: f64 = terms.iter().map(|&(var, a)| a * hidden[var]).sum();
        let lower = if rng.random_bool(0.15) { at } else { f64::NEG_INFINITY };
        problem.push_row(terms, lower, at + unit * f64::from(rng.random_range(-1..2 * largest)));
    }
    problem
}

/// Each solution with its cost.
fn solutions(problem: &Problem) -> Vec<(f64, Vec<f64>)> {
    problem.enumerate().into_iter().map(|point| (problem.objective(&point), point)).collect()
}

fn holds(literal: Literal, point: &[f64]) -> bool {
    let sign = if literal.view.is_multiple_of(2) { 1.0 } else { -1.0 };
    point.get(literal.var()).is_some_and(|value| sign * value >= literal.value.into())
}

#[test]
fn no_nogood_rules_out_a_cheaper_solution_and_the_last_point_is_the_best() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut nogoods, mut infeasible, mut with_sums) = (0, 0, 0);
    for _ in 0..4400 {
        let problem = draw(&mut rng);
        let (mut cdcl, mut left) = (Cdcl::new(&problem), solutions(&problem));
        infeasible += usize::from(left.is_empty());
        with_sums += usize::from(cdcl.trail.lower.len() > 2 * problem.vars());
        loop {
            // One decision at a time, from a guide that is seldom of help.
            cdcl.guide = (0..problem.vars()).map(|_| rng.random_range(-3..6)).collect();
            if rng.random_bool(0.1) {
                (cdcl.next_restart, cdcl.next_thinning) = (0, 0);
            }
            let known = cdcl.conflicts;
            let answer = cdcl.search(cdcl.work() + 1);
            assert!(cdcl.conflicts <= known + 1, "a chain of conflicts has run past the limit");
            match answer {
                Answer::Point(point) => {
                    assert!(left.iter().any(|known| known.1 == point), "{point:?} in {problem:?}");
                    let cost = problem.objective(&point);
                    left.retain(|other| other.0 < cost - 1e-6);
                    cdcl.limit_cost(cost - 1e-3);
                }
                Answer::Unknown if cdcl.conflicts == known => {}
                Answer::Unknown => {
                    nogoods += 1;
                    let breaks = |point: &[f64]| cdcl.analysis.nogood.iter().all(|&own| holds(own, point));
                    assert!(!left.iter().any(|solution| breaks(&solution.1)), "{problem:?}");
                }
                Answer::Refuted => break assert!(left.is_empty(), "{problem:?}"),
                Answer::Stuck => panic!("{problem:?}"),
            }
        }
    }
    assert!(nogoods > 5000 && infeasible > 50 && with_sums > 50, "{nogoods} {infeasible} {with_sums}");
}

#[test]
fn a_row_with_no_common_step_loses_no_solution() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..300 {
        let mut problem = Problem::default();
        let point: Vec<f64> = (0..4).map(|_| rng.random_range(-9_000_000..9_000_000).into()).collect();
        point.iter().for_each(|&value| _ = problem.push_var(rng.random_range(-1.0..1.0), value, value, true));
        let terms: Vec<_> =
            (0..4).map(|var| (var, rng.random_range(-1.0..1.0) * 100f64.powi(var as i32))).collect();
        let at = terms.iter().map(|&(var, a)| a * point[var]).sum();
        problem.push_row(terms, at, at);
        let mut cdcl = Cdcl::new(&problem);
        cdcl.limit_cost(problem.objective(&point));
        assert_eq!(cdcl.search(u64::MAX), Answer::Point(point));
    }
}

#[test]
fn rows_that_raise_each_other_for_ever_are_given_up() {
    let mut problem = Problem::default();
    (0..2).for_each(|_| _ = problem.push_var(0.0, 0.0, 1e7, true));
    problem.push_row([(0, 1.0), (1, -1.0)], 1.0, f64::INFINITY);
    problem.push_row([(0, -1.0), (1, 1.0)], 1.0, f64::INFINITY);
    assert_eq!(Cdcl::new(&problem).search(u64::MAX), Answer::Stuck);
}
