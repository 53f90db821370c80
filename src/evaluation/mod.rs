//! A plan tried on scenarios, which need not be those that it was made for.
//!
//! ```
//! use tailcut::evaluation::Evaluation;
//! use tailcut::frontier::RiskLevel;
//! use tailcut::input::{DemandLaw, Source};
//!
//! let fresh = Source::new("instances/lacs-44-s10.csv", 4.0).fresh(1000, DemandLaw::new(2)).load()?.instance;
//! let Evaluation { cvar, mean, .. } = Evaluation::new(&fresh, RiskLevel::default(), &["2290065", "2283975"])?;
//! let [low, high] = cvar.interval.ok_or("too few scenarios")?;
//! assert!(mean.value < low && low < cvar.value && cvar.value < high);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod matching;

use rustc_hash::FxHashMap;

use crate::frontier::{self, Error, Plan, RiskLevel};
use crate::instance::{Decimal, Instance, Site};
use crate::recourse::Stop;
use crate::risk::interval;

/// The decimals kept of a tail that is not a whole number of scenarios.
const TAIL_DECIMALS: u32 = 6;

/// A measure of the loss, taken over a sample of scenarios.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// Its value in the sample.
    pub value: f64,
    /// Where it lies, with 95 % confidence, for the law that the scenarios were drawn from. That can be said if they
    /// are equally likely, and at least 50 count towards the value.
    pub interval: Option<[f64; 2]>,
}

/// How a plan fares in the scenarios of an instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// Its sites, and its loss in each scenario.
    pub plan: Plan,
    /// The mean loss.
    pub mean: Estimate,
    /// The CVaR of the loss.
    pub cvar: Estimate,
}

impl Evaluation {
    /// Opens the sites with these ids, and those that exist already.
    pub fn new(instance: &Instance, level: RiskLevel, ids: &[impl AsRef<str>]) -> Result<Self, Error> {
        Self::until(instance, level, ids, Stop::never())
    }

    /// The same, with the least losses that are found in time.
    pub(crate) fn until(
        instance: &Instance,
        level: RiskLevel,
        ids: &[impl AsRef<str>],
        stop: Stop,
    ) -> Result<Self, Error> {
        let by_id: FxHashMap<&str, Site> =
            instance.sites().map(|site| (instance.site(site).id.as_str(), site)).collect();
        let site = |id: &str| {
            by_id.get(id.trim()).copied().ok_or_else(|| Error::Invalid(format!("no site has the id {id:?}")))
        };
        let plan = frontier::evaluate_until(
            instance,
            level,
            &ids.iter().map(AsRef::as_ref).map(site).collect::<Result<Vec<_>, _>>()?,
            stop,
        )?;

        let losses: Vec<f64> = plan.losses().map(Decimal::to_f64).collect();
        let count = losses.len() as f64;
        let tail = match level {
            RiskLevel::Alpha(alpha) => count - alpha.to_f64() * count,
            RiskLevel::Tail(k) => k.to_f64(),
        };
        let equally_likely = instance.weights().windows(2).all(|pair| pair[0] == pair[1]);
        let estimate = |value, tail| Estimate {
            value,
            interval: interval::around(&losses, tail, 1.0)
                .filter(|_| equally_likely)
                .map(|[low, high]| [low.max(0.0), high]),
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

/// Whether two instances have the same first scenario, in any order of places, as those of one table or seed do.
pub(crate) fn starts_alike(a: &Instance, b: &Instance) -> bool {
    let sorted = |instance: &Instance| {
        let mut demands: Vec<Decimal> = instance.places().map(|place| instance.demand(place, 0)).collect();
        demands.sort_unstable();
        demands
    };
    sorted(a) == sorted(b)
}
