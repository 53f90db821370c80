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
        self.draw_as(population, scenarios, |units, scale| Decimal::from_units(units as i64, scale))
    }

    /// The same, with each demand made from its whole units and their decimals.
    pub(super) fn draw_as<T>(
        &self,
        population: &[Decimal],
        scenarios: usize,
        make: impl Fn(f64, u32) -> T,
    ) -> Vec<Vec<T>> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut deviation = || (2.0 * random.random::<f64>() - 1.0) * self.spread;
        let scale = population.iter().map(|people| people.scale()).max().unwrap_or(0).min(MOST_DECIMALS);
        let units: Vec<f64> =
            population.iter().map(|people| people.round(scale).units_at(scale) as f64).collect();
        let mut demands: Vec<Vec<T>> = population.iter().map(|_| Vec::with_capacity(scenarios)).collect();
        for _ in 0..scenarios {
            let shared = 1.0 + deviation();
            for (drawn, units) in demands.iter_mut().zip(&units) {
                drawn.push(make((units * (shared + deviation())).round().max(0.0), scale));
            }
        }
        demands
    }
}

impl fmt::Display for DemandLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "spread {} and seed {}", self.spread, self.seed)
    }
}
