//! The lorry of `first_milp`, solved by hand: one Gomory cut, then branches. Each relaxation is drawn.
//!
//! `cargo run -p tailcut-solver --example polytope -- polytope.svg`

#[path = "drawing/polytope.rs"]
mod drawing;

use std::error::Error;

use drawing::{Limit, Panel};
use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense, Settings};

/// What a tent `x` and a kit `y` are worth.
const WORTH: [f64; 2] = [5.0, 4.0];
const WEIGHT: Limit = ([6.0, 4.0], 24.0);
const SPACE: Limit = ([1.0, 2.0], 6.0);
/// A change of a side that is too small to change the basis.
const NUDGE: f64 = 1.0 / 16.0;

fn relax(limits: &[Limit]) -> Result<[f64; 2], Box<dyn Error>> {
    let mut model = Model::new(Sense::Maximize);
    let vars = WORTH.map(|worth| model.add_continuous(worth, 0.0..));
    for &(terms, side) in limits {
        model.add_row(Constraint::at_most(vars.into_iter().zip(terms), side));
    }
    let mut lp = Lp::new(&model)?;
    match lp.solve(&Settings::default())? {
        LpStatus::Optimal => Ok(vars.map(|var| (lp.value(var) * 1e9).round() / 1e9)),
        _ => Err("the relaxation has no optimum".into()),
    }
}

/// The row of `y` in the tableau is `y + sum(entry * slack) = value`. With whole slacks, the fractions of the entries
/// must make up that of the value: `sum(fraction(entry) * slack) >= fraction(value)`.
fn gomory_cut(limits: [Limit; 2]) -> Result<Limit, Box<dyn Error>> {
    let fraction = |value: f64| value - value.floor();
    let value = relax(&limits)?[1];
    let mut cut = ([0.0; 2], -fraction(value));
    for (row, (terms, side)) in limits.into_iter().enumerate() {
        let mut nudged = limits;
        nudged[row].1 += NUDGE;
        let weight = fraction((relax(&nudged)?[1] - value) / NUDGE);
        cut = ([0, 1].map(|var| cut.0[var] + weight * terms[var]), cut.1 + weight * side);
    }
    Ok(cut)
}

fn main() -> Result<(), Box<dyn Error>> {
    let cut = gomory_cut([WEIGHT, SPACE])?;
    assert_eq!(cut, ([6.0, 5.0], 25.0));
    let [few_tents, many_tents] = [([1.0, 0.0], 3.0), ([-1.0, 0.0], -4.0)];
    let [few_kits, many_kits] = [([0.0, 1.0], 1.0), ([0.0, -1.0], -2.0)];
    let steps = [
        ("The relaxation", vec![vec![]]),
        ("The cut 6x + 5y ≤ 25", vec![vec![cut]]),
        ("Branch: x ≤ 3 or x ≥ 4", vec![vec![cut, few_tents], vec![cut, many_tents]]),
        (
            "Branch: y ≤ 1 or y ≥ 2",
            vec![vec![cut, few_tents, few_kits], vec![cut, few_tents, many_kits], vec![cut, many_tents]],
        ),
    ];

    let (mut panels, mut bounds) = (Vec::new(), Vec::new());
    for (title, nodes) in steps {
        println!("{title}");
        let mut panel = Panel { title, nodes: Vec::new() };
        for own in nodes {
            let limits = [vec![WEIGHT, SPACE], own].concat();
            let [x, y] = relax(&limits)?;
            let worth = ((WORTH[0] * x + WORTH[1] * y) * 100.0).round() / 100.0;
            println!("  x = {x:.2}, y = {y:.2}, worth {worth}");
            panel.nodes.push((limits, [x, y], worth));
            bounds.push(worth);
        }
        panels.push(panel);
    }
    assert_eq!(bounds, [21.0, 20.67, 20.6, 20.0, 19.0, 18.0, 20.0]);
    if let Some(path) = std::env::args().nth(1) {
        std::fs::write(path, drawing::svg(&panels))?;
    }
    Ok(())
}
