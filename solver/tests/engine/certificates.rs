//! Certified solves, held against brute force and the checker.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use rand::RngExt;
use tailcut_solver::certificate::{Claim, ExactModel, Rational, verify};
use tailcut_solver::format::Format;
use tailcut_solver::plugin::{SeparationView, Separator};
use tailcut_solver::{
    Constraint, Contexts, Error, Feature, Model, Outcome, Sense, Settings, Solver, Status, callback,
};

use crate::models::{self, any_settings};
use crate::oracle::{assert_solves, for_seeds, is_near, optimum, show, solve};

pub struct Certified {
    pub outcome: Outcome,
    pub claim: Claim,
    pub text: String,
}

/// A certified solve, whose proof the checker has accepted.
#[track_caller]
pub fn certify(exact: &ExactModel, settings: &Settings) -> Certified {
    certify_by(Solver::new(exact.model().clone()).unwrap(), exact, settings)
}

#[track_caller]
fn certify_by(mut solver: Solver, exact: &ExactModel, settings: &Settings) -> Certified {
    let solved = solver.certify(exact, settings, &(), Cursor::new(Vec::new()));
    let (outcome, certificate) = solved.unwrap_or_else(|error| panic!("{error} in {}", show(exact.model())));
    let (claim, mut text) = (certificate.claim().clone(), Vec::new());
    certificate.write(&mut text).unwrap();
    let verified =
        verify(exact, &text[..]).unwrap_or_else(|error| panic!("{error} in {}", show(exact.model())));
    assert_eq!(verified, claim);
    Certified { outcome, claim, text: String::from_utf8(text).unwrap() }
}

pub fn exactly(model: &Model) -> ExactModel {
    ExactModel::new(model.clone()).unwrap()
}

pub fn of_lp(text: &str) -> ExactModel {
    ExactModel::parse(text.as_bytes(), Format::Lp).unwrap()
}

fn fraction(text: &str) -> Rational {
    text.parse().unwrap()
}

/// The decimal that a double is written as.
fn decimal(value: f64) -> Rational {
    let text = value.to_string();
    let (whole, part) = text.split_once('.').unwrap_or((&text, ""));
    fraction(&format!("{whole}{part}/1{}", "0".repeat(part.len())))
}

/// The model that its generator meant: 0.3, where it has computed 0.30000000000000004.
pub fn as_meant(mut model: Model) -> Model {
    let meant = |value: f64| (value * 1e6).round() / 1e6;
    for row in model.rows() {
        let given = model.constraint(row).clone();
        given.terms().iter().for_each(|&(var, a)| model.set_coefficient(row, var, meant(a)));
        model.set_row_bounds(row, meant(given.lower()), meant(given.upper()));
    }
    model
}

/// Tries every point of a model of bounded integers, in fractions.
fn exact_optimum(model: &Model) -> Option<Rational> {
    let mut points = vec![Vec::new()];
    for (lower, upper) in model.vars().map(|var| model.bounds(var)) {
        let extended = |point: &Vec<f64>| {
            Vec::from_iter((lower as i32..=upper as i32).map(|x| [&point[..], &[x.into()]].concat()))
        };
        points = points.iter().flat_map(extended).collect();
    }
    let sum = |terms: &mut dyn Iterator<Item = (f64, f64)>| {
        terms.fold(Rational::ZERO, |sum, (a, x)| sum + decimal(a) * decimal(x))
    };
    let meets = |point: &[f64], row: &Constraint| {
        let activity = sum(&mut row.terms().iter().map(|&(var, a)| (a, point[var.index()])));
        (row.lower().is_infinite() || activity >= decimal(row.lower()))
            && (row.upper().is_infinite() || activity <= decimal(row.upper()))
    };
    points.retain(|point| {
        model.violation(point) < 1e-6 && model.rows().all(|row| meets(point, model.constraint(row)))
    });
    let values = points.iter().map(|point| {
        decimal(model.offset()) + sum(&mut model.vars().map(|var| (model.cost(var), point[var.index()])))
    });
    if model.sense() == Sense::Minimize { values.min() } else { values.max() }
}

#[test]
fn small_models_get_the_optimum_of_brute_force() {
    for_seeds(500, |rng| {
        let model = as_meant(models::small_mixed(rng));
        let Certified { outcome, claim, .. } = certify(&exactly(&model), &any_settings(rng).pool_size(1));
        assert_solves(&model, &outcome, optimum(&model));
        assert!(claim == Claim::Infeasible || claim.optimum().is_some(), "{claim}");
    });
}

#[test]
fn the_last_digit_of_a_decimal_counts() {
    let differences = Mutex::new(0);
    for_seeds(600, |rng| {
        let mut model = models::small_mixed(rng);
        model.vars().for_each(|var| model.set_integer(var, true));
        if model.vars().map(|var| model.bounds(var).1 - model.bounds(var).0 + 1.0).product::<f64>() > 3000.0 {
            return;
        }
        model.vars().for_each(|var| model.set_cost(var, 0.1 * model.cost(var)));
        let Certified { outcome, claim, .. } = certify(&exactly(&model), &any_settings(rng).pool_size(1));
        let best = exact_optimum(&model);
        assert_eq!(
            (claim.optimum(), claim == Claim::Infeasible),
            (best.as_ref(), best.is_none()),
            "{}",
            show(&model)
        );
        let agrees =
            optimum(&model).is_none_or(|rough| outcome.objective().is_some_and(|own| is_near(own, rough)));
        *differences.lock().unwrap() += usize::from(!agrees);
    });
    assert!(differences.into_inner().unwrap() > 0, "no model was decided by its last digit");
}

