//! What the Lagrangian relaxations have in common.
//!
//! Each drops the rule that a place is served once at most. A place is then charged its *multiplier* as a loss, and
//! every site that serves it earns that back. The sites are independent, so each has a *worth*, and the budget buys
//! those that are worth most. Any multipliers give a valid bound, for every budget at once (Geoffrion 1974).

use std::sync::Arc;

use crate::recourse::{Component, Cost};

/// With no better guess, a multiplier is half of the demand.
const FIRST_SHARE: f32 = 0.5;

/// The steps of Newton's method that find the price of the budget, from that of the iteration before. Where no site is
/// partly open the slope is zero, so it is taken to be this share at least of what it would be if all were.
const PRICE_STEPS: u32 = 3;
const LEAST_SLOPE: f64 = 1.0 / 16.0;

/// What a node of a tree says of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fix {
    Free,
    Open,
    Closed,
}

/// The sites that cost nothing are open, and all others free.
pub(super) fn root_fixes(component: &Component) -> Vec<Fix> {
    (0..component.sites.len()).map(|site| if site < component.free { Fix::Open } else { Fix::Free }).collect()
}

/// The sites with some fix, in order.
pub(super) fn sites_with(fixes: &[Fix], wanted: Fix) -> impl Iterator<Item = usize> + Clone + '_ {
    (0..fixes.len()).filter(move |&site| fixes[site] == wanted)
}

/// The open sites, and as many free ones as a budget pays for, the most open in a relaxation first.
pub(super) fn rounded(fixes: &[Fix], openness: &[f64], costs: &[Cost], mut left: Cost) -> Vec<u32> {
    let mut ranked: Vec<usize> = sites_with(fixes, Fix::Free).collect();
    ranked.sort_by(|&a, &b| openness[b].total_cmp(&openness[a]));
    ranked.retain(|&site| (costs[site] <= left).then(|| left -= costs[site]).is_some());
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
}

impl Multipliers {
    /// One row for all scenarios.
    pub(super) fn uniform(places: usize) -> Self {
        Self { scenarios: Arc::default(), shares: vec![FIRST_SHARE; places].into(), openness: Arc::default() }
    }

    pub(super) fn widened(&self) -> Relaxed {
        let [multipliers, openness] =
            [&self.shares, &self.openness].map(|own| own.iter().map(|&x| x.into()).collect());
        Relaxed { multipliers, openness }
    }

    /// They are stored in half the memory. Any multipliers are valid, so the rounding does no harm.
    pub(super) fn store(&mut self, relaxed: &Relaxed) {
        [self.shares, self.openness] =
            [&relaxed.multipliers, &relaxed.openness].map(|own| own.iter().map(|&x| x as f32).collect());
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
        Self { shares, scenarios: scenarios.into(), openness: old.openness.clone() }
    }
}

/// The bound that one set of multipliers gives.
#[derive(Clone, Debug, Default)]
pub(crate) struct DualBound {
    pub(super) value: f64,
    /// The bound if no free site opens.
    unbought: f64,
    /// What each site that is not closed is worth.
    pub(super) worths: Vec<f64>,
    /// The free sites by falling worth per cost.
    pub(super) ranking: Vec<usize>,
    /// The worth per cost of the last site bought, and of the first not bought in full.
    last_price: f64,
    next_price: f64,
}

impl DualBound {
    /// Room for the bound of a node.
    pub(super) fn new(fixes: &[Fix]) -> Self {
        Self {
            worths: vec![0.0; fixes.len()],
            ranking: sites_with(fixes, Fix::Free).collect(),
            ..Self::default()
        }
    }

