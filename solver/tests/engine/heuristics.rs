//! Each heuristic on its own, and what runs beside a slow root.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Callback, Constraint, Context, Contexts, Event, Feature, Lp, Model, Origin, Recorder, Sense, Settings,
    Solver, Status, callback,
};

use crate::callbacks::lazily;
use crate::models::{self, whole};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, is_near};

fn only(features: &[Feature]) -> Settings {
    let settings = bare().feature(Feature::Heuristics, true).feature(Feature::Propagation, true);
    features.iter().fold(settings, |settings, &feature| settings.feature(feature, true))
}

#[test]
fn each_heuristic_finds_true_solutions_and_keeps_the_optimum_with_and_without_lazy_rows() {
    for (features, wanted) in [
        (&[Feature::Shifting][..], Origin::Shifting),
        (&[Feature::FeasibilityPump], Origin::FeasibilityPump),
        (&[Feature::FeasibilityJump], Origin::FeasibilityJump),
        (&[Feature::Rounding, Feature::FeasibilityJump], Origin::Rounding),
        (&[Feature::OneOpt], Origin::OneOpt),
    ] {
        let found = [0, 0].map(AtomicUsize::new);
        for_seeds(300, |rng| {
            let model = models::small_mixed(rng);
            let (solutions, sign) = (enumerate(&model), model.sense().sign());
            let best = best_of(&model, &solutions);
            // 1-opt needs an incumbent that leaves it something to do.
            let loss = |point: &[f64]| sign * model.objective_value(point);
            let worst = solutions
                .iter()
                .max_by(|a, b| loss(a).total_cmp(&loss(b)))
                .filter(|_| wanted == Origin::OneOpt);
            for ((relaxed, rows), found) in
                [(model.clone(), Vec::new()), models::split(rng, &model)].into_iter().zip(&found)
            {
                let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
                let lazy = callback(lazy.contexts() | Contexts::PROGRESS, |context| match context {
                    Context::Progress(mut progress) => {
                        worst.into_iter().for_each(|point| progress.post_solution(point.clone()));
                        Ok(())
                    }
                    other => lazy.invoke(other),
                });
                let recorder = Arc::new(Recorder::new());
                let settings = only(features).seed(rng.random()).observer(recorder.clone());
                assert_solves(
                    &model,
                    &Solver::new(relaxed).unwrap().solve_with(&settings, &lazy).unwrap(),
                    best,
                );
                for event in recorder.events() {
                    if let Event::CandidateAccepted { origin, point, .. } = event {
                        assert!(model.violation(&point) <= 1.1e-6);
                        found.fetch_add(usize::from(origin == wanted), Ordering::Relaxed);
                    }
                }
            }
        });
        assert!(found.iter().all(|count| count.load(Ordering::Relaxed) > 0), "{wanted:?}: {found:?}");
    }
}

/// A covering problem whose relaxation takes some hundred million units of work.
fn slow_covering(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let sets: Vec<_> = (0..1600).map(|_| model.add_binary(whole(rng, 10, 13))).collect();
    for _ in 0..1100 {
        model.add_row(Constraint::at_least(sets.sample(rng, 10).map(|&set| (set, 1.0)), 1.0));
    }
    model
}

/// The incumbents that one heuristic has found, in order, in so much work.
fn found_by(model: &Model, settings: Settings, wanted: Origin, work: u64) -> Vec<f64> {
    let recorder = Arc::new(Recorder::new());
    let mut solver = Solver::new(model.clone()).unwrap();
    solver.add_start(model.vars().map(|var| (var, 1.0))).unwrap();
    solver.solve(&settings.work_limit(work).observer(recorder.clone())).unwrap();
    let accepted = recorder.events().into_iter().filter_map(|event| match event {
        Event::CandidateAccepted { origin, objective, point, .. } if origin == wanted => {
            assert_eq!(model.violation(&point), 0.0);
            Some(objective)
        }
        _ => None,
    });
    accepted.collect()
}

