//! The second stages at a trial point, solved only as far as the caller needs: on-demand accuracy (Wolf, Fábián, Koberstein
//! and Suhl 2014).
//!
//! Each scenario has a cut, and so a lower bound on its loss. The bounds are raised step by step, each dearer than the last,
//! until they show that the point misses its target or until they are exact:
//!
//! 1. the cuts that the scenario has kept from earlier points;
//! 2. under fixed recourse, the duals of the mean of each cell of neighbours, with ever smaller cells;
//! 3. the relaxations of the scenarios in the tail, and then of the others;
//! 4. the integer second stages whose relaxation was fractional, the worst first.

use rayon::prelude::*;

use crate::stochastic::affine::{Affine, Trial};
use crate::stochastic::error::Halt;
use crate::stochastic::job::Job;
use crate::stochastic::second_stage::{Lanes, Recourse, SecondStage, solve_integer};

/// Each scenario keeps as many cuts as fit into these bytes for all, at least one and at most [`MAX_KEPT`].
const KEPT_BYTES: usize = 32 << 20;
const MAX_KEPT: usize = 8;
/// Each size of cell is this many times smaller than the last, so that all coarser ones together cost little.
const CELL_RATIO: usize = 8;
/// A smaller cell saves too little against solving its scenarios.
const MIN_CELL: usize = 4;
/// The integer second stages are solved in batches that start at this size, and double.
const FIRST_BATCH: usize = 4;
/// A cut replaces the best one only if it is higher by more than round-off.
const ROUND_OFF: f64 = 1e-12;

/// How good a scenario's bound is at the trial.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Accuracy {
    Bound,
    /// It is the optimum of a fractional relaxation.
    Relaxed,
    Exact,
}

/// What is known of one scenario's loss.
#[derive(Clone)]
struct Loss {
    /// The highest at the trial is first, and the one that was so longest ago is last.
    cuts: Vec<Affine>,
    /// The value of the first.
    bound: f64,
    accuracy: Accuracy,
}

impl Loss {
    fn move_to(&mut self, trial: &Trial) {
        let values = self.cuts.iter().map(|cut| cut.at(trial)).enumerate();
        let (best, bound) =
            values.fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best });
        if best > 0 {
            self.cuts[..=best].rotate_right(1);
        }
        (self.bound, self.accuracy) = (bound, Accuracy::Bound);
    }

    fn offer(&mut self, cut: Affine, trial: &Trial, most: usize) {
        let value = cut.at(trial);
        if value - ROUND_OFF * value.abs() > self.bound {
            self.cuts.truncate(most - 1);
            self.cuts.reserve_exact(1);
            self.cuts.insert(0, cut);
            self.bound = value;
        }
    }
}

/// Why the oracle has stopped.
pub(super) enum Verdict {
    /// Each of these functions is positive at the trial, and at no first stage that is feasible.
    Infeasible(Vec<Affine>),
    /// The bounds alone put the recourse above the target.
    MissesTarget,
    /// The bounds are the losses: those of the relaxations, or the true ones, whichever was asked for.
    Solved,
}

