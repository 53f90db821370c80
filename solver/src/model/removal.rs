//! Taking variables and rows out of a model.
//!
//! No index changes, so no handle, start or lazy row can come to mean something else. What is removed leaves an empty
//! place: a variable that is fixed at zero and occurs nowhere, or a row with no terms and no sides.

use super::{Constraint, Model, NamedRow, Row, Var, Variable};
use crate::Error;

impl Variable {
    pub(super) const REMOVED: Self = Variable {
        cost: 0.0,
        lower: 0.0,
        upper: 0.0,
        integer: false,
        semi_range: None,
        name: None,
        is_removed: true,
    };

    pub(super) fn validate_removal(&self) -> Result<(), Error> {
        if self.is_removed && *self != Self::REMOVED { Err(changed_after_removal()) } else { Ok(()) }
    }
}

impl NamedRow {
    fn removed() -> Self {
        NamedRow { constraint: Constraint::at_most([], f64::INFINITY), name: None, is_removed: true }
    }

    pub(super) fn validate_removal(&self) -> Result<(), Error> {
        if self.is_removed && *self != Self::removed() { Err(changed_after_removal()) } else { Ok(()) }
    }
}

fn changed_after_removal() -> Error {
    Error::Invalid("it was changed after it was removed".into())
}

/// Where the variables and rows of a model are in its [compacted](Model::compacted) copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renumbering {
    vars: Vec<Option<Var>>,
    rows: Vec<Option<Row>>,
}

impl Renumbering {
    fn of(model: &Model) -> Self {
        let (mut vars, mut rows) = ((0..).map(Var), (0..).map(Row));
        Renumbering {
            vars: model.variables.iter().map(|it| if it.is_removed { None } else { vars.next() }).collect(),
            rows: model.rows.iter().map(|it| if it.is_removed { None } else { rows.next() }).collect(),
        }
    }

    /// The copy's variable. None for one that was removed.
    pub fn var(&self, var: Var) -> Option<Var> {
        *self.vars.get(var.index())?
    }

    /// The copy's row. None for one that was removed.
    pub fn row(&self, row: Row) -> Option<Row> {
        *self.rows.get(row.index())?
    }
}

impl Model {
    /// Takes variables out of the objective, the rows and the sets. An indicator row goes with its switch.
    ///
    /// Each leaves an empty place whose value is zero, and any later use of it is an error. Since this goes through
    /// the whole matrix, remove many in one call.
    ///
    /// ```
    /// # use tailcut_solver::Model;
    /// let mut model = Model::default();
    /// let [x, y] = [1.0, 2.0].map(|cost| model.add_continuous(cost, 0.0..));
    /// let row = model.add_row((x + y).geq(1.0));
    /// model.remove_vars(&[x]);
    /// assert_eq!((model.constraint(row).terms(), model.var(x.index())), (&[(y, 1.0)][..], None));
    /// model.add_row(x.leq(5.0));
    /// assert!(model.validate().is_err());
    /// ```
    pub fn remove_vars(&mut self, vars: &[Var]) {
        let mut goes = vec![false; self.variables.len()];
        for var in vars {
            (self.variables[var.index()], goes[var.index()]) = (Variable::REMOVED, true);
        }
        self.map_vars(|var| (goes.get(var.index()) != Some(&true)).then_some(var));
    }

    /// Takes rows out. Each leaves an empty place whose dual is zero, and any later change of it is an error.
    pub fn remove_rows(&mut self, rows: &[Row]) {
        rows.iter().for_each(|row| self.rows[row.index()] = NamedRow::removed());
    }

    /// Whether a variable or a row was removed.
    pub fn has_empty_places(&self) -> bool {
        self.variables.iter().any(|variable| variable.is_removed)
            || self.rows.iter().any(|row| row.is_removed)
    }

    /// A copy without the empty places, as for a file, and where everything is in it. The model must be
    /// [valid](Model::validate).
    pub fn compacted(&self) -> Result<(Model, Renumbering), Error> {
        self.validate()?;
        let (mut copy, renumbering) = (self.clone(), Renumbering::of(self));
        copy.variables.retain(|variable| !variable.is_removed);
        copy.rows.retain(|row| !row.is_removed);
        copy.map_vars(|var| renumbering.var(var));
        Ok((copy, renumbering))
    }

    /// A row from before a removal, as it reads now.
    pub(crate) fn without_removed(&self, row: &Constraint) -> Constraint {
        let mut row = row.clone();
        row.map_vars(|var| self.var(var.index()));
        row
    }

    fn map_vars(&mut self, image: impl Fn(Var) -> Option<Var>) {
        self.rows.iter_mut().for_each(|row| row.constraint.map_vars(&image));
        self.sets.iter_mut().for_each(|set| set.map_vars(&image));
        self.indicators.retain_mut(|indicator| indicator.map_vars(&image));
    }

    pub(crate) fn validate_var(&self, var: Var) -> Result<(), Error> {
        let is_removed = self.variables[var.checked(self.variables.len())?].is_removed;
        if is_removed { Err(Error::Invalid(format!("variable {} was removed", var.index()))) } else { Ok(()) }
    }

    pub(crate) fn validate_row(&self, row: Row) -> Result<(), Error> {
        let is_removed = self.rows[row.checked(self.rows.len())?].is_removed;
        if is_removed { Err(Error::Invalid(format!("row {} was removed", row.index()))) } else { Ok(()) }
    }
}
