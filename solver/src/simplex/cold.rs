//! A solve with no useful basis to start from: of the problem or its dual, by the simplex or the interior point method.
//!
//! Which method is faster shows only by trying. The cost of the interior point method can be foreseen, so the simplex goes
//! first, for as long as it seems to have less than that left to do. If the method then takes twice as long as foreseen, the
//! two take turns. So the solve never costs more than a few times what the better method would alone. With a second thread
//! the two race. All this goes by counted work, so every run is the same.

use std::sync::atomic::{AtomicU64, Ordering};

use super::data::Simplex;
use super::dual_problem::DualProblem;
use super::propagation::ImpliedBounds;
use super::solve::{Budget, Verdict};
use crate::clock::{BRIEF_WORK, LONG_WORK};
use crate::interior::{InteriorPoint, NormalEquations, Progress};
use crate::settings::{Feature, Settings};

/// With fewer rows, the simplex is done before a presolved problem or the dual one is built.
pub(crate) const FEW_ROWS: usize = 100;
/// The iterations that the interior point method usually takes, with its crossover counted as a few more.
const ITERATIONS: u64 = 30;
/// The fewest pivots that the simplex is taken to need for each infeasible row. That allows for pivots growing dearer.
const PIVOTS_PER_ROW: u64 = 3;
/// The analysis of the normal equations may well be wasted. So the simplex must have had this many times its work, and seem
/// to need this many times as much again: the method itself is hardly ever cheaper.
const WORK_PER_ANALYSIS: u64 = 4;
/// The memory that the method may take, unless the user allows less. A factor of that size is too slow anyway.
const MAX_BYTES: usize = 1 << 31;

/// What a cold solve may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColdOptions {
    pub threads: usize,
    /// In bytes.
    pub memory_limit: Option<usize>,
    pub allows_interior_point: bool,
}

impl ColdOptions {
    pub fn of(settings: &Settings) -> Self {
        ColdOptions {
            threads: settings.threads,
            memory_limit: settings.memory_limit,
            allows_interior_point: settings.uses(Feature::InteriorPoint),
        }
    }
}

/// How far one cold solve has come. A change to the problem between its calls may waste what it has done.
pub(crate) struct ColdSolve {
    options: ColdOptions,
    implied: ImpliedBounds,
    /// What comes when the simplex's turn is over.
    next: Next,
    /// The simplex's count of work when the solve began, and when its turn is over.
    start: u64,
    end_of_turn: u64,
    /// What the simplex has done in this turn, over all its pauses.
    turn_work: u64,
    turn_pivots: u64,
    /// The infeasible rows after the simplex's last turn, and the work that they would take at that turn's pace.
    infeasible: Option<u64>,
    forecast: u64,
    /// The shape of the problem that `next` is for.
    shape: (usize, usize, usize),
}

enum Next {
    Beginning,
    /// The solve of the dual problem, which has a choice of methods of its own.
    Dual(Box<(DualProblem, ColdSolve)>),
    /// The analysis of the normal equations, which tells what the interior point method will cost.
    Analysis,
    /// A look at how much the simplex has left to do.
    Look(Box<InteriorPoint>),
    InteriorPoint(Box<InteriorPoint>),
    Nothing,
}

impl ColdSolve {
    pub fn new(options: ColdOptions) -> Self {
        ColdSolve {
            options,
            implied: ImpliedBounds::default(),
            next: Next::Beginning,
            start: 0,
            end_of_turn: 0,
            turn_work: 0,
            turn_pivots: 0,
            infeasible: None,
            forecast: 0,
            shape: (0, 0, 0),
        }
    }

    /// Solves like [`Simplex::solve`], but pauses with [`Verdict::Stopped`] after about so much work, and goes on at the
    /// next call. A crossover and a race do not pause: only `budget` stops them.
    pub fn run_for(&mut self, work: u64, simplex: &mut Simplex, budget: Budget, cutoff: f64) -> Verdict {
        let pause = budget.last_work.min(simplex.work.saturating_add(work));
        loop {
            let verdict = if simplex.work < self.end_of_turn {
                let (work, iterations) = (simplex.work, simplex.iterations);
                let verdict = simplex.resume(
                    &mut self.implied,
                    Budget { last_work: pause.min(self.end_of_turn), ..budget },
                    cutoff,
                );
                self.turn_work += simplex.work - work;
                self.turn_pivots += simplex.iterations - iterations;
                if simplex.work >= self.end_of_turn {
                    self.note_pace(simplex);
                }
                verdict
            } else {
                self.go_on(simplex, budget, pause, cutoff)
            };
            if verdict != Verdict::Stopped || simplex.work >= pause || budget.stop.is_due() {
                return verdict;
            }
        }
    }