pub(super) struct Oracle<'a> {
    job: &'a Job<'a>,
    /// Made at the first trial.
    lanes: Option<Lanes<'a>>,
    losses: Vec<Loss>,
    trial: Trial,
    /// The size of the cells that are next, at this trial.
    cell: usize,
    can_share_duals: bool,
    most_cuts: usize,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        let (program, count) = (job.program, job.scenarios.len());
        let unknown = Loss { cuts: Vec::new(), bound: f64::NEG_INFINITY, accuracy: Accuracy::Bound };
        let cut_bytes = size_of::<Affine>() + size_of::<f64>() * program.links.len();
        Self {
            job,
            lanes: None,
            losses: vec![unknown; count],
            trial: Trial::point(Vec::new()),
            cell: 0,
            can_share_duals: program.has_fixed_recourse() && program.distribution.is_finite(),
            most_cuts: (KEPT_BYTES / (count * cut_bytes)).clamp(1, MAX_KEPT),
        }
    }

    /// Each scenario's bound at the trial.
    pub(super) fn bounds(&self) -> Vec<f64> {
        self.losses.iter().map(|loss| loss.bound).collect()
    }

    /// The cut that gives a scenario's bound. Each has one after any verdict but `Infeasible`.
    pub(super) fn cut(&self, scenario: usize) -> &Affine {
        &self.losses[scenario].cuts[0]
    }

    pub(super) fn trial(&self) -> &Trial {
        &self.trial
    }

    fn misses(&self, target: f64) -> bool {
        target < f64::INFINITY
            && self.losses.iter().all(|loss| !loss.cuts.is_empty())
            && self.losses.iter().any(|loss| loss.accuracy != Accuracy::Exact)
            && self.job.measure.recourse(&self.bounds()) > target
    }

    /// Raises the bounds until the recourse is above the target, or all relaxations are solved. It goes on where it was if
    /// the trial is the last one.
    pub(super) fn relax(&mut self, trial: &Trial, target: f64) -> Result<Verdict, Halt> {
        if self.lanes.is_none() || self.trial != *trial {
            let lanes = match &mut self.lanes {
                Some(lanes) => lanes,
                none => none.insert(Lanes::new(self.job, trial)?),
            };
            (self.trial, self.cell) = (trial.clone(), if self.can_share_duals { lanes.length } else { 0 });
            self.losses.par_iter_mut().with_min_len(lanes.length).for_each(|loss| loss.move_to(trial));
            self.job.counters().trial_points += 1;
        }
        while self.losses.iter().any(|loss| loss.accuracy == Accuracy::Bound) {
            if self.misses(target) {
                return Ok(Verdict::MissesTarget);
            }
            let proofs = if self.cell >= MIN_CELL && target < f64::INFINITY {
                self.solve_cells()?
            } else {
                self.solve_next()?
            };
            if !proofs.is_empty() {
                return Ok(Verdict::Infeasible(proofs));
            }
        }
        Ok(Verdict::Solved)
    }

    /// Runs all lanes. Each stops at its first proof of infeasibility.
    fn run_lanes(
        &mut self,
        work: impl Fn(&mut SecondStage<'a>, usize, &mut [Loss]) -> Result<Option<Affine>, Halt> + Sync,
    ) -> Result<Vec<Affine>, Halt> {
        let Some(lanes) = &mut self.lanes else { return Ok(Vec::new()) };
        Ok(lanes.map(&self.trial, &mut self.losses, work)?.into_iter().flatten().collect())
    }

    /// A first stage that suits all scenarios of a cell suits their mean, so a proof against the mean is a valid cut too.
    fn solve_cells(&mut self) -> Result<Vec<Affine>, Halt> {
        let (scenarios, trial, size, most) =
            (&self.job.scenarios, self.trial.clone(), self.cell, self.most_cuts);
        self.cell = size.div_ceil(CELL_RATIO);
        self.run_lanes(|stage, first, losses| {
            for (first, cell) in (first..).step_by(size).zip(losses.chunks_mut(size)) {
                let cut_for = match stage.solve(scenarios.mean(first..first + cell.len()))? {
                    Recourse::Cost(cut) => stage.share_duals(cut),
                    Recourse::Infeasible(proof) => return Ok(Some(proof)),
                    Recourse::Unbounded => return Err(Halt::Unbounded),
                };
                for (scenario, loss) in (first..).zip(cell) {
                    loss.offer(cut_for(&scenarios.values(scenario)), &trial, most);
                }
            }
            Ok(None)
        })
    }

    /// Solves the relaxations of the tail if any is left, and else all others.
    fn solve_next(&mut self) -> Result<Vec<Affine>, Halt> {
        let (scenarios, trial, most) = (&self.job.scenarios, self.trial.clone(), self.most_cuts);
        let is_open = |loss: &Loss| loss.accuracy == Accuracy::Bound;
        let mut in_tail = vec![false; self.losses.len()];
        if let Some(tail) = self.job.measure.tail() {
            for (scenario, _) in tail.worst_subset(&self.bounds()) {
                in_tail[scenario] = is_open(&self.losses[scenario]);
            }
        }
        let takes_all = !in_tail.contains(&true);
        self.cell = 0;
        self.run_lanes(|stage, first, losses| {
            for (scenario, loss) in (first..)
                .zip(losses)
                .filter(|(scenario, loss)| is_open(loss) && (takes_all || in_tail[*scenario]))
            {
                match stage.solve(scenarios.values(scenario))? {
                    Recourse::Cost(cut) => loss.offer(cut, &trial, most),
                    Recourse::Infeasible(proof) => return Ok(Some(proof)),
                    Recourse::Unbounded => return Err(Halt::Unbounded),
                }
                loss.accuracy = if stage.is_whole() { Accuracy::Exact } else { Accuracy::Relaxed };
            }
            Ok(None)
        })
    }

    /// Goes on from the solved relaxations at a binary point, until the recourse is above the target or exact.
    ///
    /// An integer L-shaped cut (Laporte and Louveaux 1993) adds to a scenario's cut what that lacks at this point, times
    /// `1 - distance`. At any other binary point the sum is at most the cut that it was made from, and so is valid.
    pub(super) fn solve_integer(&mut self, target: f64) -> Result<Verdict, Halt> {
        let mut open: Vec<usize> = (0..self.losses.len())
            .filter(|&scenario| self.losses[scenario].accuracy != Accuracy::Exact)
            .collect();
        open.sort_by(|&a, &b| self.losses[b].bound.total_cmp(&self.losses[a].bound));
        let (peak, mut done) = (Affine::peak_at(&self.trial.x), 0);
        while done < open.len() {
            if self.misses(target) {
                return Ok(Verdict::MissesTarget);
            }
            let batch = &open[done..open.len().min(done + done.max(FIRST_BATCH))];
            let costs: Result<Vec<f64>, Halt> =
                batch.par_iter().map(|&scenario| solve_integer(self.job, scenario, &self.trial.x)).collect();
            for (&scenario, cost) in batch.iter().zip(costs?) {
                let loss = &mut self.losses[scenario];
                if cost.is_infinite() {
                    return if cost > 0.0 {
                        Ok(Verdict::Infeasible(vec![peak]))
                    } else {
                        Err(Halt::Unbounded)
                    };
                }
                let cut = Affine::sum(peak.slope.len(), [(1.0, &loss.cuts[0]), (cost - loss.bound, &peak)]);
                loss.offer(cut, &self.trial, self.most_cuts);
                loss.accuracy = Accuracy::Exact;
            }
            done += batch.len();
        }
        Ok(Verdict::Solved)
    }
}
