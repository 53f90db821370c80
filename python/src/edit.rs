//! Changes of a model. Each is made in Python's model and in the kept solver, whose methods have the same names.
//!
//! Indices are checked before anything changes. Numbers are checked by the next solve.

use std::sync::Arc;

use pyo3::prelude::*;
use tailcut::solver::{Constraint, Expression, Indicator, Row, Solver, Var};

use crate::arrays::Array;
use crate::block::Block;
use crate::model::{INTEGER, Model, SEMI_CONTINUOUS};
use crate::raw::{self, RawRow, Terms};
use crate::watch::lock;

/// Calls a method of the solver and of the model, and gives the latter's result.
macro_rules! in_both {
    ($model:ident.$method:ident($($argument:expr),*)) => {{
        $model.tell_solver(|solver| solver.$method($(Clone::clone(&$argument)),*).is_ok());
        $model.file.model.$method($($argument),*)
    }};
}

impl Model {
    /// A solver that does not follow is dropped, and the next solve makes a new one.
    fn tell_solver(&mut self, follows: impl FnOnce(&mut Solver) -> bool) {
        self.changes += 1;
        lock(&self.solver).take_if(|solver| !follows(solver));
    }

    fn live_terms(&self, terms: Terms) -> PyResult<Vec<(Var, f64)>> {
        terms.into_iter().map(|(index, a)| Ok((self.var(index)?, a))).collect()
    }

    fn live_row(&self, (lower, terms, upper): RawRow) -> PyResult<Constraint> {
        Ok(Constraint::between(lower, self.live_terms(terms)?, upper))
    }

    fn live_vars(&self, indices: &[usize]) -> PyResult<Vec<Var>> {
        indices.iter().map(|&index| self.var(index)).collect()
    }

    fn live_rows(&mut self, indices: &[i64]) -> PyResult<Vec<Row>> {
        indices.iter().map(|&index| self.row(index)).collect()
    }

    fn push_var(&mut self, (cost, lower, upper, kind): Column, entries: &[(Row, f64)]) -> Var {
        let var = in_both!(self.add_column(cost, lower..=upper, entries));
        if kind & INTEGER != 0 {
            in_both!(self.set_integer(var, true));
        }
        if kind & SEMI_CONTINUOUS != 0 {
            self.tell_solver(|_| false);
            self.file.model.set_semi_continuous(var, lower, upper);
        }
        self.vars.0.push(var);
        var
    }
}

/// A variable's cost, its bounds, and its kind as in SciPy's `integrality`.
type Column = (f64, f64, f64, u8);

#[pyfunction]
pub(crate) fn add_var(model: &mut Model, column: Column, entries: Vec<(i64, f64)>) -> PyResult<usize> {
    let entries =
        entries.into_iter().map(|(row, a)| Ok((model.row(row)?, a))).collect::<PyResult<Vec<_>>>()?;
    Ok(model.push_var(column, &entries).index())
}

