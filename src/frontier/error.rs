//! Why a run fails.

/// Why there is no frontier.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option or a plan does not fit the instance.
    #[error("{0}")]
    Invalid(String),
    /// The checkpoint cannot be read or made, or belongs to another run.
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

impl From<crate::instance::Error> for Error {
    fn from(error: crate::instance::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}
