//! The CVaR of a loss, in integers.
//!
//! Each scenario has a whole weight, and the tail a whole mass. Fill that mass with the worst scenarios first:
//! their weighted loss is the *risk*, and the CVaR is the risk divided by the mass. No other way to fill it gives
//! more, which is why every subset yields a valid cut (Nazemi, Parragh and Gutjahr 2022, after Fábián 2008).

use num_integer::Integer;

use crate::frontier::Error;
use crate::instance::{Decimal, Instance};

/// A CVaR times the tail's mass, in units of demand. Plans are compared by it.
pub(crate) type Risk = i128;

/// The mass of the tail stays below this, so that a [`Risk`] cannot overflow.
const MAX_MASS: i128 = 1 << 72;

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

/// The scenarios that fill the tail, each with the weight that it puts in.
pub(crate) type Subset = Vec<(usize, i128)>;

/// A risk level applied to the scenarios of an instance.
#[derive(Clone, Debug)]
pub(crate) struct Tail {
    /// None exceeds the mass.
    weights: Vec<i128>,
    mass: i128,
    units_per_demand: f64,
}

impl Tail {
    pub(crate) fn new(instance: &Instance, level: RiskLevel) -> Result<Self, Error> {
        let count = instance.scenarios();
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
        let total: i128 = instance.weights().iter().map(|&weight| i128::from(weight)).sum();
        let mass = total.checked_mul(part).ok_or_else(too_fine)?;
        let weigh = |&weight: &i64| whole.saturating_mul(weight.into()).min(mass);
        let mut weights: Vec<i128> = instance.weights().iter().map(weigh).collect();
        let divisor = weights.iter().fold(mass, |divisor, weight| weight.gcd(&divisor));
        weights.iter_mut().for_each(|weight| *weight /= divisor);
        if mass / divisor >= MAX_MASS {
            return Err(too_fine());
        }
        Ok(Self { weights, mass: mass / divisor, units_per_demand: instance.units_per_demand() })
    }

    /// The most that each scenario can put into the tail.
    pub(crate) fn weights(&self) -> &[i128] {
        &self.weights
    }

    /// What the weights of a subset add up to: `k`, if it is whole and all scenarios are equally likely.
    pub(crate) fn mass(&self) -> i128 {
        self.mass
    }

    /// Separation: the subset with the largest weighted loss, worst scenario first. Ties go to the earlier one.
    pub(crate) fn worst_subset(&self, losses: &[f64]) -> Subset {
        let mut order: Vec<usize> = (0..losses.len()).filter(|&s| self.weights[s] > 0).collect();
        order.sort_unstable_by(|&a, &b| losses[b].total_cmp(&losses[a]).then(a.cmp(&b)));
        let mut room = self.mass;
        let fill = |scenario: usize| {
            let share = self.weights[scenario].min(room);
            room -= share;
            (share > 0).then_some((scenario, share))
        };
        order.into_iter().map_while(fill).collect()
    }

    /// The exact risk of losses in units of demand.
    pub(crate) fn risk(&self, losses: &[i64]) -> Risk {
        let floats: Vec<f64> = losses.iter().map(|&loss| loss as f64).collect();
        self.worst_subset(&floats).iter().map(|&(s, share)| share * i128::from(losses[s])).sum()
    }

    /// A risk as a CVaR in the user's unit.
    pub(crate) fn cvar(&self, risk: Risk) -> f64 {
        risk as f64 / (self.mass as f64 * self.units_per_demand)
    }
}
