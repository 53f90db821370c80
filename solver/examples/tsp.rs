//! The shortest tour of some towns, with subtour cuts as lazy rows (Dantzig, Fulkerson and Johnson 1954).
//!
//! The model says only that each town has two roads. A candidate that falls into several loops is rejected with a
//! row for each loop: among any `n` towns, short of all, a tour uses at most `n - 1` roads.
//!
//! `cargo run -p tailcut-solver --example tsp`

use tailcut_solver::{Constraint, Context, Contexts, Error, Model, Sense, Settings, Solver, Var, callback};

const TOWNS: [(f64, f64); 10] = [
    (0.0, 0.0),
    (12.0, 3.0),
    (5.0, 14.0),
    (60.0, 5.0),
    (71.0, 12.0),
    (66.0, 22.0),
    (30.0, 55.0),
    (42.0, 61.0),
    (25.0, 68.0),
    (36.0, 30.0),
];

struct Road {
    ends: [usize; 2],
    used: Var,
}

fn length(a: usize, b: usize) -> f64 {
    (TOWNS[a].0 - TOWNS[b].0).hypot(TOWNS[a].1 - TOWNS[b].1).round()
}

/// The loops of a point in which each town has two roads, each as its towns in order.
fn loops(roads: &[Road], point: &[f64]) -> Vec<Vec<usize>> {
    let is_used = |a, b| {
        roads.iter().any(|road| point[road.used.index()] > 0.5 && [[a, b], [b, a]].contains(&road.ends))
    };
    let mut unseen: Vec<usize> = (0..TOWNS.len()).collect();
    let mut loops = Vec::new();
    while !unseen.is_empty() {
        let mut towns = vec![unseen.remove(0)];
        while let Some(next) = unseen.iter().position(|&town| is_used(towns[towns.len() - 1], town)) {
            towns.push(unseen.remove(next));
        }
        loops.push(towns);
    }
    loops
}

/// The shortest way from a town through the rest and back to the first, by trying every order.
fn by_brute_force(from: usize, rest: &[usize]) -> f64 {
    let through = |&next: &usize| {
        length(from, next)
            + by_brute_force(next, &rest.iter().copied().filter(|&town| town != next).collect::<Vec<_>>())
    };
    rest.iter().map(through).reduce(f64::min).unwrap_or(length(from, 0))
}

fn main() -> Result<(), Error> {
    let mut model = Model::new(Sense::Minimize);
    let pairs = (0..TOWNS.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let roads: Vec<Road> =
        pairs.map(|ends| Road { ends, used: model.add_binary(length(ends[0], ends[1])) }).collect();
    for town in 0..TOWNS.len() {
        let own = roads.iter().filter(|road| road.ends.contains(&town));
        model.add_row(Constraint::equal(own.map(|road| (road.used, 1.0)), 2.0));
    }

    let one_loop = callback(Contexts::CANDIDATE, |context| {
        if let Context::Candidate(mut candidate) = context
            && let Some(point) = candidate.point()
        {
            for towns in loops(&roads, point).iter().filter(|towns| towns.len() < TOWNS.len()) {
                let inside = roads.iter().filter(|road| road.ends.iter().all(|end| towns.contains(end)));
                candidate.reject(Constraint::at_most(
                    inside.map(|road| (road.used, 1.0)),
                    towns.len() as f64 - 1.0,
                ));
            }
        }
        Ok(())
    });
    let outcome = Solver::new(model)?.solve_with(&Settings::default(), &one_loop)?;

    if let (Some(point), Some(total)) = (outcome.values(), outcome.objective()) {
        println!("the tour {:?} has length {total}", loops(&roads, point)[0]);
        println!("it took {} subtour rows", outcome.counters().lazy_rows);
    }
    assert_eq!(outcome.objective(), Some(by_brute_force(0, &Vec::from_iter(1..TOWNS.len()))));
    Ok(())
}
