//! The search as a stream of typed events, for teaching and debugging.
//!
//! Events speak in the user's variables and objective sense. They are built only when an observer is set,
//! and nothing that an observer does can reach the search. A neighbourhood's own tree is not reported,
//! but the candidates and lazy rows that it meets are. A cut may name variables past the model's own, which the
//! engine adds for sets, indicator rows, semi-continuous variables and big Ms.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use crate::model::{Constraint, Var};

/// Receives the events of a solve. With several threads, events of different nodes interleave.
pub trait Observer: Send + Sync {
    /// Called once for each event.
    fn observe(&self, event: &Event);
}

/// One step of the search. Nodes are numbered from 0, the root. In JSON an infinite number is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Work on a node begins.
    #[non_exhaustive]
    NodeOpened {
        /// The node.
        node: u64,
        /// The node that it was branched from. A root has none.
        parent: Option<u64>,
        /// The number of branchings above it.
        depth: usize,
        /// The bound that it inherits.
        bound: f64,
    },
    /// A node's relaxation was solved to optimality.
    #[non_exhaustive]
    RelaxationSolved {
        /// The node.
        node: u64,
        /// The relaxation's optimum.
        objective: f64,
        /// Its solution, one entry per variable.
        point: Vec<f64>,
        /// What is proven for the whole tree at this moment.
        global_bound: f64,
    },
    /// A row was added, to cut off the last relaxation or candidate.
    #[non_exhaustive]
    CutAdded {
        /// The node.
        node: u64,
        /// Who made the row.
        source: CutSource,
        /// The row.
        row: Constraint,
        /// By how much the point that it was made for breaks it.
        violation: f64,
        /// Whether it holds only under this node.
        local: bool,
    },
    /// The callback refused a candidate. Its rows follow as [`Event::CutAdded`].
    #[non_exhaustive]
    CandidateRejected {
        /// The node.
        node: u64,
        /// Where the candidate came from.
        origin: Origin,
        /// The objective that it claimed.
        objective: f64,
        /// The candidate.
        point: Vec<f64>,
    },
    /// A candidate passed every check and is the new incumbent.
    #[non_exhaustive]
    CandidateAccepted {
        /// The node.
        node: u64,
        /// Where the candidate came from.
        origin: Origin,
        /// Its objective.
        objective: f64,
        /// The candidate.
        point: Vec<f64>,
    },
    /// A node was split.
    #[non_exhaustive]
    Branched {
        /// The node.
        node: u64,
        /// The variable and its value in the relaxation, if the split is on one of the model's integer variables.
        on: Option<(Var, f64)>,
        /// The new nodes.
        children: Vec<Child>,
    },
    /// A node was closed. It need not have been opened.
    #[non_exhaustive]
    Pruned {
        /// The node.
        node: u64,
        /// Why.
        reason: PruneReason,
        /// The bound that was proven for it.
        bound: f64,
        /// That bound, moved on to the next value that the objective can take.
        rounded_bound: f64,
        /// The distance between the values that the objective can take, if the search knows one.
        objective_step: Option<f64>,
        /// The objective that a solution had to reach to be of use.
        cutoff: f64,
    },
    /// A heuristic starts a search of its own.
    #[non_exhaustive]
    NeighbourhoodEntered {
        /// The node that it starts from.
        node: u64,
        /// The heuristic.
        kind: Origin,
        /// How many integer variables are left free.
        free: usize,
    },
    /// The tree is dropped, and the search starts again from a smaller model, under a new root.
    Restarted,
    /// The solve is over.
    #[non_exhaustive]
    Finished {
        /// The incumbent's objective.
        objective: Option<f64>,
        /// What was proven.
        bound: f64,
    },
}

/// A node that a branching made.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Child {
    /// Its number.
    pub node: u64,
    /// The variables that the branching restricts, each with its lower and upper bound.
    pub bounds: Vec<(Var, f64, f64)>,
}

/// Who made a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CutSource {
    /// The callback, rejecting a candidate.
    Lazy,
    /// The callback, at a relaxation.
    User,
    /// The pool of rows that were made earlier.
    Pool,
    /// Rounding a row of the tableau.
    Gomory,
    /// Rounding a sum of a few rows.
    Mir,
    /// A lifted knapsack cover.
    Cover,
    /// A lifted flow cover.
    FlowCover,
    /// Binaries that exclude each other.
    Clique,
    /// A bound that a binary implies.
    ImpliedBound,
    /// Half of a sum of integer rows.
    ZeroHalf,
    /// A [`Separator`](crate::plugin::Separator) of your own.
    Plugin,
}

/// Where a candidate came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// A node's relaxation was integral.
    Relaxation,
    /// The user gave it as a start.
    Start,
    /// The callback posted it.
    Posted,
    /// Rounding a relaxation.
    Rounding,
    /// A dive.
    Diving,
    /// The local search for a first solution.
    FeasibilityJump,
    /// The neighbourhood of a relaxation's roundings.
    Rens,
    /// The neighbourhood between the incumbent and a relaxation.
    Rins,
    /// A Hamming ball around the incumbent.
    LocalBranching,
    /// Rounding a relaxation, with other variables shifted to make room.
    Shifting,
    /// The feasibility pump.
    FeasibilityPump,
    /// The incumbent, improved by one variable at a time.
    OneOpt,
    /// A connected part of the model around the incumbent.
    Mutation,
    /// The neighbourhood between two incumbents.
    Crossover,
    /// The search beside the tree that learns from conflicts.
    ClauseLearning,
    /// A dive by the rough solutions of a first-order method.
    FirstOrderDiving,
    /// The local search that improves an incumbent.
    LocalSearch,
    /// A [plug-in](crate::plugin) of this name, which is also its name in JSON.
    #[serde(untagged)]
    Plugin(&'static str),
}

/// Why a node was closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PruneReason {
    /// It holds no solution at all. The proof rests on no incumbent and no cutoff.
    Infeasible,
    /// It holds no solution better than the incumbent, or none that reaches the cutoff: its rows and bounds
    /// contradict what was deduced from these. It may hold worse ones.
    NoImprovement,
    /// Its bound does not reach the cutoff.
    Bound,
    /// Its relaxation gave a solution, so nothing in it is better.
    Integral,
    /// The callback said so.
    Callback,
}

/// An observer that keeps every event.
#[derive(Debug, Default)]
pub struct Recorder(Mutex<Vec<Event>>);

impl Recorder {
    /// An empty record.
    pub fn new() -> Self {
        Self::default()
    }

    /// The events so far.
    pub fn events(&self) -> Vec<Event> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Observer for Recorder {
    fn observe(&self, event: &Event) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(event.clone());
    }
}

/// An observer that writes each event as one line of JSON.
#[derive(Debug)]
pub struct JsonLines<W>(Mutex<(W, io::Result<()>)>);

impl<W: Write> JsonLines<W> {
    /// Writes to `writer`, which should be buffered.
    pub fn new(writer: W) -> Self {
        Self(Mutex::new((writer, Ok(()))))
    }

    /// Flushes, and returns the writer or the first error that it gave.
    pub fn finish(self) -> io::Result<W> {
        let (mut writer, result) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        result.and_then(|()| writer.flush()).map(|()| writer)
    }
}

impl<W: Write + Send> Observer for JsonLines<W> {
    fn observe(&self, event: &Event) {
        let (writer, result) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if result.is_ok() {
            *result = serde_json::to_writer(&mut *writer, event)
                .map_err(io::Error::from)
                .and_then(|()| writeln!(writer));
        }
    }
}