#[test]
fn linear_programs_and_unbounded_variables_get_each_status() {
    let seen = Mutex::new(BTreeSet::new());
    for_seeds(400, |rng| {
        let mut model = as_meant(models::linear(rng));
        let bounded = model.vars().filter(|&var| (model.bounds(var).1 - model.bounds(var).0).is_finite());
        bounded
            .take(rng.random_range(0..4))
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|var| model.set_integer(var, true));
        let (certified, ordinary) =
            (certify(&exactly(&model), &Settings::default()).outcome, solve(&model, &Settings::default()));
        assert_eq!(certified.status(), ordinary.status(), "{}", show(&model));
        if ordinary.status() == Status::Optimal {
            assert_solves(&model, &certified, ordinary.objective());
        }
        seen.lock().unwrap().insert(certified.status().name());
    });
    assert_eq!(seen.into_inner().unwrap(), BTreeSet::from(["infeasible", "optimal", "unbounded"]));
}

#[test]
fn cuts_propagation_and_reduced_costs_are_derived() {
    let labels = Mutex::new(BTreeSet::new());
    for_seeds(60, |rng| {
        let model = as_meant(models::structured(rng));
        let settings = Settings::default()
            .seed(rng.random())
            .feature(Feature::Heuristics, rng.random())
            .feature(Feature::Cuts, rng.random_bool(0.8));
        let Certified { outcome, text, .. } = certify(&exactly(&model), &settings);
        assert_solves(&model, &outcome, solve(&model, &Settings::default()).objective());
        let steps = text.split("\nDER").nth(1).unwrap().lines().skip(1);
        labels.lock().unwrap().extend(steps.map(|step| step.split(':').next().unwrap().to_owned()));
    });
    let labels = labels.into_inner().unwrap();
    for label in ["cut", "case", "bound", "reduced", "dual", "empty", "join", "cutoff", "steps"] {
        assert!(labels.contains(label), "no proof has a step called {label}");
    }
}

#[test]
fn a_run_that_is_cut_short_proves_the_range_that_it_has_reached() {
    let open_ranges = Mutex::new(0);
    for_seeds(60, |rng| {
        let model = as_meant(models::structured(rng));
        let Some(best) = solve(&model, &Settings::default()).objective() else { return };
        let (settings, gap) = (Settings::default().feature(Feature::Cuts, rng.random()), 0.05);
        let settings = match rng.random_range(0..3) {
            0 => settings.node_limit(rng.random_range(0..20)),
            1 => settings.work_limit(rng.random_range(0..300_000)),
            _ => settings.relative_gap(gap),
        };
        let Certified { outcome, claim, .. } = certify(&exactly(&model), &settings);
        let sign = model.sense().sign();
        assert!(
            sign * (outcome.bound() - best) <= 1e-6
                && outcome.objective().is_none_or(|own| sign * (own - best) >= -1e-6)
        );
        assert!(outcome.status() != Status::Optimal || outcome.gap() <= gap * 1.000_001, "{claim}");
        *open_ranges.lock().unwrap() += usize::from(outcome.gap().is_finite() && claim.optimum().is_none());
    });
    assert!(open_ranges.into_inner().unwrap() >= 10);
}

#[test]
fn numbers_are_those_of_the_file_and_not_their_doubles() {
    let mps = |body: &str| {
        ExactModel::parse(format!("ROWS\n N z\n {body}\nENDATA").as_bytes(), Format::Mps).unwrap()
    };
    for (exact, best) in [
        (of_lp("min\n x\nst\n x >= 0.10000000000000001\nend"), "10000000000000001/100000000000000000"),
        (of_lp("max\n x\nst\n 0.1 x + 0.2 x + 0.7 <= 1\nend"), "1"),
        (
            of_lp("min\n 0.1 x + 0.2 x - 0.3 + 0.1\nst\n -1e-30 <= x - y <= 5\nbounds\n y = 1\nend"),
            "999999999999999999999999999997/10000000000000000000000000000000",
        ),
        (of_lp("max\n x\nbounds\n x <= 7\n x <= 2.99999999999999999999\ngeneral\n x\nend"), "2"),
        (of_lp("max\n x - y\nbounds\n -3 <= y <= 5\n x <= 4\nbinary\n x y\nend"), "1"),
        (mps("G r\nCOLUMNS\n x z -1 r 1\nRHS\n b r 0.1 z 0.7\nRANGES\n b r 2D-1"), "-1"),
        (mps("E r\nCOLUMNS\n x z 1 r 3\nRHS\n b r 0.3\nRANGES\n b r -0.1"), "1/15"),
        (
            mps(
                "N other\n L r\nCOLUMNS\n x z 1 other 5\n x r 1\nBOUNDS\n MI b x\n LO b x -1.00000000000000000001",
            ),
            "-100000000000000000001/100000000000000000000",
        ),
    ] {
        assert_eq!(
            certify(&exact, &Settings::default()).claim.optimum(),
            Some(&fraction(best)),
            "{}",
            show(exact.model())
        );
    }
    assert!(ExactModel::parse(b"min\n x\nst\n x >= 1e-999999\nend", Format::Lp).is_err());
}

