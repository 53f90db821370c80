//! Adaptive large neighbourhood search (after Hendel 2022): hold most variables, and search the rest.
//!
//! A bandit picks the kind of neighbourhood. Each kind's size moves towards the one that can just be searched to its end with
//! the work of a call. That work is small while calls succeed, and grows while they fail.

mod bandit;
mod clause_search;
mod local_branching;
mod mutation;
mod neighbourhood;
mod rins;

use self::bandit::Bandit;
use self::mutation::{Hold, Shape};
use self::neighbourhood::{Kind, Neighbourhood};
use super::momentum::Momentum;
use super::shares;
use crate::Error;
use crate::clock::{BRIEF_WORK, LONG_WORK, SHORT_SEARCH, TURN_WORK, USUAL_SHARE};
use crate::plugin::{Heuristic, NodeView, ProbingView, SubMipEnd, SubMipResult, Timing};
use crate::settings::Feature;

/// Its share starts to fade after so many calls of the least work have failed: about two for each arm.
const PATIENCE: u64 = 25;

/// What searches a neighbourhood.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Tree,
    ClauseLearning,
}

/// The bandit's arms, each with its prior weight and its first size. The weights follow the gain for each second on models of
/// MIPLIB 2017.
const ARMS: [(Kind, Method, f64, f64); 13] = [
    (Kind::Rins, Method::Tree, 1.0, 0.2),
    (Kind::Mutation(Shape::Stars, Hold::Integers), Method::Tree, 1.0, 0.1),
    (Kind::Mutation(Shape::Connected, Hold::Integers), Method::Tree, 1.0, 0.1),
    (Kind::Mutation(Shape::Scattered, Hold::Support), Method::Tree, 0.7, 0.2),
    (Kind::Mutation(Shape::Window, Hold::Integers), Method::Tree, 0.7, 0.1),
    (Kind::Mutation(Shape::Connected, Hold::Support), Method::Tree, 0.5, 0.2),
    (Kind::Mutation(Shape::Connected, Hold::All), Method::Tree, 0.7, 0.1),
    (Kind::Crossover, Method::Tree, 0.7, 0.1),
    (Kind::Rens, Method::Tree, 0.5, 0.2),
    (Kind::LocalBranching, Method::Tree, 0.1, 0.1),
    (Kind::Mutation(Shape::Stars, Hold::Integers), Method::ClauseLearning, 0.5, 0.2),
    (Kind::Mutation(Shape::Connected, Hold::Integers), Method::ClauseLearning, 0.5, 0.2),
    (Kind::Mutation(Shape::Connected, Hold::Support), Method::ClauseLearning, 0.4, 0.2),
];

#[derive(Clone, Debug)]
pub(crate) struct Lns {
    arms: [(Neighbourhood, Method); ARMS.len()],
    bandit: Bandit,
    momentum: Momentum,
    /// The work of a call, as a multiple of the least.
    effort: f64,
    /// Whether each new incumbent gets a call, and how many there had been at the last.
    is_eager: bool,
    solutions_seen: u64,
}

/// With less, setting up its sub-MIP would take most of a call.
fn least_work(node: &NodeView) -> u64 {
    BRIEF_WORK.max(shares::setup_work(node))
}

impl Lns {
    pub fn new(is_eager: bool) -> Self {
        Lns {
            arms: ARMS.map(|(kind, method, _, size)| (Neighbourhood::new(kind, size), method)),
            bandit: Bandit::new(ARMS.iter().map(|arm| arm.2)),
            momentum: Momentum::default(),
            effort: 1.0,
            is_eager,
            solutions_seen: 0,
        }
    }

    fn applies(&self, arm: usize, node: &NodeView) -> bool {
        let (neighbourhood, method) = &self.arms[arm];
        neighbourhood.applies(node) && (*method == Method::Tree || node.uses(Feature::ClauseLearning))
    }

    /// The work of a usual call: at most a tenth of all so far, and that much while there is no incumbent.
    fn call_work(&mut self, node: &NodeView) -> f64 {
        let least = least_work(node) as f64;
        let most = TURN_WORK.max((node.search_work() + self.momentum.work()) / 10) as f64;
        self.effort = self.effort.min(most / least).max(1.0);
        if node.incumbent_objective().is_some() { self.effort * least } else { most.max(least) }
    }
}

impl Heuristic for Lns {
    fn outlasts_restart(&self) -> bool {
        true
    }

