//! Each of the costly reductions alone, against enumeration.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::options::{Infeasible, Options};
use super::workspace::Workspace;
use crate::problem::Problem;
use crate::stop::Stop;

const INFINITY: f64 = f64::INFINITY;

/// A few integers, with rows that pack or cover, and rows that hold a multiple of an equation.
fn draw(rng: &mut ChaCha8Rng) -> Problem {
    let (mut problem, vars) = (Problem::default(), rng.random_range(4..8));
    for _ in 0..vars {
        let (lower, upper) = if rng.random_bool(0.9) { (0.0, 1.0) } else { (-1.0, 2.0) };
        problem.push_var(rng.random_range(-2..3).into(), lower, upper, true);
    }
    let signs: Vec<f64> = (0..vars).map(|_| if rng.random_bool(0.8) { 1.0 } else { -1.0 }).collect();
    let (mut equation, kinds) = (vec![0.0; vars], *[3, 5, 8].choose(rng).unwrap());
    for _ in 0..rng.random_range(1..10) {
        let (mut row, size) = (vec![0.0; vars], *[2, 2, 2, 3, 4].choose(rng).unwrap());
        rand::seq::index::sample(rng, vars, size).into_iter().for_each(|var| row[var] = signs[var]);
        let one = 1.0 - row.iter().filter(|&&a| a < 0.0).count() as f64;
        let (lower, upper) = match rng.random_range(0..kinds) {
            0..=2 => (-INFINITY, one),
            3 => (one, one),
            4 | 5 => (one, INFINITY),
            _ => {
                let factor = f64::from(rng.random_range(-3..4));
                row.iter_mut().zip(&equation).for_each(|(a, b)| *a += factor * b);
                (*[-INFINITY, factor - 1.0].choose(rng).unwrap(), factor + one + 0.5)
            }
        };
        problem.push_row(row.iter().copied().enumerate().filter(|term| term.1 != 0.0), lower, upper);
        equation = if lower == upper { row } else { equation };
    }
    problem
}

/// Where lazy rows may come, every solution must stay. Otherwise a best one must, and none may be added.
fn check(is_dual: bool, reduce: impl Fn(&mut Workspace) -> Result<(), Infeasible>) {
    let (mut rng, mut changed) = (ChaCha8Rng::seed_from_u64(1), [0, 0]);
    for _ in 0..2000 {
        let (problem, dual) = (draw(&mut rng), rng.random());
        let options = Options { reduces: true, dual, probes: true, movable_rows: rng.random_range(0..2) };
        let (mut work, wanted) = (Workspace::new(&problem, options, &Stop::default()), problem.enumerate());
        if reduce(&mut work).is_err() {
            assert!(wanted.is_empty(), "{problem:?}");
            continue;
        }
        changed[usize::from(dual)] += usize::from(work.changes > 0);
        let (reduced, mapping) = work.finish();
        let found: Vec<_> = reduced.enumerate().iter().map(|point| mapping.expand(point)).collect();
        let best = |points: &[Vec<f64>]| points.iter().map(|point| problem.objective(point)).reduce(f64::min);
        assert!(found.iter().all(|point| wanted.contains(point)), "{problem:?}");
        assert_eq!(best(&found), best(&wanted), "{problem:?}");
        assert!((dual && is_dual) || found.len() == wanted.len(), "{problem:?}");
    }
    assert!(changed[1] > 50 && if is_dual { changed[0] == 0 } else { changed[0] > 50 }, "{changed:?}");
}

#[test]
fn merged_cliques_allow_the_same_points() {
    check(false, Workspace::merge_cliques);
}

#[test]
fn sparser_rows_allow_the_same_points() {
    check(false, |work| {
        let before = work.nonzeros();
        work.sparsify();
        assert!(work.changes == 0 || work.nonzeros() < before);
        Ok(())
    });
}

#[test]
fn no_optimum_needs_a_dominated_column() {
    check(true, |work| {
        work.dual_reduction(Workspace::fix_dominated_columns);
        Ok(())
    });
}

#[test]
fn an_optimum_meets_the_only_lock_of_a_variable() {
    check(true, |work| {
        work.dual_reduction(Workspace::tighten_only_locks);
        Ok(())
    });
}

#[test]
fn no_optimum_needs_the_dearer_of_two_equal_columns() {
    check(true, |work| {
        work.dual_reduction(Workspace::reduce_parallel_columns);
        Ok(())
    });
}

#[test]
fn no_optimum_needs_more_of_a_variable_than_its_rows_do() {
    check(true, |work| if work.dual { work.bound_by_need() } else { Ok(()) });
}
