//! The tail of a distribution, in whole weights, and the worst scenarios that fill it.

use num_integer::Integer;

/// A CVaR times the tail's mass, for losses that are whole numbers. It compares exactly.
pub(crate) type Risk = i128;

/// With a mass below this, a [`Risk`] cannot overflow.
pub(crate) const MAX_MASS: i128 = 1 << 72;

/// The scenarios that fill the tail, each with the weight that it puts in.
pub(crate) type Subset = Vec<(usize, i128)>;

/// The weighted loss of a subset, exactly. It is never above the risk.
pub(crate) fn weighted(subset: &Subset, losses: &[f64]) -> Risk {
    subset.iter().map(|&(scenario, share)| share * i128::from(losses[scenario] as i64)).sum()
}

/// The worst part of the probability.
#[derive(Clone, Debug)]
pub(crate) struct Tail {
    /// None exceeds the mass.
    weights: Vec<i128>,
    mass: i128,
    /// How many scenarios the tail touches, if all weigh the same. It is then found without sorting.
    equal_count: Option<usize>,
    /// Whether it holds all of the probability.
    is_mean: bool,
    /// How many units of a loss make one of the user's.
    units_per_loss: f64,
}

impl Tail {
    /// The weights are proportional to the probabilities. The mass is positive, and at most their sum.
    pub(crate) fn new(mut weights: Vec<i128>, mass: i128, units_per_loss: f64) -> Self {
        let total = weights.iter().copied().fold(0, i128::saturating_add);
        let is_mean = mass >= total || weights.len() == 1;
        weights.iter_mut().for_each(|weight| *weight = mass.min(*weight));
        let divisor = weights.iter().fold(mass, |divisor, weight| weight.gcd(&divisor));
        weights.iter_mut().for_each(|weight| *weight /= divisor);
        let mass = mass / divisor;
        let equal = weights.iter().all(|&weight| weight == weights[0]);
        let equal_count = equal.then(|| Integer::div_ceil(&mass, &weights[0]) as usize);
        Self { weights, mass, equal_count, is_mean, units_per_loss }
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

    /// The CVaR of any losses, in their own unit.
    pub(crate) fn cvar_of(&self, losses: &[f64]) -> f64 {
        self.mean(&self.fill(losses, false), losses)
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
        risk as f64 / (self.mass as f64 * self.units_per_loss)
    }
}
