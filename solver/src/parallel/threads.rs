//! When threads start, and the loop that each of them runs.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::dispatch::Dispatcher;
use super::heuristic_workers::HeuristicWorkers;
use super::worker::TreeWorker;
use crate::Error;
use crate::clock::BRIEF_WORK;
use crate::search::{Cause, Limits, Tree, explore_alone};
use crate::subproblem::Subproblem;

/// How long a thread with no slice sleeps before it asks again: about a hundredth of the shortest slice.
const NAP: Duration = Duration::from_micros(20);

/// Tells the other threads of a panic, so that none waits for a slice that will never end.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::SeqCst);
    }
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))
}

/// Explores a tree on the threads of the settings, until it is solved, a limit is reached, or it should restart.
pub(crate) fn explore(tree: &mut Tree, sub: &mut Subproblem, limits: Limits) -> Result<Option<Cause>, Error> {
    let threads = sub.job.settings.threads;
    if threads <= 1 || !is_worth_threads(tree, sub) {
        return explore_alone(tree, sub, limits);
    }
    let pool = thread_pool(threads)?;
    let stand_in = tree.sibling(sub, 0);
    let first = TreeWorker { tree: std::mem::replace(tree, stand_in), sub: sub.clone() };
    let (dispatcher, has_panicked) = (Mutex::new(Dispatcher::new(first, limits)), AtomicBool::new(false));
    let lock = || dispatcher.lock().unwrap_or_else(PoisonError::into_inner);
    pool.broadcast(|_| {
        let _alarm = Alarm(&has_panicked);
        while !has_panicked.load(Ordering::SeqCst) {
            let slice = lock().next_slice();
            if let Some(mut slice) = slice {
                let result = slice.run();
                lock().hand_back(slice, result);
            } else if lock().has_ended() {
                break;
            } else {
                std::thread::sleep(NAP);
            }
        }
    });
    let (first, result) = dispatcher.into_inner().unwrap_or_else(PoisonError::into_inner).finish();
    (*tree, *sub) = (first.tree, first.sub);
    result
}

/// A small search is over before threads would pay. Beside the root only heuristics can run. Their solutions
/// must not reach cuts that are kept for a later solve.
fn is_worth_threads(tree: &Tree, sub: &Subproblem) -> bool {
    match tree.root_work() {
        Some(root_work) => tree.work(sub) - root_work >= BRIEF_WORK,
        None => {
            HeuristicWorkers::count(sub.job) > 0
                && sub.state.counters.work >= BRIEF_WORK
                && !sub.withholds_cutoff()
        }
    }
}
