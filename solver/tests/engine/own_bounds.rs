//! Trees whose real bound comes from the callback.

use std::sync::Mutex;

use rand::RngExt;
use tailcut_solver::{
    Branch, Callback, Constraint, Context, Contexts, Error, Model, Origin, Sense, Settings, Solver, Status,
    callback,
};

use crate::models::{self, any_settings, whole};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, optimum};

/// The entries of the table that a node stands for, and the node that chose them.
struct Range(std::ops::Range<usize>, u64);

/// The model is one variable, which says nothing. The callback halves a table of values and bounds each half.
#[test]
fn a_callback_searches_a_space_that_the_model_does_not_show() {
    for_seeds(200, |rng| {
        let sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
        let (sign, table) = (sense.sign(), (0..64).map(|_| whole(rng, 0, 500)).collect::<Vec<_>>());
        let least = |range: std::ops::Range<usize>| table[range].iter().copied().fold(f64::MAX, f64::min);
        let mut model = Model::new(sense);
        model.add_continuous(sign, -1000.0..);
        let (bounds_children, seen) = (rng.random(), Mutex::new(Vec::new()));
        let search = callback(Contexts::CANDIDATE | Contexts::BRANCHING | Contexts::EVERY_NODE, |context| {
            match context {
                Context::Candidate(mut candidate) if candidate.origin() != Origin::Posted => {
                    candidate.reject_without_row()
                }
                Context::Branching(mut node) => {
                    let range = node.data::<Range>().map_or(0..table.len(), |data| data.0.clone());
                    assert_eq!(node.parent(), node.data::<Range>().map(|data| data.1));
                    assert!(node.is_integral() && node.is_in_main_tree());
                    assert!(node.depth() == 0 || sign * node.node_bound() >= least(0..64) - 6.0);
                    seen.lock().unwrap().push(node.node());
                    node.raise_bound(sign * (least(range.clone()) - range.len().ilog2() as f64));
                    node.post_solution(vec![table[range.start]]);
                    let middle = range.start + range.len() / 2;
                    for half in
                        [range.start..middle, middle..range.end].into_iter().filter(|_| range.len() > 1)
                    {
                        let branch = Branch::new().estimate(sign * table[half.start]);
                        let branch =
                            if bounds_children { branch.bound(sign * least(half.clone())) } else { branch };
                        let branch = branch.data(Range(half, node.node()));
                        node.make_branch(branch);
                    }
                }
                _ => {}
            }
            Ok(())
        });
        let (mut solver, best) = (Solver::new(model).unwrap(), sign * least(0..64));
        let outcome = solver.solve_with(&any_settings(rng), &search).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(best)));
        assert_eq!(outcome.bound(), best);
        let mut nodes = std::mem::take(&mut *seen.lock().unwrap());
        nodes.sort_unstable();
        assert!(nodes.len() < 100 && nodes.windows(2).all(|pair| pair[0] < pair[1]));

        let outcome = solver.solve_with(&Settings::default().node_limit(1), &search).unwrap();
        assert_eq!(outcome.bound(), if bounds_children { best } else { best - sign * 6.0 });

        let impatient = callback(search.contexts(), |mut context| {
            if let Context::Branching(node) = &mut context {
                node.abort();
            }
            search.invoke(context)
        });
        let aborted = solver.solve_with(&Settings::default(), &impatient).unwrap();
        assert_eq!((aborted.bound(), aborted.counters().nodes), (outcome.bound(), 1));
    });
}

#[test]
fn exact_node_bounds_and_local_fixings_keep_the_optimum() {
    for_seeds(400, |rng| {
        let model = models::small_mixed(rng);
        let solutions = enumerate(&model);
        let integers: Vec<_> = model.vars().filter(|&var| model.is_integer(var)).collect();
        let every = if rng.random() { Contexts::EVERY_NODE } else { Contexts::NONE };
        let exact = callback(Contexts::RELAXATION | every, |context| {
            let Context::Relaxation(mut node) = context else { return Ok(()) };
            let is_inside = |point: &&Vec<f64>| {
                let holds = |var, (lower, upper)| (lower - 1e-6..=upper + 1e-6).contains(&point[var]);
                integers.iter().all(|&var| holds(var.index(), node.bounds(var)))
            };
            let inside: Vec<_> = solutions.iter().filter(is_inside).collect();
            node.raise_bound(best_of(&model, inside.clone()).unwrap_or(model.sense().sign() * f64::INFINITY));
            if let Some(most) = inside.iter().map(|point| point[0]).reduce(f64::max) {
                node.add_local_cut(Constraint::at_most([(integers[0], 1.0)], most));
            }
            Ok(())
        });
        let settings = if rng.random() { bare() } else { any_settings(rng) };
        let outcome = Solver::new(model.clone()).unwrap().solve_with(&settings, &exact).unwrap();
        assert_solves(&model, &outcome, optimum(&model));
    });
}

#[test]
fn a_rejection_without_a_row_loses_no_other_solution() {
    for_seeds(400, |rng| {
        let model = models::small_mixed(rng);
        let is_wanted = |point: &[f64]| {
            let integers = model.vars().filter(|&var| model.is_integer(var));
            integers.map(|var| point[var.index()].round()).sum::<f64>().rem_euclid(3.0) == 1.0
        };
        let picky = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && !candidate.point().is_some_and(is_wanted)
            {
                candidate.reject_without_row();
            }
            Ok(())
        });
        let outcome = Solver::new(model.clone()).unwrap().solve_with(&any_settings(rng), &picky).unwrap();
        let best = best_of(&model, enumerate(&model).iter().filter(|point| is_wanted(point)));
        assert_solves(&model, &outcome, best);
    });
}

#[test]
fn a_bound_of_nan_breaks_the_contract() {
    let faulty = callback(Contexts::BRANCHING | Contexts::EVERY_NODE, |context| {
        if let Context::Branching(mut node) = context {
            node.raise_bound(f64::NAN);
        }
        Ok(())
    });
    let result = Solver::new(Model::default()).unwrap().solve_with(&Settings::default(), &faulty);
    assert!(matches!(result, Err(Error::Contract(_))));
}
