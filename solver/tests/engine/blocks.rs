//! Models that fall into independent blocks, against the sum of each block's own optimum, and against one tree.

use std::sync::Mutex;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Context, Contexts, Feature, Interrupt, Model, Outcome, Sense, Settings, Solver, Status, Var,
    callback,
};

use crate::models::{any_settings, knapsacks, small_mixed, structured, whole};
use crate::oracle::{assert_solves, enumerate, for_seeds, is_near, optimum, show, solve};

/// The models side by side, with their variables shuffled and each objective turned to the same sense.
fn joined(rng: &mut ChaCha8Rng, blocks: &[Model]) -> (Model, Vec<Vec<Var>>) {
    let mut model = Model::new(if rng.random() { Sense::Minimize } else { Sense::Maximize });
    let mut order: Vec<_> =
        blocks.iter().enumerate().flat_map(|(at, one)| one.vars().map(move |var| (at, var))).collect();
    order.shuffle(rng);
    let mut places = vec![Vec::new(); blocks.len()];
    for (at, var) in order {
        let (block, (lower, upper)) = (&blocks[at], blocks[at].bounds(var));
        let added = model.add_continuous(turned(&model, block, block.cost(var)), lower..=upper);
        model.set_integer(added, block.is_integer(var));
        places[at].push((var, added));
    }
    places.iter_mut().for_each(|own| own.sort());
    let places: Vec<Vec<Var>> = places.iter().map(|own| own.iter().map(|pair| pair.1).collect()).collect();
    for (block, places) in blocks.iter().zip(&places) {
        model.set_offset(model.offset() + turned(&model, block, block.offset()));
        for row in block.rows().map(|row| block.constraint(row)) {
            let terms = row.terms().iter().map(|&(var, a)| (places[var.index()], a));
            model.add_row(Constraint::between(row.lower(), terms, row.upper()));
        }
    }
    (model, places)
}

fn turned(whole: &Model, block: &Model, objective: f64) -> f64 {
    whole.sense().sign() * block.sense().sign() * objective
}

/// Blocks that each need a tree, and the optimum of their sum, from one tree for each.
fn with_trees(rng: &mut ChaCha8Rng, count: usize) -> (Model, f64) {
    let blocks: Vec<_> =
        (0..count).map(|_| if rng.random() { structured(rng) } else { knapsacks(rng, 30, 4) }).collect();
    let (model, _) = joined(rng, &blocks);
    let best = |block: &Model| solve(block, &Settings::default().feature(Feature::Blocks, false)).objective();
    match blocks.iter().map(|block| Some(turned(&model, block, best(block)?))).sum() {
        Some(optimum) => (model, optimum),
        None => with_trees(rng, count),
    }
}

/// A market split with slacks, which is small, has solutions, and is not proven in any time that a test has.
fn endless(rng: &mut ChaCha8Rng) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let picks: Vec<_> = (0..50).map(|_| model.add_binary(0.0)).collect();
    for _ in 0..6 {
        let mut terms: Vec<_> = picks.iter().map(|&pick| (pick, whole(rng, 1, 99))).collect();
        let half = (terms.iter().map(|term| term.1).sum::<f64>() / 2.0).floor();
        terms.extend([1.0, -1.0].map(|sign| (model.add_continuous(1.0, 0.0..), sign)));
        model.add_row(Constraint::equal(terms, half));
    }
    model
}

/// Any solution meets the model, and the optimum lies between it and the bound.
fn assert_brackets(model: &Model, outcome: &Outcome, optimum: f64) {
    let sign = model.sense().sign();
    assert!(sign * outcome.bound() <= sign * optimum + 1e-5, "{} for {optimum}", outcome.bound());
    if let Some(values) = outcome.values() {
        assert!(
            model.violation(values) <= 1.1e-6
                && sign * model.objective_value(values) >= sign * optimum - 1e-4
        );
    }
}

