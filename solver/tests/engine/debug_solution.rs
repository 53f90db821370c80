//! The debug solution: silent under a right search, and loud under a wrong step.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tailcut_solver::{Constraint, Context, Contexts, Error, Model, Sense, Settings, Solver, callback};

use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, solve};

#[test]
fn no_step_removes_any_solution_that_is_still_wanted() {
    for_seeds(600, |rng| {
        let model = models::small_mixed(rng);
        let solutions = enumerate(&model);
        if let Some(known) = solutions.choose(rng) {
            let settings = any_settings(rng).debug_solution(known.iter().copied());
            assert_solves(&model, &solve(&model, &settings), best_of(&model, &solutions));
        }
    });
}

#[test]
fn the_search_is_the_same_with_one() {
    for_seeds(60, |rng| {
        let (model, settings) = (models::structured(rng), any_settings(rng).threads(rng.random_range(1..=2)));
        let plain = solve(&model, &settings);
        if let Some(best) = plain.values() {
            let checked = solve(&model, &settings.debug_solution(best.iter().copied()));
            assert_eq!((checked.values(), checked.counters()), (plain.values(), plain.counters()));
        }
    });
}

#[test]
fn a_wrong_step_is_named() {
    let mut model = Model::new(Sense::Maximize);
    let items =
        [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
    model.add_row(Constraint::at_most(items, 8.0));
    let fault = |contexts: Contexts, known: &[f64]| {
        let wrong = callback(contexts, |context| {
            match context {
                Context::Relaxation(mut node) => node.add_cut(Constraint::at_most([(items[1].0, 1.0)], 0.0)),
                Context::Branching(mut node) => node.prune(),
                _ => {}
            }
            Ok(())
        });
        let settings: Settings = bare().debug_solution(known.iter().copied());
        Solver::new(model.clone()).unwrap().solve_with(&settings, &wrong).unwrap_err()
    };
    let best = [0.0, 1.0, 0.0];
    assert!(
        matches!(fault(Contexts::RELAXATION, &best), Error::DebugSolution(step) if step == "a cut (User)")
    );
    assert!(matches!(fault(Contexts::BRANCHING, &best), Error::DebugSolution(step) if step == "the search"));
    for no_solution in [&[1.0; 3][..], &[0.0], &[0.5, 0.0, 0.0]] {
        assert!(matches!(fault(Contexts::NONE, no_solution), Error::Invalid(_)));
    }
}
