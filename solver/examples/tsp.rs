//! The shortest tour of some towns, with subtour cuts as lazy rows (Dantzig, Fulkerson and Johnson 1954).
//!
//! The model says only that each town has two roads. A candidate that falls into several loops is rejected with a
//! row for each loop: among any `n` towns, short of all, a tour uses at most `n - 1` roads.
//!
//! `cargo run -p tailcut-solver --example tsp`

#[cfg(test)]
#[path = "answers/tsp.rs"]
mod answer;

use tailcut_solver::{
    Callback, Constraint, Context, Contexts, Error, Feature, Model, Sense, Settings, Solver, Var, callback,
};

/// Seven towns among which the first relaxation takes half roads, and three far away.
const TOWNS: [(f64, f64); 10] = [
    (48.0, 50.0),
    (45.0, 9.0),
    (30.0, 40.0),
    (36.0, 31.0),
    (18.0, 34.0),
    (31.0, 32.0),
    (1.0, 5.0),
    (95.0, 26.0),
    (112.0, 36.0),
    (99.0, 15.0),
];
/// A road counts as used above this share.
const TOLERANCE: f64 = 1e-6;

struct Road {
    ends: [usize; 2],
    used: Var,
}

fn length(a: usize, b: usize) -> f64 {
    (TOWNS[a].0 - TOWNS[b].0).hypot(TOWNS[a].1 - TOWNS[b].1).round()
}

/// The groups of towns that a point's roads connect. For a loop, the towns are in order.
fn groups(roads: &[Road], point: &[f64]) -> Vec<Vec<usize>> {
    let is_used = |a, b| {
        roads.iter().any(|road| point[road.used.index()] > TOLERANCE && [[a, b], [b, a]].contains(&road.ends))
    };
    let mut unseen: Vec<usize> = (0..TOWNS.len()).collect();
    let mut groups = Vec::new();
    while !unseen.is_empty() {
        let mut towns = vec![unseen.remove(0)];
        while let Some(next) = towns.iter().rev().find_map(|&a| unseen.iter().position(|&b| is_used(a, b))) {
            towns.push(unseen.remove(next));
        }
        groups.push(towns);
    }
    groups
}

/// One row for each group, unless all towns are connected.
fn subtour_rows(roads: &[Road], point: &[f64]) -> Vec<Constraint> {
    let row = |towns: &Vec<usize>| {
        let inside = roads.iter().filter(|road| road.ends.iter().all(|end| towns.contains(end)));
        Constraint::at_most(inside.map(|road| (road.used, 1.0)), towns.len() as f64 - 1.0)
    };
    groups(roads, point).iter().filter(|towns| towns.len() < TOWNS.len()).map(row).collect()
}

fn one_loop(roads: &[Road]) -> impl Callback {
    callback(Contexts::CANDIDATE, |context| {
        if let Context::Candidate(mut candidate) = context
            && let Some(point) = candidate.point()
        {
            subtour_rows(roads, point).into_iter().for_each(|row| candidate.reject(row));
        }
        Ok(())
    })
}

/// The shortest way from a town through the rest and back to the first, by trying every order.
fn by_brute_force(from: usize, rest: &[usize]) -> f64 {
    let through = |&next: &usize| {
        length(from, next)
            + by_brute_force(next, &rest.iter().copied().filter(|&town| town != next).collect::<Vec<_>>())
    };
    rest.iter().map(through).reduce(f64::min).unwrap_or(length(from, 0))
}

fn two_roads_each() -> (Model, Vec<Road>) {
    let mut model = Model::new(Sense::Minimize);
    let pairs = (0..TOWNS.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let roads: Vec<Road> =
        pairs.map(|ends| Road { ends, used: model.add_binary(length(ends[0], ends[1])) }).collect();
    for town in 0..TOWNS.len() {
        let own = roads.iter().filter(|road| road.ends.contains(&town));
        model.add_row(Constraint::equal(own.map(|road| (road.used, 1.0)), 2.0));
    }
    (model, roads)
}

/// The engine's own cuts and heuristics are off, so that the counts show what the callback does.
fn bare() -> Settings {
    Feature::ALL.iter().fold(Settings::default(), |settings, &feature| settings.feature(feature, false))
}

fn main() -> Result<(), Error> {
    let (model, roads) = two_roads_each();
    let outcome = Solver::new(model)?.solve_with(&bare(), &one_loop(&roads))?;

    if let (Some(point), Some(total)) = (outcome.values(), outcome.objective()) {
        println!("the tour {:?} has length {total}", groups(&roads, point)[0]);
        let took = outcome.counters();
        println!(
            "it took {} nodes, {} lazy rows and {} user cuts",
            took.nodes, took.lazy_rows, took.user_cuts
        );
    }
    assert_eq!(outcome.objective(), Some(by_brute_force(0, &Vec::from_iter(1..TOWNS.len()))));
    Ok(())
}
