use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{Format, LinearObjective, ModelFile};
use tailcut_solver::{Constraint, Model, Sense};

use crate::{INF, columns, read, rows};

const AWKWARD_NAMES: [&str; 16] = [
    "a b",
    "end",
    "free",
    "inf",
    "RHS",
    "$x",
    "*",
    "'MARKER'",
    "3x",
    "x1",
    "r2",
    "obj",
    "é:[",
    "",
    "a\nb",
    "a long name",
];

/// Every cost is non-zero, so that an LP file names the variables in their order.
fn random_model(rng: &mut ChaCha8Rng) -> Model {
    let sides =
        [(0.0, INF), (-INF, INF), (-INF, -2.0), (0.0, 1.0), (-1.5, 4.0), (3.0, 3.0), (2.0, INF), (-8.0, 0.0)];
    let numbers = [1.0, -1.0, 0.125, -3e-9, 7e17, 123456.789];
    let mut model = Model::new(*[Sense::Minimize, Sense::Maximize].choose(rng).unwrap());
    model.set_offset(*[0.0, -2.5].choose(rng).unwrap());
    for _ in 0..rng.random_range(0..30) {
        let (lower, upper) = if rng.random_bool(0.05) { (0.0, -1.0) } else { *sides.choose(rng).unwrap() };
        let var = model.add_continuous(*numbers.choose(rng).unwrap(), lower..=upper);
        model.set_integer(var, rng.random());
        if rng.random() {
            model.set_var_name(var, *AWKWARD_NAMES.choose(rng).unwrap());
        }
    }
    for _ in 0..rng.random_range(0..8) {
        let (lower, upper) = *sides.choose(rng).unwrap();
        let used: Vec<_> = model.vars().filter(|_| rng.random_bool(0.4)).collect();
        let terms = used.into_iter().map(|var| (var, *numbers.choose(rng).unwrap()));
        let row = model.add_row(Constraint::between(lower, terms, upper));
        if rng.random() {
            model.set_row_name(row, *AWKWARD_NAMES.choose(rng).unwrap());
        }
    }
    model
}

#[test]
fn what_is_written_reads_back_as_the_same_model() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let model = random_model(&mut rng);
        for format in [Format::Mps, Format::FixedMps, Format::Lp] {
            let text = ModelFile::new(model.clone()).to_text(format).unwrap();
            let back = read(&text, if format == Format::Lp { format } else { Format::Mps }).model;
            assert_eq!((back.sense(), back.offset()), (model.sense(), model.offset()), "{text}");
            let found: Vec<_> =
                columns(&back).into_iter().map(|column| (column.1, column.2, column.3)).collect();
            let wanted: Vec<_> =
                model.vars().map(|v| (model.cost(v), model.bounds(v), model.is_integer(v))).collect();
            assert_eq!(found, wanted, "{text}");
            let split = |(lower, a, upper): (f64, Vec<f64>, f64)| {
                let is_range = format == Format::Lp && lower < upper && (upper - lower).is_finite();
                if is_range {
                    vec![(lower, a.clone(), INF), (-INF, a, upper)]
                } else {
                    vec![(lower, a, upper)]
                }
            };
            assert_eq!(rows(&back), rows(&model).into_iter().flat_map(split).collect::<Vec<_>>(), "{text}");
        }
    }
}

#[test]
fn a_format_that_would_lose_something_is_refused() {
    let mut model = Model::new(Sense::Minimize);
    let x = model.add_continuous(1.0 / 3.0, 0.0..);
    let mut file = ModelFile::new(model);
    assert!(file.to_text(Format::FixedMps).unwrap_err().to_string().contains("use free MPS"));
    file.further_objectives.push(LinearObjective::new("second", Sense::Minimize, [(x, 2.0)]));
    assert!(file.to_text(Format::Lp).is_err() && file.to_text(Format::Mps).is_err());
    assert_eq!(read(&file.to_text(Format::Mop).unwrap(), Format::Mop).objectives(), file.objectives());
    file.further_objectives[0].sense = Sense::Maximize;
    assert!(file.to_text(Format::Mop).is_err());
}

#[test]
fn names_that_other_solvers_misread_are_mended() {
    let misread =
        ["e", "E1", "e.5", "eels", "int", "Bins", "scenario", "range", "such", "s.c.", "(a)", "{a}"];
    let mut model = Model::default();
    for name in misread.into_iter().chain(["east", "e_1", "interest"]) {
        let var = model.add_integer(2.0, 0.0..=5.0);
        model.set_var_name(var, name);
    }
    let back = read(&ModelFile::new(model).to_text(Format::Lp).unwrap(), Format::Lp).model;
    let names: Vec<_> = columns(&back).into_iter().map(|column| column.0.to_owned()).collect();
    assert_eq!(names[..misread.len()], misread.map(|name| format!("_{name}")));
    assert_eq!(names[misread.len()..], ["east", "e_1", "interest"]);
}
