//! Large neighbourhood search: a part of the problem, searched by a tree of its own under the same callback.
//!
//! RINS is from Danna, Rothberg and Le Pape (2005), local branching from Fischetti and Lodi (2003),
//! RENS from Berthold (2014), and mutation and crossover from Rothberg (2007).

use rand::seq::SliceRandom;

use super::mutation::connected_part;
use super::view::NodeView;
use crate::Error;
use crate::problem::Problem;
use crate::settings::Feature;
use crate::subproblem::Subproblem;
use crate::tolerance::{INTEGRALITY, fractionality, round_down, round_up};
use crate::trace::Origin;

/// What a neighbourhood may take: nodes, and a share of the work so far.
const NODE_LIMIT: u64 = 300;
const WORK_SHARE: f64 = 0.1;
const LEAST_WORK: u64 = 5_000_000;

/// The radius of local branching.
const RADIUS: f64 = 10.0;
/// The free part grows by this factor after a neighbourhood that was too easy, and shrinks after one too hard.
const GROWTH: f64 = 1.3;
const RATE_RANGE: (f64, f64) = (0.3, 0.97);

/// Each kind with its feature, its share of the work before any success, and its first fixing rate.
const KINDS: [(Origin, Feature, f64, f64); 5] = [
    (Origin::Rens, Feature::Rens, 0.4, 0.6),
    (Origin::Rins, Feature::Rins, 1.0, 0.6),
    (Origin::Mutation, Feature::Mutation, 0.6, 0.8),
    (Origin::Crossover, Feature::Crossover, 0.3, 0.8),
    (Origin::LocalBranching, Feature::LocalBranching, 0.2, 0.0),
];
/// What remains of a kind's credit for its successes after each call of it.
const MEMORY: f64 = 0.8;

/// One kind of neighbourhood, and how it has done.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    origin: Origin,
    feature: Feature,
    share: f64,
    credit: f64,
    /// Its work, each part divided by the weight that it had then. The kind with the least goes next.
    debt: f64,
    calls: u32,
    /// The share of the integer variables that it fixes. It adapts to how the searches end.
    fixing_rate: f64,
    /// The objective of the incumbent that it last started from.
    last_centre: Option<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Neighbourhoods([Kind; KINDS.len()]);

impl Default for Neighbourhoods {
    fn default() -> Self {
        Neighbourhoods(KINDS.map(|(origin, feature, share, fixing_rate)| Kind {
            origin,
            feature,
            share,
            credit: 0.0,
            debt: 0.0,
            calls: 0,
            fixing_rate,
            last_centre: None,
        }))
    }
}

impl Neighbourhoods {
    /// Among the kinds that could run, the one that is most behind its share of the work.
    pub fn choose(&mut self, sub: &Subproblem) -> Option<&mut Kind> {
        let least = self.0.iter().filter(|kind| kind.is_apt(sub)).map(|kind| kind.debt).reduce(f64::min)?;
        // A kind saves up nothing while it cannot run.
        self.0.iter_mut().for_each(|kind| kind.debt = (kind.debt - least).max(0.0));
        self.0.iter_mut().find(|kind| kind.debt == 0.0 && kind.is_apt(sub))
    }

    pub fn has_apt_kind(&self, sub: &Subproblem) -> bool {
        self.0.iter().any(|kind| kind.is_apt(sub))
    }
}

impl Kind {
    fn is_apt(&self, sub: &Subproblem) -> bool {
        let best = sub.state.incumbent().map(|incumbent| incumbent.objective);
        let is_new_centre = best.is_some() && best != self.last_centre && sub.level == 0;
        sub.uses(self.feature)
            && match self.origin {
                Origin::Rens => true,
                Origin::Rins => best.is_some(),
                Origin::Mutation => best.is_some() && sub.level == 0,
                Origin::Crossover => is_new_centre && sub.state.displaced.is_some(),
                _ => is_new_centre,
            }
    }

