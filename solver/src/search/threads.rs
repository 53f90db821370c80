//! The tree on several threads, with the same result on every run.
//!
//! Threads work in rounds of equal counted work, never of equal time, and share nothing within a round.
//! Between rounds they are merged in a fixed order, and the best nodes are dealt out again.

use std::sync::{Arc, Mutex, PoisonError};

use super::pace::Pace;
use super::queue::Rank;
use super::worker::Worker;
use crate::Error;
use crate::domain::Bound;
use crate::heuristics::SubMipSolver;
use crate::job::SearchState;
use crate::subproblem::{Pseudocosts, Subproblem};

/// How many of its best nodes each thread puts up for dealing.
const DEALT_NODES: usize = 16;
/// A thread's quota of work in a round. Long rounds wait less and share later, so they grow with the search.
const LEAST_QUOTA: u64 = 4_000_000;
const MOST_QUOTA: u64 = 32_000_000;
const ROUNDS_TO_DOUBLE: u64 = 50;

/// The threads, and what all of them knew when the round began.
pub(super) struct Threads {
    pool: rayon::ThreadPool,
    state: SearchState,
    pseudocosts: Pseudocosts,
}

impl Threads {
    /// Adds workers that start from the first one's state.
    pub fn start(
        workers: &mut Vec<Worker>,
        threads: usize,
        solve_sub_mip: SubMipSolver,
    ) -> Result<Self, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
        workers[0].tree.id_step = threads as u64;
        for thread in 1..threads {
            let first = &workers[0];
            let state = SearchState {
                thread,
                partial_solutions: Vec::new(),
                clock: Arc::default(),
                ..first.sub.state.clone()
            };
            let mut sub = Subproblem::new(first.sub.job, first.sub.reusable_root(), state, 0);
            sub.root_costs = first.sub.root_costs.clone();
            sub.catch_up();
            let mut worker = Worker::new(sub, solve_sub_mip);
            (worker.tree.next_id, worker.tree.id_step) = (first.tree.next_id + thread as u64, threads as u64);
            worker.brancher.symmetry = first.brancher.symmetry.clone();
            worker.cut_loop.has_given_up = first.cut_loop.has_given_up;
            workers.push(worker);
        }
        let first = &workers[0].sub;
        let mut started =
            Threads { pool, state: first.state.clone(), pseudocosts: first.pseudocosts.clone() };
        started.synchronise(workers);
        Ok(started)
    }

    /// All threads together do at most about this much work, and at most so many nodes.
    pub fn run_round(&mut self, workers: &mut [Worker], work: u64, nodes: u64) -> Result<(), Error> {
        let threads = workers.len() as u64;
        workers.iter_mut().for_each(|worker| worker.sub.count_work());
        let pace = Pace::new(workers.iter().map(|worker| Arc::clone(&worker.sub.state.clock)).collect());
        let quota = LEAST_QUOTA.max(workers[0].sub.work() / ROUNDS_TO_DOUBLE).min(MOST_QUOTA);
        let seats: Vec<_> = workers.iter_mut().map(Mutex::new).collect();
        let results = self.pool.broadcast(|thread| {
            let mut worker = seats[thread.index()].lock().unwrap_or_else(PoisonError::into_inner);
            let share = (nodes.saturating_add(threads - 1) - thread.index() as u64) / threads;
            work_through_round(&mut worker, &pace, [quota, work.div_ceil(threads)], share)
        });
        self.synchronise(workers);
        results.into_iter().collect()
    }

    fn synchronise(&mut self, workers: &mut [Worker]) {
        deal_nodes(workers);
        share_global_bounds(workers);
        self.share_findings(workers);
        let bounds = workers.iter().map(|worker| worker.tree.queue.bound().min(worker.tree.lost_bound));
        let least = bounds.fold(f64::INFINITY, f64::min);
        workers.iter_mut().for_each(|worker| worker.tree.foreign_bound = least);
    }

    fn share_findings(&mut self, workers: &mut [Worker]) {
        let (shared, base) = (&mut self.state, self.pseudocosts.clone());
        let (counters, rows, cuts) =
            (shared.counters, shared.callback_rows.len(), shared.permanent_cuts.len());
        for Worker { sub, .. } in workers.iter_mut() {
            shared.counters.absorb(&sub.state.counters, &counters);
            shared.callback_rows.extend(sub.state.callback_rows.drain(rows..));
            shared.permanent_cuts.extend(sub.state.permanent_cuts.drain(cuts..));
            for solution in &sub.state.solutions {
                if !shared.solutions.iter().any(|known| Arc::ptr_eq(known, solution)) {
                    shared.keep(sub.job.model, Arc::clone(solution), sub.job.settings.pool_size);
                }
            }
            self.pseudocosts.absorb(&sub.pseudocosts, &base);
        }
        for Worker { sub, .. } in workers {
            sub.state.counters = shared.counters;
            sub.state.solutions.clone_from(&shared.solutions);
            sub.state.callback_rows.extend_from_slice(&shared.callback_rows[rows..]);
            sub.state.permanent_cuts.extend_from_slice(&shared.permanent_cuts[cuts..]);
            sub.callback_rows_seen = sub.callback_rows_seen.min(rows);
            sub.permanent_cuts_seen = sub.permanent_cuts_seen.min(cuts);
            sub.pseudocosts.clone_from(&self.pseudocosts);
            sub.catch_up();
        }
    }
}

