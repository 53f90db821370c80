//! Symmetry loses no optimum and saves nodes, and a lazy row that breaks it is honoured.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{Constraint, Context, Contexts, Feature, Model, Sense, Settings, Solver, Var, callback};

use crate::models::{any_settings, whole};
use crate::oracle::{assert_solves, bare, for_seeds, optimum};

/// Jobs for machines that are all alike, or alike only when turned in a ring. A few models are spoilt by one number.
fn alike_machines(rng: &mut ChaCha8Rng, machines: usize, jobs: usize) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let most = whole(rng, 1, 2);
    let mut add_job = |rng: &mut ChaCha8Rng| {
        let worth = whole(rng, 5, 30);
        (0..machines).map(|_| model.add_integer(worth, 0.0..=most)).collect::<Vec<Var>>()
    };
    let takes: Vec<Vec<Var>> = (0..jobs).map(|_| add_job(rng)).collect();
    for own in &takes {
        model.add_row(Constraint::at_most(own.iter().map(|&var| (var, 1.0)), whole(rng, 1, 3)));
    }
    let (sizes, room): (Vec<f64>, _) = ((0..jobs).map(|_| whole(rng, 4, 19)).collect(), whole(rng, 15, 35));
    let (in_ring, overtime) = (rng.random_bool(0.4), whole(rng, 0, 2));
    let mut order: Vec<usize> = (0..machines).collect();
    order.shuffle(rng);
    for machine in order {
        let load = takes.iter().zip(&sizes).map(|(own, &size)| (own[machine], size));
        let extra = (model.add_continuous(-2.5, 0.0..=overtime), -1.0);
        model.add_row(Constraint::at_most(load.chain([extra]), room + f64::from(rng.random_bool(0.03))));
        if in_ring {
            let clash = [(takes[0][machine], 1.0), (takes[1][(machine + 1) % machines], 1.0)];
            model.add_row(Constraint::at_most(clash, most));
        }
    }
    model
}

#[test]
fn the_optimum_stays_and_the_tree_shrinks() {
    let nodes = std::cell::Cell::new([0, 0]);
    for_seeds(150, |rng| {
        let (machines, jobs) = (rng.random_range(2..5), rng.random_range(2..5));
        let model = alike_machines(rng, machines, jobs);
        let solve = |settings: Settings| Solver::new(model.clone()).unwrap().solve(&settings).unwrap();
        let [plain, orbital] = [false, true].map(|on| solve(bare().feature(Feature::Symmetry, on)));
        assert_solves(&model, &orbital, plain.objective());
        assert_solves(&model, &solve(any_settings(rng).feature(Feature::Symmetry, true)), plain.objective());
        let [before, after] = nodes.get();
        nodes.set([before + plain.counters().nodes, after + orbital.counters().nodes]);
    });
    assert!(nodes.get()[1] * 2 < nodes.get()[0], "{nodes:?}");
}

#[test]
fn a_lazy_row_may_tell_alike_variables_apart() {
    for_seeds(60, |rng| {
        let model = alike_machines(rng, 3, 2);
        let idle = Constraint::at_most(model.vars().take(6).step_by(3).map(|var| (var, 1.0)), 0.0);
        let lazy = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && candidate.point().is_some_and(|point| idle.violation(point) > 0.5)
            {
                candidate.reject(idle.clone());
            }
            Ok(())
        });
        let settings = bare().feature(Feature::Symmetry, true);
        let outcome = Solver::new(model.clone()).unwrap().solve_with(&settings, &lazy).unwrap();
        let mut full = model;
        full.add_row(idle.clone());
        assert_solves(&full, &outcome, optimum(&full));
    });
}
