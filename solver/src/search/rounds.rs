//! How the rounds of cuts at one node have gone, which decides whether another is worth its time.

use std::sync::Arc;

use crate::cuts::Cut;
use crate::subproblem::Subproblem;
use crate::tolerance::FEASIBILITY;
use crate::trace::CutSource;

/// A round stalls if it adds less than this share to what the rounds so far have gained, and closes less than that
/// share of the gap.
const LEAST_PROGRESS: f64 = 0.002;
const GAP_PROGRESS: f64 = 0.01;
const MAX_STALLS: usize = 3;
/// The callback's cuts go on for longer, but not for ever.
const MAX_CALLBACK_STALLS: usize = 30;
/// Where many vertices tie, the bound moves only once all are cut off. So a round is no stall if it gives cuts like
/// rows for this share of the fractional variables, or else so many, until the root has taken this much work.
const FRUITFUL_SHARE: f64 = 0.2;
const FRUITFUL_CUTS: usize = 80;
const PLATEAU_WORK: u64 = 200_000_000;
/// After so many rounds, cuts that outnumber the rows must have closed this share of the gap. A poor incumbent
/// overstates the gap, so it counts as at most a share of the bound.
const TRIAL_ROUNDS: usize = 4;
const WORTHWHILE_SHARE: f64 = 0.1;
const GUESSED_GAP: f64 = 0.1;

#[derive(Default)]
pub(super) struct Rounds {
    stalls: usize,
    first_objective: f64,
    last_objective: f64,
    /// The last round's cuts that cost the relaxation about as much as a row does.
    row_cuts: usize,
    was_fruitful: bool,
    were_revived: bool,
    /// The fruitful rounds since the bound last moved.
    pub plateau: usize,
    /// Whether the callback has ended the loop.
    pub was_left: bool,
}

impl Rounds {
    pub fn have_stalled(&self) -> bool {
        self.stalls >= MAX_STALLS
    }

    pub fn have_stalled_for_callback(&self) -> bool {
        self.was_left || self.stalls >= MAX_CALLBACK_STALLS
    }

    /// Ends the engine's rounds, unless they have been revived.
    pub fn cut_short(&mut self) {
        if !self.were_revived {
            self.stalls = self.stalls.max(MAX_STALLS);
        }
    }

    /// Allows one more round, after something else has moved the relaxation.
    pub fn revive(&mut self) {
        self.stalls = self.stalls.min(MAX_STALLS - 1);
        (self.last_objective, self.were_revived) = (f64::NEG_INFINITY, true);
    }

    pub fn note_cuts(&mut self, sub: &Subproblem, cuts: &[Arc<Cut>]) {
        let problem = &sub.space.problem;
        let is_like_a_row = |cut: &&Arc<Cut>| match cut.source {
            CutSource::Mir | CutSource::Cover | CutSource::FlowCover => true,
            CutSource::Gomory => cut.line().len() * problem.row_count() <= problem.rows.nonzeros(),
            _ => false,
        };
        self.row_cuts = cuts.iter().filter(is_like_a_row).count();
    }

    /// Looks at the relaxation that was solved after so many rounds.
    pub fn note_progress(&mut self, sub: &Subproblem, round: usize) {
        let objective = sub.lp.simplex.objective();
        let wanted = (FRUITFUL_SHARE * sub.fractional.len() as f64).clamp(1.0, FRUITFUL_CUTS as f64);
        let is_fruitful = self.row_cuts as f64 >= wanted;
        if round == 0 {
            self.first_objective = objective;
        } else if objective - self.last_objective
            > (LEAST_PROGRESS * (objective - self.first_objective))
                .min(GAP_PROGRESS * (sub.cutoff - objective).max(0.0))
                + FEASIBILITY
        {
            if self.last_objective.is_finite() {
                (self.stalls, self.plateau) = (0, 0);
            }
        } else if is_fruitful && sub.work() < PLATEAU_WORK {
            self.plateau += 1;
        } else {
            (self.stalls, self.plateau) = (self.stalls + 1, 0);
        }
        self.was_fruitful |= is_fruitful;
        self.last_objective = objective;
    }

    /// Whether the engine's cuts outnumber the rows, and have closed little of the gap.
    pub fn are_poor_bargain(&self, sub: &Subproblem, round: usize) -> bool {
        let gap = (sub.cutoff - self.first_objective).min(GUESSED_GAP * self.first_objective.abs());
        round >= TRIAL_ROUNDS
            && !self.was_fruitful
            && self.last_objective - self.first_objective < WORTHWHILE_SHARE * gap
            && sub.lp.cuts().filter(|cut| !cut.is_from_callback()).count() > sub.space.problem.row_count()
    }
}