/// A thread does its quota, and then plain nodes for as long as another is still on its own.
fn work_through_round(
    worker: &mut Worker,
    pace: &Pace,
    [quota_work, most_work]: [u64; 2],
    nodes: u64,
) -> Result<(), Error> {
    let (job, first_work, first_node) = (worker.sub.job, worker.sub.work(), worker.tree.opened);
    let abort = |_: &Error| job.stop.abort.trigger();
    let quota = pace.quota(worker.sub.state.thread);
    worker.explore(nodes, |done| done < quota_work.min(most_work)).inspect_err(abort)?;
    drop(quota);
    let (before, opened) = (worker.sub.work() - first_work, worker.tree.opened - first_node);
    // A node is begun only if it would be half done by the end, at the quota's mean.
    let half_node = before / (2 * opened.max(1));
    worker.heuristics.is_resting = true;
    let result = worker.explore(nodes - opened, |done| {
        before + done < most_work && pace.lasts_beyond(before + done + half_node)
    });
    worker.heuristics.is_resting = false;
    result.inspect_err(abort)
}

fn deal_nodes(workers: &mut [Worker]) {
    let best_of = |worker: &mut Worker| {
        std::iter::from_fn(|| worker.tree.queue.pop_best()).take(DEALT_NODES).collect::<Vec<_>>()
    };
    let mut nodes: Vec<_> = workers.iter_mut().flat_map(best_of).collect();
    if workers.iter().any(|worker| worker.tree.queue.len() == 0) && nodes.len() < workers.len() {
        workers.iter_mut().for_each(|worker| worker.tree.queue.end_plunge());
        nodes.extend(workers.iter_mut().flat_map(best_of));
    }
    nodes.sort_by_key(Rank::of);
    for (place, node) in nodes.into_iter().enumerate() {
        workers[place % workers.len()].tree.queue.push(node);
    }
}

fn share_global_bounds(workers: &mut [Worker]) {
    let tightest = |&var: &usize| {
        let domains = || workers.iter().map(|worker| &worker.sub.domain);
        let lower = domains().map(|domain| domain.global_lower[var]).fold(f64::NEG_INFINITY, f64::max);
        let upper = domains().map(|domain| domain.global_upper[var]).fold(f64::INFINITY, f64::min);
        [Bound::lower(var, lower), Bound::upper(var, upper)]
    };
    let bounds: Vec<Bound> = workers[0].sub.space.integers.iter().flat_map(tightest).collect();
    for worker in workers {
        bounds.iter().for_each(|&bound| worker.sub.domain.learn(bound));
    }
}
