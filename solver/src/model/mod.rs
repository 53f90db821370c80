//! The model as the user states it: variables, rows and one linear objective.
//!
//! Building never fails. A NaN or a variable from another model is reported when the model is solved.

mod constraint;

use std::ops::{Bound, RangeBounds};

pub use constraint::Constraint;

use crate::Error;

/// A variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Var(pub(crate) u32);

/// A row of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Row(pub(crate) u32);

impl Var {
    /// Its place in a slice of values: variables count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn checked(self, vars: usize) -> Result<usize, Error> {
        checked("variable", self.index(), vars)
    }
}

fn checked(kind: &str, index: usize, count: usize) -> Result<usize, Error> {
    if index < count {
        Ok(index)
    } else {
        Err(Error::Invalid(format!("{kind} {index} is not in this model")))
    }
}

impl Row {
    pub(crate) fn checked(self, rows: usize) -> Result<usize, Error> {
        checked("row", self.index(), rows)
    }

    /// Rows count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Which way the objective should go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Lower is better.
    #[default]
    Minimize,
    /// Higher is better.
    Maximize,
}

impl Sense {
    /// The factor that turns an objective of this sense into one to minimise.
    pub fn sign(self) -> f64 {
        match self {
            Sense::Minimize => 1.0,
            Sense::Maximize => -1.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Variable {
    cost: f64,
    lower: f64,
    upper: f64,
    integer: bool,
    name: Option<Box<str>>,
}

/// A mixed-integer linear program.
///
/// Methods that take a [`Var`] or a [`Row`] panic, as a slice does, on one that the model does not have.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    name: String,
    sense: Sense,
    offset: f64,
    variables: Vec<Variable>,
    rows: Vec<(Constraint, Option<Box<str>>)>,
}

impl Model {
    /// An empty model.
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Adds a real variable, with bounds such as `0.0..`, `-1.0..=1.0` or `..`. Both ends are included.
    pub fn add_continuous(&mut self, cost: f64, bounds: impl RangeBounds<f64>) -> Var {
        let (lower, upper) = sides(&bounds);
        self.variables.push(Variable { cost, lower, upper, integer: false, name: None });
        Var(self.variables.len() as u32 - 1)
    }

    /// Adds a variable that takes whole values. An open end, as in `0.0..5.0`, is left out.
    pub fn add_integer(&mut self, cost: f64, bounds: impl RangeBounds<f64>) -> Var {
        let (mut lower, mut upper) = sides(&bounds);
        if matches!(bounds.start_bound(), Bound::Excluded(_)) {
            lower = lower.floor() + 1.0;
        }
        if matches!(bounds.end_bound(), Bound::Excluded(_)) {
            upper = upper.ceil() - 1.0;
        }
        let var = self.add_continuous(cost, lower..=upper);
        self.set_integer(var, true);
        var
    }

    /// Adds a variable that is 0 or 1.
    pub fn add_binary(&mut self, cost: f64) -> Var {
        self.add_integer(cost, 0.0..=1.0)
    }

    /// Adds a row.
    pub fn add_row(&mut self, constraint: Constraint) -> Row {
        self.rows.push((constraint, None));
        Row(self.rows.len() as u32 - 1)
    }

    /// All variables, in order.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + Clone + use<> {
        (0..self.variables.len() as u32).map(Var)
    }

    /// All rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> + DoubleEndedIterator + Clone + use<> {
        (0..self.rows.len() as u32).map(Row)
    }

    /// The model's title, empty by default.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Gives the model a title.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Turns the objective around, or leaves it.
    pub fn set_sense(&mut self, sense: Sense) {
        self.sense = sense;
    }

    /// The constant term of the objective.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Sets the constant term of the objective.
    pub fn set_offset(&mut self, offset: f64) {
        self.offset = offset;
    }

    /// A variable's coefficient in the objective.
    pub fn cost(&self, var: Var) -> f64 {
        self.variables[var.index()].cost
    }

