//! Every way to a basis is held against the plain dual simplex, which the engine's tests hold against certificates.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::basis::price;
use super::candidates::Candidates;
use super::dual_problem::DualProblem;
use super::factors::Factors;
use super::{Budget, ColdOptions, ColdSolve, Place, Simplex, Verdict};
use crate::interior::{Interior, InteriorPoint, NormalEquations, Progress};
use crate::model::{Constraint, Model, Sense};
use crate::problem::Problem;
use crate::stop::Stop;

/// Small whole numbers make ties and dependent rows common. One case in eight has a dense column.
fn random_lp(seed: u64) -> Problem {
    let (random, mut model) = (&mut ChaCha8Rng::seed_from_u64(seed), Model::new(Sense::Minimize));
    let has_dense = seed.is_multiple_of(8);
    let (vars, rows) =
        if has_dense { (150, 90) } else { (random.random_range(1..30), random.random_range(1..25)) };
    let mut inside = Vec::new();
    for _ in 0..vars {
        let (cost, value) = (f64::from(random.random_range(-2..=3)), f64::from(random.random_range(0..3)));
        let var = match random.random_range(0..20) {
            0 if !has_dense => model.add_continuous(cost, ..),
            1 => model.add_continuous(cost, value..=value),
            2..5 => model.add_continuous(cost.abs(), 0.0..),
            _ => model.add_continuous(cost, 0.0..=2.0),
        };
        inside.push((var, value));
    }
    for _ in 0..rows {
        let mut picks: Vec<usize> = (0..3).map(|_| random.random_range(0..vars)).collect();
        picks.extend(has_dense.then_some(0));
        let terms: Vec<_> =
            picks.iter().map(|&at| (inside[at], f64::from(random.random_range(-2..=3)))).collect();
        let activity = terms.iter().map(|((_, value), a)| value * a).sum::<f64>() + f64::from(seed % 10 == 9);
        let terms = terms.iter().map(|&((var, _), a)| (var, a));
        model.add_row(match random.random_range(0..4) {
            0 => Constraint::equal(terms, activity),
            1 => Constraint::at_least(terms, activity),
            _ => Constraint::at_most(terms, activity + f64::from(random.random_range(0..2))),
        });
    }
    Problem::new(&model)
}

/// Few columns of every kind, and rows of every kind with up to three columns of their own.
fn tall_lp(seed: u64, rows: usize) -> Problem {
    let (random, mut model) = (&mut ChaCha8Rng::seed_from_u64(seed), Model::new(Sense::Minimize));
    let kinds = [
        (0.0, f64::INFINITY),
        (-1.0, 2.0),
        (1.0, 1.0),
        (f64::NEG_INFINITY, 3.0),
        (f64::NEG_INFINITY, f64::INFINITY),
    ];
    let mut add_var = |random: &mut ChaCha8Rng, least_cost: f64, kinds: &[(f64, f64)]| {
        let (lower, upper) = kinds[random.random_range(0..kinds.len())];
        model.add_continuous(random.random_range(least_cost..3.0), lower..=upper)
    };
    let shared: Vec<_> = (0..rows / 8).map(|_| add_var(random, -3.0, &kinds)).collect();
    let mut constraints = Vec::new();
    for _ in 0..rows {
        let mut vars: Vec<_> = (0..3).map(|_| shared[random.random_range(0..shared.len())]).collect();
        vars.extend((0..random.random_range(0..4)).map(|_| add_var(random, 0.1, &kinds[..3])));
        let terms: Vec<_> = vars.iter().map(|&var| (var, random.random_range(-2.0..2.0))).collect();
        // The point of all ones meets the row, except in one case of five.
        let activity = terms.iter().map(|term| term.1).sum::<f64>() + if seed % 5 == 4 { 9.0 } else { 0.0 };
        let (lower, upper) =
            (activity - random.random_range(0.1..1.0), activity + random.random_range(0.1..1.0));
        constraints.push(match random.random_range(0..4) {
            0 if vars.len() > 5 => Constraint::equal(terms, activity),
            1 => Constraint::at_least(terms, lower),
            2 => Constraint::at_most(terms, upper),
            _ => Constraint::between(lower, terms, upper),
        });
    }
    constraints.into_iter().for_each(|constraint| _ = model.add_row(constraint));
    Problem::new(&model)
}

