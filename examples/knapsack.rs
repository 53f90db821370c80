//! The frontier of a model of your own: a knapsack whose items are worth different amounts to two districts.
//!
//! `cargo run --example knapsack`

use tailcut::biobjective::{Error, LinearProblem, Method, Sweep};
use tailcut_solver::format::LinearObjective;
use tailcut_solver::{Constraint, Model, Sense};

const CAPACITY: f64 = 20.0;
/// The weight of each item, its worth to the north and its worth to the south.
const ITEMS: [[f64; 3]; 8] = [
    [5.0, 9.0, 1.0],
    [4.0, 7.0, 3.0],
    [6.0, 2.0, 11.0],
    [3.0, 4.0, 4.0],
    [7.0, 12.0, 2.0],
    [5.0, 1.0, 8.0],
    [4.0, 3.0, 6.0],
    [2.0, 3.0, 1.0],
];

/// The worths that no other load matches in both districts, by trying every load.
fn by_brute_force() -> Vec<[f64; 2]> {
    let total = |load: u32, column: usize| {
        (0..ITEMS.len()).filter(|i| load >> i & 1 == 1).map(|i| ITEMS[i][column]).sum::<f64>()
    };
    let loads = (0..1 << ITEMS.len()).filter(|&load| total(load, 0) <= CAPACITY);
    let mut worths: Vec<[f64; 2]> = loads.map(|load| [total(load, 1), total(load, 2)]).collect();
    worths.sort_by(|a, b| b[0].total_cmp(&a[0]).then(b[1].total_cmp(&a[1])));
    worths.dedup_by(|next, kept| next[1] <= kept[1]);
    worths
}

fn main() -> Result<(), Error> {
    let mut model = Model::default();
    let taken = ITEMS.map(|_| model.add_binary(0.0));
    let terms = |column: usize| taken.into_iter().zip(ITEMS.map(|item| item[column]));
    model.add_row(Constraint::at_most(terms(0), CAPACITY));
    let objectives = [("north", 1), ("south", 2)]
        .map(|(name, column)| LinearObjective::new(name, Sense::Maximize, terms(column)));

    let mut problem = LinearProblem::new(&model, objectives, [None; 2])?;
    let frontier = Sweep::new(Method::BalancedBox).run(&mut problem)?;

    let worths: Vec<[f64; 2]> =
        frontier.points().iter().map(|point| problem.objectives(&point.solution)).collect();
    for [north, south] in &worths {
        println!("north {north:2}, south {south:2}");
    }
    assert!(frontier.is_complete());
    assert_eq!(worths, by_brute_force());
    Ok(())
}
