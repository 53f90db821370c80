//! A solve that is cut short says so, and what it reports is still true. Bad input is an error.

use std::time::Duration;

use rand::RngExt;
use tailcut_solver::{
    Constraint, Error, Interrupt, Lp, Model, Neighbourhood, Sense, Settings, Solver, Status,
};

use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, for_seeds};

#[test]
fn node_limits_gaps_and_cutoffs_bracket_the_optimum() {
    for_seeds(25, |rng| {
        let model = models::knapsacks(rng, 25, 3);
        let solve = |settings: Settings| Solver::new(model.clone()).unwrap().solve(&settings).unwrap();
        let (best, nodes) = (solve(Settings::default()).objective().unwrap(), rng.random_range(0..20));
        let (short, rough) =
            (solve(any_settings(rng).node_limit(nodes)), solve(any_settings(rng).relative_gap(0.03)));
        for outcome in [&short, &rough] {
            assert!(outcome.bound() >= best && outcome.objective().is_none_or(|found| found <= best));
        }
        assert!(short.counters().nodes <= nodes + short.counters().restarts);
        assert!(
            short.status() == Status::NodeLimit
                || (short.status(), short.objective()) == (Status::Optimal, Some(best))
        );
        assert!(rough.status() == Status::Optimal && rough.gap() <= 0.03 + 1e-12);
        assert_solves(&model, &solve(any_settings(rng).cutoff(best - 0.5)), Some(best));
        assert_solves(&model, &solve(any_settings(rng).cutoff(best)), None);
    });
}

#[test]
fn a_stop_is_never_taken_for_infeasible() {
    for_seeds(3, |rng| {
        let (mut solver, interrupt) = (Solver::new(models::knapsacks(rng, 25, 3)).unwrap(), Interrupt::new());
        interrupt.trigger();
        let late = solver.solve(&Settings::default().time_limit(Duration::ZERO)).unwrap();
        assert_eq!((late.status(), late.bound()), (Status::TimeLimit, f64::INFINITY));
        assert_eq!(
            solver.solve(&Settings::default().interrupt(interrupt)).unwrap().status(),
            Status::Interrupted
        );
        assert_eq!(
            solver.solve(&Settings::default().time_limit(Duration::MAX)).unwrap().status(),
            Status::Optimal
        );
    });
}

#[test]
fn bad_numbers_and_foreign_variables_are_errors() {
    let mut large = Model::new(Sense::Minimize);
    let (own, foreign) = (large.add_binary(1.0), large.add_binary(1.0));
    let mut model = Model::new(Sense::Minimize);
    model.add_binary(1.0);
    let is_invalid = |result: Result<(), Error>| matches!(result, Err(Error::Invalid(_)));
    for row in [
        Constraint::at_most([(foreign, 1.0)], 1.0),
        Constraint::at_most([(own, f64::INFINITY)], 1.0),
        Constraint::at_most([(own, 1.0)], f64::NAN),
    ] {
        assert!(is_invalid(Solver::new(model.clone()).unwrap().add_row(row.clone()).map(drop)));
        let mut bad = model.clone();
        bad.add_row(row);
        assert!(is_invalid(Lp::new(&bad).map(drop)) && is_invalid(Solver::new(bad).map(drop)));
    }
    let mut solver = Solver::new(model).unwrap();
    assert!(is_invalid(solver.add_start([(own, f64::NAN)])) && is_invalid(solver.set_cost(foreign, 1.0)));
    assert!(is_invalid(solver.solve(&Settings::default().relative_gap(-1.0)).map(drop)));
    assert!(is_invalid(
        solver.solve_neighbourhood(&Neighbourhood::rens(&[own], &[]), &Settings::default(), &()).map(drop)
    ));
}

#[test]
fn a_work_limit_stops_at_the_same_place_on_every_run() {
    for_seeds(3, |rng| {
        let model = models::knapsacks(rng, 100, 20);
        let settings = Settings::default().work_limit(3_000_000).threads(rng.random_range(1..=2));
        let [first, second] = [(); 2].map(|()| Solver::new(model.clone()).unwrap().solve(&settings).unwrap());
        assert_eq!((first.status(), first.counters()), (Status::WorkLimit, second.counters()));
        assert!((3_000_000..4_000_000).contains(&first.counters().work));
    });
}
