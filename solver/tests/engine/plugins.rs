//! Plug-ins of a user's: each kind is heard, and none that keeps its contract can make the answer wrong.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::plugin::{
    Bound, Brancher, BranchingView, Choice, Heuristic, NodeSelector, NodeView, OpenNode, Plunge, ProbingView,
    RelaxationView, Relaxator, Relaxed, SeparationView, Separator, Timing,
};
use tailcut_solver::{
    BranchingRule, Constraint, Contexts, CutSource, Error, Event, Model, Origin, Recorder, Sense, Settings,
    Solver, Var,
};

use crate::callbacks::lazily;
use crate::models::{self, any_settings, knapsacks};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, solve};

const ERRATIC: Origin = Origin::Plugin("erratic");

/// Does what its view allows, at random, with values that make sense and values that do not.
#[derive(Clone)]
struct Erratic(ChaCha8Rng);

impl Erratic {
    fn value(&mut self) -> f64 {
        *[0.0, 1.0, 0.5, 2.0, -1.5, 3.25, f64::NAN, f64::INFINITY].choose(&mut self.0).unwrap()
    }

    fn act(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (vars, value) = (node.problem().vars(), self.value());
        let var = self.0.random_range(0..vars);
        match self.0.random_range(0..10) {
            0 => _ = node.tighten(Bound::upper(var, value)),
            1 => _ = node.tighten(Bound::lower(var, value)),
            2 | 3 => _ = node.try_fixing(var, value),
            4 => node.backtrack(self.0.random_range(0..=node.mark())),
            5 => _ = node.solve_lp(ERRATIC)?,
            6 => _ = node.minimise(&vec![value; vars])?,
            7 => node.offer_with_best_rest(&(0..vars).map(|_| self.value()).collect::<Vec<_>>(), ERRATIC)?,
            8 => node.probe(|node| self.act(node))?,
            _ => {
                let mut part = node.sub_mip();
                part.fix(var, value);
                part.add_row(0.0, [(var, 1.0), (0, 2.0)], 4.0)?;
                node.search(part, ERRATIC, 3, 100_000)?;
            }
        }
        Ok(())
    }
}

impl Heuristic for Erratic {
    fn share(&mut self, _: &NodeView, _: Timing) -> f64 {
        0.3
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        (0..6).try_for_each(|_| self.act(node))
    }
}

impl Separator for Erratic {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        for basic in node.basic_integers() {
            let weights = node.tableau_weights(&basic);
            node.add_cut_from_sum(
                weights.into_iter().map(|(row, weight)| (row, weight * self.0.random_range(1..3) as f64)),
            )?;
        }
        Ok(())
    }
}

impl Brancher for Erratic {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        node.try_children(self.0.random_range(0..node.problem().vars()), self.0.random_range(0..5));
        let var = *node.integers().choose(&mut self.0).unwrap();
        let range = node.upper()[var] - node.lower()[var];
        if (1.0..=3.0).contains(&range) && self.0.random_bool(0.3) {
            Choice::Variable(var)
        } else {
            Choice::Pass
        }
    }
}

impl NodeSelector for Erratic {
    fn priority(&self, node: &OpenNode) -> f64 {
        (node.estimate * 1e3).sin()
    }

    fn plunges(&self, node: &OpenNode, plunge: &Plunge) -> bool {
        !(node.depth + plunge.backtracks).is_multiple_of(3)
    }
}

#[test]
fn erratic_plugins_keep_the_optimum_and_repeat_themselves() {
    let heard = [0, 0].map(AtomicUsize::new);
    for_seeds(150, |rng| {
        let model = if rng.random_bool(0.7) { models::small_mixed(rng) } else { models::structured(rng) };
        let best = solve(&model, &Settings::default());
        let (relaxed, rows) =
            if rng.random() { (model.clone(), Vec::new()) } else { models::split(rng, &model) };
        let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
        let (erratic, recorder) = (Erratic(ChaCha8Rng::from_rng(rng)), Arc::new(Recorder::new()));
        let mut settings = any_settings(rng).threads(rng.random_range(1..=2)).observer(recorder.clone());
        if let Some(values) = best.values() {
            settings = settings.debug_solution(values.to_vec());
        }
        let [first, second] = [(); 2].map(|()| {
            let mut solver = Solver::new(relaxed.clone()).unwrap();
            solver.add_heuristic(erratic.clone());
            solver.add_separator(erratic.clone());
            solver.add_brancher(erratic.clone());
            solver.set_node_selector(erratic.clone());
            solver.solve_with(&settings, &lazy).unwrap()
        });
        assert_solves(&model, &first, best.objective());
        assert_eq!((first.values(), first.counters()), (second.values(), second.counters()));
        for event in recorder.events() {
            match event {
                Event::CandidateAccepted { origin: ERRATIC, .. } => heard[0].fetch_add(1, Ordering::Relaxed),
                Event::CutAdded { source: CutSource::Plugin, .. } => heard[1].fetch_add(1, Ordering::Relaxed),
                _ => 0,
            };
        }
    });
    assert!(heard.iter().all(|count| count.load(Ordering::Relaxed) > 0), "{heard:?}");
}

