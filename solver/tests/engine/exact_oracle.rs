//! The ordinary engine against certified solves, on models whose numbers are hard.
//!
//! Its bound may not pass the exact optimum. Its solution may, since rows have a tolerance, but not that of the model whose
//! rows and bounds are widened by this tolerance.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{Constraint, Model, Sense, Settings, Status};

use crate::certificates::{as_meant, certify, exactly};
use crate::models::{self, whole};
use crate::oracle::{for_seeds, show, solve};

/// Twice what a solution may be off by.
const WIDENING: f64 = 2e-6;

/// Fixed charges whose M is up to a billion times the amounts.
fn big_m(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, amount) = (Model::new(Sense::Minimize), *[1e-2, 1.0, 1e3, 1e5].choose(rng).unwrap());
    let (most, is_whole) = (amount * 10f64.powi(rng.random_range(3..=9)), amount >= 1.0 && rng.random());
    let mut supplies = vec![Vec::new(); rng.random_range(2..=4)];
    for _ in 0..rng.random_range(3..=6) {
        let mut flows = vec![(model.add_binary(amount * whole(rng, 10, 900)), -most)];
        for supply in &mut supplies {
            let flow = (model.add_continuous(whole(rng, 0, 40) / 4.0, 0.0..), 1.0);
            model.set_integer(flow.0, is_whole);
            flows.push(flow);
            supply.push(flow);
        }
        model.add_row(Constraint::at_most(flows, 0.0));
    }
    for supply in supplies {
        model.add_row(Constraint::at_least(supply, amount * whole(rng, 1, 99)));
    }
    model
}

/// Knapsack rows of seven digits, whose items differ only in the last.
fn near_ties(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let items: Vec<_> = (0..rng.random_range(6..=11))
        .map(|_| model.add_binary(1e6 * whole(rng, 1, 4) + whole(rng, 0, 9)))
        .collect();
    for _ in 0..rng.random_range(1..=3) {
        let weights =
            items.iter().map(|&item| (item, 1e6 * whole(rng, 1, 4) + whole(rng, -2, 2))).collect::<Vec<_>>();
        model.add_row(Constraint::at_most(weights, 1e6 * whole(rng, 5, 12)));
    }
    model
}

/// Rows and continuous variables in units from a thousandth to ten thousand.
fn badly_scaled(rng: &mut ChaCha8Rng) -> Model {
    let mut model =
        as_meant(if rng.random_bool(0.2) { models::structured(rng) } else { models::small_mixed(rng) });
    let mut unit = || 2f64.powi(rng.random_range(-10..=13));
    let units: Vec<f64> = model.vars().map(|var| if model.is_integer(var) { 1.0 } else { unit() }).collect();
    for (var, unit) in model.vars().zip(&units) {
        model.set_bounds(var, model.bounds(var).0 / unit, model.bounds(var).1 / unit);
        model.set_cost(var, model.cost(var) * unit);
    }
    for row in model.rows() {
        let (given, scale) = (model.constraint(row).clone(), unit());
        given
            .terms()
            .iter()
            .for_each(|&(var, a)| model.set_coefficient(row, var, a * scale * units[var.index()]));
        model.set_row_bounds(row, given.lower() * scale, given.upper() * scale);
    }
    model
}

fn widened(mut model: Model) -> Model {
    for var in model.vars() {
        model.set_bounds(var, model.bounds(var).0 - WIDENING, model.bounds(var).1 + WIDENING);
    }
    for row in model.rows() {
        model.set_row_bounds(
            row,
            model.constraint(row).lower() - WIDENING,
            model.constraint(row).upper() + WIDENING,
        );
    }
    model
}

fn hold_against_proofs(cases: u32, draw: fn(&mut ChaCha8Rng) -> Model) {
    for_seeds(cases, |rng| {
        let model = draw(rng);
        let ordinary = solve(&model, &Settings::default().seed(rng.random()));
        let sign = model.sense().sign();
        let [exact, wide] = [model.clone(), widened(model.clone())].map(|model| {
            let outcome = certify(&exactly(&model), &Settings::default()).outcome;
            assert!(matches!(outcome.status(), Status::Optimal | Status::Infeasible));
            sign * outcome.bound()
        });
        let (bound, found) =
            (sign * ordinary.bound(), ordinary.objective().map_or(f64::INFINITY, |found| sign * found));
        let at_most = |a: f64, b: f64| a <= b || a - b <= 1e-5 + 1e-9 * b.abs();
        assert!(
            at_most(bound, exact) && at_most(found, exact) && at_most(wide, found),
            "found {found} with the bound {bound}, but the optimum is {exact}, or {wide} within tolerance, in {}",
            show(&model)
        );
    });
}

#[test]
fn big_ms() {
    hold_against_proofs(100, big_m);
}

#[test]
fn items_that_differ_in_their_last_digit() {
    hold_against_proofs(100, near_ties);
}

#[test]
fn bad_scaling() {
    hold_against_proofs(200, badly_scaled);
}
