//! What a user can set for one solve.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use crate::Error;
use crate::model::Var;
use crate::stop::{Interrupt, Stop};
use crate::tolerance::{FEASIBILITY, INTEGRALITY, SETTABLE};
use crate::trace::Observer;

/// Defines an enum whose values have a name for the command line.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident, $what:literal { $($(#[$doc:meta])* $value:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type { $($(#[$doc])* $value,)* }

        impl $type {
            /// Every value.
            pub const ALL: &[$type] = &[$($type::$value,)*];

            /// The name that [`FromStr`] reads.
            pub fn name(self) -> &'static str {
                match self { $($type::$value => $name,)* }
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(|| {
                    Error::Invalid(format!("`{name}` is not a {}: choose from {}", $what, [$($name),*].join(", ")))
                })
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(self.name())
            }
        }
    };
}

named! {
    /// A part of the search that can be switched off. All are on by default, and none changes the optimum.
    Feature, "feature" {
        /// Shrinking the model before the search.
        Presolve = "presolve",
        /// Trying both values of each binary variable, as part of presolve.
        Probing = "probing",
        /// All of the engine's own cuts. A callback's are not affected.
        Cuts = "cuts",
        /// Rounding cuts from rows of the simplex tableau.
        GomoryCuts = "gomory-cuts",
        /// Mixed-integer rounding cuts from sums of a few rows.
        MirCuts = "mir-cuts",
        /// Lifted cover cuts from knapsack rows.
        CoverCuts = "cover-cuts",
        /// Lifted flow cover cuts from rows of fixed-charge flows.
        FlowCoverCuts = "flow-cover-cuts",
        /// Cuts from binaries that exclude each other, and from the bounds that a binary implies.
        CliqueCuts = "clique-cuts",
        /// Cuts from half of a sum of integer rows.
        ZeroHalfCuts = "zero-half-cuts",
        /// All of the engine's own heuristics.
        Heuristics = "heuristics",
        /// Rounding a relaxation.
        Rounding = "rounding",
        /// Fixing variables one by one and solving the relaxation again.
        Diving = "diving",
        /// A local search for a first solution that needs no relaxation.
        FeasibilityJump = "feasibility-jump",
        /// Searching the roundings of a relaxation.
        Rens = "rens",
        /// Searching where the incumbent and a relaxation disagree.
        Rins = "rins",
        /// Searching a Hamming ball around the incumbent.
        LocalBranching = "local-branching",
        /// Presolving again once many variables are fixed.
        Restarts = "restarts",
        /// Learning from pruned nodes.
        Conflicts = "conflicts",
        /// Tightening bounds from the rows at each node.
        Propagation = "propagation",
        /// Tightening bounds from reduced costs and the incumbent.
        ReducedCostFixing = "reduced-cost-fixing",
        /// Searching only one of several subtrees that differ by a permutation of the variables.
        Symmetry = "symmetry",
        /// Rounding within the slack of the rows, and shifting other variables where that is not enough.
        Shifting = "shifting",
        /// Rounding and projecting onto the relaxation in turns, for a first solution.
        FeasibilityPump = "feasibility-pump",
        /// Improving an incumbent by one variable at a time.
        OneOpt = "one-opt",
        /// Cuts across the flow network in a model whose arcs have fixed charges.
        NetworkCuts = "network-cuts",
        /// Searching a connected part of the model, with the rest held at the incumbent.
        Mutation = "mutation",
        /// Searching where the last two incumbents disagree.
        Crossover = "crossover",
        /// The interior point method, for a first relaxation on which the simplex is slow.
        InteriorPoint = "interior-point",
        /// A search beside the tree that learns from conflicts and needs no relaxation. It may prove the optimum.
        ClauseLearning = "clause-learning",
        /// Solving parts of the presolved model that share no row one by one.
        Blocks = "blocks",
        /// Diving by the rough solutions of a first-order method, where the simplex is slow.
        FirstOrderDiving = "first-order-diving",
        /// A local search from the incumbent that needs no relaxation.
        LocalSearch = "local-search",
    }
}

named! {
    /// How the variable to branch on is chosen.
    #[derive(Default)]
    BranchingRule, "branching rule" {
        /// Pseudocosts, with strong branching on the variables that have little history.
        #[default]
        Reliability = "reliability",
        /// The gain per unit that branching on each variable has brought so far.
        Pseudocost = "pseudocost",
        /// The value nearest to one half.
        MostFractional = "most-fractional",
        /// Trying both children of every candidate.
        Strong = "strong",
    }
}

named! {
    /// Which open node is taken next.
    #[derive(Default)]
    NodeOrder, "node order" {
        /// The best bound, and then its descendants for as long as their bounds stay good.
        #[default]
        Plunging = "plunging",
        /// Always the best bound. It takes the fewest nodes, but each costs more and solutions come late.
        BestBound = "best-bound",
        /// The best guess at a solution's objective, and then its descendants. It finds good solutions sooner.
        BestEstimate = "best-estimate",
        /// The newest node. It needs the least memory.
        DepthFirst = "depth-first",
    }
}