/// Each period's demand is made, bought, or taken from the stock of the period before, if that is kept.
fn periods(count: usize, keeps_stock: bool) -> Problem {
    let (random, mut model) = (&mut ChaCha8Rng::seed_from_u64(0), Model::new(Sense::Minimize));
    let mut stock = None;
    for _ in 0..count {
        let made = model.add_continuous(random.random_range(1.0..5.0), 0.0..=150.0);
        let (bought, left) = (model.add_continuous(20.0, 0.0..), model.add_continuous(0.3, 0.0..));
        let terms = [(made, 1.0), (bought, 1.0), (left, -1.0)].into_iter().chain(stock);
        model.add_row(Constraint::equal(terms, random.random_range(20.0..180.0)));
        stock = keeps_stock.then_some((left, 1.0));
    }
    Problem::new(&model)
}

fn solve(simplex: &mut Simplex) -> Verdict {
    simplex.solve(Budget::until(&Stop::default()), f64::INFINITY)
}

fn assert_same_optimum(a: &Simplex, b: &Simplex, seed: u64) {
    assert!((a.objective() - b.objective()).abs() < 1e-7 * (1.0 + b.objective().abs()), "seed {seed}");
}

fn interior_optimum(simplex: &Simplex) -> Option<Interior> {
    let mut method = InteriorPoint::new(NormalEquations::new(simplex.bounded_lp(), usize::MAX)?);
    loop {
        match method.iterate(simplex.bounded_lp()) {
            Progress::Unfinished => {}
            Progress::Solved(point) => return Some(point),
            Progress::Failed => return None,
        }
    }
}

#[test]
fn the_pushes_end_at_the_optimum_of_the_simplex_and_no_other_verdict_differs() {
    let (stop, mut counts) = (Stop::default(), [0; 3]);
    for seed in 0..700 {
        let mut plain = Simplex::new(&if seed < 600 { random_lp(seed) } else { tall_lp(seed, 80) });
        let (mut crossed, mut pushed) = (plain.clone(), plain.clone());
        let expected = solve(&mut plain);
        let point = interior_optimum(&crossed);
        let verdict =
            point.and_then(|point| crossed.solve_from_interior(point, Budget::until(&stop), |_| true));
        assert!(verdict.is_none_or(|verdict| verdict == expected), "seed {seed}");
        counts[usize::from(expected == Verdict::Optimal) + usize::from(verdict == Some(Verdict::Optimal))] +=
            1;
        if verdict == Some(Verdict::Optimal) {
            assert_same_optimum(&crossed, &plain, seed);
            pushed.cross_over(interior_optimum(&pushed).unwrap(), |_| true).unwrap();
            assert!(crossed.iterations <= pushed.iterations + 1, "seed {seed}: the pushes left work undone");
        }
    }
    let [without_optimum, missed, solved] = counts;
    assert!(without_optimum > 50 && missed < 10 && solved > 400, "{counts:?}");
}

#[test]
fn the_basis_of_the_dual_problem_is_optimal_without_a_pivot() {
    let mut solved = 0;
    for seed in 0..300 {
        let mut plain = Simplex::new(&tall_lp(seed, 40));
        let (mut started, mut dual) = (plain.clone(), DualProblem::new(plain.bounded_lp()).unwrap());
        let has_optimum = solve(&mut plain) == Verdict::Optimal;
        assert_eq!(solve(&mut dual.simplex) == Verdict::Optimal, has_optimum, "seed {seed}");
        if has_optimum {
            started.set_places(&dual.primal_places(started.bounded_lp()));
            assert_eq!((solve(&mut started), started.iterations), (Verdict::Optimal, 0), "seed {seed}");
            assert_same_optimum(&started, &plain, seed);
            solved += 1;
        }
    }
    assert!((150..280).contains(&solved), "{solved}");
}

#[test]
fn a_cold_solve_that_pauses_often_ends_as_the_plain_simplex_does() {
    let stop = Stop::default();
    for seed in 0..15 {
        let mut plain = Simplex::new(&tall_lp(seed, if seed < 12 { 300 } else { 2500 }));
        let (mut paused, mut pauses) = (plain.clone(), 0);
        let options =
            ColdOptions { threads: 1 + seed as usize % 2, memory_limit: None, allows_interior_point: true };
        let mut cold = ColdSolve::new(options);
        let verdict = loop {
            match cold.run_for(20_000 + paused.work / 4, &mut paused, Budget::until(&stop), f64::INFINITY) {
                Verdict::Stopped => pauses += 1,
                verdict => break verdict,
            }
        };
        assert_eq!(verdict, solve(&mut plain), "seed {seed}");
        if verdict == Verdict::Optimal {
            assert!(pauses > 0);
            assert_same_optimum(&paused, &plain, seed);
        }
    }
}

