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
use crate::plugin::Timing;
use crate::search::Schedule;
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
    /// Runs until it has done this much work, or has a solution to share.
    pub fn run(&mut self, work: u64) -> Result<(), Error> {
        let result = self.run_heuristics(work);
        self.sub.count_work();
        result
    }

    fn run_heuristics(&mut self, work: u64) -> Result<(), Error> {
        let (sub, schedule) = (&mut self.sub, &mut self.schedule);
        self.was_open =
            sub.propagate() && sub.solve_lp(u64::MAX) == Verdict::Optimal && !sub.fractional().is_empty();
        if !self.was_open {
            return Ok(());
        }
        if self.is_spare {
            schedule.run_in_spare_time(sub, self.search_work)?;
        } else {
            let (last_work, solutions) = (sub.work() + work, sub.state.counters.solutions);
            let goes_on = |sub: &Subproblem| {
                sub.work() < last_work
                    && sub.state.counters.solutions == solutions
                    && !sub.state.is_closed
                    && !sub.must_stop()
            };
            for _ in 0..PASSES {
                schedule.run_due(sub, Timing::AfterCuts, self.search_work, goes_on)?;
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
    /// Whether its last task found a solution, which tends to be followed by more.
    has_just_succeeded: bool,
}

pub(super) struct HeuristicWorkers<'a> {
    workers: Vec<HeuristicWorker<'a>>,
    /// Of the tasks that were due, and of those in spare time.
    pub work: u64,
    pub spare_work: u64,
    pub background_work: u64,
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
            HeuristicWorker { schedule: Some(schedule), sub: None, has_just_succeeded: false }
        };
        HeuristicWorkers {
            workers: schedules.into_iter().map(worker).collect(),
            work: 0,
            spare_work: 0,
            background_work,
        }
    }

    /// Gives the tree its schedule back, unless that was on a task that was cancelled.
    pub fn finish(self, first: &mut TreeWorker) {
        if let Some(schedule) = self.workers.into_iter().next().and_then(|worker| worker.schedule) {
            first.tree.schedule = schedule;
            first.tree.schedule.divisor = 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.workers.is_empty()
    }

    /// Copies a tree worker's relaxation for tasks in spare time.
    pub fn look_at(&mut self, sub: &mut Subproblem<'a>, work: u64) {
        let mut copy = None;
        for worker in &mut self.workers {
            if worker.schedule.as_mut().is_none_or(|schedule| schedule.neediest(sub, work).is_some()) {
                worker.sub = Some(Arc::clone(copy.get_or_insert_with(|| Arc::new(sub.clone()))));
            }
        }
    }

    /// A task at a tree worker's relaxation, if one is due after so much work on the search.
    pub fn due_task(&mut self, at: &mut Subproblem<'a>, work: u64) -> Option<(usize, HeuristicTask<'a>)> {
        self.workers.iter_mut().enumerate().find_map(|(number, worker)| {
            let schedule = worker.schedule.take_if(|schedule| schedule.has_due(at, work))?;
            Some((number, task(at.clone(), schedule, work, false)))
        })
    }

    /// A task at a worker's last relaxation: after a success, or for a thread that would be idle.
    pub fn further_task(
        &mut self,
        exchange: &Exchange,
        work: u64,
        is_spare: bool,
    ) -> Option<(usize, HeuristicTask<'a>)> {
        self.workers.iter_mut().enumerate().find_map(|(number, worker)| {
            let is_ready = worker.schedule.is_some() && (is_spare || worker.has_just_succeeded);
            let mut sub = Arc::unwrap_or_clone(worker.sub.take_if(|_| is_ready)?);
            exchange.give_to_heuristics(&mut sub);
            let schedule = worker.schedule.take_if(|schedule| match is_spare {
                true => schedule.neediest(&mut sub, work).is_some(),
                false => schedule.has_due(&mut sub, work),
            })?;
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
        (worker.schedule, worker.has_just_succeeded) =
            (Some(schedule), sub.state.counters.solutions > before.solutions);
        if was_open && (worker.sub.is_none() || !is_spare) {
            worker.sub = Some(Arc::new(sub));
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
