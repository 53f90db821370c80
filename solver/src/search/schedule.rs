//! When each heuristic runs. It has a share of the counted work, which shrinks while it finds nothing.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::Error;
use crate::clock::{BRIEF_WORK, TURN_WORK};
use crate::plugin::{Heuristic, NodeView, ProbingView, SubMipSolver, Timing, Turn};
use crate::subproblem::Subproblem;

/// What a call costs beside its counted work, so that one which does nothing is not due for ever.
const CALL_WORK: u64 = 1000;

/// A heuristic, with what it has cost and brought.
struct Entry {
    heuristic: Box<dyn Heuristic>,
    work: u64,
    /// Work in time that was spare. It is not charged to the share.
    spare_work: u64,
    /// How many schedules divide its share between them.
    copies: usize,
    calls: u64,
    successes: u64,
}

impl Entry {
    fn luck(&self) -> f64 {
        0.5 + 2.0 * (self.successes + 1) as f64 / (self.calls + 1) as f64
    }
}

/// The moment at which the costly heuristics run here.
pub(crate) fn costly_timing(sub: &Subproblem) -> Timing {
    if sub.point().is_empty() { Timing::BeforeRelaxation } else { Timing::AfterCuts }
}

pub(crate) struct Schedule {
    entries: Vec<Entry>,
    rng: ChaCha8Rng,
    solve_sub_mip: SubMipSolver,
    /// How many incumbents there had been at the last [`Timing::NewIncumbent`].
    solutions_seen: u64,
}

