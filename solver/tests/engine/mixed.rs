//! Branch-and-cut against brute force, and against plain branch-and-bound.

use std::sync::Arc;

use rand::RngExt;
use tailcut_solver::{Constraint, Event, Feature, Model, Recorder, Sense, Settings, Status};

use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, optimum, show, solve};

#[test]
fn small_models_match_brute_force() {
    for_seeds(1500, |rng| {
        let model = models::small_mixed(rng);
        assert_solves(&model, &solve(&model, &any_settings(rng)), optimum(&model));
    });
}

#[test]
fn structured_models_match_plain_branch_and_bound() {
    for_seeds(60, |rng| {
        let model = models::structured(rng);
        assert_solves(&model, &solve(&model, &any_settings(rng)), solve(&model, &bare()).objective());
    });
}

#[test]
fn no_cut_removes_a_solution_that_beats_the_incumbent() {
    for_seeds(1000, |rng| {
        let (model, recorder) = (models::small_mixed(rng), Arc::new(Recorder::new()));
        let settings =
            Settings::default().feature(Feature::Presolve, false).feature(Feature::Heuristics, false);
        let (outcome, mut solutions) =
            (solve(&model, &settings.observer(recorder.clone())), enumerate(&model));
        assert_solves(&model, &outcome, best_of(&model, &solutions));
        for event in recorder.events() {
            match event {
                Event::CandidateAccepted { objective, .. } => {
                    solutions.retain(|point| {
                        model.sense().sign() * (objective - model.objective_value(point)) > 1e-5
                    });
                }
                Event::CutAdded { row, source, .. } => {
                    assert!(
                        solutions.iter().all(|point| row.violation(point) < 1e-6),
                        "{source:?} {row:?} in {}",
                        show(&model)
                    );
                }
                _ => {}
            }
        }
    });
}

#[test]
fn threads_and_observers_leave_the_search_repeatable() {
    for_seeds(2, |rng| {
        let model = models::knapsacks(rng, 70, 25);
        let settings = Settings::default().feature(Feature::Restarts, false);
        let (alone, first) = (solve(&model, &settings), solve(&model, &settings.clone().threads(3)));
        let second = solve(&model, &settings.threads(3).observer(Arc::new(Recorder::new())));
        assert_solves(&model, &first, alone.objective());
        assert_ne!(first.counters(), alone.counters(), "the model is too easy to start the threads");
        assert_eq!((first.values(), first.counters()), (second.values(), second.counters()));
    });
}

#[test]
fn an_unbounded_relaxation_without_a_whole_point_is_infeasible() {
    for (side, status) in [(1.0, Status::Infeasible), (2.0, Status::Unbounded)] {
        let mut model = Model::new(Sense::Maximize);
        let [x, y] = [0.0; 2].map(|cost| model.add_integer(cost, 0.0..=9.0));
        model.add_continuous(1.0, 0.0..);
        model.add_row(Constraint::equal([(x, 2.0), (y, -2.0)], side));
        assert_eq!(
            (solve(&model, &bare()).status(), solve(&model, &Settings::default()).status()),
            (status, status)
        );
    }
}

#[test]
fn nothing_leaks_through_a_big_coefficient() {
    for size in [1e6, 1e9, 1e12] {
        let mut model = Model::new(Sense::Minimize);
        let (open, flow, bought) =
            (model.add_binary(1000.0), model.add_continuous(0.0, 0.0..), model.add_continuous(5000.0, 0.0..));
        model.add_row(Constraint::at_most([(flow, 1.0), (open, -size)], 0.0));
        model.add_row(Constraint::at_least([(flow, 1.0), (bought, 1.0)], 0.5));
        assert_solves(&model, &solve(&model, &bare()), Some(1000.0));
        assert_solves(&model, &solve(&model, &Settings::default()), Some(1000.0));
    }
}

#[test]
fn one_unit_counts_in_a_large_objective_and_a_large_row() {
    for_seeds(100, |rng| {
        let mut model = Model::new(Sense::Maximize);
        let mut near = |base: f64| base + models::whole(rng, 0, 9);
        let terms: Vec<_> = (0..9).map(|_| (model.add_binary(near(1e8)), near(1e7))).collect();
        model.add_row(Constraint::at_most(terms, near(4e7 + 10.0)));
        assert_eq!(solve(&model, &any_settings(rng)).objective(), optimum(&model), "{}", show(&model));
    });
}

