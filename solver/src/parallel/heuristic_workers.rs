//! Heuristic workers run the costly heuristics for a whole tree, each on a copy of some tree worker's relaxation.
//!
//! One holds no node, so none waits for it, and a search that is over need not wait for it either. It starts when a
//! heuristic is behind its share, and also whenever a thread has no node to work on, as during the root.

use std::sync::Arc;

use super::exchange::Exchange;
use super::worker::TreeWorker;
use crate::Error;
use crate::job::{Job, Solution};
use crate::outcome::Counters;
use crate::search::{Schedule, costly_timing};
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;

/// There is a worker for each thread, as the heuristics that repeat have most of the work while they succeed. The others never
/// do, so only one worker in so many has them.
const WORKERS_PER_FULL: usize = 2;
/// A task sees one node where a tree worker would see many, so it goes through the heuristics up to this often.
const PASSES: usize = 4;

/// A heuristic worker on its way to a thread and back.
pub(super) struct HeuristicTask<'a> {
    pub sub: Subproblem<'a>,
    schedule: Schedule,
    /// The work of the tree workers and of this worker when the task began.
    search_work: u64,
    /// Whether it only fills a thread that would be idle.
    is_spare: bool,
    counters_before: Counters,
    /// The incumbent when it began.
    start: Option<Arc<Solution>>,
    /// Whether any heuristic could run. If not, none can at this relaxation, and further tasks there would starve the tree.
    has_run: bool,
}

impl HeuristicTask<'_> {
    /// Runs until it has done this much work.
    pub fn run(&mut self, work: u64) -> Result<(), Error> {
        let result = self.run_heuristics(work);
        self.sub.count_work();
        result
    }

    /// Gives the exchange what it has found, and tells the observer.
    pub fn hand_in(&mut self, exchange: &mut Exchange) -> Result<(), Error> {
        let joint = self.start.as_ref().and_then(|start| exchange.joint_move(start, &self.sub));
        exchange.take_from_heuristics(&self.sub, &self.counters_before);
        for event in self.sub.state.held_events.take().into_iter().flatten() {
            self.sub.job.emit(|| event);
        }
        joint.map_or(Ok(()), |point| exchange.offer(point, &self.sub))
    }

    fn run_heuristics(&mut self, work: u64) -> Result<(), Error> {
        let (sub, schedule) = (&mut self.sub, &mut self.schedule);
        let is_fractional =
            |sub: &mut Subproblem| sub.solve_lp(u64::MAX) == Verdict::Optimal && !sub.fractional().is_empty();
        if !(sub.propagate() && (sub.point().is_empty() || is_fractional(sub))) {
            return Ok(());
        }
        let start = sub.work();
        let goes_on =
            |sub: &Subproblem| sub.work() - start < work && !sub.state.is_closed && !sub.must_stop();
        if self.is_spare {
            self.has_run = schedule.run_in_spare_time(sub, self.search_work, goes_on)?;
        } else {
            for _ in 0..PASSES {
                self.has_run |= schedule.run_due(
                    sub,
                    costly_timing(sub),
                    self.search_work + sub.work() - start,
                    goes_on,
                )?;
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
    /// Of its tasks that were due. Its schedule takes that off again, and must not count the other workers' as the search's.
    work: u64,
}

pub(super) struct HeuristicWorkers<'a> {
    workers: Vec<HeuristicWorker<'a>>,
    /// Of the tasks in spare time.
    pub spare_work: u64,
    pub background_work: u64,
    /// The work from which the root is copied again.
    next_look: u64,
}

impl<'a> HeuristicWorkers<'a> {
    /// There are none under a callback that steers the search: it is promised one `thread()` for each thread, and that a
    /// candidate which it accepts is kept.
    pub fn count(job: &Job) -> usize {
        if job.contexts.restricts() { 0 } else { job.settings.threads }
    }

    /// The first of them takes over the tree's schedule.
    pub fn new(first: &mut TreeWorker) -> Self {
        let (count, own) = (Self::count(first.sub.job), &mut first.tree.schedule);
        let background_work = own.background_work();
        let mut schedules: Vec<_> = (1..=count).map(|number| own.sibling((count + number) as u64)).collect();
        if let Some(schedule) = schedules.first_mut() {
            std::mem::swap(schedule, own);
        }
        let full = count / WORKERS_PER_FULL;
        schedules.iter_mut().skip(full).for_each(Schedule::keep_repeating);
        let worker = |mut schedule: Schedule| {
            schedule.divide_shares(count, full);
            HeuristicWorker { schedule: Some(schedule), sub: None, work: 0 }
        };
        HeuristicWorkers {
            workers: schedules.into_iter().map(worker).collect(),
            spare_work: 0,
            background_work,
            next_look: 0,
        }
    }

    /// Gives the tree its schedule back, unless that was on a task which the end of the search has cancelled.
    pub fn finish(self, first: &mut TreeWorker) {
        if let Some(schedule) = self.workers.into_iter().next().and_then(|worker| worker.schedule) {
            first.tree.schedule = schedule;
            first.tree.schedule.divide_shares(1, 1);
        }
    }

    /// Of the tasks that were due.
    pub fn work(&self) -> u64 {
        self.workers.iter().map(|worker| worker.work).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.workers.is_empty()
    }

    /// Copies the root's relaxation for tasks in spare time. A copy is dear, so there is a new one only for the first point,
    /// and then whenever the work has grown by a quarter.
    pub fn look_at(&mut self, sub: &mut Subproblem<'a>, work: u64) {
        if work < self.next_look {
            return;
        }
        self.next_look = if sub.point().is_empty() { 0 } else { work + work / 4 };
        let mut copy = None;
        for worker in &mut self.workers {
            if worker
                .schedule
                .as_mut()
                .is_none_or(|schedule| schedule.neediest(sub, work + worker.work).is_some())
            {
                worker.sub = Some(Arc::clone(copy.get_or_insert_with(|| Arc::new(without_slack_cuts(sub)))));
            }
        }
    }

    /// A task at a tree worker's relaxation, if one is due after so much work of the tree workers. A worker that is busy gets a
    /// copy for its next task.
    pub fn due_task(&mut self, at: &mut Subproblem<'a>, work: u64) -> Option<(usize, HeuristicTask<'a>)> {
        self.workers.iter_mut().enumerate().find_map(|(number, worker)| {
            if worker.schedule.is_none() {
                worker.sub.get_or_insert_with(|| Arc::new(at.clone()));
            }
            let work = work + worker.work;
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
            let work = work + worker.work;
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

    /// Books a task's work, and frees its worker.
    pub fn take_back(&mut self, number: usize, task: HeuristicTask<'a>) {
        let HeuristicTask { sub, schedule, is_spare, counters_before: before, has_run, .. } = task;
        let worker = &mut self.workers[number];
        *(if is_spare { &mut self.spare_work } else { &mut worker.work }) +=
            sub.state.counters.work - before.work;
        self.background_work = self.background_work.max(schedule.background_work());
        worker.schedule = Some(schedule);
        if has_run {
            worker.sub.get_or_insert_with(|| Arc::new(sub));
        }
    }
}

/// Between two rounds at the root, the newest cuts are still slack in the basis. A copy without them needs no pivot.
fn without_slack_cuts<'a>(sub: &Subproblem<'a>) -> Subproblem<'a> {
    let mut copy = sub.clone();
    copy.lp.retire_cuts(0, 1, &mut copy.pool);
    copy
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
        start: sub.state.solutions.first().cloned(),
        sub,
        schedule,
        search_work,
        is_spare,
        has_run: false,
    }
}
