//! Rows whose integer terms share a step that misses the side, against the multiples of that step.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{Constraint, Feature, Model, Sense, Settings, Status, Var};

use crate::models::whole;
use crate::oracle::{assert_solves, enumerate, for_seeds, optimum, show, solve};

/// Adds an order that is filled from a few sizes of can, in one of the ways that people write it. Returns the least that
/// it costs: the order is so large that every multiple of the step near it can be filled.
fn add_order(rng: &mut ChaCha8Rng, model: &mut Model) -> f64 {
    let (digits, unit) = *[(5.0, 10.0), (3.0, 10.0), (25.0, 100.0), (7.0, 100.0), (250.0, 1.0), (6.0, 1.0)]
        .choose(rng)
        .unwrap();
    let (step, first) = (digits / unit, whole(rng, 3, 9));
    let mut multiples = vec![first, first + 1.0];
    multiples.extend((0..*[2, 3, 8, 60].choose(rng).unwrap()).map(|_| whole(rng, 5, 90)));
    let cans: Vec<_> = multiples.iter().map(|m| (model.add_integer(0.0, 0.0..), m * digits / unit)).collect();
    let short = if unit == 1.0 {
        whole(rng, 1, digits as i32 - 1)
    } else {
        step * *[0.004, 0.2, 0.5, 0.9].choose(rng).unwrap()
    };
    let below = step * whole(rng, 1000, 40_000);
    let (order, over) = (below + short, step - short);
    let [spare_price, lack_price] = [whole(rng, 2, 9), whole(rng, 2, 9)];
    let with = |terms: &[(Var, f64)]| cans.iter().chain(terms).copied().collect::<Vec<_>>();
    let spare = model.add_continuous(spare_price, 0.0..);
    let either = (spare_price * over).min(lack_price * short);
    match rng.random_range(0..9) {
        0 => {
            model.add_row(Constraint::equal(with(&[(spare, -1.0)]), order));
            spare_price * over
        }
        1 => {
            model.add_row(Constraint::equal(with(&[(spare, 2.0)]), order));
            spare_price * short / 2.0
        }
        2 => {
            let (lack, poured) =
                (model.add_continuous(lack_price, 0.0..), model.add_continuous(20.0, 0.0..=5.0));
            model.add_row(Constraint::equal(with(&[(spare, -1.0), (lack, 1.0), (poured, 1.0)]), order));
            either
        }
        3 => {
            let lack = model.add_continuous(lack_price, 0.0..);
            model.add_row(Constraint::at_most(with(&[(spare, -1.0)]), order));
            model.add_row(Constraint::at_least(with(&[(lack, 1.0)]), order));
            either
        }
        4 => {
            model.add_row(Constraint::at_most(with(&[(spare, -1.0)]), order));
            model.add_row(Constraint::at_most(
                with(&[(spare, 1.0)]).iter().map(|&(var, a)| (var, -a)),
                -order,
            ));
            spare_price * over.min(short)
        }
        7 => {
            // The large cans are summed in a variable of their own, which has a limit.
            let (large, lack) =
                (model.add_continuous(0.0, 0.0..=order / 2.0), model.add_continuous(lack_price, 0.0..));
            model.add_row(Constraint::equal(cans[2..].iter().copied().chain([(large, -1.0)]), 0.0));
            let rest = [(large, 1.0), (spare, -1.0), (lack, 1.0)];
            model.add_row(Constraint::equal(cans[..2].iter().copied().chain(rest), order));
            either
        }
        8 => {
            // What is left over goes towards the same order again.
            model.add_row(Constraint::equal(with(&[(spare, -1.0)]), order));
            let later: Vec<_> = cans.iter().map(|can| (model.add_integer(0.0, 0.0..), can.1)).collect();
            let rest = [(spare, 1.0), (model.add_continuous(1.0, 0.0..), -1.0)];
            model.add_row(Constraint::equal(later.into_iter().chain(rest), order));
            spare_price * over + (2.0 * over + 1e-9) % step
        }
        5 => {
            cans.iter().for_each(|&(can, size)| model.set_cost(can, size));
            model.add_row(Constraint::at_least(with(&[(spare, 1.0)]), order));
            below + step.min(spare_price * short)
        }
        _ => {
            cans.iter().for_each(|&(can, size)| model.set_cost(can, -size));
            model.add_row(Constraint::at_most(with(&[(spare, -1.0)]), order));
            -below + (spare_price * over - step).min(0.0)
        }
    }
}

