//! An infeasible subset must have no solution, and must have one without any of its members.

use std::cell::Cell;
use std::time::Duration;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Diagnosis, Interrupt, Lp, LpStatus, Model, Requirement, Settings, diagnose,
};

use crate::models::{self, INFINITY, whole};
use crate::oracle::{enumerate, for_seeds, show};

/// The model with only these requirements. Its integers are binary, and stay so.
fn with_only(model: &Model, requirements: &[Requirement]) -> Model {
    let mut part = model.clone();
    let or_loose =
        |requirement, own: f64, loose: f64| if requirements.contains(&requirement) { own } else { loose };
    for var in model.vars() {
        let (own, loose) =
            (model.bounds(var), if model.is_integer(var) { (0.0, 1.0) } else { (-INFINITY, INFINITY) });
        let lower = or_loose(Requirement::LowerBound(var), own.0, loose.0);
        part.set_bounds(var, lower, or_loose(Requirement::UpperBound(var), own.1, loose.1));
        part.set_cost(var, 0.0);
    }
    for row in model.rows().filter(|&row| !requirements.contains(&Requirement::Row(row))) {
        part.set_row_bounds(row, -INFINITY, INFINITY);
    }
    part
}

fn check(model: &Model, is_feasible: impl Fn(&Model) -> bool) -> usize {
    let Diagnosis::Infeasible(subset) = diagnose(model, &Settings::default()).unwrap() else {
        let mut costless = model.clone();
        model.vars().for_each(|var| costless.set_cost(var, 0.0));
        assert!(is_feasible(&costless), "{}", show(model));
        return 0;
    };
    let members = subset.requirements();
    assert!(
        subset.is_irreducible() && !is_feasible(&with_only(model, members)),
        "{members:?} {}",
        show(model)
    );
    assert!(!is_feasible(&subset.to_model(model)));
    for left_out in 0..members.len() {
        let rest = [&members[..left_out], &members[left_out + 1..]].concat();
        assert!(is_feasible(&with_only(model, &rest)), "{members:?} {left_out} {}", show(model));
    }
    1
}

fn add_random_rows(rng: &mut ChaCha8Rng, model: &mut Model) {
    for _ in 0..rng.random_range(2..8) {
        let terms: Vec<_> = model.vars().map(|var| (var, whole(rng, -2, 3) * whole(rng, 0, 1))).collect();
        let lower = whole(rng, -4, 4) / 2.0;
        model.add_row(Constraint::between(
            lower,
            terms,
            lower + [0.0, 1.0, INFINITY, INFINITY][rng.random_range(0..4)],
        ));
    }
}

#[test]
fn the_subset_of_a_linear_program_is_irreducible() {
    let found = Cell::new(0);
    for_seeds(200, |rng| {
        let mut model = models::linear(rng);
        add_random_rows(rng, &mut model);
        if rng.random_bool(0.05) {
            model.set_bounds(model.vars().next().unwrap(), 2.0, 1.0);
        }
        let is_feasible =
            |model: &Model| Lp::new(model).unwrap().solve(&Settings::default()).unwrap() == LpStatus::Optimal;
        found.set(found.get() + check(&model, is_feasible));
    });
    assert!(found.get() > 50);
}

#[test]
fn the_subset_of_a_mixed_model_is_irreducible() {
    let found = Cell::new(0);
    for_seeds(300, |rng| {
        let mut model = Model::default();
        for _ in 0..rng.random_range(2..7) {
            model.add_integer(1.0, whole(rng, -8, 1).max(0.0)..=1.0);
        }
        model.add_continuous(-1.0, 0.0..=0.25);
        add_random_rows(rng, &mut model);
        found.set(found.get() + check(&model, |model| !enumerate(model).is_empty()));
    });
    assert!(found.get() > 50);
}

#[test]
fn a_search_that_is_stopped_claims_nothing_more_than_it_knows() {
    let mut model = Model::default();
    let x = model.add_continuous(0.0, 2.0..=1.0);
    model.add_row(Constraint::at_most([(x, 1.0)], 7.0));
    let interrupt = Interrupt::new();
    interrupt.trigger();
    let settings = Settings::default().interrupt(interrupt);
    assert!(
        matches!(diagnose(&model, &settings), Ok(Diagnosis::Infeasible(subset)) if !subset.is_irreducible())
    );
    model.set_bounds(x, 0.0, 1.0);
    assert_eq!(diagnose(&model, &settings).unwrap(), Diagnosis::Unknown);
}

