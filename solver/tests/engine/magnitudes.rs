//! Ordinary models in large and small numbers: clock times, whole amounts, cents, and bounds that stand for none.
//!
//! Each has an optimum that is known from its plain form. That is the debug solution, so a wrong step fails even if a
//! heuristic has found the optimum already.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    BranchingRule, Constraint, Feature, Lp, LpStatus, Model, Sense, Settings, Solver, Status,
};

use crate::models::{self, INFINITY, any_settings, whole};
use crate::oracle::{enumerate, for_seeds, show, solve};

/// The solve must find the objective of `best`, within `tolerance`.
#[track_caller]
fn assert_finds(rng: &mut ChaCha8Rng, model: &Model, best: Option<Vec<f64>>, tolerance: f64) {
    let mut settings = any_settings(rng)
        .feature(Feature::Heuristics, rng.random())
        .branching(BranchingRule::default())
        .node_limit(50_000);
    if let Some(best) = &best {
        settings = settings.debug_solution(best.iter().copied());
    }
    let outcome = Solver::new(model.clone()).unwrap().solve(&settings);
    let outcome = outcome.unwrap_or_else(|error| panic!("{error} under {settings:?} in {}", show(model)));
    let Some(best) = best else { return assert_eq!(outcome.status(), Status::Infeasible, "{}", show(model)) };
    let optimum = model.objective_value(&best);
    for found in [outcome.objective().unwrap_or(f64::NAN), outcome.bound()] {
        assert!(
            (found - optimum).abs() <= tolerance,
            "found {found}, not {optimum}, under {settings:?} in {}",
            show(model)
        );
    }
}

/// A model whose rows have whole coefficients and sides.
fn plain(rng: &mut ChaCha8Rng) -> Model {
    let model = match rng.random_range(0..4) {
        0 => models::structured(rng),
        1 => schedule(rng),
        _ => models::small_mixed(rng),
    };
    let mut plain = without_rows(&model);
    for row in model.rows().map(|row| model.constraint(row)) {
        let is_whole =
            row.terms().iter().map(|term| term.1).chain([row.lower(), row.upper()]).all(|a| a == a.round());
        let scaled = |a: f64| if is_whole { a } else { (20.0 * a).round() };
        let terms = row.terms().iter().map(|&(var, a)| (var, scaled(a)));
        plain.add_row(Constraint::between(scaled(row.lower()), terms, scaled(row.upper())));
    }
    plain
}

fn without_rows(model: &Model) -> Model {
    let mut bare = Model::new(model.sense());
    for var in model.vars() {
        bare.add_continuous(model.cost(var), model.bounds(var).0..=model.bounds(var).1);
        bare.set_integer(var, model.is_integer(var));
    }
    bare
}

/// Weighted starts on one machine.
fn schedule(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, is_whole) = (Model::new(Sense::Minimize), rng.random_bool(0.3));
    let mut jobs = Vec::new();
    for _ in 0..rng.random_range(3..=5) {
        let (start, length) =
            (model.add_continuous(whole(rng, 1, 9), whole(rng, 0, 40)..=400.0), whole(rng, 3, 50));
        model.set_integer(start, is_whole);
        for &(other, other_length) in &jobs {
            let gap = [(start, 1.0), (other, -1.0), (model.add_binary(0.0), -500.0)];
            model.add_row(Constraint::at_least(gap, other_length - 500.0));
            model.add_row(Constraint::at_most(gap, -length));
        }
        jobs.push((start, length));
    }
    model
}

/// A vertex, with its halves exact, so that it can be scaled up.
fn optimal_point(model: &Model) -> Option<Vec<f64>> {
    let (found, mut lp) = (solve(model, &Settings::default()), Lp::new(model).unwrap());
    let values = found.values()?;
    for var in model.vars().filter(|&var| model.is_integer(var)) {
        lp.set_bounds(var, values[var.index()], values[var.index()]).unwrap();
    }
    assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Optimal);
    Some(
        lp.values()
            .into_iter()
            .map(|x| if (2.0 * x - (2.0 * x).round()).abs() < 1e-9 { (2.0 * x).round() / 2.0 } else { x })
            .collect(),
    )
}

fn cheapest(model: &Model) -> Option<Vec<f64>> {
    enumerate(model).into_iter().min_by(|a, b| model.objective_value(a).total_cmp(&model.objective_value(b)))
}

