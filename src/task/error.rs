//! Why a task gave no answer, and whose fault that was.

use std::fmt::Display;
use std::path::Path;

use crate::message::{Message, Setting};
use crate::{frontier, input, instance, stochastic};

/// Why a task gave no answer. It prints as one line, which names options as the command does.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
pub enum Error {
    /// A fault in a table, with where it is.
    Table(Box<input::Error>),
    /// Anything else that the user can mend: an option, a model, a folder that cannot be written.
    Input(Message),
    /// Something that the user cannot mend.
    Internal(Message),
    /// The run was interrupted before its input was read.
    Interrupted,
}

impl Error {
    pub(crate) fn input(cause: impl Display) -> Self {
        Self::Input(Message::new(cause))
    }

    /// Bad input that is a fault of one file.
    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::input(format_args!("{}: {cause}", path.display()))
    }

    pub(crate) fn internal(cause: impl Display) -> Self {
        Self::Internal(Message::new(cause))
    }

    /// What a binding makes of a panic that it has caught.
    pub fn bug(panic: impl Display) -> Self {
        Self::internal(format_args!("this is a bug in tailcut: {panic}"))
    }

    /// Two errors as one. It is ours if either is.
    pub(super) fn and(self, other: Self) -> Self {
        let is_ours = [&self, &other].iter().any(|error| matches!(error, Self::Internal(_)));
        let cause = format!("{}; {}", self.message().marked(), other.message().marked());
        if is_ours { Self::internal(cause) } else { Self::input(cause) }
    }

    /// What went wrong, in one line, for a caller who names the options in other words than the command.
    pub fn message(&self) -> Message {
        let message = match self {
            Self::Table(error) => error.message(),
            Self::Input(cause) | Self::Internal(cause) => cause.clone(),
            Self::Interrupted => {
                Message::new("stopped while the input was being read, so there is no result")
            }
        };
        Message::new(message.marked().replace(char::is_control, " "))
    }
}

impl From<tailcut_solver::Error> for Error {
    fn from(error: tailcut_solver::Error) -> Self {
        match error {
            tailcut_solver::Error::Invalid(_) => Self::input(error),
            _ => Self::internal(error),
        }
    }
}

impl From<input::Error> for Error {
    fn from(error: input::Error) -> Self {
        Self::Table(Box::new(error))
    }
}

impl From<instance::Error> for Error {
    fn from(error: instance::Error) -> Self {
        Self::input(error)
    }
}

impl From<frontier::Error> for Error {
    fn from(error: frontier::Error) -> Self {
        match error {
            frontier::Error::Solver(_) => Self::internal(error),
            _ => Self::input(error),
        }
    }
}

impl From<stochastic::Error> for Error {
    fn from(error: stochastic::Error) -> Self {
        match error {
            stochastic::Error::Solver(error) => error.into(),
            stochastic::Error::TooManyScenarios { .. } => Self::input(format_args!(
                "{error}; solve a sample of them with {}",
                Setting::Scenarios.with("N")
            )),
            _ => Self::input(error),
        }
    }
}