fn solutions_inside<'s>(node: &NodeView, model: &Model, solutions: &'s [Vec<f64>]) -> Vec<&'s Vec<f64>> {
    let holds = |(lower, upper): (f64, f64), value: f64| lower - 1e-6 <= value && value <= upper + 1e-6;
    let is_inside =
        |point: &&Vec<f64>| model.vars().all(|var| holds(node.model_bounds(var), point[var.index()]));
    solutions.iter().filter(is_inside).collect()
}

/// Knows every solution of a model of integers, and so a node's true bound, which it overstates by `excess`.
#[derive(Clone)]
struct Omniscient {
    model: Model,
    solutions: Vec<Vec<f64>>,
    excess: f64,
}

impl Relaxator for Omniscient {
    fn relax(&mut self, node: &mut RelaxationView) -> Result<Relaxed, Error> {
        assert_eq!(node.warm_start::<usize>().map_or(0, |depth| depth + 1), node.depth());
        node.set_warm_start(node.depth());
        let inside = solutions_inside(node, &self.model, &self.solutions);
        let Some(best) = best_of(&self.model, inside.iter().copied()) else { return Ok(Relaxed::Infeasible) };
        for var in 0..node.problem().vars() {
            let own = node.model_var(var).unwrap().index();
            node.tighten(Bound::lower(
                var,
                inside.iter().map(|point| point[own]).fold(f64::INFINITY, f64::min),
            ));
        }
        Ok(Relaxed::Bound(node.signed(best) + self.excess))
    }
}

#[test]
fn a_true_bound_shrinks_the_tree_and_a_false_one_is_named() {
    let nodes = [0, 0].map(AtomicUsize::new);
    for_seeds(30, |rng| {
        let model = knapsacks(rng, 11, 3);
        let solutions = enumerate(&model);
        let (best, plain) = (best_of(&model, &solutions), solve(&model, &bare()));
        let run = |settings: Settings, excess: f64| {
            let mut solver = Solver::new(model.clone()).unwrap();
            solver.add_relaxator(Omniscient { model: model.clone(), solutions: solutions.clone(), excess });
            solver.solve(&settings.debug_solution(plain.values().unwrap().to_vec()))
        };
        let outcome = run(bare(), 0.0).unwrap();
        assert_solves(&model, &outcome, best);
        assert_solves(&model, &run(any_settings(rng), 0.0).unwrap(), best);
        assert_eq!(run(bare().node_limit(1), 0.0).unwrap().bound(), best.unwrap());
        assert!(matches!(run(bare(), 1.0), Err(Error::DebugSolution(step)) if step == "a relaxator"));
        for (count, outcome) in nodes.iter().zip([outcome, plain]) {
            count.fetch_add(outcome.counters().nodes as usize, Ordering::Relaxed);
        }
    });
    let [with, without] = nodes.map(AtomicUsize::into_inner);
    assert!(2 * with < without, "{with} {without}");
}

/// Bounds a node by its best solution less 1, and gives the mean of its solutions as the point. It counts its trials.
#[derive(Clone)]
struct Averaging {
    model: Model,
    solutions: Vec<Vec<f64>>,
    trials: Arc<AtomicUsize>,
}

impl Relaxator for Averaging {
    fn relax(&mut self, node: &mut RelaxationView) -> Result<Relaxed, Error> {
        if node.is_trial() && self.trials.fetch_add(1, Ordering::Relaxed).is_multiple_of(5) {
            return Ok(Relaxed::Skipped);
        }
        let inside = solutions_inside(node, &self.model, &self.solutions);
        let Some(best) = best_of(&self.model, inside.iter().copied()) else { return Ok(Relaxed::Infeasible) };
        if let [only] = inside[..] {
            node.offer_in_model(only.clone(), ERRATIC)?;
        }
        // With equal weights, the mean of several solutions could be whole, and the linear relaxation would be solved.
        let weights = (0..inside.len()).map(|at| 1.0 / (at as f64 + std::f64::consts::PI));
        let total: f64 = weights.clone().sum();
        let mean = |var: usize| {
            let own = node.model_var(var).unwrap().index();
            inside.iter().zip(weights.clone()).map(|(point, weight)| weight * point[own]).sum::<f64>() / total
        };
        let point = (0..node.problem().vars()).map(mean).collect();
        node.set_point(point)?;
        Ok(Relaxed::Bound(node.signed(best) - f64::from(inside.len() > 1)))
    }
}

