//! Which worker goes on which nodes next, and when a round of the threads is over.
//!
//! Waiting nodes lie in one queue. After a shift, a worker hands in all but its plunge, shares what it has found, and
//! is dealt a few of the best. Shifts are closed in the order of the [`Timetable`], whatever the speed of the threads.

use std::collections::VecDeque;
use std::sync::Arc;

use super::exchange::Exchange;
use super::queue::NodeQueue;
use super::timetable::Timetable;
use super::worker::Worker;
use crate::Error;
use crate::subproblem::Subproblem;

/// The work of a shift. Long shifts cost less to arrange and share later, so they grow with the search.
const LEAST_SHIFT: u64 = 4_000_000;
const MOST_SHIFT: u64 = 48_000_000;
const SHIFTS_TO_DOUBLE: u64 = 40;
/// With fewer waiting nodes than this for each worker, the others would run dry during a long heuristic. It waits then,
/// unless there is no solution yet.
const RESERVE: usize = 2;
/// The least and the most nodes that a worker is dealt: more after it has run out, and otherwise fewer, since the best
/// nodes should not wait in its hands.
const DEALT_NODES: (usize, usize) = (2, 1024);

/// What all workers together may do in a round, and what ends it early. That is told the nodes of the round so far.
#[derive(Clone, Copy)]
pub(super) struct Round<'r> {
    pub work: u64,
    pub nodes: u64,
    pub wants_review: &'r (dyn Fn(&Subproblem, u64) -> bool + Sync),
}

/// A worker on its way to a thread and back.
pub(super) struct Shift<'w, 'a> {
    pub number: usize,
    pub worker: &'w mut Worker<'a>,
    pub work: u64,
    pub nodes: u64,
}

struct Seat<'w, 'a> {
    /// Absent while the shift waits for a thread or runs.
    worker: Option<&'w mut Worker<'a>>,
    failure: Option<Error>,
    /// As the worker last left: the least bound and the number of its nodes, its work, and the nodes that it had opened.
    bound: f64,
    open_nodes: u64,
    work: u64,
    opened: u64,
    /// Its share of the round.
    work_left: u64,
    nodes_left: u64,
    appetite: usize,
}

pub(super) struct Dispatcher<'w, 'a> {
    round: Round<'w>,
    exchange: &'w mut Exchange,
    timetable: Timetable,
    seats: Vec<Seat<'w, 'a>>,
    ready: VecDeque<Shift<'w, 'a>>,
    queue: NodeQueue,
    /// The least bound of the nodes that were lost to rounding errors.
    lost_bound: f64,
    nodes: u64,
    is_over: bool,
    error: Option<Error>,
}

/// Whether a node with this bound has to be worked on.
fn is_wanted(sub: &Subproblem, bound: f64) -> bool {
    !sub.cuts_off(bound) && sub.space.round_bound(bound) < sub.job.goal(&sub.state)
}

