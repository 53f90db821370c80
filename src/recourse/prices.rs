//! A Lagrangian bound on what a piece can serve, which knows that places are whole.
//!
//! Each place gets a price, and each site is worth the most that it can serve beyond the prices of the places that it
//! takes. No assignment serves more than all prices and worths together. That holds for any prices, and for any part of
//! the piece. Good ones come from subgradient steps of shrinking length, averaged.

use super::Stop;
use super::graph::Piece;
use super::knapsack::Knapsack;

/// The first and the last step, as shares of a place's demand.
const FIRST_STEP: f64 = 0.1;
const LAST_STEP: f64 = 0.002;
/// The share of the new subgradient in the direction of a step.
const RESPONSE: f64 = 0.5;
/// The mean of the multipliers remembers one in this many iterations.
const MEMORY: f64 = 8.0;
/// A worth is raised by this share of the site's demand before it is rounded down, which is more than any rounding error.
const ROUNDING: f64 = 1e-12;

#[derive(Debug)]
pub(super) struct Prices {
    pub(super) places: Vec<i64>,
    /// The worth of each site, or more.
    pub(super) sites: Vec<i64>,
}

impl Prices {
    pub(super) fn new(piece: &Piece, iterations: u32, stop: &Stop) -> Self {
        let demands: Vec<f64> = piece.demands.iter().map(|&demand| demand as f64).collect();
        let (mut knapsack, mut taken) = (Knapsack::default(), vec![0.0; demands.len()]);
        // A multiplier is the share of a demand that is not its price.
        let mut worth = |site: usize, multipliers: &[f64], unused: &mut [f64]| {
            let reach = piece.reach.slice(site);
            let worth = knapsack.solve(reach, &demands, multipliers, piece.rooms[site] as f64, &mut taken);
            reach.iter().zip(&taken).for_each(|(&place, &share)| unused[place as usize] -= f64::from(share));
            worth
        };
        let [mut multipliers, mut mean, mut direction, mut unused] =
            [0.5, 0.5, 0.0, 0.0].map(|x| vec![x; demands.len()]);
        let (mut step, decay) = (FIRST_STEP, (LAST_STEP / FIRST_STEP).powf(f64::from(iterations).recip()));
        for _ in (0..iterations).take_while(|_| !stop.is_due()) {
            unused.fill(1.0);
            (0..piece.rooms.len()).for_each(|site| _ = worth(site, &multipliers, &mut unused));
            for place in 0..demands.len() {
                direction[place] += RESPONSE * (unused[place] - direction[place]);
                multipliers[place] = (multipliers[place] + step * direction[place]).clamp(0.0, 1.0);
                mean[place] += MEMORY / f64::from(iterations) * (multipliers[place] - mean[place]);
            }
            step *= decay;
        }
        let price = |(&demand, share): (&i64, &f64)| {
            ((demand as f64 * (1.0 - share)).round() as i64).clamp(0, demand)
        };
        let places: Vec<i64> = piece.demands.iter().zip(&mean).map(price).collect();
        for (place, share) in multipliers.iter_mut().enumerate() {
            *share = 1.0 - places[place] as f64 / demands[place].max(1.0);
        }
        // With whole prices a worth is whole.
        let rounded = |site: usize| {
            let demand: f64 = piece.reach.get(site).map(|place| demands[place]).sum();
            (worth(site, &multipliers, &mut unused) + ROUNDING * demand) as i64
        };
        Self { sites: (0..piece.rooms.len()).map(rounded).collect(), places }
    }

    /// The most that the whole piece can serve.
    pub(super) fn total(&self) -> i64 {
        self.places.iter().chain(&self.sites).sum()
    }
}
