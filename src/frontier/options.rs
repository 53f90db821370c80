//! What to solve, by which method, and when to stop.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::Interrupt;
use crate::biobjective::Method;
use crate::instance::Decimal;
use crate::master::RiskModel;
use crate::risk::RiskLevel;

/// How the model decides who goes where.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Recourse {
    /// The fastest exact formulation for each group of places that share sites
    #[default]
    Auto,
    /// One variable for each place, site in reach and scenario, as in the paper
    Assignment,
}

/// Where a run stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The points of the frontier so far.
    pub points: usize,
    /// How many of them meet their lower bound.
    pub proven: usize,
    /// The certified gap, as a fraction of the empty plan's CVaR.
    pub gap: f64,
}

/// Hears of a run's [`Progress`], a few times a second at most, on any thread.
#[derive(Clone)]
pub struct ProgressHook(pub(super) Arc<dyn Fn(Progress) + Send + Sync>);

impl ProgressHook {
    /// Wraps a function.
    pub fn new(hear: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self(Arc::new(hear))
    }
}

impl fmt::Debug for ProgressHook {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("ProgressHook")
    }
}

/// The settings of [`solve`](super::solve). Start from the default and change fields.
///
/// With no `model`, no `method` and [`Recourse::Auto`], the best exact method runs. Otherwise the missing choices
/// are [`RiskModel::Subset`] and [`Method::Epsilon`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The size of the tail. By default `alpha` is 0.7.
    pub level: RiskLevel,
    /// How the CVaR is modelled.
    pub model: Option<RiskModel>,
    /// How the frontier is swept.
    pub method: Option<Method>,
    /// How assignments are modelled.
    pub recourse: Recourse,
    /// Only the plans that are best for some budget in this range; `b..=b` gives one plan. By default, all.
    pub budget: Option<RangeInclusive<Decimal>>,
    /// When to return the frontier found so far. By default, never.
    pub time_limit: Option<Duration>,
    /// The certified gap to stop at, as a fraction of the empty plan's CVaR. By default 0.
    pub gap: f64,
    /// The number of threads. The default, 0, is one for each core.
    pub threads: usize,
    /// Trigger it to get the frontier found so far.
    pub interrupt: Interrupt,
    /// Told of the progress.
    pub progress: Option<ProgressHook>,
    /// A file to save plans and bounds in as the run goes, and to resume from if it exists.
    pub checkpoint: Option<PathBuf>,
    /// Whether the subset models start from the paper's initial cut. By default they do.
    pub initial_cut: bool,
    /// The nodes that the matheuristic spends on one neighbourhood, if not its default.
    pub neighbourhood_nodes: Option<u64>,
    /// How many decisions the matheuristic's local branching may change, if not its default.
    pub neighbourhood_radius: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: RiskLevel::default(),
            model: None,
            method: None,
            recourse: Recourse::Auto,
            budget: None,
            time_limit: None,
            gap: 0.0,
            threads: 0,
            interrupt: Interrupt::new(),
            progress: None,
            checkpoint: None,
            initial_cut: true,
            neighbourhood_nodes: None,
            neighbourhood_radius: None,
        }
    }
}
