//! Which of a callback's rows later solves have, and rows whose terms are too large to be summed exactly.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tailcut_solver::{
    Callback, Constraint, Context, Contexts, Model, Sense, Settings, Solver, Var, callback,
};

use crate::models::{INFINITY, any_settings, knapsacks, whole};
use crate::oracle::{assert_solves, bare, for_seeds, optimum};

/// No more items fit than the lightest that do.
fn count_cut(weights: &Constraint, budget: f64) -> Constraint {
    let lightest = weights.terms().iter().fold(INFINITY, |least, term| term.1.min(least));
    Constraint::at_most(weights.terms().iter().map(|term| (term.0, 1.0)), (budget / lightest).floor())
}

fn cutting(cut: Constraint, is_permanent: bool) -> impl Callback {
    callback(Contexts::RELAXATION, move |context| {
        match context {
            Context::Relaxation(mut node) if is_permanent => node.add_permanent_cut(cut.clone()),
            Context::Relaxation(mut node) => node.add_cut(cut.clone()),
            _ => {}
        }
        Ok(())
    })
}

#[test]
fn a_cut_that_rests_on_an_old_budget_removes_no_new_optimum() {
    for_seeds(100, |rng| {
        let mut model = knapsacks(rng, 8, 1);
        let (row, mut solver) = (model.rows().next().unwrap(), Solver::new(model.clone()).unwrap());
        for _ in 0..5 {
            let budget = whole(rng, 5, 150);
            solver.set_row_bounds(row, -INFINITY, budget).unwrap();
            model.set_row_bounds(row, -INFINITY, budget);
            let cuts = cutting(count_cut(model.constraint(row), budget), rng.random());
            assert_solves(&model, &solver.solve_with(&any_settings(rng), &cuts).unwrap(), optimum(&model));
        }
    });
}

#[test]
fn lazy_rows_stay_and_cuts_stay_until_they_may_fail() {
    let mut model = Model::new(Sense::Maximize);
    let (x, y) = (model.add_integer(3.0, 0.0..=9.0), model.add_integer(2.0, 0.0..=9.0));
    let row = model.add_row(Constraint::at_most([(x, 2.0), (y, 2.0)], 7.0));
    let (lazy, cut) =
        (Constraint::at_most([(x, 1.0), (y, -1.0)], 1.0), Constraint::at_most([(x, 1.0), (y, 1.0)], 3.0));
    let rows_after = |looks: bool, change: &dyn Fn(&mut Solver) -> Result<(), tailcut_solver::Error>| {
        let both = callback(Contexts::RELAXATION, |context| {
            if let Context::Relaxation(mut node) = context {
                assert!(!looks || node.global_bounds(x).1 <= 9.0);
                node.add_lazy_row(lazy.clone());
                node.add_cut(cut.clone());
            }
            Ok(())
        });
        let mut solver = Solver::new(model.clone()).unwrap();
        solver.solve_with(&bare(), &both).unwrap();
        change(&mut solver).unwrap();
        solver.callback_rows().to_vec()
    };
    let (all, only_lazy) = ([lazy.clone(), cut.clone()], [lazy.clone()]);
    assert_eq!(rows_after(false, &|solver| solver.set_row_bounds(row, 1.0, 5.0)), all);
    assert_eq!(rows_after(false, &|solver| solver.set_bounds(x, 1.0, 8.0)), all);
    assert_eq!(rows_after(false, &|solver| solver.set_row_bounds(row, -INFINITY, 9.0)), only_lazy);
    assert_eq!(rows_after(false, &|solver| solver.set_bounds(y, -1.0, 9.0)), only_lazy);
    assert_eq!(rows_after(false, &|solver| solver.set_cost(y, 5.0)), only_lazy);
    assert_eq!(rows_after(true, &|_| Ok(())), only_lazy);
}

/// The least worst loss, with one lazy row for each scenario.
#[test]
fn a_row_that_only_round_off_breaks_is_no_breach_of_contract() {
    for_seeds(150, |rng| {
        let (mut model, size) = (Model::new(Sense::Minimize), *[1e7, 1e9, 1e11, 1e13].choose(rng).unwrap());
        let dams: Vec<Var> = (0..6).map(|_| model.add_binary(0.0)).collect();
        let worst = model.add_continuous(1.0, 0.0..);
        model.add_row(Constraint::at_most(dams.iter().map(|&dam| (dam, 1.0)), 3.0));
        let mut scenario = || {
            let saved: Vec<_> = dams.iter().map(|&dam| (dam, size * rng.random::<f64>())).collect();
            Constraint::at_least(saved.into_iter().chain([(worst, 1.0)]), size * rng.random_range(6.0..7.0))
        };
        let rows: Vec<_> = (0..12).map(|_| scenario()).collect();
        let lazy = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && let Some(row) = rows.iter().find(|row| row.violation(candidate.point().unwrap()) > 1e-6)
            {
                candidate.reject(row.clone());
            }
            Ok(())
        });
        let loss = |plan: u32| {
            let point: Vec<f64> = (0..7).map(|dam| f64::from(plan >> dam & 1)).collect();
            rows.iter().fold(0.0, |most, row| row.violation(&point).max(most))
        };
        let least = (0..64u32).filter(|plan| plan.count_ones() == 3).map(loss).fold(INFINITY, f64::min);
        let outcome = Solver::new(model).unwrap().solve_with(&Settings::default(), &lazy).unwrap();
        assert!((outcome.objective().unwrap() / least - 1.0).abs() < 1e-12);
    });
}

#[test]
fn a_lazy_row_stays_though_the_search_had_it_as_a_cut() {
    let mut model = Model::new(Sense::Maximize);
    let (x, y) = (model.add_integer(3.0, 0.0..=9.0), model.add_integer(2.0, 0.0..=9.0));
    let row = model.add_row(Constraint::at_most([(x, 2.0), (y, 2.0)], 7.0));
    let rule = Constraint::at_most([(x, 1.0), (y, -1.0)], 1.0);
    let cut_and_then_lazy = callback(Contexts::RELAXATION, |context| {
        match context {
            Context::Relaxation(mut node) if node.depth() == 0 && node.round() == 0 => {
                node.add_cut(rule.clone())
            }
            Context::Relaxation(mut node) => node.add_lazy_row(rule.clone()),
            _ => {}
        }
        Ok(())
    });
    let mut solver = Solver::new(model).unwrap();
    assert_eq!(solver.solve_with(&bare(), &cut_and_then_lazy).unwrap().objective(), Some(8.0));
    solver.set_row_bounds(row, -INFINITY, 9.0).unwrap();
    assert_eq!(solver.callback_rows(), std::slice::from_ref(&rule));
    assert_eq!(solver.solve(&bare()).unwrap().objective(), Some(10.0));
}
