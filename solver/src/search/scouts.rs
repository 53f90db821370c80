//! Scouts run the costly heuristics for all workers of a tree, each on a copy of some worker's relaxation.
//!
//! A scout holds no node, so none waits for it, and a search that is over need not wait for it either. It goes out when
//! its schedule says so, and also whenever a thread has no node to work on, as during the root.

use std::sync::Arc;

use super::exchange::Exchange;
use super::worker::Worker;
use crate::Error;
use crate::heuristics::Heuristics;
use crate::job::Job;
use crate::outcome::Counters;
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;

/// The heuristics seldom take more than one thread in so many.
const THREADS_PER_SCOUT: usize = 2;

/// A scout on its way to a thread and back.
pub(super) struct Errand<'a> {
    pub sub: Subproblem<'a>,
    heuristics: Heuristics,
    /// Whether it only fills a thread that would be idle.
    is_spare: bool,
    briefed: Counters,
    /// Whether the relaxation was fractional and under the cutoff.
    was_open: bool,
}

impl Errand<'_> {
    pub fn run(&mut self, work: u64) -> Result<(), Error> {
        let sub = &mut self.sub;
        self.was_open =
            sub.propagate() && sub.solve_lp(u64::MAX) == Verdict::Optimal && !sub.fractional.is_empty();
        let result = match (self.was_open, self.is_spare) {
            (false, _) => Ok(()),
            (true, false) => self.heuristics.scout(sub, work),
            (true, true) => self.heuristics.scout_in_spare_time(sub),
        };
        sub.count_work();
        result
    }
}

struct Scout<'a> {
    /// As it was before the errand that is out, if one is.
    heuristics: Heuristics,
    /// The latest relaxation that it was shown, if that is of use.
    sub: Option<Arc<Subproblem<'a>>>,
    is_out: bool,
}

pub(super) struct Scouts<'a> {
    scouts: Vec<Scout<'a>>,
    /// Of the errands that were due, without clause learning.
    pub work: u64,
}

impl<'a> Scouts<'a> {
    /// There are none under a callback that steers the search: it is promised one `thread()` for each thread, and that
    /// a candidate which it accepts is kept.
    pub fn count(job: &Job) -> usize {
        if job.contexts.restricts() { 0 } else { job.settings.threads / THREADS_PER_SCOUT }
    }

    pub fn new(first: &Worker) -> Self {
        let count = Scouts::count(first.sub.job);
        let scout = |number| Scout {
            heuristics: first.heuristics.for_scout(number, count),
            sub: None,
            is_out: false,
        };
        Scouts { scouts: (0..count).map(scout).collect(), work: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.scouts.is_empty()
    }

    /// What the first scout has learnt about the heuristics.
    pub fn heuristics(&self) -> Option<&Heuristics> {
        self.scouts.first().map(|scout| &scout.heuristics)
    }

    /// Copies a worker's relaxation for errands in spare time.
    pub fn look_at(&mut self, sub: &Subproblem<'a>) {
        let mut copy = None;
        for scout in self.scouts.iter_mut().filter(|scout| scout.heuristics.has_any_apt(sub)) {
            scout.sub = Some(Arc::clone(copy.get_or_insert_with(|| Arc::new(sub.clone()))));
        }
    }

    /// An errand at a worker's relaxation, if one is due after so much work on the tree.
    pub fn due_errand(&mut self, at: &Subproblem<'a>, work: u64) -> Option<(usize, Errand<'a>)> {
        let (number, scout) = self.at_home().find(|entry| entry.1.heuristics.has_any_due(at, work))?;
        Some((number, scout.set_out(at.clone(), false, work)))
    }

    /// An errand at a scout's last relaxation: while its neighbourhoods succeed, or for a thread that would be idle.
    pub fn further_errand(
        &mut self,
        exchange: &Exchange,
        work: u64,
        is_spare: bool,
    ) -> Option<(usize, Errand<'a>)> {
        self.at_home().find_map(|(number, scout)| {
            let sub = scout.sub.take_if(|_| is_spare || scout.heuristics.is_on_streak(work))?;
            let mut sub = Arc::unwrap_or_clone(sub);
            exchange.brief(&mut sub);
            scout.heuristics.has_any_apt(&sub).then(|| (number, scout.set_out(sub, is_spare, work)))
        })
    }

    fn at_home(&mut self) -> impl Iterator<Item = (usize, &mut Scout<'a>)> {
        self.scouts.iter_mut().enumerate().filter(|entry| !entry.1.is_out)
    }

    /// Takes in what an errand has found. Returns its work.
    pub fn take_back(&mut self, number: usize, mut errand: Errand<'a>, exchange: &mut Exchange) -> u64 {
        exchange.debrief(&errand.sub, &errand.briefed);
        for event in errand.sub.state.held_events.take().into_iter().flatten() {
            errand.sub.job.emit(|| event);
        }
        let (work, scout) = (errand.sub.state.counters.work - errand.briefed.work, &mut self.scouts[number]);
        self.work += if errand.is_spare { 0 } else { work - errand.sub.learning_work };
        (scout.heuristics, scout.is_out) = (errand.heuristics, false);
        if errand.was_open && (scout.sub.is_none() || !errand.is_spare) {
            scout.sub = Some(Arc::new(errand.sub));
        }
        work
    }

    /// Forgets an errand.
    pub fn recall(&mut self, number: usize) {
        self.scouts[number].is_out = false;
    }
}

impl<'a> Scout<'a> {
    fn set_out(&mut self, mut sub: Subproblem<'a>, is_spare: bool, work: u64) -> Errand<'a> {
        self.is_out = true;
        sub.pose_as_tree(work);
        (sub.state.clock, sub.state.held_events) = (Arc::default(), Some(Vec::new()));
        let (heuristics, briefed) = (self.heuristics.lend(), sub.state.counters);
        Errand { sub, heuristics, is_spare, briefed, was_open: false }
    }
}