#[test]
fn an_order_between_two_steps_is_proven_in_few_nodes() {
    for_seeds(300, |rng| {
        let mut model = Model::new(Sense::Minimize);
        let least = add_order(rng, &mut model);
        assert_solves(&model, &solve(&model, &Settings::default().node_limit(20_000)), Some(least));
    });
}

#[test]
fn the_root_has_the_bound_of_several_orders() {
    for_seeds(100, |rng| {
        let mut model = Model::new(Sense::Minimize);
        let least: f64 = (0..3).map(|_| add_order(rng, &mut model)).sum();
        model.add_row(Constraint::at_most(model.vars().map(|var| (var, 1.0)), 1e6));
        let outcome = solve(&model, &Settings::default().feature(Feature::Blocks, false).node_limit(1));
        assert_ne!(outcome.status(), Status::Infeasible);
        assert!(
            (outcome.bound() - least).abs() < 1e-4,
            "{} for {least} in {}",
            outcome.bound(),
            show(&model)
        );
    });
}

/// The other variables have any bounds and costs, and are shared among the rows. A full pool must hold every
/// solution.
#[test]
fn no_solution_is_lost_to_a_step() {
    for_seeds(400, |rng| {
        let mut model = Model::new(if rng.random() { Sense::Minimize } else { Sense::Maximize });
        let rate = whole(rng, -1, 1);
        let multiples: Vec<_> =
            (0..3).map(|_| whole(rng, 1, 5) * if rng.random_bool(0.8) { 1.0 } else { -1.0 }).collect();
        let integers: Vec<_> =
            multiples.iter().map(|m| model.add_integer(rate * m, whole(rng, -1, 0)..=3.0)).collect();
        let mut others = Vec::new();
        for _ in 0..rng.random_range(1..=3) {
            let (lower, cost) = (whole(rng, -2, 1), whole(rng, -3, 3));
            let var = model.add_continuous(cost, lower..=lower + *[0.1, 1.0, 3.0].choose(rng).unwrap());
            model.set_integer(var, model.bounds(var).1.fract() == 0.0 && rng.random_bool(0.2));
            others.push(var);
        }
        let middle = whole(rng, 0, 8);
        for _ in 0..rng.random_range(1..=3) {
            let step = *[0.3, 0.5, -0.5, 2.0, 6.0, -6.0].choose(rng).unwrap();
            let mut terms: Vec<_> =
                integers.iter().zip(&multiples).map(|(&var, m)| (var, m * step)).collect();
            terms.extend(others.iter().map(|&var| (var, *[0.0, 1.0, -1.0, 0.1, -2.0].choose(rng).unwrap())));
            let side = step * (middle + whole(rng, 0, 6) / 6.0);
            model.add_row([Constraint::equal, Constraint::at_most, Constraint::at_least]
                .choose(rng)
                .unwrap()(terms, side));
        }
        let settings = enumerate(&model)
            .choose(rng)
            .map_or_else(Settings::default, |known| Settings::default().debug_solution(known.clone()));
        assert_solves(&model, &solve(&model, &settings), optimum(&model));
        let all = solve(&model, &Settings::default().pool_size(2000).exhaustive_pool(true));
        assert_eq!(all.pool().len(), enumerate(&model).len(), "{}", show(&model));
    });
}
