//! Whole solves of models that are made for presolve, against brute force, with lazy rows and without.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{Format, parse};
use tailcut_solver::{Constraint, Contexts, Model, Sense, Settings, Solver, Var};

use crate::callbacks::lazily;
use crate::models::{self, INFINITY, whole};
use crate::oracle::{assert_solves, for_seeds, optimum};

/// Short rows of like columns, some of them continuous, and rows that hold a multiple of an equation.
fn redundant(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, share) = (Model::new(Sense::Maximize), *[0.0, 0.3, 0.7].choose(rng).unwrap());
    let mut add_var = |_| match (whole(rng, -2, 3), rng.random_bool(share), rng.random_bool(0.2)) {
        (cost, true, true) => model.add_continuous(-cost.abs(), 0.0..),
        (cost, true, false) => model.add_continuous(cost, whole(rng, -1, 0)..=whole(rng, 1, 5) / 2.0),
        (cost, false, true) => model.add_integer(cost, 0.0..=2.0),
        (cost, false, false) => model.add_binary(cost),
    };
    let vars: Vec<Var> = (0..7).map(&mut add_var).collect();
    let (mut equation, kinds) = (Vec::new(), *[3, 8, 8].choose(rng).unwrap());
    for _ in 0..rng.random_range(2..10) {
        let size = *[2, 2, 3, 4].choose(rng).unwrap();
        let mut terms: Vec<_> = vars.sample(rng, size).map(|&var| (var, 1.0)).collect();
        terms[0].1 = *[1.0, 1.0, 1.0, 1.0, -1.0, 0.3].choose(rng).unwrap();
        let (lower, upper) = match rng.random_range(0..kinds) {
            0..=2 => (-INFINITY, 1.0),
            3 | 4 => (1.0, INFINITY),
            5 => (1.0, 1.0),
            _ => {
                let factor = whole(rng, -9, 9) / 3.0;
                terms.extend(equation.iter().map(|&(var, a): &(Var, f64)| (var, factor * a)));
                (-INFINITY, factor + 1.5)
            }
        };
        equation = if lower == upper { terms.clone() } else { equation };
        model.add_row(Constraint::between(lower, terms, upper));
    }
    model
}

#[test]
fn reductions_keep_the_optimum() {
    for_seeds(1500, |rng| {
        let model = redundant(rng);
        let (best, settings) = (optimum(&model), Settings::default());
        assert_solves(&model, &Solver::new(model.clone()).unwrap().solve(&settings).unwrap(), best);

        let (relaxed, rows) = models::split(rng, &model);
        let lazy = lazily(&rows, Contexts::CANDIDATE);
        assert_solves(&model, &Solver::new(relaxed).unwrap().solve_with(&settings, &lazy).unwrap(), best);

        // A row whose sides were others when the model was presolved.
        let (row, mut solver) = (model.rows().next().unwrap(), Solver::new(model.clone()).unwrap());
        let (lower, upper) = (model.constraint(row).lower(), model.constraint(row).upper());
        solver.set_row_bounds(row, lower - 1.0, upper + 1.0).unwrap();
        solver.solve(&settings).unwrap();
        solver.set_row_bounds(row, lower, upper).unwrap();
        assert_solves(&model, &solver.solve(&settings).unwrap(), best);
    });
}

/// Left in the relaxation, such a row has a dual that passes for zero, though its range is wide enough to matter.
#[test]
fn a_range_with_a_big_m_does_not_hide_the_optimum() {
    let text = "max
         1.9 a + 2.1 x + 0.1 y - 0.5 z - 5.8 on + 3.9 least - 0.7 first - 1.9 second
        st
         5.2 a + 8.6 x + 1.3 y + 8.9 z <= 85
         -670140246783.25 <= x - 670140246784 on <= 0.5
         least - x <= 0
         x - least + 670140246784 first <= 670140246784
         least - y <= 0
         least - y - 670140246784 second >= -670140246784
         first + second = 1
         a + x <= 1e9
         a + x <= 1e9
         a + x <= 1e9
        bounds
         a <= 3
         0.3 <= x <= 7.7
         y >= 0.5
         z >= 0.3
         on <= 2
        binary
         first second
        general
         a on
        end";
    let model = parse(text.as_bytes(), Format::Lp).unwrap().model;
    let outcome = Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap();
    assert_solves(&model, &outcome, Some(42.289_230_769));
}