#[test]
fn implied_bounds_change_no_verdict_and_leave_no_trace() {
    let (stop, mut bounded) = (Stop::default(), 0);
    for seed in 0..600 {
        let mut plain = Simplex::new(&random_lp(seed));
        let mut boxed = plain.clone();
        let mut implied = boxed.implied_bounds();
        bounded += usize::from(!implied.is_empty());
        let verdict = loop {
            let budget =
                Budget { last_work: boxed.work + (boxed.work / 2).max(1000), ..Budget::until(&stop) };
            match boxed.resume(&mut implied, budget, f64::INFINITY) {
                Verdict::Stopped => assert!(boxed.work < 1_000_000_000, "seed {seed}"),
                verdict => break verdict,
            }
        };
        assert_eq!(verdict, solve(&mut plain), "seed {seed}");
        assert_eq!((&boxed.state.lower, &boxed.state.upper), (&plain.state.lower, &plain.state.upper));
        if verdict == Verdict::Optimal {
            assert_same_optimum(&boxed, &plain, seed);
        }
    }
    assert!(bounded > 200, "{bounded}");
}

#[test]
fn work_keeps_in_step_with_the_rows_of_a_sparse_problem() {
    for keeps_stock in [false, true] {
        let work_per_pivot = |count: usize| {
            let mut simplex = Simplex::new(&periods(count, keeps_stock));
            assert_eq!(solve(&mut simplex), Verdict::Optimal);
            simplex.work / simplex.iterations
        };
        let (small, large) = (work_per_pivot(2_000), work_per_pivot(40_000));
        assert!(large < 2 * small, "{small} {large}");
    }
}

#[test]
fn a_dense_row_that_cannot_be_met_makes_no_other_step_dense() {
    let (count, mut problem) = (4000, periods(4000, true));
    let mut plain = Simplex::new(&problem);
    solve(&mut plain);
    let demand: f64 = problem.row_lower.iter().sum();
    let supply = (0..3 * count).filter(|var| var % 3 < 2).map(|var| (var, 1.0));
    problem.push_row(supply, f64::NEG_INFINITY, 0.9 * demand);
    problem.index_columns();
    let mut short = Simplex::new(&problem);
    assert_eq!(solve(&mut short), Verdict::Infeasible);
    assert!(short.work < 2 * plain.work, "{} {}", short.work, plain.work);
}

#[test]
fn new_columns_give_the_optimum_of_the_whole_problem() {
    for seed in 0..200 {
        let whole = random_lp(seed);
        let (mut part, known) = (whole.clone(), whole.vars() / 2);
        [&mut part.cost, &mut part.lower, &mut part.upper]
            .into_iter()
            .for_each(|vector| vector.truncate(known));
        part.columns.retain(|var| var < known);
        part.rows = part.columns.transposed(whole.row_count());
        let (mut grown, mut plain) = (Simplex::new(&part), Simplex::new(&whole));
        solve(&mut grown);
        let column = |var| (whole.columns.line(var), whole.cost[var], whole.lower[var], whole.upper[var]);
        grown.add_columns((known..whole.vars()).map(column));
        let verdict = solve(&mut grown);
        assert_eq!(verdict, solve(&mut plain), "seed {seed}");
        if verdict == Verdict::Optimal {
            assert_same_optimum(&grown, &plain, seed);
        }
    }
}

#[test]
fn the_list_and_the_heap_give_the_best_of_all() {
    let (random, count) = (&mut ChaCha8Rng::seed_from_u64(0), 2000);
    let mut violations: Vec<f64> = (0..count).map(|_| random.random_range(-1.0..3.0)).collect();
    let weights: Vec<f64> = (0..count).map(|_| random.random_range(1.0..4.0)).collect();
    let (mut candidates, mut work) = (Candidates::default(), 0);
    candidates.reset(violations.iter().map(|&violation| violation > 0.0));
    while let Some(best) = candidates.best(|index| violations[index], &weights, &mut work) {
        let merit = |index: usize| violations[index].max(0.0).powi(2) / weights[index];
        assert!((0..count).all(|index| merit(index) <= merit(best)));
        let other = random.random_range(0..count);
        (violations[other], violations[best]) = (random.random_range(-3.0..3.0), 0.0);
        candidates.add(2, [other, best].into_iter().map(|index| (index, violations[index] > 0.0)));
    }
    assert!(violations.iter().all(|&violation| violation <= 0.0) && work < 500 * count as u64);
}

