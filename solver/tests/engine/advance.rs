//! A search in instalments, against the same search at one go.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use tailcut_solver::{Callback, Constraint, Contexts, Error, Feature, Outcome, Settings, Solver, Status};

use crate::callbacks::lazily;
use crate::models::{self, any_settings, knapsacks};
use crate::oracle::{assert_solves, bare, for_seeds, solve};

/// The outcome of each call, up to the first that no limit has stopped.
fn instalments(
    solver: &mut Solver,
    mut settings: impl FnMut() -> Settings,
    callback: &dyn Callback,
) -> Vec<Outcome> {
    let mut outcomes: Vec<Outcome> = Vec::new();
    while outcomes.last().is_none_or(|last| matches!(last.status(), Status::NodeLimit | Status::WorkLimit)) {
        outcomes.push(solver.advance(&settings(), callback).unwrap());
    }
    outcomes
}

#[test]
fn a_tree_that_pauses_after_every_node_is_the_same_tree() {
    for_seeds(20, |rng| {
        let (model, settings) =
            (knapsacks(rng, 22, 4), any_settings(rng).feature(Feature::Restarts, false).threads(1));
        let whole = solve(&model, &settings);
        let parts = instalments(&mut Solver::new(model).unwrap(), || settings.clone().node_limit(1), &());
        let (last, nodes) = (parts.last().unwrap(), whole.counters().nodes);
        assert_eq!((last.values(), last.counters().nodes), (whole.values(), nodes));
        assert_eq!(
            (parts.len() as u64, last.counters().iterations),
            (nodes.max(1), whole.counters().iterations)
        );
    });
}

#[test]
fn any_limits_threads_and_lazy_rows_give_the_optimum_and_bounds_that_only_tighten() {
    let pauses = AtomicUsize::new(0);
    for_seeds(60, |rng| {
        let model = if rng.random_bool(0.1) { knapsacks(rng, 40, 12) } else { models::structured(rng) };
        let (best, sign) = (solve(&model, &Settings::default()).objective(), model.sense().sign());
        let (relaxed, rows) =
            if rng.random() { (model.clone(), Vec::new()) } else { models::split(rng, &model) };
        let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
        let mut limit = 1;
        // Only the first call's features count.
        let settings = || {
            limit += limit / 2 + 1;
            let settings = any_settings(rng).threads(rng.random_range(1..=3));
            if rng.random() {
                settings.work_limit(limit)
            } else {
                settings.node_limit(rng.random_range(0..50))
            }
        };
        let parts = instalments(&mut Solver::new(relaxed).unwrap(), settings, &lazy);
        assert_solves(&model, parts.last().unwrap(), best);
        assert!(parts.windows(2).all(|pair| sign * pair[0].bound() <= sign * pair[1].bound() + 1e-6));
        pauses.fetch_add(parts.len() - 1, Ordering::Relaxed);
    });
    assert!(pauses.into_inner() > 100);
}

#[test]
fn a_change_drops_the_tree_and_another_kind_of_callback_is_refused() {
    for_seeds(5, |rng| {
        let mut model = knapsacks(rng, 20, 4);
        let (mut solver, settings) = (Solver::new(model.clone()).unwrap(), bare().node_limit(3));
        assert_eq!(solver.advance(&settings, &()).unwrap().counters().nodes, 3);
        let refused = solver.advance(&settings, &lazily(&[], Contexts::CANDIDATE));
        assert!(matches!(refused, Err(Error::Invalid(_))));
        assert_eq!(solver.advance(&settings, &()).unwrap().counters().nodes, 6);

        let few = Constraint::at_most(model.vars().map(|var| (var, 1.0)), 3.0);
        solver.add_row(few.clone()).unwrap();
        model.add_row(few);
        let parts = instalments(&mut solver, || settings.clone(), &());
        assert!(parts[0].counters().nodes <= 3);
        assert_solves(&model, parts.last().unwrap(), solve(&model, &Settings::default()).objective());
    });
}
