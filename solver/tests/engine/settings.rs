//! Tolerances, the memory limit, priorities, node orders and the pool of solutions.

use std::sync::Arc;

use rand::RngExt;
use tailcut_solver::{
    Constraint, Contexts, Error, Event, Model, NodeOrder, Recorder, Sense, Settings, Solver, Status,
};

use crate::callbacks::lazily;
use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, bare, enumerate, for_seeds, is_near, optimum};

fn events(model: &Model, settings: Settings) -> Vec<Event> {
    let recorder = Arc::new(Recorder::new());
    Solver::new(model.clone()).unwrap().solve(&settings.observer(recorder.clone())).unwrap();
    recorder.events()
}

#[test]
fn the_feasibility_tolerance_decides_a_near_miss() {
    for (miss, tolerance, status) in [
        (1e-4, 1e-6, Status::Infeasible),
        (1e-4, 1e-5, Status::Infeasible),
        (1e-4, 1e-3, Status::Optimal),
        (1e-7, 1e-6, Status::Optimal),
        (1e-7, 1e-9, Status::Infeasible),
    ] {
        let mut model = Model::new(Sense::Minimize);
        let (x, y) = (model.add_binary(1.0), model.add_continuous(1.0, 0.0..=0.5));
        model.add_row(Constraint::at_least([(x, 1.0), (y, 1.0)], 1.5 + miss));
        let outcome = Solver::new(model.clone())
            .unwrap()
            .solve(&Settings::default().feasibility_tolerance(tolerance))
            .unwrap();
        assert_eq!(outcome.status(), status, "{miss} at {tolerance}");
        assert!(outcome.values().is_none_or(|point| model.violation(point) <= tolerance));
    }
}

#[test]
fn no_integrality_tolerance_and_no_tight_feasibility_changes_the_optimum() {
    for_seeds(400, |rng| {
        let model = models::small_mixed(rng);
        let settings = any_settings(rng).integrality_tolerance(10f64.powi(rng.random_range(-8..=-2)) * 9.0);
        let outcome =
            Solver::new(model.clone()).unwrap().solve(&settings.feasibility_tolerance(1e-9)).unwrap();
        assert_solves(&model, &outcome, optimum(&model));
        assert!(outcome.values().is_none_or(|point| model.violation(point) <= 2e-9));
    });
}

#[test]
fn a_loose_integrality_tolerance_rounds_at_the_root() {
    let mut model = Model::new(Sense::Maximize);
    let x = model.add_integer(1.0, 0.0..);
    model.add_row(Constraint::at_most([(x, 1.0)], 3.05));
    let solve = |settings: Settings| Solver::new(model.clone()).unwrap().solve(&settings);
    assert_eq!(
        solve(bare().node_limit(1).branching("pseudocost".parse().unwrap())).unwrap().objective(),
        None
    );
    assert_eq!(solve(bare().node_limit(1).integrality_tolerance(0.1)).unwrap().objective(), Some(3.0));
    for bad in [
        bare().integrality_tolerance(0.5),
        bare().feasibility_tolerance(0.0),
        bare().feasibility_tolerance(f64::NAN),
    ] {
        assert!(matches!(solve(bad), Err(Error::Invalid(_))));
    }
}

#[test]
fn a_memory_limit_keeps_the_tree_small_or_stops_it() {
    for_seeds(3, |rng| {
        let model = models::knapsacks(rng, 30, 5);
        let solve = |settings: Settings| Solver::new(model.clone()).unwrap().solve(&settings).unwrap();
        let best = solve(Settings::default()).objective().unwrap();
        let wide = bare().node_order(NodeOrder::BestBound);
        let stopped = solve(wide.clone().memory_limit(2000));
        assert!(
            stopped.status() == Status::MemoryLimit
                && stopped.bound() >= best
                && stopped.counters().open_nodes < 10
        );
        assert_solves(&model, &solve(wide.memory_limit(100_000)), Some(best));
    });
}

