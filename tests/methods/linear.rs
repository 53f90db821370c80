//! Users' two-objective models, against brute force.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut::biobjective::{Error, LinearProblem, Method, Sweep};
use tailcut_solver::format::LinearObjective;
use tailcut_solver::{Constraint, Context, Contexts, Interrupt, Model, Sense, Settings, callback};

const VARIABLES: u32 = 7;

struct Case {
    model: Model,
    objectives: [LinearObjective; 2],
    /// A row that is not in the model.
    lazy: Constraint,
}

impl Case {
    /// One variable runs from 0 to 2, and the others are binary. Objectives come in quarters, with many ties.
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut model = Model::default();
        let vars: Vec<_> =
            (0..VARIABLES).map(|j| model.add_integer(0.0, 0.0..=if j == 0 { 2.0 } else { 1.0 })).collect();
        let mut terms = |unit: f64| -> Vec<_> {
            vars.iter().map(|&v| (v, unit * f64::from(rng.random_range(-3..7)))).collect()
        };
        model.add_row(Constraint::between(f64::from(seed as u32 % 9), terms(1.0), 12.0));
        let lazy = Constraint::at_most(terms(1.0), 7.0);
        let objectives = [(0, 0.25), (1, 5000.0)].map(|(bit, unit)| {
            let sense = if seed >> bit & 1 == 0 { Sense::Minimize } else { Sense::Maximize };
            let mut objective = LinearObjective::new("objective", sense, terms(unit));
            objective.offset = 1.5;
            objective
        });
        Self { model, objectives, lazy }
    }

    fn brute_force(&self) -> Vec<[f64; 2]> {
        let signs = self.objectives.each_ref().map(|objective| objective.sense.sign());
        let point = |code: u32| -> Vec<f64> {
            (0..VARIABLES)
                .map(|j| f64::from(if j == 0 { code % 3 } else { (code / 3) >> (j - 1) & 1 }))
                .collect()
        };
        let value = |o: &LinearObjective, x: &[f64]| {
            o.offset + o.terms.iter().map(|&(v, a)| a * x[v.index()]).sum::<f64>()
        };
        let feasible = (0..3 << (VARIABLES - 1))
            .map(point)
            .filter(|x| self.model.violation(x) + self.lazy.violation(x) == 0.0);
        let mut images: Vec<_> =
            feasible.map(|x| [0, 1].map(|i| signs[i] * value(&self.objectives[i], &x))).collect();
        images.sort_by(|a, b| a.partial_cmp(b).unwrap());
        images.dedup_by(|next, kept| next[1] >= kept[1]);
        images.into_iter().map(|image| [0, 1].map(|i| signs[i] * image[i])).collect()
    }
}

fn sweep(method: Method, problem: &mut LinearProblem<'_>) -> (Vec<[f64; 2]>, bool) {
    let frontier = Sweep::new(method).run(problem).unwrap();
    (
        frontier.points().iter().map(|point| problem.objectives(&point.solution)).collect(),
        frontier.is_complete(),
    )
}

#[test]
fn every_method_honours_either_sense_and_lazy_rows() {
    let (mut points, mut found_by_heuristic) = (0, 0);
    for seed in 0..120 {
        let case = Case::random(seed);
        let exact = case.brute_force();
        let lazy = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && candidate.point().is_some_and(|point| case.lazy.violation(point) > 0.5)
            {
                candidate.reject(case.lazy.clone());
            }
            Ok(())
        });
        let problem =
            || LinearProblem::new(&case.model, case.objectives.clone(), [None; 2]).unwrap().callback(&lazy);
        for method in [Method::Epsilon, Method::BalancedBox] {
            assert_eq!(sweep(method, &mut problem()), (exact.clone(), true), "{method:?} {seed}");
        }
        let frontier = Sweep::new(Method::Matheuristic).run(&mut problem()).unwrap();
        for point in frontier.points() {
            assert_eq!(case.model.violation(&point.solution) + case.lazy.violation(&point.solution), 0.0);
            found_by_heuristic += usize::from(exact.contains(&problem().objectives(&point.solution)));
        }
        assert!(!frontier.is_complete() || frontier.points().len() == exact.len(), "{seed}");
        points += exact.len();
    }
    assert!(points > 300 && 10 * found_by_heuristic > 8 * points, "{found_by_heuristic} of {points}");
}

/// `count + 2 level >= 4`, with `count` whole and `level` not.
fn mixed(steps: [Option<f64>; 2]) -> Result<LinearProblem<'static>, Error> {
    let mut model = Model::default();
    let (count, level) = (model.add_integer(0.0, 0.0..=9.0), model.add_continuous(0.0, 0.0..));
    model.add_row(Constraint::at_least([(count, 1.0), (level, 2.0)], 4.0));
    let objectives = [("level", level), ("count", count)]
        .map(|(name, var)| LinearObjective::new(name, Sense::Minimize, [(var, 1.0)]));
    LinearProblem::new(&model, objectives, steps)
}

