//! Why data make no instance.

/// Why a number or an instance was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is no [`Decimal`](super::Decimal).
    #[error("{text:?} {cause}")]
    Number {
        /// The text as given.
        text: String,
        /// What is wrong with it, such as "is negative".
        cause: &'static str,
    },
    /// More of something than the stated limit.
    #[error("there are more than {limit} {what}, which is the limit")]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// The limit.
        limit: usize,
    },
    /// Data that contradict each other or cannot be held exactly.
    #[error("{0}")]
    Invalid(String),
}
