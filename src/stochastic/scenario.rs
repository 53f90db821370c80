//! The data of one scenario, as changes to the second stage.

use tailcut_solver::{Model, Row, Var};

/// A number of the second stage that a scenario may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Cost(Var),
    Lower(Var),
    Upper(Var),
    RowLower(Row),
    RowUpper(Row),
    Coefficient(Row, Var),
}

impl Entry {
    pub(super) fn var(self) -> Option<Var> {
        match self {
            Self::Cost(var) | Self::Lower(var) | Self::Upper(var) | Self::Coefficient(_, var) => Some(var),
            Self::RowLower(_) | Self::RowUpper(_) => None,
        }
    }

    pub(super) fn row(self) -> Option<Row> {
        match self {
            Self::RowLower(row) | Self::RowUpper(row) | Self::Coefficient(row, _) => Some(row),
            Self::Cost(_) | Self::Lower(_) | Self::Upper(_) => None,
        }
    }

    /// The same entry in another model.
    pub(super) fn map(self, row_of: impl Fn(Row) -> Row, var_of: impl Fn(Var) -> Var) -> Self {
        match self {
            Self::Cost(var) => Self::Cost(var_of(var)),
            Self::Lower(var) => Self::Lower(var_of(var)),
            Self::Upper(var) => Self::Upper(var_of(var)),
            Self::RowLower(row) => Self::RowLower(row_of(row)),
            Self::RowUpper(row) => Self::RowUpper(row_of(row)),
            Self::Coefficient(row, var) => Self::Coefficient(row_of(row), var_of(var)),
        }
    }

    pub(super) fn get(self, model: &Model) -> f64 {
        match self {
            Self::Cost(var) => model.cost(var),
            Self::Lower(var) => model.bounds(var).0,
            Self::Upper(var) => model.bounds(var).1,
            Self::RowLower(row) => model.constraint(row).lower(),
            Self::RowUpper(row) => model.constraint(row).upper(),
            Self::Coefficient(row, var) => model.constraint(row).coefficient(var),
        }
    }

    pub(super) fn set(self, model: &mut Model, value: f64) {
        match self {
            Self::Cost(var) => model.set_cost(var, value),
            Self::Lower(var) => model.set_bounds(var, value, model.bounds(var).1),
            Self::Upper(var) => model.set_bounds(var, model.bounds(var).0, value),
            Self::RowLower(row) => model.set_row_bounds(row, value, model.constraint(row).upper()),
            Self::RowUpper(row) => model.set_row_bounds(row, model.constraint(row).lower(), value),
            Self::Coefficient(row, var) => model.set_coefficient(row, var, value),
        }
    }

    /// The value as a model holds it, where a huge bound or side is infinite. None if the entry cannot have it.
    pub(super) fn admit(self, value: f64) -> Option<f64> {
        const INFINITE_FROM: f64 = 1e20;
        let open_end = match self {
            Self::Lower(_) | Self::RowLower(_) => f64::NEG_INFINITY,
            Self::Upper(_) | Self::RowUpper(_) => f64::INFINITY,
            Self::Cost(_) | Self::Coefficient(..) => return value.is_finite().then_some(value),
        };
        if value.abs() < INFINITE_FROM {
            Some(value)
        } else {
            (value * f64::INFINITY == open_end).then_some(open_end)
        }
    }

    /// What a message calls it.
    pub(super) fn describe(self, model: &Model) -> String {
        let named = |name: Option<&str>, index: usize| {
            name.map_or_else(|| index.to_string(), |name| format!("{name:?}"))
        };
        let of_var = |var: Var| format!("variable {}", named(model.var_name(var), var.index()));
        let of_row = |row: Row| format!("row {}", named(model.row_name(row), row.index()));
        match self {
            Self::Cost(var) => format!("the cost of {}", of_var(var)),
            Self::Lower(var) | Self::Upper(var) => format!("a bound of {}", of_var(var)),
            Self::RowLower(row) | Self::RowUpper(row) => format!("a side of {}", of_row(row)),
            Self::Coefficient(row, var) => format!("the coefficient of {} in {}", of_var(var), of_row(row)),
        }
    }
}

/// A probability, and the numbers of the second stage that differ from its model's. Of two for one place, the later holds.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Scenario {
    pub(super) probability: f64,
    /// An earlier scenario of the same list, whose changes this one starts from.
    pub(super) parent: Option<usize>,
    pub(super) changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Entry(Entry, f64),
    /// Whichever sides the row has.
    Side(Row, f64),
}

impl Scenario {
    /// A scenario in which the second stage is as its model says.
    pub fn new(probability: f64) -> Self {
        Self { probability, ..Self::default() }
    }

    /// Replaces the one finite side of a row, or both sides of an equation.
    pub fn side(mut self, row: Row, value: f64) -> Self {
        self.changes.push(Change::Side(row, value));
        self
    }

    /// Replaces both sides of a row.
    pub fn sides(self, row: Row, lower: f64, upper: f64) -> Self {
        self.with(Entry::RowLower(row), lower).with(Entry::RowUpper(row), upper)
    }

    /// Replaces a variable's bounds.
    pub fn bounds(self, var: Var, lower: f64, upper: f64) -> Self {
        self.with(Entry::Lower(var), lower).with(Entry::Upper(var), upper)
    }

    /// Replaces a variable's cost.
    pub fn cost(self, var: Var, cost: f64) -> Self {
        self.with(Entry::Cost(var), cost)
    }

    /// Replaces a variable's coefficient in a row. The variable may stand for one of the first stage.
    pub fn coefficient(self, row: Row, var: Var, coefficient: f64) -> Self {
        self.with(Entry::Coefficient(row, var), coefficient)
    }

    fn with(mut self, entry: Entry, value: f64) -> Self {
        self.changes.push(Change::Entry(entry, value));
        self
    }
}
