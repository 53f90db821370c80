//! Special ordered sets, indicator rows and semi-continuous variables, against every choice that they leave.

use std::cell::RefCell;
use std::collections::HashSet;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Context, Contexts, Error, Indicator, Lp, LpStatus, Model, Sense, Settings, Solver, Sos,
    SosKind, Status, Var, callback,
};

use crate::models::{self, INFINITY, any_settings, whole};
use crate::oracle::{assert_solves, for_seeds, show};

/// A model, and for each of its disjunctions and integer variables the alternatives, each a list of rows.
struct Case {
    model: Model,
    choices: Vec<Vec<Vec<Constraint>>>,
}

fn fixed(var: Var, value: f64) -> Constraint {
    Constraint::equal([(var, 1.0)], value)
}

fn draw(rng: &mut ChaCha8Rng) -> Case {
    let mut model = Model::new(if rng.random() { Sense::Minimize } else { Sense::Maximize });
    let switches: Vec<_> =
        (0..rng.random_range(1..=3)).map(|_| model.add_binary(whole(rng, -4, 4))).collect();
    let is_bounded = rng.random_bool(0.4);
    for _ in 0..rng.random_range(2..=5) {
        let (lower, upper) =
            if is_bounded { (whole(rng, -3, 0), whole(rng, 1, 9)) } else { models::any_bounds(rng) };
        // Costs that mostly pull towards a bound keep many of the models bounded.
        let pull = model.sense().sign() * if upper.is_finite() { -1.0 } else { 1.0 };
        model.add_continuous(pull * whole(rng, -1, 4), lower..=upper);
    }
    if rng.random_bool(0.3) {
        model.add_integer(whole(rng, -3, 3), -1.0..=3.0);
    }
    let (vars, mut choices): (Vec<_>, _) = (model.vars().collect(), Vec::new());
    for _ in 0..rng.random_range(1..=3) {
        let (kind, var) = (rng.random_range(0..4), *vars[switches.len()..].choose(rng).unwrap());
        if kind == 0 && model.semi_range(var).is_none() {
            let lower = whole(rng, -4, 4) / 2.0;
            let upper =
                if model.is_integer(var) || rng.random() { lower + whole(rng, -1, 3) } else { INFINITY };
            let lower = if !model.is_integer(var) && rng.random_bool(0.1) { -INFINITY } else { lower };
            model.set_semi_continuous(var, lower, upper);
            choices.push(vec![vec![fixed(var, 0.0)], vec![Constraint::between(lower, [(var, 1.0)], upper)]]);
        } else if kind == 1 {
            let (kind, size) = (*[SosKind::One, SosKind::Two].choose(rng).unwrap(), rng.random_range(2..=5));
            let members: Vec<_> = vars.sample(rng, size).copied().collect();
            model.add_sos(Sos::new(
                kind,
                members.iter().zip(0..).map(|(&var, weight)| (var, f64::from(weight))),
            ));
            let zeros = |run: &[Var]| {
                members.iter().filter(|var| !run.contains(var)).map(|&var| fixed(var, 0.0)).collect()
            };
            choices.push(members.windows(kind.width()).map(zeros).collect());
        } else {
            let (switch, value, anchor) =
                (*switches.choose(rng).unwrap(), rng.random(), models::anchor(rng, &model));
            let row = if rng.random_bool(0.3) {
                fixed(var, anchor[var.index()])
            } else {
                models::row_near(rng, &model, &anchor)
            };
            model.add_indicator(Indicator::new(switch, value, row.clone()));
            choices.push(vec![
                vec![fixed(switch, f64::from(!value))],
                vec![fixed(switch, f64::from(value)), row],
            ]);
        }
    }
    let anchor = models::anchor(rng, &model);
    for _ in 0..rng.random_range(0..=4) {
        model.add_row(models::row_near(rng, &model, &anchor));
    }
    for var in model.vars().filter(|&var| model.is_integer(var)) {
        let (lower, upper) = model.bounds(var);
        choices.push(
            (lower.ceil() as i32..=upper.floor() as i32)
                .map(|value| vec![fixed(var, f64::from(value))])
                .collect(),
        );
    }
    Case { model, choices }
}

/// The least signed objective over all choices: infinite if there is no solution, or no limit.
fn least(model: &Model, choices: &[Vec<Vec<Constraint>>]) -> f64 {
    let mut lp = Lp::new(model).unwrap();
    match (lp.solve(&Settings::default()).unwrap(), choices.split_last()) {
        (LpStatus::Infeasible, _) => INFINITY,
        (LpStatus::Optimal, None) => model.sense().sign() * lp.objective(),
        (status, None) => {
            assert_eq!(status, LpStatus::Unbounded);
            -INFINITY
        }
        (_, Some((alternatives, others))) => {
            let with = |rows: &Vec<Constraint>| {
                let mut model = model.clone();
                rows.iter().for_each(|row| _ = model.add_row(row.clone()));
                least(&model, others)
            };
            alternatives.iter().map(with).fold(INFINITY, f64::min)
        }
    }
}