impl Feature {
    fn bit(self) -> u64 {
        1 << self as u32
    }

    /// The feature that switches this one off too, such as `Cuts` for `MirCuts`. For most it is itself.
    pub fn group(self) -> Feature {
        use Feature::*;
        match self {
            Probing | Restarts | Blocks => Presolve,
            GomoryCuts | MirCuts | CoverCuts | FlowCoverCuts | CliqueCuts | ZeroHalfCuts | NetworkCuts => {
                Cuts
            }
            Rounding | Shifting | Diving | FeasibilityJump | FeasibilityPump | OneOpt | Rens | Rins
            | LocalBranching | Mutation | Crossover | ClauseLearning | FirstOrderDiving | LocalSearch => {
                Heuristics
            }
            other => other,
        }
    }
}

/// So many threads search alike on every machine.
const PORTABLE_THREADS: usize = 8;

/// The limits and choices of a solve. By default there is no limit, no gap and one thread.
#[derive(Clone, Default)]
#[must_use]
pub struct Settings {
    time_limit: Option<Duration>,
    deadline: Option<Instant>,
    interrupt: Interrupt,
    disabled: u64,
    pub(crate) node_limit: Option<u64>,
    pub(crate) work_limit: Option<u64>,
    pub(crate) node_order: NodeOrder,
    pub(crate) relative_gap: f64,
    pub(crate) absolute_gap: f64,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) cutoff: Option<f64>,
    pub(crate) objective_step: f64,
    pub(crate) branching: BranchingRule,
    pub(crate) has_eager_neighbourhoods: bool,
    pub(crate) has_eager_cuts: bool,
    feasibility_tolerance: Option<f64>,
    integrality_tolerance: Option<f64>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) priorities: Vec<(Var, i32)>,
    pub(crate) pool_size: usize,
    pub(crate) is_pool_exhaustive: bool,
    pub(crate) observer: Option<Arc<dyn Observer>>,
    pub(crate) debug_solution: Option<Arc<[f64]>>,
}

impl Settings {
    /// Stops each solve this long after it starts.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops at this moment, which several solves can share.
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Stops after this many nodes. The root is one.
    pub fn node_limit(self, nodes: u64) -> Self {
        Self { node_limit: Some(nodes), ..self }
    }

    /// Stops soon after this much [counted work](crate::Counters::work), at the same place on every run.
    pub fn work_limit(self, work: u64) -> Self {
        Self { work_limit: Some(work), ..self }
    }

    /// Stops when the open nodes take this many bytes. Near the limit the search goes depth first, to stay under it.
    /// The model, its cuts and each thread's relaxation are not counted.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Accepts solutions that break a row by at most this, from 1e-9 to 0.1. The default is 1e-6. The search itself
    /// uses room beyond the default only if the model has no solution without it.
    pub fn feasibility_tolerance(self, tolerance: f64) -> Self {
        Self { feasibility_tolerance: Some(tolerance), ..self }
    }

    /// Tries to round a point whose integer variables are this near to whole, from 1e-9 to 0.1. The default is 1e-6.
    /// Solutions are exactly whole in any case.
    pub fn integrality_tolerance(self, tolerance: f64) -> Self {
        Self { integrality_tolerance: Some(tolerance), ..self }
    }

    /// Branches on a fractional variable of the highest priority. A variable that is not listed has 0.
    pub fn priorities(self, priorities: impl IntoIterator<Item = (Var, i32)>) -> Self {
        Self { priorities: priorities.into_iter().collect(), ..self }
    }

    /// Keeps the best so many solutions that the search meets, for [`Outcome::pool`](crate::Outcome::pool).
    /// They differ in their integer variables.
    pub fn pool_size(self, size: usize) -> Self {
        Self { pool_size: size, ..self }
    }

    /// Goes on until the pool is proven to hold the best solutions that there are. Gaps then apply to its last.
    pub fn exhaustive_pool(self, on: bool) -> Self {
        Self { is_pool_exhaustive: on, ..self }
    }

    /// Chooses the order of the nodes.
    pub fn node_order(self, order: NodeOrder) -> Self {
        Self { node_order: order, ..self }
    }

    /// Stops once the bound is within this share of the incumbent's objective.
    pub fn relative_gap(self, gap: f64) -> Self {
        Self { relative_gap: gap, ..self }
    }

    /// Stops once the bound is within this distance of the incumbent's objective.
    pub fn absolute_gap(self, gap: f64) -> Self {
        Self { absolute_gap: gap, ..self }
    }

    /// Searches the tree on this many threads. Without a time limit, a count always gives the same answer.
    /// Past eight, a count is cut down to the machine's cores, since more would only wait for each other. WebAssembly has one.
    pub fn threads(self, threads: usize) -> Self {
        let threads = if cfg!(target_family = "wasm") { threads.min(1) } else { threads };
        let cores = || std::thread::available_parallelism().map_or(threads, usize::from);
        let threads =
            if threads > PORTABLE_THREADS { threads.min(cores().max(PORTABLE_THREADS)) } else { threads };
        Self { threads, ..self }
    }

