//! When each heuristic runs. It has a share of the counted work, which shrinks while it finds nothing.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::Error;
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
    calls: u64,
    successes: u64,
}

pub(crate) struct Schedule {
    entries: Vec<Entry>,
    rng: ChaCha8Rng,
    solve_sub_mip: SubMipSolver,
    /// How many incumbents there had been at the last [`Timing::NewIncumbent`].
    solutions_seen: u64,
    /// How many schedules divide the shares between them.
    pub divisor: usize,
}

impl Schedule {
    pub fn new(heuristics: Vec<Box<dyn Heuristic>>, sub: &Subproblem, solve_sub_mip: SubMipSolver) -> Self {
        let entry = |heuristic| Entry { heuristic, work: 0, spare_work: 0, calls: 0, successes: 0 };
        let seed = sub.job.settings.seed ^ (sub.state.counters.iterations << 16);
        Schedule {
            entries: heuristics.into_iter().filter(|_| !sub.space.integers.is_empty()).map(entry).collect(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            solve_sub_mip,
            solutions_seen: sub.state.counters.solutions,
            divisor: 1,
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

    pub fn background_work(&self) -> u64 {
        self.entries.iter().filter(|entry| entry.heuristic.is_background()).map(|entry| entry.work).sum()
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
        let mut search_work = work.saturating_sub(self.background_work());
        // At the other timings the node goes on with its relaxation, so its bounds must stay as they are.
        let propagates = matches!(timing, Timing::AfterCuts | Timing::BeforeRelaxation);
        let mut next = 0;
        while let Some((number, allowance)) = self.first_due(next, sub, timing, search_work)
            && goes_on(sub)
            && (!propagates || sub.domain.propagate())
        {
            self.entries[number].work += self.call(number, sub, search_work, allowance)?;
            search_work = (work + sub.work() - first_work).saturating_sub(self.background_work());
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

    /// Whether [`Schedule::run_due`] would call any after this node's cuts.
    pub fn has_due(&mut self, sub: &mut Subproblem, work: u64) -> bool {
        let search_work = work.saturating_sub(self.background_work());
        self.first_due(0, sub, Timing::AfterCuts, search_work).is_some()
    }

    /// Of the heuristics that could run after this node's cuts, the one with the least `work / share`, spare work included.
    pub fn neediest(&mut self, sub: &mut Subproblem, work: u64) -> Option<usize> {
        let debts = NodeView::show(sub, work, |node| {
            let debt = |(number, entry): (usize, &mut Entry)| {
                let share = entry.heuristic.share(&node, Timing::AfterCuts);
                (share > 0.0).then(|| ((entry.work + entry.spare_work) as f64 / share, number))
            };
            self.entries.iter_mut().enumerate().filter_map(debt).collect::<Vec<_>>()
        });
        debts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|least| least.1)
    }

    /// Calls the neediest heuristic, in time that nothing else could use.
    pub fn run_in_spare_time(&mut self, sub: &mut Subproblem, work: u64) -> Result<(), Error> {
        if let Some(number) = self.neediest(sub, work) {
            self.entries[number].spare_work += self.call(number, sub, work, 0)?;
        }
        Ok(())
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
                let luck = 0.5 + 2.0 * (entry.successes + 1) as f64 / (entry.calls + 1) as f64;
                let factor = if entry.heuristic.is_background() { 1.0 } else { luck / self.divisor as f64 };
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
        entry.successes += u64::from(sub.state.counters.solutions > solutions);
        Ok(sub.work() - work + CALL_WORK)
    }
}