#[test]
fn refinement_mends_duals_that_the_check_refuses() {
    let mut optima = 0;
    for seed in 0..50 {
        let (random, mut simplex) = (&mut ChaCha8Rng::seed_from_u64(seed), Simplex::new(&random_lp(seed)));
        if solve(&mut simplex) != Verdict::Optimal {
            continue;
        }
        optima += 1;
        assert!(simplex.compute_duals(), "seed {seed}");
        let exact = simplex.state.reduced.clone();
        (0..simplex.row_count())
            .for_each(|row| simplex.scratch.full.add(row, random.random_range(1e-6..1e-5)));
        price(&simplex.rows, &simplex.state.cost, &simplex.scratch.full, &mut simplex.state.reduced);
        assert!(!simplex.check_duals(), "seed {seed}");
        simplex.refine_duals();
        assert!(simplex.check_duals(), "seed {seed}");
        assert!(exact.iter().zip(&simplex.state.reduced).all(|(a, b)| (a - b).abs() < 1e-11), "seed {seed}");
    }
    assert!(optima > 20, "{optima}");
}

/// As in a tree: bounds move both ways, rows come and go, and earlier bases come back.
#[test]
fn a_warm_solve_ends_as_a_cold_one_with_an_lu_does() {
    let (mut optima, mut with_inverse, mut tallest) = (0, 0, 0);
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut problem = if seed % 4 == 1 { tall_lp(seed, 8 + seed as usize) } else { random_lp(seed) };
        if seed % 40 == 0 {
            // Rows that never bind make the basis tall, and mostly logicals.
            (0..220).for_each(|_| problem.push_row([(0, 1.0)], f64::NEG_INFINITY, f64::INFINITY));
            problem.index_columns();
        }
        let (whole, mut warm) = (problem.clone(), Simplex::new(&problem));
        let mut earlier = warm.places().to_vec();
        for _ in 0..30 {
            let (var, point): (_, Vec<f64>) = (random.random_range(0..whole.vars()), warm.values().collect());
            let value =
                (point[var] + random.random_range(-0.5..0.5)).clamp(whole.lower[var], whole.upper[var]);
            match random.random_range(0..8) {
                0 | 1 => problem.lower[var] = value.min(problem.upper[var]),
                2 => problem.upper[var] = value.max(problem.lower[var]),
                3 => (problem.lower[var], problem.upper[var]) = (whole.lower[var], whole.upper[var]),
                4 | 5 => {
                    let terms: Vec<_> =
                        (var..whole.vars()).take(5).map(|var| (var, random.random_range(0.5..2.0))).collect();
                    let upper = terms.iter().map(|&(var, a)| a * point[var]).sum::<f64>()
                        + random.random_range(-0.1..0.5);
                    problem.push_row(terms, f64::NEG_INFINITY, upper);
                    warm.add_rows([(problem.rows.line(problem.row_count() - 1), f64::NEG_INFINITY, upper)]);
                }
                6 => {
                    let dropped = random.random_range(0..problem.row_count().max(1));
                    warm.retain_rows(&(0..problem.row_count()).map(|row| row != dropped).collect::<Vec<_>>());
                    problem.rows.retain(|row| row != dropped);
                    for sides in [&mut problem.row_lower, &mut problem.row_upper] {
                        sides.drain(dropped..sides.len().min(dropped + 1));
                    }
                }
                _ => {
                    earlier.resize(warm.places().len(), Place::Basic);
                    let places = std::mem::replace(&mut earlier, warm.places().to_vec());
                    warm.set_places(&places);
                }
            }
            warm.set_bounds(var, problem.lower[var], problem.upper[var]);
            problem.index_columns();
            let mut cold = Simplex { cautious_until: u64::MAX, ..Simplex::new(&problem) };
            let verdict = solve(&mut cold);
            assert_eq!(solve(&mut warm), verdict, "seed {seed}");
            if verdict == Verdict::Optimal {
                assert_same_optimum(&warm, &cold, seed);
                optima += 1;
                if matches!(warm.state.factors, Factors::Dense(_)) {
                    (with_inverse, tallest) = (with_inverse + 1, warm.row_count().max(tallest));
                }
            }
        }
    }
    assert!(with_inverse > 1000 && optima > with_inverse + 50, "{with_inverse} of {optima}");
    assert!(tallest > 220, "{tallest}");
}
