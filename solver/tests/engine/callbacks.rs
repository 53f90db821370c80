//! The callback, and the faults that it must make impossible.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use tailcut_solver::{
    Branch, Callback, Constraint, Context, Contexts, Error, Model, Sense, Settings, Solver, Status, callback,
};

use crate::models::{self, INFINITY, any_settings};
use crate::oracle::{assert_solves, bare, for_seeds, optimum};

/// Gives the first row that a candidate breaks, and with `RELAXATION` all that a relaxation breaks.
pub fn lazily(rows: &[Constraint], contexts: Contexts) -> impl Callback + '_ {
    callback(contexts, move |context| {
        let broken = |point: &[f64]| {
            rows.iter().filter(|row| row.violation(point) > 1e-6).cloned().collect::<Vec<_>>()
        };
        match context {
            Context::Candidate(mut candidate) => {
                let point = candidate.point().ok_or("a bounded model gave a ray")?;
                broken(point).into_iter().take(1).for_each(|row| candidate.reject(row));
            }
            Context::Relaxation(mut relaxation) => {
                broken(relaxation.point()).into_iter().for_each(|row| relaxation.add_cut(row))
            }
            _ => {}
        }
        Ok(())
    })
}

#[test]
fn lazy_rows_give_the_optimum_of_rows_given_at_the_start() {
    for_seeds(1000, |rng| {
        let model = models::small_mixed(rng);
        let (relaxed, rows) = models::split(rng, &model);
        let contexts =
            if rng.random() { Contexts::CANDIDATE } else { Contexts::CANDIDATE | Contexts::RELAXATION };
        let outcome =
            Solver::new(relaxed).unwrap().solve_with(&any_settings(rng), &lazily(&rows, contexts)).unwrap();
        assert_solves(&model, &outcome, optimum(&model));
    });
}

#[test]
fn every_incumbent_has_passed_the_callback_whatever_found_it() {
    for_seeds(12, |rng| {
        let model = if rng.random() { models::structured(rng) } else { models::knapsacks(rng, 40, 6) };
        let (relaxed, rows) = models::split(rng, &model);
        let (inner, passed) = (lazily(&rows, Contexts::CANDIDATE), Mutex::new(Vec::new()));
        let watch = callback(Contexts::CANDIDATE | Contexts::PROGRESS, |context| match context {
            Context::Progress(progress) => {
                assert!(
                    progress.incumbent().is_none_or(|point| passed.lock().unwrap().contains(&point.to_vec()))
                );
                Ok(())
            }
            Context::Candidate(candidate) => {
                passed.lock().unwrap().extend(
                    candidate.point().filter(|point| model.violation(point) <= 1e-6).map(<[f64]>::to_vec),
                );
                inner.invoke(Context::Candidate(candidate))
            }
            _ => Ok(()),
        });
        // The best start there could be, but for the rows that it does not know.
        let start = Solver::new(relaxed.clone()).unwrap().solve(&Settings::default()).unwrap();
        let mut solver = Solver::new(relaxed).unwrap();
        solver.add_start(model.vars().filter_map(|var| Some((var, start.value(var)?)))).unwrap();
        let outcome =
            solver.solve_with(&Settings::default().threads(rng.random_range(1..=2)), &watch).unwrap();
        assert_solves(
            &model,
            &outcome,
            Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap().objective(),
        );
    });
}

/// Without the lazy row nothing holds `x` back, and presolve would fix it at its best bound.
#[test]
fn presolve_makes_no_dual_reduction_once_a_callback_can_reject() {
    let mut model = Model::new(Sense::Maximize);
    let x = model.add_integer(1.0, 0.0..=10.0);
    let (mut solver, rows) = (Solver::new(model).unwrap(), [Constraint::at_most([(x, 1.0)], 3.0)]);
    assert_eq!(solver.solve(&Settings::default()).unwrap().objective(), Some(10.0));
    assert_eq!(
        solver.solve_with(&Settings::default(), &lazily(&rows, Contexts::CANDIDATE)).unwrap().objective(),
        Some(3.0)
    );
    assert_eq!(solver.callback_rows(), rows);
    assert_eq!(solver.solve(&Settings::default()).unwrap().objective(), Some(3.0));
}

#[test]
fn an_error_at_any_call_is_returned() {
    let all = Contexts::CANDIDATE | Contexts::RELAXATION | Contexts::BRANCHING | Contexts::PROGRESS;
    for_seeds(40, |rng| {
        let (calls, fatal) = (AtomicUsize::new(0), 1 << rng.random_range(0..11));
        let failing = callback(all, |_| {
            if calls.fetch_add(1, Ordering::Relaxed) + 1 == fatal { Err("disk full".into()) } else { Ok(()) }
        });
        let mut solver = Solver::new(models::knapsacks(rng, 35, 5)).unwrap();
        match solver.solve_with(&Settings::default().threads(rng.random_range(1..=2)), &failing) {
            Err(Error::Callback(error)) => assert_eq!(error.to_string(), "disk full"),
            other => assert!(other.is_ok() && calls.load(Ordering::Relaxed) < fatal),
        }
        assert_eq!(solver.model().vars().len(), 35);
    });
}

