//! What each context of the callback shows, and its rarer requests.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use tailcut_solver::{
    Branch, Constraint, Context, Contexts, Feature, Model, Origin, RelaxationStatus, Sense, Settings, Solver,
    Status, Var, callback,
};

use crate::models::{self, INFINITY, any_settings};
use crate::oracle::{assert_solves, bare, enumerate, for_seeds, is_near, optimum};

/// Each withheld row is given with the node's fixed variables moved to its sides, which is wrong in other nodes.
#[test]
fn local_rejections_give_the_optimum() {
    let local_rows = AtomicUsize::new(0);
    for_seeds(600, |rng| {
        let model = models::small_mixed(rng);
        let (relaxed, rows) = models::split(rng, &model);
        let local = callback(Contexts::CANDIDATE, |context| {
            let Context::Candidate(mut candidate) = context else { return Ok(()) };
            let point = candidate.point().unwrap();
            let Some(row) = rows.iter().find(|row| row.violation(point) > 1e-6) else { return Ok(()) };
            let is_fixed = |term: &&(Var, f64)| {
                candidate.local_bounds(term.0).is_some_and(|(lower, upper)| lower == upper)
            };
            let (fixed, open): (Vec<_>, Vec<_>) = row.terms().iter().partition(is_fixed);
            let shift = Constraint::at_most(fixed, 0.0).activity(point);
            local_rows.fetch_add(usize::from(shift != 0.0), Ordering::Relaxed);
            candidate.reject_locally(Constraint::between(row.lower() - shift, open, row.upper() - shift));
            Ok(())
        });
        let mut solver = Solver::new(relaxed).unwrap();
        assert_solves(&model, &solver.solve_with(&any_settings(rng), &local).unwrap(), optimum(&model));
        assert!(solver.callback_rows().is_empty());
    });
    assert!(local_rows.into_inner() > 100);
}

#[test]
fn a_posted_part_is_completed() {
    for_seeds(8, |rng| {
        let model = models::knapsacks(rng, 25, 4);
        let best = Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap();
        let origins = Mutex::new(Vec::new());
        let helpful = callback(Contexts::RELAXATION | Contexts::CANDIDATE, |context| {
            match context {
                Context::Relaxation(mut node) if node.is_in_main_tree() && node.depth() == 0 => node
                    .post_partial_solution(model.vars().skip(4).map(|var| (var, best.value(var).unwrap()))),
                Context::Candidate(candidate) => origins.lock().unwrap().push(candidate.origin()),
                _ => {}
            }
            Ok(())
        });
        let outcome =
            Solver::new(model.clone()).unwrap().solve_with(&bare().node_limit(2), &helpful).unwrap();
        assert_eq!(
            (outcome.objective(), origins.lock().unwrap().last()),
            (best.objective(), Some(&Origin::Posted))
        );
    });
}

/// The cut is slack at the root, where a plain one would not even enter the relaxation.
#[test]
fn no_relaxation_breaks_a_permanent_cut() {
    for_seeds(6, |rng| {
        let (model, cut, plain) = (models::knapsacks(rng, 30, 5), Mutex::new(None), Settings::default());
        let strict = callback(Contexts::RELAXATION, |context| {
            let Context::Relaxation(mut node) = context else { return Ok(()) };
            let (mut cut, point) = (cut.lock().unwrap(), node.point());
            if let Some(cut) = &*cut {
                assert!(Constraint::violation(cut, point) <= 1e-6);
            } else {
                let unused = model.vars().filter(|var| point[var.index()] == 0.0).map(|var| (var, 1.0));
                node.add_permanent_cut(cut.insert(Constraint::at_most(unused, 1.0)).clone());
            }
            Ok(())
        });
        let outcome = Solver::new(model.clone())
            .unwrap()
            .solve_with(&plain.threads(rng.random_range(1..=2)), &strict)
            .unwrap();
        let mut whole = model.clone();
        whole.add_row(cut.lock().unwrap().clone().unwrap());
        assert_solves(
            &whole,
            &outcome,
            Solver::new(whole.clone()).unwrap().solve(&bare()).unwrap().objective(),
        );
    });
}

#[test]
fn a_node_is_split_only_after_its_cut_loop_and_work_only_grows() {
    for_seeds(4, |rng| {
        let (model, last, within_loop) =
            (models::knapsacks(rng, 25, 3), Mutex::new((true, 0)), AtomicUsize::new(0));
        let watch = callback(Contexts::RELAXATION | Contexts::BRANCHING, |context| {
            let mut last = last.lock().unwrap();
            match context {
                Context::Relaxation(node) if node.is_in_main_tree() => {
                    assert!(node.counters().work >= last.1.max(1) && node.threads() == 1);
                    *last = (node.is_after_cut_loop(), node.counters().work);
                    within_loop.fetch_add(usize::from(!last.0), Ordering::Relaxed);
                }
                Context::Branching(_) => assert!(last.0),
                _ => {}
            }
            Ok(())
        });
        let outcome = Solver::new(model).unwrap().solve_with(&Settings::default(), &watch).unwrap();
        assert!(within_loop.load(Ordering::Relaxed) > 0 && outcome.counters().work >= last.lock().unwrap().1);
    });
}

#[test]
fn global_bounds_hold_the_local_ones_and_every_better_solution() {
    let tightened = AtomicUsize::new(0);
    for_seeds(300, |rng| {
        let model = models::small_mixed(rng);
        let (solutions, sign) = (enumerate(&model), model.sense().sign());
        let watch = callback(Contexts::BRANCHING | Contexts::EVERY_NODE, |context| {
            let Context::Branching(node) = context else { return Ok(()) };
            let beats = |value: f64| {
                node.incumbent_objective()
                    .is_none_or(|best| sign * value < sign * best && !is_near(value, best))
            };
            for var in model.vars().filter(|&var| model.is_integer(var)) {
                let ((lower, upper), local) = (node.global_bounds(var), node.bounds(var));
                assert!(lower <= local.0 && local.1 <= upper && node.threads() == 2);
                let mut better = solutions.iter().filter(|point| beats(model.objective_value(point)));
                assert!(better.all(|point| (lower - 1e-6..=upper + 1e-6).contains(&point[var.index()])));
                tightened.fetch_add(usize::from((lower, upper) != model.bounds(var)), Ordering::Relaxed);
            }
            Ok(())
        });
        Solver::new(model.clone()).unwrap().solve_with(&any_settings(rng).threads(2), &watch).unwrap();
    });
    assert!(tightened.into_inner() > 0);
}

#[test]
fn a_callback_can_split_an_unbounded_node() {
    let mut model = Model::new(Sense::Maximize);
    let x = model.add_continuous(1.0, 0.0..);
    let limit = callback(Contexts::BRANCHING | Contexts::EVERY_NODE, |context| {
        if let Context::Branching(mut node) = context
            && node.relaxation_status() == RelaxationStatus::Unbounded
        {
            assert_eq!((node.objective(), node.is_integral()), (INFINITY, false));
            node.make_branch(Branch::new().bounds(x, 0.0, 7.0));
        }
        Ok(())
    });
    let outcome = Solver::new(model)
        .unwrap()
        .solve_with(&Settings::default().feature(Feature::Cuts, false), &limit)
        .unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(7.0)));
}