#[test]
fn counting_from_a_late_date_changes_no_optimum() {
    for_seeds(400, |rng| {
        let (model, date) = (plain(rng), *[1e5, 86_400_000.0, 1.7e9, 1.7e9, 1.7e12].choose(rng).unwrap());
        let is_time = |var| model.bounds(var).1 - model.bounds(var).0 > 1.0;
        let shifts: Vec<f64> = model.vars().map(|var| if is_time(var) { date } else { 0.0 }).collect();
        let best = optimal_point(&model);
        let (mut late, has_units) = (without_rows(&model), best.is_some() && date < 1e10 && rng.random());
        for (var, shift) in model.vars().zip(&shifts) {
            late.set_bounds(var, model.bounds(var).0 + shift, model.bounds(var).1 + shift);
        }
        for row in model.rows().map(|row| model.constraint(row)) {
            let (terms, shift) = (row.terms().iter().copied(), row.activity(&shifts));
            // A row may count in minutes or in hours, which no double states exactly.
            let unit =
                if has_units { *[1.0, 0.1, 1.0 / 60.0, 1.0 / 3600.0, 7.3].choose(rng).unwrap() } else { 1.0 };
            let terms = terms.map(|(var, a)| (var, unit * a));
            late.add_row(Constraint::between(
                unit * (row.lower() + shift),
                terms,
                unit * (row.upper() + shift),
            ));
        }
        if rng.random() {
            late.set_offset(-late.objective_value(&shifts));
        }
        let best = best.map(|point| point.iter().zip(&shifts).map(|(x, shift)| x + shift).collect());
        let size: f64 = model.vars().zip(&shifts).map(|(var, shift)| model.cost(var).abs() * shift).sum();
        assert_finds(rng, &late, best, if has_units { 1e-2 } else { 1e-4 } + 2e-14 * size);
    });
}

#[test]
fn costs_in_any_unit_and_beside_any_constant_keep_their_optimum() {
    for_seeds(400, |rng| {
        let (mut model, unit) = (plain(rng), *[1e-9, 1e-5, 0.01, 1.0, 1e4, 1e9].choose(rng).unwrap());
        let best = optimal_point(&model);
        model.vars().for_each(|var| model.set_cost(var, unit * model.cost(var)));
        model.set_offset(unit * [0.0, 1e6, -1e9, 1e11].choose(rng).unwrap());
        assert_finds(rng, &model, best, 1e-3 * unit);
    });
}

#[test]
fn large_prices_that_differ_by_cents_are_told_apart() {
    for_seeds(300, |rng| {
        let (mut model, price) = (Model::new(Sense::Minimize), *[1e6, 1e8, 1e10].choose(rng).unwrap());
        let items: Vec<_> = (0..9).map(|_| model.add_binary(price + whole(rng, 0, 30))).collect();
        let (upkeep, count) = (
            items.iter().map(|&item| (item, price + whole(rng, 0, 30))).collect::<Vec<_>>(),
            whole(rng, 2, 6),
        );
        model.add_row(Constraint::at_most(upkeep, count * (price + whole(rng, 8, 20))));
        model.add_row(Constraint::at_least(
            items.iter().map(|&item| (item, whole(rng, 5, 12))).collect::<Vec<_>>(),
            9.0 * count,
        ));
        let best = cheapest(&model);
        assert_finds(rng, &model, best, 0.01);
    });
}

/// The cheapest depots that keep the mean of the two worst shortages under a limit.
#[test]
fn large_prices_are_told_apart_beside_large_amounts_without_bounds() {
    for_seeds(400, |rng| {
        let (mut model, price) = (Model::new(Sense::Minimize), *[1e8, 1e10, 1e12].choose(rng).unwrap());
        let depots: Vec<_> = (0..5).map(|_| model.add_binary(price + whole(rng, 0, 30))).collect();
        let (level, unit) = (model.add_continuous(0.0, 0.0..), *[1.0, 100.0].choose(rng).unwrap());
        let mut tail = vec![(level, 1.0)];
        for _ in 0..3 {
            let excess = model.add_continuous(0.0, 0.0..);
            let served = depots.iter().map(|&depot| (depot, unit * whole(rng, 500_000, 1_500_000)));
            let terms: Vec<_> = served.chain([(level, 1.0), (excess, 1.0)]).collect();
            model.add_row(Constraint::at_least(terms, unit * whole(rng, 3_000_000, 4_000_000)));
            tail.push((excess, 0.5));
        }
        model.add_row(Constraint::at_most(tail, unit * whole(rng, 0, 3_000_000)));
        let best = cheapest(&model);
        assert_finds(rng, &model, best, 0.01);
    });
}

