//! A separator, a heuristic and a branching rule of your own, and what each does to the tree.
//!
//! Radio masts that stand too near each other interfere. Which should be built, to reach the most people? The engine's own
//! cuts and heuristics are off, so that yours can be seen at work.
//!
//! `cargo run -p tailcut-solver --example plugins`

#[path = "plugins/busiest.rs"]
mod busiest;
#[path = "plugins/greedy.rs"]
mod greedy;
#[path = "plugins/triangles.rs"]
mod triangles;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{BranchingRule, Constraint, Error, Feature, Model, Sense, Settings, Solver};

const MASTS: usize = 60;
const RANGE: f64 = 22.0;

/// One binary for each mast, and the row `x + y <= 1` for each pair that interferes.
fn masts() -> Model {
    let (mut model, mut rng) = (Model::new(Sense::Maximize), ChaCha8Rng::seed_from_u64(1));
    let mut masts = Vec::new();
    for _ in 0..MASTS {
        let built = model.add_binary(rng.random_range(50..100).into());
        let (east, north): (f64, f64) = (rng.random_range(0.0..100.0), rng.random_range(0.0..100.0));
        for &(other, x, y) in &masts {
            if f64::hypot(east - x, north - y) < RANGE {
                model.add_row(Constraint::at_most([(built, 1.0), (other, 1.0)], 1.0));
            }
        }
        masts.push((built, east, north));
    }
    model
}

fn main() -> Result<(), Error> {
    let plain = Feature::ALL
        .iter()
        .fold(Settings::default(), |settings, &feature| {
            settings.feature(feature, feature == Feature::Propagation)
        })
        .branching(BranchingRule::MostFractional);
    let runs = [
        ("none", [false, false, false]),
        ("triangle cuts", [true, false, false]),
        ("greedy heuristic", [false, true, false]),
        ("busiest mast", [false, false, true]),
        ("all three", [true, true, true]),
    ];
    println!("plug-ins           root's bound   root's solution   nodes   optimum");
    let mut results = Vec::new();
    for (name, [cuts, heuristic, rule]) in runs {
        let mut solver = Solver::new(masts())?;
        if cuts {
            solver.add_separator(triangles::Triangles);
        }
        if heuristic {
            solver.add_heuristic(greedy::Greedy);
        }
        if rule {
            solver.add_brancher(busiest::Busiest);
        }
        // The search pauses after the root, and then goes on.
        let root = solver.advance(&plain.clone().node_limit(1), &())?;
        let end = solver.advance(&plain, &())?;
        let [first, best] =
            [&root, &end].map(|outcome| outcome.objective().map_or("none".into(), |best| best.to_string()));
        println!("{name:<18} {:>12} {first:>17} {:>7} {best:>9}", root.bound(), end.counters().nodes);
        results.push((best, end.counters().nodes));
    }
    assert!(results[1..].iter().all(|(best, nodes)| *best == results[0].0 && *nodes < results[0].1));
    Ok(())
}