#[test]
fn huge_terms_that_cancel_leave_the_objective_exact() {
    let mut model = Model::new(Sense::Minimize);
    let x = model.add_continuous(744_432_569.0, 999_999_997.0..=999_999_999.0);
    let y = model.add_continuous(-744_432_569.0, 0.0..);
    model.add_continuous(3.0, -8.0..);
    model.add_row(Constraint::equal([(x, 1.0), (y, -1.0)], 0.0));
    model.set_offset(1.0);
    for settings in [bare(), Settings::default()] {
        assert_eq!(solve(&model, &settings).objective(), Some(-23.0));
    }
}

#[test]
fn an_empty_model_is_optimal_at_its_offset() {
    let mut model = Model::new(Sense::Maximize);
    model.set_offset(2.5);
    assert_solves(&model, &solve(&model, &Settings::default()), Some(2.5));
    model.add_row(Constraint::at_least([], 1.0));
    assert_solves(&model, &solve(&model, &bare()), None);
}

#[test]
fn units_do_not_change_the_answer() {
    for_seeds(800, |rng| {
        let model = match rng.random_range(0..40) {
            0 => models::structured(rng),
            1..=15 => models::linear(rng),
            _ => models::small_mixed(rng),
        };
        let (scaled, worth) = models::in_other_units(rng, &model);
        let (plain, outcome) = (solve(&model, &Settings::default()), solve(&scaled, &any_settings(rng)));
        assert_eq!(outcome.status(), plain.status(), "{}", show(&scaled));
        if let (Status::Optimal, Some(found), Some(expected)) =
            (plain.status(), outcome.objective(), plain.objective())
        {
            assert!(
                (found / worth - expected).abs() <= 1e-4 * (1.0 + expected.abs()),
                "{found} / {worth} is not {expected} in {}",
                show(&scaled)
            );
        }
    });
}

/// Items of two fifths of a bin go two to a bin, which the bound shows only once every bin has its cut.
#[test]
fn cuts_go_on_while_equal_bins_keep_the_bound_still() {
    let (mut model, mut packed) = (Model::new(Sense::Minimize), [Vec::new(), Vec::new()]);
    for _ in 0..150 {
        let mut row = vec![(model.add_binary(1.0), -100.0)];
        for (kind, size) in packed.iter_mut().zip([37.0, 41.0]) {
            let count = model.add_integer(0.0, 0.0..=2.0);
            kind.push((count, 1.0));
            row.push((count, size));
        }
        model.add_row(Constraint::at_most(row, 0.0));
    }
    packed.into_iter().for_each(|kind| _ = model.add_row(Constraint::equal(kind, 20.0)));
    let settings = bare().feature(Feature::Cuts, true).feature(Feature::MirCuts, true).node_limit(1);
    assert_eq!(solve(&model, &settings).bound(), 20.0);
}

#[test]
fn cuts_that_outnumber_the_rows_and_gain_little_are_dropped_safely() {
    let drops = std::cell::Cell::new(0);
    for_seeds(10, |rng| {
        let (mut model, recorder) = (Model::new(Sense::Minimize), Arc::new(Recorder::new()));
        let mut rows = vec![Vec::new(); 14];
        for _ in 0..400 {
            let members: Vec<_> = rows.iter_mut().filter(|_| rng.random_bool(0.35)).collect();
            let set = model.add_binary(members.len() as f64 * models::whole(rng, 1000, 1300));
            members.into_iter().for_each(|row| row.push((set, 1.0)));
        }
        rows.into_iter().for_each(|row| _ = model.add_row(Constraint::equal(row, 1.0)));
        let settings = Settings::default().feature(Feature::Presolve, false).observer(recorder.clone());
        assert_solves(&model, &solve(&model, &settings), solve(&model, &bare()).objective());
        let at_root = |event: &Event| match event {
            Event::RelaxationSolved { node: 0, objective, .. } => Some(*objective),
            _ => None,
        };
        let bounds: Vec<f64> = recorder.events().iter().filter_map(at_root).collect();
        drops.set(drops.get() + u32::from(bounds.windows(2).any(|pair| pair[1] < pair[0] - 1.0)));
    });
    assert!(drops.get() > 0);
}