impl<'w, 'a> Dispatcher<'w, 'a> {
    pub fn new(workers: &'w mut [Worker<'a>], exchange: &'w mut Exchange, round: Round<'w>) -> Self {
        let (count, queue) = (workers.len() as u64, NodeQueue::new(workers[0].sub.job.settings.node_order));
        let timetable =
            Timetable::new(workers.iter().map(|worker| Arc::clone(&worker.sub.state.clock)).collect());
        let seat = |(number, worker): (u64, &'w mut Worker<'a>)| Seat {
            failure: None,
            bound: worker.tree.queue.bound(),
            open_nodes: 0,
            work: worker.sub.work(),
            opened: worker.tree.opened,
            work_left: round.work.div_ceil(count),
            nodes_left: (round.nodes.saturating_add(count - 1) - number) / count,
            appetite: DEALT_NODES.0,
            worker: Some(worker),
        };
        let (seats, ready) = ((0..).zip(workers).map(seat).collect(), VecDeque::new());
        let lost_bound = f64::INFINITY;
        let mut dispatcher = Dispatcher {
            round,
            exchange,
            timetable,
            seats,
            ready,
            queue,
            lost_bound,
            nodes: 0,
            is_over: false,
            error: None,
        };
        (0..count as usize).for_each(|number| dispatcher.collect(number));
        // A worker that may open no node must not hold the last ones.
        (round.nodes.min(count) as usize..count as usize)
            .for_each(|number| dispatcher.give_up_plunge(number));
        dispatcher.start_shifts(0);
        dispatcher
    }

    /// Whether no shift is left, and none will come.
    pub fn has_ended(&self) -> bool {
        (0..self.seats.len()).all(|number| !self.timetable.is_on_shift(number))
    }

    /// A shift for a free thread, if one can start yet.
    pub fn next_shift(&mut self) -> Option<Shift<'w, 'a>> {
        while self.ready.is_empty() {
            let number = self.timetable.close_next()?;
            self.collect(number);
            self.review(number);
            self.start_shifts(number);
        }
        self.ready.pop_front()
    }

    pub fn hand_back(&mut self, shift: Shift<'w, 'a>, result: Result<(), Error>) {
        let seat = &mut self.seats[shift.number];
        (seat.worker, seat.failure) = (Some(shift.worker), result.err());
        self.timetable.finish(shift.number);
    }

    /// Leaves the first worker with all that was found, and with the waiting nodes.
    pub fn finish(mut self) -> Result<(), Error> {
        if let Some(first) = self.seats[0].worker.take() {
            self.exchange.visit(0, &mut first.sub);
            first.tree.queue.take_waiting(&mut self.queue);
        }
        self.error.map_or(Ok(()), Err)
    }

    /// Takes in a worker's findings and its waiting nodes.
    fn collect(&mut self, number: usize) {
        let seat = &mut self.seats[number];
        let Some(Worker { sub, tree, .. }) = seat.worker.as_deref_mut() else { return };
        sub.count_work();
        self.exchange.visit(number, sub);
        let appetite =
            if is_wanted(sub, tree.queue.bound()) { seat.appetite * 7 / 8 } else { 2 * seat.appetite };
        seat.appetite = appetite.clamp(DEALT_NODES.0, DEALT_NODES.1);
        self.queue.take_waiting(&mut tree.queue);
        let opened = tree.opened - std::mem::replace(&mut seat.opened, tree.opened);
        seat.work_left =
            seat.work_left.saturating_sub(sub.work() - std::mem::replace(&mut seat.work, sub.work()));
        (seat.nodes_left, self.nodes) = (seat.nodes_left - opened, self.nodes + opened);
        (seat.bound, seat.open_nodes) = (tree.queue.bound(), tree.queue.len() as u64);
        self.lost_bound = self.lost_bound.min(tree.lost_bound);
    }

    /// Ends the round if the driver has something to decide.
    fn review(&mut self, number: usize) {
        let bound = self.bound_without(None);
        let seat = &mut self.seats[number];
        self.error = self.error.take().or(seat.failure.take());
        let Some(Worker { sub, unbounded, .. }) = seat.worker.as_deref() else { return };
        self.is_over |= self.error.is_some()
            || unbounded.is_some()
            || seat.work_left == 0
            || seat.nodes_left == 0
            || sub.must_stop()
            || !is_wanted(sub, bound)
            || (self.round.wants_review)(sub, self.nodes);
    }

    /// The least bound of an open node that some worker does not hold.
    fn bound_without(&self, number: Option<usize>) -> f64 {
        let others = self.seats.iter().enumerate().filter(|&(other, _)| Some(other) != number);
        others.fold(self.queue.bound(), |least, (_, seat)| least.min(seat.bound))
    }

    /// Starts a shift for each worker that has none and can get nodes, beginning with one of them.
    fn start_shifts(&mut self, first: usize) {
        let count = self.seats.len();
        let mut free: Vec<usize> = (first..first + count).map(|number| number % count).collect();
        free.retain(|&number| {
            !self.is_over && !self.timetable.is_on_shift(number) && self.seats[number].nodes_left > 0
        });
        if free.len() > 1 && self.wanted_nodes(first, free.len()) < free.len() {
            free.iter().for_each(|&number| self.give_up_plunge(number));
        }
        free.retain(|&number| self.deal(number, first));
        let is_short_of_nodes =
            (0..count).any(|number| !self.timetable.is_on_shift(number) && !free.contains(&number));
        free.into_iter().for_each(|number| self.start_shift(number, is_short_of_nodes));
    }

    /// How many of the waiting nodes a worker that is off its shift would have to work on, up to a most.
    fn wanted_nodes(&self, number: usize, most: usize) -> usize {
        let Some(Worker { sub, .. }) = self.seats[number].worker.as_deref() else { return 0 };
        self.queue.waiting_bounds().take(most).take_while(|&bound| is_wanted(sub, bound)).count()
    }

    fn give_up_plunge(&mut self, number: usize) {
        let seat = &mut self.seats[number];
        if let Some(worker) = &mut seat.worker {
            worker.tree.queue.end_plunge();
            self.queue.take_waiting(&mut worker.tree.queue);
            (seat.bound, seat.open_nodes) = (f64::INFINITY, 0);
        }
    }

    /// Returns whether the worker then has a node to work on. The one that has just `worked` is up to date.
    fn deal(&mut self, number: usize, worked: usize) -> bool {
        if let Some(worker) = self.seats[number].worker.as_mut().filter(|_| number != worked) {
            self.exchange.visit(number, &mut worker.sub);
        }
        let count = self.seats.len();
        let share = self.wanted_nodes(number, count * self.seats[number].appetite).div_ceil(count);
        let seat = &mut self.seats[number];
        let Some(Worker { sub, tree, .. }) = seat.worker.as_deref_mut() else { return false };
        for place in 0..share {
            let node = if place == 0 { self.queue.pop_best() } else { self.queue.pop_preferred() };
            node.into_iter().for_each(|node| tree.queue.push(node));
        }
        (seat.bound, seat.open_nodes) = (tree.queue.bound(), tree.queue.len() as u64);
        is_wanted(sub, seat.bound)
    }

    /// While some worker has no nodes, a shift is a single node, so that its children can be dealt.
    fn start_shift(&mut self, number: usize, is_short_of_nodes: bool) {
        let foreign_bound = self.bound_without(Some(number)).min(self.lost_bound);
        let open_nodes = self.queue.len() as u64 + self.seats.iter().map(|seat| seat.open_nodes).sum::<u64>();
        let work: u64 = self.seats.iter().map(|seat| seat.work).sum();
        let has_reserve = self.wanted_nodes(number, RESERVE * self.seats.len()) == RESERVE * self.seats.len();
        let (count, seat) = (self.seats.len() as u64, &mut self.seats[number]);
        let Some(worker) = seat.worker.take() else { return };
        (worker.tree.foreign_bound, worker.sub.state.counters.open_nodes) = (foreign_bound, open_nodes);
        worker.sub.others_work = work - seat.work;
        worker.heuristics.is_resting = worker.sub.state.incumbent().is_some() && !has_reserve;
        let length =
            (worker.sub.state.counters.work / count / SHIFTS_TO_DOUBLE).clamp(LEAST_SHIFT, MOST_SHIFT);
        let work = self.timetable.start(number, if is_short_of_nodes { 1 } else { length / count });
        self.ready.push_back(Shift {
            number,
            worker,
            work: work.min(seat.work_left),
            nodes: seat.nodes_left,
        });
    }
}
