//! The scenarios of one run: all of a distribution's, or a sample.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::distribution::Distribution;

/// The most scenarios that are solved or drawn.
pub const MAX_SCENARIOS: usize = 1_000_000;
/// So many scenarios show in which entry a set of them is most spread out.
const SPREAD_SAMPLE: usize = 64;

pub(super) struct Scenarios<'a> {
    distribution: &'a Distribution,
    /// One row for each scenario, with its outcome of each factor.
    outcomes: Vec<u32>,
    pub(super) probabilities: Vec<f64>,
}

impl<'a> Scenarios<'a> {
    /// Every scenario, of which the caller has checked the count. The last factor changes fastest.
    pub(super) fn all(distribution: &'a Distribution, count: usize) -> Self {
        let factors = &distribution.factors;
        let (mut outcomes, mut probabilities) = (vec![0; count * factors.len()], vec![1.0; count]);
        for (scenario, probability) in probabilities.iter_mut().enumerate() {
            let mut rest = scenario;
            for (number, factor) in factors.iter().enumerate().rev() {
                let outcome = rest % factor.probabilities.len();
                rest /= factor.probabilities.len();
                outcomes[scenario * factors.len() + number] = outcome as u32;
                *probability *= factor.probabilities[outcome];
            }
        }
        Self { distribution, outcomes, probabilities }
    }

    /// Independent draws. A scenario that is drawn `k` times is there once, with the probability `k / draws`.
    pub(super) fn sample(distribution: &'a Distribution, draws: usize, rng: &mut ChaCha8Rng) -> Self {
        let accumulate = |sum: &mut f64, probability: &f64| {
            *sum += probability;
            Some(*sum)
        };
        let factors = distribution.factors.iter();
        let sums: Vec<Vec<f64>> =
            factors.map(|factor| factor.probabilities.iter().scan(0.0, accumulate).collect()).collect();
        let mut draw = |sums: &Vec<f64>| {
            let point = rng.random_range(0.0..sums[sums.len() - 1]);
            sums.partition_point(|&sum| sum <= point) as u32
        };
        let mut drawn: Vec<Vec<u32>> = (0..draws).map(|_| sums.iter().map(&mut draw).collect()).collect();
        drawn.sort_unstable();
        let repeats = drawn.chunk_by(|a, b| a == b);
        Self {
            distribution,
            outcomes: repeats.clone().flat_map(|same| same[0].iter().copied()).collect(),
            probabilities: repeats.map(|same| same.len() as f64 / draws as f64).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.probabilities.len()
    }

    fn outcomes(&self, scenario: usize) -> &[u32] {
        let factors = self.distribution.factors.len();
        &self.outcomes[scenario * factors..][..factors]
    }

    /// The value of each random entry in a scenario.
    pub(super) fn values(&self, scenario: usize) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.distribution.entries.len());
        for (factor, &outcome) in self.distribution.factors.iter().zip(self.outcomes(scenario)) {
            values.extend_from_slice(factor.values(outcome as usize));
        }
        values
    }

    /// The mean of some scenarios' values. Where an entry is infinite in any, or they have no probability, it is the first's.
    pub(super) fn mean(&self, scenarios: Range<usize>) -> Vec<f64> {
        let (mut first, total) =
            (self.values(scenarios.start), self.probabilities[scenarios.clone()].iter().sum::<f64>());
        let mut shifts = vec![0.0; first.len()];
        for scenario in scenarios {
            let (values, share) = (self.values(scenario), self.probabilities[scenario] / total);
            for ((shift, value), first) in shifts.iter_mut().zip(values).zip(&first) {
                *shift += share * (value - first);
            }
        }
        first
            .iter_mut()
            .zip(shifts)
            .filter(|(_, shift)| shift.is_finite())
            .for_each(|(value, shift)| *value += shift);
        first
    }

    /// The same scenarios in the order of a k-d tree's leaves. Neighbours are then alike, so that the basis and the duals
    /// of one serve the next.
    pub(super) fn clustered(self) -> Self {
        let mut order: Vec<usize> = (0..self.len()).collect();
        let factors = self.distribution.factors.iter().enumerate();
        let places: Vec<[usize; 2]> = factors
            .flat_map(|(number, factor)| (0..factor.width).map(move |column| [number, column]))
            .collect();
        self.split(&mut order, &places);
        Self {
            outcomes: order.iter().flat_map(|&scenario| self.outcomes(scenario)).copied().collect(),
            probabilities: order.iter().map(|&scenario| self.probabilities[scenario]).collect(),
            ..self
        }
    }

    /// Halves the scenarios along the entry of greatest variance. `places` has each entry's factor and column.
    fn split(&self, scenarios: &mut [usize], places: &[[usize; 2]]) {
        if scenarios.len() <= 2 || places.is_empty() {
            return;
        }
        let sample = scenarios.iter().step_by(scenarios.len().div_ceil(SPREAD_SAMPLE) | 1);
        let (count, origin) = (sample.len() as f64, self.values(scenarios[0]));
        let mut moments = vec![[0.0; 2]; places.len()];
        for &scenario in sample {
            for (([sum, squares], value), origin) in
                moments.iter_mut().zip(self.values(scenario)).zip(&origin)
            {
                *sum += value - origin;
                *squares += (value - origin) * (value - origin);
            }
        }
        // `max` turns the NaN of an infinite entry into zero.
        let variances = moments.iter().map(|[sum, squares]| (squares - sum * sum / count).max(0.0));
        let widest = variances.zip(places).max_by(|a, b| a.0.total_cmp(&b.0));
        let [factor, column] = widest.map_or(places[0], |(_, &place)| place);
        let value = |scenario: usize| {
            self.distribution.factors[factor].values(self.outcomes(scenario)[factor] as usize)[column]
        };
        let middle = scenarios.len() / 2;
        scenarios.select_nth_unstable_by(middle, |&a, &b| value(a).total_cmp(&value(b)).then(a.cmp(&b)));
        let (low, high) = scenarios.split_at_mut(middle);
        self.split(low, places);
        self.split(high, places);
    }
}
