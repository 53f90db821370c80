//! What a thread does between two visits to the dispatcher.

use super::scouts::Errand;
use super::timetable::Member;
use super::worker::Worker;
use crate::Error;

pub(super) enum Shift<'a> {
    /// A worker, which may take this much work and open so many nodes.
    Nodes {
        number: usize,
        worker: Box<Worker<'a>>,
        work: u64,
        nodes: u64,
    },
    Errand {
        number: usize,
        errand: Box<Errand<'a>>,
        work: u64,
    },
}

impl Shift<'_> {
    pub fn member(&self) -> Member {
        match *self {
            Shift::Nodes { number, .. } => Member::Worker(number),
            Shift::Errand { number, .. } => Member::Scout(number),
        }
    }

    /// The first worker also reports progress. An error stops all threads.
    pub fn run(&mut self) -> Result<(), Error> {
        let (job, result) = match self {
            Shift::Nodes { number, worker, work, nodes } => {
                let report = if *number == 0 { worker.sub.report_progress() } else { Ok(()) };
                (worker.sub.job, report.and_then(|()| worker.explore(*nodes, *work)))
            }
            Shift::Errand { errand, work, .. } => (errand.sub.job, errand.run(*work)),
        };
        result.inspect_err(|_| job.stop.abort.trigger())
    }
}
