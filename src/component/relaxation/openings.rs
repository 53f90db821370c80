//! How far each site is open, in a primal-dual method.
//!
//! Each site moves by what it is worth beyond the price at which the budget is just spent.

use crate::component::dual::Fix;
use crate::recourse::{Component, Cost, Rivals};

/// The steps of Newton's method that find the price of the budget, from that of the iteration before. Where no site is
/// partly open the slope is zero, so it is taken to be this share at least of what it would be if all were.
const PRICE_STEPS: u32 = 3;
const LEAST_SLOPE: f64 = 1.0 / 16.0;

pub(super) struct Openings {
    pub(super) openness: Vec<f64>,
    /// Where they would be if the last move were made twice.
    pub(super) ahead: Vec<f64>,
    /// The sites that move. For each site, its step and where that takes it: both zero if it does not move.
    moving: Vec<usize>,
    steps: Vec<f64>,
    moved: Vec<f64>,
    price: f64,
}

impl Openings {
    /// Sites that `openness` lacks start closed. None moves yet.
    pub(super) fn new(fixes: &[Fix], mut openness: Vec<f64>, price: f64) -> Self {
        openness.resize(fixes.len(), 0.0);
        let fixed = openness.iter_mut().zip(fixes).filter(|(_, fix)| **fix != Fix::Free);
        fixed.for_each(|(open, &fix)| *open = (fix == Fix::Open).into());
        let zeros = vec![0.0; fixes.len()];
        Self {
            ahead: openness.clone(),
            openness,
            moving: Vec::new(),
            steps: zeros.clone(),
            moved: zeros,
            price,
        }
    }

    /// Lets a site move if it is free. A surplus of `size` opens it in one step.
    pub(super) fn admit(&mut self, site: usize, fix: Fix, size: f64) {
        if fix == Fix::Free {
            self.moving.push(site);
            self.steps[site] = size.max(1.0).recip();
        }
    }

    fn move_at_price(&mut self, worths: &[f64], Component { costs, rivals, .. }: &Component) {
        for &site in &self.moving {
            self.moved[site] =
                self.openness[site] + self.steps[site] * (worths[site] - self.price * costs[site] as f64);
        }
        share_out(rivals, &mut self.moved, |site| self.steps[site]);
    }

    pub(super) fn step(&mut self, worths: &[f64], component: &Component, budget: Cost) {
        for _ in 0..PRICE_STEPS {
            self.move_at_price(worths, component);
            let (mut excess, mut slope, mut full_slope) = (-budget as f64, 0.0, f64::MIN_POSITIVE);
            for &site in &self.moving {
                let (share, step, cost) = (self.moved[site], self.steps[site], component.costs[site] as f64);
                excess += cost * share.clamp(0.0, 1.0);
                slope += if (0.0..=1.0).contains(&share) { cost * cost * step } else { 0.0 };
                full_slope += cost * cost * step;
            }
            self.price = (self.price + excess / f64::max(slope, LEAST_SLOPE * full_slope)).max(0.0);
        }
        self.move_at_price(worths, component);
        for &site in &self.moving {
            let share = self.moved[site].clamp(0.0, 1.0);
            self.ahead[site] = 2.0 * share - std::mem::replace(&mut self.openness[site], share);
        }
    }
}

/// Lowers the shares of rivals, each in step with its own step, until those above zero add up to one at most. This is
/// the projection of Michelot 1986.
fn share_out(rivals: &Rivals, shares: &mut [f64], step: impl Fn(usize) -> f64) {
    for group in rivals.groups() {
        let sites = || group.iter().map(|&site| site as usize);
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            let open = sites().filter(|&site| shares[site] > 0.0);
            let (excess, steps) =
                open.fold((-1.0, 0.0), |(sum, steps), site| (sum + shares[site], steps + step(site)));
            for site in sites().filter(|_| excess > 0.0) {
                if shares[site] > 0.0 {
                    shares[site] -= excess * step(site) / steps;
                    is_settled &= shares[site] >= 0.0;
                }
            }
        }
    }
}
