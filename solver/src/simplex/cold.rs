//! A solve with no useful basis to start from, and when the interior point method gets its turn.
//!
//! On one thread it takes over once the simplex has had a share of what it is expected to cost. With a second thread
//! the two race. The one that needs less counted work wins, so every run is the same.

use std::sync::atomic::{AtomicU64, Ordering};

use super::data::Simplex;
use super::solve::{Budget, Verdict};
use crate::interior::NormalEquations;

/// The work that the simplex gets before the interior point method is looked at.
const FIRST_TURN: u64 = 100_000_000;
/// A guess at the iterations of the interior point method, and at the pushes of its crossover for each row.
const ITERATIONS: u64 = 30;
const PUSHES_PER_ROW: f64 = 0.5;
/// On one thread, the simplex first gets this share of that work.
const HEAD_START: f64 = 0.5;
/// Ordering the equations cannot be interrupted, so it may take about a second.
const MAX_ANALYSIS_WORK: u64 = 600_000_000;
/// The method may take this much memory, unless the user allows less.
const MAX_BYTES: usize = 1 << 31;

/// What a cold solve may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColdOptions {
    pub threads: usize,
    /// In bytes.
    pub memory_limit: Option<usize>,
    pub allows_interior_point: bool,
}

/// How far one cold solve has come. The simplex must not be changed between its calls.
pub(crate) struct ColdSolve {
    options: ColdOptions,
    stage: Stage,
    /// The simplex's count of work at which the stage ends.
    stage_end: u64,
}

enum Stage {
    NotBegun,
    /// The cost of the interior point method is not known yet.
    Unexamined,
    Waiting(Box<NormalEquations>),
    /// The interior point method has had its turn, or gets none.
    SimplexAlone,
}

impl ColdSolve {
    pub fn new(options: ColdOptions) -> Self {
        ColdSolve { options, stage: Stage::NotBegun, stage_end: 0 }
    }

    /// Solves like [`Simplex::solve`], by whichever method is faster.
    #[allow(dead_code)]
    pub fn run(&mut self, simplex: &mut Simplex, budget: Budget, cutoff: f64) -> Verdict {
        self.run_for(u64::MAX, simplex, budget, cutoff)
    }

    /// Pauses with [`Verdict::Stopped`] after about so much work, and goes on at the next call. The interior point
    /// method does not pause: only `budget` stops it.
    pub fn run_for(&mut self, work: u64, simplex: &mut Simplex, budget: Budget, cutoff: f64) -> Verdict {
        let pause = budget.last_work.min(simplex.work.saturating_add(work));
        loop {
            if simplex.work >= self.stage_end {
                match self.next_stage(simplex, budget, cutoff) {
                    Verdict::Stopped => {}
                    verdict => return verdict,
                }
            }
            let verdict = simplex.resume(Budget { last_work: pause.min(self.stage_end), ..budget }, cutoff);
            if verdict != Verdict::Stopped || simplex.work >= pause || budget.stop.is_due() {
                return verdict;
            }
        }
    }

    /// [`Verdict::Stopped`] if the simplex is to go on.
    fn next_stage(&mut self, simplex: &mut Simplex, budget: Budget, cutoff: f64) -> Verdict {
        self.stage_end = u64::MAX;
        match std::mem::replace(&mut self.stage, Stage::SimplexAlone) {
            Stage::NotBegun if self.options.allows_interior_point => {
                (self.stage, self.stage_end) = (Stage::Unexamined, simplex.work + FIRST_TURN);
            }
            Stage::Unexamined => self.examine(simplex),
            Stage::Waiting(mut equations) => {
                let method = if self.options.threads > 1 { race } else { take_over };
                return method(simplex, &mut equations, budget, cutoff);
            }
            Stage::NotBegun | Stage::SimplexAlone => {}
        }
        Verdict::Stopped
    }

    fn examine(&mut self, simplex: &mut Simplex) {
        let analysis = NormalEquations::analysis_work(simplex.bounded_lp());
        if analysis > MAX_ANALYSIS_WORK {
            return;
        }
        if simplex.work < 2 * analysis {
            (self.stage, self.stage_end) = (Stage::Unexamined, 2 * analysis);
            return;
        }
        let bytes = self.options.memory_limit.map_or(MAX_BYTES, |limit| limit.min(MAX_BYTES));
        if let Some(equations) = NormalEquations::new(simplex.bounded_lp(), bytes) {
            let share = if self.options.threads > 1 { 0.0 } else { HEAD_START };
            self.stage_end = (share * expected_work(simplex, &equations)) as u64;
            self.stage = Stage::Waiting(Box::new(equations));
        }
        simplex.work += analysis;
    }
}

fn expected_work(simplex: &Simplex, equations: &NormalEquations) -> f64 {
    let pivot_work = simplex.work as f64 / simplex.iterations.max(1) as f64;
    (ITERATIONS * equations.iteration_work) as f64 + PUSHES_PER_ROW * simplex.row_count() as f64 * pivot_work
}

fn take_over(simplex: &mut Simplex, equations: &mut NormalEquations, budget: Budget, _: f64) -> Verdict {
    let before = simplex.snapshot();
    let verdict = simplex.solve_from_interior(equations, budget, |_| true);
    verdict.filter(|&verdict| verdict != Verdict::Failed).unwrap_or_else(|| {
        simplex.restore(&before);
        Verdict::Stopped
    })
}

fn race(simplex: &mut Simplex, equations: &mut NormalEquations, budget: Budget, cutoff: f64) -> Verdict {
    let (mut rival, finish_line) = (simplex.clone(), AtomicU64::new(u64::MAX));
    let goes_on = |work: u64| work <= finish_line.load(Ordering::SeqCst);
    let finish = |runner: &Simplex, verdict: Option<Verdict>| {
        verdict
            .filter(|&verdict| verdict != Verdict::Failed)
            .inspect(|_| _ = finish_line.fetch_min(runner.work, Ordering::SeqCst))
    };
    let (own, other) = std::thread::scope(|scope| {
        let other = std::thread::Builder::new().spawn_scoped(scope, || {
            let verdict = rival.solve_from_interior(equations, budget, goes_on);
            finish(&rival, verdict)
        });
        let verdict = simplex.resume_while(budget, cutoff, goes_on);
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
