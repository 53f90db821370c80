//! A variable's part in a basis.

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Basic,
    Lower,
    Upper,
    /// Nonbasic at zero, having no bound.
    Free,
}
