//! Who takes the next shift and on which nodes, and when a round of the threads is over.
//!
//! Waiting nodes lie in one queue. After a shift, a worker hands in all but its plunge, shares what it has found, and
//! is dealt a few of the best. Shifts are closed in the order of the [`Timetable`], whatever the speed of the threads.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use super::exchange::Exchange;
use super::queue::NodeQueue;
use super::restart::{Cause, RestartRule};
use super::scouts::{Errand, Scouts};
use super::seat::{Seat, is_wanted};
use super::shift::Shift;
use super::timetable::{Member, Timetable};
use super::worker::Worker;
use crate::Error;
use crate::heuristics::SubMipSolver;
use crate::job::Job;

/// The work of a shift. Long shifts cost less to arrange and share later, so they grow with the search.
const LEAST_SHIFT: u64 = 4_000_000;
const MOST_SHIFT: u64 = 48_000_000;
const SHIFTS_TO_DOUBLE: u64 = 120;
/// Where there are no scouts, the others would run dry during a worker's long heuristic. With fewer waiting nodes than
/// this for each worker it waits, unless there is no solution yet.
const RESERVE: usize = 2;
/// An errand may take this part of a thread's share of the work that is left, so that a limit is passed by little.
const ERRAND_PART: u64 = 4;

/// What all threads together may still do in a round, and what ends it early.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub work: u64,
    pub nodes: u64,
    pub restart: RestartRule,
}

#[derive(Default)]
pub(super) struct RoundEnd {
    pub scouted_work: u64,
    pub restart: Option<Cause>,
}

pub(super) struct Dispatcher<'d, 'a> {
    job: &'a Job<'a>,
    solve_sub_mip: SubMipSolver,
    round: Round,
    exchange: &'d mut Exchange,
    scouts: &'d mut Scouts<'a>,
    timetable: Timetable,
    seats: Vec<Seat<'a>>,
    /// The shifts that wait for a thread, and those that wait to be closed.
    ready: VecDeque<Shift<'a>>,
    finished: Vec<(Shift<'a>, Result<(), Error>)>,
    queue: NodeQueue,
    /// The least bound of the nodes that were lost to rounding errors.
    lost_bound: f64,
    is_over: bool,
    /// Whether no node is left to work on.
    is_solved: bool,
    end: RoundEnd,
    error: Option<Error>,
}

impl<'d, 'a> Dispatcher<'d, 'a> {
    pub fn new(
        workers: Vec<Worker<'a>>,
        exchange: &'d mut Exchange,
        scouts: &'d mut Scouts<'a>,
        round: Round,
        solve_sub_mip: SubMipSolver,
    ) -> Self {
        let job = workers[0].sub.job;
        let mut dispatcher = Dispatcher {
            job,
            solve_sub_mip,
            round,
            exchange,
            scouts,
            timetable: Timetable::new(job.settings.threads),
            seats: workers.into_iter().map(Seat::new).collect(),
            ready: VecDeque::new(),
            finished: Vec::new(),
            queue: NodeQueue::new(job.settings.node_order),
            lost_bound: f64::INFINITY,
            is_over: false,
            is_solved: false,
            end: RoundEnd::default(),
            error: None,
        };
        (0..dispatcher.seats.len()).for_each(|number| dispatcher.collect(number));
        dispatcher.start_shifts(0);
        dispatcher
    }

    /// Whether no shift is left, and none will come.
    pub fn has_ended(&self) -> bool {
        self.timetable.members().next().is_none()
    }

    /// A shift for a free thread, if one can start yet.
    pub fn next_shift(&mut self) -> Option<Shift<'a>> {
        while self.ready.is_empty() {
            let member = self.timetable.close_next()?;
            let place = self.finished.iter().position(|entry| entry.0.member() == member)?;
            let (shift, result) = self.finished.swap_remove(place);
            self.error = self.error.take().or(result.err());
            self.is_over |= self.error.is_some();
            match shift {
                Shift::Nodes { number, worker, nodes, .. } => {
                    (self.seats[number].worker, self.round.nodes) = (Some(worker), self.round.nodes + nodes);
                    self.collect(number);
                    self.review(number);
                    self.start_shifts(number);
                }
                Shift::Errand { number, errand, .. } => self.end_errand(number, *errand),
            }
            if (self.is_solved || self.end.restart.is_some()) && !self.has_working_worker() {
                self.job.stop.recall.store(true, Ordering::Relaxed);
            }
        }
        self.ready.pop_front()
    }

