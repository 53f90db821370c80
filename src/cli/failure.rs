//! Why a command gave no answer, and the exit status that says whose fault it was.

use std::fmt::Display;
use std::path::Path;

const BAD_INPUT: u8 = 2;
const OUR_FAULT: u8 = 1;
/// What shells report for a process that SIGINT ended.
pub(super) const INTERRUPTED: u8 = 130;

/// Why a command gave no answer.
#[derive(Debug)]
pub enum Failure {
    /// Something that the user can mend: a flag, a file, a folder that cannot be written.
    Input(String),
    /// Something that the user cannot mend.
    Internal(String),
    /// A signal came before the input was read.
    Interrupted,
}

impl Failure {
    pub(super) fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// Bad input that is a fault of one file.
    pub(super) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    pub(super) fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Two failures as one. It is ours if either is.
    pub(super) fn and(self, other: Self) -> Self {
        let is_ours = [&self, &other].iter().any(|failure| matches!(failure, Self::Internal(_)));
        let cause = format!("{}; {}", self.verdict().0, other.verdict().0);
        if is_ours { Self::Internal(cause) } else { Self::Input(cause) }
    }

    /// What went wrong, in one line, and the exit status.
    pub(super) fn verdict(self) -> (String, u8) {
        let (cause, status) = match self {
            Self::Input(cause) => (cause, BAD_INPUT),
            Self::Internal(cause) => (cause, OUR_FAULT),
            Self::Interrupted => {
                ("stopped while the input was being read, so there is no result".into(), INTERRUPTED)
            }
        };
        (cause.replace(char::is_control, " "), status)
    }
}

impl From<tailcut_solver::Error> for Failure {
    fn from(error: tailcut_solver::Error) -> Self {
        match error {
            tailcut_solver::Error::Invalid(_) => Self::input(error),
            _ => Self::internal(error),
        }
    }
}

impl From<crate::input::Error> for Failure {
    fn from(error: crate::input::Error) -> Self {
        Self::input(error)
    }
}

impl From<crate::instance::Error> for Failure {
    fn from(error: crate::instance::Error) -> Self {
        Self::input(error)
    }
}

impl From<crate::frontier::Error> for Failure {
    fn from(error: crate::frontier::Error) -> Self {
        match error {
            crate::frontier::Error::Solver(_) => Self::internal(error),
            _ => Self::input(error),
        }
    }
}
