//! Neighbourhoods give the best solution near a point, under the lazy rows.

use std::sync::Arc;

use rand::RngExt;
use tailcut_solver::{
    Context, Contexts, Event, Feature, Model, Neighbourhood, Origin, Recorder, Sense, Settings, Solver, Var,
    callback,
};

use crate::callbacks::lazily;
use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, best_of, enumerate, for_seeds};

#[test]
fn each_kind_matches_brute_force_under_lazy_rows() {
    for_seeds(400, |rng| {
        let model = models::small_mixed(rng);
        let (solutions, (relaxed, rows)) = (enumerate(&model), models::split(rng, &model));
        let vars: Vec<Var> =
            model.vars().filter(|&var| model.is_integer(var) && model.bounds(var) == (0.0, 1.0)).collect();
        let centre = models::anchor(rng, &model);
        let relaxation: Vec<f64> =
            centre.iter().map(|&value| if rng.random() { 0.5 } else { value }).collect();
        let moves = |point: &[f64], var: &&Var| (point[var.index()] - centre[var.index()]).abs() > 0.5;
        let in_box =
            |point: &&Vec<f64>| vars.iter().all(|var| relaxation[var.index()] == 0.5 || !moves(point, &var));
        let in_ball = |point: &&Vec<f64>| vars.iter().filter(|var| moves(point, var)).count() <= 2;
        let (mut solver, lazy) = (Solver::new(relaxed).unwrap(), lazily(&rows, Contexts::CANDIDATE));
        for (neighbourhood, best) in [
            (
                Neighbourhood::rins(&vars, &centre, &relaxation),
                best_of(&model, solutions.iter().filter(in_box)),
            ),
            (Neighbourhood::rens(&vars, &relaxation), best_of(&model, solutions.iter().filter(in_box))),
            (
                Neighbourhood::local_branching(&vars, &centre, 2),
                best_of(&model, solutions.iter().filter(in_ball)),
            ),
        ] {
            assert_solves(
                &model,
                &solver.solve_neighbourhood(&neighbourhood, &any_settings(rng), &lazy).unwrap(),
                best,
            );
        }
        assert_solves(
            &model,
            &solver.solve_with(&Settings::default(), &lazy).unwrap(),
            best_of(&model, &solutions),
        );
    });
}

#[test]
fn a_posted_solution_outside_the_neighbourhood_does_not_count() {
    let mut model = Model::new(Sense::Maximize);
    let vars = [3.0, 4.0, 5.0].map(|worth| model.add_binary(worth));
    let post = callback(Contexts::PROGRESS, |context| {
        if let Context::Progress(mut progress) = context {
            progress.post_solution(vec![1.0; 3]);
        }
        Ok(())
    });
    let ball = Neighbourhood::local_branching(&vars, &[0.0; 3], 1);
    let outcome = Solver::new(model).unwrap().solve_neighbourhood(&ball, &Settings::default(), &post);
    assert_eq!(outcome.unwrap().objective(), Some(5.0));
}

#[test]
fn a_short_search_has_neighbourhoods_only_if_they_are_eager() {
    for_seeds(5, |rng| {
        let model = models::knapsacks(rng, 15, 3);
        let [lazy, eager] = [false, true].map(|on| {
            let recorder = Arc::new(Recorder::new());
            let settings = Settings::default().feature(Feature::Cuts, false).eager_neighbourhoods(on);
            let outcome = Solver::new(model.clone()).unwrap().solve(&settings.observer(recorder.clone()));
            let has_any =
                recorder.events().iter().any(|event| matches!(event, Event::NeighbourhoodEntered { .. }));
            (outcome.unwrap().objective(), has_any)
        });
        assert_eq!((lazy.1, eager), (false, (lazy.0, true)));
    });
}

#[test]
fn the_tree_improves_its_incumbent_with_each_kind() {
    for (feature, kind) in [
        (Feature::Rins, Origin::Rins),
        (Feature::LocalBranching, Origin::LocalBranching),
        (Feature::Mutation, Origin::Mutation),
        (Feature::Crossover, Origin::Crossover),
    ] {
        let recorder = Arc::new(Recorder::new());
        for_seeds(3, |rng| {
            let model = models::knapsacks(rng, 120, 12);
            let (relaxed, rows) = models::split(rng, &model);
            let others = Feature::ALL.iter().filter(|other| {
                other.group() == Feature::Heuristics && ![feature, Feature::Heuristics].contains(other)
            });
            let settings =
                others.fold(Settings::default(), |settings, &other| settings.feature(other, false));
            let mut solver = Solver::new(relaxed).unwrap();
            solver.add_start(model.vars().map(|var| (var, 0.0))).unwrap();
            let lazy = lazily(&rows, Contexts::CANDIDATE | Contexts::RELAXATION);
            let outcome = solver
                .solve_with(
                    &settings.eager_neighbourhoods(true).node_limit(150).observer(recorder.clone()),
                    &lazy,
                )
                .unwrap();
            assert!(model.violation(outcome.values().unwrap()) <= 1e-6);
        });
        assert!(
            recorder
                .events()
                .iter()
                .any(|event| matches!(event, Event::CandidateAccepted { origin, .. } if *origin == kind)),
            "{kind:?}"
        );
    }
}