#[test]
fn a_relaxator_with_a_point_stands_in_for_the_linear_relaxation() {
    let trials = Arc::new(AtomicUsize::new(0));
    for_seeds(30, |rng| {
        let model = knapsacks(rng, 9, 3);
        let solutions = enumerate(&model);
        let best = best_of(&model, &solutions);
        let run = |settings: Settings| {
            let mut solver = Solver::new(model.clone()).unwrap();
            let (model, solutions, trials) = (model.clone(), solutions.clone(), trials.clone());
            solver.add_relaxator(Averaging { model, solutions, trials });
            solver.solve(&settings).unwrap()
        };
        let outcome = run(bare().branching(BranchingRule::Reliability));
        assert_solves(&model, &outcome, best);
        assert_eq!(outcome.counters().iterations, 0);
        assert_solves(&model, &run(any_settings(rng).threads(rng.random_range(1..=2))), best);
    });
    assert!(trials.load(Ordering::Relaxed) > 100);
}

/// A plug-in of any kind, from a closure.
#[derive(Clone)]
struct Scripted<F>(F);

impl Separator for Scripted<fn(&mut SeparationView) -> Result<(), Error>> {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        self.0(node)
    }
}

impl Heuristic for Scripted<fn(&mut ProbingView) -> Result<(), Error>> {
    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        self.0(node)
    }
}

impl Brancher for Scripted<Choice> {
    fn choose(&mut self, _: &mut BranchingView) -> Choice {
        self.0
    }
}

impl Relaxator for Scripted<Relaxed> {
    fn relax(&mut self, _: &mut RelaxationView) -> Result<Relaxed, Error> {
        Ok(self.0)
    }
}

/// Three crates of which the best load has the last two, and a continuous variable.
fn crates() -> Solver {
    let mut model = Model::new(Sense::Maximize);
    let items =
        [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
    model.add_continuous(0.0, 0.0..=1.0);
    model.add_row(Constraint::at_most(items, 10.0));
    Solver::new(model).unwrap()
}

fn with_separator(separate: fn(&mut SeparationView) -> Result<(), Error>) -> Solver {
    let mut solver = crates();
    solver.add_separator(Scripted(separate));
    solver
}

fn with_heuristic(run: fn(&mut ProbingView) -> Result<(), Error>) -> Solver {
    let mut solver = crates();
    solver.add_heuristic(Scripted(run));
    solver
}

#[test]
fn a_cut_or_a_point_may_be_in_the_problems_variables_or_the_models() {
    let in_model: fn(&mut SeparationView) -> _ = |node| {
        let cover: Vec<(Var, f64)> = (0..2).map(|var| (node.model_var(var).unwrap(), 1.0)).collect();
        node.add_model_cut(&Constraint::at_most(cover, 1.0))
    };
    for separate in [in_model, |node| node.add_cut([(1, 0.5), (0, 1.0), (1, 0.5)], 1.0)] {
        let outcome = with_separator(separate).solve(&bare()).unwrap();
        assert_eq!(
            (outcome.objective(), outcome.counters().nodes, outcome.counters().cuts),
            (Some(20.0), 1, 1)
        );
    }
    let in_model: fn(&mut ProbingView) -> _ = |node| node.offer_in_model(vec![1.0, 0.0, 1.0, 0.0], ERRATIC);
    for run in [in_model, |node| node.offer(&[1.0, 0.0, 1.0, 0.0], ERRATIC)] {
        assert_eq!(with_heuristic(run).solve(&bare().node_limit(1)).unwrap().objective(), Some(17.0));
    }
    assert_eq!(serde_json::to_string(&ERRATIC).unwrap(), r#""erratic""#);
}

#[test]
fn a_plugins_mistake_is_an_error() {
    let mut solvers = vec![
        with_separator(|node| node.add_cut([(4, 1.0)], 1.0)),
        with_separator(|node| node.add_cut([(0, f64::INFINITY)], 1.0)),
        with_separator(|node| node.add_cut([(0, 1.0)], f64::NAN)),
        with_separator(|node| node.add_cut_from_sum([(1, 1.0)])),
        with_heuristic(|node| node.offer(&[1.0], ERRATIC)),
        with_heuristic(|node| node.offer_in_model(Vec::new(), ERRATIC)),
        with_heuristic(|node| node.sub_mip().add_row(f64::NAN, [], 1.0)),
        crates(),
        crates(),
        crates(),
    ];
    solvers[7].add_brancher(Scripted(Choice::Variable(3)));
    solvers[8].add_brancher(Scripted(Choice::Variable(4)));
    solvers[9].add_relaxator(Scripted(Relaxed::Bound(f64::NAN)));
    for (number, mut solver) in solvers.into_iter().enumerate() {
        assert!(matches!(solver.solve(&bare()), Err(Error::Invalid(_))), "{number}");
    }
    let mut solver = with_separator(|node| node.add_cut([(1, 1.0)], 0.0));
    let result = solver.solve(&bare().debug_solution([0.0, 1.0, 1.0, 0.0]));
    assert!(matches!(result, Err(Error::DebugSolution(step)) if step == "a cut (Plugin)"));
}
