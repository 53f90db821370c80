//! A first relaxation on which the simplex is slow, and when the interior point method gets its turn.
//!
//! On one thread it takes over once the simplex has had a share of what it is expected to cost. With a second thread
//! the two race. The one that needs less counted work wins, so every run is the same.

use std::sync::atomic::{AtomicU64, Ordering};

use super::current::Subproblem;
use crate::interior::NormalEquations;
use crate::settings::Feature;
use crate::simplex::{Budget, Simplex, Verdict};

/// A guess at the iterations of the interior point method, and at the pushes of its crossover for each row.
const ITERATIONS: u64 = 30;
const PUSHES_PER_ROW: f64 = 0.5;
/// On one thread, the simplex first gets this share of that work.
const HEAD_START: f64 = 0.5;
/// Ordering the equations cannot be interrupted, so it may take about a second.
const MAX_ANALYSIS_WORK: u64 = 600_000_000;
/// The method may take this much memory, unless the user allows less.
const MAX_BYTES: usize = 1 << 31;

/// What is known of the interior point method on one relaxation.
#[derive(Default)]
pub(crate) enum LargeLp {
    #[default]
    Unexamined,
    /// It is due when the simplex has had this much work.
    Waiting(Box<NormalEquations>, u64),
    /// It has had its turn, or gets none.
    Over,
}

impl LargeLp {
    /// The work that the simplex gets before the next [`LargeLp::take_turn`].
    pub fn patience(&self, sub: &Subproblem) -> u64 {
        match self {
            LargeLp::Unexamined => sub.lp.simplex.work,
            LargeLp::Waiting(_, due) => due.saturating_sub(sub.lp.simplex.work),
            LargeLp::Over => u64::MAX,
        }
    }

    /// Solves the relaxation if the method is due. Otherwise, and if it fails, the simplex can resume.
    pub fn take_turn(&mut self, sub: &mut Subproblem) -> Verdict {
        let (settings, simplex) = (sub.job.settings, &mut sub.lp.simplex);
        if let LargeLp::Unexamined = self {
            let analysis = NormalEquations::analysis_work(simplex.bounded_lp());
            if !settings.uses(Feature::InteriorPoint) || analysis > MAX_ANALYSIS_WORK {
                *self = LargeLp::Over;
            } else if 2 * analysis <= simplex.work {
                let bytes = settings.memory_limit.map_or(MAX_BYTES, |limit| limit.min(MAX_BYTES));
                *self =
                    NormalEquations::new(simplex.bounded_lp(), bytes).map_or(LargeLp::Over, |equations| {
                        let due = if settings.threads > 1 {
                            0.0
                        } else {
                            HEAD_START * expected_work(simplex, &equations)
                        };
                        LargeLp::Waiting(Box::new(equations), due as u64)
                    });
                sub.extra_work += analysis;
            }
        }
        match std::mem::replace(self, LargeLp::Over) {
            LargeLp::Waiting(mut equations, due) if simplex.work >= due => {
                let method = if settings.threads > 1 { race } else { take_over };
                sub.solve_lp_by(u64::MAX, |simplex, budget, cutoff| {
                    method(simplex, &mut equations, budget, cutoff)
                })
            }
            waiting => {
                *self = waiting;
                Verdict::Stopped
            }
        }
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