#[test]
fn a_rejection_that_cuts_nothing_off_is_an_error_and_no_loop() {
    let mut model = Model::new(Sense::Maximize);
    let x = model.add_integer(1.0, 0.0..=10.0);
    for row in [
        Constraint::at_most([(x, 1.0)], 10.0),
        Constraint::at_most([(x, 1.0)], 10.0 - 1e-9),
        Constraint::at_most([(x, f64::NAN)], 0.0),
    ] {
        let stubborn = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context {
                candidate.reject(row.clone());
            }
            Ok(())
        });
        let result = Solver::new(model.clone()).unwrap().solve_with(&Settings::default(), &stubborn);
        assert!(matches!(result, Err(Error::Contract(_))), "{result:?}");
    }
}

#[test]
fn a_ray_is_a_candidate() {
    let mut model = Model::new(Sense::Minimize);
    let (x, risk) = (model.add_integer(1.0, 0.0..=5.0), model.add_continuous(1.0, ..));
    let row = Constraint::at_least([(risk, 1.0), (x, 3.0)], 7.0);
    let guard = callback(Contexts::CANDIDATE, |context| {
        if let Context::Candidate(mut candidate) = context
            && (candidate.ray().is_some_and(|ray| row.activity(ray) < 0.0)
                || candidate.point().is_some_and(|point| row.violation(point) > 1e-6))
        {
            candidate.reject(row.clone());
        }
        Ok(())
    });
    assert_eq!(
        Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap().status(),
        Status::Unbounded
    );
    assert_eq!(
        Solver::new(model).unwrap().solve_with(&Settings::default(), &guard).unwrap().objective(),
        Some(-3.0)
    );
}

#[test]
fn own_branches_and_local_cuts_reach_the_optimum() {
    for_seeds(500, |rng| {
        let model = models::small_mixed(rng);
        let integers: Vec<_> = model.vars().filter(|&var| model.is_integer(var)).collect();
        let own = callback(Contexts::BRANCHING | Contexts::RELAXATION, |context| {
            match context {
                Context::Branching(mut node) => {
                    let sum: Vec<_> = integers.iter().take(2 + node.depth()).map(|&var| (var, 1.0)).collect();
                    let value = Constraint::at_most(sum.clone(), 0.0).activity(node.point());
                    if (value - value.round()).abs() > 1e-3 {
                        node.make_branch(Branch::new().row(Constraint::at_most(sum.clone(), value.floor())));
                        node.make_branch(Branch::new().row(Constraint::at_least(sum, value.ceil())));
                    } else if let Some(&var) = integers
                        .iter()
                        .find(|var| (node.point()[var.index()].fract().abs() - 0.5).abs() < 0.49)
                    {
                        let below = node.point()[var.index()].floor();
                        node.make_branch(Branch::new().bounds(var, below + 1.0, INFINITY));
                        node.make_branch(Branch::new().bounds(var, -INFINITY, below));
                    }
                }
                // True under this node only: it would cut off the optimum if it escaped.
                Context::Relaxation(mut node) => {
                    let most: f64 = integers.iter().map(|&var| node.bounds(var).1).sum();
                    node.add_local_cut(Constraint::at_most(integers.iter().map(|&var| (var, 1.0)), most));
                    node.leave_cut_loop();
                }
                _ => {}
            }
            Ok(())
        });
        let settings = if rng.random() { bare() } else { any_settings(rng) };
        assert_solves(
            &model,
            &Solver::new(model.clone()).unwrap().solve_with(&settings, &own).unwrap(),
            optimum(&model),
        );
    });
}

#[test]
fn posted_points_are_checked_and_an_abort_keeps_the_good_one() {
    for_seeds(5, |rng| {
        let poster = callback(Contexts::BRANCHING, |context| {
            if let Context::Branching(mut node) = context {
                node.post_solution(vec![1.0; 20]);
                node.post_solution([vec![0.5], vec![0.0; 19]].concat());
                node.post_solution(vec![0.0; 20]);
                node.abort();
            }
            Ok(())
        });
        let outcome =
            Solver::new(models::knapsacks(rng, 20, 3)).unwrap().solve_with(&bare(), &poster).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Interrupted, Some(0.0)));
    });
}

#[test]
fn pruning_closes_a_node_and_an_idle_branch_is_refused() {
    for_seeds(2, |rng| {
        let model = models::knapsacks(rng, 20, 3);
        let solve = |prunes: bool| {
            let own = callback(Contexts::BRANCHING, |context| {
                if let Context::Branching(mut node) = context {
                    if prunes { node.prune() } else { node.make_branch(Branch::new()) }
                }
                Ok(())
            });
            Solver::new(model.clone()).unwrap().solve_with(&bare(), &own)
        };
        assert_eq!(
            solve(true).map(|outcome| (outcome.status(), outcome.counters().nodes)).unwrap(),
            (Status::Infeasible, 1)
        );
        assert!(matches!(solve(false), Err(Error::Contract(_))));
    });
}
