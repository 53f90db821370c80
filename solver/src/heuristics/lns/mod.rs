//! Large neighbourhood search: a part of the problem, searched by a tree of its own under the same callback.
//!
//! The kinds of neighbourhood take turns, and those that succeed get more of them. Each adapts how much it fixes to how its
//! searches end (after Hendel 2022).

mod local_branching;
mod mutation;
mod rins;

use super::shares;
use crate::Error;
use crate::clock::TURN_WORK;
use crate::plugin::{Heuristic, NodeView, ProbingView, SubMip, SubMipEnd, Timing};
use crate::settings::Feature;
use crate::trace::Origin;

/// One search may take so many nodes, and `max(search work / 10, TURN_WORK)`. A tree that has taken less than twice
/// `TURN_WORK` will be over before a neighbourhood pays.
const NODE_LIMIT: u64 = 300;
/// The free part grows by this factor after a neighbourhood that was too easy, and shrinks after one too hard. So it finds
/// its size in a few calls.
const GROWTH: f64 = 1.3;
/// With less fixed, a neighbourhood is as hard as the whole problem. With more, it holds nothing new.
const FIXING_RATES: (f64, f64) = (0.3, 0.97);
/// What remains of a kind's credit for its successes after each call of it, so that the last five or so count.
const MEMORY: f64 = 0.8;

/// One kind of neighbourhood, and how it has done.
#[derive(Clone, Copy, Debug)]
struct Kind {
    origin: Origin,
    feature: Feature,
    /// Kinds get work in proportion to `weight + credit`.
    weight: f64,
    credit: f64,
    /// Its work, each part divided by that sum as it then was. The kind with the least goes next.
    weighted_work: f64,
    calls: u32,
    /// The share of the integer variables that it fixes.
    fixing_rate: f64,
    /// The objective of the incumbent that it last started from.
    last_centre: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lns {
    kinds: [Kind; 5],
    has_just_succeeded: bool,
    /// Whether every incumbent gets a search, and how many there had been at the last.
    is_eager: bool,
    solutions_seen: u64,
}

impl Lns {
    pub fn new(is_eager: bool) -> Self {
        let kinds = [
            Kind::new(Origin::Rens, Feature::Rens, 0.4, 0.6),
            Kind::new(Origin::Rins, Feature::Rins, 1.0, 0.6),
            Kind::new(Origin::Mutation, Feature::Mutation, 0.6, 0.8),
            Kind::new(Origin::Crossover, Feature::Crossover, 0.3, 0.8),
            Kind::new(Origin::LocalBranching, Feature::LocalBranching, 0.2, 0.0),
        ];
        Lns { kinds, has_just_succeeded: false, is_eager, solutions_seen: 0 }
    }

    /// Among the kinds that could run, the one that is most behind.
    fn choose(&mut self, node: &NodeView) -> Option<&mut Kind> {
        let applicable = self.kinds.iter().filter(|kind| kind.applies(node));
        let least = applicable.map(|kind| kind.weighted_work).reduce(f64::min)?;
        // A kind saves up nothing while it cannot run.
        self.kinds.iter_mut().for_each(|kind| kind.weighted_work = (kind.weighted_work - least).max(0.0));
        self.kinds.iter_mut().find(|kind| kind.weighted_work == 0.0 && kind.applies(node))
    }
}

impl Heuristic for Lns {
    fn repeats(&self) -> bool {
        true
    }

    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        if timing != Timing::AfterCuts || !self.kinds.iter().any(|kind| kind.applies(node)) {
            0.0
        } else if self.is_eager && node.sub_mip_depth() == 0 && self.solutions_seen < node.solutions() {
            f64::INFINITY
        } else if node.search_work() < 2 * TURN_WORK {
            0.0
        } else if self.has_just_succeeded {
            shares::LEADING
        } else {
            shares::USUAL
        }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        self.solutions_seen = node.solutions();
        if let Some(kind) = self.choose(node) {
            kind.search(node)?;
        }
        self.has_just_succeeded = node.solutions() > self.solutions_seen;
        Ok(())
    }
}

impl Kind {
    fn new(origin: Origin, feature: Feature, weight: f64, fixing_rate: f64) -> Self {
        Kind {
            origin,
            feature,
            weight,
            credit: 0.0,
            weighted_work: 0.0,
            calls: 0,
            fixing_rate,
            last_centre: None,
        }
    }

    fn applies(&self, node: &NodeView) -> bool {
        let (best, nesting) = (node.incumbent_objective(), node.sub_mip_depth());
        let is_new_centre = best.is_some() && best != self.last_centre && nesting == 0;
        node.uses(self.feature)
            && match self.origin {
                Origin::Rens => nesting <= 1,
                Origin::Rins => best.is_some() && nesting <= 1,
                Origin::Mutation => best.is_some() && nesting == 0,
                Origin::Crossover => is_new_centre && node.solutions() > 1,
                _ => is_new_centre,
            }
    }

    fn search(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (solutions, before) = (node.solutions(), node.work());
        self.last_centre = node.incumbent_objective();
        let work = TURN_WORK.max(node.search_work() / 10);
        if let Some(sub_mip) = node.within(work, |node| self.neighbourhood(node))? {
            let solutions = node.solutions();
            let end = node.search(sub_mip, self.origin, NODE_LIMIT, work)?;
            if node.solutions() == solutions {
                let free = (1.0 - self.fixing_rate)
                    * if end == SubMipEnd::Exhausted { GROWTH } else { 1.0 / GROWTH };
                self.fixing_rate = (1.0 - free).clamp(FIXING_RATES.0, FIXING_RATES.1);
            }
        }
        self.credit = MEMORY * self.credit + f64::from(node.solutions() > solutions);
        self.weighted_work += (1 + node.work() - before) as f64 / (self.weight + self.credit);
        self.calls += 1;
        Ok(())
    }

    fn neighbourhood(&self, node: &mut ProbingView) -> Result<Option<SubMip>, Error> {
        let is_open = |&var: &usize| {
            !node.problem().implied[var] && node.global_lower()[var] < node.global_upper()[var]
        };
        let open: Vec<usize> = node.integers().iter().copied().filter(is_open).collect();
        Ok(match (self.origin, node.incumbent().filter(|_| self.origin != Origin::Rens)) {
            (Origin::LocalBranching, Some(centre)) => Some(local_branching::ball(node, &open, &centre)?),
            (Origin::Mutation | Origin::Crossover, Some(centre)) => {
                let partner = node.earlier_incumbent().filter(|_| self.origin == Origin::Crossover);
                Some(mutation::free_part(node, &open, &centre, partner.as_deref(), self.fixing_rate))
            }
            (_, guide) => rins::fix_agreeing(node, open, guide.as_deref(), self.fixing_rate, self.calls > 0)?,
        })
    }
}