    /// Sets a variable's coefficient in the objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) {
        self.variables[var.index()].cost = cost;
    }

    /// A variable's lower and upper bound.
    pub fn bounds(&self, var: Var) -> (f64, f64) {
        let variable = &self.variables[var.index()];
        (variable.lower, variable.upper)
    }

    /// Replaces a variable's bounds. Bounds that cross make the model infeasible.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) {
        let variable = &mut self.variables[var.index()];
        (variable.lower, variable.upper) = (lower, upper);
    }

    /// Whether a variable must take a whole value.
    pub fn is_integer(&self, var: Var) -> bool {
        self.variables[var.index()].integer
    }

    /// Makes a variable integer or continuous.
    pub fn set_integer(&mut self, var: Var, integer: bool) {
        self.variables[var.index()].integer = integer;
    }

    /// A variable's name, if it was given one.
    pub fn var_name(&self, var: Var) -> Option<&str> {
        self.variables[var.index()].name.as_deref()
    }

    /// Names a variable, for files and logs.
    pub fn set_var_name(&mut self, var: Var, name: impl Into<String>) {
        self.variables[var.index()].name = Some(name.into().into());
    }

    /// A row's terms and sides.
    pub fn constraint(&self, row: Row) -> &Constraint {
        &self.rows[row.index()].0
    }

    /// Replaces a row's sides.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        self.rows[row.index()].0.set_sides(lower, upper);
    }

    /// A row's name, if it was given one.
    pub fn row_name(&self, row: Row) -> Option<&str> {
        self.rows[row.index()].1.as_deref()
    }

    /// Names a row, for files and logs.
    pub fn set_row_name(&mut self, row: Row, name: impl Into<String>) {
        self.rows[row.index()].1 = Some(name.into().into());
    }

    /// The objective at a point with one entry per variable.
    pub fn objective_value(&self, point: &[f64]) -> f64 {
        // Large terms may cancel, so the error of each product and each sum is kept (Ogita, Rump and Oishi 2005).
        let (mut sum, mut error) = (self.offset, 0.0);
        for (variable, &x) in
            self.variables.iter().zip(point).filter(|term| term.0.cost != 0.0 && *term.1 != 0.0)
        {
            let (product, before) = (variable.cost * x, sum);
            sum += product;
            let added = sum - before;
            error += variable.cost.mul_add(x, -product) + (before - (sum - added)) + (product - added);
        }
        if error.is_finite() { sum + error } else { sum }
    }

    /// The most by which a point breaks a bound, a row or integrality. Infinite for a malformed point.
    pub fn violation(&self, point: &[f64]) -> f64 {
        if point.len() != self.variables.len() || point.iter().any(|x| !x.is_finite()) {
            return f64::INFINITY;
        }
        let of_variables = self.variables.iter().zip(point).map(|(variable, &x)| {
            let fraction = if variable.integer { (x - x.round()).abs() } else { 0.0 };
            (variable.lower - x).max(x - variable.upper).max(fraction)
        });
        of_variables.chain(self.rows.iter().map(|row| row.0.violation(point))).fold(0.0, f64::max)
    }

    /// Finds a NaN, an infinite coefficient or a variable from another model.
    pub fn validate(&self) -> Result<(), Error> {
        let locate = |kind: &str, index: usize, name: &Option<Box<str>>, error: Error| match (error, name) {
            (Error::Invalid(cause), Some(name)) => Error::Invalid(format!("{kind} {name}: {cause}")),
            (Error::Invalid(cause), None) => Error::Invalid(format!("{kind} {index}: {cause}")),
            (other, _) => other,
        };
        validate_cost(self.offset)?;
        for (index, variable) in self.variables.iter().enumerate() {
            validate_cost(variable.cost)
                .and_then(|()| validate_sides(variable.lower, variable.upper))
                .map_err(|error| locate("variable", index, &variable.name, error))?;
        }
        for (index, (constraint, name)) in self.rows.iter().enumerate() {
            constraint.validate(self.variables.len()).map_err(|error| locate("row", index, name, error))?;
        }
        Ok(())
    }
}

pub(crate) fn sides(bounds: &impl RangeBounds<f64>) -> (f64, f64) {
    let side = |bound: Bound<&f64>, none: f64| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => value,
        Bound::Unbounded => none,
    };
    (side(bounds.start_bound(), f64::NEG_INFINITY), side(bounds.end_bound(), f64::INFINITY))
}

pub(crate) fn validate_cost(cost: f64) -> Result<(), Error> {
    if cost.is_finite() { Ok(()) } else { Err(Error::Invalid(format!("the objective holds {cost}"))) }
}

pub(crate) fn validate_sides(lower: f64, upper: f64) -> Result<(), Error> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        Ok(())
    } else {
        Err(Error::Invalid(format!("no number lies between the bounds {lower} and {upper}")))
    }
}
