//! A first model: how many tents and kitchen kits should go on one lorry?
//!
//! `cargo run -p tailcut-solver --example first_milp`

use tailcut_solver::{Constraint, Error, Lp, Model, Sense, Settings, Solver, Status};

fn main() -> Result<(), Error> {
    // A tent helps 5 people and a kit 4.
    let mut model = Model::new(Sense::Maximize);
    let tents = model.add_integer(5.0, 0.0..);
    let kits = model.add_integer(4.0, 0.0..);
    let weight = model.add_row(Constraint::at_most([(tents, 6.0), (kits, 4.0)], 24.0));
    model.add_row(Constraint::at_most([(tents, 1.0), (kits, 2.0)], 6.0));

    // The relaxation may load half a kit, so it bounds what any real load can do.
    let mut relaxation = Lp::new(&model)?;
    relaxation.solve(&Settings::default())?;
    let (t, k) = (relaxation.value(tents), relaxation.value(kits));
    println!("relaxation: {t:.1} tents and {k:.1} kits help {:.0}", relaxation.objective());
    println!("one more unit of weight would help {:.2} more", relaxation.dual(weight));

    let outcome = Solver::new(model)?.solve(&Settings::default())?;
    assert_eq!(outcome.status(), Status::Optimal);
    if let (Some(load), Some(helped)) = (outcome.values(), outcome.objective()) {
        println!(
            "optimum: {} tents and {} kits help {helped}",
            load[tents.index()],
            load[kits.index()].abs()
        );
    }
    assert_eq!(outcome.objective(), Some(20.0));
    Ok(())
}
