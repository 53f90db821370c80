//! Random models. Small whole coefficients make ties and degenerate vertices common.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{BranchingRule, Constraint, Feature, Model, NodeOrder, Sense, Settings, Var};

pub const INFINITY: f64 = f64::INFINITY;

pub fn whole(rng: &mut ChaCha8Rng, least: i32, most: i32) -> f64 {
    f64::from(rng.random_range(least..=most))
}

fn empty(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(if rng.random() { Sense::Minimize } else { Sense::Maximize });
    model.set_offset(whole(rng, -2, 2) / 2.0);
    model
}

/// A row of any kind that `anchor` usually meets, and often with equality.
pub fn row_near(rng: &mut ChaCha8Rng, model: &Model, anchor: &[f64]) -> Constraint {
    let (density, size) = (rng.random_range(0.2..0.9), *[1, 1, 3, 9, 40].choose(rng).unwrap());
    let (least, scale) =
        (if rng.random() { 1 } else { -size }, *[1.0, 1.0, 0.5, 0.1, 100.0].choose(rng).unwrap());
    let used: Vec<_> = model.vars().filter(|_| rng.random_bool(density)).collect();
    let mut terms: Vec<_> = used.into_iter().map(|var| (var, scale * whole(rng, least, size))).collect();
    if model.rows().len() > 0 && rng.random_bool(0.1) {
        let copied = model.rows().nth(rng.random_range(0..model.rows().len())).unwrap();
        terms = model.constraint(copied).terms().iter().map(|&(var, a)| (var, -2.0 * a)).collect();
    }
    let activity = Constraint::at_most(terms.clone(), 0.0).activity(anchor)
        + if rng.random_bool(0.04) { 3.0 * scale } else { 0.0 };
    let (below, above) = (scale * whole(rng, 0, size) / 2.0, scale * whole(rng, 0, size) / 2.0);
    match rng.random_range(0..8) {
        0 => Constraint::equal(terms, activity),
        1 => Constraint::between(activity - below, terms, activity + above),
        2..=4 => Constraint::at_most(terms, activity + above),
        _ => Constraint::at_least(terms, activity - below),
    }
}

/// A point within the bounds, whole where it must be.
pub fn anchor(rng: &mut ChaCha8Rng, model: &Model) -> Vec<f64> {
    let value = |var| {
        let ((lower, upper), parts) = (model.bounds(var), if model.is_integer(var) { 1 } else { 2 });
        (whole(rng, -3 * parts, 4 * parts) / f64::from(parts)).clamp(lower, upper)
    };
    model.vars().map(value).collect()
}

pub fn any_bounds(rng: &mut ChaCha8Rng) -> (f64, f64) {
    let lower = whole(rng, -3, 2);
    *[
        (0.0, INFINITY),
        (0.0, INFINITY),
        (lower, lower + 4.0),
        (lower, lower),
        (-INFINITY, lower),
        (-INFINITY, INFINITY),
    ]
    .choose(rng)
    .unwrap()
}

fn with_rows(rng: &mut ChaCha8Rng, mut model: Model, most: usize) -> Model {
    let anchor = anchor(rng, &model);
    for _ in 0..rng.random_range(0..=most) {
        model.add_row(row_near(rng, &model, &anchor));
    }
    model
}

/// May be infeasible or unbounded.
pub fn linear(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, size) = (empty(rng), *[3, 10, 40].choose(rng).unwrap());
    for _ in 0..rng.random_range(1..=size) {
        let (lower, upper) = any_bounds(rng);
        model.add_continuous(whole(rng, -3, 3), lower..=upper);
    }
    with_rows(rng, model, 2 * size)
}

/// Bounded, and small enough to enumerate.
pub fn small_mixed(rng: &mut ChaCha8Rng) -> Model {
    let mut model = empty(rng);
    let (continuous, size) = (*[0, 0, 1, 4].choose(rng).unwrap(), *[0, 2, 20, 20].choose(rng).unwrap());
    for _ in 0..rng.random_range(1..=if continuous == 0 { 10 } else { 7 }) {
        let (cost, lower) = (whole(rng, -size, size) / 4.0, whole(rng, -2, 1));
        if rng.random_bool(0.75) {
            model.add_binary(cost)
        } else {
            model.add_integer(cost, lower..=lower + whole(rng, 0, 3))
        };
    }
    let switches: Vec<Var> = model.vars().collect();
    for _ in 0..continuous {
        let (cost, most) = (whole(rng, -size, size), whole(rng, 1, 12));
        let flow = model.add_continuous(cost, whole(rng, -1, 0)..=most);
        if rng.random() {
            model.add_row(Constraint::at_most(
                [(flow, 1.0), (*switches.choose(rng).unwrap(), -most - 2.0)],
                0.0,
            ));
        }
    }
    with_rows(rng, model, 7)
}

/// Too large to enumerate, with the structure that cuts, restarts and conflicts feed on.
pub fn structured(rng: &mut ChaCha8Rng) -> Model {
    match rng.random_range(0..4) {
        0 => knapsacks(rng, 32, 3),
        1 => lot_sizing(rng),
        2 => fixed_charge(rng),
        _ => packing(rng),
    }
}

