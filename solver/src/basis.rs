//! A basis of a linear program, as users keep it between solves.

/// Where a variable, or a row's activity, stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasisStatus {
    /// It takes whatever value the others leave it.
    Basic,
    /// At its lower bound or side. Without one it is at the upper, and without either at zero.
    AtLower,
    /// At its upper bound or side. Without one it is at the lower, and without either at zero.
    AtUpper,
}

/// A status for each variable and each row. As many are basic as there are rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Basis {
    vars: Vec<BasisStatus>,
    rows: Vec<BasisStatus>,
}

impl Basis {
    /// Takes the statuses in the model's order.
    pub fn new(
        vars: impl IntoIterator<Item = BasisStatus>,
        rows: impl IntoIterator<Item = BasisStatus>,
    ) -> Self {
        Self { vars: vars.into_iter().collect(), rows: rows.into_iter().collect() }
    }

    /// The status of each variable.
    pub fn vars(&self) -> &[BasisStatus] {
        &self.vars
    }

    /// The status of each row.
    pub fn rows(&self) -> &[BasisStatus] {
        &self.rows
    }
}
