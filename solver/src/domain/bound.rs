//! The unit of branching, propagation and conflicts.

/// One bound of one variable: `x <= value` or `x >= value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// The variable's index in the problem.
    pub var: u32,
    /// Whether it is `x <= value`.
    pub is_upper: bool,
    /// The value.
    pub value: f64,
}

impl Bound {
    /// `x <= value`.
    pub fn upper(var: usize, value: f64) -> Self {
        Bound { var: var as u32, is_upper: true, value }
    }

    /// `x >= value`.
    pub fn lower(var: usize, value: f64) -> Self {
        Bound { var: var as u32, is_upper: false, value }
    }

    /// Numbers the two bounds of all variables.
    pub(crate) fn slot(self) -> usize {
        2 * self.var as usize + usize::from(self.is_upper)
    }

    pub(super) fn is_met_by(self, value: f64) -> bool {
        Bound { value, ..self }.is_as_tight_as(self.value)
    }

    pub(super) fn is_as_tight_as(self, value: f64) -> bool {
        if self.is_upper { self.value <= value } else { self.value >= value }
    }
}
