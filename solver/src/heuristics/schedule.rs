//! When each heuristic runs. A family gets a share of the counted work, which shrinks while it finds nothing.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::completion::completion;
use super::diving::dive;
use super::jump::jump;
use super::neighbourhoods::Neighbourhoods;
use super::rounding::{round_and_propagate, round_by_locks};
use super::view::{NodeView, SubMipSolver};
use crate::Error;
use crate::settings::Feature;
use crate::subproblem::Subproblem;
use crate::trace::Origin;

/// The share of the work that dives get, and that neighbourhoods get, while they fail.
const DIVING_SHARE: f64 = 0.05;
const NEIGHBOURHOOD_SHARE: f64 = 0.1;
/// With no incumbent, dives get this many times their share.
const EAGERNESS: f64 = 4.0;
/// A search that has taken less work than this will be over before a neighbourhood pays.
const LEAST_NEIGHBOURHOOD_WORK: u64 = 10_000_000;
/// Neighbourhoods nest this deep.
const MAX_LEVEL: usize = 2;
/// What a call costs beside its counted work, so that one which does nothing is not due for ever.
const CALL_WORK: u64 = 1000;

/// What one family of heuristics has cost and brought.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    work: u64,
    calls: u32,
    successes: u32,
}

impl Record {
    fn is_due(&self, share: f64, total_work: u64) -> bool {
        let luck = 1.0 + 4.0 * f64::from(self.successes + 1) / f64::from(self.calls + 1);
        (self.work as f64) < share * luck / 2.0 * total_work as f64
    }

    /// Runs a heuristic on this account, and tells it the number of the call.
    fn run(
        &mut self,
        view: &mut NodeView,
        heuristic: impl FnOnce(&mut NodeView, u32) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (work, solutions) = (view.work(), view.solutions());
        view.probe(|view| heuristic(view, self.calls))?;
        self.work += view.work() - work + CALL_WORK;
        self.calls += 1;
        self.successes += u32::from(view.solutions() > solutions);
        Ok(())
    }
}

pub(crate) struct Heuristics {
    rng: ChaCha8Rng,
    solve_sub_mip: SubMipSolver,
    dives: Record,
    searches: Record,
    neighbourhoods: Neighbourhoods,
    /// The incumbents that have had an eager neighbourhood.
    solutions_seen: u64,
    has_had_turn: bool,
}

impl Heuristics {
    pub fn new(sub: &Subproblem, solve_sub_mip: SubMipSolver) -> Self {
        let seed = sub.job.settings.seed ^ (sub.state.counters.iterations << 16) ^ sub.state.thread as u64;
        Heuristics {
            rng: ChaCha8Rng::seed_from_u64(seed),
            solve_sub_mip,
            dives: Record::default(),
            searches: Record::default(),
            neighbourhoods: Neighbourhoods::default(),
            solutions_seen: 0,
            has_had_turn: false,
        }
    }

    /// Keeps what was learnt before a restart. The work is counted afresh.
    pub fn carry_on_from(&mut self, before: &Heuristics) {
        (self.dives, self.searches) =
            (Record { work: 0, ..before.dives }, Record { work: 0, ..before.searches });
        (self.neighbourhoods, self.solutions_seen) = (before.neighbourhoods, before.solutions_seen);
    }

    pub fn begin_node(&mut self) {
        self.has_had_turn = false;
    }

    /// True once for each node: its turn for the costly heuristics.
    pub fn take_turn(&mut self) -> bool {
        !std::mem::replace(&mut self.has_had_turn, true)
    }

    /// Completes the partial solutions that the callback has posted.
    pub fn complete_posted(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        for values in
            if sub.level == 0 { std::mem::take(&mut sub.state.partial_solutions) } else { Vec::new() }
        {
            if !sub.job.stop.is_due()
                && let Some(sub_mip) = completion(sub.job, &values, &[], Origin::Posted)
            {
                sub.extra_work +=
                    sub.with_state(|job, state, _| (self.solve_sub_mip)(job, state, sub_mip))?.work;
            }
        }
        Ok(())
    }

    /// Runs on each solved relaxation, and leaves it as it is.
    pub fn after_relaxation(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        round_by_locks(&mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng))
    }

    /// Runs on the root's solved relaxation, whose bound is `bound`.
    pub fn after_root_cuts(&mut self, sub: &mut Subproblem, bound: f64) -> Result<(), Error> {
        let mut view = NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
        if view.uses(Feature::Rounding) {
            view.probe(round_and_propagate)?;
        }
        if view.incumbent_objective().is_none()
            && view.is_in_main_tree()
            && view.uses(Feature::FeasibilityJump)
        {
            view.probe(jump)?;
        }
        self.after_cuts(sub, bound).map(drop)
    }

    /// Runs what is due on a node's solved relaxation. Returns whether that must be solved again.
    pub fn after_cuts(&mut self, sub: &mut Subproblem, bound: f64) -> Result<bool, Error> {
        let is_open = |sub: &Subproblem| bound <= sub.cutoff && bound < sub.job.goal(&sub.state);
        let share = if sub.state.incumbent().is_none() { EAGERNESS * DIVING_SHARE } else { DIVING_SHARE };
        let dives = sub.uses(Feature::Diving) && is_open(sub) && self.dives.is_due(share, sub.work());
        if dives {
            self.dives.run(&mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng), dive)?;
        }
        let is_worthwhile = sub.level < MAX_LEVEL && sub.work() >= LEAST_NEIGHBOURHOOD_WORK;
        let is_due = is_worthwhile && self.searches.is_due(NEIGHBOURHOOD_SHARE, sub.work());
        if (self.take_eager_turn(sub) || is_due) && is_open(sub) {
            let mut view = NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
            if let Some(kind) = self.neighbourhoods.choose(&view, self.searches.calls) {
                self.searches.run(&mut view, |view, turn| self.neighbourhoods.search(view, kind, turn))?;
                return Ok(true);
            }
        }
        Ok(dives)
    }

    /// True once for each incumbent, if the user wants a neighbourhood of each.
    fn take_eager_turn(&mut self, sub: &Subproblem) -> bool {
        let solutions = sub.state.counters.solutions;
        sub.job.settings.has_eager_neighbourhoods
            && sub.level == 0
            && std::mem::replace(&mut self.solutions_seen, solutions) < solutions
    }
}
