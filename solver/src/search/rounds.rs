//! How the rounds of cuts at one node have gone, which decides whether another is worth its time.

use std::sync::Arc;

use crate::cuts::Cut;
use crate::subproblem::Subproblem;
use crate::tolerance::FEASIBILITY;
use crate::trace::CutSource;

/// A round *stalls* if `gain <= LEAST_PROGRESS * min(gain of all rounds, cutoff - objective)`: a hundred more like it would
/// not do as much again, nor close the gap. The separators rest after `MAX_STALLS` in a row, since one or two are often
/// followed by a gain. They go on if a better incumbent then shows one of those to be no stall.
const LEAST_PROGRESS: f64 = 0.01;
const MAX_STALLS: usize = 3;
/// The callback knows the problem better, so its cuts go on for longer, but not for ever.
const MAX_CALLBACK_STALLS: usize = 30;
const MAX_CALLBACK_ROUNDS: usize = 1000;
/// Where many vertices tie, the bound moves only once all are cut off. So a round with no gain is part of a *plateau*, and no
/// stall, if `sparse cuts >= clamp(PLATEAU_SHARE * fractional variables, 1, PLATEAU_CUTS)` and `work < PLATEAU_WORK`.
const PLATEAU_SHARE: f64 = 0.2;
const PLATEAU_CUTS: f64 = 80.0;
const PLATEAU_WORK: u64 = 200_000_000;
/// Most of what cuts can gain comes in the first rounds, and a sub-MIP has no others. After them, cuts that outnumber the rows
/// must have gained `WORTHWHILE_SHARE * min(gap, WORTHWHILE_SHARE * |first objective|)`. The second term is for a poor
/// incumbent.
pub(super) const TRIAL_ROUNDS: usize = 5;
const WORTHWHILE_SHARE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Rounds {
    stalls: usize,
    /// The greatest gain of a round since the last that was no stall.
    best_gain: f64,
    /// Before all cuts, those from before a restart included.
    pub first_objective: f64,
    last_objective: f64,
    /// The last round's cuts that cost the relaxation about as much as a row does.
    sparse_cuts: usize,
    had_many_cuts: bool,
    /// The rounds of the current plateau.
    pub plateau: usize,
    /// Whether the callback has ended the loop.
    pub were_left: bool,
}

impl Rounds {
    pub fn have_stalled(&self) -> bool {
        self.stalls >= MAX_STALLS
    }

    pub fn allow_callback(&self, round: usize) -> bool {
        !self.were_left && self.stalls < MAX_CALLBACK_STALLS && round < MAX_CALLBACK_ROUNDS
    }

    pub fn note_cuts(&mut self, sub: &Subproblem, cuts: &[Arc<Cut>]) {
        let problem = &sub.space.problem;
        let is_sparse = |cut: &&Arc<Cut>| match cut.source {
            CutSource::Mir | CutSource::Cover | CutSource::FlowCover => true,
            CutSource::Gomory => cut.line().len() * problem.row_count() <= problem.rows.nonzeros(),
            _ => false,
        };
        self.sparse_cuts = cuts.iter().filter(is_sparse).count();
    }

    /// Looks at the relaxation that was solved after so many rounds.
    pub fn note_progress(&mut self, sub: &Subproblem, round: usize) {
        let objective = sub.lp.simplex.objective();
        let wanted = (PLATEAU_SHARE * sub.fractional().len() as f64).clamp(1.0, PLATEAU_CUTS);
        let has_many_cuts = self.sparse_cuts as f64 >= wanted;
        if round == 0 {
            (self.first_objective, self.last_objective) = (objective, objective);
        }
        self.best_gain = self.best_gain.max(objective - self.last_objective);
        let least_gain =
            LEAST_PROGRESS * (objective - self.first_objective).min(sub.cutoff() - objective).max(0.0);
        if round == 0 || self.best_gain > least_gain + FEASIBILITY {
            (self.stalls, self.plateau, self.best_gain) = (0, 0, 0.0);
        } else if has_many_cuts && sub.work() < PLATEAU_WORK {
            self.plateau += 1;
        } else {
            (self.stalls, self.plateau) = (self.stalls + 1, 0);
        }
        self.had_many_cuts |= has_many_cuts;
        self.last_objective = objective;
    }

    /// Whether the engine's cuts outnumber the rows, and have closed little of the gap.
    pub fn are_poor_bargain(&self, sub: &Subproblem, round: usize) -> bool {
        let gap = (sub.cutoff() - self.first_objective).min(WORTHWHILE_SHARE * self.first_objective.abs());
        round >= TRIAL_ROUNDS
            && !self.had_many_cuts
            && self.last_objective - self.first_objective < WORTHWHILE_SHARE * gap
            && sub.lp.cuts().filter(|cut| !cut.is_from_callback()).count() > sub.space.problem.row_count()
    }
}
