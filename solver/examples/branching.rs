//! A branching rule of your own: branch on a sum where branching on one variable gets nowhere.
//!
//! Crates of weight 2 fill a hold of odd capacity, so every relaxation takes half a crate. Fixing that crate only
//! hands the half to the next (Jeroslow 1974). Asking "at most `n` crates, or more?" ends the search at once.
//! The engine's presolve, cuts and learning are off, since they would see the trick too.
//!
//! `cargo run -p tailcut-solver --example branching`

use tailcut_solver::{
    Branch, Constraint, Context, Contexts, Error, Feature, Model, Sense, Settings, Solver, callback,
};

const CRATES: usize = 13;
const TOLERANCE: f64 = 1e-6;

fn main() -> Result<(), Error> {
    let mut model = Model::new(Sense::Maximize);
    let crates: Vec<_> = (0..CRATES).map(|index| model.add_binary(100.0 + index as f64)).collect();
    model.add_row(Constraint::at_most(crates.iter().map(|&taken| (taken, 2.0)), CRATES as f64));
    let bare =
        Feature::ALL.iter().fold(Settings::default(), |settings, &feature| settings.feature(feature, false));

    let on_the_count = callback(Contexts::BRANCHING, |context| {
        if let Context::Branching(mut node) = context {
            let count: f64 = crates.iter().map(|taken| node.point()[taken.index()]).sum();
            // If we make no branch, the engine makes its own.
            if (count - count.round()).abs() > TOLERANCE {
                let terms = || crates.iter().map(|&taken| (taken, 1.0));
                node.make_branch(Branch::new().row(Constraint::at_most(terms(), count.floor())));
                node.make_branch(Branch::new().row(Constraint::at_least(terms(), count.ceil())));
            }
        }
        Ok(())
    });
    let usual = Solver::new(model.clone())?.solve(&bare)?;
    let ours = Solver::new(model)?.solve_with(&bare, &on_the_count)?;

    let best: f64 = (0..CRATES).rev().take(CRATES / 2).map(|index| 100.0 + index as f64).sum();
    println!("branching on variables: {} nodes", usual.counters().nodes);
    println!("branching on the count: {} nodes", ours.counters().nodes);
    println!("both load a value of {best}");
    assert_eq!([usual.objective(), ours.objective()], [Some(best); 2]);
    assert!(ours.counters().nodes < usual.counters().nodes);
    Ok(())
}
