//! What can go wrong with a model that has two objectives.

/// Why a model has no frontier to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The objective of this name needs a step to be given.
    #[error(
        "the objective {0} has no known step: it has a continuous variable, or coefficients with no common divisor"
    )]
    NoStep(String),
    /// The objective of this name improves without end.
    #[error("the objective {0} is unbounded, so the frontier is empty or endless")]
    Unbounded(String),
    /// The model is invalid, or the solver failed.
    #[error(transparent)]
    Solver(#[from] tailcut_solver::Error),
}
