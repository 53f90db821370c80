//! A tightened bound, and the row that it came from.

use super::bound::Bound;

/// The side of a row that propagation has used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Row { row: usize, is_upper: bool },
    Cutoff,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Deduction {
    pub bound: Bound,
    /// None if it has another reason.
    pub side: Option<Side>,
}
