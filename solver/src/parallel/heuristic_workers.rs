//! Heuristic workers run the costly heuristics for a whole tree, each on a copy of some tree worker's relaxation.
//!
//! One holds no node, so none waits for it, and a search that is over need not wait for it either. It starts when a
//! heuristic is behind its share, and also whenever a thread has no node to work on, as during the root.

use std::sync::Arc;

use super::exchange::Exchange;
use super::worker::TreeWorker;
use crate::Error;
use crate::job::Job;
use crate::outcome::Counters;
use crate::search::{Schedule, costly_timing};
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;

/// The heuristics seldom take more than one thread in so many.
const THREADS_PER_WORKER: usize = 2;
/// A task sees one node where a tree worker would see many, so it goes through the heuristics up to this often.
const PASSES: usize = 4;

/// A heuristic worker on its way to a thread and back.
pub(super) struct HeuristicTask<'a> {
    pub sub: Subproblem<'a>,
    schedule: Schedule,
    /// The work of the whole search when the task began.
    search_work: u64,
    /// Whether it only fills a thread that would be idle.
    is_spare: bool,
    counters_before: Counters,
    /// Whether the relaxation was fractional and under the cutoff.
    was_open: bool,
}

impl HeuristicTask<'_> {
    /// Runs until it has done this much work.
    pub fn run(&mut self, work: u64) -> Result<(), Error> {
        let result = self.run_heuristics(work);
        self.sub.count_work();
        result
    }

    fn run_heuristics(&mut self, work: u64) -> Result<(), Error> {
        let (sub, schedule) = (&mut self.sub, &mut self.schedule);
        let is_fractional =
            |sub: &mut Subproblem| sub.solve_lp(u64::MAX) == Verdict::Optimal && !sub.fractional().is_empty();
        self.was_open = sub.propagate() && (sub.point().is_empty() || is_fractional(sub));
        if !self.was_open {
            return Ok(());
        }
        let start = sub.work();
        let goes_on =
            |sub: &Subproblem| sub.work() - start < work && !sub.state.is_closed && !sub.must_stop();
        if self.is_spare {
            schedule.run_in_spare_time(sub, self.search_work, goes_on)?;
        } else {
            for _ in 0..PASSES {
                schedule.run_due(sub, costly_timing(sub), self.search_work + sub.work() - start, goes_on)?;
            }
        }
        schedule.improve(sub)
    }
}

struct HeuristicWorker<'a> {
    /// Absent while it is on a task, and after one that was cancelled.
    schedule: Option<Schedule>,
    /// The latest relaxation that it was shown, if that is of use.
    sub: Option<Arc<Subproblem<'a>>>,
}

pub(super) struct HeuristicWorkers<'a> {
    workers: Vec<HeuristicWorker<'a>>,
    /// Of the tasks that were due, and of those in spare time.
    pub work: u64,
    pub spare_work: u64,
    pub background_work: u64,
    /// The work from which the root is copied again.
    next_look: u64,
}

impl<'a> HeuristicWorkers<'a> {
    /// There are none under a callback that steers the search: it is promised one `thread()` for each thread, and that a
    /// candidate which it accepts is kept.
    pub fn count(job: &Job) -> usize {
        if job.contexts.restricts() { 0 } else { job.settings.threads / THREADS_PER_WORKER }
    }

    /// The first of them takes over the tree's schedule.
    pub fn new(first: &mut TreeWorker) -> Self {
        let (count, threads) = (Self::count(first.sub.job), first.sub.job.settings.threads);
        let own = &mut first.tree.schedule;
        let background_work = own.background_work();
        let mut schedules: Vec<_> =
            (1..=count).map(|number| own.sibling((threads + number) as u64)).collect();
        if let Some(schedule) = schedules.first_mut() {
            std::mem::swap(schedule, own);
        }
        let worker = |mut schedule: Schedule| {
            schedule.divisor = count;
            HeuristicWorker { schedule: Some(schedule), sub: None }
        };
        HeuristicWorkers {
            workers: schedules.into_iter().map(worker).collect(),
            work: 0,
            spare_work: 0,
            background_work,
            next_look: 0,
        }
    }