impl Schedule {
    pub fn new(heuristics: Vec<Box<dyn Heuristic>>, sub: &Subproblem, solve_sub_mip: SubMipSolver) -> Self {
        let entry =
            |heuristic| Entry { heuristic, work: 0, spare_work: 0, copies: 1, calls: 0, successes: 0 };
        let seed = sub.job.settings.seed ^ (sub.state.counters.iterations << 16);
        Schedule {
            entries: heuristics.into_iter().filter(|_| !sub.space.integers.is_empty()).map(entry).collect(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            solve_sub_mip,
            solutions_seen: sub.state.counters.solutions,
        }
    }

    /// A schedule to run beside this one, with other random choices and without the background heuristics.
    pub fn sibling(&self, stream: u64) -> Self {
        let own = self.entries.iter().filter(|entry| !entry.heuristic.is_background());
        let entries = own.map(|entry| Entry { heuristic: entry.heuristic.clone(), work: 0, ..*entry });
        let mut rng = self.rng.clone();
        rng.set_stream(stream);
        Schedule { entries: entries.collect(), rng, ..*self }
    }

    /// Drops all but the heuristics that repeat, which have the large shares.
    pub fn keep_repeating(&mut self) {
        self.entries.retain(|entry| entry.heuristic.repeats());
    }

    /// Divides the shares among so many schedules: those of the heuristics that repeat, and those of the others.
    pub fn divide_shares(&mut self, repeating: usize, others: usize) {
        for entry in &mut self.entries {
            entry.copies = if entry.heuristic.repeats() { repeating } else { others };
        }
    }

    /// Takes over the heuristics that outlast a restart, from the schedule before it.
    pub fn inherit(&mut self, earlier: &Schedule) {
        let lasting = self.entries.iter_mut().filter(|entry| entry.heuristic.outlasts_restart());
        let earlier = earlier.entries.iter().filter(|entry| entry.heuristic.outlasts_restart());
        lasting.zip(earlier).for_each(|(entry, earlier)| entry.heuristic = earlier.heuristic.clone());
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn work(&self) -> u64 {
        self.entries.iter().map(|entry| entry.work).sum()
    }

    pub fn background_work(&self) -> u64 {
        self.entries.iter().filter(|entry| entry.heuristic.is_background()).map(|entry| entry.work).sum()
    }

    /// The part of `work` that this schedule's heuristics have not taken.
    fn search_work(&self, work: u64) -> u64 {
        work.saturating_sub(self.work())
    }

    /// Calls, in their order, the heuristics that are behind their shares of `work`, for as long as the search `goes_on`.
    /// Returns whether any has run.
    pub fn run_due(
        &mut self,
        sub: &mut Subproblem,
        timing: Timing,
        work: u64,
        goes_on: impl Fn(&Subproblem) -> bool,
    ) -> Result<bool, Error> {
        let (first_work, mut has_run) = (sub.work(), false);
        let mut search_work = self.search_work(work);
        // At the other timings the node goes on with its relaxation, so its bounds must stay as they are.
        let propagates = matches!(timing, Timing::AfterCuts | Timing::BeforeRelaxation);
        let mut next = 0;
        while let Some((number, allowance)) = self.first_due(next, sub, timing, search_work)
            && goes_on(sub)
            && (!propagates || sub.domain.propagate())
        {
            self.entries[number].work += self.call(number, sub, search_work, allowance)?;
            search_work = self.search_work(work + sub.work() - first_work);
            next = if self.entries[number].heuristic.repeats() { number } else { number + 1 };
            has_run = true;
        }
        Ok(has_run)
    }

    /// Shows the incumbent to the heuristics that improve one, if it is new.
    pub fn improve(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        if self.solutions_seen < sub.state.counters.solutions {
            self.run_due(sub, Timing::NewIncumbent, sub.work(), |sub| !sub.state.is_closed)?;
            self.solutions_seen = sub.state.counters.solutions;
        }
        Ok(())
    }

    /// Whether [`Schedule::run_due`] would call any of the costly ones here.
    pub fn has_due(&mut self, sub: &mut Subproblem, work: u64) -> bool {
        let search_work = self.search_work(work);
        self.first_due(0, sub, costly_timing(sub), search_work).is_some()
    }

    /// Of the costly heuristics that could run here, the one with the least `work / (share * luck)`, spare work included.
    pub fn neediest(&mut self, sub: &mut Subproblem, work: u64) -> Option<usize> {
        let timing = costly_timing(sub);
        let debts = NodeView::show(sub, self.search_work(work), |node| {
            let debt = |(number, entry): (usize, &mut Entry)| {
                let share = entry.heuristic.share(&node, timing);
                (share > 0.0)
                    .then(|| ((entry.work + entry.spare_work) as f64 / (share * entry.luck()), number))
            };
            self.entries.iter_mut().enumerate().filter_map(debt).collect::<Vec<_>>()
        });
        debts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|least| least.1)
    }

    /// Calls the neediest heuristic, in time that nothing else could use, for as long as that `goes_on`. Returns whether
    /// any has run.
    pub fn run_in_spare_time(
        &mut self,
        sub: &mut Subproblem,
        work: u64,
        goes_on: impl Fn(&Subproblem) -> bool,
    ) -> Result<bool, Error> {
        let mut has_run = false;
        while goes_on(sub)
            && sub.domain.propagate()
            && let Some(number) = self.neediest(sub, work)
        {
            self.entries[number].spare_work += self.call(number, sub, self.search_work(work), TURN_WORK)?;
            sub.add_work(CALL_WORK);
            has_run = true;
        }
        Ok(has_run)
    }

    /// The first heuristic from this number on that is behind its share, and by how much.
    fn first_due(
        &mut self,
        from: usize,
        sub: &mut Subproblem,
        timing: Timing,
        search_work: u64,
    ) -> Option<(usize, u64)> {
        NodeView::show(sub, search_work, |node| {
            self.entries.iter_mut().enumerate().skip(from).find_map(|(number, entry)| {
                let share = Some(entry.heuristic.share(&node, timing)).filter(|&share| share > 0.0)?;
                let factor =
                    if entry.heuristic.is_background() { 1.0 } else { entry.luck() / entry.copies as f64 };
                let owed = share * factor * (1 + search_work) as f64 - entry.work as f64;
                (owed > 0.0).then_some((number, owed as u64))
            })
        })
    }

    /// Returns the work of the call.
    fn call(
        &mut self,
        number: usize,
        sub: &mut Subproblem,
        search_work: u64,
        allowance: u64,
    ) -> Result<u64, Error> {
        let (work, solutions, entry) = (sub.work(), sub.state.counters.solutions, &mut self.entries[number]);
        NodeView::show(sub, search_work, |node| {
            let turn = Turn { allowance, rng: &mut self.rng, solve_sub_mip: self.solve_sub_mip };
            ProbingView::new(node, turn).probe(|node| entry.heuristic.run(node))
        })?;
        entry.calls += 1;
        let has_succeeded = sub.state.counters.solutions > solutions;
        entry.successes += u64::from(has_succeeded);
        // The calls at one node may go on for long, so the user should not have to wait for their end.
        if has_succeeded || sub.work() - work >= BRIEF_WORK {
            sub.report_progress()?;
        }
        Ok(sub.work() - work + CALL_WORK)
    }
}
