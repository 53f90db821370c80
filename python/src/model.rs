//! A model under construction.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use tailcut::solver::format::{self, Format, ModelFile};
use tailcut::solver::{self, Indicator, Row};

use crate::arrays::Array;
use crate::block::Block;
use crate::errors::{self, released};
use crate::raw::{self, RawObjective, RawRow, Terms, Vars};
use crate::state::State;

/// The bits of SciPy's `integrality`.
const INTEGER: u8 = 1;
const SEMI_CONTINUOUS: u8 = 2;

#[pyclass(module = "tailcut._core")]
#[derive(Clone)]
pub(crate) struct Model {
    file: ModelFile,
    /// The rows that follow those of `file`.
    blocks: Vec<Arc<Block>>,
    pub(crate) vars: Vars,
    /// The first rows of `file`, by index. Later ones are added when one of them is asked for.
    rows: Vec<Row>,
    /// How often a row, a set or a bound has been added or changed.
    #[pyo3(get)]
    restrictions: u64,
}

impl Model {
    fn of(file: ModelFile) -> Self {
        Self {
            vars: Vars(file.model.vars().collect()),
            file,
            blocks: Vec::new(),
            rows: Vec::new(),
            restrictions: 0,
        }
    }

    /// Moves the rows of the blocks into the solver's model.
    fn settle(&mut self) {
        self.blocks.drain(..).for_each(|block| block.add_to(&mut self.file.model, &self.vars.0));
    }

    /// The solver's model, with every row.
    pub(crate) fn finish(mut self) -> solver::Model {
        self.settle();
        self.file.model
    }

    /// The solver's model, for a change that may cut solutions off.
    fn restricted(&mut self) -> &mut solver::Model {
        self.restrictions += 1;
        &mut self.file.model
    }

    fn row(&mut self, index: usize) -> PyResult<Row> {
        self.settle();
        let (all, known) = (self.file.model.rows(), self.rows.len());
        let new: Vec<Row> = all.clone().rev().take(all.len() - known).collect();
        self.rows.extend(new.into_iter().rev());
        self.rows
            .get(index)
            .copied()
            .ok_or_else(|| errors::input(format!("row {index} is not in this model")))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::of(ModelFile::new(solver::Model::default()))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        released(py, || format::read(&path).map(Self::of).map_err(|error| errors::in_file(&path, error)))
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.clone()
    }

    fn __getstate__(&mut self) -> State {
        self.settle();
        State::of(&self.file)
    }

    fn __setstate__(&mut self, state: State) -> PyResult<()> {
        *self = Self::of(state.restore()?);
        Ok(())
    }

    /// The model in the format that a file's name asks for.
    fn text(&mut self, path: PathBuf) -> PyResult<String> {
        self.settle();
        let text = Format::of_path(&path).and_then(|format| self.file.to_text(format));
        text.map_err(|error| errors::in_file(&path, error))
    }

    fn notes(&self) -> Vec<String> {
        self.file.notes.clone()
    }

    fn var_count(&self) -> usize {
        self.vars.0.len()
    }

    fn row_count(&self) -> usize {
        self.file.model.rows().len() + self.blocks.iter().map(|block| block.height()).sum::<usize>()
    }

    fn is_lp(&self) -> bool {
        let model = &self.file.model;
        !model.has_disjunctions() && !model.vars().any(|var| model.is_integer(var))
    }

    fn add_var(&mut self, cost: f64, lower: f64, upper: f64, kind: u8) -> usize {
        let model = &mut self.file.model;
        let var = model.add_continuous(cost, lower..=upper);
        model.set_integer(var, kind & INTEGER != 0);
        if kind & SEMI_CONTINUOUS != 0 {
            model.set_semi_continuous(var, lower, upper);
        }
        self.vars.0.push(var);
        var.index()
    }

    fn add_vars(&mut self, cost: Array<f64>, lower: Array<f64>, upper: Array<f64>, kind: Array<u8>) {
        for (((cost, lower), upper), kind) in cost.0.into_iter().zip(lower.0).zip(upper.0).zip(kind.0) {
            self.add_var(cost, lower, upper, kind);
        }
    }

    fn add_row(&mut self, row: RawRow, name: Option<String>) -> PyResult<usize> {
        self.settle();
        let row = self.vars.row(row)?;
        let row = self.restricted().add_row(row);
        if let Some(name) = name {
            self.file.model.set_row_name(row, name);
        }
        Ok(row.index())
    }

    fn add_rows(&mut self, block: Block) -> PyResult<()> {
        self.blocks.push(Arc::new(block.checked(self.var_count())?));
        self.restrictions += 1;
        Ok(())
    }

    fn add_sos(&mut self, adjacent: bool, members: Terms) -> PyResult<()> {
        let set = self.vars.sos(adjacent, members)?;
        self.restricted().add_sos(set);
        Ok(())
    }

    fn add_indicator(&mut self, var: usize, value: bool, row: RawRow) -> PyResult<()> {
        let indicator = Indicator::new(self.vars.get(var)?, value, self.vars.row(row)?);
        self.restricted().add_indicator(indicator);
        Ok(())
    }

    /// Replaces all objectives with this one.
    fn set_objective(&mut self, objective: RawObjective) -> PyResult<()> {
        self.vars.objective(objective)?.impose_on(&mut self.file.model);
        self.file.further_objectives.clear();
        Ok(())
    }

    fn set_sense(&mut self, maximize: bool, offset: f64) {
        self.file.model.set_sense(raw::sense(maximize));
        self.file.model.set_offset(offset);
    }

    fn objectives(&self) -> Vec<RawObjective> {
        raw::objectives(&self.file)
    }

    fn bounds(&self, var: usize) -> PyResult<(f64, f64)> {
        Ok(self.file.model.bounds(self.vars.get(var)?))
    }

    fn set_bounds(&mut self, var: usize, lower: f64, upper: f64) -> PyResult<()> {
        let var = self.vars.get(var)?;
        self.restricted().set_bounds(var, lower, upper);
        Ok(())
    }

    fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> PyResult<()> {
        let row = self.row(row)?;
        self.restricted().set_row_bounds(row, lower, upper);
        Ok(())
    }

    /// The most by which a point breaks the model. Variables that came later are as near to zero as they may be.
    fn violation(&mut self, point: Array<f64>) -> f64 {
        self.settle();
        let (model, mut point) = (&self.file.model, point.0);
        let later = self.vars.0.iter().skip(point.len()).map(|&var| model.bounds(var));
        point.extend(later.map(|(lower, upper)| lower.max(0.0).min(upper)));
        model.violation(&point)
    }

    fn is_integer(&self, var: usize) -> PyResult<bool> {
        Ok(self.file.model.is_integer(self.vars.get(var)?))
    }

    fn var_name(&self, var: usize) -> PyResult<Option<&str>> {
        Ok(self.file.model.var_name(self.vars.get(var)?))
    }

    fn set_var_name(&mut self, var: usize, name: String) -> PyResult<()> {
        self.file.model.set_var_name(self.vars.get(var)?, name);
        Ok(())
    }

    fn row_name(&mut self, row: usize) -> PyResult<Option<&str>> {
        let row = self.row(row)?;
        Ok(self.file.model.row_name(row))
    }
}
