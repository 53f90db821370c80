//! What to solve, by which method, and when to stop.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use super::Interrupt;
use crate::biobjective::Method;
use crate::hook::Hook;
use crate::instance::{Decimal, RiskLevel};
use crate::master::{Recourse, RiskModel};

/// Something that the sweeps add to the paper's methods. None changes the result of an exact one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Addition {
    /// A scenario's rows enter a subset model only when a cut names it
    LazyScenarios,
    /// The callback assigns the places of a relaxation's sites, and posts that plan
    RoundedPlans,
    /// The callback limits what each group of places is served in each scenario
    RecourseCuts,
    /// For a small group, those cuts are facets of the hull of its plans
    Envelopes,
    /// The solver branches on sites before assignments
    SitesFirst,
    /// Where all groups are small, the solver spends nothing on its own cuts, heuristics and restarts until a tree grows
    PlainSearch,
    /// One solver serves all budgets, and keeps its basis, cuts and pseudocosts
    WarmSolver,
    /// In a neighbourhood, a group with few sites to decide is a list of their combinations
    SmallNeighbourhoods,
    /// RINS also frees the sites nearest to the margin of the budget
    Core,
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
pub type ProgressHook = Hook<Progress>;

/// The frontier so far, to be drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// Its counts and its gap.
    pub progress: Progress,
    /// By rising cost.
    pub points: Vec<OutlinePoint>,
}

/// A plan of an [`Outline`].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct OutlinePoint {
    /// What its sites cost.
    pub cost: f64,
    /// Its risk.
    pub cvar: f64,
    /// No plan that costs less than the next point has a lower risk.
    pub lower_bound: f64,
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
    /// The most threads to use. The default, 0, is one for each core, and no run starts more than that.
    pub threads: usize,
    /// Trigger it to get the frontier found so far.
    pub interrupt: Interrupt,
    /// Told of the progress.
    pub progress: Option<ProgressHook>,
    /// Told of the points so far, as often.
    pub outline: Option<Hook<Outline>>,
    /// A file to save plans and bounds in as the run goes, and to resume from if it exists.
    pub checkpoint: Option<PathBuf>,
    /// Whether the subset models start from the paper's initial cut. By default they do.
    pub initial_cut: bool,
    /// The nodes that the matheuristic spends on one neighbourhood, if not its default.
    pub neighbourhood_nodes: Option<u64>,
    /// How many decisions the matheuristic's local branching may change, if not its default.
    pub neighbourhood_radius: Option<usize>,
    /// The additions that a sweep does without. By default it has them all.
    pub without: Vec<Addition>,
}

impl Options {
    pub(super) fn adds(&self, addition: Addition) -> bool {
        !self.without.contains(&addition)
    }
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
            outline: None,
            checkpoint: None,
            initial_cut: true,
            neighbourhood_nodes: None,
            neighbourhood_radius: None,
            without: Vec::new(),
        }
    }
}