/// The lines of `entries`, if there are any, are the new columns.
#[pyfunction]
pub(crate) fn add_vars(
    model: &mut Model,
    numbers: [Array<f64>; 3],
    kinds: Array<u8>,
    entries: Option<Block>,
) -> PyResult<()> {
    let mut columns = Vec::new();
    if let Some(block) = entries {
        for line in block.checked(model.row_count())?.lines() {
            columns.push(line.map(|(row, a)| Ok((model.row(row as i64)?, a))).collect::<PyResult<Vec<_>>>()?);
        }
    }
    let [cost, lower, upper] = numbers.map(|array| array.0);
    for (at, (((cost, lower), upper), kind)) in
        cost.into_iter().zip(lower).zip(upper).zip(kinds.0).enumerate()
    {
        model.push_var((cost, lower, upper, kind), columns.get(at).map_or(&[], Vec::as_slice));
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn add_row(model: &mut Model, row: RawRow, name: Option<String>) -> PyResult<usize> {
    let row = model.live_row(row)?;
    model.settled();
    let row = in_both!(model.add_row(row));
    name.into_iter().for_each(|name| in_both!(model.set_row_name(row, name)));
    Ok(row.index())
}

#[pyfunction]
pub(crate) fn add_rows(model: &mut Model, block: Block) -> PyResult<()> {
    let block = block.checked(model.vars.0.len())?;
    if model.file.model.has_empty_places() {
        block.columns().try_for_each(|index| model.var(index).map(drop))?;
    }
    model.tell_solver(|solver| {
        let (vars, mut follows) = (Vec::from_iter(solver.model().vars()), true);
        block.for_each_row(&vars, |row| follows &= solver.add_row(row).is_ok());
        follows
    });
    model.blocks.push(Arc::new(block));
    Ok(())
}

#[pyfunction]
pub(crate) fn add_sos(model: &mut Model, adjacent: bool, members: Terms) -> PyResult<()> {
    let set = raw::sos(adjacent, model.live_terms(members)?);
    in_both!(model.add_sos(set));
    Ok(())
}

#[pyfunction]
pub(crate) fn add_indicator(model: &mut Model, var: usize, value: bool, row: RawRow) -> PyResult<()> {
    let indicator = Indicator::new(model.var(var)?, value, model.live_row(row)?);
    in_both!(model.add_indicator(indicator));
    Ok(())
}

#[pyfunction]
pub(crate) fn remove_vars(model: &mut Model, vars: Vec<usize>) -> PyResult<()> {
    let vars = &model.live_vars(&vars)?[..];
    model.settled();
    in_both!(model.remove_vars(vars));
    for objective in &mut model.file.further_objectives {
        objective.terms.retain(|term| model.file.model.var(term.0.index()).is_some());
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn remove_rows(model: &mut Model, rows: Vec<i64>) -> PyResult<()> {
    let rows = &model.live_rows(&rows)?[..];
    in_both!(model.remove_rows(rows));
    Ok(())
}

/// Replaces all objectives with this one.
#[pyfunction]
pub(crate) fn set_objective(model: &mut Model, terms: Terms, offset: f64) -> PyResult<()> {
    let objective = &(Expression::from_iter(model.live_terms(terms)?) + offset);
    in_both!(model.set_objective(objective));
    model.file.further_objectives.clear();
    Ok(())
}

#[pyfunction]
pub(crate) fn set_offset(model: &mut Model, offset: f64) {
    in_both!(model.set_offset(offset));
}

#[pyfunction]
pub(crate) fn set_sense(model: &mut Model, maximize: bool) {
    model.tell_solver(|solver| {
        solver.set_sense(raw::sense(maximize));
        true
    });
    model.file.model.set_sense(raw::sense(maximize));
}

#[pyfunction]
pub(crate) fn set_costs(model: &mut Model, vars: Vec<usize>, costs: Vec<f64>) -> PyResult<()> {
    for (var, cost) in model.live_vars(&vars)?.into_iter().zip(costs) {
        in_both!(model.set_cost(var, cost));
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn set_bounds(
    model: &mut Model,
    vars: Vec<usize>,
    lower: Vec<f64>,
    upper: Vec<f64>,
) -> PyResult<()> {
    for ((var, lower), upper) in model.live_vars(&vars)?.into_iter().zip(lower).zip(upper) {
        in_both!(model.set_bounds(var, lower, upper));
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn set_row_bounds(
    model: &mut Model,
    rows: Vec<i64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
) -> PyResult<()> {
    for ((row, lower), upper) in model.live_rows(&rows)?.into_iter().zip(lower).zip(upper) {
        in_both!(model.set_row_bounds(row, lower, upper));
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn set_coefficient(model: &mut Model, row: i64, var: usize, coefficient: f64) -> PyResult<()> {
    let (row, var) = (model.row(row)?, model.var(var)?);
    in_both!(model.set_coefficient(row, var, coefficient));
    Ok(())
}

#[pyfunction]
pub(crate) fn set_integer(model: &mut Model, var: usize, integer: bool) -> PyResult<()> {
    let var = model.var(var)?;
    in_both!(model.set_integer(var, integer));
    Ok(())
}

/// Names the variables from `first` on.
#[pyfunction]
pub(crate) fn name_vars(model: &mut Model, first: usize, names: Vec<String>) -> PyResult<()> {
    for (index, name) in (first..).zip(names) {
        let var = model.var(index)?;
        in_both!(model.set_var_name(var, name));
    }
    Ok(())
}

/// Names the rows from `first` on.
#[pyfunction]
pub(crate) fn name_rows(model: &mut Model, first: i64, names: Vec<Option<String>>) -> PyResult<()> {
    for (index, name) in (first..).zip(names) {
        let row = model.row(index)?;
        name.into_iter().for_each(|name| in_both!(model.set_row_name(row, name)));
    }
    Ok(())
}
