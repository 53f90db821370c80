//! A branch-and-cut solver for mixed-integer linear programs.

mod error;
pub mod format;
mod lp;
mod lu;
mod model;
mod problem;
mod settings;
mod simplex;
mod sparse;
mod stop;
mod tolerance;
mod trace;

pub use error::{CallbackError, Error};
pub use lp::{Lp, LpStatus};
pub use model::{Constraint, Model, Row, Sense, Var};
pub use settings::{BranchingRule, Feature, Settings};
pub use stop::Interrupt;
pub use trace::{Child, CutSource, Event, JsonLines, Observer, Origin, PruneReason, Recorder};