pub fn knapsacks(rng: &mut ChaCha8Rng, items: usize, rows: usize) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let items: Vec<_> = (0..items)
        .map(|item| model.add_integer(whole(rng, 10, 60), 0.0..=if item % 9 == 8 { 3.0 } else { 1.0 }))
        .collect();
    for _ in 0..rows {
        let terms: Vec<_> = items.iter().map(|&item| (item, whole(rng, 5, 50))).collect();
        model.add_row(Constraint::at_most(terms, 10.0 * items.len() as f64));
    }
    model
}

fn lot_sizing(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let mut loads = vec![Vec::new(); 6];
    for _ in 0..3 {
        let mut stock = None;
        for load in &mut loads {
            let (setup, made) =
                (model.add_binary(whole(rng, 20, 90)), model.add_continuous(whole(rng, 0, 2), 0.0..));
            let left = model.add_continuous(whole(rng, 1, 3), 0.0..);
            let carried = stock.replace(left).map(|stock| (stock, 1.0));
            model.add_row(Constraint::equal(
                [(made, 1.0), (left, -1.0)].into_iter().chain(carried),
                whole(rng, 0, 40) / 2.0,
            ));
            model.add_row(Constraint::at_most([(made, 1.0), (setup, -200.0)], 0.0));
            load.extend([(made, 1.0), (setup, whole(rng, 0, 4))]);
        }
    }
    loads.into_iter().for_each(|load| _ = model.add_row(Constraint::at_most(load, 62.0)));
    model
}

fn fixed_charge(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let mut balances = vec![Vec::new(); 7];
    for _ in 0..24 {
        let (from, to) = (rng.random_range(0..7), rng.random_range(1..7));
        let (flow, pipes) = (
            model.add_continuous(whole(rng, 0, 3), 0.0..),
            model.add_integer(whole(rng, 5, 40), 0.0..=whole(rng, 1, 2)),
        );
        model.add_row(Constraint::at_most([(flow, 1.0), (pipes, -whole(rng, 5, 30))], 0.0));
        balances[from].push((flow, -1.0));
        balances[to].push((flow, 1.0));
    }
    balances
        .into_iter()
        .skip(1)
        .for_each(|balance| _ = model.add_row(Constraint::equal(balance, whole(rng, 0, 6))));
    model
}

fn packing(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Maximize);
    let sets: Vec<_> = (0..40).map(|_| model.add_binary(whole(rng, 3, 9))).collect();
    for row in 0..45 {
        let size = rng.random_range(2..=6);
        let terms: Vec<_> = sets.sample(rng, size).map(|&set| (set, 1.0)).collect();
        model.add_row(Constraint::between(
            if row % 12 == 0 { 1.0 } else { 0.0 },
            terms,
            if row % 7 == 6 { 2.0 } else { 1.0 },
        ));
    }
    model
}

/// Half of the time the defaults, and otherwise any mixture of features and any rule.
pub fn any_settings(rng: &mut ChaCha8Rng) -> Settings {
    let settings = Settings::default().seed(rng.random());
    if rng.random() {
        return settings;
    }
    let settings = settings.branching(*BranchingRule::ALL.choose(rng).unwrap());
    let settings = settings.node_order(*NodeOrder::ALL.choose(rng).unwrap()).eager_cuts(rng.random());
    Feature::ALL.iter().fold(settings, |settings, &feature| settings.feature(feature, rng.random_bool(0.6)))
}

/// The model without some of its rows, and those rows.
pub fn split(rng: &mut ChaCha8Rng, model: &Model) -> (Model, Vec<Constraint>) {
    let (mut relaxed, mut withheld) = (model.clone(), Vec::new());
    for row in model.rows().filter(|_| rng.random_bool(0.6)) {
        withheld.push(model.constraint(row).clone());
        relaxed.set_row_bounds(row, -INFINITY, INFINITY);
    }
    (relaxed, withheld)
}

/// The same model in other units: each row, each continuous variable and the objective gets a factor.
/// Returns the objective's.
pub fn in_other_units(rng: &mut ChaCha8Rng, model: &Model) -> (Model, f64) {
    let mut factor =
        |least: i32, most: i32| 10f64.powi(rng.random_range(least..=most)) * rng.random_range(1.0..2.0);
    let (mut scaled, worth) = (Model::new(model.sense()), factor(-3, 4));
    scaled.set_offset(worth * model.offset());
    let units: Vec<f64> =
        model.vars().map(|var| if model.is_integer(var) { 1.0 } else { factor(-3, 1) }).collect();
    for (var, unit) in model.vars().zip(&units) {
        scaled.add_continuous(
            worth * model.cost(var) * unit,
            model.bounds(var).0 / unit..=model.bounds(var).1 / unit,
        );
        scaled.set_integer(var, model.is_integer(var));
    }
    for row in model.rows().map(|row| model.constraint(row)) {
        let size = factor(-1, 4);
        let terms = row.terms().iter().map(|&(var, a)| (var, a * size * units[var.index()]));
        scaled.add_row(Constraint::between(row.lower() * size, terms, row.upper() * size));
    }
    (scaled, worth)
}