    /// Searches a neighbourhood of the current relaxation or of the incumbent, within the global bounds.
    pub fn search(&mut self, view: &mut NodeView) -> Result<(), Error> {
        let (solutions, before) = (view.solutions(), view.work());
        self.last_centre = view.incumbent_objective();
        let work = LEAST_WORK.max((WORK_SHARE * view.tree_work() as f64) as u64);
        if let Some(problem) = view.within(work, |view| self.restriction(view))? {
            let solutions = view.solutions();
            let is_closed = view.search(problem, self.origin, NODE_LIMIT, work)?;
            if view.solutions() == solutions {
                let free = (1.0 - self.fixing_rate) * if is_closed { GROWTH } else { 1.0 / GROWTH };
                self.fixing_rate = (1.0 - free).clamp(RATE_RANGE.0, RATE_RANGE.1);
            }
        }
        self.credit = MEMORY * self.credit + f64::from(view.solutions() > solutions);
        self.debt += (1 + view.work() - before) as f64 / (self.share + self.credit);
        self.calls += 1;
        Ok(())
    }

    fn restriction(&self, view: &mut NodeView) -> Result<Option<Problem>, Error> {
        let (mut problem, guide) =
            (view.global_problem(), view.incumbent().filter(|_| self.origin != Origin::Rens));
        let is_open = |var: &usize| !problem.implied[*var] && problem.lower[*var] < problem.upper[*var];
        let open: Vec<usize> = view.space().integers.iter().copied().filter(is_open).collect();
        match (self.origin, &guide) {
            (Origin::LocalBranching, Some(centre)) => add_ball(&mut problem, &open, centre),
            (Origin::Mutation | Origin::Crossover, Some(centre)) => {
                self.fix_far_part(view, &mut problem, &open, centre)
            }
            _ if self.dive_to_agreement(view, &open, guide.as_deref())? => {
                self.fix_agreeing(view, &mut problem, open, guide.as_deref())
            }
            _ => return Ok(None),
        }
        Ok(Some(problem))
    }

    /// Holds all but a part at the incumbent. The part begins where a relaxation, or the incumbent before, differs.
    fn fix_far_part(&self, view: &mut NodeView, problem: &mut Problem, open: &[usize], centre: &[f64]) {
        let earlier = (self.origin == Origin::Crossover).then(|| view.earlier_incumbent()).flatten();
        let mut seeds = open.to_vec();
        seeds.shuffle(view.rng);
        let differs = |var: usize| !agrees(earlier.as_deref().unwrap_or(view.point()), Some(centre), var);
        seeds.sort_by_key(|&var| differs(var));
        let mut count = ((1.0 - self.fixing_rate) * open.len() as f64).ceil() as usize;
        let crossed: Vec<bool> = (0..centre.len()).map(|var| earlier.is_some() && differs(var)).collect();
        count = count.saturating_sub(open.iter().filter(|&&var| crossed[var]).count());
        let counts = |var: usize| problem.integer[var] && !problem.implied[var] && !crossed[var];
        let is_free = connected_part(problem, seeds, counts, count, view.rng);
        for &var in open.iter().filter(|&&var| !is_free[var] && !crossed[var]) {
            let value = centre[var].round().clamp(problem.lower[var], problem.upper[var]);
            (problem.lower[var], problem.upper[var]) = (value, value);
        }
    }

    /// Fixes what the relaxation and the guide agree on. Without a guide it keeps the roundings of the relaxation.
    fn fix_agreeing(
        &self,
        view: &mut NodeView,
        problem: &mut Problem,
        mut open: Vec<usize>,
        guide: Option<&[f64]>,
    ) {
        // Fixing all that agree would leave too little, so a random few are spared.
        let wanted = ((self.fixing_rate + 1.0) / 2.0 * open.len() as f64) as usize;
        if open.iter().filter(|&&var| agrees(view.point(), guide, var)).count() > wanted && self.calls > 0 {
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
