//! The errors that the engine returns.

/// Whatever a callback fails with.
pub type CallbackError = Box<dyn std::error::Error + Send + Sync>;

/// Why a solve gave no answer. A limit, infeasibility and unboundedness are answers, not errors.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A model, row, point or setting holds a NaN, an infinite coefficient or a foreign index.
    #[error("invalid input: {0}")]
    Invalid(String),
    /// The callback returned this error, and the solve stopped there.
    #[error("the callback failed: {0}")]
    Callback(#[source] CallbackError),
    /// The callback asked for something that the search cannot honour.
    #[error("the callback broke its contract: {0}")]
    Contract(String),
    /// Rounding errors left the engine without an answer that it can stand behind.
    #[error("numerical trouble: {0}")]
    Numerical(String),
    /// This step removed the [debug solution](crate::Settings::debug_solution), and the solve stopped there.
    #[error("the debug solution was removed by {0}")]
    DebugSolution(String),
    /// The [scratch store](crate::certificate::Scratch) of a proof could not be written or read.
    #[error("cannot keep the proof in its temporary file: {0}")]
    Scratch(#[source] std::io::Error),
}