#[test]
fn a_continuous_objective_needs_a_step() {
    assert!(matches!(mixed([None; 2]), Err(Error::NoStep(name)) if name == "level"));
    assert!(matches!(mixed([Some(0.0), None]), Err(Error::Solver(_))));
    let all = vec![[0.0, 4.0], [0.5, 3.0], [1.0, 2.0], [1.5, 1.0], [2.0, 0.0]];
    for method in [Method::Epsilon, Method::BalancedBox] {
        assert_eq!(sweep(method, &mut mixed([Some(0.1), None]).unwrap()), (all.clone(), true));
        // A coarse step hides points, but gives none that is dominated.
        let coarse = sweep(method, &mut mixed([Some(1.25), None]).unwrap()).0;
        assert_eq!(coarse.iter().map(|point| point[1]).collect::<Vec<_>>(), [4.0, 2.0, 0.0]);
        assert!(coarse.iter().all(|[level, count]| (count + 2.0 * level - 4.0).abs() < 1e-9), "{coarse:?}");
    }
}

#[test]
fn an_endless_frontier_is_refused() {
    let mut model = Model::default();
    let x = model.add_integer(0.0, 0.0..);
    let objectives = [("gain", Sense::Maximize), ("pain", Sense::Minimize)]
        .map(|(name, sense)| LinearObjective::new(name, sense, [(x, 1.0)]));
    let mut problem = LinearProblem::new(&model, objectives, [None; 2]).unwrap();
    assert!(
        matches!(Sweep::new(Method::Epsilon).run(&mut problem), Err(Error::Unbounded(name)) if name == "gain")
    );
}

#[test]
fn an_interrupted_sweep_keeps_its_points_and_is_not_complete() {
    let interrupt = Interrupt::new();
    let problem =
        mixed([Some(0.5), None]).unwrap().settings(Settings::default().interrupt(interrupt.clone()));
    let (found, complete) = sweep(Method::Epsilon, &mut problem.watch(|_| interrupt.trigger()));
    assert!(!complete && found.contains(&[2.0, 0.0]), "{found:?}");
}

/// One of some plans is picked. The first objective is its number, and the second a continuous risk.
fn picked(risks: &[f64], step: f64) -> LinearProblem<'static> {
    let mut model = Model::default();
    let picks: Vec<_> = risks.iter().map(|_| model.add_binary(0.0)).collect();
    let risk = model.add_continuous(0.0, 0.0..);
    model.add_row(Constraint::between(1.0, picks.iter().map(|&pick| (pick, 1.0)), 1.0));
    model.add_row(Constraint::at_most(picks.iter().copied().zip(risks.to_vec()).chain([(risk, -1.0)]), 0.0));
    let number = LinearObjective::new("number", Sense::Minimize, picks.into_iter().zip((0..).map(f64::from)));
    let risk = LinearObjective::new("risk", Sense::Minimize, [(risk, 1.0)]);
    LinearProblem::new(&model, [number, risk], [None, Some(step)]).unwrap()
}

#[test]
fn a_frontier_with_a_step_is_complete_just_if_no_point_is_missing() {
    let mut outcomes = [0; 2];
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let unit = [1e-3, 1.0, 1e5][seed as usize % 3];
        let risks: Vec<f64> = (0..5).map(|_| unit * f64::from(rng.random_range(0..12)) / 4.0).collect();
        let improves = |&at: &usize| risks[..at].iter().all(|&earlier| earlier > risks[at]);
        let count = (0..risks.len()).filter(improves).count();
        for method in [Method::Epsilon, Method::BalancedBox] {
            let (found, complete) = sweep(method, &mut picked(&risks, unit));
            assert_eq!(complete, found.len() == count, "{method:?} {risks:?} {found:?}");
            outcomes[usize::from(complete)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn neither_a_cutoff_nor_a_true_bound_costs_a_point() {
    for seed in (0..80).step_by(4) {
        let mut case = Case::random(seed);
        case.lazy = Constraint::at_most([], 0.0);
        case.objectives.iter_mut().for_each(|objective| objective.offset = 1e6);
        let bound = callback(Contexts::RELAXATION | Contexts::BRANCHING, |context| {
            match context {
                Context::Relaxation(mut node) => node.raise_bound(5e5),
                Context::Branching(node) => assert!(node.objective() > 5e5),
                _ => {}
            }
            Ok(())
        });
        let problem = LinearProblem::new(&case.model, case.objectives.clone(), [None; 2]).unwrap();
        let mut problem = problem.settings(Settings::default().cutoff(1.0)).callback(&bound);
        assert_eq!(sweep(Method::Epsilon, &mut problem), (case.brute_force(), true), "{seed}");
    }
}
