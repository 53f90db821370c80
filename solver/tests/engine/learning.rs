//! Clause learning beside the tree, on schedules whose relaxation tells little.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Contexts, Event, Feature, Model, Origin, Recorder, Sense, Settings, Solver,
};

use crate::callbacks::lazily;
use crate::models::{self, whole};
use crate::oracle::{assert_solves, bare, for_seeds, solve};

const HORIZON: f64 = 200.0;

/// A job for the one machine. After its run it takes `tail` more to arrive.
#[derive(Clone, Copy)]
struct Job {
    release: f64,
    length: f64,
    tail: f64,
}

fn jobs(rng: &mut ChaCha8Rng, count: usize) -> Vec<Job> {
    let job = |_| Job { release: whole(rng, 0, 25), length: whole(rng, 2, 12), tail: whole(rng, 0, 25) };
    (0..count).map(job).collect()
}

/// The earliest time by which all can have arrived, over every order.
fn makespan(jobs: &mut [Job], now: f64) -> f64 {
    let places = 0..jobs.len();
    let first = |place| {
        jobs.swap(0, place);
        let end = now.max(jobs[0].release) + jobs[0].length;
        let last = (end + jobs[0].tail).max(makespan(&mut jobs[1..], end));
        jobs.swap(0, place);
        last
    };
    places.map(first).reduce(f64::min).unwrap_or(0.0)
}

/// One binary for each pair says which job comes first.
fn schedule(jobs: &[Job], is_whole: bool) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let end = model.add_continuous(1.0, 0.0..=HORIZON);
    let starts: Vec<_> = jobs.iter().map(|job| model.add_continuous(0.0, job.release..=HORIZON)).collect();
    model.vars().for_each(|var| model.set_integer(var, is_whole));
    for (later, (job, &start)) in jobs.iter().zip(&starts).enumerate() {
        model.add_row(Constraint::at_least([(end, 1.0), (start, -1.0)], job.length + job.tail));
        for (other, &its_start) in jobs.iter().zip(&starts).take(later) {
            let (is_first, big) = (model.add_binary(0.0), 2.0 * HORIZON);
            let terms = [(its_start, 1.0), (start, -1.0), (is_first, -big)];
            model.add_row(Constraint::at_least(terms, job.length - big));
            model.add_row(Constraint::at_most(terms, -other.length));
        }
    }
    model
}

fn alone() -> Settings {
    bare().feature(Feature::Heuristics, true).feature(Feature::ClauseLearning, true)
}

#[test]
fn it_finds_true_schedules_and_keeps_the_optimum_with_and_without_lazy_rows() {
    let found = [0; 4].map(AtomicUsize::new);
    for_seeds(120, |rng| {
        let (mut jobs, is_whole) = (jobs(rng, 8), rng.random());
        let (mut model, best) = (schedule(&jobs, is_whole), makespan(&mut jobs, 0.0));
        if !is_whole {
            // With continuous variables it runs only while the tree has no solution.
            model.set_bounds(model.vars().next().unwrap(), 0.0, best + 1.0);
        }
        // It ends at its first refused point, so it finds something only where few rows are lazy.
        let (mut nearly, row) = (model.clone(), model.rows().nth(rng.random_range(0..49)).unwrap());
        nearly.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY);
        let nearly = (nearly, vec![model.constraint(row).clone()]);
        for (relaxed, rows) in [(model.clone(), Vec::new()), nearly, models::split(rng, &model)] {
            let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
            let recorder = Arc::new(Recorder::new());
            let settings = if rng.random_bool(0.8) { alone() } else { models::any_settings(rng) };
            let outcome =
                Solver::new(relaxed).unwrap().solve_with(&settings.observer(recorder.clone()), &lazy);
            assert_solves(&model, &outcome.unwrap(), Some(best));
            for event in recorder.events() {
                if let Event::CandidateAccepted { origin: Origin::ClauseLearning, point, .. } = event {
                    assert!(model.violation(&point) <= 1.1e-6);
                    found[2 * usize::from(is_whole) + usize::from(rows.is_empty())]
                        .fetch_add(1, Ordering::Relaxed);
                }
            }
        }
    });
    assert!(found.iter().all(|count| count.load(Ordering::Relaxed) > 0), "{found:?}");
}

#[test]
fn its_proof_ends_the_tree_on_any_number_of_threads_and_under_a_cutoff() {
    let (with, without) = (AtomicUsize::new(0), AtomicUsize::new(0));
    for_seeds(6, |rng| {
        let mut jobs = jobs(rng, 8);
        let (model, best) = (schedule(&jobs, true), makespan(&mut jobs, 0.0));
        for (settings, nodes) in [(alone(), &with), (bare(), &without)] {
            let outcome = solve(&model, &settings);
            assert_solves(&model, &outcome, Some(best));
            nodes.fetch_add(outcome.counters().nodes as usize, Ordering::Relaxed);
        }
        for settings in [alone().threads(2), alone().threads(5), alone().cutoff(best + 0.5)] {
            let (first, second) = (solve(&model, &settings), solve(&model, &settings));
            assert_solves(&model, &first, Some(best));
            assert_eq!((first.values(), first.counters()), (second.values(), second.counters()));
        }
        assert_eq!(solve(&model, &alone().cutoff(best - 0.5)).objective(), None);
    });
    assert!(2 * with.load(Ordering::Relaxed) < without.load(Ordering::Relaxed), "{with:?} {without:?}");
}

#[test]
fn a_proof_holds_neither_for_a_pool_nor_for_the_next_solve() {
    for_seeds(6, |rng| {
        let mut jobs = jobs(rng, 7);
        let (mut model, best) = (schedule(&jobs, true), makespan(&mut jobs, 0.0));
        let pools = [alone(), bare()].map(|settings| {
            let outcome = solve(&model, &settings.pool_size(30).exhaustive_pool(true));
            outcome.pool().map(|solution| solution.0).collect::<Vec<_>>()
        });
        assert_eq!((pools[0].len(), &pools[0]), (30, &pools[1]));

        let floor = model.add_row(Constraint::at_least(model.vars().take(1).map(|end| (end, 1.0)), 0.0));
        let mut solver = Solver::new(model.clone()).unwrap();
        for least in [best + 2.0, best + 4.0, 0.0] {
            solver.set_row_bounds(floor, least, f64::INFINITY).unwrap();
            assert_solves(&model, &solver.solve(&alone()).unwrap(), Some(best.max(least)));
        }
    });
}