#[test]
fn what_only_a_tolerance_allows_is_infeasible() {
    for rest in [
        "st\n x + y >= 0.30000000000000001\nbounds\n x <= 0.1\n y <= 0.2",
        "st\n 0.1 x + 0.2 y = 0.30000000000000004\ngeneral\n x y",
        "st\n x - 1e9 y <= 0\n x >= 0.5\n y <= 0.5\nbinary\n y",
        "st\n 1.00000000000000000001 <= x + y <= 1",
        "st\n 0 x >= 1e-30",
        "bounds\n 0.2 <= x <= 0.9999999999\ngeneral\n x",
        "st\n y + z <= 1\n y - z = 0\n y + z >= 0.5\nbounds\n x free\ngeneral\n y z",
    ] {
        let Certified { outcome, claim, .. } =
            certify(&of_lp(&format!("min\n x + y\n{rest}\nend")), &Settings::default());
        assert_eq!((outcome.status(), claim), (Status::Infeasible, Claim::Infeasible), "{rest}");
    }
}

#[test]
fn a_bound_that_only_exact_propagation_finds_is_used() {
    let exact = of_lp("min\n 100 y + x\nst\n x - 71 y <= -1e-12\nbinary\n y\nend");
    let Certified { outcome, claim, .. } = certify(&exact, &Settings::default());
    assert_eq!((claim.optimum(), outcome.counters().nodes), (Some(&fraction("100")), 1));
}

#[test]
fn empty_models_and_odd_names_have_certificates() {
    let mut model = Model::new(Sense::Maximize);
    assert_eq!(certify(&exactly(&model), &Settings::default()).claim.optimum(), Some(&Rational::ZERO));
    for name in ["a b", "a_b", "%c", "OBJ"] {
        let var = model.add_integer(1.0, 0.0..);
        let row = model.add_row(Constraint::at_most([(var, 2.0)], 3.0));
        model.set_var_name(var, name);
        model.set_row_name(row, name);
    }
    assert_eq!(certify(&exactly(&model), &Settings::default()).claim.optimum(), Some(&fraction("4")));
}

/// Cuts off the optimum.
#[derive(Clone)]
struct Wrong;

impl Separator for Wrong {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        node.add_cut([(0, 1.0)], 1.0)
    }
}

const LORRY: &str = "max\n 5 x + 4 y\nst\n 6 x + 4 y <= 24\n x + 2 y <= 6\ngeneral\n x y\nend";

#[test]
fn a_wrong_cut_or_start_cannot_change_the_answer() {
    let exact = of_lp(LORRY);
    let mut solver = Solver::new(exact.model().clone()).unwrap();
    solver.add_separator(Wrong);
    solver.add_start(exact.model().vars().map(|var| (var, 3.0))).unwrap();
    let certified = certify_by(solver, &exact, &Settings::default().feature(Feature::Heuristics, false));
    assert_eq!(certified.claim.optimum(), Some(&fraction("20")));
}

#[test]
fn what_cannot_be_proven_is_refused_by_name() {
    for (rest, part) in [
        ("st\n y = 1 -> x <= 1\nbinary\n y", "indicator rows"),
        ("sos\n S1 :: x:1 y:2", "special ordered sets"),
        ("bounds\n 1 <= x <= 2\nsemi-continuous\n x", "semi-continuous variables"),
    ] {
        let error =
            ExactModel::parse(format!("min\n x + y\n{rest}\nend").as_bytes(), Format::Lp).unwrap_err();
        assert!(error.to_string().contains(part), "{error}");
    }
    let (exact, scratch) = (of_lp(LORRY), || Cursor::new(Vec::new()));
    let (mut solver, lazy) =
        (Solver::new(exact.model().clone()).unwrap(), callback(Contexts::CANDIDATE, |_| Ok(())));
    for (error, cause) in [
        (solver.certify(&exact, &Settings::default(), &lazy, scratch()).unwrap_err(), "a callback"),
        (solver.certify(&exact, &Settings::default().cutoff(3.0), &(), scratch()).unwrap_err(), "a cutoff"),
        (
            solver.certify(&of_lp("min\n x\nend"), &Settings::default(), &(), scratch()).unwrap_err(),
            "not the solver's",
        ),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}

struct FullDisk;

impl Read for FullDisk {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }
}

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for FullDisk {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(0)
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let exact = of_lp(LORRY);
    let solved =
        Solver::new(exact.model().clone()).unwrap().certify(&exact, &Settings::default(), &(), FullDisk);
    assert!(matches!(solved, Err(Error::Scratch(_))));
}