    fn repeats(&self) -> bool {
        true
    }

    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        let is_main = node.sub_mip_depth() == 0;
        if !matches!(timing, Timing::AfterCuts | Timing::BeforeRelaxation)
            || !(0..ARMS.len()).any(|arm| self.applies(arm, node))
        {
            0.0
        } else if self.is_eager && is_main && self.solutions_seen < node.solutions() {
            f64::INFINITY
        } else if node.search_work() < SHORT_SEARCH {
            0.0
        } else if is_main && node.incumbent_objective().is_some() {
            // Where a proof is far off it keeps a large share for good. That grows in slowly, so a short proof does not pay for it.
            let ramp = (node.search_work() as f64 / (2 * LONG_WORK) as f64).min(1.0);
            2.0 * USUAL_SHARE
                + shares::LEADING * ramp * self.momentum.need(node)
                + self.momentum.share(node, PATIENCE * least_work(node))
        } else {
            2.0 * USUAL_SHARE
        }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        self.solutions_seen = node.solutions();
        let is_open = |&var: &usize| {
            !node.problem().implied[var] && node.global_lower()[var] < node.global_upper()[var]
        };
        let open: Vec<usize> = node.integers().iter().copied().filter(is_open).collect();
        let centre = node.incumbent();
        let is_sparse = centre.as_ref().is_some_and(|centre| mutation::is_sparse(node, &open, centre));
        let suits = |arm: &usize| is_sparse || !matches!(ARMS[*arm].0, Kind::Mutation(_, Hold::Support));
        let arms: Vec<usize> = (0..ARMS.len()).filter(|&arm| self.applies(arm, node)).filter(suits).collect();
        let Some(arm) = self.bandit.choose(arms.into_iter()) else { return Ok(()) };

        let (start, before, usual_work) = (node.work(), node.incumbent_objective(), self.call_work(node));
        let (neighbourhood, method) = &mut self.arms[arm];
        let (origin, is_mutation) =
            (neighbourhood.kind.origin(), matches!(neighbourhood.kind, Kind::Mutation(..)));
        // The other kinds have fewer neighbourhoods to draw from, so each should be searched well.
        let work = usual_work as u64 * if is_mutation || before.is_none() { 1 } else { 2 };
        let sub_mip = node.within(work, |node| neighbourhood.sub_mip(node, open, centre.as_deref()))?;
        let search = sub_mip.map(|sub_mip| match (*method, &centre) {
            (Method::ClauseLearning, Some(centre)) => {
                clause_search::search(node, sub_mip, centre, origin, work)
            }
            _ => node.search(sub_mip, origin, u64::MAX, work),
        });
        let call =
            Call { search: search.transpose()?, work, has_succeeded: node.solutions() > self.solutions_seen };
        let spent = 1 + node.work() - start;
        neighbourhood.resize(call.size_steps());
        let gain = before.zip(node.incumbent_objective()).map_or(0.0, |(before, now)| before - now);
        self.bandit.note(arm, gain, spent as f64 / usual_work);
        if let Some(before) = before {
            self.effort *= call.effort_factor(*method, spent);
            self.momentum.note(node, before, spent);
        }
        Ok(())
    }
}

/// What came of a call that was given so much work. It has no search if its neighbourhood could not be made.
struct Call {
    search: Option<SubMipResult>,
    work: u64,
    has_succeeded: bool,
}

impl Call {
    /// How far the neighbourhood should grow, or shrink.
    fn size_steps(&self) -> f64 {
        match self.search.map(|search| (search.end, search.work)) {
            Some((SubMipEnd::Exhausted, used)) if 20 * used < self.work => 1.5,
            Some((SubMipEnd::Exhausted, used)) if 2 * used < self.work => 1.0,
            Some((SubMipEnd::Exhausted, _)) if self.has_succeeded => 0.0,
            Some((SubMipEnd::Exhausted, _)) | None => 0.5,
            Some((SubMipEnd::Stopped, _)) if self.has_succeeded => -0.25,
            Some((SubMipEnd::Stopped, _)) => -1.0,
        }
    }

    /// The work holds steady where about one call in four succeeds. A tree that could not even finish its root needs more in
    /// any case. A failure counts for the share of its work that it has `spent`.
    fn effort_factor(&self, method: Method, spent: u64) -> f64 {
        let is_starved = method == Method::Tree
            && self.search.is_some_and(|search| search.end == SubMipEnd::Stopped && search.nodes <= 1);
        let share = (spent as f64 / self.work as f64).min(1.0);
        match (self.has_succeeded, is_starved) {
            (true, false) => 0.85,
            (true, true) => 1.05,
            (false, false) => 1.0 + 0.06 * share,
            (false, true) => 1.0 + 0.2 * share,
        }
    }
}
