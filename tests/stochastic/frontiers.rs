//! Frontiers against brute force, and against the extensive form under a budget.

use tailcut::biobjective::Method;
use tailcut::stochastic::{Formulation, Frontier, Options, Shape};

use crate::case::{Case, First, is_near, seeds};

/// The pairs of a frontier, which must be true and strictly ordered.
fn pairs(case: &Case, options: &Options, seed: u64) -> (Frontier, Vec<[f64; 2]>) {
    let frontier = case.program().frontier(options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let pairs: Vec<[f64; 2]> = frontier.points.iter().map(|plan| case.check(plan)).collect();
    assert!(
        pairs.windows(2).all(|two| two[0][0] < two[1][0] && two[0][1] > two[1][1]),
        "seed {seed}: {pairs:?}"
    );
    (frontier, pairs)
}

fn least_recourse(case: &Case, budget: f64) -> Option<f64> {
    case.extensive(0.0, budget).objective()
}

#[test]
fn separate_points_by_every_method() {
    let mut most = 0;
    for seed in seeds(240) {
        let mut case =
            Case::new(seed, if seed % 4 == 0 { First::Integer } else { First::Binary }, seed % 5 < 2, true);
        if seed % 7 == 0 {
            // These costs have no common divisor.
            case.first
                .columns
                .iter_mut()
                .zip([2.0_f64, 3.0, 5.0, 7.0])
                .for_each(|(column, prime)| column.cost *= prime.sqrt());
        }
        let truth = case.brute_force();
        most = most.max(truth.len());
        for method in [Method::Epsilon, Method::BalancedBox, Method::Matheuristic] {
            let mut options = case.options();
            options.method = method;
            options.formulation = if seed % 11 == 0 { Formulation::Classical } else { Formulation::Subset };
            let (frontier, found) = pairs(&case, &options, seed);
            assert!(frontier.is_complete || method == Method::Matheuristic, "seed {seed}, {method:?}");
            let is_same = found.len() == truth.len()
                && found.as_flattened().iter().zip(truth.as_flattened()).all(|(&a, &b)| is_near(a, b));
            assert!(is_same || !frontier.is_complete, "seed {seed}, {method:?}: {found:?} against {truth:?}");
        }
    }
    assert!(most >= 5, "{most}");
}

#[test]
fn the_corners_of_a_polyline() {
    let mut most = 0;
    for seed in seeds(300) {
        let case = Case::new(seed, First::Continuous, false, true);
        let mut options = case.options();
        options.formulation = if seed % 7 == 0 { Formulation::Classical } else { Formulation::Subset };
        options.level_method = seed % 5 != 0;
        let (frontier, found) = pairs(&case, &options, seed);
        assert!(frontier.is_complete && frontier.shape == Shape::Polyline, "seed {seed}");
        let Some(safest) = least_recourse(&case, f64::INFINITY) else {
            assert!(found.is_empty(), "seed {seed}");
            continue;
        };
        assert!(is_near(found[found.len() - 1][1], safest), "seed {seed}: {found:?} against {safest}");
        assert_eq!(least_recourse(&case, found[0][0] - 1e-3), None, "seed {seed}");
        assert!(is_near(found[0][1], least_recourse(&case, found[0][0]).unwrap()), "seed {seed}: {found:?}");
        for two in found.windows(2) {
            let [cost, recourse] = [0, 1].map(|at| two[0][at].midpoint(two[1][at]));
            let slope = (two[0][1] - two[1][1]) / (two[1][0] - two[0][0]);
            let truth = least_recourse(&case, cost).unwrap();
            assert!(
                is_near(slope * cost + recourse, slope * cost + truth),
                "seed {seed}: {found:?} has {truth} at {cost}"
            );
        }
        most = most.max(found.len());
    }
    assert!(most >= 10, "{most}");
}

#[test]
fn a_mixed_first_stage_gets_the_best_plan_for_each_budget_of_a_grid() {
    let mut grids = 0;
    for seed in seeds(80) {
        let case = Case::new(seed, First::Mixed, seed % 4 == 0, true);
        let mut options = case.options();
        options.step = Some(1.5);
        let (frontier, found) = pairs(&case, &options, seed);
        if frontier.shape == Shape::Grid(1.5) {
            assert!(!frontier.is_complete, "seed {seed}");
            for budget in (-3..8).map(|steps| 1.5 * f64::from(steps)) {
                let best = found.iter().rfind(|pair| pair[0] <= budget + 1e-3).map(|pair| pair[1]);
                let truth = least_recourse(&case, budget);
                assert!(
                    truth.is_none_or(|truth| best.is_some_and(|best| best <= truth + 1e-3)),
                    "seed {seed}: {found:?} has {truth:?} at {budget}"
                );
            }
            grids += 1;
        }
    }
    assert!(grids > 15, "{grids}");
}
