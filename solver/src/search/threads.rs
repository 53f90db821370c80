//! The tree on several threads, with the same result on every run.
//!
//! Workers and scouts take shifts of counted work, never of time, and share nothing within one. Any free thread runs the
//! next shift that the [`Dispatcher`] has ready.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::dispatch::{Dispatcher, Round, RoundEnd};
use super::exchange::Exchange;
use super::scouts::Scouts;
use super::worker::Worker;
use crate::Error;
use crate::heuristics::SubMipSolver;

/// How long a thread with no shift sleeps before it asks again.
const NAP: Duration = Duration::from_micros(20);

pub(super) struct Threads<'a> {
    pool: rayon::ThreadPool,
    exchange: Exchange,
    scouts: Scouts<'a>,
    solve_sub_mip: SubMipSolver,
}

/// Tells the other threads of a panic, so that none waits for a shift that will never end.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::SeqCst);
    }
}

impl<'a> Threads<'a> {
    pub fn start(first: &Worker, solve_sub_mip: SubMipSolver) -> Result<Self, Error> {
        let threads = first.sub.job.settings.threads;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
        Ok(Threads { pool, exchange: Exchange::new(&first.sub), scouts: Scouts::new(first), solve_sub_mip })
    }

    /// Adds workers once the root is done. Afterwards the first has all that was found.
    pub fn run_round(&mut self, workers: &mut Vec<Worker<'a>>, round: Round) -> Result<RoundEnd, Error> {
        let Threads { pool, exchange, scouts, solve_sub_mip } = self;
        let dispatcher =
            Mutex::new(Dispatcher::new(std::mem::take(workers), exchange, scouts, round, *solve_sub_mip));
        let has_panicked = AtomicBool::new(false);
        let lock = || dispatcher.lock().unwrap_or_else(PoisonError::into_inner);
        pool.broadcast(|_| {
            let _alarm = Alarm(&has_panicked);
            while !has_panicked.load(Ordering::SeqCst) {
                let shift = lock().next_shift();
                if let Some(mut shift) = shift {
                    let result = shift.run();
                    lock().hand_back(shift, result);
                } else if lock().has_ended() {
                    break;
                } else {
                    std::thread::sleep(NAP);
                }
            }
        });
        dispatcher.into_inner().unwrap_or_else(PoisonError::into_inner).finish(workers)
    }
}
