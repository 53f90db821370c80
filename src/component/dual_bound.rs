//! The bound that one set of multipliers gives: a budget spent on sites of known worth.
//!
//! That is the LP of a knapsack, which buys by falling worth per cost. Of a group of rivals only those on its convex
//! hull are for sale, each as an upgrade of the one before (Sinha and Zoltners 1979).

use smallvec::SmallVec;

use super::dual::{Fix, sites_with};
use crate::recourse::{Component, Cost};

/// What buying a site adds to the purchases before it.
#[derive(Clone, Copy, Debug, Default)]
struct Offer {
    worth: f64,
    cost: Cost,
    /// Worth per cost. It is negative if the site is not for sale.
    rate: f64,
}

impl Offer {
    const NONE: Self = Self { worth: 0.0, cost: 0, rate: -1.0 };
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DualBound {
    pub(super) value: f64,
    /// The bound if no free site opens.
    unbought: f64,
    /// What each site that is not closed is worth.
    pub(super) worths: Vec<f64>,
    /// The sites that are fixed open.
    open: Vec<usize>,
    /// `None` for a site that is fixed.
    offers: Vec<Option<Offer>>,
    /// The free sites by falling rate.
    ranking: Vec<usize>,
    /// The rate of the last site bought, and of the first not bought in full.
    last_price: f64,
    next_price: f64,
}

impl DualBound {
    /// Room for the bound of a node.
    pub(super) fn new(fixes: &[Fix]) -> Self {
        Self {
            worths: vec![0.0; fixes.len()],
            offers: fixes.iter().map(|&fix| (fix == Fix::Free).then_some(Offer::NONE)).collect(),
            open: sites_with(fixes, Fix::Open).collect(),
            ranking: sites_with(fixes, Fix::Free).collect(),
            ..Self::default()
        }
    }

    fn offer(&self, site: usize) -> Offer {
        self.offers[site].unwrap_or(Offer::NONE)
    }

    /// Spends a budget on the free sites, once all worths are set. `charged` is the bound with no site at all.
    pub(super) fn spend(&mut self, charged: f64, component: &Component, budget: Cost) {
        for &site in &self.ranking {
            let (worth, cost) = (self.worths[site], component.costs[site]);
            // One that neither costs nor gains has no rate, and would be bought after the budget is spent.
            self.offers[site] = Some(if worth > 0.0 || cost > 0 {
                Offer { worth, cost, rate: worth / cost as f64 }
            } else {
                Offer::NONE
            });
        }
        component.rivals.groups().iter().for_each(|group| self.offer_upgrades(group, &component.costs));
        let rate = |site: usize| self.offers[site].map_or(0.0, |offer| offer.rate);
        self.ranking.sort_by(|&a, &b| rate(b).total_cmp(&rate(a)));
        self.unbought = self.open.iter().fold(charged, |loss, &site| loss - self.worths[site]);
        self.value = self.at(budget);
        let bought = self.purchases(budget).count();
        let in_full = self.purchases(budget).take_while(|&(_, share)| share == 1.0).count();
        self.next_price = self.ranking.get(in_full).map_or(0.0, |&site| rate(site).max(0.0));
        let is_spent = bought > 0 && self.ranking.get(in_full).is_some_and(|&site| rate(site) >= 0.0);
        let last_price = is_spent.then(|| rate(self.ranking[bought - 1])).filter(|price| price.is_finite());
        self.last_price = last_price.unwrap_or(self.next_price);
    }

    /// Puts the upper convex hull of a group up for sale. Its sites come by rising cost.
    fn offer_upgrades(&mut self, group: &[u32], costs: &[Cost]) {
        let mut hull = SmallVec::<[usize; 8]>::new();
        for site in group.iter().map(|&site| site as usize) {
            while self.offers[site].is_some() {
                let last = hull.last().copied();
                let worth = self.worths[site] - last.map_or(0.0, |last| self.worths[last]);
                let cost = costs[site] - last.map_or(0, |last| costs[last]);
                let offer = Offer { worth, cost, rate: worth / cost as f64 };
                if worth <= 0.0 {
                    self.offers[site] = Some(Offer::NONE);
                    break;
                } else if let Some(last) = last.filter(|&last| self.offer(last).rate <= offer.rate) {
                    self.offers[last] = Some(Offer::NONE);
                    hull.pop();
                } else {
                    self.offers[site] = Some(offer);
                    hull.push(site);
                    break;
                }
            }
        }
    }

    /// What one more unit of budget would gain.
    pub(super) fn price(&self) -> f64 {
        self.next_price
    }

    /// The share of each offer that a budget buys, best first.
    fn purchases(&self, mut budget: Cost) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.ranking.iter().map_while(move |&site| {
            let Offer { cost, rate, .. } = self.offer(site);
            let paid = cost.min(budget);
            budget -= paid;
            (rate >= 0.0 && (paid > 0 || cost == 0))
                .then(|| (site, if cost == 0 { 1.0 } else { paid as f64 / cost as f64 }))
        })
    }

    /// The bound that the same multipliers give for any budget.
    pub(crate) fn at(&self, budget: Cost) -> f64 {
        self.unbought
            - self.purchases(budget).map(|(site, share)| share * self.offer(site).worth).sum::<f64>()
    }

    /// The bounds if a free site is closed, and if it is opened: its reduced costs, added on.
    pub(super) fn branches(&self, site: usize, component: &Component) -> [f64; 2] {
        // What the site gains beyond its best rival, or beyond none. Both prices are optimal duals of the budget.
        let surplus = |price: f64| {
            let own = |site: usize| self.worths[site] - price * component.costs[site] as f64;
            own(site)
                - component
                    .rivals
                    .of(site)
                    .filter(|&rival| self.offers[rival].is_some())
                    .map(own)
                    .fold(0.0, f64::max)
        };
        [surplus(self.next_price), -surplus(self.last_price)].map(|rise| self.value + rise.max(0.0))
    }
}