    /// Gives the tree its schedule back. If that was on a task that was cancelled, the tree keeps its copy from the start.
    pub fn finish(self, first: &mut TreeWorker) {
        if let Some(schedule) = self.workers.into_iter().next().and_then(|worker| worker.schedule) {
            first.tree.schedule = schedule;
            first.tree.schedule.divisor = 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.workers.is_empty()
    }

    /// Copies the root's relaxation for tasks in spare time. A worker has to solve each copy again, so there is a new one only
    /// for the first point, and then whenever the work has grown by half.
    pub fn look_at(&mut self, sub: &mut Subproblem<'a>, work: u64) {
        if work < self.next_look {
            return;
        }
        self.next_look = if sub.point().is_empty() { 0 } else { work + work / 2 };
        let mut copy = None;
        for worker in &mut self.workers {
            if worker.schedule.as_mut().is_none_or(|schedule| schedule.neediest(sub, work).is_some()) {
                worker.sub = Some(Arc::clone(copy.get_or_insert_with(|| Arc::new(sub.clone()))));
            }
        }
    }

    /// A task at a tree worker's relaxation, if one is due after so much work on the search. A worker that is busy gets a
    /// copy for its next task.
    pub fn due_task(&mut self, at: &mut Subproblem<'a>, work: u64) -> Option<(usize, HeuristicTask<'a>)> {
        self.workers.iter_mut().enumerate().find_map(|(number, worker)| {
            if worker.schedule.is_none() {
                worker.sub.get_or_insert_with(|| Arc::new(at.clone()));
            }
            let schedule = worker.schedule.take_if(|schedule| schedule.has_due(at, work))?;
            worker.sub = None;
            Some((number, task(at.clone(), schedule, work, false)))
        })
    }

    /// A task at a worker's last relaxation: one that is still due, or one for a thread that would be idle.
    pub fn further_task(
        &mut self,
        exchange: &Exchange,
        work: u64,
        is_spare: bool,
    ) -> Option<(usize, HeuristicTask<'a>)> {
        self.workers.iter_mut().enumerate().find_map(|(number, worker)| {
            let mut sub = Arc::unwrap_or_clone(worker.sub.take_if(|_| worker.schedule.is_some())?);
            exchange.give_to_heuristics(&mut sub);
            let schedule = worker.schedule.take_if(|schedule| match is_spare {
                true => schedule.neediest(&mut sub, work).is_some(),
                false => schedule.has_due(&mut sub, work),
            });
            let Some(schedule) = schedule else {
                worker.sub = Some(Arc::new(sub));
                return None;
            };
            Some((number, task(sub, schedule, work, is_spare)))
        })
    }

    /// Takes in what a task has found.
    pub fn take_back(&mut self, number: usize, task: HeuristicTask<'a>, exchange: &mut Exchange) {
        let HeuristicTask { mut sub, schedule, is_spare, counters_before: before, was_open, .. } = task;
        exchange.take_from_heuristics(&sub, &before);
        for event in sub.state.held_events.take().into_iter().flatten() {
            sub.job.emit(|| event);
        }
        *(if is_spare { &mut self.spare_work } else { &mut self.work }) +=
            sub.state.counters.work - before.work;
        self.background_work = self.background_work.max(schedule.background_work());
        let worker = &mut self.workers[number];
        worker.schedule = Some(schedule);
        if was_open {
            worker.sub.get_or_insert_with(|| Arc::new(sub));
        }
    }
}

/// A task may yet be cancelled, so the observer hears of it only when it is taken back.
fn task<'a>(
    mut sub: Subproblem<'a>,
    schedule: Schedule,
    search_work: u64,
    is_spare: bool,
) -> HeuristicTask<'a> {
    (sub.state.clock, sub.state.held_events) = (Arc::default(), Some(Vec::new()));
    HeuristicTask {
        counters_before: sub.state.counters,
        sub,
        schedule,
        search_work,
        is_spare,
        was_open: false,
    }
}