    pub fn hand_back(&mut self, shift: Shift<'a>, result: Result<(), Error>) {
        self.timetable.finish(shift.member());
        self.finished.push((shift, result));
    }

    /// Gives the workers back. The first has all that was found, and the waiting nodes.
    pub fn finish(mut self, workers: &mut Vec<Worker<'a>>) -> Result<RoundEnd, Error> {
        self.job.stop.recall.store(false, Ordering::Relaxed);
        workers.extend(self.seats.into_iter().filter_map(|seat| seat.worker).map(|worker| *worker));
        let Worker { sub, tree, heuristics, .. } = &mut workers[0];
        self.exchange.visit(0, sub);
        tree.queue.take_waiting(&mut self.queue);
        if self.end.restart.is_some() {
            tree.leave(sub);
        }
        self.scouts.heuristics().inspect(|learnt| heuristics.carry_on_from(learnt));
        self.error.map_or(Ok(self.end), Err)
    }

    fn has_working_worker(&self) -> bool {
        self.timetable.members().any(|member| matches!(member, Member::Worker(_)))
    }

    /// The work of all workers, and of the scouts' errands that were due.
    fn work(&self) -> u64 {
        self.scouts.work + self.seats.iter().map(|seat| seat.work).sum::<u64>()
    }

    /// Takes in a worker's findings and its waiting nodes.
    fn collect(&mut self, number: usize) {
        let Some(worker) = &mut self.seats[number].worker else { return };
        worker.sub.count_work();
        self.exchange.visit(number, &mut worker.sub);
        self.lost_bound = self.lost_bound.min(worker.tree.lost_bound);
        let (work, nodes) = self.seats[number].hand_in(&mut self.queue);
        self.round.work = self.round.work.saturating_sub(work);
        self.round.nodes -= nodes;
        self.round.restart.nodes += nodes;
    }

    /// Ends the round if the driver has something to decide.
    fn review(&mut self, number: usize) {
        let Some(worker) = &self.seats[number].worker else { return };
        self.is_solved |= !is_wanted(&worker.sub, self.bound_without(None));
        self.end.restart = self.end.restart.or_else(|| self.round.restart.cause(worker));
        self.is_over |= self.is_solved
            || self.end.restart.is_some()
            || worker.unbounded.is_some()
            || self.round.work == 0
            || worker.sub.must_stop();
    }

    /// The least bound of an open node that some worker does not hold.
    fn bound_without(&self, number: Option<usize>) -> f64 {
        let others = self.seats.iter().enumerate().filter(|&(other, _)| Some(other) != number);
        others.fold(self.queue.bound(), |least, (_, seat)| least.min(seat.bound))
    }

    /// Adds the other workers, once the first has finished the root.
    ///
    /// There is one more than threads, so that a fast thread need not wait for a slow one. But a callback that workers
    /// invoke is promised one `thread()` for each thread.
    fn hire(&mut self) {
        let count = self.job.settings.threads + usize::from(!self.job.contexts.restricts());
        let [Seat { worker: Some(first), .. }] = &mut self.seats[..] else { return };
        if first.root.is_none() {
            first.tree.id_step = count as u64;
            let others: Vec<_> =
                (1..count).map(|number| first.colleague(number, self.solve_sub_mip)).collect();
            others.iter().for_each(|worker| self.exchange.join(&worker.sub));
            self.seats.extend(others.into_iter().map(Seat::new));
        }
    }

    /// Starts a shift for each worker that has none and can get nodes, beginning with one that has just `worked`.
    fn start_shifts(&mut self, worked: usize) {
        if self.is_over {
            return;
        }
        let due = self.show_scouts(worked);
        self.hire();
        let count = self.seats.len();
        let mut free: Vec<usize> = (worked..worked + count).map(|number| number % count).collect();
        free.retain(|&number| self.seats[number].worker.is_some());
        if free.len() > 1 && self.seats[worked].wanted_nodes(&self.queue, free.len()) < free.len() {
            free.iter().for_each(|&number| self.seats[number].give_up_plunge(&mut self.queue));
        }
        let free_count = free.len();
        // The root is open already. Any other worker that may open no node must not hold the last ones.
        let may_open = self.round.nodes.max(u64::from(count == 1)).min(free_count as u64);
        for number in free.split_off(may_open as usize) {
            self.seats[number].give_up_plunge(&mut self.queue);
        }
        free.retain(|&number| {
            let seat = &mut self.seats[number];
            if let Some(worker) = seat.worker.as_mut().filter(|_| number != worked) {
                self.exchange.visit(number, &mut worker.sub);
            }
            seat.deal(&mut self.queue, count)
        });
        let is_short_of_nodes = free.len() < free_count;
        free.into_iter().for_each(|number| self.start_shift(number, is_short_of_nodes));
        due.into_iter().for_each(|(number, errand)| self.start_errand(number, errand));
        self.send_scouts_on();
    }

