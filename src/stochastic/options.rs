//! What a user can choose for a run.

use std::fmt;
use std::time::Duration;

use tailcut_solver::Interrupt;

use super::error::Error;
use super::scenarios::MAX_SCENARIOS;
use crate::biobjective::Method;
use crate::hook::Hook;

/// More threads than any machine has cores.
const MAX_THREADS: usize = 4096;

/// How the second stage's cost `Q` counts: as `(1 - weight) E[Q] + weight CVaR(Q)`. By default it is the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Risk {
    /// The CVaR is the mean over the worst `1 - alpha` of the probability, for `0 <= alpha < 1`.
    pub alpha: f64,
    /// From 0 to 1.
    pub weight: f64,
}

impl Risk {
    /// The CVaR alone.
    pub fn cvar(alpha: f64) -> Self {
        Self { alpha, weight: 1.0 }
    }
}

/// How the scenarios enter the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Formulation {
    /// By cuts, and the CVaR by those of its worst scenarios
    #[default]
    Subset,
    /// The whole extensive form, with one excess variable for each scenario (Rockafellar and Uryasev)
    Classical,
}

/// Scenarios to draw, in place of the whole distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    /// How many are drawn to be solved.
    pub scenarios: usize,
    /// The same seed draws the same scenarios on every machine.
    pub seed: u64,
    /// How many others are drawn to judge the result. By default as many, and at least 1,000, and 100 in the tail.
    pub fresh: Option<usize>,
}

impl Sample {
    /// So many scenarios, and the default number of fresh ones.
    pub fn new(scenarios: usize, seed: u64) -> Self {
        Self { scenarios, seed, fresh: None }
    }
}

/// How far a run is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// Of one objective. Either number is infinite while nothing is known.
    Bounds {
        /// That of the best plan so far.
        objective: f64,
        /// No plan is better.
        bound: f64,
    },
    /// The number of points that a frontier has so far.
    Points(usize),
}

/// A function that is told the progress often, from any thread.
pub type ProgressHook = Hook<Progress>;

/// The question and the limits of a run. By default it is the expected cost, on one thread, with no limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How the second stage counts.
    pub risk: Risk,
    /// How the scenarios enter.
    pub formulation: Formulation,
    /// Solves a sample, and then tries the result on fresh scenarios, for which a tenth of the time limit is kept.
    pub sample: Option<Sample>,
    /// The relative gap. By default it is 1e-6, but 1e-8 for the optimum of a linear program, and 0 for a frontier of
    /// separate points.
    pub gap: Option<f64>,
    /// The run then ends with what it has.
    pub time_limit: Option<Duration>,
    /// The L-shaped method gives the same result on any number of them.
    pub threads: usize,
    /// Whether the level method stabilises the L-shaped method. Without it, that is the textbook's.
    pub level_method: bool,
    /// How a frontier of separate points is walked.
    pub method: Method,
    /// The distance between budgets, for a frontier that has both integer variables and a continuous cost.
    /// By default it is a power of ten that gives 5 to 50 budgets.
    pub step: Option<f64>,
    /// Ends the run early, as the time limit does.
    pub interrupt: Interrupt,
    /// Is told the progress.
    pub progress: Option<ProgressHook>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            risk: Risk::default(),
            formulation: Formulation::default(),
            sample: None,
            gap: None,
            time_limit: None,
            threads: 1,
            level_method: true,
            method: Method::default(),
            step: None,
            interrupt: Interrupt::new(),
            progress: None,
        }
    }
}

impl Options {
    /// That of `tailcut milp`.
    pub(super) const DEFAULT_GAP: f64 = 1e-6;

    pub(super) fn check(&self) -> Result<(), Error> {
        let refuse = |what: &str, value: &dyn fmt::Display, range: &str| {
            Err(Error::Invalid(format!("{what} is {value}, but must be {range}")))
        };
        let Risk { alpha, weight } = self.risk;
        let mut counts = self
            .sample
            .iter()
            .flat_map(|sample| [Some(sample.scenarios), sample.fresh.filter(|&fresh| fresh > 0)])
            .flatten();
        if !(0.0..1.0).contains(&alpha) {
            refuse("alpha", &alpha, "at least 0 and below 1")
        } else if !(0.0..=1.0).contains(&weight) {
            refuse("the risk weight", &weight, "from 0 to 1")
        } else if let Some(gap) = self.gap.filter(|gap| !(0.0..=1.0).contains(gap)) {
            refuse("the gap", &gap, "from 0 to 1")
        } else if let Some(step) = self.step.filter(|step| !(step.is_finite() && *step > 0.0)) {
            refuse("the step", &step, "finite and above zero")
        } else if let Some(count) = counts.find(|count| !(1..=MAX_SCENARIOS).contains(count)) {
            refuse("the number of scenarios to draw", &count, &format!("from 1 to {MAX_SCENARIOS}"))
        } else if !(1..=MAX_THREADS).contains(&self.threads) {
            refuse("the number of threads", &self.threads, &format!("from 1 to {MAX_THREADS}"))
        } else {
            Ok(())
        }
    }
}
