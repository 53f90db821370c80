//! The engine's inner loops: the LU, a warm re-solve against a cold one, and a root's rounds of cuts.

// The LU is private to the crate, so its source is compiled in here.
#[allow(dead_code)]
#[path = "../src/clock.rs"]
mod clock;
#[allow(dead_code, unused_imports)]
#[path = "../src/lu/mod.rs"]
mod lu;
#[allow(dead_code)]
#[path = "../src/sparse.rs"]
mod sparse;
#[allow(dead_code)]
#[path = "../src/tolerance.rs"]
mod tolerance;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{BranchingRule, Constraint, Feature, Lp, Model, Sense, Settings, Solver};

fn factors(criterion: &mut Criterion) {
    const ROWS: usize = 2000;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut columns = sparse::Matrix::default();
    for diagonal in 0..ROWS {
        let mut entry = |row| {
            (row == diagonal || rng.random_bool(1.5 / ROWS as f64)).then(|| (row, rng.random_range(0.5..2.0)))
        };
        columns.push((0..ROWS).filter_map(&mut entry));
    }
    let (mut factorizer, mut factors) = (lu::Factorizer::default(), lu::Lu::default());
    let mut factorize = |factors: &mut lu::Lu| {
        factorizer.factorize(
            &columns,
            &mut (0..ROWS as u32).collect::<Vec<_>>(),
            tolerance::SINGULAR,
            factors,
        )
    };
    criterion.bench_function("lu/factorize", |bencher| bencher.iter(|| factorize(&mut factors)));

    factorize(&mut factors);
    let (mut row, mut positions) = (sparse::SparseVector::new(ROWS), (0..ROWS).cycle());
    criterion.bench_function("lu/row of the inverse", |bencher| {
        bencher.iter(|| factors.solve_leaving(positions.next().unwrap_or(0), &mut row));
    });
}

/// Sources with a fixed charge and a capacity supply sinks.
fn fixed_charge(sources: usize, sinks: usize) -> Model {
    let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(2), Model::new(Sense::Minimize));
    let mut deliveries = vec![Vec::new(); sinks];
    for _ in 0..sources {
        let mut load =
            vec![(model.add_binary(rng.random_range(300.0..900.0)), -rng.random_range(80.0..200.0))];
        for delivery in &mut deliveries {
            let flow = (model.add_continuous(rng.random_range(1.0..20.0), 0.0..), 1.0);
            load.push(flow);
            delivery.push(flow);
        }
        model.add_row(Constraint::at_most(load, 0.0));
    }
    for delivery in deliveries {
        model.add_row(Constraint::equal(delivery, rng.random_range(5.0..35.0)));
    }
    model
}

fn resolve(criterion: &mut Criterion) {
    let (model, settings) = (fixed_charge(40, 120), Settings::default());
    let cold = Lp::new(&model).unwrap();
    let mut warm = cold.clone();
    warm.solve(&settings).unwrap();
    let used = model.vars().find(|&var| model.is_integer(var) && warm.value(var) > 0.1).unwrap();
    for (name, lp) in [("simplex/cold solve", cold), ("simplex/warm re-solve", warm)] {
        let close_and_solve =
            |lp: &mut Lp| lp.set_bounds(used, 0.0, 0.0).and_then(|()| lp.solve(&settings)).unwrap();
        criterion.bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| lp.clone(), close_and_solve, BatchSize::SmallInput)
        });
    }
}

fn separation(criterion: &mut Criterion) {
    let model = fixed_charge(15, 40);
    let root = Settings::default()
        .node_limit(1)
        .feature(Feature::Heuristics, false)
        .branching(BranchingRule::Pseudocost);
    for (name, cuts) in [("root/without cuts", false), ("root/with cuts", true)] {
        let settings = root.clone().feature(Feature::Cuts, cuts);
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| Solver::new(model.clone()).unwrap().solve(&settings).unwrap())
        });
    }
}

criterion_group!(benches, factors, resolve, separation);
criterion_main!(benches);