    /// Spends a budget on the free sites, once their worths are set. `unbought` is the bound without them.
    pub(super) fn spend(&mut self, unbought: f64, costs: &[Cost], budget: Cost) {
        let ratio = |site: usize| self.worths[site] / costs[site] as f64;
        self.ranking.sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)));
        self.unbought = unbought;
        self.value = self.at(costs, budget);
        let bought = self.purchases(costs, budget).count();
        let in_full = self.purchases(costs, budget).filter(|&(_, share)| share == 1.0).count();
        let next_price = self.ranking.get(in_full).map_or(0.0, |&site| ratio(site));
        let is_spent = bought > 0 && in_full < self.ranking.len();
        self.last_price = if is_spent { ratio(self.ranking[bought - 1]) } else { next_price };
        self.next_price = next_price;
    }

    /// What one more unit of budget would gain.
    pub(super) fn price(&self) -> f64 {
        self.next_price
    }

    /// The share of each free site that a budget buys, best first.
    pub(super) fn purchases<'a>(
        &'a self,
        costs: &'a [Cost],
        mut budget: Cost,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.ranking.iter().map_while(move |&site| {
            let paid = costs[site].min(budget);
            budget -= paid;
            (paid > 0).then(|| (site, paid as f64 / costs[site] as f64))
        })
    }

    /// The bound that the same multipliers give for any budget.
    pub(crate) fn at(&self, costs: &[Cost], budget: Cost) -> f64 {
        self.unbought
            - self.purchases(costs, budget).map(|(site, share)| share * self.worths[site]).sum::<f64>()
    }

    /// The bounds if a free site is closed, and if it is opened: its reduced costs, added on.
    pub(super) fn branches(&self, site: usize, cost: Cost) -> [f64; 2] {
        let worth = self.worths[site];
        [worth - self.next_price * cost as f64, self.last_price * cost as f64 - worth]
            .map(|rise| self.value + rise.max(0.0))
    }
}

/// How far each site is open, in a primal-dual method. Each moves by what it is worth beyond the price at which the
/// budget is just spent.
pub(super) struct Openings {
    pub(super) openness: Vec<f64>,
    /// Where they would be if the last move were made twice.
    pub(super) ahead: Vec<f64>,
    /// The sites that move, each with its step.
    moving: Vec<(usize, f64)>,
    price: f64,
}

impl Openings {
    /// Sites that `openness` lacks start closed. None moves yet.
    pub(super) fn new(fixes: &[Fix], mut openness: Vec<f64>, price: f64) -> Self {
        openness.resize(fixes.len(), 0.0);
        let fixed = openness.iter_mut().zip(fixes).filter(|(_, fix)| **fix != Fix::Free);
        fixed.for_each(|(open, &fix)| *open = (fix == Fix::Open).into());
        Self { ahead: openness.clone(), openness, moving: Vec::new(), price }
    }

    /// Lets a site move if it is free. A surplus of `size` opens it in one step.
    pub(super) fn admit(&mut self, site: usize, fix: Fix, size: f64) {
        self.moving.extend((fix == Fix::Free).then(|| (site, size.max(1.0).recip())));
    }

    pub(super) fn step(&mut self, worths: &[f64], costs: &[Cost], budget: Cost) {
        let moved = |open: f64, (site, step): (usize, f64), price: f64| {
            open + step * (worths[site] - price * costs[site] as f64)
        };
        for _ in 0..PRICE_STEPS {
            let (mut excess, mut slope, mut full_slope) = (-budget as f64, 0.0, f64::MIN_POSITIVE);
            for &(site, step) in &self.moving {
                let (share, cost) =
                    (moved(self.openness[site], (site, step), self.price), costs[site] as f64);
                excess += cost * share.clamp(0.0, 1.0);
                slope += if (0.0..=1.0).contains(&share) { cost * cost * step } else { 0.0 };
                full_slope += cost * cost * step;
            }
            self.price = (self.price + excess / f64::max(slope, LEAST_SLOPE * full_slope)).max(0.0);
        }
        for &(site, step) in &self.moving {
            let share = moved(self.openness[site], (site, step), self.price).clamp(0.0, 1.0);
            self.ahead[site] = 2.0 * share - std::mem::replace(&mut self.openness[site], share);
        }
    }
}

/// Multipliers and openness in full precision, while an ascent works on them.
pub(super) struct Relaxed {
    pub(super) multipliers: Vec<f64>,
    pub(super) openness: Vec<f64>,
}
