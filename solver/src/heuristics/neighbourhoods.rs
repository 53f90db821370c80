//! Large neighbourhood search: a part of the problem, searched by a tree of its own under the same callback.
//!
//! RINS is from Danna, Rothberg and Le Pape (2005), local branching from Fischetti and Lodi (2003), and
//! RENS from Berthold (2014).

use rand::seq::SliceRandom;

use super::view::NodeView;
use crate::Error;
use crate::problem::Problem;
use crate::settings::Feature;
use crate::tolerance::{INTEGRALITY, fractionality, round_down, round_up};
use crate::trace::Origin;

/// What a neighbourhood may take: nodes, and a share of the work so far.
const NODE_LIMIT: u64 = 300;
const WORK_SHARE: f64 = 0.1;
const LEAST_WORK: u64 = 5_000_000;

/// The radius of local branching.
const RADIUS: f64 = 10.0;
/// How far the fixing rate moves after a neighbourhood that was too easy or too hard, and its range.
const RATE_STEP: f64 = 0.1;
const RATE_RANGE: (f64, f64) = (0.3, 0.9);

#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbourhoods {
    /// The share of the integer variables that a neighbourhood fixes. It adapts to how they end.
    fixing_rate: f64,
    /// The objective of the incumbent that local branching last started from.
    last_centre: Option<f64>,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Neighbourhoods { fixing_rate: 0.6, last_centre: None }
    }
}

impl Neighbourhoods {
    /// The kind for the call with this number.
    pub fn choose(&self, view: &NodeView, turn: u32) -> Option<Origin> {
        let best = view.incumbent_objective();
        let is_new_centre = best.is_some() && best != self.last_centre && view.is_in_main_tree();
        let choices = [
            (
                Origin::LocalBranching,
                Feature::LocalBranching,
                is_new_centre && (turn % 4 == 3 || !view.uses(Feature::Rins)),
            ),
            (
                Origin::Rins,
                Feature::Rins,
                best.is_some() && (!turn.is_multiple_of(4) || !view.uses(Feature::Rens)),
            ),
            (Origin::Rens, Feature::Rens, true),
        ];
        choices.into_iter().find(|&(_, feature, is_apt)| is_apt && view.uses(feature)).map(|choice| choice.0)
    }

    /// Searches a neighbourhood of the current relaxation or of the incumbent, within the global bounds.
    pub fn search(&mut self, view: &mut NodeView, kind: Origin, turn: u32) -> Result<(), Error> {
        let (mut problem, guide) = (view.global_problem(), view.incumbent().filter(|_| kind != Origin::Rens));
        let is_open = |var: &usize| !problem.implied[*var] && problem.lower[*var] < problem.upper[*var];
        let open: Vec<usize> = view.space().integers.iter().copied().filter(is_open).collect();
        if let (Origin::LocalBranching, Some(centre)) = (kind, &guide) {
            self.last_centre = view.incumbent_objective();
            add_ball(&mut problem, &open, centre);
        } else if self.dive_to_agreement(view, &open, guide.as_deref())? {
            self.fix_agreeing(view, &mut problem, open, guide.as_deref(), turn);
        } else {
            return Ok(());
        }
        let (solutions, work) = (view.solutions(), LEAST_WORK.max((WORK_SHARE * view.work() as f64) as u64));
        let is_closed = view.search(problem, kind, NODE_LIMIT, work)?;
        if kind != Origin::LocalBranching && view.solutions() == solutions {
            let step = if is_closed { -RATE_STEP } else { RATE_STEP };
            self.fixing_rate = (self.fixing_rate + step).clamp(RATE_RANGE.0, RATE_RANGE.1);
        }
        Ok(())
    }

    /// Fixes what the relaxation and the guide agree on. Without a guide it keeps the roundings of the relaxation.
    fn fix_agreeing(
        &self,
        view: &mut NodeView,
        problem: &mut Problem,
        mut open: Vec<usize>,
        guide: Option<&[f64]>,
        turn: u32,
    ) {
        // Fixing all that agree would leave too little, so a random few are spared.
        let wanted = ((self.fixing_rate + 1.0) / 2.0 * open.len() as f64) as usize;
        if open.iter().filter(|&&var| agrees(view.point(), guide, var)).count() > wanted && turn > 1 {
            open.shuffle(view.rng);
            open.truncate(wanted);
        }
        for var in open.into_iter().filter(|&var| guide.is_none() || agrees(view.point(), guide, var)) {
            problem.lower[var] = problem.lower[var].max(round_down(view.point()[var]));
            problem.upper[var] = problem.upper[var].min(round_up(view.point()[var]));
        }
    }

    /// Fixes variables and solves again until enough of them agree. Returns false if that fails.
    fn dive_to_agreement(
        &self,
        view: &mut NodeView,
        open: &[usize],
        guide: Option<&[f64]>,
    ) -> Result<bool, Error> {
        let target = |var: usize, point: &[f64]| guide.map_or(point[var].round(), |guide| guide[var]);
        loop {
            let mut apart: Vec<usize> =
                open.iter().copied().filter(|&var| !agrees(view.point(), guide, var)).collect();
            if apart.len() as f64 <= (1.0 - self.fixing_rate) * open.len() as f64 {
                return Ok(true);
            }
            apart.retain(|&var| !view.domain().is_fixed(var));
            let distance = |var: usize| (view.point()[var] - target(var, view.point())).abs();
            apart.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let mark = view.domain().mark();
            for &var in apart.iter().take(1 + apart.len() / 8) {
                view.try_fixing(var, target(var, view.point()));
            }
            if view.domain().mark() == mark || !view.complete(Origin::Diving)? {
                return Ok(false);
            }
        }
    }
}

/// Limits how far the variables that the centre has at a bound may move in all.
fn add_ball(problem: &mut Problem, vars: &[usize], centre: &[f64]) {
    let sign = |var: usize| {
        f64::from(centre[var] <= problem.lower[var]) - f64::from(centre[var] >= problem.upper[var])
    };
    let terms: Vec<_> = vars.iter().map(|&var| (var, sign(var))).filter(|term| term.1 != 0.0).collect();
    let limit = RADIUS + terms.iter().map(|&(var, sign)| sign * centre[var]).sum::<f64>();
    problem.push_row(terms, f64::NEG_INFINITY, limit);
}

/// Whether a relaxation's value is the guide's, or without a guide is whole.
fn agrees(point: &[f64], guide: Option<&[f64]>, var: usize) -> bool {
    guide.map_or(fractionality(point[var]), |guide| (guide[var] - point[var]).abs()) <= INTEGRALITY
}
