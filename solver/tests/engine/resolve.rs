//! A solver that has solved before must give what a fresh one gives.

use rand::RngExt;
use tailcut_solver::{
    Constraint, Contexts, Expression, Feature, Model, Sense, Settings, Solver, StartFate, Status, constraint,
};

use crate::callbacks::lazily;
use crate::models::{self, INFINITY, any_settings, whole};
use crate::oracle::{assert_solves, bare, for_seeds, optimum};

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

/// Only presolve sees that cans in half litres cannot fill the order, so that 0.4 is left over.
#[test]
fn a_side_that_changes_after_a_solve_is_presolved_as_in_a_fresh_model() {
    let mut model = Model::default();
    let cans: Expression =
        [1.5, 4.0, 6.5, 11.0].iter().map(|&litres| litres * model.add_integer(0.0, 0.0..)).sum();
    let left_over = model.add_continuous(1.0, 0.0..);
    let order = model.add_row((cans - left_over).eq(5000));
    let (mut solver, settings) = (Solver::new(model).unwrap(), Settings::default().node_limit(1000));
    solver.solve(&settings).unwrap();
    for litres in [5000.1, 6000.1] {
        solver.set_row_bounds(order, litres, litres).unwrap();
        let outcome = solver.solve(&settings).unwrap();
        assert_solves(solver.model(), &outcome, Some(0.4));
    }
}

#[test]
fn lazy_rows_outlive_every_change_but_a_new_variable() {
    let mut model = Model::default();
    let [road, detour] = [5.0, 7.0].map(|cost| model.add_binary(cost));
    let row = model.add_row((road + detour).leq(2));
    let (mut solver, settings) = (Solver::new(model).unwrap(), Settings::default());
    let solve = |solver: &mut Solver, rule: Constraint| {
        solver.solve_with(&settings, &lazily(&[rule], Contexts::CANDIDATE)).unwrap().objective()
    };
    assert_eq!(solve(&mut solver, (road + detour).geq(1)), Some(5.0));
    solver.remove_rows(&[row]).and_then(|()| solver.remove_vars(&[road])).unwrap();
    assert_eq!(solver.solve(&settings).unwrap().objective(), Some(7.0));
    assert_eq!(solver.fixed(&[0.0, 0.0]).unwrap().solve(&settings).unwrap().status(), Status::Infeasible);
    // The old row would still ask for the detour.
    let ferry = solver.add_column(1.0, 0.0..=1.0, &[]).unwrap();
    assert_eq!(solve(&mut solver, (detour + ferry).geq(1)), Some(1.0));
}

#[test]
fn the_outcome_tells_what_became_of_each_start_and_the_last_solution_is_one() {
    let mut model = Model::new(Sense::Maximize);
    let [x, y] = [5.0, 8.0].map(|worth| model.add_integer(worth, 0.0..=9.0));
    let spare = model.add_continuous(0.0, 0.0..);
    let wood = model.add_row((5 * x + 9 * y + spare).eq(45));
    model.set_row_name(wood, "wood");
    let (mut solver, no_search) = (Solver::new(model).unwrap(), bare().node_limit(0));
    let starts = [[1.0, 1.0, 31.0], [0.0, 1.0, 36.0], [2.0, 1.0, 0.0], [9.0, 9.0, 0.0], [0.5, 0.0, 42.5]];
    starts.iter().for_each(|start| solver.add_start([x, y, spare].into_iter().zip(*start)).unwrap());
    solver.add_start([(y, 6.0)]).unwrap();
    let broken = |what: &str| StartFate::Broken(what.into());
    let outcome = solver.solve(&no_search).unwrap();
    assert_eq!(outcome.starts()[..3], [StartFate::Accepted, StartFate::NotImproving, StartFate::Completed]);
    assert_eq!(
        outcome.starts()[3..],
        [
            broken("row wood by 81"),
            broken("the integrality of variable 0 with the value 0.5"),
            StartFate::Incomplete
        ]
    );
    solver.set_row_bounds(wood, 44.0, 44.0).unwrap();
    let again = solver.solve(&no_search).unwrap();
    assert_eq!((again.values(), again.starts()), (Some(&[2.0, 1.0, 25.0][..]), &[][..]));
}

#[test]
fn operators_give_the_rows_that_arithmetic_does() {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| model.add_continuous(9.0, ..));
    let mut total: Expression = [x, y].iter().sum();
    total -= 2 * z - 1;
    total *= 3;
    assert_eq!(constraint!(&total / 3.0 <= 4 - y), Constraint::at_most([(x, 1.0), (y, 2.0), (z, -2.0)], 3.0));
    assert_eq!(constraint!(2.0 * x + y - 3.0 >= x), Constraint::at_least([(x, 1.0), (y, 1.0)], 3.0));
    assert_eq!(constraint!(1 == -(x - z) + x), Constraint::equal([(z, -1.0)], -1.0));
    assert_eq!((x + 1.5).between(0.0, 2.0), Constraint::between(-1.5, [(x, 1.0)], 0.5));
    model.set_objective(&total - x * 3);
    assert_eq!(([x, y, z].map(|var| model.cost(var)), model.offset()), ([0.0, 3.0, -6.0], 3.0));
    assert_eq!((model.objective().value(&[7.0, 2.0, 1.0]), total.value(&[7.0])), (Some(3.0), None));
}
