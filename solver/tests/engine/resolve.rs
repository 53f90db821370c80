//! A solver that has solved before must give what a fresh one gives.

use rand::RngExt;
use tailcut_solver::{Constraint, Contexts, Feature, Settings, Solver};

use crate::callbacks::lazily;
use crate::models::{self, INFINITY, any_settings, whole};
use crate::oracle::{assert_solves, for_seeds, optimum};

#[test]
fn any_sequence_of_changes_matches_brute_force() {
    for_seeds(250, |rng| {
        let mut model = models::small_mixed(rng);
        let (mut relaxed, rows) =
            if rng.random() { models::split(rng, &model) } else { (model.clone(), Vec::new()) };
        let budget = Constraint::at_most(
            model.vars().map(|var| (var, whole(rng, 0, 9))).collect::<Vec<_>>(),
            INFINITY,
        );
        let (row, _) = (relaxed.add_row(budget.clone()), model.add_row(budget));
        let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
        let (mut solver, settings, mut limit) = (Solver::new(relaxed).unwrap(), any_settings(rng), 30.0);
        for _ in 0..8 {
            limit += whole(rng, -9, 3);
            let (lower, var, cost) = (
                if rng.random_bool(0.1) { limit - 9.0 } else { -INFINITY },
                model.vars().next().unwrap(),
                whole(rng, -5, 5),
            );
            solver
                .set_row_bounds(row, lower, limit)
                .map(|()| model.set_row_bounds(row, lower, limit))
                .unwrap();
            if rng.random_bool(0.1) {
                solver.set_cost(var, cost).map(|()| model.set_cost(var, cost)).unwrap();
            }
            if rng.random_bool(0.2) {
                solver.solve_relaxation(&settings, &lazy).unwrap();
            }
            if rng.random() {
                solver
                    .add_start(model.vars().zip(models::anchor(rng, &model)).skip(rng.random_range(0..2)))
                    .unwrap();
            }
            assert_solves(&model, &solver.solve_with(&settings, &lazy).unwrap(), optimum(&model));
        }
    });
}

#[test]
fn a_budget_sweep_keeps_its_basis_and_stays_right() {
    for_seeds(4, |rng| {
        let mut model = models::knapsacks(rng, 40, 2);
        let row = model.rows().next().unwrap();
        let (mut solver, mut iterations) = (Solver::new(model.clone()).unwrap(), [0, 0]);
        for budget in [400.0, 390.0, 380.0, 395.0, 300.0, 299.0] {
            solver
                .set_row_bounds(row, -INFINITY, budget)
                .map(|()| model.set_row_bounds(row, -INFINITY, budget))
                .unwrap();
            let fresh = Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap();
            assert_solves(&model, &solver.solve(&Settings::default()).unwrap(), fresh.objective());
        }
        let settings = Settings::default().feature(Feature::Cuts, false);
        let mut solver = Solver::new(model).unwrap();
        for count in &mut iterations {
            solver.set_row_bounds(row, -INFINITY, 350.0).unwrap();
            *count = solver.solve_relaxation(&settings, &()).unwrap().counters().iterations;
        }
        assert!(iterations[0] > 0 && iterations[1] == 0, "{iterations:?}");
    });
}
