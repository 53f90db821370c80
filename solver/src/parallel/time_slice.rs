//! What a thread does between two visits to the dispatcher.

use super::heuristic_workers::HeuristicTask;
use super::timeline::WorkerId;
use super::worker::TreeWorker;
use crate::Error;

pub(super) enum TimeSlice<'a> {
    /// A tree worker, which may take this much work and open so many nodes.
    Tree {
        number: usize,
        worker: Box<TreeWorker<'a>>,
        work: u64,
        nodes: u64,
    },
    Heuristics {
        number: usize,
        task: Box<HeuristicTask<'a>>,
        work: u64,
    },
}

impl TimeSlice<'_> {
    pub fn worker(&self) -> WorkerId {
        match *self {
            TimeSlice::Tree { number, .. } => WorkerId::Tree(number),
            TimeSlice::Heuristics { number, .. } => WorkerId::Heuristics(number),
        }
    }

    /// An error stops all threads.
    pub fn run(&mut self) -> Result<(), Error> {
        let (job, result) = match self {
            TimeSlice::Tree { worker, work, nodes, .. } => {
                let TreeWorker { tree, sub } = &mut **worker;
                (sub.job, sub.report_progress().and_then(|()| tree.explore(sub, *nodes, *work)))
            }
            TimeSlice::Heuristics { task, work, .. } => (task.sub.job, task.run(*work)),
        };
        result.inspect_err(|_| job.stop.abort.trigger())
    }
}
