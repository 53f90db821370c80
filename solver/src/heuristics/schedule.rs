//! When each heuristic runs. A family gets a share of the counted work, which shrinks while it finds nothing.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::completion::completion;
use super::diving::dive;
use super::first::{self, Method};
use super::fixing::round_and_propagate;
use super::neighbourhoods::Neighbourhoods;
use super::one_opt::one_opt;
use super::record::Record;
use super::rounding::round_by_locks;
use super::shifting::round_and_shift;
use super::view::{NodeView, SubMipSolver};
use crate::Error;
use crate::settings::Feature;
use crate::simplex::{Simplex, Verdict};
use crate::subproblem::{LargeLp, Subproblem};
use crate::trace::Origin;

/// The share of the work that dives get, and that neighbourhoods get, while they fail.
const DIVING_SHARE: f64 = 0.05;
const NEIGHBOURHOOD_SHARE: f64 = 0.1;
/// While neighbourhoods succeed, they follow one another until they have had this share.
const STREAK_SHARE: f64 = 0.5;
/// With no incumbent, dives get this many times their share.
const EAGERNESS: f64 = 4.0;
/// A search that has taken less work than this will be over before a neighbourhood pays.
const LEAST_NEIGHBOURHOOD_WORK: u64 = 10_000_000;
/// Neighbourhoods nest this deep.
const MAX_LEVEL: usize = 2;
/// The share of the work for shifting, and for the ways to a first solution while there is none.
const SHIFTING_SHARE: f64 = 0.005;
const FIRST_SOLUTION_SHARE: f64 = 0.15;
/// A root that has taken this much work does not make the heuristics wait for its end.
const LONG_ROOT_WORK: u64 = 100_000_000;
/// An attempt at a first solution may take this share of the work so far, or else so much for each entry of the
/// matrix, up to a most.
const ATTEMPT_SHARE: f64 = 0.1;
const ATTEMPT_WORK_PER_ENTRY: u64 = 100;
const ATTEMPT_WORK: u64 = 5_000_000;
/// A scout sees few nodes, so it may dive this often from each.
const SCOUTED_DIVES: usize = 4;

/// The costly heuristics.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Dives,
    FirstSolutions,
    Neighbourhoods,
}

/// Each family with its share of the time that a thread has to spare.
const FAMILIES: [(Family, f64); 3] =
    [(Family::Dives, 0.3), (Family::FirstSolutions, 0.5), (Family::Neighbourhoods, 0.7)];

#[derive(Clone)]
pub(crate) struct Heuristics {
    rng: ChaCha8Rng,
    solve_sub_mip: SubMipSolver,
    dives: Record,
    searches: Record,
    shifts: Record,
    first_solutions: Record,
    next_method: usize,
    /// How many incumbents there had been when the first relaxation was solved, if it was slow. They are poor.
    blind_solutions: Option<u64>,
    /// The incumbents that 1-opt has seen.
    solutions_improved: u64,
    /// The work from which a long root gets its next heuristics.
    next_root_turn: u64,
    neighbourhoods: Neighbourhoods,
    /// The incumbents that have had an eager neighbourhood.
    solutions_seen: u64,
    has_had_turn: bool,
    /// The number of scouts among which the families' shares are divided.
    sharers: u64,
    /// While set, the costly heuristics are left to a scout, or to a later node.
    pub is_resting: bool,
}

impl Heuristics {
    pub fn new(sub: &Subproblem, solve_sub_mip: SubMipSolver) -> Self {
        let seed = sub.job.settings.seed ^ (sub.state.counters.iterations << 16) ^ sub.state.thread as u64;
        Heuristics {
            rng: ChaCha8Rng::seed_from_u64(seed),
            solve_sub_mip,
            dives: Record::default(),
            searches: Record::default(),
            shifts: Record::default(),
            first_solutions: Record::default(),
            next_method: 0,
            blind_solutions: None,
            solutions_improved: sub.state.counters.solutions,
            next_root_turn: LONG_ROOT_WORK,
            neighbourhoods: Neighbourhoods::default(),
            solutions_seen: 0,
            has_had_turn: false,
            sharers: 1,
            is_resting: false,
        }
    }

    /// Keeps what was learnt before a restart. The work is counted afresh.
    pub fn carry_on_from(&mut self, before: &Heuristics) {
        (self.dives, self.searches) = (before.dives.afresh(), before.searches.afresh());
        (self.neighbourhoods, self.solutions_seen) = (before.neighbourhoods.clone(), before.solutions_seen);
        self.blind_solutions = before.blind_solutions;
    }

