//! A plan tried on scenarios, which need not be those that it was made for.

use rustc_hash::FxHashMap;

use super::interval;
use crate::frontier::{self, Error, Plan, RiskLevel};
use crate::instance::{Decimal, Instance, Site};

/// The decimals kept of a tail that is not a whole number of scenarios.
const TAIL_DECIMALS: u32 = 6;

pub(crate) struct Estimate {
    pub(crate) value: f64,
    /// Where the value lies for the law that the scenarios were drawn from, if that can be said.
    pub(crate) interval: Option<[f64; 2]>,
}

pub(crate) struct Evaluation {
    pub(crate) plan: Plan,
    pub(crate) mean: Estimate,
    pub(crate) cvar: Estimate,
}

impl Evaluation {
    /// Opens the sites with these ids.
    pub(crate) fn new(instance: &Instance, level: RiskLevel, ids: &[String]) -> Result<Self, Error> {
        let by_id: FxHashMap<&str, Site> =
            instance.sites().map(|site| (instance.site(site).id.as_str(), site)).collect();
        let site = |id: &String| {
            by_id.get(id.trim()).copied().ok_or_else(|| Error::Invalid(format!("no site has the id {id:?}")))
        };
        let plan =
            frontier::evaluate(instance, level, &ids.iter().map(site).collect::<Result<Vec<_>, _>>()?)?;

        let losses: Vec<f64> = plan.losses().map(Decimal::to_f64).collect();
        let count = losses.len() as f64;
        let tail = match level {
            RiskLevel::Alpha(alpha) => count - alpha.to_f64() * count,
            RiskLevel::Tail(k) => k.to_f64(),
        };
        let equally_likely = instance.weights().windows(2).all(|pair| pair[0] == pair[1]);
        let estimate = |value, tail| Estimate {
            value,
            interval: interval::around_cvar(&losses, tail).filter(|_| equally_likely),
        };
        let mean =
            losses.iter().enumerate().map(|(scenario, loss)| loss * instance.probability(scenario)).sum();
        Ok(Self { mean: estimate(mean, count), cvar: estimate(plan.cvar(), tail), plan })
    }
}

/// The same share of another instance's scenarios: the worst 3 of 10 become the worst 300 of 1000.
pub(crate) fn carry_over(level: RiskLevel, from: &Instance, to: &Instance) -> RiskLevel {
    match level {
        RiskLevel::Tail(k) if from.scenarios() != to.scenarios() => {
            let units = k.units_at(TAIL_DECIMALS) * to.scenarios() as i128 / from.scenarios() as i128;
            RiskLevel::Tail(Decimal::from_units(units.max(1), TAIL_DECIMALS))
        }
        same => same,
    }
}

/// Whether two instances have the same first scenario, as those of one table or of one seed do.
pub(crate) fn starts_alike(a: &Instance, b: &Instance) -> bool {
    a.places().map(|place| a.demand(place, 0)).eq(b.places().map(|place| b.demand(place, 0)))
}
