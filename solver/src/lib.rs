//! A branch-and-cut solver for mixed-integer linear programs, in pure Rust.
//!
//! Build a [`Model`] or read one with [`format::read`], and give it to a [`Solver`]. A [`Callback`] adds lazy
//! rows, cuts, branches and solutions to the search, and an [`Observer`] watches it. Its algorithms are
//! [plug-ins](plugin), beside which you can add your own. A linear program needs no tree: it has duals,
//! and is solved again from its last basis, by a [`Solver`] or by [`Lp`] alone.
//!
//! ```
//! use tailcut_solver::{Constraint, Model, Sense, Settings, Solver, Status};
//!
//! let mut model = Model::new(Sense::Maximize);
//! let chairs = model.add_integer(5.0, 0.0..);
//! let tables = model.add_integer(8.0, 0.0..);
//! model.add_row(Constraint::at_most([(chairs, 1.0), (tables, 1.0)], 6.0));
//! model.add_row(Constraint::at_most([(chairs, 5.0), (tables, 9.0)], 45.0));
//!
//! let outcome = Solver::new(model)?.solve(&Settings::default())?;
//! assert_eq!(outcome.status(), Status::Optimal);
//! assert_eq!((outcome.objective(), outcome.value(tables)), (Some(40.0), Some(5.0)));
//! # Ok::<(), tailcut_solver::Error>(())
//! ```

mod basis;
mod blocks;
mod branching;
mod builtin;
mod callback;
mod cdcl;
pub mod certificate;
mod clock;
mod cuts;
mod debug;
mod domain;
mod error;
pub mod format;
mod heuristics;
mod iis;
mod interior;
mod job;
mod lp;
mod lu;
mod macros;
mod model;
mod neighbourhood;
mod node_selection;
mod outcome;
mod parallel;
pub mod plugin;
mod presolve;
mod problem;
mod reformulation;
mod safe;
mod search;
mod separators;
mod settings;
mod simplex;
mod solver;
mod sparse;
mod stop;
mod subproblem;
mod symmetry;
mod tidy;
mod tolerance;
mod trace;

pub use basis::{Basis, BasisStatus};
pub use callback::{
    Branch, Branching, Callback, Candidate, Context, Contexts, Progress, Relaxation, RelaxationStatus,
    StandIn, callback,
};
pub use error::{CallbackError, Error};
pub use iis::{Diagnosis, InfeasibleSubset, Requirement, diagnose};
pub use lp::{Lp, LpStatus};
pub use model::{Constraint, Expression, Indicator, Model, Renumbering, Row, Sense, Sos, SosKind, Var};
pub use neighbourhood::Neighbourhood;
pub use outcome::{Counters, Outcome, StartFate, Status};
pub use settings::{BranchingRule, Feature, NodeOrder, Settings};
pub use solver::Solver;
pub use stop::Interrupt;
pub use trace::{Child, CutSource, Event, JsonLines, Observer, Origin, PruneReason, Recorder};

/// The examples of the README run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
