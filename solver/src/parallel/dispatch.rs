//! Which worker gets the next time slice and on which nodes, and when the threads stop.
//!
//! Waiting nodes lie in one queue. After a slice, a tree worker hands in all but its plunge, shares what it has found, and is
//! dealt a few of the best. Slices are closed in the order of the [`Timeline`], whatever the speed of the threads.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use super::exchange::Exchange;
use super::heuristic_workers::{HeuristicTask, HeuristicWorkers};
use super::time_slice::TimeSlice;
use super::timeline::{Timeline, WorkerId};
use super::worker::{Status, TreeWorker, WorkerSlot};
use crate::Error;
use crate::clock::{NOTICEABLE_WORK, TURN_WORK};
use crate::job::Job;
use crate::search::{Cause, Effort, Limits, NodeQueue, restart_cause};
use crate::subproblem::Subproblem;

/// A slice has `clamp(work so far / SLICE_PART, TURN_WORK, NOTICEABLE_WORK)` work. Long ones cost less to arrange, but share
/// later, so they grow with the search.
const SLICE_PART: u64 = 120;
/// Without heuristic workers, the others would run dry during a tree worker's long heuristic. So once there is a solution, it
/// runs one only while this many nodes wait for each worker.
const RESERVE: usize = 2;

pub(super) struct Dispatcher<'a> {
    job: &'a Job<'a>,
    /// They count from the first worker's status at the start.
    limits: Limits,
    start: Status,
    /// The nodes that running slices may still open.
    granted_nodes: u64,
    slots: Vec<WorkerSlot<'a>>,
    heuristic_workers: HeuristicWorkers<'a>,
    exchange: Exchange,
    queue: NodeQueue,
    /// The least bound of the nodes that were lost to rounding errors.
    lost_bound: f64,
    timeline: Timeline,
    /// The slices that wait for a thread, and those that wait to be closed.
    ready: VecDeque<TimeSlice<'a>>,
    finished: Vec<(TimeSlice<'a>, Result<(), Error>)>,
    /// Once set, no slice starts.
    is_over: bool,
    /// Whether no node is left to work on.
    is_solved: bool,
    restart: Option<Cause>,
    error: Option<Error>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(mut first: TreeWorker<'a>, limits: Limits) -> Self {
        let (job, queue) = (first.sub.job, first.tree.nodes.queue.empty_like());
        let (exchange, heuristic_workers) = (Exchange::new(&first.sub), HeuristicWorkers::new(&mut first));
        // Their solutions should not wait for the first tree worker's slice to end, so the dispatcher reports in its place.
        first.sub.state.is_quiet = !heuristic_workers.is_empty();
        let first = WorkerSlot::new(first);
        let mut dispatcher = Dispatcher {
            job,
            limits,
            start: first.status,
            granted_nodes: 0,
            slots: vec![first],
            heuristic_workers,
            exchange,
            queue,
            lost_bound: f64::INFINITY,
            timeline: Timeline::new(job.settings.threads),
            ready: VecDeque::new(),
            finished: Vec::new(),
            is_over: false,
            is_solved: false,
            restart: None,
            error: None,
        };
        dispatcher.collect(0);
        dispatcher.start_slices(0);
        dispatcher
    }

    /// Whether no slice is left, and none will come.
    pub fn has_ended(&self) -> bool {
        self.timeline.workers().next().is_none()
    }

    /// A slice for a free thread, if one can start yet.
    pub fn next_slice(&mut self) -> Option<TimeSlice<'a>> {
        while self.ready.is_empty() {
            let worker = self.timeline.close_next()?;
            let place = self.finished.iter().position(|entry| entry.0.worker() == worker)?;
            let (slice, result) = self.finished.swap_remove(place);
            self.note(result);
            match slice {
                TimeSlice::Tree { number, worker, nodes, .. } => {
                    self.slots[number].worker = Some(worker);
                    self.granted_nodes -= nodes;
                    self.collect(number);
                    self.report_at(number);
                    self.review(number);
                    self.start_slices(number);
                }
                TimeSlice::Heuristics { number, task, .. } => self.end_task(number, *task),
            }
            if self.is_solved && !self.has_busy_tree_worker() {
                self.job.stop.cancel.store(true, Ordering::Relaxed);
            }
        }
        self.ready.pop_front()
    }

    pub fn hand_back(&mut self, slice: TimeSlice<'a>, result: Result<(), Error>) {
        self.timeline.finish(slice.worker());
        self.finished.push((slice, result));
    }

    /// Joins all trees to the first worker's, which then has every open node and all that was found.
    pub fn finish(mut self) -> (TreeWorker<'a>, Result<Option<Cause>, Error>) {
        self.job.stop.cancel.store(false, Ordering::Relaxed);
        let others_work = self.work() + self.heuristic_workers.spare_work - self.slots[0].status.work;
        let mut workers = self.slots.into_iter().map(|slot| *slot.worker.expect("every slice is closed"));
        let mut first = workers.next().expect("there is a first worker");
        self.exchange.visit(0, &mut first.sub);
        self.heuristic_workers.finish(&mut first);
        first.sub.state.is_quiet = false;
        let tree = &mut first.tree;
        workers.for_each(|other| tree.join(other.tree));
        tree.add_joined_work(others_work);
        tree.nodes.queue.take_waiting(&mut self.queue);
        (tree.nodes.id_step, tree.nodes.bound_of_rest, tree.runs_node_heuristics) = (1, f64::INFINITY, true);
        (first, self.error.map_or(Ok(self.restart), Err))
    }

    /// The first error ends the run.
    fn note(&mut self, result: Result<(), Error>) {
        if let Err(error) = result {
            self.job.stop.abort.trigger();
            self.error.get_or_insert(error);
            self.is_over = true;
        }
    }

    /// With the bounds of a worker that has just come back. Without heuristic workers, the first tree worker reports for itself.
    fn report_progress(&mut self, sub: &Subproblem) -> Result<(), Error> {
        if self.heuristic_workers.is_empty() || self.error.is_some() {
            return Ok(());
        }
        self.exchange.report_progress(sub, self.open_nodes())
    }

    fn report_at(&mut self, number: usize) {
        let Some(worker) = self.slots[number].worker.take() else { return };
        let result = self.report_progress(&worker.sub);
        self.slots[number].worker = Some(worker);
        self.note(result);
    }

    fn has_busy_tree_worker(&self) -> bool {
        self.timeline.workers().any(|worker| matches!(worker, WorkerId::Tree(_)))
    }

    fn total(&self, of: fn(&Status) -> u64) -> u64 {
        self.slots.iter().map(|slot| of(&slot.status)).sum()
    }

    /// The work on this tree, but for that in spare time.
    fn work(&self) -> u64 {
        self.heuristic_workers.work() + self.tree_work()
    }

    fn tree_work(&self) -> u64 {
        self.total(|status| status.work)
    }

    fn open_nodes(&self) -> u64 {
        self.queue.len() as u64 + self.total(|status| status.open_nodes)
    }

    fn bytes(&self) -> usize {
        self.queue.bytes() + self.total(|status| status.bytes as u64) as usize
    }

    /// What all threads together may still do.
    fn left(&self) -> Limits {
        let nodes = self.total(|status| status.opened) - self.start.opened + self.granted_nodes;
        self.limits.after(nodes, self.work() + self.heuristic_workers.spare_work - self.start.work)
    }

    /// The least bound of an open node, leaving out those of one worker.
    fn bound_without(&self, number: Option<usize>) -> f64 {
        let others = self.slots.iter().enumerate().filter(|&(other, _)| Some(other) != number);
        others.fold(self.queue.bound(), |least, (_, slot)| least.min(slot.status.bound))
    }

    /// Takes in a worker's findings and its waiting nodes.
    fn collect(&mut self, number: usize) {
        let Some(worker) = &mut self.slots[number].worker else { return };
        worker.sub.count_work();
        self.exchange.visit(number, &mut worker.sub);
        self.lost_bound = self.lost_bound.min(worker.tree.nodes.lost_bound);
        self.slots[number].hand_in(&mut self.queue);
    }

    /// Ends the run if the driver has something to decide.
    fn review(&mut self, number: usize) {
        let Some(worker) = &self.slots[number].worker else { return };
        let background_work = self.heuristic_workers.background_work;
        let effort = Effort { nodes: self.total(|status| status.opened), work: self.work(), background_work };
        self.is_solved |= !worker.sub.needs_search(self.bound_without(None));
        if self.lost_bound == f64::INFINITY {
            self.restart = self.restart.or_else(|| restart_cause(&worker.tree, &worker.sub, effort));
        }
        self.is_over |= self.is_solved
            || self.restart.is_some()
            || worker.tree.is_unbounded()
            || worker.sub.must_stop()
            || self.left().work == 0
            || self.bytes() > self.limits.bytes;
    }

    /// Adds the other tree workers, once the first has finished the root.
    ///
    /// There is one more than threads, so that a fast thread need not wait for a slow one. But a callback that workers
    /// invoke is promised one `thread()` for each thread.
    fn add_workers(&mut self) {
        let count = self.job.settings.threads + usize::from(!self.job.contexts.restricts());
        let [WorkerSlot { worker: Some(first), .. }] = &mut self.slots[..] else { return };
        if first.tree.root_work().is_some() {
            first.tree.nodes.id_step = count as u64;
            let others: Vec<_> = (1..count).map(|number| first.sibling(number)).collect();
            others.iter().for_each(|worker| self.exchange.join(&worker.sub));
            self.slots.extend(others.into_iter().map(WorkerSlot::new));
        }
    }

    /// Starts a slice for each tree worker that has none and can get nodes, beginning with one that has just `worked`.
    fn start_slices(&mut self, worked: usize) {
        if self.is_over {
            return;
        }
        let due = self.show_to_heuristic_workers(worked);
        self.add_workers();
        let count = self.slots.len();
        let mut free: Vec<usize> = (worked..worked + count).map(|number| number % count).collect();
        free.retain(|&number| self.slots[number].worker.is_some());
        if free.len() > 1 && self.slots[worked].useful_nodes(&self.queue, free.len()) < free.len() {
            free.iter().for_each(|&number| self.slots[number].give_up_plunge(&mut self.queue));
        }
        let (free_count, mut may_open) = (free.len(), self.left().nodes);
        free.retain(|&number| {
            let slot = &mut self.slots[number];
            let Some(worker) = &mut slot.worker else { return false };
            // A worker that may open no node must not hold the last ones, but may finish one that is open.
            if may_open == 0 && !worker.tree.has_active_node() {
                slot.give_up_plunge(&mut self.queue);
                return false;
            }
            if number != worked {
                self.exchange.visit(number, &mut worker.sub);
            }
            may_open = may_open.saturating_sub(1);
            slot.deal(&mut self.queue, count)
        });
        let is_short_of_nodes = free.len() < free_count;
        free.into_iter().for_each(|number| self.start_slice(number, is_short_of_nodes));
        due.into_iter().for_each(|(number, task)| self.start_task(number, task));
        self.start_further_tasks();
    }

    /// Offers a tree worker's last relaxation, unless its node was pruned. Returns a task that is due.
    fn show_to_heuristic_workers(&mut self, number: usize) -> Option<(usize, HeuristicTask<'a>)> {
        let (work, is_root) = (self.tree_work(), self.slots.len() == 1);
        let worker = self.slots[number].worker.as_mut().filter(|worker| worker.tree.stands_at_open_node())?;
        if is_root {
            self.heuristic_workers.look_at(&mut worker.sub, work);
            None
        } else {
            self.heuristic_workers.due_task(&mut worker.sub, work)
        }
    }

    /// The work between the planned ends of two slices.
    fn stagger(&self) -> u64 {
        (self.work() / SLICE_PART).clamp(TURN_WORK, NOTICEABLE_WORK) / self.job.settings.threads as u64
    }

    /// While some worker has no nodes, a slice is a single node, so that its children can be dealt.
    fn start_slice(&mut self, number: usize, is_short_of_nodes: bool) {
        let (left, count, bytes, open_nodes) =
            (self.left(), self.slots.len(), self.bytes(), self.open_nodes());
        let has_reserve = self.slots[number].useful_nodes(&self.queue, RESERVE * count) == RESERVE * count;
        let Some(mut worker) = self.slots[number].worker.take() else { return };
        let TreeWorker { tree, sub } = &mut *worker;
        tree.nodes.bound_of_rest = self.bound_without(Some(number)).min(self.lost_bound);
        tree.nodes.queue.saves_memory = left.is_short_of_memory(bytes);
        tree.runs_node_heuristics =
            self.heuristic_workers.is_empty() && (has_reserve || sub.state.incumbent().is_none());
        sub.state.counters.open_nodes = open_nodes;
        sub.allow_work(left.hard_work);
        let stagger = if is_short_of_nodes { 1 } else { self.stagger() };
        let length = self.timeline.start(WorkerId::Tree(number), &sub.state.clock, stagger);
        let work = if is_short_of_nodes { 1 } else { length.min(left.work.div_ceil(count as u64)) };
        let nodes = left.node_batch(bytes, open_nodes).div_ceil(count as u64);
        self.granted_nodes += nodes;
        self.ready.push_back(TimeSlice::Tree { number, worker, work, nodes });
    }

    /// A task may take a quarter of a thread's share of the work that is left, so that a limit is passed by little.
    fn start_task(&mut self, number: usize, mut task: HeuristicTask<'a>) {
        task.sub.allow_work(self.left().work / (4 * self.job.settings.threads as u64));
        let work = self.timeline.start(WorkerId::Heuristics(number), &task.sub.state.clock, self.stagger());
        self.ready.push_front(TimeSlice::Heuristics { number, task: Box::new(task), work });
    }

    /// How far a cancelled task got depends on the speed of the threads, so nothing of it is kept.
    fn end_task(&mut self, number: usize, mut task: HeuristicTask<'a>) {
        if !self.job.stop.cancel.load(Ordering::Relaxed) {
            let result = task.hand_in(&mut self.exchange).and_then(|()| self.report_progress(&task.sub));
            self.note(result);
            self.heuristic_workers.take_back(number, task);
            self.is_over |= self.left().work == 0 || self.job.stop.is_due();
            self.start_further_tasks();
        }
    }

    fn start_further_tasks(&mut self) {
        while !self.is_over && self.has_busy_tree_worker() {
            // Near a limit no time is spare: a tree worker's long step may need all the work that is left.
            let is_spare = self.timeline.has_free_thread()
                && self.left().work > self.work() + self.heuristic_workers.spare_work;
            let Some((number, task)) =
                self.heuristic_workers.further_task(&self.exchange, self.tree_work(), is_spare)
            else {
                return;
            };
            self.start_task(number, task);
        }
    }
}