/// Stock that grows by 2 or more in each period, from nothing to a store that is too small by 1.
fn chain(periods: u32, is_integer: bool) -> Model {
    let mut model = Model::default();
    let mut stock = model.add_continuous(0.0, 0.0..);
    for _ in 0..periods {
        let next = model.add_continuous(1.0, ..);
        model.set_integer(next, is_integer);
        model.add_row(Constraint::at_least([(next, 1.0), (stock, -1.0)], if is_integer { 1.5 } else { 2.0 }));
        stock = next;
    }
    model.set_bounds(stock, -INFINITY, 2.0 * f64::from(periods) - 1.0);
    model
}

/// A solve for each member would take minutes.
#[test]
fn a_long_chain_is_shown_irreducible_in_a_few_solves() {
    const PERIODS: u32 = 3000;
    for is_integer in [false, true] {
        let settings = Settings::default().time_limit(Duration::from_secs(60));
        let Ok(Diagnosis::Infeasible(subset)) = diagnose(&chain(PERIODS, is_integer), &settings) else {
            panic!("no subset");
        };
        assert_eq!((subset.is_irreducible(), subset.requirements().len()), (true, PERIODS as usize + 2));
    }
}

/// Stock of which a share is lost in each period, and a last demand that is more than can be saved up for it.
pub fn chain_with_losses(periods: u32, kept_share: f64) -> Model {
    let (mut model, mut carried) = (Model::default(), None);
    for period in 1..=periods {
        let (made, stock) = (model.add_continuous(3.0, 0.0..=25.0), model.add_continuous(1.0, 0.0..));
        let terms = [(made, 1.0), (stock, -1.0)].into_iter().chain(carried.replace((stock, kept_share)));
        model.add_row(Constraint::equal(
            terms,
            if period < periods { 24.0 } else { 50.0 + f64::from(periods) },
        ));
    }
    model
}

/// The multipliers of the proof span a factor of 1e15. With set-ups, a row takes the place of each upper bound.
#[test]
fn every_period_of_a_chain_with_losses_is_needed() {
    const PERIODS: u32 = 4000;
    let plain = chain_with_losses(PERIODS, 0.991);
    let mut with_setups = plain.clone();
    for made in plain.vars().step_by(2) {
        let setup = with_setups.add_binary(50.0);
        with_setups.set_bounds(made, 0.0, INFINITY);
        with_setups.add_row(Constraint::at_most([(made, 1.0), (setup, -25.0)], 0.0));
    }
    for model in [plain, with_setups] {
        let Ok(Diagnosis::Infeasible(subset)) = diagnose(&model, &Settings::default()) else {
            panic!("no subset");
        };
        assert_eq!((subset.is_irreducible(), subset.requirements().len()), (true, 2 * PERIODS as usize + 1));
    }
}

/// Presolve cannot take apart two such chains that share a machine, so the proof comes from propagation.
#[test]
fn every_period_of_two_linked_chains_is_needed() {
    const PERIODS: usize = 4000;
    let (mut model, mut carried) = (Model::default(), [None; 2]);
    for period in 1..=PERIODS {
        let made = [(); 2].map(|()| model.add_continuous(3.0, 0.0..));
        for (product, carried) in carried.iter_mut().enumerate() {
            let stock = model.add_continuous(1.0, 0.0..);
            let terms =
                [(made[product], 1.0), (stock, -1.0)].into_iter().chain(carried.replace((stock, 0.991)));
            model.add_row(Constraint::equal(
                terms,
                if (period, product) == (PERIODS, 1) { 1e4 } else { 10.0 },
            ));
        }
        model.add_row(Constraint::at_most(made.map(|var| (var, 1.0)), 25.0));
    }
    let Ok(Diagnosis::Infeasible(subset)) = diagnose(&model, &Settings::default()) else {
        panic!("no subset");
    };
    assert!(subset.is_irreducible() && subset.requirements().len() > 3 * PERIODS);
}
