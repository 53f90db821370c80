//! A risk level, and the tail that it makes of an instance's scenarios.

use super::data::Instance;
use super::decimal::Decimal;
use super::error::Error;
use crate::risk::{MAX_MASS, Subset, Tail};

/// How much of the probability counts as the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RiskLevel {
    /// The worst `1 - alpha` of it, for `0 <= alpha < 1`. Zero gives the expected loss.
    Alpha(Decimal),
    /// The worst `k / N` of it, for `0 < k <= N` scenarios: the `k` worst, if all are equally likely.
    Tail(Decimal),
}

impl Default for RiskLevel {
    /// An `alpha` of 0.7.
    fn default() -> Self {
        Self::Alpha(Decimal::from_units(7, 1))
    }
}

impl Instance {
    /// The tail at a risk level, in whole weights, so that no digit of the level is lost.
    pub(crate) fn tail(&self, level: RiskLevel) -> Result<Tail, Error> {
        let count = self.scenarios();
        let too_fine = || Error::Invalid("the risk level and the probabilities have too many digits".into());
        let (part, whole) = match level {
            RiskLevel::Alpha(alpha) if alpha < Decimal::ONE => {
                let one = Decimal::ONE.units_at(alpha.scale());
                (one - alpha.units_at(alpha.scale()), one)
            }
            RiskLevel::Tail(k) if k > Decimal::ZERO && k <= Decimal::from(count as u32) => {
                (k.units_at(k.scale()), Decimal::from(count as u32).units_at(k.scale()))
            }
            RiskLevel::Alpha(alpha) => {
                return Err(Error::Invalid(format!("alpha is {alpha}, but must be at least 0 and below 1")));
            }
            RiskLevel::Tail(k) => {
                let range = format!("above 0 and at most the number of scenarios, {count}");
                return Err(Error::Invalid(format!("the tail is {k}, but must be {range}")));
            }
        };
        let total: i128 = self.weights().iter().map(|&weight| i128::from(weight)).sum();
        let mass = total.checked_mul(part).ok_or_else(too_fine)?;
        let weights = self.weights().iter().map(|&weight| whole.saturating_mul(weight.into()));
        let tail = Tail::new(weights.collect(), mass, self.units_per_demand());
        if tail.mass() < MAX_MASS { Ok(tail) } else { Err(too_fine()) }
    }

    /// The paper's initial cut: the scenarios whose demands rank highest, summed over the places.
    pub(crate) fn initial_subset(&self, tail: &Tail) -> Subset {
        let mut ranks = vec![0.0; self.scenarios()];
        for place in self.places() {
            let demand = |scenario| self.demand_units(scenario)[place.index()];
            let mut sorted: Vec<i64> = (0..ranks.len()).map(demand).collect();
            sorted.sort_unstable();
            for (scenario, rank) in ranks.iter_mut().enumerate() {
                *rank += sorted.partition_point(|&other| other < demand(scenario)) as f64;
            }
        }
        tail.worst_subset(&ranks)
    }
}