#[test]
fn every_disjunctive_model_gets_the_best_of_its_choices_with_and_without_lazy_rows() {
    let statuses = RefCell::new(HashSet::new());
    for_seeds(1500, |rng| {
        let Case { model, choices } = draw(rng);
        let (best, (relaxed, withheld)) = (least(&model, &choices), models::split(rng, &model));
        let lazy = callback(Contexts::CANDIDATE, |context| {
            let Context::Candidate(mut candidate) = context else { return Ok(()) };
            let (point, ray) = (candidate.point(), candidate.ray());
            assert_eq!(point.or(ray).unwrap().len(), model.vars().len());
            let is_broken = |row: &&Constraint| match ray.map(|ray| row.activity(ray)) {
                Some(rate) => {
                    (rate > 1e-8 && row.upper() < INFINITY) || (rate < -1e-8 && row.lower() > -INFINITY)
                }
                None => row.violation(point.unwrap()) > 1e-6,
            };
            withheld.iter().filter(is_broken).take(1).for_each(|row| candidate.reject(row.clone()));
            Ok(())
        });
        let plain = Solver::new(model.clone()).unwrap().solve(&any_settings(rng));
        for outcome in [plain, Solver::new(relaxed).unwrap().solve_with(&any_settings(rng), &lazy)] {
            let outcome = outcome.unwrap_or_else(|error| panic!("{error} in {}", show(&model)));
            statuses.borrow_mut().insert(outcome.status().name());
            if best == -INFINITY {
                assert_eq!(outcome.status(), Status::Unbounded, "{}", show(&model));
            } else {
                assert_solves(&model, &outcome, best.is_finite().then_some(model.sense().sign() * best));
            }
        }
    });
    assert_eq!(statuses.into_inner().len(), 3);
}

/// Jobs on one machine with no horizon, so that no big M exists. Smith's rule gives the optimum.
#[test]
fn a_schedule_is_the_same_by_indicators_and_by_a_huge_m() {
    for_seeds(12, |rng| {
        let mut jobs: Vec<_> = (0..5).map(|_| (whole(rng, 1, 20), whole(rng, 1, 9))).collect();
        let (mut model, big_m) =
            (Model::new(Sense::Minimize), [None, Some(1e8), Some(1e12)].choose(rng).copied().unwrap());
        let starts: Vec<_> = jobs.iter().map(|job| model.add_continuous(job.1, 0.0..)).collect();
        let is_running = model.add_binary(1.0);
        model.add_row(Constraint::at_least([(is_running, 1.0)], 1.0));
        for (a, b) in (0..jobs.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let order = model.add_binary(0.0);
            for (value, first, second) in [(true, a, b), (false, b, a)] {
                let terms = [(starts[first], 1.0), (starts[second], -1.0)];
                if let Some(m) = big_m {
                    let switches = [(order, if value { m } else { -m }), (is_running, m)];
                    model.add_row(Constraint::at_most(
                        terms.into_iter().chain(switches),
                        m + f64::from(value) * m - jobs[first].0,
                    ));
                } else {
                    model.add_indicator(Indicator::new(
                        order,
                        value,
                        Constraint::at_most(terms, -jobs[first].0),
                    ));
                }
            }
        }
        jobs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (_, best) = jobs.iter().fold((0.0, 1.0), |(time, cost), job| (time + job.0, cost + time * job.1));
        let outcome =
            Solver::new(model).unwrap().solve(&any_settings(rng).threads(rng.random_range(1..=2))).unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        assert!((outcome.objective().unwrap() - best).abs() < 1e-6);
    });
}

#[test]
fn a_huge_m_still_limits_its_row() {
    let mut model = Model::new(Sense::Maximize);
    let (open, made) = (model.add_binary(-5.0), model.add_continuous(1.0, 0.0..));
    model.add_row(Constraint::at_most([(made, 1.0), (open, -1e9)], 3.0));
    let mut solver = Solver::new(model).unwrap();
    for outcome in [solver.solve(&Settings::default()), solver.solve_relaxation(&Settings::default(), &())] {
        assert_eq!(outcome.unwrap().values(), Some(&[1.0, 1e9 + 3.0][..]));
    }
}

#[test]
fn starts_and_later_changes_respect_the_disjunctions() {
    let mut model = Model::new(Sense::Maximize);
    let (on, heat, cold) =
        (model.add_binary(-1.0), model.add_continuous(2.0, 0.0..), model.add_continuous(1.0, 0.0..));
    model.set_semi_continuous(heat, 3.0, INFINITY);
    model.add_sos(Sos::new(SosKind::One, [(heat, 1.0), (cold, 2.0)]));
    model.add_indicator(Indicator::new(on, false, Constraint::at_most([(cold, 1.0)], 0.5)));
    let power = model.add_row(Constraint::at_most([(heat, 1.0), (cold, 1.0)], 2.0));
    let mut solver = Solver::new(model).unwrap();
    solver.add_start([(on, 0.0), (heat, 2.0), (cold, 0.0)]).unwrap();
    for (limit, best) in [(2.0, 1.0), (1.0, 0.5), (40.0, 80.0), (2.5, 1.5)] {
        solver.set_row_bounds(power, -INFINITY, limit).unwrap();
        assert_eq!(solver.solve(&Settings::default()).unwrap().objective(), Some(best));
    }
    assert!(matches!(solver.set_bounds(on, 0.0, 2.0), Err(Error::Invalid(_))));
}