    /// The schedule of one of so many scouts, which go on from this one and share its accounts.
    pub fn for_scout(&self, number: usize, scouts: usize) -> Self {
        let mut own = Heuristics { is_resting: false, sharers: scouts as u64, ..self.clone() };
        own.rng.set_stream(1 + number as u64);
        own.next_method = (self.next_method + number) % first::AT_A_NODE.len();
        FAMILIES.iter().for_each(|&(family, _)| own.record(family).work /= scouts as u64);
        own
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
        let mut verdict = sub.within(LONG_ROOT_WORK, |sub| sub.solve_lp(u64::MAX));
        let (mut large, mut next_turn) = (LargeLp::default(), 0);
        while verdict == Verdict::Stopped && !sub.must_stop() {
            let work = sub.work();
            if needs_first_solution(sub) && work >= next_turn {
                for method in first::WITHOUT_RELAXATION {
                    self.seek(sub, method, (work / 6).max(LONG_ROOT_WORK / 3))?;
                }
                self.blind_solutions = Some(sub.state.counters.solutions);
                self.improve(sub)?;
                next_turn = sub.work() + 2 * work;
            }
            verdict = large.take_turn(sub);
            if verdict == Verdict::Stopped {
                let until_turn =
                    if needs_first_solution(sub) { next_turn.saturating_sub(sub.work()) } else { u64::MAX };
                let slice = large.patience(sub).min(until_turn);
                verdict = sub.within(slice, |sub| sub.solve_lp_by(u64::MAX, Simplex::resume));
            }
        }
        Ok(verdict)
    }

    /// Tries one way to a first solution, unless there is one by now.
    fn seek(&mut self, sub: &mut Subproblem, (feature, method): Method, work: u64) -> Result<(), Error> {
        if !sub.uses(feature) || !needs_first_solution(sub) || sub.must_stop() {
            return Ok(());
        }
        sub.within(work, |sub| {
            let mut view = NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
            self.first_solutions.run(&mut view, |view, _| view.probe(method))
        })
    }

    /// Whether no relaxation has led to a solution yet.
    fn lacks_solution(&self, sub: &Subproblem) -> bool {
        sub.state.incumbent().is_none() || self.blind_solutions == Some(sub.state.counters.solutions)
    }

    /// Runs on each solved relaxation. Returns whether that must be solved again.
    pub fn after_relaxation(&mut self, sub: &mut Subproblem, is_root: bool) -> Result<bool, Error> {
        let shifts = sub.uses(Feature::Shifting) && self.shifts.is_due(SHIFTING_SHARE, sub.work());
        let mut view = NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
        round_by_locks(&mut view)?;
        if shifts && !view.fractional().is_empty() {
            self.shifts.run(&mut view, |view, _| round_and_shift(view))?;
        }
        self.improve(sub)?;
        let is_long = is_root && sub.level == 0 && sub.work() >= self.next_root_turn;
        if !is_long || !self.lacks_solution(sub) || sub.fractional.is_empty() {
            return Ok(false);
        }
        self.after_root_cuts(sub, sub.lp.simplex.bound())?;
        self.next_root_turn = 2 * sub.work();
        Ok(true)
    }

    /// Gives each new incumbent to 1-opt.
    fn improve(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        if sub.uses(Feature::OneOpt) && self.solutions_improved < sub.state.counters.solutions {
            let lacked = self.lacks_solution(sub);
            one_opt(&mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng))?;
            self.solutions_improved = sub.state.counters.solutions;
            self.blind_solutions = lacked.then_some(self.solutions_improved);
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
        self.after_cuts(sub, bound).map(drop)
    }

    /// Runs what is due on a node's solved relaxation. Returns whether that must be solved again.
    pub fn after_cuts(&mut self, sub: &mut Subproblem, bound: f64) -> Result<bool, Error> {
        let is_open =
            |sub: &Subproblem| bound <= sub.cutoff && bound < sub.job.goal(&sub.state) && !sub.must_stop();
        let (searches, is_resting) = (if sub.level == 0 { usize::MAX } else { 1 }, self.is_resting);
        let has_run =
            self.run_due(sub, [1, first::AT_A_NODE.len(), searches], |sub| !is_resting && is_open(sub))?;
        self.searches.has_just_succeeded = false;
        Ok(has_run)
    }

    /// A scout's shift on a solved relaxation: what is due, until it has done this much work or has a solution to share.
    pub fn scout(&mut self, sub: &mut Subproblem, work: u64) -> Result<(), Error> {
        let (last_work, solutions) = (sub.work() + work, sub.state.counters.solutions);
        let goes_on = |sub: &Subproblem| {
            sub.work() < last_work && sub.state.counters.solutions == solutions && !sub.must_stop()
        };
        self.run_due(sub, [SCOUTED_DIVES, first::AT_A_NODE.len(), usize::MAX], goes_on)?;
        self.improve(sub)
    }

