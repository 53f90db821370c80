//! When each heuristic runs: before the first relaxation, after each one, after a node's cuts, and on a scout's errand.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::completion::completion;
use super::families::{FAMILIES, Families, Family, attempt_work};
use super::first;
use super::fixing::round_and_propagate;
use super::one_opt::one_opt;
use super::record::Record;
use super::rounding::round_by_locks;
use super::shifting::round_and_shift;
use super::view::{NodeView, SubMipSolver};
use crate::Error;
use crate::settings::Feature;
use crate::simplex::{ColdOptions, ColdSolve, Verdict};
use crate::subproblem::Subproblem;
use crate::trace::Origin;

/// The share of the work for shifting.
const SHIFTING_SHARE: f64 = 0.005;
/// A root that has taken this much work does not make the heuristics wait for its end.
const LONG_ROOT_WORK: u64 = 100_000_000;
/// A scout sees few nodes, so it may dive this often from each.
const SCOUTED_DIVES: usize = 4;

#[derive(Clone)]
pub(crate) struct Heuristics {
    rng: ChaCha8Rng,
    solve_sub_mip: SubMipSolver,
    families: Families,
    shifts: Record,
    /// The incumbents that 1-opt has seen.
    solutions_improved: u64,
    /// The work from which a long root gets its next heuristics.
    next_root_turn: u64,
    has_had_turn: bool,
    /// While set, the costly heuristics are left to a scout, or to a later node.
    pub is_resting: bool,
}

impl Heuristics {
    pub fn new(sub: &Subproblem, solve_sub_mip: SubMipSolver) -> Self {
        let seed = sub.job.settings.seed ^ (sub.state.counters.iterations << 16) ^ sub.state.thread as u64;
        Heuristics {
            rng: ChaCha8Rng::seed_from_u64(seed),
            solve_sub_mip,
            families: Families::new(sub),
            shifts: Record::default(),
            solutions_improved: sub.state.counters.solutions,
            next_root_turn: LONG_ROOT_WORK,
            has_had_turn: false,
            is_resting: false,
        }
    }

    /// Keeps what was learnt before a restart. The work is counted afresh.
    pub fn carry_on_from(&mut self, before: &Heuristics) {
        self.families.carry_on_from(&before.families);
    }

    /// The schedule of one of so many scouts, which go on from this one and share its accounts.
    pub fn for_scout(&self, number: usize, scouts: usize) -> Self {
        let mut own = Heuristics { is_resting: false, ..self.clone() };
        own.rng.set_stream(1 + number as u64);
        own.families.divide(number, scouts);
        own
    }

    /// A copy for an errand. It takes the clause learning along, which is too large to copy.
    pub fn lend(&mut self) -> Self {
        let learning = self.families.learning.lend();
        let mut copy = self.clone();
        copy.families.learning = learning;
        copy
    }