    /// Seeds the random choices of the search.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops when this flag is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Accepts only solutions that are better than this. An infeasible status then means that none is.
    pub fn cutoff(self, objective: f64) -> Self {
        Self { cutoff: Some(objective), ..self }
    }

    /// Promises that a solution which beats another, or the cutoff, does so by at least this much. So a cutoff
    /// should be a value that the objective can take: one between two such values would also cut off the better.
    /// The engine finds the step by itself when only integer variables have costs.
    pub fn objective_step(self, step: f64) -> Self {
        Self { objective_step: step, ..self }
    }

    /// Switches a part of the search on or off.
    pub fn feature(self, feature: Feature, on: bool) -> Self {
        Self {
            disabled: if on { self.disabled & !feature.bit() } else { self.disabled | feature.bit() },
            ..self
        }
    }

    /// Chooses the branching rule.
    pub fn branching(self, rule: BranchingRule) -> Self {
        Self { branching: rule, ..self }
    }

    /// Searches a neighbourhood of each new incumbent. By default a search that is short has none, as it would not pay.
    pub fn eager_neighbourhoods(self, on: bool) -> Self {
        Self { has_eager_neighbourhoods: on, ..self }
    }

    /// Seeks cuts from long sums of rows at the first root. By default they wait until a tree has proven large.
    pub fn eager_cuts(self, on: bool) -> Self {
        Self { has_eager_cuts: on, ..self }
    }

    /// Reports each step of the search to an observer. The search is the same with and without one, except
    /// that independent blocks stay in one tree.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Names a solution, with one value for each variable, that no step may remove while it could be the answer.
    /// The first cut, reduction, conflict or bound that does, the callback's too, ends the solve with
    /// [`Error::DebugSolution`]. The search is the same with and without one, but slower.
    pub fn debug_solution(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { debug_solution: Some(values.into_iter().collect()), ..self }
    }

    /// These settings, with the other's limits and all else that may change in the middle of a search.
    pub(crate) fn with_limits_of(self, other: &Settings) -> Self {
        let Settings {
            time_limit,
            deadline,
            node_limit,
            work_limit,
            memory_limit,
            relative_gap,
            absolute_gap,
            threads,
            ..
        } = *other;
        let (interrupt, observer) = (other.interrupt.clone(), other.observer.clone());
        Self {
            time_limit,
            deadline,
            interrupt,
            node_limit,
            work_limit,
            memory_limit,
            relative_gap,
            absolute_gap,
            threads,
            observer,
            ..self
        }
    }

    pub(crate) fn uses(&self, feature: Feature) -> bool {
        self.disabled & (feature.bit() | feature.group().bit()) == 0
    }

    pub(crate) fn feasibility(&self) -> f64 {
        self.feasibility_tolerance.unwrap_or(FEASIBILITY)
    }

    pub(crate) fn integrality(&self) -> f64 {
        self.integrality_tolerance.unwrap_or(INTEGRALITY)
    }

    /// Whether solutions that are worse than the incumbent must be found too.
    pub(crate) fn fills_pool(&self) -> bool {
        self.is_pool_exhaustive && self.pool_size > 1
    }

    /// Checks the numbers, and starts the clock.
    pub(crate) fn start(&self) -> Result<Stop, Error> {
        let sizes = [
            ("relative gap", self.relative_gap),
            ("absolute gap", self.absolute_gap),
            ("objective step", self.objective_step),
        ];
        if let Some((name, value)) = sizes.into_iter().find(|size| !(0.0..f64::INFINITY).contains(&size.1)) {
            return Err(Error::Invalid(format!(
                "the {name} is {value}, but must be finite and not negative"
            )));
        }
        let tolerances = [("feasibility", self.feasibility()), ("integrality", self.integrality())];
        if let Some((name, value)) = tolerances.into_iter().find(|entry| !SETTABLE.contains(&entry.1)) {
            let (least, most) = SETTABLE.into_inner();
            return Err(Error::Invalid(format!(
                "the {name} tolerance is {value}, but must be from {least:e} to {most}"
            )));
        }
        if self.cutoff.is_some_and(f64::is_nan) {
            return Err(Error::Invalid("the cutoff is NaN".into()));
        }
        let limit = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let deadline = limit.into_iter().chain(self.deadline).min();
        Ok(Stop { deadline, interrupt: self.interrupt.clone(), ..Stop::default() })
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let off: Vec<_> = Feature::ALL.iter().filter(|&&feature| !self.uses(feature)).collect();
        formatter
            .debug_struct("Settings")
            .field("time_limit", &self.time_limit)
            .field("node_limit", &self.node_limit)
            .field("relative_gap", &self.relative_gap)
            .field("absolute_gap", &self.absolute_gap)
            .field("threads", &self.threads)
            .field("off", &off)
            .finish_non_exhaustive()
    }
}
