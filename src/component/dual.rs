//! What the Lagrangian relaxations have in common.
//!
//! Each drops the rule that a place is served once at most. A place is then charged its *multiplier* as a loss, and
//! every site that serves it earns that back. The sites are independent, so each has a *worth*, and the budget buys
//! those that are worth most. Any multipliers give a valid bound, for every budget at once (Geoffrion 1974).

use std::sync::Arc;

use super::flow_cover::CoverRow;
use super::restricted::Restricted;
use crate::recourse::{Component, Cost};

/// With no better guess, a multiplier is half of the demand.
const FIRST_SHARE: f32 = 0.5;
/// A site that a relaxation opens this far counts as open, in the search for plans.
pub(super) const NEARLY_OPEN: f64 = 0.98;

/// What a node of a tree says of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fix {
    Free,
    Open,
    Closed,
}

/// The free sites of a component are open, those that a rival beats are closed, and all others are left to decide.
pub(super) fn root_fixes(component: &Component) -> Vec<Fix> {
    let fix = |site: usize| match component
        .rivals
        .of(site)
        .any(|rival| component.better[site].contains(&(rival as u32)))
    {
        true => Fix::Closed,
        false if site < component.free => Fix::Open,
        false => Fix::Free,
    };
    (0..component.sites.len()).map(fix).collect()
}

/// What the open sites leave of a budget. `None` if they cost more.
pub(super) fn left_of(budget: Cost, fixes: &[Fix], component: &Component) -> Option<Cost> {
    Some(budget - sites_with(fixes, Fix::Open).map(|site| component.costs[site]).sum::<Cost>())
        .filter(|&left| left >= 0)
}

/// The sites with some fix, in order.
pub(super) fn sites_with(fixes: &[Fix], wanted: Fix) -> impl Iterator<Item = usize> + Clone + '_ {
    (0..fixes.len()).filter(move |&site| fixes[site] == wanted)
}

/// The open sites, and as many free ones as a budget pays for, the most open in a relaxation first.
pub(super) fn rounded(fixes: &[Fix], openness: &[f64], component: &Component, mut left: Cost) -> Vec<u32> {
    let mut ranked: Vec<usize> = sites_with(fixes, Fix::Free).collect();
    // Where a site can do harm, only those that the relaxation wants are opened.
    ranked.retain(|&site| component.is_monotone() || openness[site] > 0.0);
    ranked.sort_by(|&a, &b| openness[b].total_cmp(&openness[a]));
    let (Component { costs, rivals, .. }, mut is_open) = (component, vec![false; fixes.len()]);
    ranked.retain(|&site| {
        is_open[site] = costs[site] <= left && rivals.open_rival(site, &is_open).is_none();
        left -= if is_open[site] { costs[site] } else { 0 };
        is_open[site]
    });
    let mut open: Vec<u32> = sites_with(fixes, Fix::Open).chain(ranked).map(|site| site as u32).collect();
    open.sort_unstable();
    open
}

/// Each multiplier as a share of its demand, from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Multipliers {
    /// The scenarios that have a row of places each. None, if one row serves for all.
    scenarios: Arc<[usize]>,
    shares: Arc<[f32]>,
    /// How far each site was open in the relaxation. It may be empty.
    openness: Arc<[f32]>,
    /// The blocks of the LP, if they come from column generation.
    restricted: Arc<[Restricted]>,
    /// The cuts of the flow LP, in those scenarios.
    covers: Arc<[CoverRow]>,
}

impl Multipliers {
    /// One row for all scenarios.
    pub(super) fn uniform(places: usize) -> Self {
        let shares = vec![FIRST_SHARE; places].into();
        Self {
            scenarios: Arc::default(),
            shares,
            openness: Arc::default(),
            restricted: Arc::default(),
            covers: Arc::default(),
        }
    }

    pub(super) fn widened(&self) -> Relaxed {
        let [multipliers, openness] =
            [&self.shares, &self.openness].map(|own| own.iter().map(|&x| x.into()).collect());
        Relaxed { multipliers, openness, restricted: self.restricted.to_vec(), covers: self.covers.to_vec() }
    }

    /// They are stored in half the memory. Any multipliers are valid, so the rounding does no harm.
    pub(super) fn store(&mut self, relaxed: &Relaxed) {
        [self.shares, self.openness] =
            [&relaxed.multipliers, &relaxed.openness].map(|own| own.iter().map(|&x| x as f32).collect());
        self.restricted = relaxed.restricted[..].into();
        self.covers = relaxed.covers[..].into();
    }

    /// A row for each of some scenarios. One that the old multipliers lack gets each place's mean.
    pub(super) fn inherit(old: Option<&Self>, places: usize, scenarios: Vec<usize>) -> Self {
        let Some(old) = old else {
            return Self { scenarios: scenarios[..].into(), ..Self::uniform(places * scenarios.len()) };
        };
        let mean = |place: usize| {
            old.shares[place..].iter().step_by(places).sum::<f32>() / old.scenarios.len() as f32
        };
        let means: Vec<f32> = (0..places).map(mean).collect();
        let row = |scenario| {
            old.scenarios
                .binary_search(scenario)
                .map_or(&means[..], |row| &old.shares[row * places..][..places])
        };
        let shares = scenarios.iter().flat_map(row).copied().collect();
        let covers = old
            .covers
            .iter()
            .filter(|own| scenarios.binary_search(&own.cover.scenario).is_ok())
            .cloned()
            .collect();
        Self { shares, covers, scenarios: scenarios.into(), ..old.clone() }
    }
}

/// Multipliers and openness in full precision, while an ascent works on them.
#[derive(Clone)]
pub(super) struct Relaxed {
    pub(super) multipliers: Vec<f64>,
    pub(super) openness: Vec<f64>,
    pub(super) restricted: Vec<Restricted>,
    pub(super) covers: Vec<CoverRow>,
}

impl Relaxed {
    /// The memory that storing it takes, as a number of multipliers.
    pub(super) fn size(&self) -> usize {
        self.multipliers.len()
            + self.openness.len()
            + self.covers.iter().map(|own| own.cover.pairs.len()).sum::<usize>()
            + self.restricted.iter().map(Restricted::size).sum::<usize>()
    }
}