    /// Does what is next. [`Verdict::Stopped`] if the solve is not over.
    fn go_on(&mut self, simplex: &mut Simplex, budget: Budget, pause: u64, cutoff: f64) -> Verdict {
        self.end_of_turn = u64::MAX;
        // What was prepared for a problem of another shape is of no use.
        if std::mem::replace(&mut self.shape, simplex.shape()) != simplex.shape() {
            self.next = Next::Beginning;
        }
        match std::mem::replace(&mut self.next, Next::Nothing) {
            Next::Beginning => self.begin(simplex),
            Next::Dual(dual) => self.solve_dual(simplex, dual, budget, pause),
            Next::Analysis => self.analyse(simplex),
            Next::Look(method) => self.look(simplex, method),
            Next::InteriorPoint(method) if self.options.threads > 1 => {
                return race(simplex, std::mem::take(&mut self.implied), *method, budget, cutoff);
            }
            Next::InteriorPoint(method) => return self.take_turn(simplex, method, budget, pause),
            Next::Nothing => {}
        }
        Verdict::Stopped
    }

    fn begin(&mut self, simplex: &mut Simplex) {
        let is_large =
            simplex.row_count() >= FEW_ROWS && !simplex.has_far_bounds && simplex.has_logical_basis();
        let Some(mut dual) = is_large.then(|| DualProblem::new(simplex.bounded_lp())).flatten() else {
            return self.give_first_turn(simplex);
        };
        let mut solve = ColdSolve::new(self.options);
        solve.shape = dual.simplex.shape();
        dual.simplex.work = simplex.work;
        solve.give_first_turn(&mut dual.simplex);
        simplex.work = dual.simplex.work;
        (self.next, self.end_of_turn) = (Next::Dual(Box::new((dual, solve))), 0);
    }

    fn give_first_turn(&mut self, simplex: &mut Simplex) {
        self.implied =
            if simplex.has_logical_basis() { simplex.implied_bounds() } else { ImpliedBounds::default() };
        self.start = simplex.work;
        (self.next, self.end_of_turn) = if self.options.allows_interior_point {
            (Next::Analysis, self.start + BRIEF_WORK)
        } else {
            (Next::Nothing, u64::MAX)
        };
    }

    /// An optimal dual gives the simplex its basis. With any other end, the simplex must find its own proof.
    fn solve_dual(
        &mut self,
        simplex: &mut Simplex,
        mut both: Box<(DualProblem, ColdSolve)>,
        budget: Budget,
        pause: u64,
    ) {
        let (dual, solve) = &mut *both;
        // The two share their counts, so that one budget serves both.
        (dual.simplex.work, dual.simplex.iterations) = (simplex.work, simplex.iterations);
        let verdict =
            solve.run_for(pause.saturating_sub(simplex.work), &mut dual.simplex, budget, f64::INFINITY);
        (simplex.work, simplex.iterations) = (dual.simplex.work, dual.simplex.iterations);
        if verdict == Verdict::Stopped {
            (self.next, self.end_of_turn) = (Next::Dual(both), 0);
            return;
        }
        if verdict == Verdict::Optimal {
            simplex.set_places(&dual.primal_places(simplex.bounded_lp()));
        }
        self.give_first_turn(simplex);
    }

    fn analyse(&mut self, simplex: &mut Simplex) {
        let analysis = NormalEquations::analysis_work(simplex.bounded_lp());
        // Ordering the equations cannot be interrupted.
        if analysis > LONG_WORK {
            return;
        }
        let due = WORK_PER_ANALYSIS * analysis;
        if simplex.work < self.start + due || self.work_left(simplex) < WORK_PER_ANALYSIS * due {
            (self.next, self.end_of_turn) = (Next::Analysis, self.next_look(simplex).max(self.start + due));
            return;
        }
        let bytes = self.options.memory_limit.map_or(MAX_BYTES, |limit| limit.min(MAX_BYTES));
        let equations = NormalEquations::new(simplex.bounded_lp(), bytes);
        simplex.work += analysis;
        if let Some(equations) = equations {
            self.look(simplex, Box::new(InteriorPoint::new(equations)));
        }
    }

    /// On one thread, the simplex goes on while it has less left to do than the interior point method would take.
    fn look(&mut self, simplex: &Simplex, method: Box<InteriorPoint>) {
        let expected = ITERATIONS * method.iteration_work();
        (self.next, self.end_of_turn) = if self.work_left(simplex) < expected && self.options.threads <= 1 {
            (Next::Look(method), self.next_look(simplex).min(self.start + 2 * expected))
        } else {
            (Next::InteriorPoint(method), 0)
        };
    }

