//! The model as the user states it: variables, rows and one linear objective.
//!
//! Building never fails. A NaN or a variable from another model is reported when the model is solved.

mod constraint;
mod derived;
mod expression;
mod index;
mod indicator;
mod removal;
mod sos;

use std::ops::{Bound, RangeBounds};

pub use constraint::Constraint;
pub(crate) use constraint::{side, validate_sides};
pub use expression::Expression;
pub use index::{Row, Var};
pub use indicator::Indicator;
pub use removal::Renumbering;
pub use sos::{Sos, SosKind};

use crate::Error;
use crate::safe::Sum;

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
    /// Where a semi-continuous variable lies unless it is zero.
    semi_range: Option<(f64, f64)>,
    name: Option<Box<str>>,
    is_removed: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct NamedRow {
    constraint: Constraint,
    name: Option<Box<str>>,
    is_removed: bool,
}

/// A mixed-integer linear program.
///
/// Its rows and bounds always hold, so they alone are a relaxation. Integrality, special ordered sets, indicator
/// rows and semi-continuous ranges restrict it further.
///
/// A bound or a side of 1e20 or more in size is infinite.
///
/// A [`Var`] or a [`Row`] never comes to mean another: one that is [removed](Model::remove_vars) leaves an empty place.
///
/// Methods that take a [`Var`] or a [`Row`] panic, as a slice does, on one that the model does not have.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    name: String,
    sense: Sense,
    offset: f64,
    variables: Vec<Variable>,
    rows: Vec<NamedRow>,
    sets: Vec<Sos>,
    indicators: Vec<Indicator>,
}

impl Model {
    /// An empty model.
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Adds a real variable, with bounds such as `0.0..`, `-1.0..=1.0` or `..`. Both ends are included.
    pub fn add_continuous(&mut self, cost: f64, bounds: impl RangeBounds<f64>) -> Var {
        let (lower, upper) = sides(&bounds);
        self.variables.push(Variable { cost, lower, upper, is_removed: false, ..Variable::REMOVED });
        Var(self.variables.len() as u32 - 1)
    }

    /// Adds a real variable, with its coefficients in rows that are there. Those for one row are summed.
    pub fn add_column(&mut self, cost: f64, bounds: impl RangeBounds<f64>, entries: &[(Row, f64)]) -> Var {
        let var = self.add_continuous(cost, bounds);
        for &(row, a) in entries {
            self.set_coefficient(row, var, self.constraint(row).coefficient(var) + a);
        }
        var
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
        self.rows.push(NamedRow { constraint, name: None, is_removed: false });
        Row(self.rows.len() as u32 - 1)
    }

    /// Adds a special ordered set.
    pub fn add_sos(&mut self, set: Sos) {
        self.sets.push(set);
    }

    /// Adds a row that holds only while a binary variable has a given value. It is not among [`Model::rows`].
    pub fn add_indicator(&mut self, indicator: Indicator) {
        self.indicators.push(indicator);
    }

    /// The special ordered sets, in order.
    pub fn sos(&self) -> &[Sos] {
        &self.sets
    }

    /// The indicator rows, in order.
    pub fn indicators(&self) -> &[Indicator] {
        &self.indicators
    }

    /// Whether the model has a special ordered set, an indicator row or a semi-continuous variable.
    pub fn has_disjunctions(&self) -> bool {
        !self.sets.is_empty()
            || !self.indicators.is_empty()
            || self.variables.iter().any(|variable| variable.semi_range.is_some())
    }

    /// Whether it is a linear program: nothing but rows and continuous variables.
    pub fn is_linear(&self) -> bool {
        !self.variables.iter().any(|variable| variable.integer) && !self.has_disjunctions()
    }

    /// The variable with this index, unless there is none or it was removed.
    pub fn var(&self, index: usize) -> Option<Var> {
        self.variables.get(index).filter(|variable| !variable.is_removed).map(|_| Var(index as u32))
    }

    /// The row with this index, unless there is none or it was removed.
    pub fn row(&self, index: usize) -> Option<Row> {
        self.rows.get(index).filter(|row| !row.is_removed).map(|_| Row(index as u32))
    }

