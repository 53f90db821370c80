//! Scenarios drawn from the population.
//!
//! A demand is the population times the sum of two uniform draws: one around 1 that the whole scenario shares,
//! and one around 0 for the place. ChaCha8 and plain IEEE arithmetic give the same draws on every platform.

use std::fmt;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::instance::Decimal;

/// Demands keep the decimals of the population, up to this many.
const MOST_DECIMALS: u32 = 3;

/// In a smaller population, rounding hides the law.
const LEAST_TELLING: f64 = 20.0;
/// Fewer independent demands than this could be of any law.
const LEAST_FREEDOM: f64 = 20.0;

/// A seeded law for the demands of each scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DemandLaw {
    seed: u64,
    spread: f64,
}

impl DemandLaw {
    /// The spread unless another is given: demands run from nothing to twice the population.
    pub const DEFAULT_SPREAD: f64 = 0.5;

    /// The law with the default spread.
    pub fn new(seed: u64) -> Self {
        Self { seed, spread: Self::DEFAULT_SPREAD }
    }

    /// Sets the half-width of both draws, which is kept within 0 and 1. A demand below zero becomes zero.
    pub fn spread(self, spread: f64) -> Self {
        Self { spread: if spread > 0.0 { spread.min(1.0) } else { 0.0 }, ..self }
    }

    /// For each place, its demand in each scenario. Asking for more scenarios does not change the first ones.
    pub fn draw(&self, population: &[Decimal], scenarios: usize) -> Vec<Vec<Decimal>> {
        let rounds = (0..scenarios).map(|_| Round { base: 0, level: None });
        self.draw_as(&[population.to_vec()], rounds, |units, scale| Decimal::from_units(units as i64, scale))
    }

    /// The same around several bases, with each demand made from its whole units and their decimals.
    pub(super) fn draw_as<T>(
        &self,
        bases: &[Vec<Decimal>],
        rounds: impl ExactSizeIterator<Item = Round>,
        make: impl Fn(f64, u32) -> T,
    ) -> Vec<Vec<T>> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut deviation = || (2.0 * random.random::<f64>() - 1.0) * self.spread;
        let scale = bases.iter().flatten().map(|base| base.scale()).max().unwrap_or(0).min(MOST_DECIMALS);
        let in_units =
            |base: &Vec<Decimal>| base.iter().map(|own| own.round(scale).units_at(scale) as f64).collect();
        let units: Vec<Vec<f64>> = bases.iter().map(in_units).collect();
        let mut demands: Vec<Vec<T>> = bases[0].iter().map(|_| Vec::with_capacity(rounds.len())).collect();
        for Round { base, level } in rounds {
            let shared = level.unwrap_or(1.0 + deviation());
            for (drawn, units) in demands.iter_mut().zip(&units[base]) {
                drawn.push(make((units * (shared + deviation())).round().max(0.0), scale));
            }
        }
        demands
    }

    /// The shared draw of each scenario, if this law could have given these demands of each place.
    ///
    /// With `r` the ratio of a demand to its population, a scenario's *level* is its mean `r`, and the rest of `r` has
    /// the deviation `s = spread / sqrt(3)`. Each test allows about four of its own standard errors.
    pub(super) fn explain(&self, population: &[f64], demands: &[Vec<f64>]) -> Option<Vec<f64>> {
        let pairs = || population.iter().zip(demands);
        let is_possible = pairs().all(|(people, own)| {
            own.iter().all(|demand| (demand - people).abs() <= 2.0 * self.spread * people + 1.0)
        });
        let telling = || pairs().filter(|pair| *pair.0 >= LEAST_TELLING);
        let (places, count) = (telling().count() as f64, demands.first()?.len());
        let level = |at: usize| telling().map(|(people, own)| own[at] / people).sum::<f64>() / places;
        let levels: Vec<f64> = (0..count).map(level).collect();
        let (scenarios, s) = (count as f64, self.spread / 3_f64.sqrt());
        let (mut squares, mut lasting) = (0.0, 0.0);
        for (people, own) in telling() {
            let rests = own.iter().zip(&levels).map(|(demand, level)| demand / people - level);
            squares += rests.clone().map(|rest| rest * rest).sum::<f64>();
            lasting += rests.sum::<f64>().powi(2) / scenarios;
        }
        let freedom = (places - 1.0) * scenarios;
        let mean_level = levels.iter().sum::<f64>() / scenarios;
        let tests = [
            is_possible && freedom >= LEAST_FREEDOM,
            // The places stray as far as they should, and none of them always to the same side.
            ((squares / freedom).sqrt() / s - 1.0).abs() <= 0.03 + 2.0 / freedom.sqrt(),
            lasting / (places - 1.0) <= s * s * (1.0 + 6.0 / (places - 1.0).sqrt()),
            levels.iter().all(|level| (level - 1.0).abs() <= self.spread + 4.0 * s / places.sqrt()),
            (mean_level - 1.0).abs() <= 3.5 * s * ((1.0 + 1.0 / places) / scenarios).sqrt(),
        ];
        tests.iter().all(|&holds| holds).then_some(levels)
    }
}

/// What one scenario is drawn around.
pub(super) struct Round {
    /// The index of its base.
    pub(super) base: usize,
    /// What stands in for its shared draw.
    pub(super) level: Option<f64>,
}

impl fmt::Display for DemandLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "spread {} and seed {}", self.spread, self.seed)
    }
}
