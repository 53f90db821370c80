//! Several threads against one, and the race on a slow first relaxation.

use std::sync::Mutex;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Context, Contexts, Feature, Model, NodeOrder, Sense, Settings, Solver, Status, callback,
};

use crate::models::{knapsacks, split, whole};
use crate::oracle::{assert_solves, for_seeds, is_near, solve};

#[test]
fn threads_keep_to_each_limit_with_a_valid_bound_in_every_order() {
    for_seeds(2, |rng| {
        let model = knapsacks(rng, 55, 20);
        let alone = solve(&model, &Settings::default());
        let (best, counters) = (alone.objective().unwrap(), alone.counters());
        for (threads, &order) in (2..).zip(NodeOrder::ALL) {
            let settings = Settings::default().threads(threads).node_order(order);
            assert_solves(&model, &solve(&model, &settings), Some(best));
            let by_nodes = solve(&model, &settings.clone().node_limit(counters.nodes / 4));
            assert_eq!(by_nodes.status(), Status::NodeLimit);
            assert!(by_nodes.counters().nodes <= counters.nodes / 4 + by_nodes.counters().restarts);
            let by_work = [(); 2].map(|()| solve(&model, &settings.clone().work_limit(counters.work / 3)));
            assert_eq!(
                (by_work[0].status(), by_work[0].counters()),
                (Status::WorkLimit, by_work[1].counters())
            );
            assert!(by_nodes.bound() >= best && by_work[0].bound() >= best);
        }
    });
}

#[test]
fn threads_share_lazy_rows_and_each_has_a_number_of_its_own() {
    for_seeds(2, |rng| {
        // A tree gets its threads only after some millions of work.
        let is_long = |model: &Model| {
            solve(model, &Settings::default().work_limit(30_000_000)).status() == Status::WorkLimit
        };
        let model = std::iter::repeat_with(|| knapsacks(rng, 58, 20)).find(is_long).unwrap();
        let ((relaxed, lazy), seen) = (split(rng, &model), Mutex::new([false; 3]));
        let check = callback(Contexts::CANDIDATE | Contexts::RELAXATION, |context| {
            match context {
                Context::Candidate(mut candidate) => {
                    let broken = lazy.iter().filter(|row| row.violation(candidate.point().unwrap()) > 1e-6);
                    broken.cloned().collect::<Vec<_>>().into_iter().for_each(|row| candidate.reject(row));
                }
                Context::Relaxation(node) => seen.lock().unwrap()[node.thread()] = true,
                _ => {}
            }
            Ok(())
        });
        // Threads start anew with each tree, so a small one after a restart would have none.
        let settings = Settings::default().threads(3).feature(Feature::Restarts, false);
        let [first, second] =
            [(); 2].map(|()| Solver::new(relaxed.clone()).unwrap().solve_with(&settings, &check).unwrap());
        assert_solves(&model, &first, solve(&model, &Settings::default()).objective());
        assert_eq!((first.counters(), *seen.lock().unwrap()), (second.counters(), [true; 3]));
    });
}

/// The fractional cover of a random hypergraph, whose bases fill in.
fn slow_lp() -> Model {
    let (rng, mut model) = (&mut ChaCha8Rng::seed_from_u64(1), Model::new(Sense::Minimize));
    let vars: Vec<_> = (0..1500).map(|_| model.add_continuous(whole(rng, 95, 105), 0.0..=1.0)).collect();
    for _ in 0..600 {
        let terms: Vec<_> = (0..18).map(|_| (vars[rng.random_range(0..vars.len())], 1.0)).collect();
        model.add_row(Constraint::at_least(terms, 1.0));
    }
    model
}

#[test]
fn the_interior_point_method_takes_over_or_wins_the_race_with_the_same_optimum() {
    let model = slow_lp();
    let plain = solve(&model, &Settings::default().feature(Feature::InteriorPoint, false));
    let [alone, raced, again] = [1, 2, 2].map(|threads| solve(&model, &Settings::default().threads(threads)));
    for outcome in [&alone, &raced] {
        assert_eq!(outcome.status(), Status::Optimal);
        assert!(is_near(outcome.objective().unwrap(), plain.objective().unwrap()));
        assert!(
            outcome.counters().work < plain.counters().work,
            "{:?} {:?}",
            outcome.counters(),
            plain.counters()
        );
    }
    assert_eq!((raced.values(), raced.counters()), (again.values(), again.counters()));
    let short = Settings::default().threads(2).work_limit(raced.counters().work * 9 / 10);
    assert_eq!(solve(&model, &short).status(), Status::WorkLimit);
}

/// A market split: the slacks can be zero, so the bound never moves, but hardly any point shows it.
#[test]
fn a_stuck_tree_restarts_once_and_keeps_its_bound() {
    for_seeds(1, |rng| {
        let mut model = Model::new(Sense::Minimize);
        let shops: Vec<_> = (0..50).map(|_| model.add_binary(0.0)).collect();
        for _ in 0..6 {
            let mut terms: Vec<_> = shops.iter().map(|&shop| (shop, whole(rng, 0, 99))).collect();
            let half = terms.iter().step_by(2).map(|term| term.1).sum();
            terms.extend([1.0, -1.0].map(|sign| (model.add_continuous(1.0, 0.0..), sign)));
            model.add_row(Constraint::equal(terms, half));
        }
        let outcome = solve(&model, &Settings::default().threads(2).work_limit(600_000_000));
        assert_eq!((outcome.status(), outcome.counters().restarts), (Status::WorkLimit, 1));
        assert!(outcome.bound().abs() < 1e-6 && model.violation(outcome.values().unwrap()) < 1e-6);
    });
}