#[test]
fn small_blocks_add_up_as_brute_force_says() {
    for_seeds(400, |rng| {
        let mut blocks: Vec<_> = (0..rng.random_range(2..=8)).map(|_| small_mixed(rng)).collect();
        blocks.retain(|block| optimum(block).is_some() || rng.random_bool(0.2));
        let (model, places) = joined(rng, &blocks);
        let best = blocks.iter().map(|block| Some(turned(&model, block, optimum(block)?))).sum();
        let (mut solver, mut settings) = (Solver::new(model.clone()).unwrap(), any_settings(rng));
        settings = settings.feature(Feature::Presolve, true).feature(Feature::Blocks, true);
        settings = settings.priorities(model.vars().map(|var| (var, rng.random_range(-1..=1))));
        let mut known = vec![0.0; model.vars().len()];
        for (block, places) in blocks.iter().zip(&places) {
            let values = enumerate(block).choose(rng).cloned().unwrap_or_default();
            places.iter().zip(values).for_each(|(var, value)| known[var.index()] = value);
        }
        if rng.random() {
            solver.add_start(model.vars().zip(known)).unwrap();
        } else if let Some(values) =
            solve(&model, &Settings::default().feature(Feature::Presolve, false)).values()
        {
            settings = settings.debug_solution(values.to_vec());
        }
        assert_solves(&model, &solver.solve(&settings).unwrap(), best);
    });
}

#[test]
fn the_gap_and_the_cutoff_hold_for_the_sum() {
    for_seeds(20, |rng| {
        let (mut model, mut best) = with_trees(rng, 4);
        // The blocks' objectives are large beside their sum.
        let (sign, shift) = (model.sense().sign(), whole(rng, -40, 40) - best);
        model.set_offset(model.offset() + shift);
        best += shift;
        for (relative, absolute) in [(0.5, 0.0), (0.0, 25.0)] {
            let outcome = solve(&model, &Settings::default().relative_gap(relative).absolute_gap(absolute));
            let found = outcome.objective().unwrap();
            assert_eq!(outcome.status(), Status::Optimal);
            assert!((found - outcome.bound()).abs() <= absolute + relative * found.abs() + 1e-9);
            assert_brackets(&model, &outcome, best);
        }
        let cut_off = |by: f64| solve(&model, &Settings::default().cutoff(best + sign * by));
        assert_solves(&model, &cut_off(1.0), Some(best));
        assert_solves(&model, &cut_off(-0.01), None);
    });
}

#[test]
fn limits_hold_for_all_blocks_together_and_threads_repeat() {
    for_seeds(12, |rng| {
        let (model, best) = with_trees(rng, 4);
        let (nodes, work) = (*[1, 2, 30].choose(rng).unwrap(), rng.random_range(1..3_000_000));
        let base = Settings::default().threads(rng.random_range(1..=3));
        let limits = [
            base.clone().node_limit(nodes),
            base.clone().work_limit(work),
            base.clone().memory_limit(2000),
            base,
        ];
        let outcomes = limits.map(|settings| {
            let [outcome, again] = [(); 2].map(|()| solve(&model, &settings));
            assert_eq!((outcome.counters(), outcome.values()), (again.counters(), again.values()));
            assert_brackets(&model, &outcome, best);
            outcome
        });
        let [by_nodes, by_work, by_memory, free] = &outcomes;
        assert!(
            by_nodes.counters().nodes <= nodes + by_nodes.counters().restarts && by_nodes.bound().is_finite()
        );
        assert!(by_work.counters().work < work + 5_000_000);
        for (outcome, limit) in
            [(by_nodes, Status::NodeLimit), (by_work, Status::WorkLimit), (by_memory, Status::MemoryLimit)]
        {
            assert!(outcome.status() == limit || is_near(outcome.objective().unwrap(), best));
        }
        assert_solves(&model, free, Some(best));
    });
}

