//! The CVaR of a loss, in integers.
//!
//! Each scenario has a whole weight, and the tail a whole mass. Fill that mass with the worst scenarios first:
//! their weighted loss is the *risk*, and the CVaR is the risk divided by the mass. No other way to fill it gives
//! more, which is why every subset yields a valid cut (Nazemi, Parragh and Gutjahr 2022, after Fábián 2008).

pub(crate) mod vector;

use num_integer::Integer;

use crate::instance::{Decimal, Error, Instance};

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

/// The weighted loss of a subset, exactly. It is never above the risk.
pub(crate) fn weighted(subset: &Subset, losses: &[f64]) -> Risk {
    subset.iter().map(|&(scenario, share)| share * i128::from(losses[scenario] as i64)).sum()
}

/// A risk level applied to the scenarios of an instance.
#[derive(Clone, Debug)]
pub(crate) struct Tail {
    /// None exceeds the mass.
    weights: Vec<i128>,
    mass: i128,
    /// How many scenarios the tail touches, if all weigh the same. It is then found without sorting.
    equal_count: Option<usize>,
    /// Whether it holds all of the probability.
    is_mean: bool,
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
        let mass = mass / divisor;
        if mass >= MAX_MASS {
            return Err(too_fine());
        }
        let equal = weights.iter().all(|&weight| weight == weights[0]);
        let equal_count = equal.then(|| Integer::div_ceil(&mass, &weights[0]) as usize);
        Ok(Self {
            weights,
            mass,
            equal_count,
            is_mean: part == whole || count == 1,
            units_per_demand: instance.units_per_demand(),
        })
    }

    /// The most that each scenario can put into the tail.
    pub(crate) fn weights(&self) -> &[i128] {
        &self.weights
    }

    /// What the weights of a subset add up to: `k`, if it is whole and all scenarios are equally likely.
    pub(crate) fn mass(&self) -> i128 {
        self.mass
    }

    /// Whether the CVaR is the mean loss.
    pub(crate) fn is_mean(&self) -> bool {
        self.is_mean
    }

    /// Separation: the subset with the largest weighted loss, worst scenario first. Ties go to the earlier one.
    pub(crate) fn worst_subset(&self, losses: &[f64]) -> Subset {
        self.fill(losses, true)
    }

    /// The exact risk of losses that are whole numbers.
    pub(crate) fn risk(&self, losses: &[f64]) -> Risk {
        weighted(&self.fill(losses, false), losses)
    }

    /// The mean loss of a subset.
    pub(crate) fn mean(&self, subset: &Subset, losses: &[f64]) -> f64 {
        subset.iter().map(|&(scenario, share)| share as f64 * losses[scenario]).sum::<f64>()
            / self.mass as f64
    }

    /// A subset as one weight for each scenario.
    pub(crate) fn spread(&self, subset: &Subset) -> Vec<f64> {
        let mut weights = vec![0.0; self.weights.len()];
        subset.iter().for_each(|&(scenario, share)| weights[scenario] = share as f64);
        weights
    }

    /// The paper's initial cut: the scenarios whose demands rank highest, summed over the places.
    pub(crate) fn initial_subset(&self, instance: &Instance) -> Subset {
        let mut ranks = vec![0.0; instance.scenarios()];
        for place in instance.places() {
            let demand = |scenario| instance.demand_units(scenario)[place.index()];
            let mut sorted: Vec<i64> = (0..ranks.len()).map(demand).collect();
            sorted.sort_unstable();
            for (scenario, rank) in ranks.iter_mut().enumerate() {
                *rank += sorted.partition_point(|&other| other < demand(scenario)) as f64;
            }
        }
        self.worst_subset(&ranks)
    }

    fn fill(&self, losses: &[f64], sorted: bool) -> Subset {
        let mut order: Vec<(f64, usize)> = losses.iter().copied().zip(0..).collect();
        let worse_first = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        match self.equal_count {
            Some(count) if !sorted => drop(order.select_nth_unstable_by(count - 1, worse_first)),
            _ => order.sort_unstable_by(worse_first),
        }
        let mut room = self.mass;
        let share = |(_, scenario): (f64, usize)| {
            let share = self.weights[scenario].min(room);
            room -= share;
            (share > 0).then_some((scenario, share))
        };
        order.into_iter().filter_map(share).collect()
    }

    /// A risk as a CVaR in the user's unit.
    pub(crate) fn cvar(&self, risk: Risk) -> f64 {
        risk as f64 / (self.mass as f64 * self.units_per_demand)
    }
}
