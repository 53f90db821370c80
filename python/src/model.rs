//! A model as Python holds it, and what can be read of it.
//!
//! A solve runs without the GIL while Python may read and change the model, so the solver has a copy of its own. That
//! solver is kept for the next solve, and `edit.rs` makes each change in both.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::format::{self, Format, ModelFile};
use tailcut::solver::{self, Row, Sense, Solver, Var};

use crate::arrays::{Array, Floats, bytes, dict};
use crate::block::Block;
use crate::errors::{self, of_solver, released};
use crate::raw::{self, RawBasis, RawObjective, RawRow, Terms, Vars};
use crate::state::State;
use crate::watch::lock;

/// The bits of SciPy's `integrality`.
pub(crate) const INTEGER: u8 = 1;
pub(crate) const SEMI_CONTINUOUS: u8 = 2;

#[pyclass(module = "tailcut._core")]
pub(crate) struct Model {
    pub(crate) file: ModelFile,
    /// The rows that follow those of `file`.
    pub(crate) blocks: Vec<Arc<Block>>,
    pub(crate) vars: Vars,
    /// That of the last solve, with every change since. None during a solve, and after a change that it refused.
    pub(crate) solver: Mutex<Option<Solver>>,
    /// How often the model has been changed.
    #[pyo3(get)]
    pub(crate) changes: u64,
}

/// A copy has no solver.
impl Clone for Model {
    fn clone(&self) -> Self {
        Self { blocks: self.blocks.clone(), ..Self::of(self.file.clone()) }
    }
}

impl Model {
    pub(crate) fn of(file: ModelFile) -> Self {
        let vars = Vars(file.model.vars().collect());
        Self { vars, file, blocks: Vec::new(), solver: Mutex::default(), changes: 0 }
    }

    /// The model with the rows of the blocks moved into it.
    pub(crate) fn settled(&mut self) -> &solver::Model {
        for block in self.blocks.drain(..) {
            block.for_each_row(&self.vars.0, |row| _ = self.file.model.add_row(row));
        }
        &self.file.model
    }

    /// The solver's model, with every row.
    pub(crate) fn finish(mut self) -> solver::Model {
        self.settled();
        self.file.model
    }

    pub(crate) fn var(&self, index: usize) -> PyResult<Var> {
        self.vars.get(index)?;
        self.file.model.var(index).ok_or_else(|| errors::input(format!("variable {index} was removed")))
    }

    pub(crate) fn row(&mut self, index: i64) -> PyResult<Row> {
        let model = self.settled();
        match usize::try_from(index).ok().filter(|&index| index < model.rows().len()) {
            Some(index) => model.row(index).ok_or_else(|| errors::input(format!("row {index} was removed"))),
            None => Err(errors::input(format!("row {index} is not in this model"))),
        }
    }

    fn compacted_file(&mut self) -> PyResult<ModelFile> {
        let (model, renumbering) = self.settled().compacted().map_err(of_solver)?;
        let mut file = ModelFile::new(model);
        (file.objective_name, file.notes) = (self.file.objective_name.clone(), self.file.notes.clone());
        file.further_objectives.clone_from(&self.file.further_objectives);
        for objective in &mut file.further_objectives {
            objective.terms.retain_mut(|term| renumbering.var(term.0).map(|var| term.0 = var).is_some());
        }
        Ok(file)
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
        self.settled();
        State::of(&self.file)
    }

    fn __setstate__(&mut self, state: &Bound<'_, PyDict>) -> PyResult<()> {
        *self = Self::of(State::restore(state)?);
        Ok(())
    }

    fn compacted(&mut self) -> PyResult<Self> {
        self.compacted_file().map(Self::of)
    }

    /// The model in the format that a file's name asks for.
    fn text(&mut self, path: PathBuf) -> PyResult<String> {
        let compacted = self.settled().has_empty_places().then(|| self.compacted_file()).transpose()?;
        let file = compacted.as_ref().unwrap_or(&self.file);
        let text = Format::of_path(&path).and_then(|format| file.to_text(format));
        text.map_err(|error| errors::in_file(&path, error))
    }

    fn notes(&self) -> Vec<String> {
        self.file.notes.clone()
    }

    /// With the empty places.
    fn var_count(&self) -> usize {
        self.vars.0.len()
    }

    /// With the empty places.
    pub(crate) fn row_count(&self) -> usize {
        self.file.model.rows().len() + self.blocks.iter().map(|block| block.height()).sum::<usize>()
    }

