//! What can go wrong with a file.

/// Why a file could not be read or written. The caller knows the file's name, so no message has it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The file could not be opened, or its compression is damaged.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The file's name does not say what it holds.
    #[error("the name must end in .mps, .lp or .mop, with or without .gz")]
    UnknownFormat,
    /// The text breaks the format's rules.
    #[error("line {line}: {cause}")]
    Malformed {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The model has a part that the engine cannot solve, such as a quadratic term.
    #[error("line {line}: {feature} are not supported")]
    Unsupported {
        /// Counted from 1.
        line: usize,
        /// What the file asks for, in the plural.
        feature: &'static str,
    },
    /// The format cannot hold the model.
    #[error("{0}")]
    Unwritable(String),
    /// The file is beyond a limit on size, which the message states.
    #[error("{0}")]
    TooLarge(String),
}

pub(super) fn malformed(line: usize, cause: impl Into<String>) -> FormatError {
    FormatError::Malformed { line, cause: cause.into() }
}