    /// Offers a worker's last relaxation to the scouts, unless its node was pruned. Returns an errand that is due.
    fn show_scouts(&mut self, number: usize) -> Option<(usize, Errand<'a>)> {
        let worker = self.seats[number].worker.as_ref()?;
        if worker.root.is_none() && worker.tree.last_solved.is_none() {
            None
        } else if self.seats.len() == 1 {
            self.scouts.look_at(&worker.sub);
            None
        } else {
            self.scouts.due_errand(&worker.sub, self.work())
        }
    }

    fn stagger(&self) -> u64 {
        let threads = self.job.settings.threads as u64;
        (self.work() / SHIFTS_TO_DOUBLE).clamp(LEAST_SHIFT, MOST_SHIFT) / threads
    }

    /// While some worker has no nodes, a shift is a single node, so that its children can be dealt.
    fn start_shift(&mut self, number: usize, is_short_of_nodes: bool) {
        let foreign_bound = self.bound_without(Some(number)).min(self.lost_bound);
        let open_nodes = self.queue.len() as u64 + self.seats.iter().map(|seat| seat.open_nodes).sum::<u64>();
        let (work, strong_work) = (self.work(), self.seats.iter().map(|seat| seat.strong_work).sum::<u64>());
        let (count, stagger) = (self.seats.len(), if is_short_of_nodes { 1 } else { self.stagger() });
        let seat = &mut self.seats[number];
        let has_reserve = seat.wanted_nodes(&self.queue, RESERVE * count) == RESERVE * count;
        let Some(mut worker) = seat.worker.take() else { return };
        (worker.tree.foreign_bound, worker.sub.state.counters.open_nodes) = (foreign_bound, open_nodes);
        (worker.sub.others_work, worker.brancher.others_strong_work) =
            (work - seat.work, strong_work - seat.strong_work);
        worker.heuristics.is_resting =
            !self.scouts.is_empty() || (worker.sub.state.incumbent().is_some() && !has_reserve);
        worker.sub.last_work = seat.work.saturating_add(self.round.work);
        let length = self.timetable.start(Member::Worker(number), &worker.sub.state.clock, stagger);
        let work = if is_short_of_nodes { 1 } else { length.min(self.round.work.div_ceil(count as u64)) };
        let nodes = self.round.nodes.div_ceil(count as u64);
        self.round.nodes -= nodes;
        self.ready.push_back(Shift::Nodes { number, worker, work, nodes });
    }

    fn start_errand(&mut self, number: usize, mut errand: Errand<'a>) {
        let sub = &mut errand.sub;
        sub.last_work =
            sub.work().saturating_add(self.round.work / (ERRAND_PART * self.job.settings.threads as u64));
        let work = self.timetable.start(Member::Scout(number), &sub.state.clock, self.stagger());
        self.ready.push_back(Shift::Errand { number, errand: Box::new(errand), work });
    }

    /// How far a recalled scout got depends on the speed of the threads, so nothing of it is kept.
    fn end_errand(&mut self, number: usize, errand: Errand<'a>) {
        if self.job.stop.recall.load(Ordering::Relaxed) {
            return self.scouts.recall(number);
        }
        let work = self.scouts.take_back(number, errand, self.exchange);
        self.end.scouted_work += work;
        self.round.work = self.round.work.saturating_sub(work);
        self.is_over |= self.round.work == 0;
        self.send_scouts_on();
    }

    /// Near a limit no work is spare: a worker's long step may need all that is left.
    fn has_spare_time(&self) -> bool {
        self.timetable.has_free_thread() && self.round.work > self.work() + self.end.scouted_work
    }

    fn send_scouts_on(&mut self) {
        while !self.is_over
            && self.has_working_worker()
            && let Some((number, errand)) =
                self.scouts.further_errand(self.exchange, self.work(), self.has_spare_time())
        {
            self.start_errand(number, errand);
        }
    }
}
