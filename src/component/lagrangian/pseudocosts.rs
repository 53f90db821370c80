//! Which site to branch on: the one whose two branches have raised the bound most.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::component::DualBound;
use crate::component::dual::{Fix, sites_with};

/// No branch counts as moving a site by less than this.
const LEAST_MOVE: f64 = 0.02;
/// Each site starts as if it had moved this far, and gained this many times the mean, so that it gets tried.
const PRIOR_MOVE: f64 = 0.08;
const OPTIMISM: f64 = 2.0;
/// The two branches of one trial move a site by 1 together.
const RELIABLE_MOVE: f64 = 0.5;
/// The most sites whose branches are tried at a node.
const MAX_TRIED: usize = 8;
/// Outside this, one branch leaves the LP much as it was.
const PARTLY_OPEN: Range<f64> = 0.08..0.92;

/// The branching that made a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) site: usize,
    pub(super) opened: bool,
    /// How far the site was open in the parent, and the parent's bound.
    pub(super) share: f64,
    pub(super) bound: f64,
}

/// What some branches have gained, and how far they moved their sites.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    gain: f64,
    moved: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pseudocosts {
    /// For closing and for opening.
    sites: FxHashMap<usize, [Tally; 2]>,
    all: Tally,
}

fn moves(share: f64) -> [f64; 2] {
    [share, 1.0 - share].map(|distance| distance.max(LEAST_MOVE))
}

impl Pseudocosts {
    /// Takes in the bound of a new node.
    pub(super) fn learn(&mut self, origin: Origin, bound: f64) {
        let side = usize::from(origin.opened);
        for tally in [&mut self.sites.entry(origin.site).or_default()[side], &mut self.all] {
            tally.gain += (bound - origin.bound).max(0.0);
            tally.moved += moves(origin.share)[side];
        }
    }

    /// The most promising of the partly open sites of whose branches too little is known.
    pub(super) fn worth_trying(&self, fixes: &[Fix], bound: &DualBound, openness: &[f64]) -> Vec<usize> {
        let is_unreliable = |site: &usize| {
            self.sites.get(site).is_none_or(|[closed, opened]| closed.moved + opened.moved < RELIABLE_MOVE)
        };
        let partly_open = sites_with(fixes, Fix::Free).filter(|&site| PARTLY_OPEN.contains(&openness[site]));
        let mut sites: Vec<usize> = partly_open.filter(is_unreliable).collect();
        let score = |site: usize| self.score(site, openness[site], bound.worths[site]);
        sites.sort_by(|&a, &b| score(b).total_cmp(&score(a)));
        sites.truncate(MAX_TRIED);
        sites
    }

    /// The free site with the best score. If the openness `is_exact`, a partly open one goes first.
    pub(super) fn choose(
        &self,
        fixes: &[Fix],
        bound: &DualBound,
        openness: &[f64],
        is_exact: bool,
    ) -> Option<usize> {
        let goes_first = |site: usize| is_exact && PARTLY_OPEN.contains(&openness[site]);
        let score = |site: usize| self.score(site, openness[site], bound.worths[site]);
        sites_with(fixes, Fix::Free)
            .max_by(|&a, &b| goes_first(a).cmp(&goes_first(b)).then(score(a).total_cmp(&score(b))))
    }

    /// The product of the gains to expect from a site's branches, with a slight lean to sites of great worth.
    fn score(&self, site: usize, share: f64, worth: f64) -> f64 {
        let mean = (self.all.gain + 1.0) / (self.all.moved + 1.0);
        let tallies = self.sites.get(&site).copied().unwrap_or_default();
        let gain = |side: usize| {
            let Tally { gain, moved } = tallies[side];
            moves(share)[side] * (gain + PRIOR_MOVE * OPTIMISM * mean) / (moved + PRIOR_MOVE)
        };
        gain(0) * gain(1) * worth.sqrt().sqrt()
    }
}
