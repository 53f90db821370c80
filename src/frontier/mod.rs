//! The frontier of opening cost against risk.

mod options;
mod plan;
mod result;

pub use options::{Options, Progress, ProgressHook, Recourse, RiskModel};
pub use plan::Plan;
pub use result::{Frontier, Point};

use crate::instance::{Instance, Site};
pub use crate::risk::RiskLevel;
use crate::risk::Tail;

/// Stops a run from another thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(std::sync::Arc<std::sync::atomic::AtomicBool>);

impl Interrupt {
    /// Not yet triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the run to stop.
    pub fn trigger(&self) {
        self.0.store(true, std::sync::atomic::Ordering::Relaxed);
    }
}

/// Why there is no frontier.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option or a plan does not fit the instance.
    #[error("{0}")]
    Invalid(String),
    /// The checkpoint cannot be read or written, or belongs to another run.
    #[error("{}: {cause}", path.display())]
    Checkpoint {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The solver failed. This is no fault of the input.
    #[error("the solver failed: {0}")]
    Solver(#[from] tailcut_solver::Error),
}

/// Finds the frontier, or as much of it as the limits allow.
pub fn solve(instance: &Instance, options: &Options) -> Result<Frontier, Error> {
    Tail::new(instance, options.level)?;
    Err(Error::Invalid("no method is available yet".into()))
}

/// Evaluates a plan: these sites, and those that exist already.
pub fn evaluate(instance: &Instance, level: RiskLevel, _open: &[Site]) -> Result<Plan, Error> {
    Tail::new(instance, level)?;
    Err(Error::Invalid("no method is available yet".into()))
}