    /// The number of variables, rows and nonzeros together.
    fn size(&self) -> usize {
        let model = &self.file.model;
        let settled = model.rows().map(|row| model.constraint(row).terms().len());
        let nonzeros: usize = settled.chain(self.blocks.iter().map(|block| block.nonzeros())).sum();
        self.var_count() + self.row_count() + nonzeros
    }

    /// The indices of the variables and of the rows that were removed.
    fn removed(&self) -> (Vec<usize>, Vec<usize>) {
        raw::removed(&self.file.model)
    }

    fn is_lp(&self) -> bool {
        self.file.model.is_linear()
    }

    fn objectives(&self) -> Vec<RawObjective> {
        raw::objectives(&self.file)
    }

    fn maximizes(&self) -> bool {
        self.file.model.sense() == Sense::Maximize
    }

    fn cost(&self, var: usize) -> PyResult<f64> {
        Ok(self.file.model.cost(self.var(var)?))
    }

    fn bounds(&self, var: usize) -> PyResult<(f64, f64)> {
        Ok(self.file.model.bounds(self.var(var)?))
    }

    fn is_integer(&self, var: usize) -> PyResult<bool> {
        Ok(self.file.model.is_integer(self.var(var)?))
    }

    fn var_name(&self, var: usize) -> PyResult<Option<&str>> {
        Ok(self.file.model.var_name(self.vars.get(var)?))
    }

    fn row_name(&mut self, row: i64) -> PyResult<Option<&str>> {
        let row = self.row(row)?;
        Ok(self.file.model.row_name(row))
    }

    fn constraint(&mut self, row: i64) -> PyResult<RawRow> {
        let row = self.row(row)?;
        Ok(raw::row(self.file.model.constraint(row)))
    }

    fn column(&mut self, var: usize) -> PyResult<Terms> {
        let var = self.var(var)?;
        Ok(self.settled().column(var).into_iter().map(|(row, a)| (row.index(), a)).collect())
    }

    /// What `Model.from_arrays` takes, with the matrix compressed by rows.
    fn arrays<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let model = self.settled();
        let rows = || model.rows().map(|row| model.constraint(row));
        let terms = || rows().flat_map(|row| row.terms());
        let range = |var| model.semi_range(var).unwrap_or(model.bounds(var));
        let kind = |var| {
            u8::from(model.is_integer(var)) * INTEGER
                + u8::from(model.semi_range(var).is_some()) * SEMI_CONTINUOUS
        };
        Ok(dict!(py,
            "cost": Floats(Vec::from_iter(model.vars().map(|var| model.cost(var)))),
            "lower": Floats(Vec::from_iter(model.vars().map(|var| range(var).0))),
            "upper": Floats(Vec::from_iter(model.vars().map(|var| range(var).1))),
            "integrality": bytes(py, model.vars().map(|var| [kind(var)])),
            "row_lower": Floats(Vec::from_iter(rows().map(|row| row.lower()))),
            "row_upper": Floats(Vec::from_iter(rows().map(|row| row.upper()))),
            "lengths": bytes(py, rows().map(|row| (row.terms().len() as i32).to_ne_bytes())),
            "indices": bytes(py, terms().map(|term| (term.0.index() as i32).to_ne_bytes())),
            "values": Floats(Vec::from_iter(terms().map(|term| term.1))),
            "offset": model.offset(),
        ))
    }

    fn activities(&mut self, point: Array<f64>) -> Floats<Vec<f64>> {
        Floats(self.settled().activities(&point.0))
    }

    /// The most by which a point breaks the model. Variables that came later are as near to zero as they may be.
    fn violation(&mut self, point: Array<f64>) -> f64 {
        let (model, mut point) = (self.settled(), point.0);
        let later = model.vars().skip(point.len()).map(|var| model.bounds(var));
        point.extend(later.map(|(lower, upper)| lower.max(0.0).min(upper)));
        model.violation(&point)
    }

    fn basis<'py>(&self, py: Python<'py>) -> Option<RawBasis<'py>> {
        let basis = lock(&self.solver).as_ref()?.basis()?;
        Some(raw::basis(py, &basis))
    }

    fn set_basis(&mut self, vars: Array<u8>, rows: Array<u8>) -> PyResult<()> {
        let basis = raw::to_basis(&vars.0, &rows.0)?;
        let kept = lock(&self.solver).take();
        let solver = kept.map_or_else(|| Solver::new(self.settled().clone()), Ok).map_err(of_solver)?;
        lock(&self.solver).insert(solver).set_basis(&basis).map_err(of_solver)
    }

    fn reset(&mut self) {
        (self.solver, self.changes) = (Mutex::default(), self.changes + 1);
    }
}