/// Depots with a fixed charge serve whole demands. Once they are chosen the rest is a flow, whose vertices are whole.
#[test]
fn whole_amounts_of_millions_lose_no_unit_to_a_cut() {
    for_seeds(400, |rng| {
        let (mut model, most) =
            (Model::new(Sense::Minimize), *[30_000, 1_000_000, 50_000_000].choose(rng).unwrap());
        let mut towns: Vec<_> =
            (0..3).map(|_| vec![(model.add_continuous(whole(rng, 4, 2000), 0.0..), 1.0)]).collect();
        for _ in 0..5 {
            let open = model.add_binary(whole(rng, 1, most));
            let mut sent = vec![(open, -whole(rng, most / 3, 4 * most))];
            for town in &mut towns {
                let amount = model.add_continuous(whole(rng, 0, 3), 0.0..);
                town.push((amount, 1.0));
                sent.push((amount, 1.0));
            }
            model.add_row(Constraint::at_most(sent, 0.0));
        }
        for town in towns {
            let demand = whole(rng, most / 10, most);
            model.add_row(Constraint::between(demand, town, if rng.random() { demand } else { INFINITY }));
        }
        let best = cheapest(&model);
        let best = best.map(|point| point.into_iter().map(f64::round).collect());
        model.vars().for_each(|var| model.set_integer(var, true));
        assert_finds(rng, &model, best, 0.01);
    });
}

#[test]
fn continuous_amounts_in_any_unit_keep_their_optimum() {
    for_seeds(400, |rng| {
        let (model, unit) = (plain(rng), *[1e-2, 1e3, 1e5, 1e7].choose(rng).unwrap());
        let units: Vec<f64> =
            model.vars().map(|var| if model.is_integer(var) { 1.0 } else { unit }).collect();
        let mut scaled = without_rows(&model);
        for (var, unit) in model.vars().zip(&units) {
            scaled.set_bounds(var, model.bounds(var).0 * unit, model.bounds(var).1 * unit);
            scaled.set_cost(var, model.cost(var) / unit);
        }
        for row in model.rows().map(|row| model.constraint(row)) {
            let terms = row.terms().iter().map(|&(var, a)| (var, a * (unit / units[var.index()])));
            scaled.add_row(Constraint::between(row.lower() * unit, terms, row.upper() * unit));
        }
        let best =
            optimal_point(&model).map(|point| point.iter().zip(&units).map(|(x, unit)| x * unit).collect());
        assert_finds(rng, &scaled, best, 0.02);
    });
}

#[test]
fn presolve_puts_no_variable_on_a_huge_bound() {
    let mut model = Model::new(Sense::Maximize);
    let (x, y) = (model.add_continuous(3.0, 0.0..=9e19), model.add_continuous(3.0, -9e19..=1.0));
    model.add_row(Constraint::at_most([(x, 0.5), (y, 0.5)], 1.75));
    assert_eq!(solve(&model, &Settings::default()).objective(), Some(10.5));
}

#[test]
fn a_huge_bound_in_place_of_none_changes_no_verdict() {
    for_seeds(600, |rng| {
        let (mut model, huge) =
            (models::linear(rng), *[1e10, 1e12, 1e15, 1e17, 9e19, 1e20, 1e30].choose(rng).unwrap());
        let plain = solve(&model, &Settings::default());
        model.vars().for_each(|var| {
            model.set_bounds(var, model.bounds(var).0.max(-huge), model.bounds(var).1.min(huge))
        });
        let mut lp = Lp::new(&model).unwrap();
        match plain.status() {
            Status::Unbounded if huge < 1e20 => return,
            Status::Unbounded => assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Unbounded),
            Status::Infeasible => assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Infeasible),
            _ => {
                assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Optimal);
                assert!((lp.objective() - plain.objective().unwrap()).abs() < 1e-5, "{}", show(&model));
            }
        }
        if plain.status() != Status::Unbounded {
            assert_finds(rng, &model, plain.values().map(<[f64]>::to_vec), 1e-5);
        }
    });
}
