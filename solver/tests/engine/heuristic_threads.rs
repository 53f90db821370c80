//! Heuristics on a second thread, beside a root that is long enough to get one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Context, Contexts, Event, Feature, Model, Outcome, Recorder, Sense, Settings, Solver, Status,
    callback,
};

use crate::models::whole;
use crate::oracle::{assert_solves, for_seeds, solve};

/// A cover of random sets, most of which the reduced costs rule out.
fn cover(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let sets: Vec<_> = (0..2000).map(|_| model.add_binary(whole(rng, 1, 100))).collect();
    for _ in 0..260 {
        let terms: Vec<_> = sets.iter().filter(|_| rng.random_bool(0.03)).map(|&set| (set, 1.0)).collect();
        model.add_row(Constraint::at_least(terms, 2.0));
    }
    model
}

/// Solves twice. The runs must agree, and the observer must hear of the result and of nothing better.
fn solve_twice(model: &Model, settings: &Settings) -> Outcome {
    let recorder = Arc::new(Recorder::new());
    let (first, second) =
        (solve(model, settings), solve(model, &settings.clone().observer(recorder.clone())));
    assert_eq!(
        (first.status(), first.values(), first.bound(), first.counters()),
        (second.status(), second.values(), second.bound(), second.counters())
    );
    let accepted = recorder.events().into_iter().filter_map(|event| match event {
        Event::CandidateAccepted { objective, .. } => Some(objective),
        _ => None,
    });
    assert_eq!(accepted.reduce(f64::min), first.objective());
    first
}

#[test]
fn heuristic_threads_keep_the_optimum_through_restarts_and_cancelled_tasks() {
    let restarts = AtomicU64::new(0);
    for_seeds(3, |rng| {
        let model = cover(rng);
        let best = solve(&model, &Settings::default()).objective();
        for threads in [2, 5] {
            let outcome = solve_twice(&model, &Settings::default().threads(threads));
            assert_solves(&model, &outcome, best);
            restarts.fetch_add(outcome.counters().restarts, Ordering::Relaxed);
        }
        let near = solve_twice(&model, &Settings::default().threads(2).relative_gap(0.05));
        assert_eq!(near.status(), Status::Optimal);
        assert!(Some(near.bound()) <= best && Some(0.95 * near.objective().unwrap()) <= best);
        let bare = Settings::default().threads(2).feature(Feature::Heuristics, false);
        assert_solves(&model, &solve(&model, &bare), best);
    });
    assert!(restarts.into_inner() > 0);
}

#[test]
fn a_root_with_heuristic_threads_keeps_to_each_limit() {
    for_seeds(2, |rng| {
        let (model, settings) = (cover(rng), Settings::default().feature(Feature::Restarts, false));
        let best = solve(&model, &settings).objective().unwrap();
        let alone = solve(&model, &settings.clone().node_limit(1));
        let settings = settings.threads(2);
        let root = solve_twice(&model, &settings.clone().node_limit(1));
        assert_eq!((root.status(), root.counters().nodes), (Status::NodeLimit, 1));
        assert!(root.counters().work != alone.counters().work && root.objective().is_some());

        let limit = root.counters().work / 2;
        let half = solve_twice(&model, &settings.clone().work_limit(limit));
        assert_eq!((half.status(), half.counters().nodes), (Status::WorkLimit, 1));
        assert!((limit..limit + limit / 2).contains(&half.counters().work));

        let impatient = callback(Contexts::PROGRESS, |context| {
            if let Context::Progress(mut progress) = context
                && progress.counters().work > limit
            {
                progress.abort();
            }
            Ok(())
        });
        let aborted = Solver::new(model.clone()).unwrap().solve_with(&settings, &impatient).unwrap();
        assert_eq!(aborted.status(), Status::Interrupted);
        assert!([root, half, aborted].iter().all(|outcome| outcome.bound() <= best));
    });
}