    /// A scout's shift on a thread that has nothing else to do: the family that has had least for its share.
    pub fn scout_in_spare_time(&mut self, sub: &mut Subproblem) -> Result<(), Error> {
        let debts = FAMILIES.map(|(family, share)| {
            let Record { work, spare_work, .. } = *self.record(family);
            let has_luck = family == Family::Neighbourhoods && self.searches.has_just_succeeded;
            (family, if has_luck { 0.0 } else { (work + spare_work) as f64 / share })
        });
        let apt = debts.into_iter().filter(|entry| self.is_apt(entry.0, sub));
        let Some((family, _)) = apt.min_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(()) };
        let before = self.record(family).work;
        self.run(family, sub)?;
        let record = self.record(family);
        record.spare_work += std::mem::replace(&mut record.work, before) - before;
        self.improve(sub)
    }

    /// Whether some family could run.
    pub fn has_any_apt(&self, sub: &Subproblem) -> bool {
        FAMILIES.iter().any(|entry| self.is_apt(entry.0, sub))
    }

    /// Whether some family is behind its share of so much work.
    pub fn has_any_due(&self, sub: &Subproblem, work: u64) -> bool {
        FAMILIES.iter().any(|entry| self.is_due(entry.0, sub, work))
    }

    /// Whether the last neighbourhood has found a solution, and another should follow at once.
    pub fn is_on_streak(&self, work: u64) -> bool {
        self.searches.has_just_succeeded
            && (self.searches.work as f64) < STREAK_SHARE * (work / self.sharers) as f64
    }

    /// Runs each family while it is due, at most so often. Returns whether any has run.
    fn run_due(
        &mut self,
        sub: &mut Subproblem,
        most: [usize; FAMILIES.len()],
        goes_on: impl Fn(&Subproblem) -> bool,
    ) -> Result<bool, Error> {
        let mut has_run = false;
        for (&(family, _), most) in FAMILIES.iter().zip(most) {
            let calls = self.record(family).calls;
            for _ in 0..most {
                if !self.is_due(family, sub, sub.work()) || !goes_on(sub) || sub.domain.is_empty() {
                    break;
                }
                self.run(family, sub)?;
            }
            has_run |= self.record(family).calls > calls;
        }
        Ok(has_run)
    }

    fn record(&mut self, family: Family) -> &mut Record {
        match family {
            Family::Dives => &mut self.dives,
            Family::FirstSolutions => &mut self.first_solutions,
            Family::Neighbourhoods => &mut self.searches,
        }
    }

    fn is_apt(&self, family: Family, sub: &Subproblem) -> bool {
        match family {
            Family::Dives => sub.uses(Feature::Diving),
            Family::FirstSolutions => {
                needs_first_solution(sub) && first::AT_A_NODE.iter().any(|method| sub.uses(method.0))
            }
            Family::Neighbourhoods => sub.level < MAX_LEVEL && self.neighbourhoods.has_apt_kind(sub),
        }
    }

    fn is_due(&self, family: Family, sub: &Subproblem, work: u64) -> bool {
        let own = work / self.sharers;
        let is_behind = match family {
            Family::Dives => {
                let share = if self.lacks_solution(sub) { EAGERNESS * DIVING_SHARE } else { DIVING_SHARE };
                self.dives.is_due(share, own)
            }
            Family::FirstSolutions => self.first_solutions.is_due(FIRST_SOLUTION_SHARE, own),
            Family::Neighbourhoods => {
                let is_eager = sub.job.settings.has_eager_neighbourhoods
                    && sub.level == 0
                    && self.solutions_seen < sub.state.counters.solutions;
                is_eager
                    || sub.tree_work() >= LEAST_NEIGHBOURHOOD_WORK
                        && (self.is_on_streak(work) || self.searches.is_due(NEIGHBOURHOOD_SHARE, own))
            }
        };
        is_behind && self.is_apt(family, sub)
    }

    /// Runs the family's next heuristic.
    fn run(&mut self, family: Family, sub: &mut Subproblem) -> Result<(), Error> {
        match family {
            Family::Dives => {
                let view = &mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
                self.dives.run(view, |view, turn| view.probe(|view| dive(view, turn)))?;
            }
            Family::FirstSolutions => {
                self.seek(sub, first::AT_A_NODE[self.next_method], attempt_work(sub))?;
                self.next_method = (self.next_method + 1) % first::AT_A_NODE.len();
            }
            Family::Neighbourhoods => {
                self.solutions_seen = sub.state.counters.solutions;
                let Some(kind) = self.neighbourhoods.choose(sub) else { return Ok(()) };
                let view = &mut NodeView::new(sub, self.solve_sub_mip, &mut self.rng);
                self.searches.run(view, |view, _| view.probe(|view| kind.search(view)))?;
            }
        }
        Ok(())
    }
}

/// Under a cutoff there may well be no solution, and one that ignores the objective would be of no use.
fn needs_first_solution(sub: &Subproblem) -> bool {
    sub.level == 0
        && sub.state.incumbent().is_none()
        && sub.cutoff == f64::INFINITY
        && !sub.space.integers.is_empty()
}

fn attempt_work(sub: &Subproblem) -> u64 {
    let least = ATTEMPT_WORK.min(ATTEMPT_WORK_PER_ENTRY * sub.space.problem.rows.nonzeros() as u64);
    least.max((ATTEMPT_SHARE * sub.work() as f64) as u64)
}