#[test]
fn the_fractional_variable_of_the_highest_priority_is_split() {
    for_seeds(10, |rng| {
        let model = models::knapsacks(rng, 15, 4);
        let priorities: Vec<i32> = model.vars().map(|_| rng.random_range(-3..3)).collect();
        let (mut last, mut splits) = (Vec::new(), 0);
        for event in events(&model, bare().priorities(model.vars().zip(priorities.iter().copied()))) {
            match event {
                Event::RelaxationSolved { point, .. } => last = point,
                Event::Branched { on: Some((var, _)), .. } => {
                    let fractional =
                        last.iter().zip(&priorities).filter(|(x, _)| (*x - x.round()).abs() > 1e-6);
                    assert_eq!(fractional.map(|entry| *entry.1).max(), Some(priorities[var.index()]));
                    splits += 1;
                }
                _ => {}
            }
        }
        assert!(splits > 0);
        let foreign = bare().priorities(model.vars().map(|var| (var, 1)));
        assert!(matches!(Solver::new(Model::default()).unwrap().solve(&foreign), Err(Error::Invalid(_))));
    });
}

#[test]
fn node_orders_do_what_they_say() {
    for_seeds(5, |rng| {
        let model = models::knapsacks(rng, 20, 4);
        let opened = |order: NodeOrder| -> Vec<(usize, f64)> {
            let read = |event| {
                if let Event::NodeOpened { depth, bound, .. } = event { Some((depth, bound)) } else { None }
            };
            events(&model, bare().node_order(order)).into_iter().filter_map(read).collect()
        };
        assert!(opened(NodeOrder::BestBound).windows(2).all(|pair| pair[0].1 >= pair[1].1));
        assert!(opened(NodeOrder::DepthFirst).windows(2).all(|pair| pair[1].0 <= pair[0].0 + 1));
    });
}

#[test]
fn an_exhaustive_pool_holds_the_best_solutions_and_a_plain_one_true_ones() {
    for_seeds(500, |rng| {
        let (model, size, is_exhaustive) =
            (models::small_mixed(rng), rng.random_range(1..8), rng.random_bool(0.7));
        let mut objectives: Vec<_> =
            enumerate(&model).iter().map(|point| model.objective_value(point)).collect();
        objectives.sort_by(|a, b| (model.sense().sign() * a).total_cmp(&(model.sense().sign() * b)));
        let (relaxed, rows) =
            if rng.random() { models::split(rng, &model) } else { (model.clone(), Vec::new()) };
        let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
        let settings = any_settings(rng).pool_size(size).exhaustive_pool(is_exhaustive);
        let outcome = Solver::new(relaxed).unwrap().solve_with(&settings, &lazy).unwrap();
        assert_solves(&model, &outcome, objectives.first().copied());
        let pool: Vec<_> = outcome.pool().collect();
        assert!(pool.len() <= size && (!is_exhaustive || pool.len() == size.min(objectives.len())));
        for (place, &(objective, point)) in pool.iter().enumerate() {
            assert!(model.violation(point) <= 1.1e-6 && is_near(objective, model.objective_value(point)));
            assert!(!is_exhaustive || is_near(objective, objectives[place]));
            let differs = |other: &[f64]| {
                model.vars().any(|var| model.is_integer(var) && other[var.index()] != point[var.index()])
            };
            assert!(pool[..place].iter().all(|other| differs(other.1)));
        }
    });
}

#[test]
fn threads_fill_the_same_pool() {
    for_seeds(2, |rng| {
        let (model, settings) =
            (models::knapsacks(rng, 35, 5), Settings::default().pool_size(20).exhaustive_pool(true));
        let [alone, together] = [1, 2].map(|threads| {
            let outcome =
                Solver::new(model.clone()).unwrap().solve(&settings.clone().threads(threads)).unwrap();
            outcome.pool().map(|solution| solution.0).collect::<Vec<_>>()
        });
        assert_eq!((alone.len(), &alone), (20, &together));
    });
}
