//! Why a program has no answer, and why a method returns early.

/// Why a program was refused, or has no answer. Infeasibility and a time limit are answers, not errors.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or asks for something that is not supported.
    #[error("{name}: {cause}")]
    File {
        /// Its path, or which of the three it is.
        name: String,
        /// What is wrong, and in which line.
        cause: String,
    },
    /// The models, the scenarios or the options do not fit together.
    #[error("{0}")]
    Invalid(String),
    /// The whole distribution is too large, and only a [sample](super::Options::sample) can be solved.
    #[error("there are {count} scenarios, and the limit for this program is {limit}")]
    TooManyScenarios {
        /// How many there are, in words: it may be past any number type.
        count: String,
        /// The most that can be solved.
        limit: usize,
    },
    /// The solver failed.
    #[error(transparent)]
    Solver(#[from] tailcut_solver::Error),
}

/// Why a method returns early.
#[derive(Debug, thiserror::Error)]
pub(super) enum Halt {
    #[error("time is up, or the user has interrupted")]
    Stopped,
    #[error("a relaxation is unbounded")]
    Unbounded,
    #[error(transparent)]
    Failed(#[from] Error),
}

impl From<tailcut_solver::Error> for Halt {
    /// A halt that has come through the engine's callback is itself again.
    fn from(error: tailcut_solver::Error) -> Self {
        let error = match error {
            tailcut_solver::Error::Callback(cause) => match cause.downcast() {
                Ok(halt) => return *halt,
                Err(cause) => tailcut_solver::Error::Callback(cause),
            },
            other => other,
        };
        Self::Failed(error.into())
    }
}