    /// All variables, in order, with the empty places of those that were removed.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + Clone + use<> {
        (0..self.variables.len() as u32).map(Var)
    }

    /// All rows, in order, with the empty places of those that were removed.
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

    /// The objective, with its constant term.
    pub fn objective(&self) -> Expression {
        let terms = self.vars().map(|var| (var, self.cost(var))).filter(|term| term.1 != 0.0);
        terms.collect::<Expression>() + self.offset
    }

    /// Replaces every cost and the constant term. The sense stays.
    pub fn set_objective(&mut self, objective: impl Into<Expression>) {
        let objective = objective.into();
        self.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        objective.terms().iter().for_each(|&(var, cost)| self.variables[var.index()].cost += cost);
        self.offset = objective.constant();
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
        (variable.lower, variable.upper) = (side(lower), side(upper));
    }

    /// Whether a variable must take a whole value.
    pub fn is_integer(&self, var: Var) -> bool {
        self.variables[var.index()].integer
    }

    /// Whether a variable is integer, with bounds between 0 and 1.
    pub(crate) fn is_binary(&self, var: Var) -> bool {
        let variable = &self.variables[var.index()];
        variable.integer && variable.lower >= 0.0 && variable.upper <= 1.0
    }

    /// Makes a variable integer or continuous.
    pub fn set_integer(&mut self, var: Var, integer: bool) {
        self.variables[var.index()].integer = integer;
    }

    /// Makes a variable zero or else between `lower` and `upper`, which may be infinite. An integer variable thus
    /// becomes semi-integer.
    ///
    /// Its bounds become the narrowest that hold both zero and the range. Bounds set later hold beside the range.
    ///
    /// ```
    /// # use tailcut_solver::Model;
    /// let mut model = Model::default();
    /// let boiler = model.add_continuous(2.0, 0.0..);
    /// model.set_semi_continuous(boiler, 3.0, 8.0);
    /// assert_eq!((model.bounds(boiler), model.semi_range(boiler)), ((0.0, 8.0), Some((3.0, 8.0))));
    /// assert_eq!([0.0, 1.0, 3.0].map(|heat| model.violation(&[heat])), [0.0, 1.0, 0.0]);
    /// ```
    pub fn set_semi_continuous(&mut self, var: Var, lower: f64, upper: f64) {
        let (variable, lower, upper) = (&mut self.variables[var.index()], side(lower), side(upper));
        variable.semi_range = Some((lower, upper));
        (variable.lower, variable.upper) =
            if lower > upper { (0.0, 0.0) } else { (lower.min(0.0), upper.max(0.0)) };
    }

    /// Where a semi-continuous or semi-integer variable lies unless it is zero. None for any other variable.
    pub fn semi_range(&self, var: Var) -> Option<(f64, f64)> {
        self.variables[var.index()].semi_range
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
        &self.rows[row.index()].constraint
    }

    /// The rows that a variable is in, in order, and its coefficients there. It takes a look at every row.
    pub fn column(&self, var: Var) -> Vec<(Row, f64)> {
        let entries = self.rows().map(|row| (row, self.constraint(row).coefficient(var)));
        entries.filter(|entry| entry.1 != 0.0).collect()
    }

    /// Replaces a variable's coefficient in a row. Zero takes it out.
    pub fn set_coefficient(&mut self, row: Row, var: Var, coefficient: f64) {
        self.rows[row.index()].constraint.set_coefficient(var, coefficient);
    }

    /// Replaces a row's sides.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        self.rows[row.index()].constraint.set_sides(lower, upper);
    }

    /// A row's name, if it was given one.
    pub fn row_name(&self, row: Row) -> Option<&str> {
        self.rows[row.index()].name.as_deref()
    }

    /// Names a row, for files and logs.
    pub fn set_row_name(&mut self, row: Row, name: impl Into<String>) {
        self.rows[row.index()].name = Some(name.into().into());
    }

    /// The objective at a point with one entry per variable.
    pub fn objective_value(&self, point: &[f64]) -> f64 {
        let terms = self.variables.iter().zip(point).filter(|term| term.0.cost != 0.0);
        Sum::of(self.offset, terms.map(|(variable, &x)| (variable.cost, x))).value()
    }

    /// The value of each row's terms at a point with one entry per variable.
    pub fn activities(&self, point: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| row.constraint.activity(point) + 0.0).collect()
    }

    /// The most by which a point breaks anything that the model asks. Infinite for a malformed point.
    pub fn violation(&self, point: &[f64]) -> f64 {
        if point.len() != self.variables.len() || point.iter().any(|x| !x.is_finite()) {
            return f64::INFINITY;
        }
        let of_variables = self.variables.iter().zip(point).map(|(variable, &x)| {
            let fraction = if variable.integer { (x - x.round()).abs() } else { 0.0 };
            (variable.lower - x).max(x - variable.upper).max(fraction)
        });
        let of_rows = self.rows.iter().map(|row| row.constraint.violation(point));
        of_variables.chain(of_rows).fold(self.disjunction_violation(point), f64::max)
    }

    /// The most by which a finite point of the right length breaks a set, an indicator row or a semi-continuous range.
    pub(crate) fn disjunction_violation(&self, point: &[f64]) -> f64 {
        let of_ranges = self.variables.iter().zip(point).filter_map(|(variable, &x)| {
            variable.semi_range.map(|(lower, upper)| (lower - x).max(x - upper).min(x.abs()))
        });
        let of_sets = self.sets.iter().map(|set| set.violation(point));
        let of_indicators = self.indicators.iter().map(|indicator| indicator.violation(point));
        of_ranges.chain(of_sets).chain(of_indicators).fold(0.0, f64::max)
    }

    /// Finds a NaN, an infinite coefficient, a variable from another model, a use of what was removed, a variable that
    /// is twice in a set, or an indicator that is not binary.
    pub fn validate(&self) -> Result<(), Error> {
        let locate = |kind: &str, index: usize, name: Option<&str>, error: Error| match (error, name) {
            (Error::Invalid(cause), Some(name)) => Error::Invalid(format!("{kind} {name}: {cause}")),
            (Error::Invalid(cause), None) => Error::Invalid(format!("{kind} {index}: {cause}")),
            (other, _) => other,
        };
        validate_cost(self.offset)?;
        for (index, variable) in self.variables.iter().enumerate() {
            validate_cost(variable.cost)
                .and_then(|()| validate_sides(variable.lower, variable.upper))
                .and_then(|_| {
                    variable.semi_range.map_or(Ok(()), |range| validate_sides(range.0, range.1).map(drop))
                })
                .and_then(|()| variable.validate_removal())
                .map_err(|error| locate("variable", index, variable.name.as_deref(), error))?;
        }
        for (index, row) in self.rows.iter().enumerate() {
            self.validate_constraint(&row.constraint)
                .and_then(|()| row.validate_removal())
                .map_err(|error| locate("row", index, row.name.as_deref(), error))?;
        }
        for (index, set) in self.sets.iter().enumerate() {
            self.validate_set(set).map_err(|error| locate("set", index, set.name(), error))?;
        }
        for (index, indicator) in self.indicators.iter().enumerate() {
            self.validate_indicator(indicator)
                .map_err(|error| locate("indicator row", index, indicator.name(), error))?;
        }
        Ok(())
    }

    pub(crate) fn validate_constraint(&self, constraint: &Constraint) -> Result<(), Error> {
        constraint.validate(self.variables.len())?;
        constraint.terms().iter().try_for_each(|term| self.validate_var(term.0))
    }

    pub(crate) fn validate_set(&self, set: &Sos) -> Result<(), Error> {
        set.validate(self.variables.len())?;
        set.members().iter().try_for_each(|member| self.validate_var(member.0))
    }

    pub(crate) fn validate_indicator(&self, indicator: &Indicator) -> Result<(), Error> {
        self.validate_var(indicator.var())?;
        let variable = &self.variables[indicator.var().index()];
        if !self.is_binary(indicator.var()) {
            let name = variable.name.as_deref().map_or(indicator.var().index().to_string(), String::from);
            return Err(Error::Invalid(format!("variable {name} switches the row, so it must be binary")));
        }
        self.validate_constraint(indicator.constraint())
    }
}

pub(crate) fn sides(bounds: &impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, none: f64| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => side(value),
        Bound::Unbounded => none,
    };
    (end(bounds.start_bound(), f64::NEG_INFINITY), end(bounds.end_bound(), f64::INFINITY))
}

pub(crate) fn validate_coefficient(row: Row, coefficient: f64) -> Result<(), Error> {
    if coefficient.is_finite() {
        Ok(())
    } else {
        Err(Error::Invalid(format!("row {} gets the coefficient {coefficient}", row.index())))
    }
}

pub(crate) fn validate_cost(cost: f64) -> Result<(), Error> {
    if cost.is_finite() { Ok(()) } else { Err(Error::Invalid(format!("the objective holds {cost}"))) }
}
