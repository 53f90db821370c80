//! Why data make no instance, and how a message quotes them.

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
    /// Required places or district floors that not even all sites together meet. It names them.
    #[error("even with every site open, {0}")]
    Unreachable(String),
    /// Data that contradict each other or cannot be held exactly.
    #[error("{0}")]
    Invalid(String),
}

/// A user's text as a message shows it: in quotes, on one line, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let visible = |c: char| if c.is_control() || crate::message::is_mark(c) { ' ' } else { c };
    let shown: String = text.chars().take(LONGEST).map(visible).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few of a list, and how many more there are.
pub(crate) fn some_of(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown = items.by_ref().take(SHOWN).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
