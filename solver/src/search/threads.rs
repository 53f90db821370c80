//! The tree on several threads, with the same result on every run.
//!
//! Threads work in rounds of equal counted work, never of equal time, and share nothing within a round.
//! Between rounds they are merged in a fixed order, and the best nodes are dealt out again.

use rayon::prelude::*;

use super::Pseudocosts;
use super::job::Ledger;
use super::worker::Worker;
use crate::Error;
use crate::domain::Bound;

/// How many of its best nodes each thread puts up for dealing.
const DEALT_NODES: usize = 16;

/// What all threads knew when the round began.
pub(super) struct Crew {
    pool: rayon::ThreadPool,
    ledger: Ledger,
    pseudocosts: Pseudocosts,
}

impl Crew {
    /// Adds workers that start from the first one's state.
    pub fn recruit(workers: &mut Vec<Worker>, threads: usize) -> Result<Self, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
        workers[0].ids.1 = threads as u64;
        for thread in 1..threads {
            let first = &workers[0];
            let seed = first.reusable_root();
            let mut worker = Worker::new(first.job, seed, Ledger { thread, ..first.ledger.clone() }, 0);
            worker.ids = (first.ids.0 + thread as u64, threads as u64);
            worker.root_duals = first.root_duals.clone();
            worker.symmetry = first.symmetry.clone();
            worker.catch_up();
            workers.push(worker);
        }
        let mut crew =
            Crew { pool, ledger: workers[0].ledger.clone(), pseudocosts: workers[0].pseudocosts.clone() };
        crew.merge(workers);
        Ok(crew)
    }

    pub fn run_round(&mut self, workers: &mut [Worker], work: u64, nodes: u64) -> Result<(), Error> {
        let threads = workers.len() as u64;
        let run = |worker: &mut Worker| {
            let share = (nodes.saturating_add(threads - 1) - worker.ledger.thread as u64) / threads;
            worker.explore(work, share).inspect_err(|_| worker.job.stop.abort.trigger())
        };
        let results: Vec<_> = self.pool.install(|| workers.par_iter_mut().with_max_len(1).map(run).collect());
        self.merge(workers);
        results.into_iter().collect()
    }

    fn merge(&mut self, workers: &mut [Worker]) {
        let (counters, known_rows, base) =
            (self.ledger.counters, self.ledger.lazy_rows.len(), self.pseudocosts.clone());
        let mut nodes = Vec::new();
        for worker in workers.iter_mut() {
            self.ledger.counters.absorb(&worker.ledger.counters, &counters);
            self.ledger.lazy_rows.extend(worker.ledger.lazy_rows.drain(known_rows..));
            if worker.job.best(&worker.ledger) < worker.job.best(&self.ledger) {
                self.ledger.incumbent = worker.ledger.incumbent.clone();
            }
            self.pseudocosts.absorb(&worker.pseudocosts, &base);
            nodes.extend(std::iter::from_fn(|| worker.tree.pop_best()).take(DEALT_NODES));
        }
        if workers.iter().any(|worker| worker.tree.len() == 0) && nodes.len() < workers.len() {
            for worker in workers.iter_mut() {
                worker.tree.end_plunge();
                nodes.extend(std::iter::from_fn(|| worker.tree.pop_best()).take(DEALT_NODES));
            }
        }
        nodes.sort_by_key(|node| node.rank());
        for (place, node) in nodes.into_iter().enumerate() {
            workers[place % workers.len()].tree.push(node);
        }

        let learnt = |var: usize| {
            let lower = workers
                .iter()
                .map(|worker| worker.domain.global_lower[var])
                .fold(f64::NEG_INFINITY, f64::max);
            let upper =
                workers.iter().map(|worker| worker.domain.global_upper[var]).fold(f64::INFINITY, f64::min);
            [Bound::lower(var, lower), Bound::upper(var, upper)]
        };
        let learnt: Vec<Bound> = workers[0].space.integers.iter().flat_map(|&var| learnt(var)).collect();
        let least = workers
            .iter()
            .map(|worker| worker.tree.bound().min(worker.lost_bound))
            .fold(f64::INFINITY, f64::min);
        for worker in workers {
            worker.ledger.counters = self.ledger.counters;
            worker.ledger.incumbent = self.ledger.incumbent.clone();
            worker.ledger.lazy_rows.extend_from_slice(&self.ledger.lazy_rows[known_rows..]);
            worker.lazy_rows_seen = worker.lazy_rows_seen.min(known_rows);
            worker.pseudocosts.clone_from(&self.pseudocosts);
            worker.foreign_bound = least;
            learnt.iter().for_each(|&bound| worker.domain.learn(bound));
            worker.catch_up();
        }
    }
}
