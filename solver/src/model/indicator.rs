//! Indicator rows: a linear row that a binary variable switches on, with no big M.

use super::constraint::Constraint;
use super::index::Var;

/// A row that must hold while a binary variable has a given value, and is free otherwise.
///
/// ```
/// use tailcut_solver::{Constraint, Indicator, Model};
///
/// let mut model = Model::default();
/// let (open, made) = (model.add_binary(10.0), model.add_continuous(-1.0, 0.0..=20.0));
/// model.add_indicator(Indicator::new(open, false, Constraint::at_most([(made, 1.0)], 0.0)).named("shut"));
/// assert_eq!((model.violation(&[0.0, 5.0]), model.violation(&[1.0, 5.0])), (5.0, 0.0));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Indicator {
    var: Var,
    value: bool,
    constraint: Constraint,
    name: Option<Box<str>>,
}

impl Indicator {
    /// If `var` is `value`, with true for 1, then `constraint` holds.
    pub fn new(var: Var, value: bool, constraint: Constraint) -> Self {
        Self { var, value, constraint, name: None }
    }

    /// Names the row, for files and logs.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into().into()), ..self }
    }

    /// The binary variable.
    pub fn var(&self) -> Var {
        self.var
    }

    /// The value that switches the row on: true for 1.
    pub fn value(&self) -> bool {
        self.value
    }

    /// The row.
    pub fn constraint(&self) -> &Constraint {
        &self.constraint
    }

    /// Its name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// How far a point lies outside the row, or zero if the variable rounds to the other value.
    pub fn violation(&self, point: &[f64]) -> f64 {
        match point.get(self.var.index()).filter(|x| !x.is_nan()) {
            None => f64::INFINITY,
            Some(&x) if (x > 0.5) == self.value => self.constraint.violation(point),
            Some(_) => 0.0,
        }
    }

    /// Whether a finite point of the right length switches the row on.
    pub(crate) fn is_on(&self, point: &[f64]) -> bool {
        (point[self.var.index()] > 0.5) == self.value
    }

    /// Replaces each variable by its image, or drops it if it has none. Returns whether the switch has one.
    pub(super) fn map_vars(&mut self, image: impl Fn(Var) -> Option<Var>) -> bool {
        self.constraint.map_vars(&image);
        image(self.var).map(|var| self.var = var).is_some()
    }
}