#[test]
fn those_that_need_no_simplex_come_near_the_relaxation_of_a_covering() {
    for_seeds(1, |rng| {
        let model = slow_covering(rng);
        let mut lp = Lp::new(&model).unwrap();
        lp.solve(&Settings::default()).unwrap();
        for (features, origin) in [
            (&[Feature::FirstOrderDiving][..], Origin::FirstOrderDiving),
            (&[Feature::LocalSearch], Origin::LocalSearch),
            (&[Feature::Mutation], Origin::Mutation),
            (&[Feature::Mutation, Feature::ClauseLearning], Origin::Mutation),
        ] {
            // The start costs twelve times the relaxation.
            let found = found_by(&model, only(features), origin, 120_000_000);
            assert!(found.last().is_some_and(|&best| best < 2.0 * lp.objective()), "{origin:?}: {found:?}");
        }
    });
}

#[test]
fn progress_is_reported_between_the_heuristics_of_a_slow_root_and_may_end_it() {
    for_seeds(1, |rng| {
        let model = slow_covering(rng);
        for threads in [1, 2] {
            let seen = Mutex::new(Vec::new());
            let watch = callback(Contexts::PROGRESS, |context| {
                if let Context::Progress(mut progress) = context {
                    let mut seen = seen.try_lock().expect("one thread reports at a time");
                    seen.extend(progress.incumbent_objective());
                    seen.dedup();
                    if seen.len() >= 4 {
                        progress.abort();
                    }
                }
                Ok(())
            });
            let outcome = Solver::new(model.clone())
                .unwrap()
                .solve_with(&Settings::default().threads(threads), &watch)
                .unwrap();
            let seen = seen.lock().unwrap();
            assert_eq!((outcome.status(), outcome.counters().nodes), (Status::Interrupted, 1));
            assert!(
                seen.is_sorted_by(|a, b| a > b) && outcome.objective() <= seen.last().copied(),
                "{seen:?}"
            );
        }
    });
}

#[test]
fn an_incumbent_may_fix_variables_between_the_turns_of_a_slow_root() {
    for_seeds(1, |rng| {
        let mut model = slow_covering(rng);
        let (rows, dear): (Vec<_>, Vec<_>) = model
            .rows()
            .take(30)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|row| (row, model.add_binary(1e6)))
            .unzip();
        rows.into_iter().zip(dear).for_each(|(row, var)| model.set_coefficient(row, var, 1.0));
        for threads in [1, 2] {
            let settings = only(&[Feature::Rounding, Feature::FeasibilityJump, Feature::LocalSearch])
                .threads(threads)
                .work_limit(150_000_000);
            let outcome = Solver::new(model.clone()).unwrap().solve(&settings).unwrap();
            assert_eq!(outcome.status(), Status::WorkLimit);
            assert_eq!(outcome.values().map(|point| model.violation(point)), Some(0.0));
        }
    });
}

#[test]
fn a_slow_root_obeys_the_work_limit_and_has_a_solution_and_a_bound_before_its_end() {
    for_seeds(1, |rng| {
        let model = slow_covering(rng);
        let solve = |settings: Settings| Solver::new(model.clone()).unwrap().solve(&settings).unwrap();
        let mut lp = Lp::new(&model).unwrap();
        lp.solve(&Settings::default()).unwrap();
        for (limit, has_solution) in [(10_000_000, false), (120_000_000, true)] {
            let outcome = solve(Settings::default().work_limit(limit));
            assert_eq!(outcome.status(), Status::WorkLimit);
            assert!((lp.objective() / 2.0..lp.objective()).contains(&outcome.bound()), "{}", outcome.bound());
            assert!((limit..limit + 2_000_000).contains(&outcome.counters().work));
            assert_eq!(outcome.values().map(|point| model.violation(point)), has_solution.then_some(0.0));
        }
        let resumed =
            solve(only(&[Feature::Rounding]).branching("pseudocost".parse().unwrap()).node_limit(1));
        assert!(is_near(resumed.bound(), lp.objective().ceil()));
    });
}