#[test]
fn a_hard_block_starves_no_other_and_the_callback_sees_the_whole() {
    for_seeds(2, |rng| {
        let (rest, best) = with_trees(rng, 3);
        let blocks = [endless(rng), rest, knapsacks(rng, 200, 2)];
        let (model, places) = joined(rng, &blocks);
        let (sign, seen) = (model.sense().sign(), Mutex::new(Vec::new()));
        let watch = callback(Contexts::PROGRESS, |context| {
            if let Context::Progress(mut progress) = context {
                assert!(progress.incumbent().is_none_or(|values| model.violation(values) <= 1.1e-6));
                seen.lock().unwrap().push(sign * progress.bound());
                if progress.counters().work > 300_000_000 {
                    progress.abort();
                }
            }
            Ok(())
        });
        let outcome = Solver::new(model.clone()).unwrap().solve_with(&Settings::default(), &watch).unwrap();
        assert_eq!(outcome.status(), Status::Interrupted);
        let values: Vec<f64> = places[1].iter().map(|&var| outcome.value(var).unwrap()).collect();
        assert!(is_near(blocks[1].objective_value(&values), best));
        let seen = seen.lock().unwrap();
        assert!(seen.len() > 10 && seen.is_sorted() && seen.last() == Some(&(sign * outcome.bound())));

        let interrupt = Interrupt::new();
        interrupt.trigger();
        assert_eq!(solve(&model, &Settings::default().interrupt(interrupt)).status(), Status::Interrupted);
    });
}

#[test]
fn an_infeasible_block_goes_before_an_unbounded_one() {
    for_seeds(4, |rng| {
        let mut unbounded = Model::new(Sense::Maximize);
        let [x, y, z] = [1.0, 2.0, 1.0].map(|worth| unbounded.add_integer(worth, 0.0..));
        unbounded.add_row(Constraint::between(1.0, [(x, 5.0), (y, -7.0), (z, 3.0)], 2.0));
        // Five pigeons in four holes.
        let mut infeasible = Model::new(Sense::Minimize);
        let sits = [(); 5].map(|()| [(); 4].map(|()| infeasible.add_binary(1.0)));
        sits.iter()
            .for_each(|own| _ = infeasible.add_row(Constraint::at_least(own.map(|var| (var, 1.0)), 1.0)));
        (0..4).for_each(|hole| {
            _ = infeasible.add_row(Constraint::at_most(sits.map(|own| (own[hole], 1.0)), 1.0))
        });
        let mut blocks = vec![knapsacks(rng, 30, 3), unbounded];
        assert_eq!(solve(&joined(rng, &blocks).0, &Settings::default()).status(), Status::Unbounded);
        blocks.push(infeasible);
        assert_eq!(solve(&joined(rng, &blocks).0, &Settings::default()).status(), Status::Infeasible);
    });
}

#[test]
fn many_lanes_take_the_sum_of_their_trees() {
    for_seeds(2, |rng| {
        let lane = |_| {
            let mut lane = Model::new(Sense::Minimize);
            let trucks = [(310.0, 7.5), (520.0, 14.0), (900.0, 26.0)]
                .map(|(price, load)| (lane.add_integer(price + whole(rng, 0, 60), 0.0..=14.0), load));
            lane.add_row(Constraint::at_least(trucks, whole(rng, 200, 1000) / 10.0));
            lane
        };
        let lanes: Vec<_> = (0..200).map(lane).collect();
        let (model, _) = joined(rng, &lanes);
        let best = lanes.iter().map(|lane| Some(turned(&model, lane, optimum(lane)?))).sum();
        assert_solves(&model, &solve(&model, &Settings::default().node_limit(4000)), best);
    });
}

/// Lazy rows may join the blocks, and a pool has solutions that no block would keep.
#[test]
fn a_lazy_row_or_a_pool_keeps_the_blocks_together() {
    for_seeds(30, |rng| {
        let blocks = [knapsacks(rng, 5, 2), knapsacks(rng, 5, 2)];
        let (model, _) = joined(rng, &blocks);
        let few = Constraint::at_most(model.vars().map(|var| (var, 1.0)), 2.0);
        let lazy = callback(Contexts::CANDIDATE, |context| {
            if let Context::Candidate(mut candidate) = context
                && candidate.point().is_some_and(|point| few.violation(point) > 1e-6)
            {
                candidate.reject(few.clone());
            }
            Ok(())
        });
        let mut stated = model.clone();
        stated.add_row(few.clone());
        let outcome = Solver::new(model.clone()).unwrap().solve_with(&Settings::default(), &lazy).unwrap();
        assert_solves(&stated, &outcome, optimum(&stated));

        let pool = |on| solve(&model, &Settings::default().pool_size(5).feature(Feature::Blocks, on));
        assert!(pool(true).pool().eq(pool(false).pool()), "{}", show(&model));
    });
}