    /// After a turn. Each row that is still infeasible is taken to need
    /// `pivots / fall in infeasible rows` more. That is noisy while a solve is young, so it is held between `PIVOTS_PER_ROW` and
    /// `PIVOTS_PER_ROW + log2(2 * work so far / BRIEF_WORK)`.
    fn note_pace(&mut self, simplex: &Simplex) {
        let (work, pivots) =
            (std::mem::take(&mut self.turn_work), std::mem::take(&mut self.turn_pivots).max(1));
        let infeasible = simplex.state.basic.iter().filter(|basic| basic.excess() > 0.0).count() as u64;
        let fall =
            self.infeasible.replace(infeasible).map_or(pivots, |before| before.saturating_sub(infeasible));
        let doublings = u64::from((2 * (simplex.work - self.start) / BRIEF_WORK).max(1).ilog2());
        let pivots_per_row = (pivots / fall.max(1)).clamp(PIVOTS_PER_ROW, PIVOTS_PER_ROW + doublings);
        self.forecast = (infeasible * pivots_per_row).saturating_mul(work / pivots);
    }

    /// A guess. A solve that stalls with few infeasible rows is taken to need half as much again as it has had.
    fn work_left(&self, simplex: &Simplex) -> u64 {
        self.forecast.max((simplex.work - self.start) / 2)
    }

    /// A pause costs a few pivots, so the next comes when the work has grown by half.
    fn next_look(&self, simplex: &Simplex) -> u64 {
        simplex.work + (simplex.work - self.start) / 2
    }

    fn take_turn(
        &mut self,
        simplex: &mut Simplex,
        mut method: Box<InteriorPoint>,
        budget: Budget,
        pause: u64,
    ) -> Verdict {
        let (each, done) = (method.iteration_work(), method.iterations());
        let end = simplex.work + (2 * ITERATIONS - done % (2 * ITERATIONS)) * each;
        match iterate_while(simplex, &mut method, budget, |work| work < end.min(pause)) {
            Progress::Solved(point) => {
                let before = simplex.snapshot();
                let verdict = simplex.solve_from_interior(point, budget, |_| true);
                if let Some(verdict) = verdict.filter(|&verdict| verdict != Verdict::Failed) {
                    return verdict;
                }
                simplex.restore(&before);
            }
            Progress::Unfinished => {
                let is_paused = (pause..end).contains(&simplex.work);
                self.end_of_turn = if is_paused { 0 } else { simplex.work + ITERATIONS * each };
                self.next = Next::InteriorPoint(method);
            }
            Progress::Failed => {}
        }
        Verdict::Stopped
    }
}

/// Iterates for as long as the budget lasts and `goes_on` accepts the count of work.
fn iterate_while(
    simplex: &mut Simplex,
    method: &mut InteriorPoint,
    budget: Budget,
    goes_on: impl Fn(u64) -> bool,
) -> Progress {
    let each = method.iteration_work();
    while simplex.work + each < budget.last_work && !budget.stop.is_due() && goes_on(simplex.work) {
        simplex.work += each;
        budget.show(simplex.work);
        match method.iterate(simplex.bounded_lp()) {
            Progress::Unfinished => {}
            end => return end,
        }
    }
    Progress::Unfinished
}

fn race(
    simplex: &mut Simplex,
    implied: ImpliedBounds,
    mut method: InteriorPoint,
    budget: Budget,
    cutoff: f64,
) -> Verdict {
    // How far the loser gets depends on the speed of the threads, so neither may move the clock.
    let budget = Budget { clock: None, ..budget };
    let (mut rival, finish_line) = (simplex.clone(), AtomicU64::new(u64::MAX));
    let goes_on = |work: u64| work <= finish_line.load(Ordering::SeqCst);
    let finish = |runner: &Simplex, verdict: Option<Verdict>| {
        verdict
            .filter(|&verdict| verdict != Verdict::Failed)
            .inspect(|_| _ = finish_line.fetch_min(runner.work, Ordering::SeqCst))
    };
    let (own, other) = std::thread::scope(|scope| {
        let other = std::thread::Builder::new().spawn_scoped(scope, || {
            let Progress::Solved(point) = iterate_while(&mut rival, &mut method, budget, goes_on) else {
                return None;
            };
            let verdict = rival.solve_from_interior(point, budget, goes_on);
            finish(&rival, verdict)
        });
        let verdict = simplex.resume_while(implied, budget, cutoff, goes_on);
        finish(simplex, verdict);
        (
            verdict,
            other
                .ok()
                .and_then(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        )
    });
    match other.filter(|_| own.is_none_or(|own| own == Verdict::Failed) || rival.work < simplex.work) {
        Some(verdict) => {
            *simplex = rival;
            verdict
        }
        None => own.unwrap_or(Verdict::Stopped),
    }
}
