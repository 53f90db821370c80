//! The tree on several threads, with the same result on every run.
//!
//! Workers take shifts of counted work, never of time, and share nothing within one. Any free thread runs the next
//! shift that the [`Dispatcher`] has ready.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::dispatch::{Dispatcher, Round, Shift};
use super::exchange::Exchange;
use super::worker::Worker;
use crate::Error;
use crate::heuristics::SubMipSolver;
use crate::job::SearchState;
use crate::subproblem::Subproblem;

/// How long a thread with no shift sleeps before it asks again.
const NAP: Duration = Duration::from_micros(20);

pub(super) struct Threads {
    pool: rayon::ThreadPool,
    exchange: Exchange,
}

/// Tells the other threads of a panic, so that none waits for a shift that will never end.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::SeqCst);
    }
}

impl Threads {
    /// Adds workers that start from the first one's state.
    ///
    /// There is one more than threads, so that a fast thread need not wait for a slow one. But a callback that workers
    /// invoke is promised one `thread()` for each thread.
    pub fn start(
        workers: &mut Vec<Worker>,
        threads: usize,
        solve_sub_mip: SubMipSolver,
    ) -> Result<Self, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
        let count = threads + usize::from(!workers[0].sub.job.contexts.restricts());
        workers[0].tree.id_step = count as u64;
        for thread in 1..count {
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
            (worker.tree.next_id, worker.tree.id_step) = (first.tree.next_id + thread as u64, count as u64);
            worker.brancher.symmetry = first.brancher.symmetry.clone();
            worker.cut_loop.has_given_up = first.cut_loop.has_given_up;
            worker.heuristics.carry_on_from(&first.heuristics);
            worker.brancher.head_start = first.sub.work() / count as u64;
            workers.push(worker);
        }
        Ok(Threads { pool, exchange: Exchange::new(&workers[0].sub, count) })
    }

    /// Afterwards the first worker has all that was found.
    pub fn run_round(&mut self, workers: &mut [Worker], round: Round) -> Result<(), Error> {
        let dispatcher = Mutex::new(Dispatcher::new(workers, &mut self.exchange, round));
        let has_panicked = AtomicBool::new(false);
        let lock = || dispatcher.lock().unwrap_or_else(PoisonError::into_inner);
        self.pool.broadcast(|_| {
            let _alarm = Alarm(&has_panicked);
            while !has_panicked.load(Ordering::SeqCst) {
                let shift = lock().next_shift();
                if let Some(mut shift) = shift {
                    let result = work_through(&mut shift);
                    lock().hand_back(shift, result);
                } else if lock().has_ended() {
                    break;
                } else {
                    std::thread::sleep(NAP);
                }
            }
        });
        dispatcher.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
    }
}

/// The first worker also reports progress.
fn work_through(Shift { number, worker, work, nodes }: &mut Shift) -> Result<(), Error> {
    let job = worker.sub.job;
    let report = if *number == 0 { worker.sub.report_progress() } else { Ok(()) };
    report.and_then(|()| worker.explore(*nodes, *work)).inspect_err(|_| job.stop.abort.trigger())
}
