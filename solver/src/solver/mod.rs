//! The branch-and-cut solver as users see it: a model that can be solved, changed and solved again.

mod prepared;
mod relaxation;
mod run;

use prepared::Prepared;

use crate::callback::Callback;
use crate::job::CallbackRows;
use crate::model::{Constraint, Model, Row, Var, validate_cost, validate_sides};
use crate::neighbourhood::Neighbourhood;
use crate::outcome::Outcome;
use crate::reformulation::Reformulation;
use crate::subproblem::Pseudocosts;
use crate::trace::Origin;
use crate::{Error, Settings};

/// What is to be solved.
#[derive(Clone, Copy)]
enum Scope<'a> {
    Whole,
    /// The part that also meets these rows.
    Part(Origin, &'a [Constraint]),
    Relaxation,
}

impl<'a> Scope<'a> {
    fn rows(self) -> &'a [Constraint] {
        if let Scope::Part(_, rows) = self { rows } else { &[] }
    }
}

/// Solves a mixed-integer linear program by branch-and-cut.
///
/// Lazy rows and pseudocosts carry over from each solve to the next. So do presolve, the root's basis and
/// its cuts, as long as nothing changes but the sides of rows whose sides were set before.
///
/// ```
/// use tailcut_solver::{Constraint, Model, Sense, Settings, Solver};
///
/// let mut model = Model::new(Sense::Maximize);
/// let items = [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
/// let capacity = model.add_row(Constraint::at_most(items, 10.0));
/// let mut solver = Solver::new(model)?;
/// assert_eq!(solver.solve(&Settings::default())?.objective(), Some(20.0));
/// solver.set_row_bounds(capacity, f64::NEG_INFINITY, 9.0)?;
/// assert_eq!(solver.solve(&Settings::default())?.objective(), Some(17.0));
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
pub struct Solver {
    model: Model,
    /// The rows whose sides were set. Presolve deduces nothing from them.
    movable: Vec<Row>,
    reformulation: Option<Reformulation>,
    prepared: Option<Prepared>,
    callback_rows: CallbackRows,
    starts: Vec<Vec<(Var, f64)>>,
    pseudocosts: Pseudocosts,
}

impl Solver {
    /// Takes a model, and checks that its numbers are numbers.
    pub fn new(model: Model) -> Result<Self, Error> {
        model.validate()?;
        let pseudocosts = Pseudocosts::new(model.vars().len());
        Ok(Solver {
            model,
            movable: Vec::new(),
            reformulation: None,
            prepared: None,
            callback_rows: CallbackRows::default(),
            starts: Vec::new(),
            pseudocosts,
        })
    }

    /// The model with all changes so far, without the lazy rows.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The global rows from callbacks that the next solve will have, with any callback.
    ///
    /// Lazy rows always stay. Cuts go when a row or a bound gets looser or a cost changes, and after a solve of a
    /// neighbourhood or one in which the callback has looked at bounds or at an incumbent.
    pub fn callback_rows(&self) -> &[Constraint] {
        &self.callback_rows
    }

    fn forget_presolve(&mut self) {
        (self.reformulation, self.prepared) = (None, None);
    }

    /// Drops the callback's cuts, and all that was derived from them.
    fn forget_callback_cuts(&mut self) {
        if self.callback_rows.drop_cuts() {
            self.prepared.iter_mut().for_each(Prepared::forget_cuts);
        }
    }

    /// Replaces a row's sides. After the first time for a row, this keeps the basis; and it keeps the
    /// cuts too unless the row gets looser. So set a budget once before the first solve.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) -> Result<(), Error> {
        row.checked(self.model.rows().len())?;
        let (lower, upper) = validate_sides(lower, upper)?;
        if lower < self.model.constraint(row).lower() || upper > self.model.constraint(row).upper() {
            self.forget_callback_cuts();
        }
        self.model.set_row_bounds(row, lower, upper);
        if !self.movable.contains(&row) {
            self.movable.push(row);
            self.forget_presolve();
        }
        Ok(())
    }

    /// Replaces a variable's bounds.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) -> Result<(), Error> {
        var.checked(self.model.vars().len())?;
        let (lower, upper) = validate_sides(lower, upper)?;
        if self.model.bounds(var) != (lower, upper) {
            if (lower < 0.0 || upper > 1.0) && self.model.indicators().iter().any(|row| row.var() == var) {
                return Err(Error::Invalid(format!(
                    "variable {} switches a row, so it must stay binary",
                    var.index()
                )));
            }
            if lower < self.model.bounds(var).0 || upper > self.model.bounds(var).1 {
                self.forget_callback_cuts();
            }
            self.model.set_bounds(var, lower, upper);
            self.forget_presolve();
        }
        Ok(())
    }

    /// Replaces a variable's coefficient in the objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) -> Result<(), Error> {
        var.checked(self.model.vars().len())?;
        validate_cost(cost)?;
        if self.model.cost(var) != cost {
            self.forget_callback_cuts();
            self.model.set_cost(var, cost);
            self.forget_presolve();
        }
        Ok(())
    }

    /// Adds a row.
    pub fn add_row(&mut self, constraint: Constraint) -> Result<Row, Error> {
        constraint.validate(self.model.vars().len())?;
        self.forget_presolve();
        Ok(self.model.add_row(constraint))
    }

    /// Suggests a solution to the next solve, which checks it like any other candidate.
    ///
    /// If it leaves variables out or is not accepted as it stands, its integer values are kept and a short
    /// search looks for the rest.
    pub fn add_start(&mut self, values: impl IntoIterator<Item = (Var, f64)>) -> Result<(), Error> {
        let values: Vec<_> = values.into_iter().collect();
        for &(var, value) in &values {
            let index = var.checked(self.model.vars().len())?;
            if !value.is_finite() {
                return Err(Error::Invalid(format!("the start gives variable {index} the value {value}")));
            }
        }
        self.starts.push(values);
        Ok(())
    }

    /// Solves without a callback.
    pub fn solve(&mut self, settings: &Settings) -> Result<Outcome, Error> {
        self.solve_with(settings, &())
    }

    /// Solves under a callback.
    pub fn solve_with(&mut self, settings: &Settings, callback: &dyn Callback) -> Result<Outcome, Error> {
        self.run(settings, callback, Scope::Whole)
    }

    /// Solves within a neighbourhood, with the lazy rows and cuts known so far. The status and the bound
    /// speak of the neighbourhood only. The model is not changed, but new lazy rows are kept.
    pub fn solve_neighbourhood(
        &mut self,
        neighbourhood: &Neighbourhood,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<Outcome, Error> {
        let rows = neighbourhood.rows(&self.model)?;
        self.run(settings, callback, Scope::Part(neighbourhood.kind(), &rows))
    }

    /// Solves the linear relaxation of the presolved model, with the lazy rows and cuts known so far and
    /// those that the callback gives in its relaxation context. The outcome's values may be fractional.
    pub fn solve_relaxation(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<Outcome, Error> {
        self.run(settings, callback, Scope::Relaxation)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("model", &self.model)
            .field("callback_rows", &self.callback_rows())
            .finish_non_exhaustive()
    }
}