    /// Whether clause learning has a large share of the work.
    pub fn has_flat_objective(&self) -> bool {
        self.families.learning.is_flat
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
                let result = sub.with_state(|job, state, _| (self.solve_sub_mip)(job, state, sub_mip))?;
                sub.add_inner_work(result.work);
            }
        }
        Ok(())
    }

    /// Solves the root's first relaxation. If that is slow, it takes turns with the heuristics that need none, and with
    /// the interior point method.
    pub fn beside_first_relaxation(&mut self, sub: &mut Subproblem) -> Result<Verdict, Error> {
        let mut cold = ColdSolve::new(ColdOptions {
            threads: sub.job.settings.threads,
            memory_limit: sub.job.settings.memory_limit,
            allows_interior_point: sub.uses(Feature::InteriorPoint),
        });
        let mut solve_for = |sub: &mut Subproblem, work: u64| {
            sub.solve_lp_by(u64::MAX, |simplex, budget, cutoff| cold.run_for(work, simplex, budget, cutoff))
        };
        let (mut verdict, mut next_turn) = (solve_for(sub, LONG_ROOT_WORK), 0);
        while verdict == Verdict::Stopped && !sub.must_stop() {
            let work = sub.work();
            if self.families.needs_first_solution(sub) && work >= next_turn {
                for method in first::WITHOUT_RELAXATION {
                    let view = &mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
                    self.families.seek(view, method, (work / 6).max(LONG_ROOT_WORK / 3))?;
                }
                next_turn = sub.work() + 2 * work;
            }
            self.learn_early(sub)?;
            if sub.state.is_closed {
                break;
            }
            if next_turn > 0 {
                self.families.blind_solutions = Some(sub.state.counters.solutions);
                self.improve(sub)?;
            }
            let is_seeking = self.families.needs_first_solution(sub);
            verdict =
                solve_for(sub, if is_seeking { next_turn.saturating_sub(sub.work()) } else { u64::MAX });
        }
        Ok(verdict)
    }

    /// Runs on each solved relaxation. Returns whether that must be solved again.
    pub fn after_relaxation(&mut self, sub: &mut Subproblem, is_root: bool) -> Result<bool, Error> {
        let shifts = sub.uses(Feature::Shifting) && self.shifts.is_due(SHIFTING_SHARE, sub.work());
        let mut view = NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
        round_by_locks(&mut view)?;
        if shifts && !view.fractional().is_empty() {
            self.shifts.run(&mut view, |view, _| round_and_shift(view))?;
        }
        if is_root && !self.is_resting && !sub.fractional.is_empty() {
            self.learn_early(sub)?;
        }
        self.improve(sub)?;
        let is_long = is_root && sub.level == 0 && sub.work() >= self.next_root_turn;
        if !is_long || !self.families.lacks_solution(sub) || sub.fractional.is_empty() {
            return Ok(false);
        }
        self.after_root_cuts(sub, sub.lp_bound())?;
        self.next_root_turn = 2 * sub.work();
        Ok(true)
    }

    /// Where relaxations tell little, clause learning does not wait for the root's cuts.
    fn learn_early(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        let turns = usize::from(self.families.learning.is_flat);
        self.run_due(sub, [0, 0, 0, turns], |sub| !sub.must_stop()).map(drop)
    }

    /// Gives each new incumbent to 1-opt.
    fn improve(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        if sub.uses(Feature::OneOpt) && self.solutions_improved < sub.state.counters.solutions {
            let lacked = self.families.lacks_solution(sub);
            one_opt(&mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng))?;
            self.solutions_improved = sub.state.counters.solutions;
            self.families.blind_solutions = lacked.then_some(self.solutions_improved);
        }
        Ok(())
    }

    /// Runs on the root's solved relaxation, whose bound is `bound`.
    pub fn after_root_cuts(&mut self, sub: &mut Subproblem, bound: f64) -> Result<(), Error> {
        if sub.uses(Feature::Rounding) {
            NodeView::new(sub, self.solve_sub_mip, &mut self.rng).probe(round_and_propagate)?;
        }
        let (feature, jump) = first::JUMP_FROM_RELAXATION;
        if sub.state.incumbent().is_none() && sub.level == 0 && sub.uses(feature) {
            sub.within(attempt_work(sub), |sub| {
                NodeView::new(sub, self.solve_sub_mip, &mut self.rng).probe(jump)
            })?;
        }
        self.run_at_node(sub, bound, |sub| !sub.awaits_restart()).map(drop)
    }

    /// Runs what is due on a node's solved relaxation. Returns whether that must be solved again.
    pub fn after_cuts(&mut self, sub: &mut Subproblem, bound: f64) -> Result<bool, Error> {
        self.run_at_node(sub, bound, |_| true)
    }

    fn run_at_node(
        &mut self,
        sub: &mut Subproblem,
        bound: f64,
        goes_on: impl Fn(&Subproblem) -> bool,
    ) -> Result<bool, Error> {
        let is_open =
            |sub: &Subproblem| !sub.cuts_off(bound) && bound < sub.job.goal(&sub.state) && !sub.must_stop();
        let (searches, is_resting) = (if sub.level == 0 { usize::MAX } else { 1 }, self.is_resting);
        let has_run = self.run_due(sub, [1, first::AT_A_NODE.len(), searches, 1], |sub| {
            !is_resting && is_open(sub) && goes_on(sub)
        })?;
        self.families.record(Family::Neighbourhoods).has_just_succeeded = false;
        Ok(has_run)
    }

    /// A scout's shift on a solved relaxation: what is due, until it has done this much work or has a solution to share.
    pub fn scout(&mut self, sub: &mut Subproblem, work: u64) -> Result<(), Error> {
        let (last_work, solutions) = (sub.work() + work, sub.state.counters.solutions);
        let goes_on = |sub: &Subproblem| {
            sub.work() < last_work && sub.state.counters.solutions == solutions && !sub.must_stop()
        };
        self.run_due(sub, [SCOUTED_DIVES, first::AT_A_NODE.len(), usize::MAX, 1], goes_on)?;
        self.improve(sub)
    }

    /// A scout's shift on a thread that has nothing else to do: the family that has had least for its share.
    pub fn scout_in_spare_time(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        let Some(family) = self.families.neediest(sub) else { return Ok(()) };
        let before = self.families.record(family).work;
        self.families.run(family, &mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng))?;
        let record = self.families.record(family);
        record.spare_work += std::mem::replace(&mut record.work, before) - before;
        self.improve(sub)
    }

    /// Whether some family could run.
    pub fn has_any_apt(&self, sub: &Subproblem) -> bool {
        self.families.neediest(sub).is_some()
    }

    /// Whether some family is behind its share of so much work.
    pub fn has_any_due(&self, sub: &Subproblem, work: u64) -> bool {
        FAMILIES.iter().any(|&family| self.families.is_due(family, sub, work))
    }

    /// Whether the last neighbourhood has found a solution, and another should follow at once.
    pub fn is_on_streak(&self, work: u64) -> bool {
        self.families.is_on_streak(work)
    }

    /// Runs each family while it is due, at most so often. Returns whether any has run.
    fn run_due(
        &mut self,
        sub: &mut Subproblem,
        most: [usize; FAMILIES.len()],
        goes_on: impl Fn(&Subproblem) -> bool,
    ) -> Result<bool, Error> {
        let mut has_run = false;
        for (family, most) in FAMILIES.into_iter().zip(most) {
            let calls = self.families.record(family).calls;
            for _ in 0..most {
                let is_over = sub.domain.is_empty() || sub.state.is_closed;
                if !self.families.is_due(family, sub, sub.shared_work()) || !goes_on(sub) || is_over {
                    break;
                }
                self.families.run(family, &mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng))?;
            }
            has_run |= self.families.record(family).calls > calls;
        }
        Ok(has_run)
    }
}
